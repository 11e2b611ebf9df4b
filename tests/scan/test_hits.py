"""Merging batches of hits, against a stable sort."""

import numpy as np
import pytest

from motifdb.scan.hits import Hits


def random_batch(rng):
    """Of a few neighbouring motifs or of many, with gaps among them."""
    first, count = rng.integers(3, 40), rng.choice([1, 30, 300])
    motif = np.sort(2 * rng.integers(first, first + rng.choice([1, 4, 40]), count)).astype(np.int32)
    sequence, deficit = rng.integers(1000, size=(2, count), dtype=np.int32)
    start, score = rng.integers(1 << 40, size=count), rng.random(count, np.float32)
    return Hits(motif, sequence, start, rng.random(count) < 0.5, deficit, score)


def rows(batches):
    return [row for batch in batches for row in zip(*(column.tolist() for column in batch.columns), strict=True)]


@pytest.mark.parametrize("size", [1, 100, 10**6])
@pytest.mark.parametrize("count", [0, 1, 2, 25])
def test_merged_hits_go_by_motif_and_then_by_batch(count, size):
    rng = np.random.default_rng([count, size])
    batches = [random_batch(rng) for _ in range(count)]

    pieces = list(Hits.merged(batches, size))

    assert rows(pieces) == sorted(rows(batches), key=lambda row: row[0])
    assert all(map(len, pieces))
    motifs = [motif for piece in pieces for motif in np.unique(piece.motif)]
    assert len(motifs) == len(set(motifs)), "a motif was split between pieces"
    if count > 1:
        assert all((piece.motif < piece.motif[-1]).sum() < size for piece in pieces)
