"""Variants in a grid, each with both alleles under the logo of the motif that it changes."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from motifdb.analysis.variants import trimmed
from motifdb.dna.alphabet import BASES
from motifdb.dna.motif import Motif
from motifdb.output.figures.canvas import (
    BLUE,
    MARGIN,
    MUTED,
    ONE_COLUMN,
    RED,
    SHADE,
    TWO_COLUMNS,
    Canvas,
    chance_text,
    first_that_fit,
    fitted,
    styled,
    width_of,
)
from motifdb.output.figures.logos import PlacedLetter, draw_letters, draw_logo

AROUND, LONGEST_INSERT = 3, 8
"""So many bases are shown beside a site, and at most so many of an insertion that breaks it."""

_ACROSS, _GUTTER, _COLUMN, _LOGO, _LINE, _PANEL = 3, 14, 7.5, 26, 9, 80


class DrawnAllele(NamedTuple):
    """`motif` is turned to the plus strand. Its site is on the better allele, and starts at `offset` from that."""

    name: str
    gene: str
    family: str
    members: Sequence[str]
    delta: float
    pvalue: float
    edit: tuple[str, str, str, str]
    motif: Motif | None
    offset: int


class Columns(NamedTuple):
    """Both alleles in their flanks, with dashes where one is shorter, and the column of each position of the logo."""

    ref: str
    alt: str
    places: list[int]

    @classmethod
    def of(cls, allele: DrawnAllele) -> "Columns":
        (before, *both, after), better = trimmed(allele.edit), int(allele.delta > 0)
        room = min(max(map(len, both)), len(both[better]) + LONGEST_INSERT)
        rows = [
            before + (text.ljust(room, "-") if len(text) <= room else f"{text[: room - 1]}…") + after for text in both
        ]
        bases = [column for column, letter in enumerate(rows[better]) if letter != "-"]
        start = len(allele.edit[0]) + allele.offset
        places = bases[start : start + allele.motif.width] if allele.motif else []
        # In a repeat, the site need not hold the allele as it was written. Of a long allele, it may hold only a part.
        nearest = min(max(places[0], len(before)), len(before) + room - 1) if places else len(before)
        around = AROUND if places else 3 * AROUND
        first, last = max(min([nearest, *places]) - around, 0), max([nearest, *places]) + around + 1
        return cls(rows[0][first:last], rows[1][first:last], [place - first for place in places])


@styled()
def allele_figure(alleles: Sequence[DrawnAllele]) -> Canvas:
    across = min(len(alleles), _ACROSS)
    width = ONE_COLUMN if across == 1 else TWO_COLUMNS * across / _ACROSS
    step = (width - 2 * MARGIN + _GUTTER) / across
    canvas = Canvas(width, MARGIN + _PANEL * math.ceil(len(alleles) / across) - 8)
    for number, allele in enumerate(alleles):
        x, y = MARGIN + step * (number % across), MARGIN + _PANEL * (number // across)
        _heading(canvas, allele, x, y + 4, step - _GUTTER)
        _panel(canvas, allele, x, y + 2 * _LINE + 3, step - _GUTTER)
    return canvas


def _heading(canvas: Canvas, allele: DrawnAllele, x: float, y: float, width: float) -> None:
    delta = f"{allele.delta:+.1f}".replace("-", "\N{MINUS SIGN}")
    measures = f"{delta}, p = {chance_text(allele.pvalue)}"
    canvas.write(x + width, y + _LINE, measures, ha="right", color=RED if allele.delta > 0 else BLUE)
    name, room = fitted(allele.name, width - 45 * bool(allele.gene), "bold"), width - width_of(measures) - 6
    canvas.write(x, y, name, weight="bold")
    canvas.write(x + width, y, fitted(allele.gene, width - width_of(name, "bold") - 6), ha="right", style="italic")
    canvas.write(x, y + _LINE, family := fitted(allele.family, room))
    if list(allele.members) != [allele.family] and (left := room - width_of(family) - 4) > 28:
        canvas.write(x + room - left, y + _LINE, first_that_fit(allele.members, left), color=MUTED)


def _panel(canvas: Canvas, allele: DrawnAllele, x: float, y: float, width: float) -> None:
    ref, alt, places = Columns.of(allele)
    left, column = x + 13, min(_COLUMN, (width - 13) / len(ref))
    for place in (place for place, pair in enumerate(zip(ref, alt, strict=True)) if pair[0] != pair[1]):
        canvas.box(left + column * place, y - 1, 0.95 * column, _LOGO + 2 * _LINE + 3, SHADE)
    if allele.motif:
        draw_logo(canvas, allele.motif, left, y, column, _LOGO, places)
    else:
        canvas.write(left, y + _LOGO - 5, "No known site", color=MUTED)
    for row, (label, text, other) in enumerate((("ref", ref, alt), ("alt", alt, ref))):
        middle = y + _LOGO + 6 + _LINE * row
        canvas.write(x, middle, label, color=MUTED)
        shared, own = list[PlacedLetter](), list[PlacedLetter]()
        for place, letter in enumerate(text):
            if letter in BASES:
                box = PlacedLetter(letter, left + column * (place + 0.14), middle - 2.6, 0.67 * column, 5.2)
                (shared if letter == other[place] else own).append(box)
            else:
                canvas.write(left + column * (place + 0.48), middle, letter, ha="center", color=MUTED)
        draw_letters(canvas, shared, MUTED)
        draw_letters(canvas, own)
