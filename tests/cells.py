"""A small genome with peaks, and cells of three types that differ in depth and GC bias."""

import gzip
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy import io, sparse

from motifdb import Motif

WORDS = {"GATA1": "AGATAAGA", "CEBPA": "TTGCGCAA", "ECHO": "CCTCTTGT", "IDLE": "TGACTCAT"}
"""GATA1's peaks are open in erythroid cells, and CEBPA's in monocytes. ECHO lies in most of GATA1's peaks."""

TYPES = ("erythroid", "monocyte", "stem")


def motifs():
    """GATA2 is a copy of GATA1."""
    return [Motif.from_sites([word] * 20, name) for name, word in (*WORDS.items(), ("GATA2", WORDS["GATA1"]))]


@dataclass(frozen=True)
class Cells:
    chromosome: str
    starts: np.ndarray
    counts: np.ndarray

    @classmethod
    def drawn(cls, peaks=480, cells=90):
        """Peak i covers [150 i, 150 i + 100). The chromosome ends in a gap."""
        rng, index = np.random.default_rng(0), np.arange(peaks)
        gc, pieces = rng.uniform(0.35, 0.65, peaks), []
        holds = [index % 6 == 0, index % 6 == 1, np.isin(index % 24, (0, 6, 12, 2)), rng.random(peaks) < 0.2]
        for peak, own in enumerate(gc):
            letters = rng.choice(list("ACGT"), 150, p=np.array([1 - own, own, own, 1 - own]) / 2)
            for place, word in enumerate(WORDS.values()):
                if holds[place][peak]:
                    letters[20 * place : 20 * place + 8] = list(word)
            pieces.append("".join(letters))
        rates = rng.lognormal(-1, 0.6, peaks) * np.array([1 + 2 * holds[0], 1 + 2 * holds[1], np.ones(peaks)])
        biases = np.exp(np.outer(rng.normal(0, 2, cells), gc - 0.5)) * rng.lognormal(0, 0.4, (cells, 1))
        return cls("".join(pieces) + "N" * 500, 150 * index, rng.poisson(rates[np.arange(cells) % 3] * biases))

    @property
    def names(self):
        """In no alphabetical order."""
        return [f"cell{37 * cell % 1000}-1" for cell in range(len(self.counts))]

    @property
    def types(self):
        return [TYPES[cell % 3] for cell in range(len(self.counts))]

    def peaks(self, form="chr1:{}-{}"):
        return [form.format(start, start + 100) for start in self.starts]

    def write_folder(self, name, matrix=None, features=None):
        """By default `matrix` is peaks by cells, and there is a peaks.bed."""
        (folder := Path(name)).mkdir(parents=True)
        with gzip.open(folder / "matrix.mtx.gz", "wb", compresslevel=1) as file:
            io.mmwrite(file, sparse.coo_array(self.counts.T) if matrix is None else matrix, symmetry="general")
        (folder / "barcodes.tsv").write_text("\n".join(self.names) + "\n")
        lines = features or self.peaks("chr1\t{}\t{}")
        (folder / ("features.tsv" if features else "peaks.bed")).write_text("\n".join(lines) + "\n")
        return name

    def write_types(self, name, header="Barcode,Cluster\n"):
        Path(name).write_text(header + "".join(map("{},{}\n".format, self.names, self.types)))
        return name

    def anndata(self, matrix=None, **more):
        import anndata

        data = anndata.AnnData(sparse.csr_matrix(self.counts) if matrix is None else matrix, **more)
        data.obs_names, data.var_names, data.obs["cell_type"] = self.names, self.peaks(), self.types
        data.obsm["X_umap"] = np.random.default_rng(0).normal(np.arange(len(self.counts))[:, None] % 3 * [5, 2])
        return data
