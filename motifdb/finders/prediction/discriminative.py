"""Refitting a matrix to tell input from background, while it stays the motif that was found.

The model is a logistic regression on each sequence's occupancy, whose matrix is fitted too:

    logit P(input) = slope x log(1 + occupancy / usual occupancy) + a constant + a term for length
    loss = -log likelihood + NEARNESS x |change in log odds|^2 / 2 + SHARPNESS x (change in information)^2 / 2

Left to itself such a fit blurs the matrix, since a blurred matrix also measures composition. So the information is
held, a sequence with less than the usual occupancy hardly counts, and the sequences are weighted so that both sides
have the same GC content. A term for GC content would not do: it would cancel any bias of the matrix toward GC or AT,
and the matrix, which is used alone, would keep that bias.

The fit is made twice: with room to grow, and then from that result with its faint ends cut and its windows chosen anew.
To be tried, it is made again without each fold, from the start. Setting out from the whole fit would be quicker, but it
remembers the fold: a wide motif in few sequences then seems to gain 0.03 of AUROC where it gains nothing.
"""

from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from motifdb.dna.alphabet import OTHER
from motifdb.dna.arrays import Flags, Floats
from motifdb.dna.motif import is_symmetric, symmetrised, without_faint_ends
from motifdb.dna.sequences import SequenceSet
from motifdb.finders.finding import Finding
from motifdb.finders.prediction.slopes import WindowBlocks
from motifdb.finders.prediction.trial import FOLDS, Trial
from motifdb.finders.prediction.windows import BestWindows, WindowScores

NEARNESS, SHARPNESS = 0.4, 100.0
HEAVIEST = 500
"""Input and background each weigh at most the input's number of sequences, or this, so the penalties never fade."""

FEWEST_INPUTS = 100
"""The background must have as many sequences. Against fewer, the fit learns their accidents."""

FLANK = 2
"""The motif may grow by this many columns at each end. Faint ends are then cut."""

WINDOWS = 24
"""So many of each sequence's best windows take part. The matrix moves, so windows that began far down come to count."""

FREE_TERMS, RIDGE = 3, 0.01
"""The slope, the constant and the weight of length have only this slight penalty, which keeps them finite."""

FIRST_DAMPING = 2.0
STEPS, SETTLED = 12, 0.1
"""The fit stops after so many steps, or once a step lowers the loss by less than this."""


