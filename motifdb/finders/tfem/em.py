"""The EM algorithm of the paper's Figure 6: the loop, then the E-step, then the M-step.

The E-step takes a window's probability from tables of WORD columns each, and counts words of WORD bases before it
counts bases. That gives the sums of the paper's formulas with a WORD-th of the look-ups.
"""

import math
from collections.abc import Sequence
from concurrent.futures import Executor
from functools import partial
from typing import NamedTuple

import numpy as np

from motifdb.dna.arrays import Codes, Floats, Ints
from motifdb.finders.tfem.change_points import ChangePointArrays, change_point_posterior
from motifdb.finders.tfem.extensions.em_terms import (
    MatrixExtensions,
    add_pseudocounts,
    mirror_left_half,
    pool_mirrored_counts,
    with_pseudocount_prior,
    zoops_log_prior,
    zoops_rate,
)
from motifdb.finders.tfem.model import ScoredFit, TfemFit, TfemModel, TfemParameters
from motifdb.finders.tfem.regimes import RegimePenalty, column_penalties, update_column
from motifdb.finders.tfem.sequences import WORD, EncodedSequences
from motifdb.jit import kernel

MAX_ITERATIONS = 200

TOLERANCE = 1e-3
"""EM has converged when an iteration adds less than this to the penalised log-likelihood."""

_WORDS = 4**WORD
_TINY = 1e-100
"""The least count, so that a base that no site has still has a logarithm."""


class _Data(NamedTuple):
    """The arrays of `EncodedSequences` and `Windows`, and the background `frequencies` that the weights assume.

    `composition` is all 0 unless the background is to be refitted.
    """

    words: Codes
    weights: Floats
    bounds: Ints
    composition: Floats
    frequencies: Floats


class _State(NamedTuple):
    """What EM updates, named as in `TfemFit`. `rate` has one element, and `posterior` is that of the change points."""

    matrix: Floats
    rate: Floats
    background_ratio: Floats
    counts: Floats
    posterior: Floats


class _Scratch(NamedTuple):
    """Two tables of (words in a window, 4^WORD), a value for each window of a sequence, and two for each column."""

    word_odds: Floats
    word_counts: Floats
    odds: Floats
    penalties: Floats


def best_of_starts(
    data: EncodedSequences, model: TfemModel, starts: Sequence[TfemParameters], pool: Executor
) -> ScoredFit:
    """The paper's search: run every start to convergence, and take the highest penalised likelihood."""
    fits = pool.map(partial(run_em, data, model, iterations=MAX_ITERATIONS), starts)
    best = max(fits, key=lambda fit: fit.penalised_likelihood)
    return ScoredFit(best, best.penalised_likelihood)


