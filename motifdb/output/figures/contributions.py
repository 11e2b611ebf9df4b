"""What each base contributes: letters scaled by it, under the named sites and over a map of the substitutions.

Two sequences are drawn one above the other, as they align, with their differences shaded. A long one wraps.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LinearSegmentedColormap, Normalize
from matplotlib.ticker import MaxNLocator

from motifdb.analysis.changed_sites import FamilySite
from motifdb.dna.alphabet import BASES
from motifdb.dna.arrays import Ints
from motifdb.jobs.mutate import Found, Mutated
from motifdb.output.figures.canvas import (
    BLUE,
    FAINT,
    INK,
    MARGIN,
    MUTED,
    RED,
    SHADE,
    TWO_COLUMNS,
    Canvas,
    fitted,
    styled,
    width_of,
)
from motifdb.output.figures.logos import PlacedLetter, draw_letters

LETTERS, CELL, LANE, TEXT = 44, 6, 14, 5
"""The heights of the scaled letters, of a row of the map, of a row of names, and of the plain letters."""

MOST_IN_ROW, MOST_LANES = 200, 3

AROUND = 40
"""Two sequences are drawn from so many bases before their first difference to as many after their last."""

_LEFT, _RIGHT, _WIDEST_COLUMN = 34, 20, 9
_COLOURS = LinearSegmentedColormap.from_list("change", [BLUE, "#f7f7f7", RED]).with_extremes(bad="white")


class _Label(NamedTuple):
    """A site's bar from `left` to `right`, and its name, centred on `middle`."""

    site: FamilySite
    name: str
    left: float
    right: float
    middle: float
    lane: int


class _Track(NamedTuple):
    """A sequence, the figure's column for each of its bases, and the sites to name over it."""

    mutated: Mutated
    columns: Ints
    sites: Sequence[FamilySite]


class _Layout:
    def __init__(self, found: Found) -> None:
        places = found.alignment.columns if found.alignment else [np.arange(len(found.mutated[0].fragment.text) + 1)]
        self.tracks = [
            _Track(mutated, columns[:-1], [site for site in found.sites if site.is_lost != side])
            for side, (mutated, columns) in enumerate(zip(found.mutated, places, strict=True))
        ]
        self.is_pair, letters = len(self.tracks) == 2, np.full((len(self.tracks), places[0][-1]), "-")
        for row, track in zip(letters, self.tracks, strict=True):
            row[track.columns] = list(track.mutated.fragment.text)
        self.differences = np.flatnonzero(letters[0] != letters[-1])
        span = self.differences[[0, -1]] + [-AROUND, AROUND + 1] if len(self.differences) else [0, places[0][-1]]
        self.start, self.stop = np.clip(span, 0, places[0][-1]).tolist()
        self.per_row = math.ceil((self.stop - self.start) / math.ceil((self.stop - self.start) / MOST_IN_ROW))
        self.column = min((TWO_COLUMNS - _LEFT - _RIGHT) / self.per_row, _WIDEST_COLUMN)
        self.width = max(_LEFT + self.column * self.per_row + _RIGHT, 300)
        sizes = np.concatenate(
            [track.mutated.contributions[slice(*track.columns.searchsorted(span))] for track in self.tracks]
        )
        self.lowest, self.highest = min(sizes.min(), 0), max(sizes.max(), 0.1)
        self.scale = Normalize(*np.array([-1, 1]) * max(np.abs(found.mutated[0].scores.delta).max(), 0.1))

    def x(self, column: float, first: int) -> float:
        return _LEFT + self.column * (column - first)

    def labels(self, track: _Track, first: int) -> list[_Label]:
        """Each site takes the lowest lane where it and its name are free. The least clear may find no room."""
        labels, taken = [], [list[tuple[float, float]]() for _ in range(MOST_LANES)]
        for site in track.sites:
            start, stop = (
                max(track.columns[site.start], first),
                min(track.columns[site.stop - 1] + 1, first + self.per_row),
            )
            if stop - start < min((site.stop - site.start) / 3, 5):
                continue
            left, right, half = self.x(start, first), self.x(stop, first), width_of(name := fitted(site.family, 90)) / 2
            middle = min(max((left + right) / 2, _LEFT + half), self.width - MARGIN - half)
            low, high = min(left, middle - half - 2), max(right, middle + half + 2)
            free = (lane for lane, spans in enumerate(taken) if all(b <= low or a >= high for a, b in spans))
            if (lane := next(free, None)) is not None:
                taken[lane].append((low, high))
                labels.append(_Label(site, name, left, right, middle, lane))
        return labels


@styled()
def contribution_figure(found: Found) -> Canvas:
    layout, y, plan = _Layout(found), MARGIN + 18.0, []
    for first in range(layout.start, layout.stop, layout.per_row):
        for track in layout.tracks:
            labels = layout.labels(track, first)
            y += LANE * max((label.lane + 1 for label in labels), default=0) + 10 * layout.is_pair
            plan.append((track, first, labels, y))
            y += LETTERS + TEXT + 4 + (6 if layout.is_pair else 4 * CELL)
        y += 20
    canvas = Canvas(layout.width, y - 4)
    _heading(canvas, layout)
    for track, first, labels, top in plan:
        for label in labels:
            colour, level = (INK, (RED, BLUE)[label.site.is_lost])[layout.is_pair], top - 3 - LANE * label.lane
            canvas.box(label.left + 0.4, level, label.right - label.left - 0.8, 1.5, colour)
            canvas.write(label.middle, level - 5, label.name, ha="center", color=colour)
        bottom = _letters(canvas, layout, track, first, top)
        if layout.is_pair:
            level = top - 6 - LANE * max((label.lane + 1 for label in labels), default=0)
            canvas.write(MARGIN, level, fitted(track.mutated.fragment.name, 250, "bold"), weight="bold")
        else:
            bottom = _map(canvas, layout, track, first, bottom)
        if track is layout.tracks[-1]:
            _ruler(canvas, layout, first, bottom)
    return canvas


