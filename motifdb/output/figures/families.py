"""Figures with a line for each family: its shares of sequences, its bars by value, or where its sites lie."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.ticker import MaxNLocator

from motifdb.output.figures.canvas import (
    BLUE,
    FAINT,
    MARGIN,
    MUTED,
    RED,
    Canvas,
    fitted,
    styled,
    widest,
    width_of,
)
from motifdb.output.figures.curve import Curve
from motifdb.output.figures.labels import GAP, RowLabel, RowLabels

ROW, LOGO, HEADING, PLOT = 20, 15, 15, 110


class FamilyLine(NamedTuple):
    """`shares` are those of the input and the background, or of the bins from low values to high."""

    label: RowLabel
    shares: Sequence[float]
    is_up: bool
    numbers: Sequence[str]


Groups = Sequence[tuple[str, Sequence[FamilyLine]]]
"""Lines under headings."""


class _Table:
    """Labels, a space for plots from `left`, and columns of numbers. `lines` writes all but the plots."""

    def __init__(self, groups: Groups, plotted: str, columns: Sequence[str], foot: float) -> None:
        lines = [line for _, group in groups for line in group]
        self.groups, self.labels = groups, RowLabels([line.label for line in lines], LOGO)
        self.left, self.top = MARGIN + self.labels.width + GAP, MARGIN + 11
        texts = zip(columns, *(line.numbers for line in lines), strict=True)
        self.edges = self.left + PLOT + GAP + np.cumsum([widest(column) + 1.5 * GAP for column in texts])
        self.bottom = self.top + HEADING * len(groups) + ROW * len(lines)
        self.canvas = Canvas(self.edges[-1] + MARGIN, self.bottom + foot)
        self.canvas.write(MARGIN, MARGIN + 4, "Family" + " and likeliest members" * any(self.labels.members))
        self.canvas.write(self.left, MARGIN + 4, plotted)
        self._numbers(columns, MARGIN + 4)
        self.canvas.stroke([[(MARGIN, self.top), (self.edges[-1], self.top)]])

    def _numbers(self, texts: Sequence[str], y: float) -> None:
        for edge, text in zip(self.edges, texts, strict=True):
            self.canvas.write(edge, y, text, ha="right")

    def lines(self) -> Iterator[tuple[FamilyLine, float, str]]:
        """Each line, with its middle and its colour."""
        y, row = float(self.top), 0
        for heading, lines in self.groups:
            shown = fitted(heading, self.left - 2 * MARGIN)
            self.canvas.write(MARGIN, y + 0.6 * HEADING, shown, color=RED if lines[0].is_up else BLUE)
            y += HEADING
            for line in lines:
                self.labels.draw(self.canvas, row, MARGIN, y + ROW / 2)
                self._numbers(line.numbers, y + ROW / 2)
                yield line, y + ROW / 2, RED if line.is_up else BLUE
                y, row = y + ROW, row + 1


@styled()
def share_bars(groups: Groups, columns: Sequence[str], background: str) -> Canvas:
    """A coloured bar for the input, above a grey one for the background."""
    table = _Table(groups, "Sequences with a site", columns, foot=26)
    canvas, most = table.canvas, max(share for _, lines in groups for line in lines for share in line.shares)
    axes = canvas.panel(table.left, table.top, PLOT, table.bottom - table.top)
    for line, middle, colour in table.lines():
        axes.barh([middle - 3, middle + 3][: len(line.shares)], line.shares, 5.5, color=[colour, FAINT])
    axes.set(xlim=(0, min(1.05 * most, 1) or 1), ylim=(table.bottom, table.top), yticks=[], facecolor="none")
    axes.xaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 2.5, 5, 10]))
    axes.xaxis.set_major_formatter(lambda share, _: f"{100 * share:.3g}%")
    axes.spines["left"].set_visible(False)
    canvas.box(table.left, table.bottom + 16, 9, 5.5, FAINT)
    canvas.write(table.left + 12, table.bottom + 18.75, fitted(background, canvas.width - table.left - 16))
    return canvas


@styled()
def value_bars(groups: Groups, columns: Sequence[str]) -> Canvas:
    """Each line has its own scale, from 0 to the share that is written beside it."""
    table = _Table(groups, "Sequences with a site", columns, foot=14)
    canvas, width, height = table.canvas, PLOT - width_of("100%"), ROW - 5
    for line, middle, colour in table.lines():
        step, most, floor = width / len(line.shares), max(*line.shares, 0.01), middle + height / 2
        for place, share in enumerate(line.shares):
            canvas.box(table.left + step * (place + 0.08), floor, 0.84 * step, -height * share / most, colour)
        canvas.stroke([[(table.left, floor), (table.left + width, floor)]], MUTED)
        canvas.write(table.left + width + 3, floor - height + 2.5, f"{most:.0%}", color=MUTED)
    canvas.write(table.left, table.bottom + 5, "low values")
    canvas.write(table.left + width, table.bottom + 5, "high values", ha="right")
    return canvas


@styled()
def position_curves(labels: Sequence[RowLabel], curves: Sequence[Curve], origin: str) -> Canvas:
    named, step, width = RowLabels(labels, LOGO + 3), ROW + 12, PLOT + 30
    left, title = MARGIN + named.width + 24, f"Bases from the {origin}"
    canvas = Canvas(left + max(width, (width + width_of(title)) / 2) + 12, 2 * MARGIN + step * len(labels) + 32)
    bases = curves[0].positions[1] - curves[0].positions[0]
    canvas.write(left + width, MARGIN + 4, f"Sequences with their best site in {bases:,.0f} bases", ha="right")
    for row, curve in enumerate(curves):
        y = MARGIN + 14 + step * row
        named.draw(canvas, row, MARGIN, y + (step - 6) / 2)
        axes = canvas.panel(left, y, width, step - 6)
        axes.fill(*np.transpose(curve.outline), color=BLUE, alpha=0.15, linewidth=0)
        axes.plot(curve.positions, curve.rates, color=BLUE, linewidth=0.8, clip_on=False)
        axes.set(xlim=curve.span, ylim=(0, curve.top))
        axes.set_yticks([curve.top], [f"{curve.top:.{1 if curve.top < 0.1 else 0}%}"], color=MUTED)
        axes.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
        axes.tick_params(labelbottom=row == len(curves) - 1)
    axes.set_xlabel(title, labelpad=2)
    return canvas