def run_em(data: EncodedSequences, model: TfemModel, start: TfemParameters, iterations: int) -> TfemFit:
    """Improve `start` until it converges, or for this many iterations."""
    width = start.width
    windows, change_points = data.windows(width), model.change_point_prior(width, start.palindrome)
    composition = windows.composition * model.refit_background
    state = _State(
        matrix=np.array(start.matrix, order="C"),
        rate=np.array([1.0 if model.oops else start.rate]),
        background_ratio=start.background_ratio.copy() if isinstance(start, TfemFit) else np.ones(4),
        counts=np.empty((width, 4)),
        posterior=np.empty(len(change_points.shapes)),
    )
    table = -(-width // WORD), _WORDS
    trace = np.empty((iterations + 1, 2))
    done = _iterate(
        _Data(data.words, windows.weights, windows.bounds, composition, data.base_frequencies),
        model.penalty,
        change_points.arrays,
        MatrixExtensions(model.pseudocount, int(start.palindrome)),
        state,
        trace,
        _Scratch(np.empty(table), np.empty(table), np.empty(windows.longest), np.empty((width, 2))),
    )
    return TfemFit(
        matrix=state.matrix,
        rate=float(state.rate[0]),
        palindrome=start.palindrome,
        counts=state.counts,
        background_ratio=state.background_ratio,
        change_point_choice=int(state.posterior.argmax()),
        likelihood=float(trace[done, 0]),
        trace=trace[: done + 1, 1],
    )


def window_odds(data: EncodedSequences, fit: TfemFit) -> Floats:
    """For each window, g times the likelihood of a site there over that of no site.

    Scaled to sum to 1 in each sequence, these are the last posteriors of Y_ik that Figure 6 puts out.
    """
    odds = data.windows(fit.width).weights.copy()
    for w, column in enumerate(fit.matrix / fit.background_ratio):
        odds *= column[data.bases[w : w + len(odds)]]
    return odds


@kernel
def _iterate(
    data: _Data,
    penalty: RegimePenalty,
    change_points: ChangePointArrays,
    extensions: MatrixExtensions,
    state: _State,
    trace: Floats,
    scratch: _Scratch,
) -> int:
    """Figure 6's loop. It runs on `state`, ends with an E-step, and returns the number of M-steps.

    Row i of `trace` gets the likelihood after i of them, plain and penalised. The second never falls.
    """
    _, _, bounds, composition, frequencies = data
    matrix, rate, background_ratio, counts, posterior = state
    word_odds, word_counts, odds, penalties = scratch
    for done in range(len(trace)):
        # E-step: the sites, and then the change points.
        _tabulate(matrix, background_ratio, word_odds)
        likelihood = _expect_sites(data, word_odds, rate[0], odds, word_counts)
        _count_bases(word_counts, counts)
        column_penalties(matrix, penalty, penalties)
        log_prior = change_point_posterior(change_points, penalties, posterior)

        # The penalised likelihood, as a ratio to the starting background.
        for base in range(4):
            likelihood += composition[base] * math.log(background_ratio[base])
        if rate[0] < 1:  # Extension: ZOOPS.
            log_prior += zoops_log_prior(rate[0])
        if extensions.pseudocount:  # Extension: pseudocounts.
            log_prior = with_pseudocount_prior(log_prior, matrix, extensions.pseudocount)
        trace[done, 0], trace[done, 1] = likelihood, likelihood + log_prior
        if done == len(trace) - 1 or (done and trace[done, 1] - trace[done - 1, 1] < TOLERANCE):
            break

        # M-step.
        if rate[0] < 1:  # Extension: ZOOPS.
            rate[0] = zoops_rate(_total(counts[0]), len(bounds))
        if _total(composition):  # Extension: a Markov background stays fixed, and skips this.
            _update_background(composition, frequencies, counts, background_ratio)
        _update_matrix(counts, penalty, change_points.strong, posterior, extensions, matrix)
    return done


@kernel
def _tabulate(matrix: Floats, background_ratio: Floats, table: Floats) -> None:
    """The factors of the E-step's product of multinomials, WORD columns at a time.

    `table[k, word]` gets the product of `matrix / background_ratio` over the word's bases, laid on the k-th WORD
    columns. Columns past the motif's end count as 1.
    """
    for k in range(len(table)):
        table[k, 0] = 1.0
        for column in range(WORD):
            w = WORD * k + column
            for base in range(3, -1, -1):  # Base 0 is last, as it overwrites the shorter words.
                factor = matrix[w, base] / background_ratio[base] if w < len(matrix) else 1.0
                step = 1 << 2 * (WORD - 1 - column)
                for word in range(0, _WORDS, 4 * step):
                    table[k, word + base * step] = table[k, word] * factor


@kernel
def _expect_sites(data: _Data, word_odds: Floats, rate: float, odds: Floats, word_counts: Floats) -> float:
    """The E-step for Y_ik, which returns the log-likelihood ratio. `odds` is scratch.

    Window j of a sequence has the posterior `own[j] * scale`. It is added to the window's words in `word_counts`, which
    is laid out like `word_odds`.
    """
    words, weights, bounds, _, _ = data
    for k in range(len(word_counts)):
        for word in range(_WORDS):
            word_counts[k, word] = 0.0
    likelihood = 0.0
    for i in range(len(bounds)):
        start, size = bounds[i, 0], bounds[i, 1] - bounds[i, 0]
        own, own_weights = odds[:size], weights[start:]
        for j in range(size):
            own[j] = own_weights[j]
        for k in range(len(word_odds)):
            factors, shifted = word_odds[k], words[start + WORD * k :]
            for j in range(size):
                own[j] *= factors[shifted[j]]
        # Extension: ZOOPS. At the paper's rate of 1, `ratio` is the sum of `own`, and the posteriors sum to 1.
        ratio = max(1 - rate + rate * _total(own), _TINY)
        likelihood += math.log(ratio)
        scale = rate / ratio
        for k in range(len(word_odds)):
            expected, shifted = word_counts[k], words[start + WORD * k :]
            for j in range(size):
                expected[shifted[j]] += own[j] * scale
    return likelihood


@kernel
def _count_bases(word_counts: Floats, counts: Floats) -> None:
    """The expected counts n_wj of the paper's "M-step", from the expected counts of words."""
    for w in range(len(counts)):
        for base in range(4):
            counts[w, base] = _TINY
        for word in range(_WORDS):
            counts[w, word >> 2 * (WORD - 1 - w % WORD) & 3] += word_counts[w // WORD, word]


@kernel
def _update_background(composition: Floats, frequencies: Floats, counts: Floats, background_ratio: Floats) -> None:
    """The M-step for p_0: each base's share of those expected outside the sites, stored as a ratio to `frequencies`.

    A share is kept above 0, as the odds divide by it. Where the sites cover everything, p_0 is `frequencies`.
    """
    outside = _total(composition) - len(counts) * _total(counts[0])
    for base in range(4):
        count = composition[base]
        for w in range(len(counts)):
            count -= counts[w, base]
        background_ratio[base] = max(count / outside, 1e-4) / frequencies[base] if outside > 0.5 else 1.0


@kernel
def _update_matrix(
    counts: Floats,
    penalty: RegimePenalty,
    in_regime_1: Floats,
    posterior: Floats,
    extensions: MatrixExtensions,
    matrix: Floats,
) -> None:
    """The M-step for the columns p_w, Figures 4 and 5. It spoils `counts`.

    `in_regime_1` is `ChangePointPrior.strong`, and d and e are a column's posteriors of regimes 1 and 2. With fixed
    change points each is 0 or 1, which turns Figure 5 into Figure 4.
    """
    norm, strong, moderate = penalty
    pseudocount, palindrome = extensions
    if palindrome:  # Extension: palindromes, for which every choice of change points must be symmetric.
        pool_mirrored_counts(counts)
    add_pseudocounts(counts, pseudocount)  # Extension: pseudocounts.
    for w in range(len(matrix)):
        d = 0.0
        for k in range(len(posterior)):
            d += in_regime_1[w, k] * posterior[k]
        e = max(1 - d, 0.0)
        centre = palindrome if 2 * w + 1 == len(matrix) else 0  # Extension: palindromes.
        update_column(counts[w], RegimePenalty(norm, strong * d, moderate * e), centre, matrix[w])
    if palindrome:  # Extension: palindromes.
        mirror_left_half(matrix)


@kernel
def _total(values: Floats) -> float:
    """The sum, as four partial sums that need not wait for each other."""
    a = b = c = d = 0.0
    for j in range(len(values) // 4):
        a, b, c, d = a + values[4 * j], b + values[4 * j + 1], c + values[4 * j + 2], d + values[4 * j + 3]
    for value in values[len(values) // 4 * 4 :]:
        a += value
    return a + b + c + d
