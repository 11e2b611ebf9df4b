"""Sequences as Python holds them: strings, Biopython's objects, and one-hot arrays."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from motifdb.dna.alphabet import IUPAC, OTHER, encode
from motifdb.dna.sequences import SequenceSet
from motifdb.errors import UsageError

_LETTERS = (IUPAC + IUPAC.lower() + "UuXx.").encode()
_RNA = bytes.maketrans(b"Uu", b"Tt")


def as_sequences(given: Any, *, mask: bool) -> tuple[SequenceSet, Sequence[str] | None]:
    """The sequences, and their names if they have any."""
    if isinstance(given, str):
        return _from_texts([given], mask), None
    if isinstance(given, bytes) or hasattr(given, "reverse_complement"):
        given = [given]
    elif isinstance(given, Mapping):
        return _from_texts([*map(_text, given.values())], mask), [*map(str, given)]
    elif hasattr(given, "__array__") and (array := np.asarray(given)).dtype.kind in "biuf":
        return _from_one_hot(array), None
    elif not isinstance(given, Iterable) or hasattr(given, "columns"):
        raise UsageError(f"Give a sequence, a list or column of them, or a one-hot array, not {type(given).__name__}.")
    items = list(given)
    names = [str(item.id) for item in items] if items and all(hasattr(item, "seq") for item in items) else None
    if hasattr(given, "iloc") and given.index.dtype.kind not in "iu":  # A pandas column with an index of names.
        names = [*map(str, given.index)]
    texts = [*map(_text, items)]
    if len(texts) > 1 and all(len(text) == 1 for text in texts):
        raise UsageError("Each of the sequences is a single letter. Join the letters into one string.")
    return _from_texts(texts, mask), names


def _text(item: Any) -> str:
    if isinstance(item, str):
        return item
    if isinstance(item, bytes):
        return item.decode("latin-1")
    if not hasattr(item, "reverse_complement"):
        raise UsageError(f"Each sequence must be text, not {item!r:.40}. Stack one-hot sequences into one array.")
    return str(getattr(item, "seq", item))


def _from_texts(texts: list[str], mask: bool) -> SequenceSet:
    raw = "-".join([*texts, ""]).encode("ascii", "replace")
    offsets = np.array([0, len(raw)]) if len(texts) == 1 else np.cumsum([0, *(len(text) + 1 for text in texts)])
    if strays := raw.translate(None, _LETTERS):
        number = int(offsets.searchsorted(place := raw.index(strays[:1]), "right")) - 1
        place -= int(offsets[number])
        raise UsageError(
            f"Sequence {number} has {texts[number][place]!r} at position {place}, which is no base. "
            "Give the bases alone, with no heading, spaces or line ends."
        )
    return SequenceSet(encode(raw.translate(_RNA), mask=mask), offsets)


def _from_one_hot(array: Any) -> SequenceSet:
    """A position that is all zeros, or has four equal values, is unknown."""
    if array.ndim not in (2, 3) or 4 not in array.shape[-2:]:
        raise UsageError(f"A one-hot array needs the shape (length, 4) or (sequences, length, 4), not {array.shape}.")
    array = array[None] if array.ndim == 2 else array
    a, c, g, t = np.moveaxis(array, 2 if array.shape[2] == 4 else 1, 0)
    ones = [base == 1 for base in (a, c, g, t)]
    is_known = sum(base != 0 for base in (a, c, g, t)) == 1
    is_known &= ones[0] | ones[1] | ones[2] | ones[3]
    if not (is_valid := is_known | ((a == c) & (c == g) & (g == t) & (a <= 1))).all():
        number, place = np.argwhere(~is_valid)[0]
        raise UsageError(
            f"Position {place} of sequence {number} is not one-hot. It needs a single 1, or four equal values for N."
        )
    codes = np.full((len(array), a.shape[1] + 1), OTHER, np.uint8)
    for base, is_base in enumerate(ones):
        codes[:, :-1][is_base & is_known] = base
    return SequenceSet(codes.ravel(), codes.shape[1] * np.arange(len(codes) + 1))
