"""Log-odds back to probabilities, when the file gives neither the base of the logarithm nor the background."""

import math

import numpy as np

from motifdb.dna.arrays import Floats
from motifdb.formats.motifs import modisco

_BASES = {"base 2": 2.0, "base e": math.e, "base 10": 10.0}

_TRIALS = ((np.array([50]), 0.02), (np.arange(20, 81), 0.1))
"""The backgrounds to try in turn, as per cent G+C, and how far from 1 each may leave a position's sum."""


def undo_log_odds(scores: Floats) -> tuple[Floats, str]:
    """Find the base and background under which each position sums to 1. Return the probabilities and that choice."""
    for percents, slack in _TRIALS:
        backgrounds = np.column_stack([100 - percents, percents, percents, 100 - percents]) / 200
        errors = np.array([abs(_odds(scores, base) @ backgrounds.T - 1).max(axis=0) for base in _BASES.values()])
        best_base, best_background = np.unravel_index(errors.argmin(), errors.shape)
        name, percent = list(_BASES)[best_base], percents[best_background]
        if errors.min() <= slack and _is_balanced(scores, _BASES[name], backgrounds[best_background]):
            shares = _odds(scores, _BASES[name]) * backgrounds[best_background]
            background = "a uniform background" if percent == 50 else f"a background of {percent}% G+C"
            return shares / shares.sum(axis=1, keepdims=True), f"{name} and {background}"
    raise ValueError(
        "the matrix has negative values but is not log-odds to base 2, e or 10; give its counts instead. "
        f"If it holds TF-MoDISco's contribution scores, {modisco.CURE}"
    )


def _is_balanced(scores: Floats, base: float, background: Floats) -> bool:
    """Whether the positions sum to 1 because gains and losses cancel, and not just because every score is near 0.

    The mean of true log-odds is below 0 by their relative entropy, which is far more than the error in their sums.
    The scores (0.1, 0, 0, 0) give a sum within 0.02 of 1 too, but their mean is above 0.
    """
    relative_entropy = -(scores @ background).sum() * math.log(base)
    return bool(relative_entropy > 2 * abs(_odds(scores, base) @ background - 1).sum())


def _odds(scores: Floats, base: float) -> Floats:
    odds: Floats = base ** np.minimum(scores, 100)  # The cap keeps a wrong base from overflowing.
    return odds
