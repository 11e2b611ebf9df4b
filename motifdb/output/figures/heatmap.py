"""A clustered heat map of families by sets."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple, Self

import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LinearSegmentedColormap, Normalize
from scipy.cluster.hierarchy import linkage

from motifdb.dna.arrays import Flags, Floats
from motifdb.output.figures.canvas import (
    BLUE,
    FAINT,
    INK,
    MARGIN,
    RED,
    TWO_COLUMNS,
    TYPE,
    Canvas,
    fitted,
    styled,
    widest,
    width_of,
)
from motifdb.output.figures.labels import RowLabel, RowLabels

ROW, NARROWEST, WIDEST = 13, 7, 24
"""A cell's height, and the range of its widths. A figure grows past a page's width rather than lose its sets' names."""

MOST_NAMED = 400
"""More columns than this, as of single cells, go unnamed in a page's width."""

MOST_SHAPES = 2500
"""More cells than this are stored as pixels, which keeps the file small."""

_TREE, _BAR, _KEY, _LONGEST_NAME = 16, 80, 36, 110
COLOURS = LinearSegmentedColormap.from_list("", ["#0b3d78", BLUE, "#9cc6e2", "#f7f7f7", "#f5b596", RED, "#7a1414"], 255)


class Claim(NamedTuple):
    """A family is listed for a column, by this motif, as high (1) or low (-1)."""

    motif: int
    column: int
    sign: int


def family_rows(claims: Sequence[Claim], values: Mapping[int, Floats]) -> Iterator[tuple[int, list[int]]]:
    """The motifs that a family is drawn from, each with the claims that it stands for.

    One is usually enough. But ETS is high in T cells by ETS1's site, while PU.1's, which marks monocytes, is low there.
    So a motif stands only for the claims in which it has a quarter of the claimant's own value.
    """

    def value(motif: int, claim: int) -> float:
        return float(np.nan_to_num(values[motif][claims[claim].column])) * claims[claim].sign

    left = list(range(len(claims)))
    while left:
        best = max(
            (claims[claim].motif for claim in left), key=lambda motif: sum(value(motif, claim) for claim in left)
        )
        own = [i for i in left if claims[i].motif == best or value(best, i) >= value(claims[i].motif, i) / 4]
        yield best, own
        left = [claim for claim in left if claim not in own]


class Dendrogram(NamedTuple):
    """The leaves' order, and each fork as four points: a place in that order, and a height from 0 to 1."""

    order: list[int]
    forks: list[list[tuple[float, float]]]

    @classmethod
    def of(cls, profiles: Floats, wishes: Floats) -> Self:
        """Ward's linkage of the rows' directions. At each fork, the branch with the lower mean wish comes first."""
        leaves = [[row] for row in range(len(profiles))]
        if len(leaves) < 3:
            return cls(np.argsort(wishes, kind="stable").tolist(), [])
        lengths = np.linalg.norm(profiles, axis=1, keepdims=True)
        merges = linkage(profiles / np.where(lengths > 0, lengths, 1), "ward")
        for pair in merges[:, :2].astype(int):
            first, second = sorted((leaves[node] for node in pair), key=lambda rows: wishes[rows].mean())
            leaves.append(first + second)
        nodes, forks = [(float(place), 0.0) for place in np.argsort(leaves[-1])], []
        for left, right, distance, _ in merges:
            one, other, height = nodes[int(left)], nodes[int(right)], distance / (merges[-1, 2] or 1)
            forks.append([one, (one[0], height), (other[0], height), other])
            nodes.append(((one[0] + other[0]) / 2, height))
        return cls(leaves[-1], forks)


