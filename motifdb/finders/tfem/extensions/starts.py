"""Screening the input's windows for the starting points of EM.

The paper's "Starting points" follows MEME: every window becomes a matrix and takes one step of EM, and the likeliest
results go on. That takes time in the square of the input's size, so ours differs:

- Only a sample of the windows is tried.
- The step is hard. It takes the best window of each sequence, which needs only a count of matching bases.
- Results are ranked by the marginal likelihood of those sites, without the penalty, and duplicates are dropped.

`StartingPoints` chooses the windows, and `OneStepScorer` and the kernels after it take the step.
"""

import math
from collections.abc import Sequence
from concurrent.futures import Executor
from typing import NamedTuple

import numpy as np

from motifdb.dna.arrays import Codes, Floats, Ints
from motifdb.finders.tfem.model import TfemModel, TfemParameters
from motifdb.finders.tfem.sequences import EncodedSequences
from motifdb.jit import kernel

WIDTH_STEP = 3
"""Starts are made at every third width, from the widest. An odd step gives palindromes of both parities."""

RETRIED = 4
"""Masking changes the scores, so this many windows are tried again for each start that is wanted."""

MATCH = 0.55
"""The probability that a window's matrix gives the window's own base. The other three share the rest."""

START_PSEUDOCOUNT = 0.5
"""The Dirichlet prior under which the sites of the step are scored."""

LEVELS_PER_MATCH = 8
"""Windows are compared by whole numbers of levels, and one more matching base is worth this many."""

_BATCH = 128
_LEVEL = math.log(3 * MATCH / (1 - MATCH)) / LEVELS_PER_MATCH
_LOWEST, _UNUSABLE = -4000, -16000
_RANKS = 256
_PLACE_BITS = 16
_PLACES = 1 << _PLACE_BITS


