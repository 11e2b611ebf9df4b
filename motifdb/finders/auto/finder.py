"""The finder: take the best candidate, mask its sites, refit the rest, and repeat; then put them in order.

If none is significant, the score says little about which is real. The factor's motif is often some way down the list,
or beaten by a version of itself with chance flanks. So a wider search is then made, and all its fits are ranked.
"""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any, ClassVar

import numpy as np

from motifdb.dna.arrays import Codes
from motifdb.dna.background import Background
from motifdb.dna.sequences import SequenceSet
from motifdb.finders.auto.candidates import Candidates
from motifdb.finders.auto.findings import alike, describe, first_versions, likeliest_sites
from motifdb.finders.auto.options import AutoOptions
from motifdb.finders.auto.ranking import merit
from motifdb.finders.evidence.background import PreparedBackground
from motifdb.finders.evidence.column_prior import ColumnPrior
from motifdb.finders.evidence.em import MotifFit, refine
from motifdb.finders.evidence.scorer import EvidenceScorer, evalue
from motifdb.finders.finding import Finding
from motifdb.finders.options import parse_widths, spell_widths
from motifdb.finders.prediction.discriminative import discriminating
from motifdb.finders.prediction.sites import SiteChoice
from motifdb.finders.prediction.trial import Trial
from motifdb.finders.prediction.windows import WindowScores
from motifdb.finders.protocol import Finder
from motifdb.significance import SIGNIFICANT

FEWEST_TAKEN = 8
"""At least this many motifs are taken and ranked, so that asking for fewer does not change the first."""

SEARCHED_BASES = 300_000
"""A larger input is searched in a sample of this size."""

MASKED_CHANCE = 0.1
"""Once a motif is taken, every window with this chance of being one of its sites is masked. Otherwise its weaker
sites come back as a second motif."""


@dataclass(frozen=True)
class Auto(AutoOptions, Finder):
    gives_evalues: ClassVar[bool] = True

    def used(self, background: Callable[[], Background]) -> dict[str, Any]:
        return {"width": spell_widths(parse_widths(self.width))}

    def find(
        self, sequences: SequenceSet, background: Background, *, motifs: int, seed: int, threads: int
    ) -> list[Finding]:
        prepared = PreparedBackground.of(background, sequences)
        sample, widths = sequences.sample(SEARCHED_BASES, seed), parse_widths(self.width)
        with ThreadPoolExecutor(threads) as executor:
            scorer = EvidenceScorer.of(sample, prepared, widths)
            candidates = Candidates(scorer, executor)
            masked = replace(sample, codes=scorer.searched)
            first_fits = candidates.from_tfem(masked, background, seed)
            taken = list(_take_best(candidates, first_fits, max(motifs, FEWEST_TAKEN)))
            searched = scorer.searched
            if sample is not sequences:
                taken, searched = _refit(taken, EvidenceScorer.of(sequences, prepared, widths))
            if not (findings := _described(taken, sequences, scorer.prior)):
                return []
            trial = Trial.of(sequences, background, prepared.real, seed)
            tried = _tried(findings, trial, executor)
            ranked: Iterable[Finding]
            if sample is sequences and not any(f.is_significant for f in tried):
                fits = candidates.long_shots()
                scored = zip(executor.map(scorer.score, fits), fits, strict=True)
                tried |= _tried(_described(scored, sequences, scorer.prior), trial, executor)
                ranked = first_versions(_ranked(tried, trial), sequences)
            else:
                ranked = _ranked(tried, trial)
            best = [(finding, tried[finding]) for finding in islice(ranked, motifs)]
            # Only the first is refitted. A later one, asked to predict the whole input, would drift toward the first.
            best[0] = discriminating(*best[0], trial, scorer.prior.composition, widths, executor)
            matches = [SiteChoice(trial.reported(*each), trial, searched, scorer.prior.composition) for each in best]
            return list(executor.map(SiteChoice.as_sites, matches))


def _ranked(tried: dict[Finding, WindowScores], trial: Trial) -> Iterable[Finding]:
    def standing(finding: Finding) -> tuple[bool, float]:
        return trial.beyond_ordinary(finding).is_significant, merit(finding, tried[finding], trial)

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
        if not fits:
            if fresh and not tried:
                return
            fresh, tried = True, set()
            continue
        best = max(fits, key=lambda fit: fit.penalised_ratio)
        score = candidates.scorer.score(best)
        yield score, best
        tried.update(patterns)
        taken.append(best)
        if len(taken) < count:
            rest = [fit for fit in candidates.distinct(fits) if fit is not best]
            candidates = replace(candidates, scorer=_without_sites(candidates.scorer, best))
            fits = candidates.refined((fit.model for fit in rest), 0)
            fresh = evalue(best, score) < SIGNIFICANT


def _refit(taken: list[tuple[float, MotifFit]], scorer: EvidenceScorer) -> tuple[list[tuple[float, MotifFit]], Codes]:
    """What a sample gave, fitted to the whole input, and that input with its copies masked."""
    refitted, searched = [], scorer.searched.copy()
    for _, sampled in taken:
        fit = refine(sampled.improved, scorer.weighted, scorer.prior, rounds=1)
        refitted.append((scorer.score(fit), fit))
        scorer = _without_sites(scorer, fit, reuse=True)
    return refitted, searched


def _without_sites(scorer: EvidenceScorer, fit: MotifFit, *, reuse: bool = False) -> EvidenceScorer:
    likely = np.union1d(likeliest_sites(fit), np.flatnonzero(fit.sites.chances.sum(axis=1) > MASKED_CHANCE))
    weighted = scorer.weighted.masked(fit.sites.starts[likely], len(fit.model.matrix), reuse=reuse)
    return replace(scorer, weighted=weighted)
