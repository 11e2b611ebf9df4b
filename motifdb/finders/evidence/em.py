"""Fitting a motif by variational EM, with its width and symmetry free to change."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from motifdb.dna.arrays import Floats
from motifdb.finders.evidence.column_prior import ColumnPrior
from motifdb.finders.evidence.null_model import WeightedSequences
from motifdb.finders.evidence.sites import SitePosterior, expected_counts, weigh_sites

SHARE_PRIOR = (1.0, 1.0, 0.5, 0.25)
"""The Dirichlet weights of the shares of units that hold 0, 1, 2 and 3 sites."""

LOOSE_STEPS, LOOSE_PSEUDOCOUNT = 3, 2.0
FLANK = 10
SETTLED = 0.1
"""A fit stops once a round changes its penalised ratio by less than this."""

LEAST_WEIGHT, FULL_WEIGHT_UNITS = 0.7, 4
"""See `MotifFit.complexity_weight`."""


@dataclass(frozen=True, eq=False)
class MotifModel:
    """A matrix of probabilities, and the shares of units with 0, 1, 2 and 3 sites. `origin` names its seed's source."""

    matrix: Floats
    shares: Floats
    palindrome: bool = False
    origin: str = ""

    @classmethod
    def start(cls, matrix: Floats, origin: str = "") -> Self:
        """A third of the units are taken to hold sites."""
        weights = np.array(SHARE_PRIOR)
        weights[0] = 2 * weights[1:].sum()
        return cls(matrix, weights / weights.sum(), origin=origin)


@dataclass(frozen=True, eq=False)
class MotifFit:
    """A model's sites in some sequences. `complexity` is the Occam penalty for having fitted it to them.

    `improved` is the model that these sites suggest.
    """

    model: MotifModel
    sites: SitePosterior
    complexity: float
    improved: MotifModel

    @classmethod
    def of(cls, model: MotifModel, weighted: WeightedSequences, prior: ColumnPrior) -> Self:
        sites = weigh_sites(weighted, model.matrix, model.shares)
        counts, _ = expected_counts(weighted, sites, len(model.matrix))
        column_evidence, matrix = prior.posterior(counts, model.palindrome)
        joint = sites.ratios * model.shares
        units = (joint / joint.sum(axis=1, keepdims=True)).sum(axis=0)
        alphas = np.array(SHARE_PRIOR)
        complexity = float((counts * np.log(model.matrix)).sum() - column_evidence)
        complexity += float(units @ np.log(model.shares)) - _log_beta(units + alphas) + _log_beta(alphas)
        shares = (units + alphas) / (units + alphas).sum()
        return cls(model, sites, complexity, replace(model, matrix=matrix, shares=shares))

    @cached_property
    def log_ratio(self) -> float:
        """The log likelihood ratio. Less the complexity, it is a lower bound on the log Bayes factor."""
        return float(np.log(self.sites.ratios @ self.model.shares).sum())

    @property
    def complexity_weight(self) -> float:
        """The part of the complexity that counts, chosen so that chance favours neither simple nor complex motifs.

        On random sets the log ratio of the best motifs grows at about 0.7 of their complexity. With only a few
        sequences it grows faster, as a few windows can always be made to agree in some more columns.
        """
        return LEAST_WEIGHT + (1 - LEAST_WEIGHT) * min(FULL_WEIGHT_UNITS / len(self.sites.ratios), 1)

    @property
    def penalised_ratio(self) -> float:
        return self.log_ratio - self.complexity_weight * self.complexity

    @cached_property
    def expected_sites(self) -> float:
        return float(self.sites.chances.sum())


def refine(start: MotifModel | MotifFit, weighted: WeightedSequences, prior: ColumnPrior, rounds: int) -> MotifFit:
    """The best fit met in some rounds, each of which reshapes the motif and then takes a step of EM.

    A fit to start from must be one to the same sequences.
    """
    if isinstance(start, MotifModel):
        start = MotifFit.of(MotifFit.of(start, weighted, prior).improved, weighted, prior)
    best = fit = start
    for _ in range(rounds):
        fit = MotifFit.of(MotifFit.of(_reshaped(fit, weighted, prior), weighted, prior).improved, weighted, prior)
        gain = fit.penalised_ratio - best.penalised_ratio
        best = fit if gain > 0 else best
        if abs(gain) < SETTLED:
            break
    return best


def loosened(model: MotifModel, weighted: WeightedSequences, composition: Floats) -> MotifModel:
    """A few steps of plain EM. The prior's liking for sharp columns would keep a seed from admitting variants."""
    for _ in range(LOOSE_STEPS):
        counts = expected_counts(weighted, weigh_sites(weighted, model.matrix, model.shares), len(model.matrix))[0]
        counts += LOOSE_PSEUDOCOUNT * composition
        model = replace(model, matrix=counts / counts.sum(axis=1, keepdims=True))
    return model


def as_palindrome(fit: MotifFit, weighted: WeightedSequences, prior: ColumnPrior) -> MotifModel:
    """The likeliest palindrome that the sites and their flanks suggest.

    It is sought about the centre at which the counts are most like their own mirror image.
    """
    width = len(fit.model.matrix)
    counts, costs = expected_counts(weighted, fit.sites, width, FLANK)
    excess = counts - counts.sum(axis=1, keepdims=True) * prior.composition
    mirrored = sum(np.convolve(excess[:, base], excess[:, 3 - base]) for base in range(4))
    likeness = np.asarray(mirrored)[len(counts) - 1 - width : len(counts) + width]
    # Cutting the frame moves its centre. What is left must have room for an allowed width, odd or even as it is.
    rooms = [range(least, len(counts) + 1, 2) for least in prior.widths[:2]]
    cuts = (np.argsort(-likeness, kind="stable") - width).tolist()
    cut = next(cut for cut in cuts if any(len(counts) - abs(cut) in room for room in rooms))
    frame, weight = slice(cut, None) if cut >= 0 else slice(cut), fit.complexity_weight
    _, first, last = prior.best_span(counts[frame] / weight, costs[frame] / weight, True)
    return replace(fit.improved, matrix=prior.posterior(counts[frame][first:last], True)[1], palindrome=True)


def _reshaped(fit: MotifFit, weighted: WeightedSequences, prior: ColumnPrior) -> MotifModel:
    model = fit.improved
    counts, costs = expected_counts(weighted, fit.sites, len(model.matrix), FLANK)
    _, first, last = prior.best_span(counts / fit.complexity_weight, costs / fit.complexity_weight, model.palindrome)
    return replace(model, matrix=prior.posterior(counts[first:last], model.palindrome)[1])


def _log_beta(weights: Floats) -> float:
    return sum(map(math.lgamma, weights.tolist())) - math.lgamma(weights.sum())
