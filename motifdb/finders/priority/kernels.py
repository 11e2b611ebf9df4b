"""The collapsed Gibbs sampler's inner loops.

A state is an int64 array with one column for each sequence and the rows START, REVERSE and CLASS. A sequence with no
site has its START at the separator that ends it.

`weights[k, j]` is P(a site starts at j on a given strand | class k) / P(the window at j | background), and 0 where no
site may start. At a separator it is P(no site | class k). So a state's posterior is the product of one weight for each
sequence and of two Dirichlet integrals, over the matrix and over the classes' shares.

`counts[column, base]` and `members[k]` are the state's counts with their pseudocounts added.
"""

import math

import numpy as np

from motifdb.dna.alphabet import OTHER
from motifdb.dna.arrays import Codes, Floats, Ints, first_above
from motifdb.jit import kernel

START, REVERSE, CLASS = range(3)
PSEUDOCOUNT = 0.5
CHUNK = 4
"""Windows are scored this many bases at a time, from tables."""

LONGEST_SHIFT = 3


@kernel
def run_chain(
    codes: Codes,
    words: Codes,
    offsets: Ints,
    weights: Floats,
    class_pseudocounts: Floats,
    state: Ints,
    best: Ints,
    random: Ints,
    trace: Floats,
    counts: Floats,
    members: Floats,
    matrix: Floats,
    tables: Floats,
    cumulative: Floats,
    shifted: Ints,
) -> None:
    """Advance `state` by one iteration for each entry of `trace`, which takes its score. `best` takes the best state.

    An iteration draws each sequence's site and class in turn, then proposes a phase shift. `words[j]` is the index of
    the CHUNK bases from j. The last six arrays are scratch.
    """
    record = -math.inf
    score = _score(codes, weights, class_pseudocounts, state, counts, members)
    for iteration in range(len(trace)):
        for i in range(len(offsets) - 1):
            _count_site(codes, state[START, i], state[REVERSE, i], -1.0, counts)
            fill_tables(counts, matrix, tables)
            first, separator = offsets[i], offsets[i + 1] - 1
            last = accumulate(words[first:], weights[state[CLASS, i], first : separator + 1], tables, cumulative)
            choice = _draw(cumulative, last, random)
            state[START, i], state[REVERSE, i] = first + (choice >> 1), choice & 1
            _count_site(codes, state[START, i], state[REVERSE, i], 1.0, counts)
            state[CLASS, i] = _draw_class(weights, state[START, i], state[CLASS, i], members, cumulative, random)
        proposed = -math.inf
        if _propose_shift(codes, offsets, weights, state, shifted, random):
            proposed = _score(codes, weights, class_pseudocounts, shifted, counts, members)
        score = _score(codes, weights, class_pseudocounts, state, counts, members)
        if math.log(_uniform(random)) < proposed - score:
            _copy(shifted, state)
            score = _score(codes, weights, class_pseudocounts, state, counts, members)
        trace[iteration] = score
        if score > record:
            record = score
            _copy(state, best)


@kernel
def clear_counts(counts: Floats) -> None:
    for column in range(len(counts)):
        for base in range(4):
            counts[column, base] = PSEUDOCOUNT


@kernel
def _count_site(codes: Codes, start: int, reverse: int, amount: float, counts: Floats) -> None:
    if codes[start] != OTHER:
        width = len(counts)
        for column in range(width):
            counts[column, 3 - codes[start + width - 1 - column] if reverse else codes[start + column]] += amount


@kernel
def fill_tables(counts: Floats, matrix: Floats, tables: Floats) -> None:
    """`tables[chunk, strand, word]` becomes the matrix's probability of a word as that chunk of a window.

    `matrix[strand]` is padded to whole chunks with columns of ones.
    """
    width = len(counts)
    scale = 1 / (counts[0, 0] + counts[0, 1] + counts[0, 2] + counts[0, 3])
    for column in range(width):
        for base in range(4):
            matrix[0, column, base] = matrix[1, width - 1 - column, 3 - base] = counts[column, base] * scale
    for chunk in range(len(tables)):
        for strand in range(2):
            at = CHUNK * chunk
            a, c = matrix[strand, at + 3, 0], matrix[strand, at + 3, 1]
            g, t = matrix[strand, at + 3, 2], matrix[strand, at + 3, 3]
            for pair in range(16):
                of_pair = matrix[strand, at, pair >> 2] * matrix[strand, at + 1, pair & 3]
                for third in range(4):
                    word, chance = 16 * pair + 4 * third, of_pair * matrix[strand, at + 2, third]
                    tables[chunk, strand, word], tables[chunk, strand, word + 1] = chance * a, chance * c
                    tables[chunk, strand, word + 2], tables[chunk, strand, word + 3] = chance * g, chance * t


@kernel
def accumulate(words: Codes, weights: Floats, tables: Floats, cumulative: Floats) -> int:
    """Sum one sequence's choices into `cumulative`: 2j + strand for a site at j, then no site, whose index is returned.

    A window has at least two chunks, and the usual two are written out because that is twice as fast.
    """
    total, length = 0.0, len(weights) - 1
    for j in range(length):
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
def _draw(cumulative: Floats, last: int, random: Ints) -> int:
    """An index up to `last`, in proportion to the step that `cumulative` takes there."""
    return first_above(cumulative, _uniform(random) * cumulative[last], 0, last)


@kernel
def _draw_class(weights: Floats, start: int, old: int, members: Floats, cumulative: Floats, random: Ints) -> int:
    members[old] -= 1
    total = 0.0
    for k in range(len(members)):
        total += members[k] * weights[k, start]
        cumulative[k] = total
    new = _draw(cumulative, len(members) - 1, random)
    members[new] += 1
    return new


@kernel
def _propose_shift(codes: Codes, offsets: Ints, weights: Floats, state: Ints, shifted: Ints, random: Ints) -> bool:
    """Move every site the same way along its own strand, if all can. The opposite move is just as likely."""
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
def _score(
    codes: Codes, weights: Floats, class_pseudocounts: Floats, state: Ints, counts: Floats, members: Floats
) -> float:
    """log P(sequences, sites, classes) / P(sequences | no sites). Leaves the state's `counts` and `members`."""
    clear_counts(counts)
    for k in range(len(members)):
        members[k] = class_pseudocounts[k]
    score = 0.0
    for i in range(state.shape[1]):
        _count_site(codes, state[START, i], state[REVERSE, i], 1.0, counts)
        members[state[CLASS, i]] += 1
        score += math.log(weights[state[CLASS, i], state[START, i]])
    for column in range(len(counts)):
        score += _log_beta(counts[column]) - 4 * math.lgamma(PSEUDOCOUNT) + math.lgamma(4 * PSEUDOCOUNT)
    return score + _log_beta(members) - _log_beta(class_pseudocounts)


@kernel
def _log_beta(values: Floats) -> float:
    total, result = 0.0, 0.0
    for index in range(len(values)):
        total += values[index]
        result += math.lgamma(values[index])
    return result - math.lgamma(total)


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
