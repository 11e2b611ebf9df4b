"""Logos: one in a box of another figure, and a sheet of them, each above its known matches."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from fontTools.pens.recordingPen import RecordingPen
from fontTools.svgLib.path import parse_path
from matplotlib.path import Path

from motifdb.dna.logo import GLYPHS, letters
from motifdb.dna.motif import Motif
from motifdb.output.figures.canvas import MARGIN, MUTED, TWO_COLUMNS, Canvas, fitted, styled, widest

COLUMN, HEIGHT = 9, 28
"""The size of a position in a sheet."""

MOST_NUMBERED = 60
"""A sheet of more motifs than this has no numbers on its axes."""

_TITLE, _AXIS, _GAP, _LONGEST_NAME = 12, 22, 6, 220
_CODES = {"moveTo": Path.MOVETO, "lineTo": Path.LINETO, "curveTo": Path.CURVE4}


@cache
def _outline(base: str) -> Path:
    """A letter in a box of 1 by 1, with y downward."""
    parse_path(GLYPHS[base][1], pen := RecordingPen())
    steps = [(point, _CODES[verb]) for verb, points in pen.value for point in points]
    return Path(np.array([point for point, _ in steps]) / 100, [code for _, code in steps])


class PlacedLetter(NamedTuple):
    """A base that fills the box whose top left corner is at (x, y)."""

    base: str
    x: float
    y: float
    width: float
    height: float


def draw_letters(canvas: Canvas, placed: Iterable[PlacedLetter], colour: str | None = None) -> None:
    """By default, each base has its own colour."""
    shapes = defaultdict(list)
    for base, x, y, width, height in placed:
        outline = _outline(base)
        shapes[base].append(Path(np.asarray(outline.vertices) * (width, height) + (x, y), outline.codes))
    for base, paths in shapes.items():
        canvas.fill(Path.make_compound_path(*paths), colour or GLYPHS[base][0])


def draw_logo(
    canvas: Canvas, motif: Motif, x: float, y: float, column: float, height: float, places: Sequence[int] = ()
) -> None:
    """With its top left corner at (x, y). The height stands for 2 bits. `places` can spread out its positions."""
    lefts = [x + column * place for place in places or range(motif.width)]
    placed = (
        PlacedLetter(
            each.base, lefts[each.position], y + height * (1 - each.top / 2), 0.95 * column, each.height * height / 2
        )
        for each in letters(motif.probabilities)
    )
    draw_letters(canvas, placed)


class TitledLogo(NamedTuple):
    """`indent` columns stand empty before it, and `remark` follows its title in grey."""

    motif: Motif
    title: str
    remark: str = ""
    indent: int = 0


@styled()
def logo_sheet(stacks: Sequence[Sequence[TitledLogo]]) -> Canvas:
    """Each stack is a motif and then its matches. A few go one beneath another, and many in rows."""
    logos = [logo for stack in stacks for logo in stack]
    titles = {logo.title: fitted(logo.title, _LONGEST_NAME, "bold") for logo in logos}
    remarks = {logo.remark: fitted(logo.remark, _LONGEST_NAME) for logo in logos}
    heading = widest(titles.values(), "bold") + _GAP + widest(remarks.values())
    width = _AXIS + max(COLUMN * max(logo.indent + logo.motif.width for logo in logos), heading) + 2 * _GAP
    across = 1 if len(logos) <= 8 else max(int(TWO_COLUMNS // width), int(math.sqrt(len(logos) / 8)), 1)
    across, step = min(across, len(stacks)), _TITLE + HEIGHT + 2 * _GAP
    rows = [stacks[first : first + across] for first in range(0, len(stacks), across)]
    tops = np.cumsum([MARGIN, *(step * max(map(len, row)) + _GAP for row in rows)])
    canvas = Canvas(across * width + MARGIN, tops[-1])
    for row, top in zip(rows, tops, strict=False):
        for place, stack in enumerate(row):
            for depth, logo in enumerate(stack):
                x, y = MARGIN + place * width + _AXIS, top + depth * step
                title, weight = titles[logo.title], "normal" if depth else "bold"
                canvas.write(x, y + 4, title, weight=weight)
                if logo.remark:
                    canvas.write(x + widest([title], weight) + _GAP, y + 4, remarks[logo.remark], color=MUTED)
                draw_logo(canvas, logo.motif, x + COLUMN * logo.indent, y + _TITLE, COLUMN, HEIGHT)
                _axes(canvas, logo, x, y + _TITLE, numbered=len(stacks) <= MOST_NUMBERED and not depth)
    return canvas


def _axes(canvas: Canvas, logo: TitledLogo, x: float, y: float, numbered: bool) -> None:
    levels = [y + HEIGHT * (1 - bits / 2) for bits in range(3)]
    canvas.stroke([[(x - 2, y), (x - 2, y + HEIGHT)], *([(x - 4, level), (x - 2, level)] for level in levels)])
    if not numbered:
        return
    canvas.text(x - 14, levels[1], "bits", transform=canvas.points, rotation=90, rotation_mode="anchor", ha="center")
    for bits, level in enumerate(levels):
        canvas.write(x - 6, level, str(bits), ha="right")
    for position in range(1, logo.motif.width + 1):
        if logo.motif.width < 10 or position == 1 or position % 5 == 0:
            canvas.write(x + COLUMN * (logo.indent + position - 0.5), y + HEIGHT + 5, str(position), ha="center")
