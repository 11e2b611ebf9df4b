"""The null model: a Markov chain for each band of local GC content."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from motifdb.dna.alphabet import OTHER
from motifdb.dna.arrays import Codes, Floats, Ints, count_between
from motifdb.dna.background import MarkovModel, gc_composition, supported_order
from motifdb.dna.sequences import SequenceSet
from motifdb.dna.words import BLOCK, reverse_complements, word_indexes
from motifdb.finders.evidence.screen import Screen
from motifdb.jit import kernel

BANDS = 20
REACH = 50
"""A base's band is the GC content of this many bases on either side, in steps of 5%."""

MAX_ORDER = 4
PER_WORD = 200
"""The order is the highest whose words are each seen about this often, so that the chain cannot learn a motif."""

BORROWED = 100.0
"""In each band, each context gains this many counts from the chain of all the bands, tilted to the band's GC."""


LONGEST_UNIT = 2000
MARGIN = 56
"""How many OTHER codes stand before and after the sequences, so that no window or its flanks can run off the arrays."""


@dataclass(frozen=True, eq=False)
class GcBandedModel:
    """`tables[order][band, word]` is 1 / (4 x P(the word's last base | those before it)) at that order."""

    composition: Floats
    tables: list[Floats]

    @classmethod
    def fit(cls, sequences: SequenceSet) -> Self:
        order = supported_order(sequences, MAX_ORDER, PER_WORD)
        overall = MarkovModel.fit(sequences, order)
        bands, words = gc_bands(sequences, overall.composition)[order:], 4 ** (order + 1)
        counts = np.zeros((BANDS, words), np.int64)
        for first in range(0, len(bands), BLOCK):
            word = word_indexes(sequences.codes[first : first + BLOCK + order], order + 1)
            cells = bands[first : first + BLOCK].astype(np.int32) * words + word
            counts += np.bincount(cells[word >= 0], minlength=counts.size).reshape(counts.shape)
        return cls.of(overall, counts + counts[:, reverse_complements(order + 1)])

    @classmethod
    def of(cls, overall: MarkovModel, counts: Ints | None = None) -> Self:
        """From the chain of all the bands, and each band's own word counts if there are any."""
        overall = overall.reduced(MAX_ORDER)
        tilt = gc_composition((np.arange(BANDS) + 0.5) / BANDS) / overall.composition
        tables = []
        for order in range(overall.order + 1):
            joint = overall.reduced(order).transitions() * tilt[:, None]
            joint *= BORROWED / joint.sum(axis=2, keepdims=True)
            if counts is not None:
                joint += counts.reshape(BANDS, 4**order, 4, -1).sum(axis=3)
            tables.append((joint.sum(axis=2, keepdims=True) / (4 * joint)).reshape(BANDS, -1))
        return cls(overall.composition, tables)

    def null_weights(self, sequences: SequenceSet) -> Floats:
        """1 / (4 x each base's probability), and 0 for anything but A, C, G and T.

        So a window's odds under a matrix are the product of 4 x the matrix's probability x this weight, over its bases.
        """
        values = np.empty(len(sequences.codes), np.float32)
        tables = np.concatenate(self.tables, axis=1)
        _look_up(sequences.codes, gc_bands(sequences, self.composition), tables, len(self.tables), values)
        return values