@styled()
def heatmap(
    rows: Sequence[RowLabel], columns: Sequence[str], values: Floats, marked: Flags, measure: str, mark: str
) -> Canvas:
    """`values` and `marked` are of shape (rows, columns), with NaN for no value. `measure` and `mark` explain them,
    and `mark` also says what it means if nothing is marked.

    The columns keep their order as far as their tree allows, and the rows follow their peaks, which makes a diagonal.
    Two columns give no shapes to cluster, so there the rows go by the difference.
    """
    known = np.nan_to_num(values)
    across = Dendrogram.of(known.T, np.arange(len(columns), dtype=float))
    if len(columns) > 2:
        down = Dendrogram.of(known, known[:, across.order].argmax(axis=1).astype(float))
    else:
        down = Dendrogram(np.argsort(known[:, 1:].sum(axis=1) - known[:, 0], kind="stable").tolist(), [])
    cells = np.ix_(down.order, across.order)
    labels = RowLabels([rows[row] for row in down.order], ROW - 2, room=76 if len(columns) > 24 else 100)
    names = [fitted(columns[column], _LONGEST_NAME) for column in across.order if len(columns) <= MOST_NAMED]

    left, tree = MARGIN + labels.width, _TREE * bool(down.forks)
    cell = min((TWO_COLUMNS - left - tree - MARGIN - 2) / len(columns), WIDEST if len(columns) < 8 else ROW)
    cell = max(cell, NARROWEST) if names else cell
    is_level = widest(names) <= cell - 2
    top = MARGIN + _TREE * bool(across.forks and names) + (TYPE if is_level else widest(names)) + 4
    right, bottom = left + cell * len(columns), top + ROW * len(rows)
    names_again = labels.members_at * (right > 1.5 * TWO_COLUMNS)
    measure, mark = fitted(measure, 2 * _BAR), "• " * bool(marked.any()) + mark
    key_width = max(_BAR + 24 + width_of(mark), width_of(measure) + 6)
    canvas = Canvas(max(right + names_again + tree, key_width) + MARGIN + 2, bottom + _KEY)

    scale = _scale(known)
    _cells(canvas, (left, top, right - left, bottom - top), values[cells], marked[cells], scale)
    for row, name in enumerate(labels.names):
        labels.draw(canvas, row, MARGIN, top + ROW * (row + 0.5))
        if names_again:
            canvas.write(right + 3, top + ROW * (row + 0.5), name, weight="bold")
    for column, name in enumerate(names):
        x = left + cell * (column + 0.5)
        if is_level:
            canvas.write(x, top - 6, name, ha="center")
        else:
            canvas.text(x + 0.35 * TYPE, top - 3, name, transform=canvas.points, rotation=90, rotation_mode="anchor")
    reach, root = _TREE - 2, right + names_again + 2
    forks = [[(root + reach * height, top + ROW * (at + 0.5)) for at, height in fork] for fork in down.forks]
    if names:
        forks += [[(left + cell * (at + 0.5), MARGIN + reach * (1 - up)) for at, up in fork] for fork in across.forks]
    canvas.stroke(forks, "#7d8692")
    _key(canvas, max(min(left, canvas.width - key_width), MARGIN) + 6, bottom + 8, scale, known, measure, mark)
    return canvas


def _scale(values: Floats) -> ScalarMappable:
    """It reaches the peaks of nine rows in ten, so that one huge value does not leave all the others pale."""
    limit = float(np.quantile(np.abs(values).max(axis=1), 0.9, method="higher")) or 1
    return ScalarMappable(Normalize(-limit, limit), COLOURS.with_extremes(bad=FAINT))


def _cells(
    canvas: Canvas, box: tuple[float, float, float, float], values: Floats, marked: Flags, scale: ScalarMappable
) -> None:
    axes, is_large = canvas.panel(*box), values.size > MOST_SHAPES
    edges = {"edgecolors": "white", "linewidth": 0.4 * (values.shape[1] <= MOST_NAMED), "antialiased": True}
    axes.pcolormesh(values, norm=Normalize(*scale.get_clim()), cmap=scale.cmap, rasterized=is_large, **edges)
    is_dark = np.abs(values) > 0.55 * scale.get_clim()[1]
    for colour, chosen in (("white", marked & is_dark), (INK, marked & ~is_dark)):
        rows, columns = np.nonzero(chosen)
        axes.plot(columns + 0.5, rows + 0.5, "o", color=colour, markersize=2.6, markeredgewidth=0)
    axes.set(xlim=(0, values.shape[1]), ylim=(len(values), 0))
    axes.set_axis_off()


def _key(canvas: Canvas, x: float, y: float, scale: ScalarMappable, values: Floats, measure: str, mark: str) -> None:
    """The bar is pointed at an end that some value lies beyond."""
    low, high = scale.get_clim()
    extend = ("neither", "min", "max", "both")[int(values.min() < low) + 2 * int(values.max() > high)]
    power = 10 ** np.floor(np.log10(high))
    ticks = np.floor(high / power) * power * np.array([-1, 0, 1])
    bar = canvas.colorbar(scale, canvas.panel(x, y, _BAR, 5), orientation="horizontal", extend=extend, ticks=ticks)
    bar.set_label(measure, labelpad=2, loc="left" if width_of(measure) > _BAR else "center")
    if mark:
        canvas.write(x + _BAR + 12, y + 2.5, mark)
