"""The files of a scan, read back by motifdb and by DuckDB."""

import duckdb
import numpy as np
import pyarrow.parquet as pq
from hypothesis import given
from hypothesis import strategies as st

from motifdb.catalog.contents.hits import read_part, read_places, writing_hits
from motifdb.scan.hits import Hits
from tests.catalog.test_upgrade import unpack
from tests.strategies import examples

KEY = 2**62 - 2**41
FIRST_BYTES = {"chr1": 0, "é": 2**41, "2": 2**42}
CHROMS = list(FIRST_BYTES)
KINDS = np.int32, np.int32, np.int64, np.bool_, np.int32, np.float32
HIT = st.tuples(
    st.integers(0, 2000),
    st.integers(0, 2),
    st.integers(0, 2**40),
    st.booleans(),
    st.integers(0, 500_000),
    st.floats(width=32, allow_nan=False),
)


@examples(40)
@given(batches=st.lists(st.lists(HIT, min_size=1, max_size=20), max_size=3))
def test_hits_are_read_as_they_were_written(tmp_path, monkeypatch, batches):
    monkeypatch.setattr("motifdb.catalog.contents.hits.ROW_GROUP", 4)
    path, rows = tmp_path / "hit.parquet", [row for batch in batches for row in batch]
    with writing_hits(path, KEY, CHROMS, np.array([7, 0])) as append:
        for batch in batches:
            append(Hits(*map(np.array, zip(*batch, strict=True), KINDS)))

    with duckdb.connect() as connection:
        stored = connection.read_parquet(str(path)).fetchall()
    assert stored == [(KEY + motif, CHROMS[sequence], *rest) for motif, sequence, *rest in rows]
    motifs, deficits, windows = (column.tolist() for column in read_part(path, KEY))
    assert (motifs, deficits, windows) == ([row[0] for row in rows], [row[4] for row in rows], [7, 0])
    places = [hit for batch in read_places(path, KEY, FIRST_BYTES, scores=True) for hit in zip(*batch, strict=True)]
    assert places == [(FIRST_BYTES[CHROMS[row[1]]] + row[2], row[0], row[5]) for row in rows]


def test_a_row_group_gives_the_bounds_of_its_own_motifs_and_places(tmp_path):
    with writing_hits(tmp_path / "hit.parquet", KEY, CHROMS, np.array([])) as append:
        append(Hits(*map(np.array, ([1, 2], [2, 2], [9, 5], [0, 1], [0, 0], [0, 0]), KINDS)))
    group = pq.read_metadata(tmp_path / "hit.parquet").row_group(0)
    bounds = [group.column(number).statistics for number in range(3)]
    assert [(own.min, own.max) for own in bounds] == [(KEY + 1, KEY + 2), ("2", "2"), (5, 9)]


def test_strands_stored_as_flags_and_as_numbers_are_read_together(catalog):
    unpack(4)
    kinds = catalog.sql("FROM hits").schema
    old = catalog.sql("SELECT DISTINCT run_id FROM hits")["run_id"][0]
    strands = "SELECT strand, count(*) FROM hits WHERE run_id = ? GROUP BY ALL ORDER BY ALL"
    before = catalog.sql(strands, [old]).rows()
    new = catalog.scan("ACGT")
    assert catalog.sql("FROM hits").schema == kinds and catalog.sql(strands, [old]).rows() == before
    [(_, plus), (_, minus)] = catalog.sql(strands, [new.run_id]).rows()
    assert plus == minus > 0
