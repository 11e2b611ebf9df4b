"""The one detector of what is alike by descent: paralogues, transposons, tandem repeats and regions given twice.

Copies are not independent evidence, so every statistic keeps the first and masks the others. A stretch is a copy if it
aligns, without gaps and on either strand, with an earlier one. Alignments start from a word that both hold.
"""

import math
from typing import NamedTuple

import numpy as np

from motifdb.dna.alphabet import OTHER
from motifdb.dna.arrays import Codes, Flags, Ints
from motifdb.dna.sequences import SequenceSet
from motifdb.jit import kernel, prefetch

MISMATCH, DROP = 1.5, 12.0
LEAST_SCORE = 30.0
"""An ungapped alignment with this score, at 1 a match, is too good to be chance, and longer than a discovered motif."""

SHORTEST_COPY = 50
"""Known motifs and pairs of them can be wider, so their tests ask for this length too, or the whole sequence."""

SHORTEST_WORD, LONGEST_WORD = 11, 14
"""Words grow with the sequence, so that few recur by chance."""

TRIED = 4
"""Each place is compared with this many of the latest places whose words share its row of the table."""

MOST_ROWS, LEAST_SHARE = 1 << 21, 0.25
"""Where there are more words than the table keeps, only a share of them is used, but never less than this."""

SHORT_RUN = 10
"""A microsatellite has this many bases in a row that each equal the base one period before."""

PSEUDOCOUNT, LEAST_LOG_ODDS = 4.0, 3.0
"""Of unrelated sequences that are lined up, at most one in e^3, or 20, passes for a copy."""

CONSTANT, FEWEST_CONSTANT = 0.9, 20
"""A column is constant if this share of the sequences, and at least so many, have the same base there."""

_SCRAMBLE = np.uint64(0x9E3779B97F4A7C15)
_PLACE_BITS = 34
_AHEAD = 16
_BATCH = 1 << 16


class _Seeds(NamedTuple):
    """Words in order of place. An entry is the word, above 2 x its place + its strand. `rows` are the table's."""

    entries: Ints
    rows: Ints


def copied_bases(codes: Codes, shortest: int = SHORTEST_COPY) -> Flags:
    """Whether each base lies in a stretch that aligns with an earlier one."""
    copied = np.zeros(len(codes), np.bool_)
    _find_copies(codes, shortest, copied)
    return copied


def originals(codes: Codes) -> Ints:
    """For each copied base, a place in the earlier stretch that it aligns with. The other bases get -1."""
    places = np.zeros(len(codes), np.int64)
    _find_copies(codes, SHORTEST_COPY, places)
    return places - 1


def _find_copies(codes: Codes, shortest: int, marks: Flags | Ints) -> None:
    """A copied base is marked with a place of its original, counted from 1. In an array of flags, that is true."""
    size = max(len(codes), 1)
    word = min(max(math.ceil(math.log(size, 4)) + 1, SHORTEST_WORD), LONGEST_WORD)
    share = min(max(2 * MOST_ROWS / size, LEAST_SHARE), 1.0)
    table = np.zeros((min(size, MOST_ROWS), TRIED), np.int64)
    seeds = _Seeds(*np.empty((2, min(size, _BATCH)), np.int64))
    for first in range(0, len(codes), _BATCH):
        count = _list_seeds(codes[: first + _BATCH + word - 1], first, word, share, len(table), seeds)
        _mark_copies(codes, word, shortest, seeds, count, table, marks)


def without_adapters(sequences: SequenceSet) -> Codes:
    """Mask the start and the end that nearly all the sequences share, as the reads of SELEX or of reporters do."""
    codes, shortest = sequences.codes.copy(), int(sequences.lengths.min(initial=len(sequences.codes)))
    for places, step in ((sequences.offsets[:-1], 1), (sequences.offsets[1:] - 2, -1)):
        for column in range(shortest):
            bases = sequences.codes[places + step * column]
            if np.bincount(bases).max() < max(CONSTANT * len(bases), FEWEST_CONSTANT):
                break
            codes[places + step * column] = OTHER
        else:
            return sequences.codes  # They have no insert, and are simply copies.
    return codes


def microsatellites(codes: Codes, longest_period: int) -> Flags:
    """Whether each base lies in a run of a short unit, such as CACACACACACA."""
    simple = np.zeros(len(codes), np.bool_)
    _mark_runs(codes, longest_period, simple)
    return simple


def without_copies(codes: Codes) -> Codes:
    """Mask the copies. Microsatellites go too: they are too short to align with themselves, and beat any model."""
    return np.where(copied_bases(codes, shortest=0) | microsatellites(codes, 3), np.uint8(OTHER), codes)


