"""pychromvar on a folder of cells, as its tutorial runs it. `activity.py` starts this with the peer's own Python.

Arguments: the folder, an indexed or plain FASTA genome, motifs in JASPAR's format, and the .h5ad file to write.
"""

import sys
import time
from pathlib import Path

import anndata
import numpy as np
import pychromvar
from Bio import motifs
from scipy import io

folder, genome, matrices, output = map(Path, sys.argv[1:])
cells = anndata.AnnData(io.mmread(folder / "matrix.mtx.gz").T.tocsr().astype(np.float32))
cells.obs_names = (folder / "barcodes.tsv").read_text().split()
cells.var_names = ["-".join(line.split()) for line in (folder / "peaks.bed").read_text().splitlines()]
cells = cells[:, np.asarray(cells.X.sum(axis=0)).ravel() > 0].copy()
pychromvar.add_peak_seq(cells, genome_file=str(genome))
pychromvar.add_gc_bias(cells)
pychromvar.get_bg_peaks(cells)
began = time.perf_counter()
with matrices.open() as file:
    pychromvar.match_motif(cells, motifs=list(motifs.parse(file, "jaspar")))
scores = pychromvar.compute_deviations(cells, n_jobs=1)
scores.uns["seconds_of_matching_and_deviations"] = time.perf_counter() - began
scores.write_h5ad(output)
