"""All that a worker needs to turn a chunk into hits, whatever the kind of threshold."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from motifdb.dna.arrays import Codes, Floats, Ints
from motifdb.dna.chunks import Chunk
from motifdb.dna.intervals import Intervals
from motifdb.dna.motif import Motif
from motifdb.jit import kernel
from motifdb.scan.hits import Hits
from motifdb.scan.rescoring import BUDGET, Rescorer, ScoreCutoff
from motifdb.scan.scanner import ChunkScanner, FilteredMotifs
from motifdb.scan.thresholds import Thresholds, score_deficits


@dataclass(frozen=True, eq=False)
class ScanPlan:
    """`filters` find the hits, or with a `rescorer` the candidates. `thresholds` gives the hits their p-values.

    `rates` holds each motif's chance that a background window is a hit on one strand.
    """

    filters: FilteredMotifs
    thresholds: Thresholds
    rates: Floats
    rescorer: Rescorer | None = None

    @classmethod
    def exact(cls, thresholds: Thresholds) -> Self:
        return cls(FilteredMotifs.of(thresholds), thresholds, thresholds.hit_rates)

    @classmethod
    def rescored(cls, motifs: Sequence[Motif], background: Floats, cutoffs: Sequence[ScoreCutoff]) -> Self:
        """Search by the cut-offs, but report the p-values of log odds, tabulated as far as any hit can need."""
        loose = [cutoff.loosened(background) for cutoff in cutoffs]
        deficits = score_deficits(motifs, background)
        worst = [_worst_deficit(*pair, np.empty(BUDGET + 1, np.int64)) for pair in zip(loose, deficits, strict=True)]
        thresholds = Thresholds.of_budgets(motifs, background, deficits, worst)
        filters = FilteredMotifs.of(Thresholds.of_budgets(motifs, background, loose, [BUDGET] * len(motifs)))
        rates = np.array([cutoff.rate(background) for cutoff in cutoffs])
        return cls(filters, thresholds, rates, Rescorer.of(thresholds, cutoffs))

    def hits(self, scanner: ChunkScanner, chunk: Chunk, codes: Codes) -> Iterator[Hits]:
        """Like `ChunkScanner.scan`."""
        if self.rescorer is None:
            yield from scanner.scan(chunk, codes)
            return
        # Scanned as one piece that starts at 0, so that a candidate's start is its place in `codes`.
        piece = Intervals(np.zeros(1, np.int32), np.array([0]), np.array([len(codes) - 1]), np.array([False]))
        for candidates in scanner.scan(Chunk(piece, chunk.owned), codes):
            deficit = self.rescorer.deficits(candidates, codes)
            hits = replace(candidates, deficit=deficit)[deficit >= 0]
            sequence, start = chunk.locate(hits.start)
            yield replace(hits, sequence=sequence, start=start)


@kernel
def _worst_deficit(costs: Ints, deficits: Ints, worst: Ints) -> int:
    """The largest deficit of a word that costs less than `len(worst)`. Each column must have a base that costs 0.

    After each column, `worst[c]` is the largest deficit of a prefix that costs c or less.
    """
    for spent in range(len(worst)):
        worst[spent] = 0
    for column in range(len(costs)):
        for spent in range(len(worst) - 1, -1, -1):
            most = 0
            for base in range(4):
                if costs[column, base] <= spent:
                    most = max(most, worst[spent - costs[column, base]] + deficits[column, base])
            worst[spent] = most
    return int(worst[len(worst) - 1])
