"""Figures of many cells: families' z-scores on their embedding, and the families' variability."""

from collections.abc import Mapping, Sequence
from itertools import cycle

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize, to_rgba, to_rgba_array
from matplotlib.ticker import MaxNLocator

from motifdb.dna.arrays import Flags, Floats, Ints
from motifdb.output.figures.canvas import (
    FAINT,
    MARGIN,
    MUTED,
    ONE_COLUMN,
    RED,
    TWO_COLUMNS,
    Canvas,
    first_that_fit,
    fitted,
    styled,
    width_of,
)
from motifdb.output.figures.heatmap import COLOURS

ACROSS, PIXELS = 4, 300
"""The panels in a row, and the pixels along a panel's side. A panel is an image, whatever the number of cells."""

MOST_LABELS, MOST_NAMED_GROUPS = 15, 30

_SIDE, _TITLE, _KEY = (TWO_COLUMNS - 2 * MARGIN) / ACROSS, 14, 16
_GROUP_COLOURS = to_rgba_array(colormaps["tab20"](np.r_[0:20:2, 1:20:2]))
_CELL_COLOURS = COLOURS.from_list("", [*COLOURS(np.linspace(0, 0.33, 3)), "#dfe2e6", *COLOURS(np.linspace(0.67, 1, 3))])


@styled()
def embedding(
    points: Floats, groups: Mapping[str, Flags], titles: Sequence[tuple[str, Sequence[str]]], scores: Floats
) -> Canvas:
    """A panel of the groups if there are any, and one for each family. `scores` is by family and cell."""
    panels, is_placed = len(titles) + bool(groups), np.isfinite(points).all(axis=1)
    height = _TITLE + _SIDE + _KEY
    canvas = Canvas(2 * MARGIN + _SIDE * min(panels, ACROSS), 2 * MARGIN + height * -(-panels // ACROSS))
    corners = ((MARGIN + _SIDE * (panel % ACROSS), MARGIN + height * (panel // ACROSS)) for panel in range(panels))
    low, high = points[is_placed].min(axis=0), points[is_placed].max(axis=0)
    places = PIXELS * (0.5 + 0.9 * (points[is_placed] - (low + high) / 2) / np.where(high > low, high - low, 1))
    top = _uppermost(places)

    def panel(x: float, y: float, colours: Floats) -> Axes:
        axes = canvas.panel(x, y + _TITLE, _SIDE, _SIDE)
        pixels = np.where(top[..., None] < 0, 1, colours[is_placed][top])
        axes.imshow(pixels[..., :3], origin="lower", interpolation="none")
        axes.set_axis_off()
        return axes

    if groups:
        (x, y), colours = next(corners), np.tile(to_rgba(FAINT), (len(points), 1))
        for own, colour in zip(groups.values(), cycle(_GROUP_COLOURS)):
            colours[own] = colour
        canvas.write(x + 6, y + _TITLE / 2, "Groups", weight="bold")
        _name_groups(panel(x, y, colours), {name: places[own[is_placed]] for name, own in groups.items()})
    for (x, y), (family, members), values in zip(corners, titles, scores, strict=True):
        limit = max(float(np.ceil(np.quantile(np.abs(values), 0.99))), 2)
        scale = ScalarMappable(Normalize(-limit, limit), _CELL_COLOURS)
        panel(x, y, scale.to_rgba(values))
        canvas.write(x + 6, y + _TITLE / 2, name := fitted(family, _SIDE / 2, "bold"), weight="bold")
        if list(members) != [family]:
            taken = width_of(name, "bold") + 10
            canvas.write(x + taken, y + _TITLE / 2, first_that_fit(members, _SIDE - taken - 4), color=MUTED)
        key = canvas.panel(x + _SIDE - 52, y + _TITLE + _SIDE, 40, 3)
        canvas.colorbar(scale, key, orientation="horizontal", ticks=[-limit, 0, limit])
        canvas.write(x + _SIDE - 58, y + _TITLE + _SIDE + 1, "z", ha="right")
    return canvas


def _uppermost(places: Floats) -> Ints:
    """The cell that shows at each pixel, or -1. They lie in a random order, so that no sample covers the others."""
    radius = float(np.clip(PIXELS / 2.5 / np.sqrt(len(places)), 0.8, 5))
    reach, order = np.arange(-5, 6), np.random.default_rng(0).permutation(len(places))
    top, (x, y) = np.full((PIXELS, PIXELS), -1), places[order].astype(int).T
    for up, across in zip(*np.nonzero(np.hypot(reach, reach[:, None]) <= radius), strict=True):
        np.maximum.at(top, (y + reach[up], x + reach[across]), np.arange(len(places)))
    return np.where(top < 0, -1, order[top])


def _name_groups(axes: Axes, places: Mapping[str, Floats]) -> None:
    """Each name stands on the cell nearest to its group's middle, or as near above or below it as covers no other.

    The middle itself may lie in another group. Groups may also mingle, so a name is framed in its group's colour.
    """
    scale, taken = PIXELS / _SIDE, list[tuple[float, float, float]]()
    colours = dict(zip(places, cycle(_GROUP_COLOURS)))
    for name, own in sorted(places.items(), key=lambda item: -len(item[1]))[:MOST_NAMED_GROUPS]:
        if len(own):
            text, (x, middle) = fitted(name, _SIDE / 2), own[np.hypot(*(own - np.median(own, axis=0)).T).argmin()]
            half = scale * (width_of(text) / 2 + 1.2)
            x, heights = np.clip(x, half, PIXELS - half), middle + scale * np.array(sorted(range(-36, 37), key=abs))
            heights = heights[(heights > 0) & (heights < PIXELS)]
            free = (y for y in heights if all(abs(x - a) > half + w or abs(y - b) > 9 * scale for a, b, w in taken))
            taken.append((x, y := next(free, middle), half))
            box = {"facecolor": (1, 1, 1, 0.8), "edgecolor": colours[name], "linewidth": 0.7, "pad": 0.7}
            axes.text(x, y, text, ha="center", va="center", bbox=box)


@styled()
def variability_by_rank(names: Sequence[str], variability: Floats, is_variable: Flags) -> Canvas:
    """The families come with the most variable first. The first that vary beyond chance are named in a column."""
    canvas, ranks = Canvas(ONE_COLUMN, 190), np.arange(1, len(names) + 1)
    axes, top = canvas.panel(32, 8, ONE_COLUMN - 38, 154), max(1.06 * float(variability.max()), 1.5)
    axes.set(xlim=(0.5 - 0.03 * len(names), 1.02 * len(names) + 0.5), ylim=(min(0.95 * variability.min(), 0.9), top))
    axes.set(xlabel="Families, by rank", ylabel="Variability (root mean square z)")
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1))
    axes.axhline(1, color=FAINT, linewidth=0.5, linestyle=(0, (4, 3)), zorder=0)
    for colour, chosen, size in ((FAINT, ~is_variable, 2.5), (RED, is_variable, 3.5)):
        axes.plot(ranks[chosen], variability[chosen], "o", color=colour, markersize=size, markeredgewidth=0)
    line = {"arrowstyle": "-", "color": FAINT, "linewidth": 0.3, "relpos": (0, 0.5), "shrinkA": 0}
    for place, row in enumerate(np.flatnonzero(is_variable)[:MOST_LABELS]):
        point, label = (ranks[row], variability[row]), (0.4, 0.97 - 0.052 * place)
        text = fitted(names[row], 120)
        axes.annotate(text, point, label, textcoords="axes fraction", va="center", color=RED, arrowprops=line)
    return canvas
