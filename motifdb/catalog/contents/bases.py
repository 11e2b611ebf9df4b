"""Stored sequence.

A run's sequences are one text, with a separator after each, cut into blocks of equal size. A block is a row group, so
any stretch costs only the blocks it touches, and many short sequences cost the same as one long one. Each block has a
checksum, which is verified whenever it is read.

A block is stored as its bases in two bits each, and as runs of the bits in which its letters differ from those:

    letters     A   C   g   t   N
    packed      0   1   2   3   0       four to a byte
    residue     0   0  32  32  15       g is G ^ 32, and N is A ^ 15
    runs        0 up to 2, 32 up to 4, 15 up to 5

This is smaller than compressed text, and several times as quick to read.
Formats 1 and 2 stored the letters themselves, in the column `bases`.
"""

from collections.abc import Iterable, Iterator
from functools import lru_cache, partial
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from motifdb.catalog.storage import parquet
from motifdb.dna.alphabet import BASES, OTHER, encode
from motifdb.dna.arrays import Codes, Ints, append_values, expand_ranges, first_above
from motifdb.dna.intervals import Intervals
from motifdb.jit import kernel

SEPARATOR = b"-"
BLOCK = 1 << 20
CACHED_BLOCKS = 16
_SCHEMA = parquet.required(packed=pa.binary(), ends=pa.binary(), residues=pa.binary())
_LAYOUT = {"compression": {"ends": "zstd", "residues": "zstd"}, "write_statistics": False}

_SHIFTS = np.array([0, 2, 4, 6], np.uint8)
_SPELT = np.frombuffer(BASES.encode(), np.uint8)[np.arange(256)[:, None] >> _SHIFTS & 3].view(np.uint32).ravel()
"""The four letters that each packed byte stands for."""

_RESIDUES = bytes(letter ^ ord(BASES[code & 3]) for letter, code in enumerate(encode(bytes(range(256))).tolist()))


def write_bases(path: Path, pieces: Iterable[bytes]) -> Ints:
    """Store a text that arrives in pieces of any size, and return how often each byte value occurs in it."""
    counts = np.zeros(256, np.int64)
    with parquet.writing(path, _SCHEMA, write_page_checksum=True, **_LAYOUT) as out:
        for block in _blocks(pieces):
            counts += np.bincount(np.frombuffer(block, np.uint8), minlength=256)
            codes = encode(bytes(block + bytes(-len(block) % 4))) & 3
            packed = codes[::4] | codes[1::4] << 2 | codes[2::4] << 4 | codes[3::4] << 6
            residue = np.frombuffer(block.translate(_RESIDUES), np.uint8)
            ends = np.r_[np.flatnonzero(residue[1:] != residue[:-1]) + 1, len(residue)].astype(np.int32)
            columns = [parquet.blob(values.view(np.uint8)) for values in (packed, ends, residue[ends - 1])]
            out.write_table(pa.Table.from_arrays(columns, schema=_SCHEMA))
    return counts


def _blocks(pieces: Iterable[bytes]) -> Iterator[bytearray]:
    pending = bytearray()
    for piece in pieces:
        pending += piece
        while len(pending) >= BLOCK:
            yield pending[:BLOCK]
            del pending[:BLOCK]
    if pending:
        yield pending


class _Block(NamedTuple):
    """A block as it is stored. One of format 1 or 2 has only `letters`, and a later one has all but those."""

    packed: Codes
    ends: Ints
    residues: Codes
    letters: Codes

    @property
    def size(self) -> int:
        return len(self.letters) or int(self.ends[-1])


class _Stretches(NamedTuple):
    """Stretch i of a block runs from `starts[i]` to before `stops[i]`, and goes to `targets[i]` in some text."""

    starts: Ints
    stops: Ints
    targets: Ints