def _heading(canvas: Canvas, layout: _Layout) -> None:
    mutated, right, y = layout.tracks[0].mutated, layout.width - _RIGHT, MARGIN + 4
    if layout.is_pair:
        for text, colour, size in (
            ("difference", SHADE, 6),
            ("gained or stronger", RED, 1.5),
            ("lost or weaker", BLUE, 1.5),
        ):
            canvas.write(right, y, text, ha="right")
            right -= width_of(text) + 24
            canvas.box(right + 11, y - size / 2, 10, size, colour)
        return
    caption = "Change in the model's score" if mutated.is_modelled else "Change in site strength"
    canvas.write(right - 66, y, caption, ha="right")
    bar = canvas.colorbar(
        ScalarMappable(layout.scale, _COLOURS), canvas.panel(right - 60, y - 2.5, 60, 5), orientation="horizontal"
    )
    bar.locator = MaxNLocator(3, symmetric=True, steps=[1, 2, 5])
    canvas.write(MARGIN, y, fitted(mutated.fragment.name, right - 80 - width_of(caption), "bold"), weight="bold")


def _letters(canvas: Canvas, layout: _Layout, track: _Track, first: int, top: float) -> float:
    """The scaled letters with their axis, and the plain ones beneath. It returns where they end."""
    per_unit = LETTERS / (layout.highest - layout.lowest)
    zero, last = top + layout.highest * per_unit, min(first + layout.per_row, layout.stop)
    for column in layout.differences[(layout.differences >= first) & (layout.differences < last)]:
        canvas.box(layout.x(column, first), top, layout.column, LETTERS + TEXT + 3, SHADE)
    scaled, plain, sizes = [], [], track.mutated.contributions * per_unit
    for place in range(*track.columns.searchsorted([first, last])):
        if (base := track.mutated.fragment.text[place]) in BASES:
            x, size = layout.x(track.columns[place], first), sizes[place]
            scaled += [PlacedLetter(base, x, zero - max(size, 0), 0.95 * layout.column, abs(size))] * bool(
                abs(size) > 0.2
            )
            inset = max(0.14 * layout.column, (layout.column - 4.2) / 2)
            plain.append(PlacedLetter(base, x + inset, top + LETTERS + 2.5, layout.column - 2 * inset, TEXT - 1))
    canvas.stroke([[(_LEFT, zero), (layout.x(last, first), zero)]], FAINT, 0.4)
    draw_letters(canvas, scaled)
    draw_letters(canvas, plain, MUTED)
    ticks = MaxNLocator(4, steps=[1, 2, 5]).tick_values(layout.lowest, layout.highest)
    levels = {tick: zero - tick * per_unit for tick in ticks if layout.lowest <= tick <= layout.highest}
    canvas.stroke(
        [[(_LEFT - 2, top), (_LEFT - 2, top + LETTERS)], *([(_LEFT - 4, y), (_LEFT - 2, y)] for y in levels.values())]
    )
    for tick, level in levels.items():
        canvas.write(_LEFT - 6, level, f"{tick:g}".replace("-", "\N{MINUS SIGN}"), ha="right")
    canvas.text(
        MARGIN + 6,
        top + LETTERS / 2,
        "Contribution",
        transform=canvas.points,
        rotation=90,
        rotation_mode="anchor",
        ha="center",
    )
    return top + LETTERS + TEXT + 4


def _map(canvas: Canvas, layout: _Layout, track: _Track, first: int, top: float) -> float:
    changes = track.mutated.changes[first : first + layout.per_row]
    axes = canvas.panel(_LEFT, top, layout.column * len(changes), 4 * CELL)
    axes.imshow(changes.T, _COLOURS, layout.scale, aspect="auto", interpolation="none")
    axes.set_axis_off()
    for row, base in enumerate(BASES):
        canvas.write(_LEFT - 6, top + CELL * (row + 0.5), base, ha="center", size=6.5)
    return top + 4 * CELL


def _ruler(canvas: Canvas, layout: _Layout, first: int, y: float) -> None:
    """It counts from 1 along the first sequence, as a genome browser does."""
    track, last = layout.tracks[0], min(first + layout.per_row, layout.stop)
    origin = track.mutated.fragment.start + 1
    room = (width_of(f"{origin + len(track.columns):,}") + 20) / layout.column
    step = next(step for step in (10, 20, 50, 100) if step >= room)
    places = [place for place in range(*track.columns.searchsorted([first, last])) if (origin + place) % step == 0]
    ticks = {origin + place: layout.x(track.columns[place] + 0.5, first) for place in places}
    canvas.stroke([[(_LEFT, y), (layout.x(last, first), y)], *([(x, y), (x, y + 2)] for x in ticks.values())])
    for position, x in ticks.items():
        canvas.write(x, y + 7, f"{position:,}", ha="center")
