"""Sequence logos. The letters are outlines, so that a logo looks the same whatever fonts are installed."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from motifdb.analysis.tomtom import KnownMatch
from motifdb.dna.alphabet import BASES
from motifdb.dna.motif import Motif

SMALLEST = 0.01
"""A letter of fewer bits than this could not be seen, and is left out."""

OVERHANG = 4
"""A known match is drawn as far as this many columns past each end of the motif that it matches."""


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


class AlignedLogo(NamedTuple):
    """A motif, and the columns that stand empty before it in a stack of logos: as drawn, and with the stack flipped."""

    motif: Motif
    indent: int
    flipped_indent: int


def aligned(motif: Motif, matches: Sequence[KnownMatch]) -> list[AlignedLogo]:
    """A motif and then its matches, each turned and shifted so that the columns that face each other line up."""
    placed = [(motif, 0)]
    for match in matches:
        known = match.motif.reverse_complement() if match.reverse else match.motif
        first, last = max(match.shift - OVERHANG, 0), match.shift + motif.width + OVERHANG
        placed.append((replace(known, counts=known.counts[first:last], pattern=None), first - match.shift))
    left, right = min(start for _, start in placed), max(start + each.width for each, start in placed)
    return [AlignedLogo(each, start - left, right - start - each.width) for each, start in placed]
