"""A part of a scan: a stretch of chunks that is read, searched and written to one file by one worker."""

import operator
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Self

import numpy as np

from motifdb.catalog.contents.assembly import Assembly
from motifdb.catalog.contents.bases import BaseReader
from motifdb.catalog.contents.hits import ROW_GROUP, read_part, writing_hits
from motifdb.dna.arrays import Ints
from motifdb.dna.chunks import Chunk, cut_chunks
from motifdb.dna.intervals import Intervals
from motifdb.progress import unshown
from motifdb.scan.hits import Hits, RegionSpans, StrandRule
from motifdb.scan.plan import ScanPlan
from motifdb.scan.scanner import scanner_for
from motifdb.scan.thresholds import Thresholds

MOST_CHUNKS = 16
FEWEST_PARTS = 6, 16
"""Parts are long, so that a query opens few files, but not so long that workers go idle. Within these bounds there
is one for each motif, since with few motifs a part costs more to open and close than to search."""

HELD_HITS = 3 << 20
"""How many hits a worker gathers before it sorts them by motif and writes them."""


@dataclass(frozen=True, eq=False)
class HitCounts:
    """How many hits fell on each level of the thresholds, and how many windows of one strand each motif tested."""

    levels: Ints
    windows: Ints

    @classmethod
    def none(cls, thresholds: Thresholds) -> Self:
        return cls(np.zeros(len(thresholds.pvalues), np.int64), np.zeros(len(thresholds.widths), np.int64))

    def add(self, other: Self) -> None:
        self.levels[:] += other.levels
        self.windows[:] += other.windows


@dataclass(frozen=True, eq=False)
class ScanPart:
    """Chunks of the file `bases`. Their sequences are numbered within `chroms` and `first_bytes`.

    With `best_in`, the part covers all that is scanned of those regions, and keeps only their best hits.
    """

    bases: Path
    chroms: list[str]
    first_bytes: Ints
    chunks: list[Chunk]
    mask: bool
    key: int
    output: Path
    best_in: RegionSpans | None
    one_strand: StrandRule | None

    @property
    def size(self) -> int:
        return sum(chunk.owned for chunk in self.chunks)

    def scan(
        self,
        plan: ScanPlan,
        counts: HitCounts,
        advance: Callable[[int], None] = unshown,
        finish: Callable[[Callable[[], None]], None] = operator.call,
    ) -> None:
        """Write the part's file, unless an earlier attempt did, and add it to the `counts`.

        `advance` is told the size of each finished chunk. `finish` is given the last step, which waits for the disk.
        """
        thresholds = plan.thresholds
        if self.output.exists():
            motif, deficit, windows = read_part(self.output, self.key)
            advance(self.size)
            thresholds.tally(motif, deficit, counts.levels)
            counts.windows[:] += windows
            return
        windows = np.zeros_like(counts.windows)
        reader, scanner = BaseReader(self.bases), scanner_for(plan.filters, max(chunk.owned for chunk in self.chunks))

        def batches() -> Iterator[Hits]:
            for chunk in self.chunks:
                codes = reader.codes(self.first_bytes[chunk.pieces.sequence], chunk.pieces, mask=self.mask)
                windows[:] += chunk.windows(codes, thresholds.widths)
                yield from plan.hits(scanner, chunk, codes)
                advance(chunk.owned)

        with ExitStack() as file:
            append = file.enter_context(writing_hits(self.output, self.key, self.chroms, windows))
            kept = filter(len, self._kept(batches(), thresholds.widths))
            for hits in _gathered(kept) if len(self.chunks) > 1 else kept:  # One chunk's hits come in order of motif.
                thresholds.tally(hits.motif, hits.deficit, counts.levels)
                append(hits)
            finish(file.pop_all().close)
        counts.windows[:] += windows

    def scan_alone(self, plan: ScanPlan) -> HitCounts:
        """For a worker of a cluster, which shares no memory."""
        self.scan(plan, counts := HitCounts.none(plan.thresholds))
        return counts

    def _kept(self, batches: Iterator[Hits], widths: Ints) -> Iterator[Hits]:
        if rule := self.one_strand:
            batches = (rule.applied(hits, self.first_bytes, widths) for hits in batches)
        if self.best_in is None:
            yield from batches
        else:
            best = partial(self.best_in.best_hits, first_bytes=self.first_bytes, widths=widths)
            leaders = list(filter(len, map(best, filter(len, batches))))
            yield from map(best, Hits.merged(leaders, ROW_GROUP))


def cut_parts(
    assembly: Assembly,
    intervals: Intervals,
    widths: Ints,
    best_in: RegionSpans | None,
    one_strand: StrandRule | None,
    *,
    mask: bool,
    key: int,
    output: Callable[[int], Path],
) -> Iterator[ScanPart]:
    """Parts for intervals in ascending order. The cut does not depend on the number of workers."""
    chunks = list(cut_chunks(intervals, width := int(widths.max())))
    length = int(np.clip(len(chunks) // np.clip(len(widths), *FEWEST_PARTS), 1, MOST_CHUNKS))
    groups: list[tuple[list[Chunk], RegionSpans | None]]
    if best_in is None:
        groups = [(chunks[begin : begin + length], None) for begin in range(0, len(chunks), length)]
    else:
        shares = best_in.share_out(intervals, assembly.first_bytes, length * chunks[0].owned)
        groups = [(list(cut_chunks(share, width)), regions) for share, regions in shares]
    for number, (own, regions) in enumerate(groups):
        first, last = int(own[0].pieces.sequence[0]), int(own[-1].pieces.sequence[-1]) + 1
        own = [replace(c, pieces=replace(c.pieces, sequence=(c.pieces.sequence - first).astype(np.int32))) for c in own]
        chroms, first_bytes = assembly.names[first:last], assembly.first_bytes[first:last]
        yield ScanPart(assembly.path, chroms, first_bytes, own, mask, key, output(number), regions, one_strand)


def _gathered(batches: Iterator[Hits]) -> Iterator[Hits]:
    held: list[Hits] = []
    for batch in batches:
        held.append(batch)
        if sum(map(len, held)) >= HELD_HITS:
            yield from Hits.merged(held, ROW_GROUP)
            held = []
    yield from Hits.merged(held, ROW_GROUP)
