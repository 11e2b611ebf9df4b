"""Frames reach the readers as typed columns."""

import pandas as pd
import polars as pl
import pytest

from motifdb.errors import UsageError
from motifdb.formats.regions.bed import read_regions
from motifdb.formats.source import Source
from motifdb.formats.tables.gene_list import read_gene_table
from motifdb.ingest.in_memory import as_given

PEAKS = {"chrom": [1, 2], "start": [100, 300], "end": [200.0, 400.0], "name": ['#a\t"b', None], "score": [1e-300, None]}


@pytest.mark.parametrize("frame", [pl.DataFrame(PEAKS), pl.LazyFrame(PEAKS), pd.DataFrame(PEAKS)])
def test_a_frame_keeps_its_values(frame):
    regions = read_regions(Source(as_given(frame)))
    assert [(r.chrom, r.start, r.stop, r.name, r.score) for r in regions] == [
        ("1", 100, 200, '#a\t"b', 1e-300),
        ("2", 300, 400, None, None),
    ]


def test_numbered_columns_are_bed_and_mixed_types_are_read():
    frame = pd.DataFrame([[1, 100, 200, "a"], [None] * 4, ["X", 300, 400, 7]])
    assert [(r.chrom, r.name) for r in read_regions(Source(as_given(frame)))] == [("1", "a"), ("X", "7")]


@pytest.mark.parametrize(
    ("frame", "message"),
    [
        (pl.DataFrame(PEAKS | {"end": [200, None]}), "line 3: the row lacks a position"),
        (pl.DataFrame(PEAKS | {"end": [200.5, 400.0]}), r"line 2: '200\.5' is not a position"),
        (pl.read_csv(b"chr1,100,200\nchr1,300,400\n"), "the header seems to be a row of data"),
    ],
)
def test_refusals(frame, message):
    with pytest.raises(UsageError, match=message):
        read_regions(Source(as_given(frame)))


def test_genes_may_be_in_the_index_or_in_the_place_of_a_heading():
    for frame in (pd.DataFrame({"logFC": [1.5, 2]}, index=["GAL1", "GAL2"]), pl.read_csv(b"GAL1\nGAL2\n")):
        assert read_gene_table(Source(as_given(frame)), {"GAL1", "GAL2"}.__contains__).names() == ["GAL1", "GAL2"]
