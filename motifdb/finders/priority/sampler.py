"""The collapsed Gibbs sampler of section 2.3: equations (5) and (6), for one sequence at a time.

The sampler never draws phi or gamma. Each draw takes them from the counts of all the other sequences,
`base_counts[column, base]` and `class_counts[k]`, which include the pseudocounts. model.py gives the layout of a state
and of `weights`.
"""

import math
from typing import NamedTuple

import numpy as np

from motifdb.dna.alphabet import OTHER
from motifdb.dna.arrays import Codes, Floats, Ints, first_above
from motifdb.finders.priority.model import (
    CHUNK,
    CLASS,
    REVERSE,
    START,
    JointPosterior,
    PosteriorArrays,
    count_site,
    log_score,
)
from motifdb.jit import kernel

LONGEST_SHIFT = 3
"""A phase shift moves the sites by up to this many bases."""


class GibbsSampler:
    """A Markov chain over a posterior's states. It is at `state`, and `best` is the best state of its last run."""

    def __init__(self, posterior: JointPosterior, state: Ints, rng: np.random.Generator) -> None:
        self.posterior, self.state, self.best = posterior, state.copy(), state.copy()
        self._random = rng.integers(2**64, size=1, dtype=np.uint64)

    def run(self, iterations: int) -> Floats:
        """Advance the chain, and return its score after each iteration, as the paper's Figure 2 plots it."""
        posterior, trace = self.posterior, np.empty(iterations)
        scratch = GibbsScratch(
            np.empty((posterior.width, 4)), np.empty(len(posterior.weights)), np.empty_like(self.state)
        )
        _run_chain(posterior.arrays, self.state, self.best, self._random, trace, scratch, pssm_scratch(posterior))
        return trace


class GibbsScratch(NamedTuple):
    """Room for a state's counts, and for the state that a phase shift proposes."""

    base_counts: Floats
    class_counts: Floats
    shifted: Ints


class PssmScratch(NamedTuple):
    """Room to weigh one sequence's windows under phi. `fill_tables` and `weigh_sites` give the layouts."""

    pssm: Floats
    tables: Floats
    cumulative: Floats


