"""Refitting a matrix to tell input from background, while it stays the motif that was found.

The model is a logistic regression on each sequence's occupancy, whose matrix is fitted too:

    logit P(input) = slope x log(1 + occupancy / usual occupancy) + terms for GC content and length
    loss = -log likelihood + NEARNESS x |change in log odds|^2 / 2 + SHARPNESS x (change in information)^2 / 2

Left to itself such a fit blurs the matrix, since a blurred matrix also measures composition. So the information is
held, GC content has a term of its own, and a sequence with less than the usual occupancy hardly counts.
"""

from dataclasses import dataclass, replace

import numpy as np

from motifdb.dna.alphabet import OTHER
from motifdb.dna.arrays import Floats
from motifdb.dna.motif import is_symmetric, symmetrised, without_faint_ends
from motifdb.dna.sequences import SequenceSet
from motifdb.finders.finding import Finding
from motifdb.finders.prediction.trial import FOLDS, Trial
from motifdb.finders.prediction.windows import BestWindows, WindowScores

NEARNESS, SHARPNESS = 0.2, 100.0
HEAVIEST = 500
"""Input and background each weigh as much as the input's sequences, or this many, so the penalties never fade."""

FEWEST_INPUTS = 100
"""The background must have as many sequences. Against fewer, the fit learns their accidents."""

FLANK = 2
"""The motif may grow by this many columns at each end. Faint ends are then cut."""

LEAST_GAIN = 0.003
"""The refitted matrix is taken only if its held-out AUROC is higher by this much."""

FIRST_DAMPING = 2.0
STEPS, SETTLED = 12, 0.1
"""The fit stops after so many steps, or once a step lowers the loss by less than this."""


def discriminating(
    finding: Finding, scores: WindowScores, trial: Trial, composition: Floats, widths: range
) -> tuple[Finding, WindowScores]:
    """The finding and its held-out scores, with a refitted matrix if there is enough to fit and it predicts better."""
    fewer = min(len(trial.rows), len(trial.pooled) - len(trial.rows))
    if not (trial.real and finding.is_significant and fewer >= FEWEST_INPUTS):
        return finding, scores
    flank = min(FLANK, (widths[-1] - finding.motif.width) // 2)
    whole, by_fold = trial.matrices(finding)
    windows = BestWindows.of(whole, trial.pooled, flank)
    starts = np.pad(np.log(4 * np.array([whole, *by_fold])), ((0, 0), (flank, flank), (0, 0)))
    fitted = _probabilities(_Regression(trial, windows, starts[0]).fit(starts[1:]))

    kept = without_faint_ends(fitted[0], composition, widths[0])
    log_odds = np.zeros_like(fitted[1:])
    log_odds[:, kept] = np.log(4 * fitted[1:, kept])
    refitted = windows.scores(log_odds, trial.folds)
    if trial.auroc(refitted) < trial.auroc(scores) + LEAST_GAIN:
        return finding, scores
    return _with_matrix(finding, fitted[0, kept], kept.start - flank, trial.sequences), refitted


@dataclass(frozen=True)
class _Regression:
    """Its unknowns are the changes to the `start` of log odds, then the slope, then the covariates' weights."""

    trial: Trial
    windows: BestWindows
    start: Floats

    def fit(self, fold_starts: Floats) -> Floats:
        """The log odds fitted to all the sequences by Levenberg-Marquardt steps, and then those for each fold.

        A fold's fit is one Newton step from the whole fit, without that fold's sequences and held near its own start.
        """
        is_input, size, penalty = self.trial.is_input, self.start.size, self._penalty()
        weights = min(is_input.sum(), HEAVIEST) / np.where(is_input, is_input.sum(), (~is_input).sum())
        occupancy, slopes = self.windows.with_slopes(self.start)
        usual, unknowns = float(np.median(occupancy[~is_input])), np.zeros(len(penalty))

        def terms(occupancy: Floats) -> Floats:
            return np.column_stack([np.logaddexp(0, occupancy - usual), self.trial.covariates])

        def loss(unknowns: Floats, occupancy: Floats) -> float:
            logits = terms(occupancy) @ unknowns[size:]
            return float(
                weights @ np.logaddexp(0, np.where(is_input, -logits, logits)) + unknowns @ penalty @ unknowns / 2
            )

        for _ in range(STEPS):  # The slope and the covariates alone.
            chances = _logistic((design := terms(occupancy)) @ unknowns[size:])
            curvature = (design.T * (weights * chances * (1 - chances))) @ design + penalty[size:, size:]
            gradient = design.T @ (weights * (is_input - chances)) - penalty[size:, size:] @ unknowns[size:]
            unknowns[size:] += np.linalg.solve(curvature, gradient)

        gain, damping = np.inf, FIRST_DAMPING
        for step in range(STEPS + 1):
            chances = _logistic((design := terms(occupancy)) @ unknowns[size:])
            steepness = (unknowns[size] * _logistic(occupancy - usual)).astype(np.float32)
            design = np.c_[(slopes - np.float32(0.25)) * steepness[:, None], design.astype(np.float32)]
            scaled = design * np.sqrt(weights * chances * (1 - chances)).astype(np.float32)[:, None]
            misses = (weights * (is_input - chances)).astype(np.float32)
            curvature, gradient = scaled.T @ scaled + penalty, misses @ design - penalty @ unknowns
            if step == STEPS or gain < SETTLED:
                break
            before = loss(unknowns, occupancy)
            for _ in range(STEPS):  # A step that overshoots is damped more, and tried again.
                tried = unknowns + self._solve(curvature + damping * np.eye(len(unknowns)), gradient)
                occupancy, slopes = self.windows.with_slopes(self._log_odds(tried))
                if (gain := before - loss(tried, occupancy)) >= 0:
                    break
                damping *= 4
            unknowns, damping = tried, damping / 2

        fits = [unknowns]
        for fold in range(FOLDS):
            left_out, shift = self.trial.folds == fold, np.zeros(len(unknowns))
            shift[:size] = (fold_starts[fold] - self.start).ravel()
            own, pull = scaled[left_out], penalty @ shift - misses[left_out] @ design[left_out]
            fits.append(unknowns + self._solve(curvature - own.T @ own, pull))
        return np.array([self._log_odds(fit) for fit in fits])

    def _penalty(self) -> Floats:
        """The loss has x' P x / 2 for the unknowns x. The slope and the covariates are all but free."""
        matrix = _probabilities(self.start)
        logs = np.log(matrix)
        information_slopes = (matrix * (logs - (matrix * logs).sum(axis=1, keepdims=True))).ravel()
        held = NEARNESS * np.eye(matrix.size) + SHARPNESS * np.outer(information_slopes, information_slopes)
        free = 1 + self.trial.covariates.shape[1]
        penalty: Floats = np.pad(held, (0, free)) + 0.01 * np.eye(matrix.size + free)
        return penalty

    def _solve(self, curvature: Floats, gradient: Floats) -> Floats:
        """A Newton step. A palindrome stays one."""
        change: Floats = np.linalg.solve(curvature, gradient)
        if is_symmetric(self.start):
            change[: self.start.size] = symmetrised(change[: self.start.size].reshape(-1, 4)).ravel()
        return change

    def _log_odds(self, unknowns: Floats) -> Floats:
        return self.start + unknowns[: self.start.size].reshape(-1, 4)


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
