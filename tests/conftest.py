import gc
import json
import logging
import os
import random
import shutil
from contextlib import chdir
from copy import deepcopy
from dataclasses import dataclass
from pathlib import Path

import pytest

from motifdb import Catalog, cli
from motifdb.formats.source import Source
from tests.peaks import Peaks


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """The tests on real data are slow ones, since the others must cover every feature without it."""
    for item in items:
        if "data" in item.fixturenames:
            item.add_marker("slow")
    gc.freeze()  # Or each search for garbage would walk through all the collected tests.


@pytest.fixture(scope="session")
def data():
    """The folder of real genomes, motifs and peers' results. Tests that need it skip without it."""
    folder = os.environ.get("MOTIFDB_TEST_DATA")
    if not folder:
        pytest.skip("MOTIFDB_TEST_DATA is not set")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def yeast_folder(data, tmp_path_factory):
    """A catalog of the real yeast genome, its genes and their upstream regions. Copy it before writing."""
    catalog = Catalog(tmp_path_factory.mktemp("yeast") / "yeast.motifdb")
    catalog.ingest_genome(data / "yeast/sacCer3.2bit", name="yeast")
    catalog.ingest_genes(data / "yeast/SGD_features.tab")
    catalog.ingest_upstream()
    return catalog.path


@pytest.fixture
def catalog(tmp_path, monkeypatch):
    """The default catalog of an empty working directory."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("MOTIFDB_CATALOG", raising=False)
    return Catalog()


@pytest.fixture
def yeast(catalog, yeast_folder):
    """`catalog`, holding a copy of `yeast_folder`."""
    shutil.copytree(yeast_folder, catalog.path)
    return catalog


@dataclass
class Outcome:
    status: int
    out: str
    err: str


class CommandLine:
    """Runs commands in this process, on the `catalog` fixture."""

    def __init__(self, capsys):
        self._capsys = capsys

    def attempt(self, *arguments):
        self._capsys.readouterr()
        status = cli.run([str(argument) for argument in arguments])
        return Outcome(status, *self._capsys.readouterr())

    def __call__(self, *arguments):
        outcome = self.attempt(*arguments)
        assert outcome.status == 0, outcome.err
        return outcome

    def refuses(self, *arguments):
        """The message of a command that must fail, print no result and leave the catalog as it was."""
        before = _contents(Catalog().path)
        outcome = self.attempt(*arguments)
        assert outcome.status in (1, 2) and not outcome.out, outcome
        assert _contents(Catalog().path) == before
        return outcome.err

    def rows(self, query):
        return [tuple(row.values()) for row in json.loads(self("sql", query, "--format", "json").out)]


def _contents(folder):
    if not folder.exists():
        return None
    return {path: path.name == "catalog.duckdb" and path.read_bytes() for path in folder.rglob("*")}


@pytest.fixture
def motifdb(catalog, capsys):
    yield CommandLine(capsys)
    logging.getLogger("motifdb").setLevel(logging.NOTSET)


@dataclass
class Toy:
    """A small annotated genome. Upstream of each gene in `regulon` lie two copies of `word`."""

    chromosomes: dict
    regulon: list
    word: str = "TGACGCAT"


@pytest.fixture(scope="session")
def toy_folder(tmp_path_factory):
    """Gene i of chrI or chrII covers [1000 i + 850, 1000 i + 1000) on the plus strand if i is even, and
    [1000 i, 1000 i + 150) on the minus strand if it is odd.
    """
    rng, toy, rows = random.Random(1), Toy({}, []), []
    for chrom, letter in (("chrI", "A"), ("chrII", "B")):
        bases = rng.choices("ACGT", (3, 2, 2, 3), k=60_000)
        for i in range(60):
            start, strand = (1000 * i, "-") if i % 2 else (1000 * i + 850, "+")
            gene = f"Y{letter}{i:03}"
            place = f"{chrom}\t.\t%s\t{start + 1}\t{start + 150}\t.\t{strand}\t0\t"
            rows += [
                place % "gene" + f"ID={gene};Name=SYM{letter}{i};Alias=OLD{letter}{i}",
                place % "CDS" + f"Parent={gene}",
            ]
            if i % 15 == 0:
                toy.regulon.append(gene)
                for offset in (300, 600):
                    bases[1000 * i + offset : 1000 * i + offset + len(toy.word)] = toy.word
        toy.chromosomes[chrom] = "".join(bases)
    with chdir(folder := tmp_path_factory.mktemp("toy")):
        Path("genome.fa").write_text("".join(f">{name}\n{text}\n" for name, text in toy.chromosomes.items()))
        Path("genes.gff").write_text("\n".join(["##gff-version 3", *rows, ""]))
        Path("regulon.txt").write_text("\n".join(toy.regulon))
        catalog = Catalog("catalog.motifdb")
        catalog.ingest_genome("genome.fa")
        catalog.ingest_genes("genes.gff")
    return folder, toy


@pytest.fixture
def toy(catalog, toy_folder):
    """Writes genome.fa, genes.gff and regulon.txt, and ingests the first two."""
    shutil.copytree(toy_folder[0], ".", dirs_exist_ok=True)
    return deepcopy(toy_folder[1])


@pytest.fixture(scope="session")
def peaks_folder(tmp_path_factory):
    folder, peaks = tmp_path_factory.mktemp("peaks"), Peaks.drawn()
    (folder / "genome.fa").write_text("".join(f">{name}\n{text}\n" for name, text in peaks.chromosomes.items()))
    (folder / "peaks.narrowPeak").write_text(peaks.narrow_peak())
    Catalog(folder / "catalog.motifdb").ingest_genome(folder / "genome.fa")
    return folder, peaks


@pytest.fixture
def peaks(catalog, peaks_folder):
    """Writes genome.fa and peaks.narrowPeak, and ingests the first."""
    shutil.copytree(peaks_folder[0], ".", dirs_exist_ok=True)
    return peaks_folder[1]


@pytest.fixture
def source_of(tmp_path):
    """Saves text or bytes under a name that tells nothing of the format, and opens the file."""

    def save(content, name="input"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return Source(tmp_path / name)

    return save


@pytest.fixture(scope="session")
def cells_folder(tmp_path_factory):
    from tests.cells import Cells, motifs

    cells = Cells.drawn()
    with chdir(folder := tmp_path_factory.mktemp("cells")):
        Path("genome.fa").write_text(f">chr1\n{cells.chromosome}\n")
        cells.write_folder("filtered_peak_bc_matrix")
        cells.write_types("clusters.csv")
        catalog = Catalog("catalog.motifdb")
        catalog.ingest_genome("genome.fa")
        catalog.ingest_motifs(*motifs(), collection="factors")
    return folder, cells


@pytest.fixture
def cells(catalog, cells_folder):
    """Writes genome.fa, filtered_peak_bc_matrix and clusters.csv, and ingests the first, with five motifs."""
    shutil.copytree(cells_folder[0], ".", dirs_exist_ok=True)
    return cells_folder[1]
