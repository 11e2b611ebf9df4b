"""Matrices from any regions and hits, written in each format and read back."""

import csv

import numpy as np
import polars as pl
from hypothesis import given
from hypothesis import strategies as st
from scipy.io import mmread

from motifdb.analysis.region_matrix import region_matrix
from motifdb.jobs.matrix import NamedMatrix
from motifdb.output.matrix import as_frame, write_matrix
from motifdb.scan.hits import RegionSpans
from tests.strategies import examples, intervals

ORIGINS, WIDTHS, MOTIFS = np.array([0, 200, 500]), np.array([1, 4, 9]), ["*", "^a.*$", "=1"]
HIT = st.tuples(st.sampled_from(ORIGINS), st.integers(0, 99), st.integers(0, 2), st.floats(-99, 99, width=32))


def literal(spans, hits, best):
    def cell(start, stop, motif):
        scores = [score for place, own, score in hits if own == motif and start <= place <= stop - WIDTHS[motif]]
        return max(scores, default=np.nan) if best else len(scores)

    return [
        [cell(start, stop, motif) for motif in range(3)] for start, stop in zip(spans.start, spans.stop, strict=True)
    ]


@examples(25)
@given(
    regions=intervals(fewest=1),
    hits=st.lists(HIT, min_size=1, max_size=60),
    best=st.booleans(),
    name=st.text(' ,"\té', max_size=3),
)
def test_every_format_holds_the_literal_matrix(tmp_path, monkeypatch, regions, hits, best, name):
    monkeypatch.setattr("motifdb.analysis.region_matrix.BLOCK_CELLS", 24)
    spans = RegionSpans.of(regions, np.full(3, 100), ORIGINS)
    hits = [(origin + start, motif, score) for origin, start, motif, score in hits]
    batch = tuple(map(np.array, zip(*hits, strict=True), (np.int64, np.int32, np.float32)))
    rows, expected = [f"{row}{name}" for row in range(len(regions))], literal(spans, hits, best)
    matrix = NamedMatrix(region_matrix(spans, len(rows), WIDTHS, [[batch]], scores=best), rows, MOTIFS)
    for format in ("tsv", "csv", "parquet", "mtx"):
        write_matrix(matrix, format, tmp_path / f"m.{format}")

    for frame in (as_frame(matrix), pl.read_parquet(tmp_path / "m.parquet")):
        assert frame.schema == {"region": pl.String} | dict.fromkeys(MOTIFS, pl.Float32 if best else pl.Int32)
        assert frame.rows() == [
            (row, *(None if np.isnan(cell) else cell for cell in cells))
            for row, cells in zip(rows, expected, strict=True)
        ]
    for format, delimiter, last in (("tsv", "\t", "=1"), ("csv", ",", "'=1")):
        with (tmp_path / f"m.{format}").open(encoding="utf-8", newline="") as file:
            heading, *lines = csv.reader(file, delimiter=delimiter)
        assert heading == ["region", *MOTIFS[:2], last] and [line[0] for line in lines] == rows
        np.testing.assert_allclose([[float(cell or "nan") for cell in line[1:]] for line in lines], expected, atol=1e-5)
    np.testing.assert_allclose(mmread(tmp_path / "m.mtx").toarray(), np.nan_to_num(expected), atol=1e-5)
