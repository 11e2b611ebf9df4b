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
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from motifdb.catalog import parquet
from motifdb.dna.alphabet import BASES, OTHER, encode
from motifdb.dna.arrays import Codes, Ints
from motifdb.dna.intervals import Intervals
from motifdb.jit import kernel

SEPARATOR = b"-"
BLOCK = 1 << 20
CACHED_BLOCKS = 16
_SCHEMA = pa.schema(pa.field(name, pa.binary(), nullable=False) for name in ("packed", "ends", "residues"))
_LAYOUT = {"compression": {"ends": "zstd", "residues": "zstd"}, "compression_level": None, "write_statistics": False}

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


_block_sizes: dict[Path, int] = {}
"""A stored file never changes, and each part of a scan opens it anew."""


class BaseReader:
    """Reads stretches of a stored text, fastest in ascending order. Each thread needs its own reader."""

    def __init__(self, path: Path) -> None:
        self._path = path
        with parquet.reading(path):
            self._file = pq.ParquetFile(path, page_checksum_verification=True)
        self._cache: dict[int, Codes] = {}
        if path not in _block_sizes:
            _block_sizes[path] = len(self._block(0))

    def read(self, start: int, stop: int) -> bytes:
        return b"".join(part.data for part in self._parts(start, stop))

    def _parts(self, start: int, stop: int) -> list[Codes]:
        size = _block_sizes[self._path]
        blocks = range(start // size, -(-stop // size))
        return [self._block(i)[max(start - i * size, 0) : stop - i * size] for i in blocks]

    def gather(self, first_bytes: Ints, pieces: Intervals) -> Codes:
        """The letters of pieces of the sequences that start at `first_bytes`, each followed by a separator."""
        starts, stops = first_bytes + pieces.start, first_bytes + pieces.stop
        breaks = np.flatnonzero(starts[1:] != stops[:-1] + 1)  # Neighbours one byte apart are read as one.
        spans = zip(starts[np.r_[0, breaks + 1]].tolist(), stops[np.r_[breaks, -1]].tolist(), strict=True)
        text, filled = np.empty(int((stops - starts + 1).sum()), np.uint8), 0
        for span in spans:
            for part in self._parts(*span):
                text[filled : filled + len(part)] = part
                filled += len(part)
            filled += 1
        text[np.cumsum(stops - starts + 1) - 1] = ord(SEPARATOR)
        return text

    def codes(self, first_bytes: Ints, pieces: Intervals, *, mask: bool = False) -> Codes:
        """Like `encode` of what `gather` gives, but quicker, and other threads can run meanwhile."""
        text = self.gather(first_bytes, pieces)
        _encode(text, 0xFF if mask else 0xDF)
        return text

    def _block(self, index: int) -> Codes:
        if index not in self._cache:
            if len(self._cache) >= CACHED_BLOCKS:
                del self._cache[next(iter(self._cache))]
            with parquet.reading(self._path):
                columns = self._file.read_row_group(index, use_threads=False).columns
            parts = [np.frombuffer(column[0].as_buffer(), np.uint8) for column in columns]
            self._cache[index] = _letters(*parts) if len(parts) > 1 else parts[0]
        return self._cache[index]


def _letters(packed: Codes, ends: Codes, residues: Codes) -> Codes:
    words = np.empty(len(packed), np.uint32)
    _unpack(packed, ends.view(np.int32), residues, words, words.view(np.uint8))
    return words.view(np.uint8)[: ends.view(np.int32)[-1]]


@kernel
def _unpack(packed: Codes, ends: Ints, residues: Codes, words: Ints, letters: Codes) -> None:
    """`words` are the `letters`, four at a time."""
    for i in range(len(packed)):
        words[i] = _SPELT[packed[i]]
    for run in range(len(ends)):
        stretch, residue = letters[ends[run - 1] if run else 0 : ends[run]], residues[run]
        for i in range(len(stretch) if residue else 0):
            stretch[i] ^= residue


@kernel
def _encode(text: Codes, kept_bits: int) -> None:
    """Comparisons, unlike a table, become vector code. Without its bit 0x20, a letter is upper case."""
    for i in range(len(text)):
        letter = np.uint8(text[i] & kept_bits)
        code = np.uint8(letter == 67) + 2 * np.uint8(letter == 71) + 3 * np.uint8(letter == 84)  # C, G and T
        text[i] = code if (code > 0) | (letter == 65) else OTHER
