"""The search by words: sort a chunk's places by their words, and try each word's seeds on all its places at once.

The sort takes two steps, so that it works within the processor's cache. `index_chunk` deals the places into 256 buckets
by a word's first four bases. `visit` sorts one bucket at a time by the last four, and searches it straight away.

A place is kept as an entry of 64 bits, with the 8 bases on either side of its word:

    position in the chunk    the word's last 4 bases    8 bases before    8 bases after
    24 bits                  8                          16                16

Anything but A, C, G and T is packed as A, which can only add candidates: the final scoring reads the true codes.
"""

from typing import NamedTuple, Self

import numpy as np

from motifdb.dna.alphabet import OTHER
from motifdb.dna.arrays import Codes, Ints, start_cursors
from motifdb.jit import kernel, prefetch
from motifdb.jit.vectors import LANES, load, look_up, lowest_bit
from motifdb.scan.filters import WORD
from motifdb.scan.seeds import Seeds, U

BUCKETS = 256
STRETCH = 1024
"""Entries are built this many at a time, in the memory of `WordIndex.rows`, and then dealt."""

SLICE = 1 << 15
"""A larger bucket, as a repeat makes, is sorted and searched this many entries at a time."""


class WordIndex(NamedTuple):
    """Bucket b has the `entries[buckets[b] : buckets[b + 1]]`. `quads[p + 8]` packs the four bases from p.

    The other fields hold one slice, sorted.
    The slice's words start at the rows `starts`, and `flanks[byte, row]` repeats the low four bytes of `rows[row]`.
    """

    buckets: Ints
    entries: Ints
    quads: Codes
    starts: Ints
    rows: Ints
    flanks: Codes

    @classmethod
    def empty(cls, size: int) -> Self:
        buckets, starts = np.empty((2, BUCKETS + 2), np.uint32)
        flanks = np.empty((4, SLICE + LANES), np.uint8)
        return cls(
            buckets, np.empty(size, np.uint64), np.zeros(size, np.uint8), starts, np.empty(SLICE, np.uint64), flanks
        )


class CandidatePool(NamedTuple):
    """Motif m's windows, as `2 * start + strand`, go into `windows` at `cursors[m]`, until that reaches `limits[m]`.

    It may overshoot by up to LANES. `notes` is scratch, with at least a row for each filter. A row holds a filter, the
    first of 64 entries, and a bit for each of those that passed it.
    """

    windows: Ints
    cursors: Ints
    limits: Ints
    notes: Ints


@kernel
def index_chunk(codes: Codes, size: int, index: WordIndex) -> None:
    """Deal the first `size` places into the buckets. The loops that pack bases become vector code."""
    buckets, entries, quads, built = index.buckets, index.entries, index.quads, index.rows[:STRETCH]
    own, second, third, fourth = quads[WORD:], codes[1:], codes[2:], codes[3:]
    for i in range(size + 2 * WORD):
        own[i] = (codes[i] & 3) << 6 | (second[i] & 3) << 4 | (third[i] & 3) << 2 | fourth[i] & 3
    for i in range(1, 4):  # The last three quads that start before the chunk reach into it.
        quads[WORD - i] = own[0] >> 2 * i
    for bucket in range(len(buckets)):
        buckets[bucket] = 0
    for i in range(size):
        buckets[U(own[i]) + U(2)] += codes[i] != OTHER
    cursors = start_cursors(buckets)
    for first in range(0, size, STRETCH):
        count, near, bases = min(STRETCH, size - first), quads[first:], codes[first:]
        for i in range(count):
            flanks = U(near[i]) << U(24) | U(near[i + 4]) << U(16) | U(near[i + 16]) << U(8) | U(near[i + 20])
            built[i] = U(first + i) << U(40) | U(near[i + 12]) << U(32) | flanks
        for i in range(count):
            if bases[i] != OTHER:
                row = cursors[near[i + WORD]]
                prefetch(entries, row + 16)
                entries[row], cursors[near[i + WORD]] = built[i], row + 1


@kernel
def _sort_slice(entries: Ints, index: WordIndex) -> None:
    starts, rows, flanks, tallies = index.starts, index.rows, index.flanks, index.starts[2:]
    for word in range(len(starts)):
        starts[word] = 0
    for entry in entries:
        tallies[entry >> U(32) & U(255)] += 1
    cursors = start_cursors(starts)
    for entry in entries:
        word = entry >> U(32) & U(255)
        rows[cursors[word]] = entry
        cursors[word] += 1
    for row in range(len(entries)):
        for byte in range(4):
            flanks[byte, row] = rows[row] >> U(24 - 8 * byte)


@kernel
def visit(index: WordIndex, seeds: Seeds, found: CandidatePool) -> None:
    """Add the windows whose word and flanks pass a filter. Some may start before the chunk does.

    What passes is noted first and added later, so that trying the seeds takes no branch that is hard to predict.
    """
    for bucket in range(BUCKETS):
        edges = seeds.starts[BUCKETS * bucket :]
        entries = index.entries[index.buckets[bucket] : index.buckets[bucket + 1]]
        for first in range(0, len(entries), SLICE):
            _sort_slice(entries[first : first + SLICE], index)
            noted = 0
            for word in range(BUCKETS):
                own, last = seeds.listed[edges[word] : edges[word + 1]], int(np.int64(index.starts[word + 1]))
                for row in range(index.starts[word], last, LANES):
                    if noted + len(own) > len(found.notes):
                        _add_windows(found.notes[:noted], index.rows, seeds, found)
                        noted = 0
                    noted += _try_seeds(index, row, last, seeds, own, found.notes[noted:])
            _add_windows(found.notes[:noted], index.rows, seeds, found)


@kernel
def _try_seeds(index: WordIndex, row: int, last: int, seeds: Seeds, own: Ints, notes: Ints) -> int:
    """Try a word's `own` seeds on up to 64 entries, from `row` to before `last`, and return how many are noted."""
    flanks, filled, count = index.flanks, ~U(0) >> U(max(row + LANES - last, 0)), U(0)
    a, b, c, d = load(flanks[0], row), load(flanks[1], row), load(flanks[2], row), load(flanks[3], row)
    for seed in own:
        rule = U(seed >> 8)
        table = seeds.tables[rule]
        spent = look_up(table, 0, a >> 4) + look_up(table, 16, a) + look_up(table, 32, b >> 4) + look_up(table, 48, b)
        more = look_up(table, 64, c >> 4) + look_up(table, 80, c) + look_up(table, 96, d >> 4) + look_up(table, 112, d)
        passing = (spent + more <= seed & 255) & filled
        notes[count, 0], notes[count, 1], notes[count, 2] = rule, row, passing
        count += U(passing != 0)
    return int(np.int64(count))


@kernel
def _add_windows(notes: Ints, entries: Ints, seeds: Seeds, found: CandidatePool) -> None:
    for note in range(len(notes)):
        rule, row, passing = notes[note, 0], notes[note, 1], notes[note, 2]
        motif, shift = U(seeds.motifs[rule]), seeds.shifts[rule]
        if found.cursors[motif] < found.limits[motif]:
            cursor = U(found.cursors[motif])
            prefetch(found.windows, cursor + U(16))
            while passing:
                found.windows[cursor] = 2 * np.int64(entries[row + U(lowest_bit(passing))] >> U(40)) + shift
                cursor, passing = cursor + U(1), passing & passing - U(1)
            found.cursors[motif] = cursor
