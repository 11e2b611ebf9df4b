"""Counts in blocks of samples, so that memory does not grow with their number.

A peak's share is known only once all counts have been read, and a file may hold them in any order. So one pass sums
them and spools each to its block's file. Each block is then scored on its own, in a thread or on a cluster.
"""

from collections.abc import Generator, Iterator
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from motifdb.analysis.deviations import Shuffles
from motifdb.analysis.openness import MOST_WEIGHTED, one_read, openness
from motifdb.analysis.variability import ScoreSums
from motifdb.catalog.contents.activities import write_scores
from motifdb.catalog.runs.draft import Draft
from motifdb.dna.arrays import Floats, Ints
from motifdb.formats.counts.matrix import PIECE, CountMatrix
from motifdb.ingest.counts.groups import SampleGroups
from motifdb.progress import progress
from motifdb.workers import in_order, on_cluster

LARGEST_BLOCK = 512

_SPOOLED = np.dtype([("sample", np.uint16), ("peak", np.int32), ("count", np.float32)])


class CountBlock(NamedTuple):
    """Its samples that have counts: by their `rows` in the block, their `ordinals` in the matrix, and their groups."""

    path: Path
    rows: Ints
    ordinals: Ints
    group: Ints


@dataclass(frozen=True, eq=False)
class SpooledCounts:
    """`depths` is by sample. `pooled` is by group and peak, and its last row is for the samples in no group."""

    blocks: list[CountBlock]
    depths: Floats
    pooled: Floats

    @classmethod
    def of(cls, draft: Draft, matrix: CountMatrix, peak_of: Ints, groups: SampleGroups) -> Self:
        """`peak_of` has the peak that each feature's counts go to, or -1."""
        count, peaks = len(matrix.samples), int(peak_of.max()) + 1
        size = int(np.clip(PIECE * count // max(matrix.filled, 1), 1, LARGEST_BLOCK))
        paths = [draft.path("activity", part) for part in range(-(-count // size))]
        depths, pooled = np.zeros(count), np.zeros((len(groups.names) + 1, peaks))
        with progress("Reading counts", matrix.filled) as advance:
            for sample, feature, value in matrix.checked_pieces():
                kept = np.flatnonzero(((peak := peak_of[feature]) >= 0) & (value > 0))
                kept = kept[np.argsort(sample[kept] // size, kind="stable")]
                sample, records = sample[kept], np.empty(len(kept), _SPOOLED)
                records["sample"], records["peak"], records["count"] = sample % size, peak[kept], value[kept]
                counts = records["count"].astype(float)
                depths += np.bincount(sample, counts, count)
                np.add.at(pooled.ravel(), groups.index[sample] * peaks + records["peak"], counts)
                edges = (sample // size).searchsorted(np.arange(len(paths) + 1))
                for part in np.flatnonzero(np.diff(edges)):
                    with _spool(paths[part]).open("ab") as file:
                        file.write(records[edges[part] : edges[part + 1]].data)
                advance(len(value))
        filled = (np.flatnonzero(depths[first : first + size]) for first in range(0, count, size))
        blocks = [
            CountBlock(path, rows, part * size + rows, groups.index[part * size + rows])
            for part, (path, rows) in enumerate(zip(paths, filled, strict=True))
            if len(rows)
        ]
        return cls(blocks, depths, pooled)

    def openness(self, filled: Ints) -> Floats:
        """How open each of the peaks with counts is."""
        if (count := np.count_nonzero(self.depths)) > MOST_WEIGHTED:
            return np.asarray(self.pooled.sum(axis=0)[filled])
        reads = np.empty((count, len(filled)), np.float32)
        for row, own in zip(reads, self._by_sample(), strict=True):
            row[:] = np.bincount(own["peak"], own["count"], self.pooled.shape[1])[filled] / one_read(own["count"])
        return openness(reads)

    def _by_sample(self) -> Iterator[NDArray[np.void]]:
        for block in self.blocks:
            records = np.fromfile(_spool(block.path), _SPOOLED)
            yield from (records[records["sample"] == row] for row in block.rows)


def _spool(path: Path) -> Path:
    return path.with_suffix(".tmp")


class BlockScoring(NamedTuple):
    """What all blocks share. `peak_of` renumbers the peaks without the empty ones, and `motifs` are those to store."""

    shuffles: Shuffles
    peak_of: Ints
    motifs: Ints
    groups: int
    key: int


def score_blocks(blocks: list[CountBlock], scoring: BlockScoring, threads: int, scheduler: str | None) -> ScoreSums:
    """Write each block's scores. The sums are added in the blocks' order, whichever finishes first."""
    sums = None
    results = (
        _sorted(on_cluster(_score, blocks, scoring, scheduler))
        if scheduler
        else (each for each in in_order(partial(_score, scoring=scoring), blocks, threads))
    )
    with progress("Scoring", sum(len(block.rows) for block in blocks)) as advance, closing(results):
        for block, own in zip(blocks, results, strict=True):
            sums = sums + own if sums else own
            _spool(block.path).unlink()
            advance(len(block.rows))
    assert sums
    return sums


def _sorted(results: Generator[tuple[int, ScoreSums], None, None]) -> Generator[ScoreSums, None, None]:
    waiting, wanted = {}, 0
    with closing(results):
        for index, result in results:
            waiting[index] = result
            while wanted in waiting:
                yield waiting.pop(wanted)
                wanted += 1


def _score(block: CountBlock, scoring: BlockScoring) -> ScoreSums:
    records, peaks = np.fromfile(_spool(block.path), _SPOOLED), len(scoring.shuffles.peaks.bin)
    places = block.rows.searchsorted(np.arange(LARGEST_BLOCK))[records["sample"]] * peaks
    places, counts = places + scoring.peak_of[records["peak"]], records["count"]
    if (np.diff(places) <= 0).any():  # A count that is given in parts must be added up before it is squared.
        order = places.argsort(kind="stable")
        firsts = np.flatnonzero(np.diff(places[order], prepend=-1))
        places, counts = places[order[firsts]], np.add.reduceat(counts[order], firsts)
    scores = scoring.shuffles.deviations(places // peaks, places % peaks, counts, len(block.rows))
    write_scores(
        block.path, scoring.key, block.ordinals, scores.deviation[:, scoring.motifs], scores.z[:, scoring.motifs]
    )
    return ScoreSums.of(scores, block.group, scoring.groups)