def discriminating(
    finding: Finding, scores: WindowScores, trial: Trial, composition: Floats, widths: range, executor: Executor
) -> tuple[Finding, WindowScores]:
    """The finding and its held-out scores, with a refitted matrix if there is enough to fit and it predicts better."""
    fewer = min(len(trial.rows), len(trial.pooled) - len(trial.rows))
    if trial.ordinary or not (finding.is_significant and fewer >= FEWEST_INPUTS):
        return finding, scores
    flank = min(FLANK, (widths[-1] - finding.motif.width) // 2)
    whole, by_fold = trial.matrices(finding)
    matrices, shift = np.array([whole, *by_fold]), 0
    balanced = _balancing_weights(trial.is_input, trial.covariates)
    weights = [balanced, *(balanced * (trial.folds != fold) for fold in range(FOLDS))]
    for added in (flank, 0):
        windows = BestWindows.of(matrices[0], trial.pooled, added, WINDOWS)
        starts = np.pad(np.log(4 * matrices), ((0, 0), (added, added), (0, 0)))
        regressions = map(partial(_Regression, trial, WindowBlocks.of(windows)), weights, starts)
        fitted = _probabilities(np.array(list(executor.map(_Regression.fit, regressions))))
        kept = without_faint_ends(fitted[0], composition, widths[0])
        matrices, shift = fitted[:, kept], shift + kept.start - added

    log_odds = np.zeros_like(fitted[1:])
    log_odds[:, kept] = np.log(4 * matrices[1:])
    refitted = windows.scores(log_odds, trial.folds)
    if not trial.predicts_better(refitted, than=scores):
        return finding, scores
    return _with_matrix(finding, matrices[0], shift, trial.sequences), refitted


@dataclass(frozen=True)
class _Regression:
    """Its unknowns are the changes to the `start` of log odds, then the slope, the constant and length's weight."""

    trial: Trial
    windows: WindowBlocks
    weights: Floats
    start: Floats

    def fit(self) -> Floats:
        """The log odds, fitted by Levenberg-Marquardt steps."""
        is_input, weights, size, penalty = self.trial.is_input, self.weights, self.start.size, self._penalty()
        occupancy, slopes = self.windows.with_slopes(self.start)
        usual, unknowns = float(np.median(occupancy[~is_input])), np.zeros(len(penalty))
        constant, _, length = self.trial.covariates.T

        def terms_of(occupancy: Floats) -> Floats:
            return np.array([_softplus(occupancy - usual), constant, length])

        def loss_of(unknowns: Floats, terms: Floats) -> float:
            logits = unknowns[size:] @ terms
            return float(weights @ _softplus(np.where(is_input, -logits, logits)) + unknowns @ penalty @ unknowns / 2)

        terms = terms_of(occupancy)
        unknowns[size:] = _regress(terms.T, is_input, weights)
        loss, damping = loss_of(unknowns, terms), FIRST_DAMPING
        for _ in range(STEPS):
            design = np.concatenate([slopes, terms], dtype=np.float32)
            design[:size] -= 0.25
            design[:size] *= (unknowns[size] * _logistic(occupancy - usual)).astype(np.float32)
            chances = _logistic(unknowns[size:] @ terms)
            gradient = design @ (weights * (is_input - chances)).astype(np.float32) - penalty @ unknowns
            design *= np.sqrt(weights * chances * (1 - chances)).astype(np.float32)
            curvature, before = design @ design.T + penalty, loss
            for _ in range(STEPS):  # A step that overshoots is damped more, and tried again.
                tried = unknowns + self._solve(curvature + damping * np.eye(len(unknowns)), gradient)
                occupancy, slopes = self.windows.with_slopes(self._log_odds(tried))
                if (loss := loss_of(tried, terms := terms_of(occupancy))) <= before:
                    break
                damping *= 4
            unknowns, damping = tried, damping / 2
            if before - loss < SETTLED:
                break
        return self._log_odds(unknowns)

    def _penalty(self) -> Floats:
        """The loss has x' P x / 2 for the unknowns x."""
        matrix = _probabilities(self.start)
        logs = np.log(matrix)
        information_slopes = (matrix * (logs - (matrix * logs).sum(axis=1, keepdims=True))).ravel()
        held = NEARNESS * np.eye(matrix.size) + SHARPNESS * np.outer(information_slopes, information_slopes)
        penalty: Floats = np.pad(held, (0, FREE_TERMS)) + RIDGE * np.eye(matrix.size + FREE_TERMS)
        return penalty

    def _solve(self, curvature: Floats, gradient: Floats) -> Floats:
        """A Newton step. A palindrome stays one."""
        change: Floats = np.linalg.solve(curvature, gradient)
        if is_symmetric(self.start):
            change[: self.start.size] = symmetrised(change[: self.start.size].reshape(-1, 4)).ravel()
        return change

    def _log_odds(self, unknowns: Floats) -> Floats:
        return self.start + unknowns[: self.start.size].reshape(-1, 4)


def _balancing_weights(is_input: Flags, covariates: Floats) -> Floats:
    """Weights under which input and background have the same total, and the same mean of each covariate.

    A sequence weighs in proportion to the chance that its covariates would put it on the other side.
    """
    weights = min(is_input.sum(), HEAVIEST) / np.where(is_input, is_input.sum(), (~is_input).sum())
    chances = _logistic(covariates @ _regress(covariates, is_input, weights))
    balanced: Floats = 2 * weights * np.abs(is_input - chances)
    return balanced


def _regress(design: Floats, is_input: Flags, weights: Floats) -> Floats:
    """The coefficients of a plain logistic regression, by Newton's method."""
    coefficients, ridge = np.zeros(design.shape[1]), RIDGE * np.eye(design.shape[1])
    for _ in range(STEPS):
        chances = _logistic(design @ coefficients)
        curvature = (design.T * (weights * chances * (1 - chances))) @ design + ridge
        coefficients += np.linalg.solve(curvature, design.T @ (weights * (is_input - chances)) - ridge @ coefficients)
    return coefficients


def _softplus(values: Floats) -> Floats:
    """log(1 + exp(values)), several times faster than by `np.logaddexp`."""
    smoothed: Floats = np.maximum(values, 0) + np.log1p(np.exp(-np.abs(values)))
    return smoothed


def _logistic(logits: Floats) -> Floats:
    chances: Floats = (1 + np.tanh(logits / 2)) / 2
    return chances


def _probabilities(log_odds: Floats) -> Floats:
    odds = np.exp(log_odds - log_odds.max(axis=-1, keepdims=True))
    shares: Floats = odds / odds.sum(axis=-1, keepdims=True)
    return shares


def _with_matrix(finding: Finding, matrix: Floats, shift: int, sequences: SequenceSet) -> Finding:
    """The same sites under a matrix that starts `shift` columns later. A site that it no longer fits is dropped."""
    start = finding.start + np.where(finding.reverse, finding.motif.width - len(matrix) - shift, shift)
    places = (sequences.offsets[finding.sequence] + start)[:, None] + np.arange(len(matrix))
    fits = (start >= 0) & (sequences.codes.take(places, mode="clip") != OTHER).all(axis=1)
    if not fits.any():
        return finding
    details = {**finding.motif.details, "refitted": True, "sequences": len(np.unique(finding.sequence[fits]))}
    motif = replace(finding.motif, counts=matrix * fits.sum(), details=details)
    return Finding(motif, finding.sequence[fits], start[fits], finding.reverse[fits])
