"""The candidates: where they come from, and how they are refined and thinned."""

from collections.abc import Collection, Iterable
from concurrent.futures import Executor
from dataclasses import dataclass
from itertools import chain

import numpy as np

from motifdb.dna.alphabet import allowed_bases
from motifdb.dna.arrays import Floats
from motifdb.dna.background import Background
from motifdb.dna.sequences import SequenceSet
from motifdb.finders.auto.seeds import DYADS, LONG_DYADS, WORDS, best_patterns
from motifdb.finders.evidence.column_prior import MAX_WIDTH, MIN_WIDTH
from motifdb.finders.evidence.em import MotifFit, MotifModel, as_palindrome, loosened, refine
from motifdb.finders.evidence.scorer import EvidenceScorer
from motifdb.finders.priority.finder import Priority
from motifdb.finders.prism import Prism
from motifdb.finders.protocol import Finder
from motifdb.finders.tfem.finder import Tfem

ENUMERATED = (("words", WORDS), ("dyads", DYADS), ("dyads", LONG_DYADS))
TRIED = 25
"""The shapes of each enumeration, and how many of its best patterns are tried."""

SEARCHES: dict[str, tuple[Finder, int]] = {
    "tfem": (Tfem(starts=30, windows=1500), 2),
    "prism": (Prism(), 4),
    "priority": (Priority(prior="discriminative", restarts=4, iterations=50, random_sets=0), 2),
}
"""The other finders, on small budgets, and how many motifs each is asked for."""

SHARP, LOOSE = 0.96, 0.7
KEPT = 12
ROUNDS = 6
SAME_SITES = 0.7
"""Fits are the same when the cosine between their sites, laid along the sequences, exceeds this."""


@dataclass(frozen=True)
class Candidates:
    """Makes fits to the scorer's sequences. `without` names the parts of the method that are switched off."""

    scorer: EvidenceScorer
    threads: Executor
    without: Collection[str]

    def enumerated(self) -> list[MotifFit]:
        """The best words and dyads, from a sharp and from a loose start. After a round, the best of each go on."""
        weighted, composition = self.scorer.weighted, self.scorer.prior.composition
        chosen = [(name, shapes) for name, shapes in ENUMERATED if name not in self.without]
        seeds = [(pattern, name) for name, shapes in chosen for pattern in best_patterns(weighted, shapes, TRIED)]
        sharp = [self._start(self._matrix(pattern, SHARP), name) for pattern, name in seeds]
        loose = [self._start(self._matrix(f"NNN{pattern}NNN", LOOSE), name) for pattern, name in seeds]
        groups = sharp, self.threads.map(lambda model: loosened(model, weighted, composition), loose)
        return self.refined([fit.improved for group in groups for fit in self.distinct(self.refined(group, 1))], ROUNDS)

    def searched(self, sequences: SequenceSet, background: Background, seed: int) -> list[MotifFit]:
        def search(name: str) -> list[MotifModel]:
            finder, motifs = SEARCHES[name]
            findings = finder.find(sequences, background, motifs=motifs, seed=seed, threads=1)
            matrices = (finding.motif.counts[:MAX_WIDTH] for finding in findings if finding.motif.width >= MIN_WIDTH)
            return [self._start(self.scorer.prior.posterior(counts, False)[1], name) for counts in matrices]

        sources = [name for name in SEARCHES if name not in self.without]
        return self.refined(chain.from_iterable(self.threads.map(search, sources)), ROUNDS)

    def with_palindromes(self, fits: list[MotifFit]) -> list[MotifFit]:
        if "palindromes" in self.without:
            return fits
        weighted, prior = self.scorer.weighted, self.scorer.prior
        return fits + self.refined([as_palindrome(fit, weighted, prior) for fit in self.distinct(fits)], ROUNDS // 2)

    def refined(self, models: Iterable[MotifModel], rounds: int) -> list[MotifFit]:
        return list(
            self.threads.map(lambda model: refine(model, self.scorer.weighted, self.scorer.prior, rounds), models)
        )

    def distinct(self, fits: list[MotifFit]) -> list[MotifFit]:
        """The best few, less any that has the sites of a better one."""
        kept: list[tuple[MotifFit, Floats]] = []
        for fit in sorted(fits, key=lambda fit: -fit.penalised_ratio):
            track = self._track(fit)
            if len(kept) < KEPT and all(track @ other < SAME_SITES for _, other in kept):
                kept.append((fit, track))
        return [fit for fit, _ in kept]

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
        return MotifModel.start(matrix, origin, single="repeated-sites" in self.without)
