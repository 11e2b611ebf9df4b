"""The finder, from options and sequences to findings.

The paper reports one motif of one width. The rest is ours: repeats are masked first, each motif is masked before the
next is sought, and the same search on random sets gives a p-value.
"""

from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, Self

import numpy as np

from motifdb.dna.alphabet import OTHER
from motifdb.dna.arrays import Codes, Floats, Ints
from motifdb.dna.background import Background, MarkovModel, markov_model, supported_order
from motifdb.dna.motif import Motif
from motifdb.dna.repeats import mask_copies, mask_internal_repeats, mask_windows
from motifdb.dna.sequences import SequenceSet
from motifdb.errors import UsageError
from motifdb.finders.context import InputPlacer, LoadedOptions, OptionLookup
from motifdb.finders.finding import Finding
from motifdb.finders.options import parse_widths, spell_widths
from motifdb.finders.priority.classifiers import OTHER_CLASS, Classifiers, built_in
from motifdb.finders.priority.model import PSEUDOCOUNT, JointPosterior
from motifdb.finders.priority.options import HIGHEST_ORDER, PRIORS, PriorityOptions
from motifdb.finders.priority.priors import (
    BaseScores,
    ClassPrior,
    DiscriminativePrior,
    LocationPrior,
    ScorePrior,
    UniformPrior,
    WindowOdds,
)
from motifdb.finders.priority.search import RestartPlan, SampledMotif
from motifdb.finders.priority.user_priors import PriorTrack, read_prior
from motifdb.finders.protocol import Finder

EXPECTED_PSEUDOCOUNT = 3.0
"""The Dirichlet prior on gamma for the class that the user expects. The others have 1 (section 3.1)."""

REPEAT_LENGTH = 20
COPY_LENGTH = 31
"""The shortest stretches that count as a repeat within a sequence, and as a copy of another sequence."""

TRACE_POINTS = 1000
"""A longer trace is thinned to at most this many scores."""

LEAST_SURPLUS = 5
"""Sets are cut from real background only if it is this many times the input. Otherwise they would be much alike."""


@dataclass(frozen=True)
class Priority(PriorityOptions, Finder):
    """The finder. Its fields are the options, which options.py describes."""

    def __post_init__(self) -> None:
        super().__post_init__()
        self._named_class()

    @classmethod
    def load_options(cls, name: str, given: Mapping[str, Any], lookup: OptionLookup) -> LoadedOptions:
        if (prior := given.get("prior", cls.prior)) in PRIORS:
            return LoadedOptions(name, given)
        if source := lookup.file(prior):
            return LoadedOptions(name, {**given, "prior": read_prior(source)}, {"prior": Path(prior).name}, [source])
        stored, weights = lookup.trained_prior(prior, f"file, stored class prior, or one of {', '.join(PRIORS)}")
        return LoadedOptions(name, {**given, "prior": Classifiers.from_rows(weights)}, {"prior": stored})

    def for_input(self, placer: InputPlacer) -> Self:
        return replace(self, prior=self.prior.placed(placer)) if isinstance(self.prior, PriorTrack) else self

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
        plan = RestartPlan(model, self.restarts, word_starts, self.iterations, self._refine_under())
        posteriors = self._posteriors(sequences, prior, model)

        def random_score(index: int) -> float:
            like = random_set(sequences, background, model, np.random.default_rng([seed, 1, index]))
            return plan.best_motif(self._posteriors(like, prior, model), [seed, 2, index]).score

        found: list[SampledMotif] = []
        with ThreadPoolExecutor(threads) as pool:
            while len(found) < motifs and any(posterior.open_starts.any() for posterior in posteriors):
                sampled = plan.best_motif(posteriors, [seed, 0, len(found)], pool.map)
                if not len(sampled.starts):
                    break
                found.append(sampled)
                codes = _without_motif(sampled)
                posteriors = [posterior.masked(codes) for posterior in posteriors]
            random_scores = list(pool.map(random_score, range(self.random_sets if found else 0)))
        found.sort(key=lambda sampled: -sampled.score)
        return list(map(partial(_describe, classes=self._classes(), random_scores=random_scores), found))

    def _posteriors(self, sequences: SequenceSet, prior: LocationPrior, model: MarkovModel) -> list[JointPosterior]:
        """One for each width that the sequences have room for, with their repeats masked."""
        codes = mask_copies(mask_internal_repeats(sequences, REPEAT_LENGTH), COPY_LENGTH, keep=1)
        expected = [tf_class == self._named_class() for tf_class in self._classes()] or [False]
        pseudocounts = np.where(expected, EXPECTED_PSEUDOCOUNT, 1.0)
        return [
            JointPosterior.of(replace(sequences, codes=codes), width, prior.odds(codes, width), model, pseudocounts)
            for width in parse_widths(self.width)
            if sequences.windows(width)
        ]

    def _refine_under(self) -> list[int] | None:
        """For each class, the one under whose prior its motifs are refined. None if there is no refinement.

        A class prior would lift any motif of its favourite words, so it counts only for a class that the user named.
        """
        classes, named = self._classes(), self._named_class()
        rows = [classes.index(tf_class if tf_class == named else OTHER_CLASS) for tf_class in classes]
        return (rows or [0]) if self.refine else None

    def _order(self, background: Background) -> int:
        """The order of the background phi_0, which the paper leaves open."""
        return supported_order(background, HIGHEST_ORDER) if self.order is None else self.order

    def _prior(self, background: Background) -> LocationPrior:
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
        """The classes that the sampler chooses among. There are none without a class prior.

        A single class leaves no choice, which fixes c as section 3.2 does.
        """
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


