"""Logistic regression in which every weight has a standard normal prior. A column's scale sets its own prior."""

from collections import deque
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from motifdb.dna.arrays import Flags, Floats
from motifdb.models.words import Patterns

MOST_STEPS, REMEMBERED = 150, 8
SETTLED = 1e-5
"""The fit stops once a step lowers the loss by less than this share of it."""


class Fitted(NamedTuple):
    """`constant` is for sides of equal size."""

    weights: Floats
    word_table: Floats
    constant: float


def regress(columns: Floats, is_input: Flags, patterns: Patterns | None = None, word_width: float = 0) -> Fitted:
    """`word_width` is the prior width of one word's weight."""
    count, imbalance = columns.shape[1], float(np.log(is_input.sum() / (~is_input).sum()))
    labels = is_input.astype(np.float32)

    def loss(unknowns: Floats) -> tuple[float, Floats]:
        logits = columns @ unknowns[1 : 1 + count] + (unknowns[0] + imbalance)
        if patterns:
            logits += word_width * patterns.times(unknowns[1 + count :])
        residuals = (1 + np.tanh(logits / 2)) / 2 - labels
        of_words = [word_width * patterns.slopes(residuals)] if patterns else []
        slopes = np.concatenate([[residuals.sum()], residuals @ columns, *of_words], dtype=np.float32)
        misfit = (np.logaddexp(0, logits) - labels * logits).sum(dtype=np.float64)
        return float(misfit + unknowns @ unknowns / 2), slopes + unknowns

    found = _minimise(loss, np.zeros(1 + count + (patterns.count if patterns else 0), np.float32))
    table = word_width * patterns.table(found[1 + count :]) if patterns else np.zeros(0)
    return Fitted(found[1 : 1 + count], table, float(found[0]))


def _minimise(loss: Callable[[Floats], tuple[float, Floats]], point: Floats) -> Floats:
    """L-BFGS (Nocedal 1980). scipy's takes longer for each step than the loss does, with 40,000 unknowns."""
    value, slopes = loss(point)
    history = deque[tuple[Floats, Floats, float]](maxlen=REMEMBERED)
    for _ in range(MOST_STEPS):
        step, shares = -slopes, []
        for moved, bent, product in reversed(history):
            shares.append(moved @ step / product)
            step -= shares[-1] * bent
        step *= history[-1][2] / (history[-1][1] @ history[-1][1]) if history else 1 / (np.linalg.norm(step) + 1)
        for moved, bent, product in history:
            step += moved * (shares.pop() - bent @ step / product)
        while (reached := loss(point + step))[0] > value:
            step /= 3
        gain, bent = value - reached[0], reached[1] - slopes
        point, (value, slopes) = point + step, reached
        if step @ bent <= 0 or (gain < SETTLED * value and len(history) == REMEMBERED):
            break
        history.append((step, bent, float(step @ bent)))
    return point
