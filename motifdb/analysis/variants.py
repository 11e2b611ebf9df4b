"""What a change of sequence does to the sites of motifs.

Each allele is set between the genome's bases on either side, and only the windows that overlap it count. With a motif
of three columns, and CA changed to C:

    reference     T G [C A] T T      windows TGC, GCA, CAT and ATT
    alternative   T G [C]   T T      windows TGC, GCT and CTT

The scanner finds the few pairs of a variant and a motif for which either allele has a site. Only for those is every
window of both alleles scored.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np

from motifdb.analysis.best_sites import all_hits, one_strand
from motifdb.dna.arrays import Codes, Flags, Floats, Ints
from motifdb.dna.motif import Motif
from motifdb.dna.sequences import SequenceSet
from motifdb.jit import kernel
from motifdb.scan.kernels import NEVER, MotifArrays, score_window
from motifdb.scan.scanner import FilteredMotifs
from motifdb.scan.thresholds import Thresholds


@dataclass(frozen=True, eq=False)
class Alleles:
    """Sequence 2i is variant i's reference allele with its flanks, and 2i + 1 its alternative.

    The allele itself is `sequences.codes[starts[j] : stops[j]]`.
    """

    sequences: SequenceSet
    starts: Ints
    stops: Ints

    @classmethod
    def between_flanks(cls, variants: Sequence[tuple[str, str, str, str]]) -> Self:
        """From each variant's bases before it, its two alleles, and the bases after it."""
        sequences = SequenceSet.from_texts(
            [before + allele + after for before, ref, alt, after in variants for allele in (ref, alt)]
        )
        starts = sequences.offsets[:-1] + np.repeat([len(before) for before, _, _, _ in variants], 2)
        lengths = [len(allele) for _, ref, alt, _ in variants for allele in (ref, alt)]
        return cls(sequences, starts, starts + lengths)


@dataclass(frozen=True, eq=False)
class Effects:
    """Each row is a variant and a motif. The other fields have two columns, for the reference and the alternative.

    `offset` is the best window's start, counted from the allele's. Without any window, the score is minus infinity.
    """

    variant: Ints
    motif: Ints
    score: Floats
    pvalue: Floats
    offset: Ints
    reverse: Flags
    is_site: Flags


class _Best(NamedTuple):
    """For each allele and motif: the best score, that window as 2 x start + strand, and the least deficit."""

    scores: Floats
    windows: Ints
    deficits: Ints


class VariantScorer:
    def __init__(self, motifs: Sequence[Motif], background: Floats, pvalue: float | None) -> None:
        self._sites = FilteredMotifs.of(Thresholds.of(motifs, background, pvalue))
        self._all = Thresholds.of(motifs, background, 1.0)
        self._single = one_strand(motifs)
        self.flank = int(self._all.widths.max()) - 1
        self.reachable = self._sites.thresholds.reachable

    def effects(self, alleles: Alleles) -> Effects:
        sites, sequences, widths = self._sites, alleles.sequences, self._all.widths
        pairs = [np.empty(0, np.int64)]
        for hits in all_hits(sites, sequences, self._single):
            allele = sequences.locate(hits.start)[0]
            overlaps = (hits.start < alleles.stops[allele]) & (hits.start + widths[hits.motif] > alleles.starts[allele])
            pairs.append(np.unique((allele // 2 * len(widths) + hits.motif)[overlaps]))
        variant, motif = np.divmod(np.unique(np.concatenate(pairs)), len(widths))

        allele, each = (2 * variant[:, None] + [0, 1]).ravel(), np.repeat(motif, 2)
        first = np.maximum(alleles.starts[allele] - widths[each] + 1, sequences.offsets[allele])
        last = np.minimum(alleles.stops[allele], sequences.offsets[allele + 1] - widths[each])
        best = _Best(np.full(len(each), -np.inf), np.zeros(len(each), np.int64), np.full(len(each), NEVER))
        matrices = sites.arrays
        _best_windows(sequences.codes, first, last, each, self._single, matrices, best)
        pvalues = self._all.pvalues[self._all.levels[each] + np.minimum(best.deficits, self._all.budgets[each])]
        offsets, is_site = (best.windows >> 1) - alleles.starts[allele], best.deficits <= matrices.budgets[each]
        columns: tuple[Any, ...] = (best.scores, pvalues, offsets, best.windows & 1 == 1, is_site)
        return Effects(variant, motif, *(column.reshape(-1, 2) for column in columns))


@kernel
def _best_windows(
    codes: Codes, first: Ints, last: Ints, motifs: Ints, single: Flags, matrices: MotifArrays, best: _Best
) -> None:
    """Row i tries the starts from `first[i]` to before `last[i]`. A tie goes to the leftmost, then the plus strand."""
    for row in range(len(motifs)):
        for window in range(2 * first[row], 2 * last[row], 2 if single[motifs[row]] else 1):
            deficit, score = score_window(codes, window, matrices, motifs[row])
            if deficit < NEVER:
                best.deficits[row] = min(best.deficits[row], deficit)
                if score > best.scores[row] + 1e-9:
                    best.scores[row], best.windows[row] = score, window
