"""The finder: take the best candidate, mask its sites, refit the rest, and repeat."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from motifdb.dna.arrays import Floats, Ints
from motifdb.dna.background import Background
from motifdb.dna.motif import Motif, count_sites, matrix_likeness, symmetrised
from motifdb.dna.sequences import SequenceSet
from motifdb.finders.auto.candidates import SEARCHES, Candidates
from motifdb.finders.evidence.background import PreparedBackground
from motifdb.finders.evidence.column_prior import MIN_WIDTH
from motifdb.finders.evidence.em import MotifFit, refine
from motifdb.finders.evidence.null_model import MARGIN
from motifdb.finders.evidence.scorer import EvidenceScorer, evalue
from motifdb.finders.options import FinderOptions
from motifdb.finders.protocol import SIGNIFICANT, Finding
from motifdb.options import require_choice

PARTS = ("words", "dyads", *SEARCHES, "palindromes", "repeated-sites", "gc-bands", "copy-masking", "real-background")

SEARCHED_BASES, BORROWED_BASES = 300_000, 120_000
"""A larger input is sampled down to these sizes: for the search, and for the other finders within it."""

FAINT_BITS = 0.15
"""With many sites even a slight bias in their flanks is evidence, but it is no part of the motif."""

SAME_MATRIX = 0.8
MASKED_CHANCE = 0.1
"""Once a motif is taken, every window with this chance of being one of its sites is masked."""


@dataclass(frozen=True)
class Auto(FinderOptions):
    """The method has no options. `without` switches off one of its PARTS, to measure what that adds."""

    without: str = ""

    def __post_init__(self) -> None:
        if self.without:
            require_choice("`without`", self.without, PARTS)

    def used(self, background: Callable[[], Background]) -> dict[str, Any]:
        return {"without": self.without} if self.without else {}

    def find(
        self, sequences: SequenceSet, background: Background, *, motifs: int, seed: int, threads: int
    ) -> list[Finding]:
        prepared = PreparedBackground.of(background, sequences, banded=self.without != "gc-bands")
        if self.without == "real-background":
            prepared = replace(prepared, real=None)
        sample, copies = sequences.sample(SEARCHED_BASES, seed), self.without == "copy-masking"
        with ThreadPoolExecutor(threads) as executor:
            candidates = Candidates(EvidenceScorer.of(sample, prepared, copies), executor, [self.without])
            masked = replace(sample, codes=candidates.scorer.weighted.codes[MARGIN:-MARGIN]).sample(
                BORROWED_BASES, seed
            )
            taken = list(_take_best(candidates, candidates.searched(masked, background, seed), motifs))
        if sample is not sequences:
            taken = list(_refit(taken, EvidenceScorer.of(sequences, prepared, copies)))
        taken.sort(key=lambda pair: -pair[0])
        findings = (_describe(fit, score, sequences, prepared.model.composition) for score, fit in taken)
        return [finding for finding in findings if finding]


def _take_best(candidates: Candidates, fits: list[MotifFit], count: int) -> Iterator[tuple[float, MotifFit]]:
    """A significant motif may have crowded others out of the enumeration, so that is then done again."""
    taken: list[MotifFit] = []
    fresh = True
    while len(taken) < count:
        if fresh:
            fits = candidates.with_palindromes(fits + candidates.enumerated())
        fits = [fit for fit in fits if fit.expected_sites >= 2 and not any(_alike(fit, other) for other in taken)]
        if not (best := candidates.scorer.best(fits)):
            if fresh:
                return
            fresh = True
            continue
        yield best
        taken.append(best[1])
        if len(taken) < count:
            rest = candidates.distinct(fits)
            candidates = replace(candidates, scorer=_without_sites(candidates.scorer, best[1]))
            fits = candidates.refined((fit.model for fit in rest if fit is not best[1]), 1)
            fresh = evalue(best[0]) < SIGNIFICANT


def _refit(taken: list[tuple[float, MotifFit]], scorer: EvidenceScorer) -> Iterator[tuple[float, MotifFit]]:
    """Fit what a sample gave to the whole input."""
    for _, sampled in taken:
        fit = refine(sampled.improved, scorer.weighted, scorer.prior, rounds=1)
        yield scorer.score(fit), fit
        scorer = _without_sites(scorer, fit)


def _alike(fit: MotifFit, other: MotifFit) -> bool:
    return matrix_likeness(fit.model.matrix, other.model.matrix) > SAME_MATRIX


def _without_sites(scorer: EvidenceScorer, fit: MotifFit) -> EvidenceScorer:
    likely = np.union1d(_sites(fit), np.flatnonzero(fit.sites.chances.sum(axis=1) > MASKED_CHANCE))
    return replace(scorer, weighted=scorer.weighted.masked(fit.sites.starts[likely], len(fit.model.matrix)))


def _sites(fit: MotifFit) -> Ints:
    """The likeliest windows that do not overlap, as many as the fit expects sites."""
    starts, width, wanted = fit.sites.starts, len(fit.model.matrix), round(fit.expected_sites)
    blocked, chosen = np.zeros(len(starts), np.bool_), list[int]()
    for window in np.argsort(-fit.sites.chances.sum(axis=1), kind="stable"):
        if len(chosen) == wanted:
            break
        if not blocked[window]:
            chosen.append(window)
            blocked[slice(*starts.searchsorted([starts[window] - width + 1, starts[window] + width]))] = True
    return np.sort(np.array(chosen, np.int64))


def _describe(fit: MotifFit, score: float, sequences: SequenceSet, composition: Floats) -> Finding | None:
    """The sites and their counts. A palindrome's counts are the mean of both strands'."""
    model, chosen = fit.model, _sites(fit)
    if not len(chosen):
        return None
    reverse = (fit.sites.chances[chosen, 1] > fit.sites.chances[chosen, 0]) & (not model.palindrome)
    first, last = _informative(model.matrix, composition)
    starts = fit.sites.starts[chosen] - MARGIN + np.where(reverse, len(model.matrix) - last, first)
    counts = count_sites(sequences.codes, starts, last - first, reverse)
    places = sequences.locate(starts)
    details = {"seeded_by": model.origin, "palindrome": model.palindrome, "sequences": len(np.unique(places[0]))}
    matrix = symmetrised(counts) if model.palindrome else counts
    return Finding(Motif(matrix, score=score, evalue=evalue(score), details=details), *places, reverse)


def _informative(matrix: Floats, composition: Floats) -> tuple[int, int]:
    """The span left when faint columns are cut from both ends."""
    bits = (matrix * np.log2(matrix / composition)).sum(axis=1)
    kept = np.flatnonzero(bits >= FAINT_BITS)
    return (int(kept[0]), int(kept[-1]) + 1) if len(kept) and kept[-1] - kept[0] >= MIN_WIDTH - 1 else (0, len(matrix))