class BaseReader:
    """Reads stretches of a stored text, fastest in ascending order. Each thread needs its own reader."""

    def __init__(self, path: Path) -> None:
        with parquet.reading(path):
            file = pq.ParquetFile(path, page_checksum_verification=True)
        self._block = lru_cache(2)(partial(_read_block, path, file))
        self._spelt: dict[int, Codes] = {}
        self._size = self._block(0).size
        self._words = np.empty(self._size // 4 + 1, np.uint32)

    def read(self, start: int, stop: int) -> bytes:
        """One stretch. Its whole blocks are kept, so that reading near it again is quick."""
        size = self._size
        blocks = range(start // size, -(-stop // size))
        return b"".join(self._letters(i)[max(start - i * size, 0) : stop - i * size].data for i in blocks)

    def gather(self, first_bytes: Ints, pieces: Intervals) -> Codes:
        """The letters of pieces of the sequences that start at `first_bytes`, each followed by a separator."""
        starts, stops, size = first_bytes + pieces.start, first_bytes + pieces.stop, self._size
        ends = np.cumsum(stops - starts + 1)
        text = np.empty(ends[-1], np.uint8)
        text[ends - 1] = ord(SEPARATOR)
        piece, block = expand_ranges(starts // size, -(-stops // size))  # A piece is cut where it enters a new block.
        first, last = np.maximum(starts[piece], block * size), np.minimum(stops[piece], (block + 1) * size)
        columns = first - block * size, last - block * size, (ends - 1 - stops)[piece] + first
        edges = np.flatnonzero(np.diff(block, prepend=-1, append=-1)).tolist()
        for begin, end in pairwise(edges):
            self._spell(int(block[begin]), _Stretches(*(column[begin:end] for column in columns)), text)
        return text

    def codes(self, first_bytes: Ints, pieces: Intervals, *, mask: bool = False) -> Codes:
        """Like `encode` of what `gather` gives, but quicker, and other threads can run meanwhile."""
        text = self.gather(first_bytes, pieces)
        _encode(text, 0xFF if mask else 0xDF)
        return text

    def _spell(self, index: int, stretches: _Stretches, text: Codes) -> None:
        _copy_stretches(self._block(index), stretches, self._words, self._words.view(np.uint8), text)

    def _letters(self, index: int) -> Codes:
        if index not in self._spelt:
            if len(self._spelt) >= CACHED_BLOCKS:
                del self._spelt[next(iter(self._spelt))]
            letters = self._spelt[index] = np.empty(self._block(index).size, np.uint8)
            self._spell(index, _Stretches(*np.array([[0], [len(letters)], [0]])), letters)
        return self._spelt[index]


def _read_block(path: Path, file: pq.ParquetFile, index: int) -> _Block:
    with parquet.reading(path):
        columns = file.read_row_group(index, use_threads=False).columns
    parts = [np.frombuffer(column[0].as_buffer(), np.uint8) for column in columns]
    nothing = np.frombuffer(b"", np.uint8)
    packed, ends, residues, letters = (*parts, nothing) if len(parts) > 1 else (nothing, nothing, nothing, *parts)
    return _Block(packed, ends.view(np.int32), residues, letters)


@kernel
def _copy_stretches(block: _Block, stretches: _Stretches, words: Ints, spelt: Codes, text: Codes) -> None:
    """`spelt` is scratch for a block's letters, and `words` is the same memory, four letters at a time."""
    for stretch in range(len(stretches.starts)):
        start, stop, target = stretches.starts[stretch], stretches.stops[stretch], stretches.targets[stretch]
        if len(block.letters):
            append_values(block.letters[start:stop], text, target)
            continue
        packed, own = block.packed[start // 4 : (stop + 3) // 4], words[start // 4 :]
        for i in range(len(packed)):
            own[i] = _SPELT[packed[i]]
        run, first = first_above(block.ends, start, 0, len(block.ends)), start
        while first < stop and run < len(block.ends):
            letters, residue = spelt[first : min(block.ends[run], stop)], block.residues[run]
            for i in range(len(letters) if residue else 0):
                letters[i] ^= residue
            run, first = run + 1, first + len(letters)
        append_values(spelt[start:stop], text, target)


@kernel
def _encode(text: Codes, kept_bits: int) -> None:
    """Comparisons with A, C, G and T, unlike a table, become vector code. Without bit 0x20, a letter is upper case."""
    for i in range(len(text)):
        letter = np.uint8(text[i] & kept_bits)
        text[i] = 0 if letter == 65 else 1 if letter == 67 else 2 if letter == 71 else 3 if letter == 84 else OTHER
