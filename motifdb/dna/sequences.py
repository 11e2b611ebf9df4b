"""Sets of sequences in the flat form that kernels read."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Self

import numpy as np

from motifdb.dna.alphabet import OTHER, encode
from motifdb.dna.arrays import Codes, Ints, count_between, expand_ranges
from motifdb.jit import kernel


@dataclass(frozen=True, eq=False)
class SequenceSet:
    """Sequences laid end to end, each followed by one OTHER so that no window spans two of them.

    Sequence i is `codes[offsets[i] : offsets[i + 1] - 1]`.
    """

    codes: Codes
    offsets: Ints

    @classmethod
    def from_texts(cls, texts: Iterable[str], *, mask: bool = False) -> Self:
        pieces = [text + "-" for text in texts]
        return cls(encode("".join(pieces), mask=mask), np.cumsum([0, *map(len, pieces)], dtype=np.int64))

    @classmethod
    def joined(cls, sequences: Iterable[Codes]) -> Self:
        pieces, end = list(sequences), np.array([OTHER], np.uint8)
        codes = np.concatenate([end[:0], *(part for piece in pieces for part in (piece, end))])
        return cls(codes, np.cumsum([0, *(len(piece) + 1 for piece in pieces)], dtype=np.int64))

    def sample(self, bases: int, seed: int) -> Self:
        """About this many bases, as whole sequences drawn at random, or as pieces of those that are very long."""
        if len(self.codes) <= bases:
            return self
        most = max(bases // 100, 1)
        owner, number = expand_ranges(np.zeros(len(self), np.int64), -(-self.lengths // most))
        start = self.offsets[owner] + most * number
        stop = np.minimum(start + most, self.offsets[owner + 1] - 1)
        order = np.random.default_rng(seed).permutation(len(start))
        taken = np.sort(order[: (stop - start)[order].cumsum().searchsorted(bases) + 1])
        return type(self)(*self._pieces(start[taken], stop[taken]))

    def subset(self, indexes: Ints) -> "SequenceSet":
        return SequenceSet(*self._pieces(self.offsets[indexes], self.offsets[indexes + 1] - 1))

    def _pieces(self, start: Ints, stop: Ints) -> tuple[Codes, Ints]:
        offsets = np.r_[0, (stop - start + 1).cumsum(dtype=np.int64)]
        codes = np.full(offsets[-1], OTHER, np.uint8)
        _copy_pieces(self.codes, start.astype(np.int64), offsets, codes)
        return codes, offsets

    def __add__(self, other: "SequenceSet") -> "SequenceSet":
        offsets = np.r_[self.offsets[:-1], other.offsets + len(self.codes)]
        return SequenceSet(np.r_[self.codes, other.codes], offsets)

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def __getitem__(self, index: int) -> Codes:
        return self.codes[self.offsets[index] : self.offsets[index + 1] - 1]

    def __iter__(self) -> Iterator[Codes]:
        return (self[index] for index in range(len(self)))

    @property
    def lengths(self) -> Ints:
        return np.diff(self.offsets) - 1

    def locate(self, positions: Ints) -> tuple[Ints, Ints]:
        """The sequence that holds each position of `codes`, and the position within it."""
        index = np.searchsorted(self.offsets, positions, side="right") - 1
        return index, positions - self.offsets[index]

    def windows(self, width: int) -> int:
        """How many windows of this width hold only A, C, G and T, on one strand."""
        return int(np.maximum(self._runs - width + 1, 0).sum())

    @cached_property
    def _runs(self) -> Ints:
        return _run_lengths(self.codes)


@kernel
def _copy_pieces(source: Codes, starts: Ints, offsets: Ints, codes: Codes) -> None:
    for piece in range(len(starts)):
        origin, first = np.uint64(starts[piece]), np.uint64(offsets[piece])
        for i in range(np.uint64(offsets[piece + 1] - offsets[piece] - 1)):
            codes[first + i] = source[origin + i]


def pooled(sets: Iterable[SequenceSet]) -> tuple[SequenceSet, list[Ints]]:
    """Each different sequence of some sets once, and each set's rows in that pool."""
    numbers: dict[bytes, int] = {}
    rows: list[Ints] = []
    for sequences in sets:
        data = sequences.codes.tobytes()
        pieces = (data[start:stop] for start, stop in pairwise(sequences.offsets.tolist()))
        rows.append(np.array([numbers.setdefault(piece, len(numbers)) for piece in pieces], np.int64))
    codes = np.frombuffer(bytearray().join(numbers), np.uint8)
    return SequenceSet(codes, np.cumsum([0, *map(len, numbers)], dtype=np.int64)), rows


def _run_lengths(codes: Codes) -> Ints:
    """The lengths of the stretches that hold only A, C, G and T."""
    known = np.zeros(len(codes) + 2, np.bool_)
    np.not_equal(codes, OTHER, out=known[1:-1])
    edges = np.flatnonzero(known[1:] != known[:-1])
    return edges[1::2] - edges[::2]


def count_windows(codes: Codes, widths: Ints) -> Ints:
    """For each width, how many windows of `codes` hold only A, C, G and T."""
    lengths, runs = np.unique(_run_lengths(codes), return_counts=True)
    distinct, index = np.unique(widths, return_inverse=True)
    totals: Ints = np.maximum(lengths - distinct[:, None] + 1, 0) @ runs
    return totals[index]


def gc_counts(sequences: SequenceSet) -> tuple[Ints, Ints]:
    """For each sequence, how many bases are C or G, and how many are A, C, G or T."""
    codes, offsets = sequences.codes, sequences.offsets
    return count_between((codes == 1) | (codes == 2), offsets), count_between(codes != OTHER, offsets)
