"""Two of Parquet's ways to pack whole numbers, as Encodings.md of the Parquet format defines them."""

import numpy as np

from motifdb.dna.arrays import Codes, Ints, append_values
from motifdb.jit import kernel

BLOCK = 128
U = np.uint64


def delta_packed(values: Ints, shift: int = 0) -> Codes:
    """The encoding DELTA_BINARY_PACKED, of the values plus `shift`. There must be at least one.

    After the first value come blocks of differences. Each gives its least difference, and then what each exceeds that
    by, in as few bits as the largest needs:

        values        700  703  708  711
        differences        3    5    3        the least is 3
        stored             00   10   00       in 2 bits each
    """
    packed, words = np.empty(9 * (len(values) + BLOCK), np.uint8), np.empty(BLOCK + 1, np.uint64)
    return packed[: _pack_deltas(values, shift, np.empty(BLOCK, np.int64), words, words.view(np.uint8), packed)]


def run_length_packed(indexes: Ints, lengths: Ints) -> Codes:
    """The encoding RLE_DICTIONARY, of runs of one index each. It opens with the number of bits in an index."""
    packed = np.empty(10 * len(indexes) + 1, np.uint8)
    packed[0] = bits = max(int(indexes.max()).bit_length(), 1)
    return packed[: _pack_runs(indexes, lengths, -(-bits // 8), packed)]


@kernel
def _varint(number: int, packed: Codes, size: int) -> int:
    """Append a number seven bits at a time, the lowest first. The eighth bit says that more follow."""
    rest = U(number)
    while rest > 127:
        packed[size], size, rest = rest & U(127) | U(128), size + 1, rest >> U(7)
    packed[size] = rest
    return size + 1


@kernel
def _zigzag(number: int) -> int:
    """0, -1, 1, -2 become 0, 1, 2, 3."""
    return number << 1 ^ number >> 63


@kernel
def _pack_deltas(values: Ints, shift: int, deltas: Ints, words: Ints, word_bytes: Codes, packed: Codes) -> int:
    """`deltas` and `words` are scratch for a block, and `word_bytes` is the memory of `words`."""
    size = 0
    for number in (BLOCK, 1, len(values), _zigzag(values[0] + shift)):  # A block has one "miniblock".
        size = _varint(number, packed, size)
    for first in range(1, len(values), BLOCK):
        before, own = values[first - 1 :], values[first : first + BLOCK]
        least = most = int(np.int64(own[0] - before[0]))
        for i in range(len(own)):
            deltas[i] = own[i] - before[i]
            least, most = min(least, deltas[i]), max(most, deltas[i])
        for i in range(len(own), BLOCK):
            deltas[i] = least
        bits = 0
        while (most - least) >> bits:
            bits += 1
        size = _varint(bits, packed, _varint(_zigzag(least), packed, size))
        if bits:
            _pack_bits(deltas, least, U(bits), words)
        size = append_values(word_bytes[: BLOCK * bits // 8], packed, size)
    return size


@kernel
def _pack_bits(deltas: Ints, least: int, bits: np.uint64, words: Ints) -> None:
    """Lay each excess over `least` into the words, lowest bits first. What a word has no room for starts the next."""
    word = used = at = U(0)
    for delta in deltas:
        excess = U(delta - least)
        word |= excess << used
        words[at] = word
        is_full, used = used + bits >= U(64), (used + bits) & U(63)
        at, word = at + U(is_full), (excess >> (bits - used)) if is_full else word


@kernel
def _pack_runs(indexes: Ints, lengths: Ints, index_bytes: int, packed: Codes) -> int:
    size = 1
    for run in range(len(indexes)):
        size = _varint(lengths[run] << 1, packed, size)  # An odd number would open a run of mixed values.
        for byte in range(index_bytes):
            packed[size + byte] = indexes[run] >> 8 * byte & 255
        size += index_bytes
    return size
