"""Sequence logos. The letters are outlines, so that a logo looks the same whatever fonts are installed."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from motifdb.dna.alphabet import BASES
from motifdb.dna.motif import Motif

SMALLEST = 0.01
"""A letter of fewer bits than this could not be seen, and is left out."""


class Letter(NamedTuple):
    """A base at a position from 0, which fills the `height` bits beneath `top`."""

    base: str
    position: int
    top: float
    height: float


def letters(motif: Motif) -> Iterator[Letter]:
    """Each position's stack is as tall as its information, shared among the bases, with the commonest on top."""
    shares = motif.probabilities
    information = 2 + (shares * np.log2(np.where(shares > 0, shares, 1))).sum(axis=1, keepdims=True)
    for position, heights in enumerate((shares * information).tolist()):
        top = 0.0
        for height, base in sorted(zip(heights, BASES, strict=True)):
            top += height
            if height >= SMALLEST:
                yield Letter(base, position, top, height)
