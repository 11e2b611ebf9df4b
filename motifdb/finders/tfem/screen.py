"""Trying windows as starts: each is made a matrix and given one hard step of EM."""

import math

import numpy as np

from motifdb.dna.arrays import Codes, Floats, Ints
from motifdb.finders.tfem.text import Text
from motifdb.jit import kernel

MATCH = 0.55
"""The probability that a window's matrix gives the window's own base. The other three share the rest."""

PSEUDOCOUNT = 0.5
"""The Dirichlet prior under which the sites of the step are scored."""

LEVELS_PER_MATCH = 8
_LEVEL = math.log(3 * MATCH / (1 - MATCH)) / LEVELS_PER_MATCH
_LOWEST, _UNUSABLE = -4000, -16000
_RANKS = 256
_PLACE_BITS = 16
_PLACES = 1 << _PLACE_BITS


class Screen:
    """Scores the windows of one width as starts.

    The step takes each sequence's best window under the start's matrix, in order of score, and keeps the first n, for
    the n that has the most evidence. It is scored twice: as a free matrix, and as a palindrome.
    """

    def __init__(self, text: Text, width: int, oops: bool) -> None:
        self._codes, self.windows = text.codes, text.windows(width)
        usable = self.windows.weights > 0
        self._log_weights: Floats = np.log(self.windows.weights, out=np.full(len(usable), -np.inf), where=usable)
        levels = np.round((self._log_weights - self._log_weights.max()) / _LEVEL).clip(min=_LOWEST)
        places = np.arange(len(usable)) % _PLACES
        self._keys = (np.where(usable, levels, _UNUSABLE) * _PLACES + places).astype(np.int32)
        self._constants = _constants(len(self.windows.bounds), width, oops)
        self._logs = np.log(np.arange(2 * len(self.windows.bounds)) + PSEUDOCOUNT)

    def step(self, starts: Ints) -> tuple[Floats, Ints]:
        """Each start's log evidence, as (starts, 2), and the counts of its sites, as (starts, 2, width, 4)."""
        bounds, width = self.windows.bounds, self.windows.width
        scores = np.empty((len(starts), 2))
        counts: Ints = np.zeros((len(starts), 2, width, 4), np.int32)
        _step(
            starts,
            self._codes,
            self._keys,
            bounds,
            self._log_weights,
            self._constants,
            self._logs,
            scores,
            counts,
            np.empty(len(self._keys), np.uint8),
            np.empty((3, len(bounds)), np.int64),
            np.empty(max(_RANKS + 1, 4 * width), np.int64),
        )
        return scores, counts


def _constants(sequences: int, width: int, oops: bool) -> Floats:
    """The terms of the log evidence that depend only on the number of sites, from 0, as (2, sequences + 1)."""
    n = np.arange(sequences)
    free = -width * np.log(n + 4 * PSEUDOCOUNT)
    paired = -(width // 2) * np.log((2 * n + 4 * PSEUDOCOUNT) * (2 * n + 1 + 4 * PSEUDOCOUNT))
    centre = -(width % 2) * np.log(2 * (n + 2 * PSEUDOCOUNT))
    choice = np.log((n + 1) / (sequences - n))
    constants = np.pad(np.cumsum([free + choice, paired + centre + choice], axis=1), ((0, 0), (1, 0)))
    constants[:, : sequences if oops else min(2, sequences)] = -np.inf
    return np.ascontiguousarray(constants)


@kernel
def _step(
    starts: Ints,
    codes: Codes,
    keys: Ints,
    bounds: Ints,
    log_weights: Floats,
    constants: Floats,
    logs: Floats,
    scores: Floats,
    counts: Ints,
    matches: Codes,
    per_sequence: Ints,
    tally: Ints,
) -> None:
    """Fill `scores` and add to `counts`, as `Screen.step` describes. The last three arrays are scratch."""
    width = counts.shape[2]
    best, levels, sites = per_sequence[0], per_sequence[1], per_sequence[2]
    for s in range(len(starts)):
        _count_matches(codes, starts[s], width, matches)
        _best_windows(matches, keys, bounds, best, levels)
        _rank(best, levels, tally, sites)
        for tied in range(2):
            scores[s, tied], kept = _best_prefix(sites, codes, width, tied, log_weights, constants[tied], logs, tally)
            for site in sites[:kept]:
                for w in range(width):
                    counts[s, tied, w, codes[site + w]] += 1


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
    sites: Ints, codes: Codes, width: int, tied: int, log_weights: Floats, constants: Floats, logs: Floats, tally: Ints
) -> tuple[float, int]:
    """The greatest log evidence of the first n sites, and that n. Each base is predicted from those before it.

    Cell 4 w + b of `tally` counts base b in column w. If `tied`, it is pooled with the same cell of the other strand.
    """
    for cell in range(4 * width):
        tally[cell] = 0
    total, best, kept = 0.0, -math.inf, 0
    for n in range(len(sites)):
        gain, bases = log_weights[sites[n]], codes[sites[n] :]
        for w in range(width):
            cell = 4 * w + bases[w]
            if tied:
                cell = min(cell, 4 * width - 1 - cell)
            gain += logs[tally[cell]]
            tally[cell] += 1
        total += gain
        if total + constants[n + 1] > best:
            best, kept = total + constants[n + 1], n + 1
    return best, kept
