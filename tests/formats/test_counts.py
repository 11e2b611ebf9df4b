"""Every form of the same counts reads alike, and what is not counts is refused."""

import csv
import gzip
import re
import sys
from dataclasses import replace
from pathlib import Path

import anndata
import h5py
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from motifdb import UsageError
from motifdb.formats.counts.readers import open_counts
from tests.cells import Cells

CELLS = Cells.drawn(40, 6)
COUNTS, GENES = CELLS.counts, np.full((6, 2), 9)


@pytest.fixture(autouse=True)
def small_pieces(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for module in ("annotated", "cell_ranger"):
        monkeypatch.setattr(f"motifdb.formats.counts.{module}.PIECE", 7)
    monkeypatch.setattr("motifdb.formats.counts.cell_ranger._TEXT_PIECE", 100)
    monkeypatch.setattr("motifdb.formats.source.BLOCK_SIZE", 30)


def read(given):
    with open_counts(given) as matrix:
        counts = np.zeros((len(matrix.samples), matrix.features))
        for sample, feature, value in matrix.checked_pieces():
            np.add.at(counts, (sample, feature), value)
        peaks = [f"{peak.chrom}:{peak.start}-{peak.stop}" for peak in matrix.peaks.values()]
        return list(matrix.samples), peaks, counts[:, list(matrix.peaks)].tolist()


def saved(data):
    data.write_h5ad("cells.h5ad")
    return "cells.h5ad"


def edited(change):
    path = Path(CELLS.write_folder("cells"), "matrix.mtx.gz")
    path.write_bytes(change(gzip.decompress(path.read_bytes())))
    return "cells"


def multiome_folder():
    features = [f"ENSG{n}\tG{n}\tGene Expression\tchr1\t5\t900" for n in (1, 2)]
    features += [f"{peak}\t{peak}\tPeaks" for peak in CELLS.peaks()]
    CELLS.write_folder("outs/filtered_feature_bc_matrix", sparse.coo_array(np.c_[GENES, COUNTS].T), features)
    return "outs"


def multiome_h5():
    matrix = sparse.csc_array(np.c_[GENES, COUNTS].T)
    with h5py.File("cells.h5", "w") as file:
        for key in ("data", "indices", "indptr", "shape"):
            file[f"matrix/{key}"] = getattr(matrix, key)
        file["matrix/barcodes"] = np.array(CELLS.names, "S")
        file["matrix/features/id"] = np.array(["ENSG1", "ENSG2", *CELLS.peaks()], "S")
        file["matrix/features/feature_type"] = np.array(["Gene Expression"] * 2 + ["Peaks"] * 40, "S")
    return "cells.h5"


def from_geo():
    for path in list(Path(CELLS.write_folder("cells")).iterdir()):
        path.rename(f"GSM1_{path.name}")
    return "GSM1_matrix.mtx.gz"


def with_names(names, **columns):
    data = CELLS.anndata()
    data.var = pd.DataFrame(columns, index=names)
    return data


def with_raw():
    data = CELLS.anndata()
    data.raw = data
    data.X = data.X * 0.3
    return data[:, :5].copy()


def table(values=COUNTS, sep="\t", index=False, **columns):
    columns = columns or {"chrom": "chr1", "start": CELLS.starts, "end": CELLS.starts + 100}
    pd.DataFrame(columns | dict(zip(CELLS.names, values, strict=True))).to_csv("counts.txt", sep=sep, index=index)
    return "counts.txt"


def feature_counts():
    place = {"Chr": "chr1", "Start": CELLS.starts + 1, "End": CELLS.starts + 100, "Strand": ".", "Length": 100}
    path = Path(table(Geneid=range(40), **place))
    path.write_text('# Program:featureCounts v2.0.1; Command:"featureCounts" "-F" "SAF"\n' + path.read_text())
    return path


def diffbind():
    place = {"seqnames": "chr1", "start": CELLS.starts + 1, "end": CELLS.starts + 100, "width": 100, "strand": "*"}
    return table(sep=",", index=True, **place, Conc=5.5, Conc_A=1.5, Fold=-2.5, **{"p.value": 0.1, "FDR": 0.2})


def from_r():
    """Its first columns could be BED's."""
    pd.DataFrame(COUNTS.T, CELLS.peaks(), CELLS.names).to_csv("counts.txt", sep="\t", index_label=False)
    return "counts.txt"


def by_sample():
    pd.DataFrame(COUNTS, CELLS.names, CELLS.peaks()).to_csv("counts.csv")
    return "counts.csv"


def by_sample_with_notes():
    frame = pd.DataFrame(COUNTS, CELLS.names, CELLS.peaks()).assign(total=COUNTS.sum(axis=1))
    frame.insert(0, "type", CELLS.types)
    frame.to_csv("counts.csv")
    return "counts.csv"


def reheaded(form):
    (path := Path(table())).write_text(re.sub(r"cell\d+-1", form, path.read_text()))
    return path


def row_for_each_gene():
    frame = pd.read_csv(table(), sep="\t")
    frame.loc[frame.index.repeat(1 + frame.index % 3)].assign(gene="ACT1").to_csv("counts.csv", index=False)
    return "counts.csv"


def names_saved(**options):
    Path(CELLS.write_folder("cells"), "peaks.bed").unlink()
    for name, values in (("barcodes", CELLS.names), ("peaks", CELLS.peaks())):
        pd.Series(values, name=options.get("header") and "x").to_csv(f"cells/{name}.tsv", sep="\t", **options)
    return "cells"


def with_text_as_map():
    data = CELLS.anndata()
    data.obsm["umap"] = pd.DataFrame({"a": "x", "b": "y"}, data.obs_names)
    return data


FORMS = {
    "names from pandas": names_saved,
    "names from R": lambda: names_saved(header=True, index=False, quoting=csv.QUOTE_ALL),
    "text in obsm": with_text_as_map,
    "unsigned": lambda: CELLS.write_folder("cells", sparse.coo_array(COUNTS.T.astype(np.uint32))),
    "by sample, with notes": by_sample_with_notes,
    "deepTools": lambda: reheaded(r"'\g<0>'"),
    "HOMER": lambda: reheaded(r"\g<0> Tag Count in given bp (1234.0 Total, normalization factor = 1)"),
    "a row for each gene": row_for_each_gene,
    "folder": lambda: CELLS.write_folder("cells"),
    "transposed folder": lambda: CELLS.write_folder("cells", sparse.coo_array(COUNTS)),
    "tabs and CRLF": lambda: edited(lambda text: text.replace(b" ", b"\t").replace(b"\n", b"\r\n")),
    "multiome folder": multiome_folder,
    "multiome h5": multiome_h5,
    "GEO": from_geo,
    "AnnData": CELLS.anndata,
    "h5ad": lambda: saved(CELLS.anndata()),
    "CSC h5ad": lambda: saved(CELLS.anndata(sparse.csc_matrix(COUNTS))),
    "dense h5ad": lambda: saved(CELLS.anndata(COUNTS.astype(np.float32))),
    "transposed h5ad": lambda: saved(CELLS.anndata().T),
    "layer": lambda: saved(CELLS.anndata(np.log1p(COUNTS), layers={"counts": COUNTS})),
    "raw": lambda: saved(with_raw()),
    "Signac's names": lambda: with_names(CELLS.peaks("chr1-{}-{}")),
    "underscores": lambda: with_names(CELLS.peaks("chr1_{}_{}")),
    "columns": lambda: with_names([*map(str, range(40))], chr="chr1", start=CELLS.starts, end=CELLS.starts + 100.0),
    "table": table,
    "table of names": lambda: table(peak=CELLS.peaks()),
    "featureCounts": feature_counts,
    "DiffBind": diffbind,
    "R's write.table": from_r,
    "table by sample": by_sample,
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_counts(form):
    samples, peaks, counts = read(FORMS[form]())
    assert samples == CELLS.names and peaks[1:] == CELLS.peaks()[1:] and counts == COUNTS.tolist()


def test_a_backed_anndata_is_read():
    data = anndata.read_h5ad(saved(CELLS.anndata()), backed="r")
    assert read(data)[2] == COUNTS.tolist()
    data.file.close()


def test_a_table_may_hold_scaled_counts():
    assert np.allclose(read(table(COUNTS * 31.7))[2], COUNTS * 31.7)
    tmm = 1e6 * COUNTS / COUNTS.sum(axis=1, keepdims=True) * np.linspace(0.9, 1.1, 6)[:, None]
    assert np.allclose(read(table(tmm))[2], tmm)


RNG = np.random.default_rng(0)
BULK = RNG.poisson(RNG.lognormal(3, 1, 200) * np.array([[1], [3], [1], [2], [0.1]]))
SAMPLES = ["Total_RNA_1", "Dist_colon", "N", "GC_N", "Max"]


def bulk(scale=1, **columns):
    peaks = [f"chr1:{1000 * n}-{1001 * n + 100}" for n in range(200)]
    frame = pd.DataFrame(dict(zip(SAMPLES, BULK * scale, strict=True)) | columns, peaks)
    frame.to_csv("bulk.tsv", sep="\t", index_label=False)
    with open_counts("bulk.tsv") as matrix:
        return matrix.samples, " ".join([*matrix.remarks, *matrix.sources[0].notes])


@pytest.mark.parametrize(
    "columns",
    [
        {"TSS_distance": RNG.integers(0, 90_000, 200), "num_samples": (BULK > 0).sum(axis=0)},
        {"a": np.arange(200) + 100, "b": 7, "c": RNG.random(200), "d": RNG.integers(-500, 500, 200)},
        {"a": RNG.integers(1, 90_000, 200), "b": RNG.uniform(30, 70, 200), "c": RNG.integers(0, 2, 200)},
        {"a": np.minimum(BULK.sum(axis=0), 200), "b": np.where(BULK[0] < 3, np.nan, RNG.integers(-500, 500, 200))},
        {"a": BULK.sum(axis=0), "b": RNG.integers(1, 90_000, 200), "c": BULK.max(axis=0)},
        {"a": BULK.std(axis=0, ddof=1).round(2), "GC": RNG.integers(30, 70, 200)},
        {"a": BULK.sum(axis=0), "b": BULK.mean(axis=0).round(1), "c": BULK[:2].mean(axis=0).round()},
        {"a": np.arange(200) // 2 + 50, "b": np.arange(200) + 600, "c": np.maximum(BULK[1] * 5, 300)},
        {"a": (45 + 3 * np.log1p(BULK[1])).round(), "b": (45 + 3 * np.log1p(BULK[0])).round(1)},
    ],
)
def test_columns_that_describe_the_peaks_are_left_out_and_named(columns):
    samples, said = bulk(**columns)
    assert samples == SAMPLES and "samples are Total_RNA_1, Dist_colon" in said
    assert all(repr(name) in said for name in columns)


def test_a_share_is_left_out_of_scaled_counts_and_a_sample_of_at_least_one_read_is_not():
    share, shallow = np.log1p(BULK[1]) ** 4 / 5000, np.maximum(BULK[0] // 20, 1) * 21.3
    samples, said = bulk(1.37, share=share, shallow=shallow)
    assert samples == [*SAMPLES, "shallow"] and "'share' (not counts)" in said


def test_a_column_unlike_the_samples_is_noted_or_refused():
    assert "bulk.tsv" not in bulk(again=BULK[0], twin=BULK[0])[1]
    assert "'liver' do not rise and fall" in bulk(liver=RNG.permutation(BULK[1]))[1]


def test_unusual_samples_are_kept():
    failed, shallow = RNG.poisson(0.2, 200), 2 * RNG.poisson(BULK[0] / 40)
    assert bulk(GC=RNG.poisson(BULK[1]), failed=failed, shallow=shallow)[0] == [*SAMPLES, "GC", "failed", "shallow"]


@pytest.mark.parametrize(
    ("column", "cause"),
    [
        (RNG.lognormal(9, 2, 200).round(), "'odd' are far larger"),
        (np.random.default_rng(1).lognormal(7.5, 1, 200).round(), "'odd' are far larger"),
        (BULK[0] * 1.37, "but fractions in 'odd'"),
        (np.where(np.arange(200) < 150, np.nan, BULK[0]), "values of 'odd' are missing"),
        (np.where(BULK[0] < 30, "<30", BULK[0].astype(str)), "'<30' is not a number"),
    ],
)
def test_a_doubtful_column_is_neither_counted_nor_lost(column, cause, monkeypatch):
    monkeypatch.setattr("motifdb.formats.tables.table.Table.first.__defaults__", (100,))
    with pytest.raises(UsageError, match=cause):
        bulk(odd=column)


def test_a_distance_is_no_third_sample():
    frame = pd.DataFrame({"far": RNG.lognormal(9, 2, 200).round(), "a": BULK[0], "b": BULK[1]})
    frame.set_axis([f"chr1:{1000 * n}-{1000 * n + 100}" for n in range(200)]).to_csv("two.csv")
    with pytest.raises(UsageError, match="'far' are far larger"):
        read("two.csv")


@pytest.mark.parametrize("label", [None, False, "peak"])
@pytest.mark.parametrize("names", [range(6), range(1, 7), (0, 2, 4, 8, 24, 48)])
def test_samples_may_be_numbered(names, label):
    pd.DataFrame(COUNTS.T, CELLS.peaks(), names).to_csv("counts.csv", index_label=label)
    assert read("counts.csv") == ([*map(str, names)], CELLS.peaks(), COUNTS.tolist())


def cut_short(name):
    Path(name).write_bytes(Path(name).read_bytes()[:3000])
    return name


def without(name):
    Path(CELLS.write_folder("cells"), name).unlink()
    return "cells"


def altered_h5ad(key, attribute, value=None):
    with h5py.File(saved(CELLS.anndata()), "r+") as file:
        del file[key].attrs[attribute]
        file[key].attrs.update({attribute: value} if value else {})
    return "cells.h5ad"


def loom():
    with h5py.File("cells.loom", "w") as file:
        file["matrix"] = COUNTS
    return "cells.loom"


FAULTS = {
    "layout of anndata 0.6": lambda: altered_h5ad("obs", "_index"),
    "too new for this anndata": lambda: altered_h5ad("obs/cell_type", "encoding-type", "novel"),
    "neither an .h5ad file": loom,
    "40 rows and 5 columns, but .* 40 features and .* 6 cells": lambda: CELLS.write_folder(
        "cells", sparse.coo_array(COUNTS[:5].T)
    ),
    "but its header says": lambda: edited(lambda text: text.rsplit(b"\n", 2)[0]),
    "does not hold 3 numbers": lambda: edited(lambda text: text[:-3]),
    "outside the matrix": lambda: edited(lambda text: text + b"41 1 1\n"),
    "no barcodes.tsv": lambda: without("barcodes.tsv"),
    "holds no matrix.mtx": lambda: without("matrix.mtx.gz"),
    "normalised, as by TF-IDF": lambda: CELLS.anndata(np.log1p(COUNTS)),
    "has been normalised": lambda: CELLS.write_folder("cells", sparse.coo_array(COUNTS.T * 0.37)),
    "below zero": lambda: CELLS.anndata(COUNTS - 1),
    "missing or infinite": lambda: table(np.where(COUNTS == 2, np.nan, COUNTS)),
    "logged or normalised": lambda: table(np.log2(COUNTS * 500 + 1)),
    "add up to about 1,000,000": lambda: table(1e6 * COUNTS / COUNTS.sum(axis=1, keepdims=True)),
    r"\(G0, G1, G2 .* are not peaks": lambda: with_names([f"G{n}" for n in range(40)]),
    r"\(H0, H1, H2 .* are not peaks": lambda: table(gene=[f"H{n}" for n in range(40)]),
    "has no header": lambda: Path(CELLS.write_folder("cells"), "peaks.bed"),
    "have the same name": lambda: replace(CELLS, counts=np.ones((1001, 40), int)).write_folder("cells"),
    "HDF5 file is damaged": lambda: cut_short(multiome_h5()),
    "not a ndarray": lambda: COUNTS,
}


@pytest.mark.parametrize("cause", FAULTS)
def test_bad_counts_are_refused_with_the_cause(cause):
    with pytest.raises(UsageError, match=cause):
        read(FAULTS[cause]())


def test_only_hdf5_needs_the_extra(monkeypatch):
    file, folder = multiome_h5(), CELLS.write_folder("cells")
    for module in ("h5py", "anndata"):
        monkeypatch.setitem(sys.modules, module, None)
    assert read(folder)[2] == COUNTS.tolist()
    with pytest.raises(UsageError, match="`cells` extra"):
        read(file)
