"""The finder: take the best candidate, mask its sites, refit the rest, and repeat; then put them in order."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from motifdb.dna.arrays import Ints
from motifdb.dna.background import Background
from motifdb.dna.motif import Motif, count_sites, matrix_likeness, symmetrised, without_faint_ends
from motifdb.dna.sequences import SequenceSet
from motifdb.finders.auto.candidates import Candidates
from motifdb.finders.auto.options import AutoOptions
from motifdb.finders.auto.ranking import PeakFacts, merit
from motifdb.finders.evidence.background import PreparedBackground
from motifdb.finders.evidence.column_prior import ColumnPrior
from motifdb.finders.evidence.em import MotifFit, refine
from motifdb.finders.evidence.null_model import MARGIN
from motifdb.finders.evidence.scorer import EvidenceScorer, evalue
from motifdb.finders.finding import Finding
from motifdb.finders.options import parse_widths, spell_widths
from motifdb.finders.prediction.discriminative import discriminating
from motifdb.finders.prediction.trial import Trial
from motifdb.finders.prediction.windows import WindowScores
from motifdb.options import require_choice
from motifdb.significance import SIGNIFICANT

PARTS = (
    *("words", "dyads", "tfem", "palindromes", "repeated-sites", "gc-bands", "copy-masking", "real-background"),
    *("summits", "ranking", "refitting"),
)

FEWEST_TAKEN = 8
"""At least this many motifs are taken and ranked, so that asking for fewer does not change the first."""

SEARCHED_BASES = 300_000
"""A larger input is searched in a sample of this size."""

FEW_PEAKS, LONGEST_PEAK = 100, 250
"""The search itself expects sites near summits only in fewer peaks than this, whose median length is at most this.

Many peaks need no such help, and it would cost their matrix its weaker sites. Longer sequences are seldom cut about a
summit, and there it only gives chance more freedom.
"""

SAME_MATRIX = 0.8
MASKED_CHANCE = 0.1
"""Once a motif is taken, every window with this chance of being one of its sites is masked."""


@dataclass(frozen=True)
class Auto(AutoOptions):
    """`peaks` tells of the input. `without` switches off one of the method's PARTS, to measure what that adds."""

    peaks: PeakFacts | None = None
    without: str = ""

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.without:
            require_choice("`without`", self.without, PARTS)

    def used(self, background: Callable[[], Background]) -> dict[str, Any]:
        return {"width": spell_widths(parse_widths(self.width))} | ({"without": self.without} if self.without else {})

    def find(
        self, sequences: SequenceSet, background: Background, *, motifs: int, seed: int, threads: int
    ) -> list[Finding]:
        prepared = PreparedBackground.of(background, sequences, banded=self.without != "gc-bands")
        if self.without == "real-background":
            prepared = replace(prepared, real=None)
        sample, widths = sequences.sample(SEARCHED_BASES, seed), parse_widths(self.width)
        scorer_of = partial(EvidenceScorer.of, prepared=prepared, copies=self.without == "copy-masking", widths=widths)
        with ThreadPoolExecutor(threads) as executor:
            scorer = scorer_of(sample, summits=self._summits(sequences) if sample is sequences else None)
            candidates = Candidates(scorer, executor, [self.without])
            masked = replace(sample, codes=scorer.weighted.codes[MARGIN:-MARGIN])
            first_fits = candidates.from_tfem(masked, background, seed)
            taken = list(_take_best(candidates, first_fits, max(motifs, FEWEST_TAKEN)))
            if sample is not sequences:
                taken = list(_refit(taken, scorer_of(sequences)))
            described = (_describe(fit, score, sequences, scorer.prior) for score, fit in taken)
            if not (findings := [finding for finding in described if finding]):
                return []
            trial = Trial.of(sequences, background, prepared.real, seed)
            held_out = zip(findings, executor.map(trial.held_out, findings), strict=True)
            tried = [(trial.confirmed(finding, scores), scores) for finding, scores in held_out]
            tried.sort(key=lambda pair: self._standing(pair[0], pair[1], trial), reverse=True)
            # Only the first is refitted. A later one, asked to predict the whole input, would drift toward the first.
            if self.without != "refitting":
                tried[0] = discriminating(*tried[0], trial, scorer.prior.composition, widths, executor)
        return [trial.reported(finding, scores) for finding, scores in tried[:motifs]]

    def _summits(self, sequences: SequenceSet) -> Ints | None:
        helps = len(sequences) < FEW_PEAKS and np.median(sequences.lengths) <= LONGEST_PEAK
        return self.peaks.summits if self.peaks and helps and self.without != "summits" else None

    def _standing(self, finding: Finding, scores: WindowScores, trial: Trial) -> tuple[bool, float]:
        if self.without == "ranking":
            return True, finding.motif.score or 0
        return finding.is_significant, merit(finding, scores, trial, self.peaks)


def _take_best(candidates: Candidates, fits: list[MotifFit], count: int) -> Iterator[tuple[float, MotifFit]]:
    """A significant motif may have crowded others out of the enumeration, so that is then done again.

    A pattern that has been `tried` is passed over, unless the candidates have run out.
    """
    taken: list[MotifFit] = []
    tried: set[str] = set()
    fresh = True
    while len(taken) < count:
        if fresh:
            patterns = {pattern: name for pattern, name in candidates.patterns().items() if pattern not in tried}
            fits = candidates.with_palindromes(fits + candidates.from_patterns(patterns))
        fits = [fit for fit in fits if fit.expected_sites >= 2 and not any(_alike(fit, other) for other in taken)]
        if not (best := candidates.scorer.best(fits)):
            if fresh and not tried:
                return
            fresh, tried = True, set()
            continue
        yield best
        tried.update(patterns)
        taken.append(best[1])
        if len(taken) < count:
            rest = [fit for fit in candidates.distinct(fits) if fit is not best[1]]
            candidates = replace(candidates, scorer=_without_sites(candidates.scorer, best[1]))
            fits = candidates.refined((fit.model for fit in rest), 0)
            fresh = evalue(best[1], best[0]) < SIGNIFICANT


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


def _describe(fit: MotifFit, score: float, sequences: SequenceSet, prior: ColumnPrior) -> Finding | None:
    """The sites and their counts. A palindrome's counts are the mean of both strands'."""
    model, chosen = fit.model, _sites(fit)
    if not len(chosen):
        return None
    reverse = (fit.sites.chances[chosen, 1] > fit.sites.chances[chosen, 0]) & (not model.palindrome)
    kept = without_faint_ends(model.matrix, prior.composition, prior.widths[0])
    first, last = kept.start, kept.stop
    starts = fit.sites.starts[chosen] - MARGIN + np.where(reverse, len(model.matrix) - last, first)
    counts = count_sites(sequences.codes, starts, last - first, reverse)
    places = sequences.locate(starts)
    details = {"seeded_by": model.origin, "palindrome": model.palindrome, "sequences": len(np.unique(places[0]))}
    matrix = symmetrised(counts) if model.palindrome else counts
    return Finding(Motif(matrix, score=score, evalue=evalue(fit, score), details=details), *places, reverse)
