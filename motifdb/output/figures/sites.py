"""Sites along sequences, as boxes above and below a line for each."""

from collections.abc import Sequence
from typing import NamedTuple

from matplotlib.collections import PolyCollection

from motifdb.output.figures.canvas import FAINT, MARGIN, TWO_COLUMNS, Canvas, fitted, styled, widest, width_of

ROW, _KEY_LINE, _LONGEST_NAME = 14, 10, 130

_SIDES = {"+": (-1, 0), "-": (0, 1)}
"""Where a box begins and ends, downward from the line. One of no strand lies astride it."""


class SiteBox(NamedTuple):
    """A site on the sequence in this row. Its `strength`, up to 1, is its height."""

    row: int
    start: int
    width: int
    strand: str
    strength: float
    colour: str


@styled()
def site_map(
    names: Sequence[str],
    spans: Sequence[tuple[int, int]],
    boxes: Sequence[SiteBox],
    key: Sequence[tuple[str, str]],
    caption: str,
) -> Canvas:
    """`spans` are the sequences' first and last positions, and `key` has a name and a colour for each kind of site."""
    names = [fitted(name, _LONGEST_NAME) for name in names]
    left = MARGIN + widest(names) + 6
    entries, x, y = [], left, MARGIN + 4
    for name, colour in key:
        room = width_of(name := fitted(name, 1.5 * _LONGEST_NAME)) + 20
        x, y = (left, y + _KEY_LINE) if x + room > TWO_COLUMNS else (x, y)
        entries.append((x, y, name, colour))
        x += room
    canvas = Canvas(TWO_COLUMNS, y + _KEY_LINE + ROW * len(names) + 28)
    for x, middle, name, colour in entries:
        canvas.box(x, middle - 3, 6, 6, colour)
        canvas.write(x + 9, middle, name)
    axes = canvas.panel(left, y + _KEY_LINE, TWO_COLUMNS - left - 16, ROW * len(names))
    starts, stops = zip(*spans, strict=True)
    axes.hlines(range(len(names)), starts, stops, FAINT, linewidth=0.6, zorder=0)
    colours = [box.colour for box in boxes]
    # An edge keeps a site in sight on a sequence so long that the site has no width.
    axes.add_collection(PolyCollection([_corners(box) for box in boxes], color=colours, linewidth=0.4, alpha=0.9))
    axes.set(xlim=(min(starts), max(stops)), ylim=(len(names) - 0.4, -0.5), xlabel=caption)
    axes.set_yticks(range(len(names)), names)
    axes.xaxis.set_major_formatter(lambda at, _: f"{at:,.10g}".replace("-", "\N{MINUS SIGN}"))
    axes.tick_params(left=False)
    axes.spines["left"].set_visible(False)
    return canvas


def _corners(box: SiteBox) -> list[tuple[float, float]]:
    top, bottom = (box.row + side * (0.12 + 0.3 * box.strength) for side in _SIDES.get(box.strand, (-0.5, 0.5)))
    return [(box.start, top), (box.start + box.width, top), (box.start + box.width, bottom), (box.start, bottom)]
