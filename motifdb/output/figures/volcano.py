"""A volcano plot: each family's effect against its significance."""

from collections.abc import Iterator, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from motifdb.dna.arrays import Flags, Floats
from motifdb.output.figures.canvas import BLUE, FAINT, MUTED, ONE_COLUMN, RED, TYPE, Canvas, fitted, styled, width_of
from motifdb.significance import SIGNIFICANT

MOST_LABELS = 40

_LEFT, _TOP, _RIGHT, _BOTTOM = 32, 16, 6, 28
_DOT, _LONGEST_NAME = 2.2, 90


@styled()
def volcano(
    names: Sequence[str], effects: Floats, qvalues: Floats, listed: Flags, sides: tuple[str, str], measure: str
) -> Canvas:
    """The listed points are coloured and named. `sides` says what a negative and a positive effect favour."""
    heights = -np.log10(np.maximum(qvalues, 1e-300))
    named = [row for row in np.argsort(-heights, kind="stable") if listed[row]][:MOST_LABELS]
    canvas = Canvas(*((ONE_COLUMN, 216) if len(named) <= 14 else (1.4 * ONE_COLUMN, 280)))
    size = np.array([canvas.width - _LEFT - _RIGHT, canvas.height - _TOP - _BOTTOM])
    axes = canvas.panel(_LEFT, _TOP, *size)
    _frame(axes, float(np.abs(effects).max()) or 1, max(float(heights.max()), 3), measure)
    for colour, chosen in ((FAINT, ~listed), (BLUE, listed & (effects < 0)), (RED, listed & (effects >= 0))):
        width = 1.4 * _DOT if colour == FAINT else 2.1 * _DOT
        axes.plot(effects[chosen], heights[chosen], "o", color=colour, ms=width, mec="white", mew=0.25, clip_on=False)
    left, right = (fitted(side, size[0] / 2 - 16, "bold") for side in sides)
    canvas.write(_LEFT, _TOP / 2, f"← {left}", color=BLUE, weight="bold")
    canvas.write(_LEFT + size[0], _TOP / 2, f"{right} →", color=RED, weight="bold", ha="right")

    points = (axes.transData - axes.transAxes).transform(np.column_stack([effects, heights])) * size
    texts = [fitted(names[row], _LONGEST_NAME) for row in named]
    places = label_places(points, named, [width_of(text) for text in texts], size)
    for row, text, place in zip(named, texts, places, strict=True):
        if place is not None:
            (x, y), start, end = ((_LEFT + at[0], _TOP + size[1] - at[1]) for at in (place[0], points[row], place[1]))
            canvas.write(x, y, text, ha="center", color=RED if effects[row] >= 0 else BLUE)
            if (length := np.hypot(*np.subtract(end, start))) > 1.8 * _DOT:
                canvas.stroke([[start + np.subtract(end, start) * _DOT / length, end]], MUTED, 0.3)
    return canvas


def _frame(axes: Axes, reach: float, top: float, measure: str) -> None:
    """Above 30 the heights are on a square-root scale, or else one family would press the rest against the floor."""
    if top > 30:
        axes.set_yscale("function", functions=(lambda y: np.sqrt(np.abs(y)), np.square))
        axes.set_yticks([0, 2, 10, 25, 50, 100, 150, 200, 300])
    else:
        axes.yaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))
    axes.xaxis.set_major_locator(MaxNLocator(7, steps=[1, 2, 5, 10], symmetric=True))
    axes.set(xlim=(-1.25 * reach, 1.25 * reach), ylim=(0, (1.16 if top > 30 else 1.08) * top), xlabel=measure)
    axes.set_ylabel("\N{MINUS SIGN}log10 q" + " (square-root scale)" * (top > 30))
    axes.axvline(0, color=FAINT, linewidth=0.4, zorder=0)
    axes.axhline(-np.log10(SIGNIFICANT), color=FAINT, linewidth=0.5, linestyle=(0, (4, 3)), zorder=0)


def label_places(
    points: Floats, named: Sequence[int], widths: Sequence[float], size: Floats
) -> Iterator[tuple[Floats, Floats] | None]:
    """For each named point, its label's centre and the end of the line that leads there, or None if there is no room.

    Each label in turn takes the cheapest place on a grid over the panel. It may cover no label and no named point. It
    pays for its distance, for the points and lines that it covers, and for what its own line would cross.
    """
    xs, ys = (np.arange(0, side, 1.5) for side in size)
    grid = np.stack(np.meshgrid(xs, ys, indexing="ij"), axis=-1)

    def within(middle: Floats, reach: Floats) -> Flags:
        return np.outer(np.abs(xs - middle[0]) < reach[0], np.abs(ys - middle[1]) < reach[1])

    boxes = [(points[row], np.full(2, _DOT)) for row in named]
    clutter, along = points, np.linspace(0.1, 1, 10)[:, None, None]
    for own, (row, width) in enumerate(zip(named, widths, strict=True)):
        point, half = points[row], np.array([width / 2 + 1, TYPE / 2 + 0.5])
        taken = np.any([within(middle, half + reach) for middle, reach in boxes], axis=0)
        if not len(centres := grid[within(size / 2, size / 2 - half - 1) & ~taken]):
            yield None
            continue
        ends = np.clip(point, centres - half, centres + half)
        has_crossed = np.sign(point[0] - size[0] / 2) * (centres[:, 0] - size[0] / 2) < half[0]
        costs = np.hypot(*(ends - point).T) + 0.3 * np.abs(ends[:, 1] - centres[:, 1]) + 15 * has_crossed
        near = np.flatnonzero(costs < costs.min() + 16)
        centres, ends, costs = centres[near], ends[near], costs[near]
        nearby = clutter[(np.abs(clutter - point) < np.abs(centres - point).max(axis=0) + half + 1).all(axis=1)]
        costs += 6 * (np.abs(centres[:, None] - nearby) < half + 1).all(axis=2).sum(axis=1)
        lines = point + along * (ends - point)
        for middle, reach in boxes[:own] + boxes[own + 1 :]:
            costs += 20 * (np.abs(lines - middle) < reach).all(axis=2).any(axis=0)
        for other in points[[each for each in named if each != row]]:  # Beside two points, a label could be either's.
            costs += 8 * (np.abs(centres - other) < half + 2.5 * _DOT).all(axis=1)
        best = costs.argmin()
        boxes.append((centres[best], half))
        clutter = np.concatenate([clutter, lines[:, best]])
        yield centres[best], ends[best]