def aligned_copies(stretches: Codes) -> Flags:
    """Which rows of an alignment are copies of what the others have in common.

    Copies of an old transposon such as MIR are too unlike each other to align two by two. But once something else has
    lined them up, each is far likelier under the columns of the rest than under their plain composition. Constant
    columns do not count, since they are an adapter and nothing old.
    """
    present = stretches[:, :, None] == np.arange(OTHER)
    tallies = present.sum(axis=0)
    present &= (tallies.max(axis=1) < np.maximum(CONSTANT * tallies.sum(axis=1), FEWEST_CONSTANT))[:, None]
    composition = (present.sum(axis=(0, 1)) + 1) / (present.sum() + 4)
    others = present.sum(axis=0) - present + PSEUDOCOUNT * composition
    log_odds = np.log(others / others.sum(axis=2, keepdims=True) / composition)
    copies: Flags = (log_odds * present).sum(axis=(1, 2)) > LEAST_LOG_ODDS
    return copies


@kernel
def _list_seeds(codes: Codes, first: int, word: int, share: float, rows: int, seeds: _Seeds) -> int:
    """The words that start from `first` on. A word and its reverse complement are one, and are used or not alike."""
    forward, reverse, run, count, most = 0, 0, 0, 0, np.uint64(share * 2**16)
    for last in range(first, len(codes)):
        forward = (forward << 2 | codes[last] & 3) & (1 << 2 * word) - 1
        reverse = reverse >> 2 | (3 - (codes[last] & 3)) << 2 * (word - 1)
        run, number = 0 if codes[last] == OTHER else run + 1, min(forward, reverse) + 1
        scrambled = np.uint64(number) * _SCRAMBLE
        if run >= word and scrambled >> np.uint64(16) & np.uint64(0xFFFF) < most:
            seeds.entries[count] = number << _PLACE_BITS | 2 * (last - word + 1) | (reverse < forward)
            seeds.rows[count] = (scrambled >> np.uint64(32)) * np.uint64(rows) >> np.uint64(32)
            count += 1
    return count


@kernel
def _extend(codes: Codes, place: int, other: int, step: int, mirrored: bool) -> tuple[float, int, bool]:
    """The best score and length of an alignment that runs one way from `place`, and whether it met a sequence's end.

    If it is mirrored, `other` runs the other way.
    """
    score = best = 0.0
    length = best_length = 0
    while score > best - DROP and min(place, other) >= 0 and max(place, other) < len(codes):
        if codes[place] == OTHER or codes[other] == OTHER:
            break
        score += 1.0 if codes[place] == (3 - codes[other] if mirrored else codes[other]) else -MISMATCH
        length += 1
        if score > best:
            best, best_length = score, length
        place += step
        other += -step if mirrored else step
    return best, best_length, score > best - DROP


@kernel
def _mark_copies(
    codes: Codes, word: int, shortest: int, seeds: _Seeds, count: int, table: Ints, copied: Flags | Ints
) -> None:
    """A row of `table` holds the entries seen so far, latest first. A palindrome is no copy of itself."""
    for seed in range(count):
        prefetch(table, seeds.rows[min(seed + _AHEAD, count - 1)] * TRIED)
        entry, row = seeds.entries[seed], seeds.rows[seed]
        place = (entry & (1 << _PLACE_BITS) - 1) >> 1
        for column in range(TRIED):
            earlier = table[row, column]
            if earlier >> _PLACE_BITS == entry >> _PLACE_BITS and not copied[place]:
                mirrored = (entry ^ earlier) & 1 == 1
                other = ((earlier & (1 << _PLACE_BITS) - 1) >> 1) + (word - 1) * mirrored
                ahead, after, ends = _extend(codes, place, other, 1, mirrored)
                behind, before, starts = _extend(codes, place - 1, other + 1 if mirrored else other - 1, -1, mirrored)
                is_long = before + after >= shortest or (starts and ends)
                if ahead + behind >= LEAST_SCORE and is_long and (not mirrored or other + before < place - before):
                    for base in range(place - before, place + after):
                        copied[base] = other + 1
        for column in range(TRIED - 1, 0, -1):
            table[row, column] = table[row, column - 1]
        table[row, 0] = entry


@kernel
def _mark_runs(codes: Codes, longest_period: int, simple: Flags) -> None:
    for period in range(1, longest_period + 1):
        run = 0
        for place in range(period, len(codes)):
            run = (run + 1) * (codes[place] == codes[place - period])
            if run >= SHORT_RUN:
                for base in range(place if run > SHORT_RUN else place - run - period + 1, place + 1):
                    simple[base] = True
