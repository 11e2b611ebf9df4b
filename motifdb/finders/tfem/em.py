"""Penalised EM from one start."""

import math

import numpy as np

from motifdb.dna.arrays import Codes, Floats, Ints
from motifdb.finders.tfem.model import Estimate, Fit, Model
from motifdb.finders.tfem.penalty import penalise, update_column
from motifdb.finders.tfem.shapes import weigh_layouts
from motifdb.finders.tfem.text import WORD, Text
from motifdb.jit import kernel

TOLERANCE = 1e-3
"""EM has converged when an iteration adds less than this to the penalised log-likelihood."""

_WORDS = 4**WORD
_TINY = 1e-100
"""The least count, so that a base that no site has still has a logarithm."""


def fit(text: Text, model: Model, start: Estimate, iterations: int) -> Fit:
    """Improve `start` until it converges, or for this many iterations."""
    windows, layouts = text.windows(start.width), model.layouts(start.width, start.palindrome)
    matrix, counts = np.array(start.matrix, order="C"), np.empty((start.width, 4))
    tilt = start.tilt.copy() if isinstance(start, Fit) else np.ones(4)
    rate, posterior = np.array([1.0 if model.oops else start.rate]), np.empty(len(layouts.shapes))
    trace = np.empty((iterations + 1, 2))
    done = _iterate(
        *(text.words, windows.weights, windows.bounds, windows.composition * model.refit, text.background.composition),
        *(layouts.strong, layouts.log_prior, model.norm, model.strong, model.moderate),
        *(model.pseudocount, int(start.palindrome)),
        *(matrix, rate, tilt, counts, posterior, trace),
        np.empty((2, -(-start.width // WORD), _WORDS)),
        np.empty(np.diff(windows.bounds).max()),
        np.empty((start.width, 2)),
    )
    likelihood, layout = float(trace[done, 0]), int(posterior.argmax())
    return Fit(matrix, float(rate[0]), start.palindrome, counts, tilt, layout, likelihood, trace[: done + 1, 1])


def window_odds(text: Text, fitted: Fit) -> Floats:
    """For each window, the likelihood of a site there over that of no site, divided by its sequence's windows."""
    odds = text.windows(fitted.width).weights.copy()
    for w, column in enumerate(fitted.matrix / fitted.tilt):
        odds *= column[text.bases[w : w + len(odds)]]
    return odds


@kernel
def _iterate(
    words: Codes,
    weights: Floats,
    bounds: Ints,
    composition: Floats,
    frequencies: Floats,
    regimes: Floats,
    log_prior: Floats,
    norm: int,
    strong: float,
    moderate: float,
    pseudocount: float,
    palindrome: int,
    matrix: Floats,
    rate: Floats,
    tilt: Floats,
    counts: Floats,
    posterior: Floats,
    trace: Floats,
    tables: Floats,
    odds: Floats,
    penalties: Floats,
) -> int:
    """Run EM on `matrix`, `rate[0]` and `tilt`, ending with an E-step, and return the number of M-steps.

    Row i of `trace` gets the likelihood after i of them, plain and penalised. The second never falls: it includes the
    log priors that the pseudocounts stand for. A rate of 1 stays 1, and the background is refitted unless
    `composition` is all zero. The last three arrays are scratch.
    """
    for done in range(len(trace)):
        _tabulate(matrix, tilt, tables[0])
        likelihood = _expect(words, weights, bounds, tables[0], rate[0], odds, tables[1])
        _count_bases(tables[1], counts)
        penalise(matrix, norm, strong, moderate, penalties)
        prior = weigh_layouts(regimes, log_prior, penalties, posterior)
        if rate[0] < 1:
            prior += math.log(rate[0] * (1 - rate[0]))
        for base in range(4):
            likelihood += composition[base] * math.log(tilt[base])
            for w in range(len(matrix) if pseudocount else 0):
                prior += pseudocount * math.log(4 * matrix[w, base])
        trace[done, 0], trace[done, 1] = likelihood, likelihood + prior
        if done == len(trace) - 1 or (done and trace[done, 1] - trace[done - 1, 1] < TOLERANCE):
            break
        if rate[0] < 1:
            rate[0] = (_total(counts[0]) + 1) / (len(bounds) + 2)
        if _total(composition):
            _refit_background(composition, frequencies, counts, tilt)
        _maximise(counts, regimes, posterior, norm, strong, moderate, pseudocount, palindrome, matrix)
    return done


@kernel
def _tabulate(matrix: Floats, tilt: Floats, table: Floats) -> None:
    """Set `table[k, word]` to the product of `matrix / tilt` over the word's bases, laid on the k-th WORD columns."""
    for k in range(len(table)):
        table[k, 0] = 1.0
        for column in range(WORD):
            w = WORD * k + column
            for base in range(3, -1, -1):  # Base 0 is last, as it overwrites the shorter words.
                factor = matrix[w, base] / tilt[base] if w < len(matrix) else 1.0
                step = 1 << 2 * (WORD - 1 - column)
                for word in range(0, _WORDS, 4 * step):
                    table[k, word + base * step] = table[k, word] * factor


@kernel
def _expect(
    words: Codes, weights: Floats, bounds: Ints, table: Floats, rate: float, odds: Floats, tally: Floats
) -> float:
    """The log-likelihood ratio. `tally`, laid out like `table`, gets each word's expected count in the sites."""
    for k in range(len(tally)):
        for word in range(_WORDS):
            tally[k, word] = 0.0
    likelihood = 0.0
    for i in range(len(bounds)):
        start, size = bounds[i, 0], bounds[i, 1] - bounds[i, 0]
        own, own_weights = odds[:size], weights[start:]
        for j in range(size):
            own[j] = own_weights[j]
        for k in range(len(table)):
            factors, shifted = table[k], words[start + WORD * k :]
            for j in range(size):
                own[j] *= factors[shifted[j]]
        ratio = max(1 - rate + rate * _total(own), _TINY)
        likelihood += math.log(ratio)
        scale = rate / ratio
        for k in range(len(table)):
            expected, shifted = tally[k], words[start + WORD * k :]
            for j in range(size):
                expected[shifted[j]] += own[j] * scale
    return likelihood


@kernel
def _count_bases(tally: Floats, counts: Floats) -> None:
    """Turn the counts of words into the counts of each column's bases."""
    for w in range(len(counts)):
        for base in range(4):
            counts[w, base] = _TINY
        for word in range(_WORDS):
            counts[w, word >> 2 * (WORD - 1 - w % WORD) & 3] += tally[w // WORD, word]


@kernel
def _refit_background(composition: Floats, frequencies: Floats, counts: Floats, tilt: Floats) -> None:
    """Set `tilt` to the frequencies of the bases outside the sites, over the `frequencies` that the weights assume."""
    outside = _total(composition) - len(counts) * _total(counts[0])
    for base in range(4):
        count = composition[base]
        for w in range(len(counts)):
            count -= counts[w, base]
        tilt[base] = max(count / outside, 1e-4) / frequencies[base] if outside > 0.5 else 1.0


@kernel
def _maximise(
    counts: Floats,
    regimes: Floats,
    posterior: Floats,
    norm: int,
    strong: float,
    moderate: float,
    pseudocount: float,
    palindrome: int,
    matrix: Floats,
) -> None:
    """The M-step for the matrix, which spoils `counts`. A palindrome's layouts must be symmetric."""
    last = len(matrix) - 1
    for w in range(len(matrix)):
        for base in range(4):
            if palindrome:
                counts[w, base] = counts[last - w, 3 - base] = (counts[w, base] + counts[last - w, 3 - base]) / 2
    for w in range(len(matrix)):
        share = 0.0  # The posterior of regime 1.
        for k in range(len(posterior)):
            share += regimes[w, k] * posterior[k]
        for base in range(4):
            counts[w, base] += pseudocount
        centre = palindrome if 2 * w == last else 0
        update_column(counts[w], norm, strong * share, moderate * max(1 - share, 0.0), centre, matrix[w])
        for base in range(4 if palindrome and 2 * w > last else 0):  # Ties must break alike in both halves.
            matrix[w, base] = matrix[last - w, 3 - base]


@kernel
def _total(values: Floats) -> float:
    """The sum, as four partial sums that need not wait for each other."""
    a = b = c = d = 0.0
    for j in range(len(values) // 4):
        a, b, c, d = a + values[4 * j], b + values[4 * j + 1], c + values[4 * j + 2], d + values[4 * j + 3]
    for value in values[len(values) // 4 * 4 :]:
        a += value
    return a + b + c + d
