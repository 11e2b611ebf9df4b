"""The finder: its options, and one search for each motif and each random set."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from motifdb.dna.background import Background, MarkovModel, markov_model, supported_order
from motifdb.dna.repeats import mask_copies, mask_internal_repeats
from motifdb.dna.sequences import SequenceSet
from motifdb.errors import UsageError
from motifdb.finders.options import parse_widths, spell_widths
from motifdb.finders.priority.classifiers import OTHER_CLASS, Classifiers, built_in
from motifdb.finders.priority.findings import describe, without_motif
from motifdb.finders.priority.options import HIGHEST_ORDER, PriorityOptions
from motifdb.finders.priority.priors import (
    BaseScores,
    ClassPrior,
    DiscriminativePrior,
    Prior,
    ScorePrior,
    UniformPrior,
    WindowOdds,
)
from motifdb.finders.priority.random_sets import random_set
from motifdb.finders.priority.sampler import Posterior
from motifdb.finders.priority.search import Peak, Search
from motifdb.finders.protocol import Finding

EXPECTED_PSEUDOCOUNT = 3.0

REPEAT_LENGTH = 20
COPY_LENGTH = 31
"""The shortest stretches that count as a repeat within a sequence, and as a copy of another sequence."""


@dataclass(frozen=True)
class Priority(PriorityOptions):
    def __post_init__(self) -> None:
        super().__post_init__()
        self._named_class()

    def used(self, background: Callable[[], Background]) -> dict[str, Any]:
        return super().used(background) | {
            "width": spell_widths(parse_widths(self.width)),
            "order": self._order(background()) if self.order is None else int(self.order),
            "single_class" if self.single_class else "expected_class": self._named_class(),
        }

    def find(
        self, sequences: SequenceSet, background: Background, *, motifs: int, seed: int, threads: int
    ) -> list[Finding]:
        """Up to `motifs` motifs, best first. Each is sought with the sites of those before it masked."""
        model, prior = markov_model(background, self._order(background)), self._prior(background)
        word_starts = self.restarts if self.start_from == "words" else 0
        search = Search(model, self.restarts, word_starts, self.iterations, self._refine_under())
        posteriors = self._posteriors(sequences, prior, model)

        def random_score(index: int) -> float:
            like = random_set(sequences, background, model, np.random.default_rng([seed, 1, index]))
            return search.best(self._posteriors(like, prior, model), [seed, 2, index]).score

        peaks: list[Peak] = []
        with ThreadPoolExecutor(threads) as pool:
            while len(peaks) < motifs and any(posterior.open_starts.any() for posterior in posteriors):
                peak = search.best(posteriors, [seed, 0, len(peaks)], pool.map)
                if not len(peak.starts):
                    break
                peaks.append(peak)
                codes = without_motif(peak)
                posteriors = [posterior.masked(codes) for posterior in posteriors]
            random_scores = list(pool.map(random_score, range(self.random_sets if peaks else 0)))
        peaks.sort(key=lambda peak: -peak.score)
        return list(map(partial(describe, classes=self._classes(), random_scores=random_scores), peaks))

    def _posteriors(self, sequences: SequenceSet, prior: Prior, model: MarkovModel) -> list[Posterior]:
        """One for each width that the sequences have room for, with their repeats masked."""
        codes = mask_copies(mask_internal_repeats(sequences, REPEAT_LENGTH), COPY_LENGTH, keep=1)
        expected = [tf_class == self._named_class() for tf_class in self._classes()] or [False]
        pseudocounts = np.where(expected, EXPECTED_PSEUDOCOUNT, 1.0)
        return [
            Posterior.of(replace(sequences, codes=codes), width, prior.odds(codes, width), model, pseudocounts)
            for width in parse_widths(self.width)
            if sequences.windows(width)
        ]

    def _refine_under(self) -> list[int] | None:
        """A class prior would lift any motif of its favourite words, so it counts only for a class the user named."""
        classes, named = self._classes(), self._named_class()
        rows = [classes.index(tf_class if tf_class == named else OTHER_CLASS) for tf_class in classes]
        return (rows or [0]) if self.refine else None

    def _order(self, background: Background) -> int:
        return supported_order(background, HIGHEST_ORDER) if self.order is None else self.order

    def _prior(self, background: Background) -> Prior:
        if classifiers := self._classifiers():
            return ClassPrior(classifiers, self._classes(), self.dilution)
        if isinstance(self.prior, BaseScores):
            return ScorePrior(self.prior, self.dilution)
        if isinstance(self.prior, WindowOdds):
            return self.prior
        return UniformPrior() if self.prior == "uniform" else DiscriminativePrior(background)

    def _classifiers(self) -> Classifiers | None:
        if isinstance(self.prior, Classifiers):
            return self.prior
        return built_in() if self.prior == "class" else None

    def _known_classes(self) -> tuple[str, ...]:
        classifiers = self._classifiers()
        return (*classifiers.classes, OTHER_CLASS) if classifiers else ()

    def _classes(self) -> tuple[str, ...]:
        """The classes that the sampler chooses among. There are none without a class prior."""
        named = self._named_class()
        return (named,) if named and self.single_class else self._known_classes()

    def _named_class(self) -> str | None:
        """The expected or single class, as the prior spells it."""
        given = self.expected_class if self.single_class is None else self.single_class
        if given is None:
            return None
        if not (known := self._known_classes()):
            raise UsageError("--expected-class and --single-class need a class prior.")
        for tf_class in known:
            if tf_class.casefold() == given.casefold():
                return tf_class
        raise UsageError(f"the prior has no class '{given}'; choose {', '.join(known[:-1])} or {known[-1]}.")