class StartingPoints:
    """Windows of the input, ranked once as starts for each width and symmetry."""

    def __init__(self, model: TfemModel, widths: range, symmetries: Sequence[bool], pool: Executor) -> None:
        self._model, self._widths, self._symmetries, self._pool = model, widths, symmetries, pool
        self._ranked: dict[tuple[int, bool], Ints] = {}

    def rank(self, data: EncodedSequences, windows: int, rng: np.random.Generator) -> None:
        """Try a random sample of so many windows at each width, or all of them."""
        widths = [width for width in reversed(self._widths) if data.has_room(width)]
        for width in widths[::WIDTH_STEP] if len(widths) > WIDTH_STEP else widths:
            usable = data.windows(width).weights > 0
            if self._model.change_point_prior(width, False).reversible:
                usable &= ~data.reverse
            tried = rng.permutation(np.flatnonzero(usable))[:windows]
            scores = self._scores(OneStepScorer(data, width, self._model.oops), tried)
            for palindrome in self._symmetries:
                self._ranked[width, palindrome] = tried[np.argsort(-scores[:, int(palindrome)], kind="stable")]

    def best(self, data: EncodedSequences, wanted: int) -> list[TfemParameters]:
        """The best starts in `data`, which may have been masked since. The widths and symmetries take turns."""

        def best_of(kind: tuple[int, bool]) -> list[tuple[int, float, TfemParameters]]:
            (width, palindrome), ranked = kind, self._ranked[kind]
            tried = ranked[data.windows(width).weights[ranked] > 0][: RETRIED * -(-wanted // len(self._ranked))]
            if not len(tried):
                return []
            scores, counts = (
                both[:, int(palindrome)] for both in OneStepScorer(data, width, self._model.oops).step(tried)
            )
            _, distinct = np.unique(counts.reshape(len(counts), -1), axis=0, return_index=True)
            sequences = len(data.windows(width).bounds)
            order = sorted(distinct.tolist(), key=lambda i: (-scores[i], i))
            return [
                (turn, -scores[i], _starting_point(counts[i], palindrome, sequences)) for turn, i in enumerate(order)
            ]

        entries = [entry for entries in self._pool.map(best_of, self._ranked) for entry in entries]
        return [start for *_, start in sorted(entries, key=lambda entry: entry[:2])[:wanted]]

    def _scores(self, scorer: "OneStepScorer", tried: Ints) -> Floats:
        batches = np.split(tried, range(_BATCH, len(tried), _BATCH))
        return np.concatenate(list(self._pool.map(lambda batch: scorer.step(batch)[0], batches)))


def _starting_point(counts: Floats | Ints, palindrome: bool, sequences: int) -> TfemParameters:
    """The matrix and the rate that the sites of a step suggest."""
    smoothed = counts + palindrome * counts[::-1, ::-1] + START_PSEUDOCOUNT
    rate = (float(counts[0].sum()) + 1) / (sequences + 2)
    return TfemParameters(smoothed / smoothed.sum(axis=1, keepdims=True), rate, palindrome)


class _KeyedWindows(NamedTuple):
    """`codes` and `bounds` as in sequences.py, and each window's key, which `_best_windows` explains."""

    codes: Codes
    keys: Ints
    bounds: Ints


class _MarginalTerms(NamedTuple):
    """The terms of a log marginal likelihood: by window, by symmetry and number of sites, and by a base's count."""

    log_weights: Floats
    constants: Floats
    log_counts: Floats


class _StepScratch(NamedTuple):
    """A value for each window, three rows with a value for each sequence, and counters for ranks or bases."""

    matches: Codes
    per_sequence: Ints
    tally: Ints


class OneStepScorer:
    """Scores the windows of one width as starts.

    The step takes each sequence's best window under the start's matrix, in order of score, and keeps the first n, for
    the n with the greatest marginal likelihood. It is scored twice: as a free matrix, and as a palindrome.
    """

    def __init__(self, data: EncodedSequences, width: int, oops: bool) -> None:
        windows = data.windows(width)
        usable, sequences = windows.weights > 0, len(windows.bounds)
        log_weights = np.log(windows.weights, out=np.full(len(usable), -np.inf), where=usable)
        levels = np.round((log_weights - log_weights.max()) / _LEVEL).clip(min=_LOWEST)
        places = np.arange(len(usable)) % _PLACES
        keys = (np.where(usable, levels, _UNUSABLE) * _PLACES + places).astype(np.int32)
        log_counts = np.log(np.arange(2 * sequences) + START_PSEUDOCOUNT)
        self._width = width
        self._windows = _KeyedWindows(data.codes, keys, windows.bounds)
        self._terms = _MarginalTerms(log_weights, _constants(sequences, width, oops), log_counts)

    def step(self, starts: Ints) -> tuple[Floats, Ints]:
        """Each start's log marginal likelihood, as (starts, 2), and its sites' counts, as (starts, 2, width, 4)."""
        scores = np.empty((len(starts), 2))
        counts: Ints = np.zeros((len(starts), 2, self._width, 4), np.int32)
        scratch = _StepScratch(
            matches=np.empty(len(self._windows.keys), np.uint8),
            per_sequence=np.empty((3, len(self._windows.bounds)), np.int64),
            tally=np.empty(max(_RANKS + 1, 4 * self._width), np.int64),
        )
        _step(starts, self._windows, self._terms, scores, counts, scratch)
        return scores, counts


def _constants(sequences: int, width: int, oops: bool) -> Floats:
    """The terms of the log marginal likelihood that depend only on the number of sites, as (2, sequences + 1)."""
    n = np.arange(sequences)
    free = -width * np.log(n + 4 * START_PSEUDOCOUNT)
    paired = -(width // 2) * np.log((2 * n + 4 * START_PSEUDOCOUNT) * (2 * n + 1 + 4 * START_PSEUDOCOUNT))
    centre = -(width % 2) * np.log(2 * (n + 2 * START_PSEUDOCOUNT))
    choice = np.log((n + 1) / (sequences - n))
    constants = np.pad(np.cumsum([free + choice, paired + centre + choice], axis=1), ((0, 0), (1, 0)))
    constants[:, : sequences if oops else min(2, sequences)] = -np.inf
    return np.ascontiguousarray(constants)


@kernel
def _step(
    starts: Ints, windows: _KeyedWindows, terms: _MarginalTerms, scores: Floats, counts: Ints, scratch: _StepScratch
) -> None:
    """Fill `scores` and add to `counts`, as `OneStepScorer.step` describes."""
    codes, keys, bounds = windows
    matches, per_sequence, tally = scratch
    width = counts.shape[2]
    best, levels, sites = per_sequence[0], per_sequence[1], per_sequence[2]
    for s in range(len(starts)):
        _count_matches(codes, starts[s], width, matches)
        _best_windows(matches, keys, bounds, best, levels)
        _rank(best, levels, tally, sites)
        for palindrome in range(2):
            scores[s, palindrome], kept = _best_prefix(sites, codes, width, palindrome, terms, tally)
            for site in sites[:kept]:
                for w in range(width):
                    counts[s, palindrome, w, codes[site + w]] += 1


@kernel
def _count_matches(codes: Codes, start: int, width: int, matches: Codes) -> None:
    """Set `matches[j]` to the number of bases that the window at j shares with the one at `start`."""
    for j in range(len(matches)):
        matches[j] = 0
    for w in range(width):
        base, shifted = codes[start + w], codes[w:]
        for j in range(len(matches)):
            matches[j] += shifted[j] == base


@kernel
def _best_windows(matches: Codes, keys: Ints, bounds: Ints, best: Ints, levels: Ints) -> None:
    """Each sequence's best window and its score in levels.

    A key holds the level of a window's weight above the low bits of its position, so one maximum finds both.
    """
    for i in range(len(bounds)):
        start, stop = bounds[i, 0], bounds[i, 1]
        own_matches, own_keys = matches[start:stop], keys[start:stop]
        top = np.int32(_UNUSABLE * _PLACES)
        for j in range(len(own_keys)):
            top = max(top, np.int32(own_keys[j] + own_matches[j] * (LEVELS_PER_MATCH * _PLACES)))
        place = (int(top) - start) % _PLACES
        while own_keys[place] + own_matches[place] * (LEVELS_PER_MATCH * _PLACES) != top:
            place += _PLACES
        best[i], levels[i] = start + place, top >> _PLACE_BITS


@kernel
def _rank(windows: Ints, levels: Ints, tally: Ints, ranked: Ints) -> None:
    """A counting sort of `windows` by falling level, which spoils `levels`. Those far below the top count as equal."""
    top = _UNUSABLE
    for level in levels:
        top = max(top, level)
    for rank in range(_RANKS + 1):
        tally[rank] = 0
    for i in range(len(levels)):
        levels[i] = min(top - levels[i], _RANKS - 1)
        tally[levels[i] + 1] += 1
    for rank in range(_RANKS):
        tally[rank + 1] += tally[rank]
    for i in range(len(levels)):
        ranked[tally[levels[i]]] = windows[i]
        tally[levels[i]] += 1


@kernel
def _best_prefix(
    sites: Ints, codes: Codes, width: int, palindrome: int, terms: _MarginalTerms, tally: Ints
) -> tuple[float, int]:
    """The greatest log marginal likelihood of the first n sites, and that n.

    Each base is predicted from those before it. Cell 4 w + b of `tally` counts base b in column w, and in a palindrome
    it is pooled with the same cell of the other strand.
    """
    log_weights, constants, log_counts = terms.log_weights, terms.constants[palindrome], terms.log_counts
    for cell in range(4 * width):
        tally[cell] = 0
    total, best, kept = 0.0, -math.inf, 0
    for n in range(len(sites)):
        gain, bases = log_weights[sites[n]], codes[sites[n] :]
        for w in range(width):
            cell = 4 * w + bases[w]
            if palindrome:
                cell = min(cell, 4 * width - 1 - cell)
            gain += log_counts[tally[cell]]
            tally[cell] += 1
        total += gain
        if total + constants[n + 1] > best:
            best, kept = total + constants[n + 1], n + 1
    return best, kept
