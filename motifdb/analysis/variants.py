"""What a change of sequence does to the sites of motifs.

Each allele is set between the genome's bases on either side, and only the windows that overlap it count. With a motif
of three columns, and CA changed to C:

    reference     T G [C A] T T      windows TGC, GCA, CAT and ATT
    alternative   T G [C]   T T      windows TGC, GCT and CTT

The scanner finds the few pairs of a variant and a motif for which either allele has a site. Only for those is every
window of both alleles scored.
"""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain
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

LONGEST_REPEAT = 50
"""An insertion or deletion is followed so far along a repeat."""

Edit = tuple[str, str, str, str]
"""The bases before a variant, its reference and alternative alleles, and the bases after it, all in upper case."""


@dataclass(frozen=True, eq=False)
class Alleles:
    """Sequence 2i is variant i's reference allele with its flanks, and 2i + 1 its alternative.

    Row j of `written` is the start and stop in the codes of the allele as the file has it. `changed` has those of the
    stretch that really differs. That leaves out VCF's base before an indel, and takes in the whole of a repeat, since
    there is no saying which of its units was lost: CA changed to C in GCAAAT is AAA changed to AA.
    """

    sequences: SequenceSet
    written: Ints
    changed: Ints

    @classmethod
    def between_flanks(cls, edits: Sequence[Edit], flank: int) -> Self:
        """Each allele gets `flank` bases on either side, if it has them, and an indel gets more."""
        sizes = np.fromiter(map(len, chain.from_iterable(edits)), np.int64).reshape(-1, 4)
        shifts = np.abs(sizes[:, 1] - sizes[:, 2])
        reach = flank + np.where(shifts > 0, LONGEST_REPEAT + shifts, 0)
        lead = np.minimum(sizes[:, 0], reach)
        texts = [
            before[first:] + allele + after[:last]
            for (before, ref, alt, after), first, last in zip(
                edits, (sizes[:, 0] - lead).tolist(), reach.tolist(), strict=True
            )
            for allele in (ref, alt)
        ]
        sequences, spans = SequenceSet.from_texts(texts), np.repeat(lead, 4).reshape(-1, 2)
        spans[:, 1] += sizes[:, 1:3].ravel()
        differing, origins = spans.copy(), sequences.offsets[:-1, None]
        for row in (2 * np.flatnonzero((sizes[:, 1] != 1) | (sizes[:, 2] != 1))).tolist():
            differing[row : row + 2] = _difference(texts[row], texts[row + 1])
        return cls(sequences, spans + origins, differing + origins)


def trimmed(edit: Edit) -> Edit:
    """With what the alleles share at their ends, and then at their starts, moved into the flanks.

    A row of VCF with several alternatives pads them all to the longest: GAAT to CAAT is only G to C.
    """
    before, ref, alt, after = edit
    if len(ref) == len(alt) == 1:
        return edit
    head, tail = _shared_ends(ref, alt)
    head, ref_stop, alt_stop = min(head, len(ref) - tail, len(alt) - tail), len(ref) - tail, len(alt) - tail
    return before + ref[:head], ref[head:ref_stop], alt[head:alt_stop], ref[ref_stop:] + after


def _shared_ends(one: str, other: str) -> list[int]:
    return [len(os.path.commonprefix([one[::step], other[::step]])) for step in (1, -1)]  # noqa: RUF071


def _difference(one: str, other: str) -> list[tuple[int, int]]:
    """The stretch of each text between what they share at their starts and at their ends, which overlap in a repeat."""
    head, tail = _shared_ends(one, other)
    shorter = min(len(one), len(other))
    return [(min(head, shorter - tail), len(text) - min(tail, shorter - head)) for text in (one, other)]


@dataclass(frozen=True, eq=False)
class Effects:
    """Each row is a variant and a motif. The other fields have two columns, for the reference and the alternative.

    `offset` is the best window's start, counted from the allele's. Without any window, the score is minus infinity and
    the p-value is 1.
    """

    variant: Ints
    motif: Ints
    score: Floats
    pvalue: Floats
    offset: Ints
    reverse: Flags
    is_site: Flags

    def __getitem__(self, rows: Ints | Flags) -> Self:
        return type(self)(*(column[rows] for column in vars(self).values()))

    def or_none(self, rows: Ints) -> Self:
        """These rows, where -1 stands for one without a motif or a window."""
        blanks = zip(vars(self).values(), (-1, -1, -np.inf, 1.0, 0, False, False), strict=True)
        return type(self)(*(np.insert(column, len(column), blank, axis=0)[rows] for column, blank in blanks))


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
        self.widths = self._all.widths
        self.flank = int(self.widths.max()) - 1
        self.reachable = self._sites.thresholds.reachable

    def sites(self, sequences: SequenceSet) -> tuple[Ints, Ints]:
        """The motif of every site, and its start in the codes."""
        found = [np.array([hits.motif, hits.start]) for hits in all_hits(self._sites, sequences, self._single)]
        motif, start = np.concatenate([np.empty((2, 0), np.int64), *found], axis=1)
        return motif, start

    def effects(self, edits: Sequence[Edit]) -> tuple[Effects, Effects]:
        """The effects of the alleles as they are written, and those of the stretches that differ."""
        alleles, count = Alleles.between_flanks(edits, self.flank), len(self.widths)
        motif, start = self.sites(alleles.sequences)
        allele = alleles.sequences.locate(start)[0]
        overlaps = (start < alleles.written[allele, 1]) & (start + self.widths[motif] > alleles.written[allele, 0])
        variant, motif = np.divmod(np.unique((allele // 2 * count + motif)[overlaps]), count)
        written = self._over(alleles, alleles.written, variant, motif)

        rows = np.flatnonzero((alleles.written != alleles.changed).reshape(-1, 4).any(axis=1)[variant])
        changed, again = (
            written[np.arange(len(variant))],
            self._over(alleles, alleles.changed, variant[rows], motif[rows]),
        )
        for name, column in vars(changed).items():
            column[rows] = getattr(again, name)
        return written, changed[changed.is_site[:, 0] | changed.is_site[:, 1]]

    def _over(self, alleles: Alleles, spans: Ints, variant: Ints, motif: Ints) -> Effects:
        """The best of the windows that overlap each allele's span."""
        allele, widths, ends = (
            np.column_stack([2 * variant, 2 * variant + 1]),
            self.widths[motif, None],
            alleles.sequences.offsets,
        )
        first = np.maximum(spans[allele, 0] - widths + 1, ends[allele])
        last = np.minimum(spans[allele, 1], ends[allele + 1] - widths)
        return self.best_windows(alleles.sequences.codes, variant, motif, first, last, alleles.written[allele, 0])

    def best_windows(self, codes: Codes, variant: Ints, motif: Ints, first: Ints, last: Ints, origin: Ints) -> Effects:
        """For each row and allele, the best that starts from `first` to before `last`. Offsets count from `origin`."""
        each, matrices = np.repeat(motif, 2), self._sites.arrays
        best = _Best(np.full(len(each), -np.inf), np.zeros(len(each), np.int64), np.full(len(each), NEVER))
        _best_windows(codes, first.ravel(), last.ravel(), each, self._single, matrices, best)
        pvalues = self._all.pvalues[self._all.levels[each] + np.minimum(best.deficits, self._all.budgets[each])]
        offsets, is_site = (best.windows >> 1) - origin.ravel(), best.deficits <= matrices.budgets[each]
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