@dataclass(frozen=True, eq=False)
class WeightedSequences:
    """Codes with their `GcBandedModel.null_weights`, in units.

    A unit is a sequence, or a piece of a very long one, and sites are counted by unit. Unit i owns the windows that
    start in `bounds[i] : bounds[i + 1]`.

    `quads` packs the four bases from each place in a byte, and `quad_weights` is the product of their weights. A base
    that is masked, or is OTHER, has the weight 0, which cancels whatever `quads`, `log_chances` and `screen` say of it.
    """

    codes: Codes
    null_weights: Floats
    bounds: Ints
    quads: Codes
    quad_weights: Floats
    log_chances: Floats
    screen: Screen

    @classmethod
    def of(cls, sequences: SequenceSet, model: GcBandedModel) -> Self:
        spans = np.diff(sequences.offsets)
        pieces = -(-spans // LONGEST_UNIT)
        lengths = np.repeat(spans / pieces, pieces)
        bounds = MARGIN + np.r_[0, lengths.cumsum()].round().astype(np.int64)
        codes = np.pad(sequences.codes, MARGIN, constant_values=OTHER)
        weights = np.pad(model.null_weights(sequences), MARGIN)
        quads, quad_weights = np.empty(len(codes) - 3, np.uint8), np.empty(len(codes) - 3, np.float32)
        log_chances = np.empty_like(weights)
        for first in range(0, len(codes), BLOCK):
            own, with_next = slice(first, first + BLOCK), slice(first, first + BLOCK + 3)
            pairs = weights[with_next][:-1] * weights[with_next][1:]
            quads[own] = word_indexes(np.bitwise_and(codes[with_next], 3, dtype=np.uint8), 4)
            quad_weights[own] = pairs[:-2] * pairs[2:]
            log_chances[own] = -np.log(4 * np.maximum(weights[own], 1e-3))
        return cls(codes, weights, bounds, quads, quad_weights, log_chances, Screen.of(codes, weights))

    def windows(self, width: int) -> Ints:
        """For each unit, the number of windows that hold only A, C, G and T."""
        if width not in self._windows:
            self._windows[width] = count_between(self._room >= width, self.bounds)
        return self._windows[width]

    @cached_property
    def _windows(self) -> dict[int, Ints]:
        return {}

    @cached_property
    def _room(self) -> Codes:
        room = np.empty(len(self.codes), np.uint8)
        _count_room(self.codes, room)
        return room

    def masked(self, starts: Ints, width: int, *, reuse: bool = False) -> Self:
        """To `reuse` the arrays spares a copy of them, and spoils this object."""
        places = (starts[:, None] + np.arange(width)).ravel()
        codes, null_weights, quad_weights = self.codes, self.null_weights, self.quad_weights
        if not reuse:
            codes, null_weights, quad_weights = codes.copy(), null_weights.copy(), quad_weights.copy()
        codes[places], null_weights[places] = OTHER, 0
        quad_weights[(places[:, None] - np.arange(4)).clip(0, len(quad_weights) - 1)] = 0
        return replace(self, codes=codes, null_weights=null_weights, quad_weights=quad_weights)

    def recut(self, lengths: Ints) -> Self:
        """The same bases as units of these lengths, repeated as often as they fit."""
        total = int(self.bounds[-1] - self.bounds[0])
        edges = np.r_[0, np.tile(lengths, total // int(lengths.sum()) + 1).cumsum()]
        return replace(self, bounds=MARGIN + np.r_[edges[edges < total], total])


def gc_bands(sequences: SequenceSet, composition: Floats) -> Codes:
    bands = np.zeros(len(sequences.codes), np.uint8)
    _band(sequences.codes, sequences.offsets, float(composition[1] + composition[2]), bands)
    return bands


@kernel
def _band(codes: Codes, offsets: Ints, usual: float, bands: Codes) -> None:
    """Slide a window along each sequence. What it lacks, past an end or in a gap, counts as the usual GC content."""
    size = 2 * REACH + 1
    for sequence in range(len(offsets) - 1):
        first, last = offsets[sequence], offsets[sequence + 1]
        known = strong = 0
        for centre in range(first - REACH, last):
            for place, sign in ((centre + REACH, 1), (centre - REACH - 1, -1)):
                if first <= place < last:
                    known += sign * (codes[place] != OTHER)
                    strong += sign * (codes[place] == 1 or codes[place] == 2)
            if centre >= first:
                bands[centre] = min(int((strong + (size - known) * usual) * (BANDS / size)), BANDS - 1)


@kernel
def _look_up(codes: Codes, bands: Codes, tables: Floats, longest: int, values: Floats) -> None:
    """A row of `tables` holds the words of 1 base, then of 2, and so on. After a gap the shorter words serve."""
    word = length = 0
    for place in range(len(codes)):
        if codes[place] == OTHER:
            values[place], length = 0.0, 0
        else:
            length += length < longest
            word = (word << 2 | codes[place]) & (1 << 2 * length) - 1
            values[place] = tables[bands[place], ((1 << 2 * length) - 4) // 3 + word]


@kernel
def _count_room(codes: Codes, room: Codes) -> None:
    """How many bases there are from each place to the next gap, up to 255."""
    run = 0
    for place in range(len(codes) - 1, -1, -1):
        room[place] = run = 0 if codes[place] == OTHER else min(run + 1, 255)