def pssm_scratch(posterior: JointPosterior) -> PssmScratch:
    """Large enough for the longest sequence, and for the draw of a class, which also uses `cumulative`."""
    chunks = max(-(-posterior.width // CHUNK), 2)
    choices = max(2 * int(posterior.sequences.lengths.max()) + 1, len(posterior.weights))
    return PssmScratch(np.ones((2, CHUNK * chunks, 4)), np.empty((chunks, 2, 4**CHUNK)), np.empty(choices))


@kernel
def _run_chain(
    posterior: PosteriorArrays,
    state: Ints,
    best: Ints,
    random: Ints,
    trace: Floats,
    scratch: GibbsScratch,
    windows: PssmScratch,
) -> None:
    """Advance `state` by one iteration for each entry of `trace`, which takes its score. `best` takes the best state.

    An iteration draws each sequence's site and class in turn, and then tries a phase shift. The counts are those of
    `state` whenever a sequence's turn begins, because the last call of `log_score` is always on `state`.
    """
    codes, offsets, words, weights, _ = posterior
    base_counts, class_counts, shifted = scratch
    pssm, tables, cumulative = windows
    best_score = -math.inf
    score = log_score(posterior, state, base_counts, class_counts)
    for iteration in range(len(trace)):
        for i in range(len(offsets) - 1):
            first, end = offsets[i], offsets[i + 1]
            count_site(codes, state[START, i], state[REVERSE, i], -1.0, base_counts)
            fill_tables(base_counts, pssm, tables)
            last = weigh_sites(words[first:], weights[state[CLASS, i], first:end], tables, cumulative)
            choice = _draw(cumulative, last, random)
            state[START, i], state[REVERSE, i] = first + (choice >> 1), choice & 1
            count_site(codes, state[START, i], state[REVERSE, i], 1.0, base_counts)
            state[CLASS, i] = _draw_class(weights, state[START, i], state[CLASS, i], class_counts, cumulative, random)
        shifted_score = -math.inf
        if _propose_shift(posterior, state, shifted, random):
            shifted_score = log_score(posterior, shifted, base_counts, class_counts)
        score = log_score(posterior, state, base_counts, class_counts)
        if math.log(_uniform(random)) < shifted_score - score:  # The Metropolis rule.
            _copy(shifted, state)
            score = log_score(posterior, state, base_counts, class_counts)
        trace[iteration] = score
        if score > best_score:
            best_score = score
            _copy(state, best)


@kernel
def weigh_sites(words: Codes, weights: Floats, tables: Floats, cumulative: Floats) -> int:
    """Equation (5) for one sequence, the paper's J[Z_i = j], as running totals to draw from.

    A site at j weighs P(Z_i = j | c_i) P(window | phi) / P(window | phi_0), and no site weighs P(Z_i = 0 | c_i). The
    paper divides all of them by the last, which changes no draw.

    `weights` runs from the sequence's start to its separator. `cumulative[2 * j + strand]` takes the total up to a site
    at j. No site comes last, as if it started at the separator, and its index is returned.
    """
    total, length = 0.0, len(weights) - 1
    for j in range(length):
        # A window has at least two chunks. The usual two are written out, because that is twice as fast.
        one, two = words[j], words[j + CHUNK]
        forward, reverse = tables[0, 0, one] * tables[1, 0, two], tables[0, 1, one] * tables[1, 1, two]
        for chunk in range(2, len(tables)):
            word = words[j + CHUNK * chunk]
            forward *= tables[chunk, 0, word]
            reverse *= tables[chunk, 1, word]
        weight = weights[j]
        cumulative[2 * j] = total + weight * forward
        total += weight * (forward + reverse)
        cumulative[2 * j + 1] = total
    cumulative[2 * length] = total + weights[length]
    return 2 * length


@kernel
def _draw_class(weights: Floats, start: int, old: int, class_counts: Floats, cumulative: Floats, random: Ints) -> int:
    """Equation (6) for one sequence: class k weighs P(Z_i | c_i = k) gamma_k. Gives the new class.

    The sequence's count moves from the class `old` to the new one. `weights` also holds the background probability of
    the site at `start`, which is the same for every class.
    """
    class_counts[old] -= 1
    total = 0.0
    for k in range(len(class_counts)):
        total += class_counts[k] * weights[k, start]
        cumulative[k] = total
    new = _draw(cumulative, len(class_counts) - 1, random)
    class_counts[new] += 1
    return new


@kernel
def _propose_shift(posterior: PosteriorArrays, state: Ints, shifted: Ints, random: Ints) -> bool:
    """A phase shift, our addition: `shifted` takes `state` with every site moved the same way along its own strand.

    Draws of one site at a time seldom free a motif that has formed a base or two out of register. The opposite move is
    just as likely, as the Metropolis rule requires. False if some site cannot move.
    """
    codes, offsets, _, weights, _ = posterior
    step = int(_uniform(random) * 2 * LONGEST_SHIFT) - LONGEST_SHIFT
    step += step >= 0
    _copy(state, shifted)
    for i in range(len(offsets) - 1):
        if codes[state[START, i]] != OTHER:
            start = state[START, i] + (-step if state[REVERSE, i] else step)
            if not offsets[i] <= start < offsets[i + 1] - 1 or weights[state[CLASS, i], start] == 0:
                return False
            shifted[START, i] = start
    return True


@kernel
def fill_tables(base_counts: Floats, pssm: Floats, tables: Floats) -> None:
    """Compute phi from the counts, and from phi the tables whose product over a window's chunks is P(window | phi).

    `pssm[strand, column, base]` is phi, padded to whole chunks with columns of ones. `tables[chunk, strand, word]` is
    its probability of a word as that chunk. So GATTACAT on strand 0 has `tables[0, 0, GATT] * tables[1, 0, ACAT]`.
    """
    width = len(base_counts)
    scale = 1 / (base_counts[0, 0] + base_counts[0, 1] + base_counts[0, 2] + base_counts[0, 3])
    for column in range(width):
        for base in range(4):
            pssm[0, column, base] = pssm[1, width - 1 - column, 3 - base] = base_counts[column, base] * scale
    for chunk in range(len(tables)):
        for strand in range(2):
            at = CHUNK * chunk
            a, c = pssm[strand, at + 3, 0], pssm[strand, at + 3, 1]
            g, t = pssm[strand, at + 3, 2], pssm[strand, at + 3, 3]
            for pair in range(16):
                of_pair = pssm[strand, at, pair >> 2] * pssm[strand, at + 1, pair & 3]
                for third in range(4):
                    word, chance = 16 * pair + 4 * third, of_pair * pssm[strand, at + 2, third]
                    tables[chunk, strand, word], tables[chunk, strand, word + 1] = chance * a, chance * c
                    tables[chunk, strand, word + 2], tables[chunk, strand, word + 3] = chance * g, chance * t


@kernel
def _draw(cumulative: Floats, last: int, random: Ints) -> int:
    """An index up to `last`, in proportion to the step that `cumulative` takes there."""
    return first_above(cumulative, _uniform(random) * cumulative[last], 0, last)


@kernel
def _copy(source: Ints, target: Ints) -> None:
    for row in range(3):
        for i in range(source.shape[1]):
            target[row, i] = source[row, i]


@kernel
def _uniform(random: Ints) -> float:
    """The next number from 0 up to 1 of the SplitMix64 generator, whose state is `random[0]`, a uint64."""
    random[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = random[0]
    bits = (bits ^ bits >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ bits >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return float((bits ^ bits >> np.uint64(31)) >> np.uint64(11)) / 2.0**53