def _describe(sampled: SampledMotif, classes: Sequence[str], random_scores: Sequence[float]) -> Finding:
    """The motif, on the strand that is richer in A, with the commonest class in c and its share, as in Table 1."""
    starts, reverse = sampled.starts, sampled.reverse
    counts = sampled.posterior.counts(starts, reverse)
    if counts[:, 3].sum() > counts[:, 0].sum():
        counts, reverse = counts[::-1, ::-1], ~reverse
    step = -(-len(sampled.trace) // TRACE_POINTS)
    details: dict[str, Any] = {"trace": sampled.trace[step - 1 :: step].round(2).tolist(), "trace_step": step}
    tf_class = None
    if classes:
        shares = sampled.class_shares
        tf_class = classes[int(shares.argmax())]
        details |= {
            "class_share": float(shares.max()),
            "class_shares": dict(zip(classes, shares.tolist(), strict=True)),
        }
    if random_scores:
        details |= {
            "pvalue": pvalue(sampled.score, random_scores),
            "random_scores": np.round(random_scores, 2).tolist(),
        }
    motif = Motif(counts, score=sampled.score, tf_class=tf_class, details=details)
    return Finding(motif, *sampled.posterior.sequences.locate(starts), reverse)


def _without_motif(sampled: SampledMotif) -> Codes:
    """Mask the sites, and since a sequence may hold several, each window that fits as well as their median."""
    codes, starts = sampled.posterior.sequences.codes, sampled.starts
    matrix = np.log(sampled.posterior.counts(starts, sampled.reverse) + PSEUDOCOUNT)
    fits = np.maximum(_window_scores(codes, matrix), _window_scores(codes, matrix[::-1, ::-1]))
    return mask_windows(codes, np.r_[starts, np.flatnonzero(fits >= np.median(fits[starts]))], len(matrix))


def _window_scores(codes: Codes, matrix: Floats) -> Floats:
    """The sum of each window's entries in the matrix, or minus infinity where it holds OTHER."""
    windows = len(codes) - len(matrix) + 1
    scores = np.zeros(windows)
    for column, row in enumerate(matrix):
        scores += np.r_[row, -np.inf][codes[column : column + windows]]
    return scores


def random_set(like: SequenceSet, background: Background, model: MarkovModel, rng: np.random.Generator) -> SequenceSet:
    """Sequences with the lengths and masked positions of `like`: stretches of the background, or else of the model."""
    pool = background.codes[background.codes != OTHER] if isinstance(background, SequenceSet) else like.codes[:0]
    if len(pool) < LEAST_SURPLUS * len(like.codes):
        return model.draw_like(like, rng)
    bases = pool[_disjoint_stretches(np.diff(like.offsets), len(pool), rng)]
    return replace(like, codes=np.where(like.codes == OTHER, like.codes, bases))


def _disjoint_stretches(lengths: Ints, room: int, rng: np.random.Generator) -> Ints:
    """The positions of stretches of these lengths, placed at random below `room`, one stretch after another."""
    slack = rng.integers(room - lengths.sum() + 1, size=len(lengths))
    order = np.argsort(slack, kind="stable")
    slack[order] += np.cumsum(lengths[order]) - lengths[order]
    positions: Ints = np.repeat(slack - np.cumsum(lengths) + lengths, lengths) + np.arange(lengths.sum())
    return positions


def pvalue(score: float, random_scores: Sequence[float]) -> float:
    """The chance that one more random set scores as high, if scores are normal with unknown mean and spread."""
    from scipy.special import stdtr

    sets = len(random_scores)
    spread = max(float(np.std(random_scores, ddof=1)) * (1 + 1 / sets) ** 0.5, 1e-6)
    return float(stdtr(sets - 1, (np.mean(random_scores) - score) / spread))
