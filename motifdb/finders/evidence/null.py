"""The null model: a Markov chain for each band of local GC content."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from motifdb.dna.alphabet import OTHER
from motifdb.dna.arrays import Codes, Floats, Ints
from motifdb.dna.background import MarkovModel, supported_order
from motifdb.dna.sequences import SequenceSet
from motifdb.dna.words import reverse_complements, word_indexes
from motifdb.jit import kernel

BANDS = 20
REACH = 50
"""A base's band is the GC content of this many bases on either side, in steps of 5%."""

MAX_ORDER = 4
PER_WORD = 200
"""The order is the highest whose words are each seen about this often, so that the chain cannot learn a motif."""

BORROWED = 100.0
"""In each band, each context gains this many counts from the chain of all the bands, tilted to the band's GC."""


@dataclass(frozen=True, eq=False)
class LocalModel:
    """`surprises[order][band, word]` is 1 / (4 x P(the word's last base | those before it)) at that order."""

    composition: Floats
    surprises: list[Floats]

    @classmethod
    def fit(cls, sequences: SequenceSet, banded: bool = True) -> Self:
        order = supported_order(sequences, MAX_ORDER, PER_WORD)
        overall = MarkovModel.fit(sequences, order)
        words = word_indexes(sequences.codes, order + 1)
        cells = (gc_bands(sequences, overall.composition)[order:].astype(np.int32) * 4 ** (order + 1) + words)[
            words >= 0
        ]
        counts = np.bincount(cells, minlength=BANDS * 4 ** (order + 1)).reshape(BANDS, -1)
        return cls.of(overall, counts + counts[:, reverse_complements(order + 1)], banded)

    @classmethod
    def of(cls, overall: MarkovModel, counts: Ints | None = None, banded: bool = True) -> Self:
        """From the chain of all the bands, and each band's own word counts if there are any."""
        overall = overall.reduced(MAX_ORDER)
        gc = (np.arange(BANDS) + 0.5) / BANDS
        tilt = np.stack([1 - gc, gc, gc, 1 - gc], axis=1) / overall.composition if banded else np.ones((BANDS, 4))
        surprises = []
        for order in range(overall.order + 1):
            joint = overall.reduced(order).transitions() * tilt[:, None]
            joint *= BORROWED / joint.sum(axis=2, keepdims=True)
            if counts is not None and banded:
                joint += counts.reshape(BANDS, 4**order, 4, -1).sum(axis=3)
            surprises.append((joint.sum(axis=2, keepdims=True) / (4 * joint)).reshape(BANDS, -1))
        return cls(overall.composition, surprises)

    def surprise(self, sequences: SequenceSet) -> Floats:
        """1 / (4 x each base's probability), and 0 for anything but A, C, G and T."""
        values = np.empty(len(sequences.codes), np.float32)
        tables = np.concatenate(self.surprises, axis=1)
        _look_up(np.array(sequences.codes), gc_bands(sequences, self.composition), tables, len(self.surprises), values)
        return values


def gc_bands(sequences: SequenceSet, composition: Floats) -> Codes:
    bands = np.zeros(len(sequences.codes), np.uint8)
    _band(np.array(sequences.codes), np.array(sequences.offsets), float(composition[1] + composition[2]), bands)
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
