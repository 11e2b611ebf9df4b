"""Merging batches of hits, against a stable sort."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from motifdb.scan.hits import Hits
from tests.strategies import examples


def rows(batches):
    return [row for batch in batches for row in zip(*(column.tolist() for column in batch.columns), strict=True)]


@examples(100)
@given(motifs=st.lists(st.lists(st.integers(0, 30), min_size=1).map(sorted), max_size=8), size=st.integers(1, 50))
def test_merged_hits_go_by_motif_and_then_by_batch(motifs, size):
    rng, kinds = np.random.default_rng(0), (np.int32, np.int64, np.bool_, np.int32, np.float32)
    batches = [Hits(np.int32(own), *(rng.integers(9, size=len(own)).astype(kind) for kind in kinds)) for own in motifs]

    pieces = list(Hits.merged(batches, size))

    assert rows(pieces) == sorted(rows(batches), key=lambda row: row[0])
    assert all(map(len, pieces))
    motifs = [motif for piece in pieces for motif in np.unique(piece.motif)]
    assert len(motifs) == len(set(motifs)), "a motif was split between pieces"
    if len(batches) > 1:
        assert all((piece.motif < piece.motif[-1]).sum() < size for piece in pieces)
