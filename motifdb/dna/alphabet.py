"""Bases as codes, and IUPAC patterns as text or as arrays.

As an array, a pattern is a vector of indexes into IUPAC, each of which is a set of bases as bits: `AWG` is (1, 9, 4).
Several patterns of one width are the rows of a matrix.
"""

import re

import numpy as np

from motifdb.dna.arrays import Codes, Flags

BASES = "ACGT"
OTHER = 4
"""The code of anything but A, C, G and T. The complement of any other code is 3 minus it."""

IUPAC = "-ACMGRSVTWYHKDBN"
"""Each symbol's index is its set of bases as bits: A is 1, C is 2, G is 4 and T is 8."""

MAX_WIDTH = 500
"""The widest motif accepted."""


def _code_table(letters: bytes) -> bytes:
    return bytes(letters.index(byte) % 4 if byte in letters else OTHER for byte in range(256))


_CODES = {False: _code_table(b"ACGTacgt"), True: _code_table(b"ACGT")}
_LETTERS = bytes.maketrans(bytes(range(5)), b"ACGTN")
_COMPLEMENT = bytes.maketrans(b"ACGTMRYKVHDBacgtmrykvhdb", b"TGCAKYRMBDHVtgcakyrmbdhv")
_ELEMENT = re.compile(r"(?:([ACGTUMRWSYKVHDBN])|\[([ACGTUMRWSYKVHDBN]+)\])(?:\{(\d{1,9})\})?")


def encode(text: str | bytes, *, mask: bool = False) -> Codes:
    """Turn letters into a new array of codes. With `mask`, lower case becomes OTHER."""
    raw = text.encode("ascii", "replace") if isinstance(text, str) else text
    return np.frombuffer(bytearray(raw).translate(_CODES[mask]), np.uint8)


def decode(codes: Codes) -> str:
    return codes.tobytes().translate(_LETTERS).decode()


def reverse_complement(text: str) -> str:
    """The other strand of a sequence or IUPAC pattern, in the same case."""
    return text.encode().translate(_COMPLEMENT).decode()[::-1]


def reverse_complement_codes(codes: Codes) -> Codes:
    return np.where(codes == OTHER, codes, 3 - codes)[::-1]


def is_pattern(text: str) -> bool:
    """Whether `text` is made of IUPAC symbols, sets such as `[AT]` and repeats such as `N{11}`."""
    return bool(text) and not _ELEMENT.sub("", text.upper())


def expand_pattern(text: str) -> str:
    """Spell a pattern with one upper-case IUPAC symbol per position: `c[at]N{2}` gives `CWNN`."""
    if not is_pattern(text):
        raise ValueError(f"{text!r} is not an IUPAC pattern")
    pattern = ""
    for symbol, choices, repeats in _ELEMENT.findall(text.upper()):
        bits = 0
        for letter in (symbol or choices).replace("U", "T"):
            bits |= IUPAC.index(letter)
        pattern += IUPAC[bits] * min(int(repeats or 1), MAX_WIDTH + 1)
        if len(pattern) > MAX_WIDTH:
            raise ValueError(f"the pattern is wider than the limit of {MAX_WIDTH} positions")
    return pattern


def allowed_bases(pattern: str) -> Flags:
    """Which bases each symbol of an expanded pattern stands for, as a (width, 4) array."""
    bits = np.array([IUPAC.index(symbol) for symbol in pattern], np.int64)
    return (bits[:, None] >> np.arange(4) & 1).astype(np.bool_)


BASE_BITS = np.array([1, 2, 4, 8], np.uint8)

SIZES = np.array([bits.bit_count() for bits in range(len(IUPAC))])
"""How many bases each symbol stands for."""

_COMPLEMENTS = np.array([int(f"{bits:04b}"[::-1], 2) for bits in range(len(IUPAC))], np.uint8)


def to_bits(pattern: str) -> Codes:
    return np.array([IUPAC.index(symbol) for symbol in pattern], np.uint8)


def to_text(pattern: Codes) -> str:
    return "".join(IUPAC[bits] for bits in pattern.tolist())


def reverse_complement_patterns(patterns: Codes) -> Codes:
    """The reverse complement of a pattern, or of each row."""
    return _COMPLEMENTS[patterns[..., ::-1]]
