"""UCSC's 2bit: four bases to a byte, with runs of N and of lower case listed apart.

Biopython's reader refuses compressed files, and those of version 1, which `faToTwoBit -long` writes for large genomes.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby, product
from operator import itemgetter
from typing import IO, Literal

import numpy as np

from motifdb.dna.arrays import Ints
from motifdb.formats.records import SequenceRecord
from motifdb.formats.source import Source

BLOCK_BASES = 1 << 20
"""Bases unpacked at a time: a multiple of 4."""

_BYTE_ORDERS: dict[bytes, Literal["little", "big"]] = {b"\x43\x27\x41\x1a": "little", b"\x1a\x41\x27\x43": "big"}
_QUARTETS = np.array(list(product(b"TCAG", repeat=4)), np.uint8).view(np.uint32).ravel()
_LOWER_CASE = 0x20


def recognises(source: Source) -> bool:
    return source.magic[:4] in _BYTE_ORDERS


def read_sequences(source: Source) -> Iterator[SequenceRecord]:
    if not recognises(source):
        raise source.unexpected("a 2bit file")
    for (_, name), pieces in groupby(_pieces(source), itemgetter(0)):
        yield SequenceRecord(name, filter(None, map(itemgetter(1), pieces)))


def _pieces(source: Source) -> Iterator[tuple[tuple[int, str], bytes]]:
    """The letters of the file, piece by piece, under each sequence's offset and name."""
    with source.binary() as stream:
        reader = _Reader(source, stream, _BYTE_ORDERS[source.magic[:4]])
        for entry in reader.index():
            yield entry, b""
            for block in reader.sequence(entry[0]):
                yield entry, block


@dataclass(frozen=True)
class _Reader:
    source: Source
    stream: IO[bytes]
    order: Literal["little", "big"]

    def index(self) -> list[tuple[int, str]]:
        """Each sequence's offset and name."""
        _, version, count, _ = (self.number() for _ in range(4))
        if version > 1:
            raise self.source.error(f"2bit version {version} is unknown; expected 0 or 1")
        entries = []
        for _ in range(count):
            name = self.take(self.number(1)).decode("latin-1")
            offset = self.number(8 if version else 4)
            self.require(bool(name.strip()) and name.isprintable() and 16 < offset < 1 << 40)
            entries.append((offset, name))
        return entries

    def sequence(self, offset: int) -> Iterator[bytes]:
        self.stream.seek(offset)
        length = self.number()
        unknown, masked = self.runs(length), self.runs(length)
        self.require(self.number() == 0)
        for start in range(0, length, BLOCK_BASES):
            size = min(BLOCK_BASES, length - start)
            packed = np.frombuffer(self.take((size + 3) // 4), np.uint8)
            letters = _QUARTETS[packed].view(np.uint8)[:size]
            for run in _within(unknown, start, size):
                letters[run] = ord("N")
            for run in _within(masked, start, size):
                letters[run] |= _LOWER_CASE
            yield letters.tobytes()

    def runs(self, length: int) -> Ints:
        """A list of runs, as a row of starts over a row of stops."""
        count = self.number()
        self.require(count <= length)
        runs = np.frombuffer(self.take(8 * count), "<u4" if self.order == "little" else ">u4").astype(np.int64)
        runs[count:] += runs[:count]
        self.require(runs.max(initial=0) <= length)
        return runs.reshape(2, count)

    def number(self, size: int = 4) -> int:
        return int.from_bytes(self.take(size), self.order)

    def take(self, size: int) -> bytes:
        """Exactly `size` bytes, read in steps so that a damaged size cannot claim all memory."""
        taken = bytearray()
        while len(taken) < size:
            step = self.stream.read(min(size - len(taken), 1 << 20))
            self.require(bool(step))
            taken += step
        return bytes(taken)

    def require(self, sound: bool) -> None:
        if not sound:
            raise self.source.error("the 2bit file is truncated or damaged; download or copy it again")


def _within(runs: Ints, start: int, size: int) -> Iterator[slice]:
    """The parts of runs that fall in the block of `size` bases at `start`."""
    overlapping = runs[:, (runs[0] < start + size) & (runs[1] > start)]
    return map(slice, *np.maximum(overlapping - start, 0).tolist())
