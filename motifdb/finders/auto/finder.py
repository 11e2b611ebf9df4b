"""The finder: take the best candidate, mask its sites, refit the rest, and repeat; then put them in order.

If none is significant, the score says little about which is real. The factor's motif is often some way down the list,
or beaten by a version of itself with chance flanks. So a wider search is then made, and all its fits are ranked.
"""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from typing import Any, ClassVar, Self

import numpy as np

from motifdb.dna.arrays import Ints
from motifdb.dna.background import Background
from motifdb.dna.sequences import SequenceSet
from motifdb.finders.auto.candidates import Candidates
from motifdb.finders.auto.findings import alike, describe, first_versions, likeliest_sites
from motifdb.finders.auto.options import AutoOptions
from motifdb.finders.auto.ranking import merit
from motifdb.finders.context import InputFacts, PeakFacts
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
from motifdb.finders.protocol import Finder
from motifdb.options import require_choice
from motifdb.significance import SIGNIFICANT

PARTS = (
    *("words", "dyads", "tfem", "palindromes", "repeated-sites", "gc-bands", "copy-masking", "real-background"),
    *("summits", "wider-search", "ranking", "refitting"),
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

MASKED_CHANCE = 0.1
"""Once a motif is taken, every window with this chance of being one of its sites is masked."""


@dataclass(frozen=True)
class Auto(AutoOptions, Finder):
    """`peaks` tells of the input. `without` switches off one of the method's PARTS, to measure what that adds."""

    gives_evalues: ClassVar[bool] = True
    peaks: PeakFacts | None = None
    without: str = ""

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.without:
            require_choice("`without`", self.without, PARTS)

    def for_input(self, facts: InputFacts) -> Self:
        return replace(self, peaks=facts.peaks())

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
            if not (findings := _described(taken, sequences, scorer.prior)):
                return []
            trial = Trial.of(sequences, background, prepared.real, seed)
            tried = _tried(findings, trial, executor)
            ranked: Iterable[Finding]
            if sample is sequences and not any(f.is_significant for f in tried) and self.without != "wider-search":
                fits = candidates.long_shots()
                scored = zip(executor.map(scorer.score, fits), fits, strict=True)
                tried |= _tried(_described(scored, sequences, scorer.prior), trial, executor)
                ranked = first_versions(self._ranked(tried, trial), sequences)
            else:
                ranked = self._ranked(tried, trial)
            best = [(finding, tried[finding]) for finding in islice(ranked, motifs)]
            # Only the first is refitted. A later one, asked to predict the whole input, would drift toward the first.
            if self.without != "refitting":
                best[0] = discriminating(*best[0], trial, scorer.prior.composition, widths, executor)
        return [trial.reported(finding, scores) for finding, scores in best]

    def _summits(self, sequences: SequenceSet) -> Ints | None:
        helps = len(sequences) < FEW_PEAKS and np.median(sequences.lengths) <= LONGEST_PEAK
        return self.peaks.summits if self.peaks and helps and self.without != "summits" else None

    def _ranked(self, tried: dict[Finding, WindowScores], trial: Trial) -> Iterable[Finding]:
        if self.without == "ranking":
            return sorted(tried, key=lambda f: f.motif.score or 0, reverse=True)

        def standing(finding: Finding) -> tuple[bool, float]:
            return trial.beyond_ordinary(finding).is_significant, merit(finding, tried[finding], trial, self.peaks)

        return sorted(tried, key=standing, reverse=True)


def _described(scored: Iterable[tuple[float, MotifFit]], sequences: SequenceSet, prior: ColumnPrior) -> list[Finding]:
    return [finding for score, fit in scored if (finding := describe(fit, score, sequences, prior))]


def _tried(findings: list[Finding], trial: Trial, executor: Executor) -> dict[Finding, WindowScores]:
    """Each finding, with the E-value that the trial confirms, and its held-out scores."""
    held_out = zip(findings, executor.map(trial.held_out, findings), strict=True)
    return {trial.confirmed(finding, scores): scores for finding, scores in held_out}


def _take_best(candidates: Candidates, fits: list[MotifFit], count: int) -> Iterator[tuple[float, MotifFit]]:
    """A significant motif may have crowded others out of the enumeration, so that is then done again.

    A pattern that has been `tried` is passed over, unless the candidates have run out.
    """
    taken: list[MotifFit] = []
    tried: set[str] = set()
    fresh = True
    while len(taken) < count:
        if fresh:
            leading = candidates.patterns(candidates.seeds)
            patterns = {pattern: name for pattern, name in leading.items() if pattern not in tried}
            fits = candidates.with_palindromes(fits + candidates.from_patterns(patterns))
        fits = [fit for fit in fits if fit.expected_sites >= 2]
        fits = [fit for fit in fits if not any(alike(fit.model.matrix, other.model.matrix) for other in taken)]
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


def _without_sites(scorer: EvidenceScorer, fit: MotifFit) -> EvidenceScorer:
    likely = np.union1d(likeliest_sites(fit), np.flatnonzero(fit.sites.chances.sum(axis=1) > MASKED_CHANCE))
    return replace(scorer, weighted=scorer.weighted.masked(fit.sites.starts[likely], len(fit.model.matrix)))
