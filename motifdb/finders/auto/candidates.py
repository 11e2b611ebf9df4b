"""The candidates: where they come from, and how they are refined and thinned."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any

import numpy as np

from motifdb.dna.alphabet import allowed_bases
from motifdb.dna.arrays import Floats
from motifdb.dna.background import Background
from motifdb.dna.sequences import SequenceSet
from motifdb.finders.auto.seeds import DYADS, LONG_DYADS, WORDS, best_patterns
from motifdb.finders.evidence.em import MotifFit, MotifModel, as_palindrome, loosened, refine
from motifdb.finders.evidence.scorer import EvidenceScorer

ENUMERATED = (("words", WORDS), ("dyads", DYADS), ("dyads", LONG_DYADS))
SEED_BASES, FEWEST_SEEDS, MOST_SEEDS = 400_000, 4, 25
"""Each enumeration gives as many seeds as the input fits into SEED_BASES. In a small input chance words crowd out the
true one, so more must be tried, and trying them is cheap."""

TFEM_BASES = 12_000
"""TFEM searches inputs up to this size. It starts from whole windows, so it finds wide motifs with too few sites to
share a word."""

THREADED_BASES = 100_000
"""A smaller input is fitted on one thread. Its kernels are so brief that threads would mostly wait for one another."""

SHARP, LOOSE = 0.96, 0.7
KEPT = 12
ROUNDS = 6
SAME_SITES = 0.7
"""Fits are the same when the cosine between their sites, laid along the sequences, exceeds this."""

LONG_SHOTS, FAR_BEHIND = 24, 12.0
"""The wider search follows so many seeds, and drops a fit whose penalised ratio is this far under the best."""


@dataclass(frozen=True)
class Candidates:
    """Makes fits to the scorer's sequences."""

    scorer: EvidenceScorer
    threads: Executor

    @property
    def seeds(self) -> int:
        return min(max(SEED_BASES // len(self.scorer.weighted.codes), FEWEST_SEEDS), MOST_SEEDS)

    def patterns(self, count: int) -> dict[str, str]:
        """So many of the most over-represented patterns of each enumeration, with the name of their kind."""
        found = self.threads.map(lambda each: best_patterns(self.scorer.weighted, each[1], count), ENUMERATED)
        return {pattern: name for (name, _), patterns in zip(ENUMERATED, found, strict=True) for pattern in patterns}

    def from_patterns(self, patterns: Mapping[str, str]) -> list[MotifFit]:
        """Fits from a sharp and from a loose start. Many patterns share their sites, so every stage is thinned."""
        sharp, loose = self._first_fits(patterns, len(patterns))
        each = min(self.seeds, KEPT)
        best = sharp[:each] + self.distinct(loose, each)
        return self.refined(self.distinct(self.refined(best, 1)), ROUNDS - 1)

    def long_shots(self) -> list[MotifFit]:
        """The fits of a wider search, with every version of a motif kept: sharp, loose and palindromic."""
        sharp, loose = self._first_fits(self.patterns(MOST_SEEDS), LONG_SHOTS)
        fits = [fit for fit in self.with_palindromes(self.refined(sharp + loose, ROUNDS)) if fit.expected_sites >= 2]
        best = max((fit.penalised_ratio for fit in fits), default=0)
        return [fit for fit in fits if fit.penalised_ratio > best - FAR_BEHIND]

    def from_tfem(self, sequences: SequenceSet, background: Background, seed: int) -> list[MotifFit]:
        if len(sequences.codes) > TFEM_BASES:
            return []
        from motifdb.finders.tfem.finder import Tfem

        findings = Tfem(starts=30, windows=1500).find(sequences, background, motifs=2, seed=seed, threads=1)
        matrices = (self.scorer.prior.posterior(finding.motif.counts, False)[1] for finding in findings)
        return self.refined([self._start(matrix, "tfem") for matrix in matrices], ROUNDS)

    def with_palindromes(self, fits: list[MotifFit]) -> list[MotifFit]:
        weighted, prior = self.scorer.weighted, self.scorer.prior
        plain = [fit for fit in self.distinct(fits)[: self.seeds] if not fit.model.palindrome]
        models = self._map(lambda fit: as_palindrome(fit, weighted, prior), plain)
        return fits + self.refined(models, ROUNDS // 2)

    def refined(self, starts: Iterable[MotifModel | MotifFit], rounds: int) -> list[MotifFit]:
        weighted, prior = self.scorer.weighted, self.scorer.prior
        return list(self._map(lambda start: refine(start, weighted, prior, rounds), starts))

    def distinct(self, fits: list[MotifFit], most: int = KEPT) -> list[MotifFit]:
        """The best few, less any that has the sites of a better one."""
        kept: list[tuple[MotifFit, Floats]] = []
        for fit in sorted(fits, key=lambda fit: -fit.penalised_ratio):
            track = self._track(fit)
            if len(kept) < most and all(track @ other < SAME_SITES for _, other in kept):
                kept.append((fit, track))
        return [fit for fit, _ in kept]

    def _first_fits(self, patterns: Mapping[str, str], most: int) -> tuple[list[MotifFit], list[MotifFit]]:
        """The fits from a sharp start that are best and distinct, and those from a loose start at the same patterns."""
        weighted, composition = self.scorer.weighted, self.scorer.prior.composition
        starts = [self._start(self._matrix(pattern, SHARP), name) for pattern, name in patterns.items()]
        pattern_of = dict(zip(self.refined(starts, 0), patterns, strict=True))
        sharp = self.distinct(list(pattern_of), most)
        starts = [self._start(self._matrix(f"NNN{pattern_of[fit]}NNN", LOOSE), fit.model.origin) for fit in sharp]
        return sharp, self.refined(self._map(lambda model: loosened(model, weighted, composition), starts), 0)

    @property
    def _map(self) -> Callable[..., Iterator[Any]]:
        return self.threads.map if len(self.scorer.weighted.codes) >= THREADED_BASES else map

    def _track(self, fit: MotifFit) -> Floats:
        """Where the sites' centres lie, blurred over some 20 bases, as a vector of length 1."""
        cells = (fit.sites.starts + len(fit.model.matrix) // 2) // 8
        weights = np.bincount(cells, fit.sites.chances.sum(axis=1), len(self.scorer.weighted.codes) // 8)
        track = np.convolve(weights, np.ones(3), "same")
        unit: Floats = track / max(float(np.linalg.norm(track)), 1e-9)
        return unit

    def _matrix(self, pattern: str, sharpness: float) -> Floats:
        allowed, composition = allowed_bases(pattern), self.scorer.prior.composition
        named = sharpness * allowed + (1 - sharpness) * composition
        return np.where(allowed.all(axis=1, keepdims=True), composition, named)

    def _start(self, matrix: Floats, origin: str) -> MotifModel:
        return MotifModel.start(self.scorer.prior.within_widths(matrix), origin)
