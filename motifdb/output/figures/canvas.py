"""What every figure is drawn on, in one style, and how it becomes a file or a part of a page."""

import io
import logging
import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, fontManager
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.text import Text
from matplotlib.textpath import text_to_path
from matplotlib.transforms import Affine2D

from motifdb.errors import printable

log = logging.getLogger(__name__)

ONE_COLUMN, TWO_COLUMNS = 252, 518
"""A journal's widths of 89 and 183 mm. Lengths here are in points."""

TYPE, MARGIN = 7, 4

INK, MUTED, FAINT = "#1c2430", "#5b6470", "#b8bec7"
SHADE = "#fbeeb8"
RED, BLUE = "#c8452b", "#2171b5"
"""More and less, throughout. They stay apart in the common kinds of colour blindness."""

DOTS_PER_INCH, MOST_PIXELS = 400, 40e6

_OTHER_SCRIPTS = ("DejaVu Sans", "Arial Unicode MS", "Noto Sans CJK JP", "Microsoft YaHei", "Droid Sans Fallback")
_NO_GLYPH = r"Glyph \d+ .* missing from|Matplotlib currently does not support"
_UNDATED = {"pdf": {"CreationDate": None}, "svg": dict.fromkeys(("Date", "Creator", "Format", "Type")), "png": {}}


@cache
def _style() -> dict[Any, Any]:
    installed = {font.name for font in fontManager.ttflist}
    defaults = {key: value for key, value in mpl.rcParamsDefault.items() if key not in ("backend", "interactive")}
    return defaults | {
        "font.family": ["sans-serif", *(name for name in _OTHER_SCRIPTS if name in installed)],
        "font.sans-serif": ["Arial", "Liberation Sans", "DejaVu Sans"],
        "font.size": TYPE,
        "text.parse_math": False,
        "text.hinting": "no_hinting",
        "pdf.fonttype": 42,
        "svg.fonttype": "none",
        "svg.hashsalt": "motifdb",
        "axes.spines.top": False,
        "axes.spines.right": False,
        **dict.fromkeys(("text.color", "axes.labelcolor", "axes.edgecolor", "xtick.color", "ytick.color"), INK),
        **dict.fromkeys(("axes.linewidth", "xtick.major.width", "ytick.major.width"), 0.5),
        **dict.fromkeys(("xtick.major.size", "ytick.major.size", "xtick.major.pad", "ytick.major.pad"), 2),
    }


@contextmanager
def styled() -> Iterator[None]:
    """Our style in place of the user's, for a while. Each function that makes a figure is decorated with it."""
    with mpl.rc_context(_style()), warnings.catch_warnings():
        warnings.filterwarnings("ignore", _NO_GLYPH)
        yield


def width_of(text: str, weight: str = "normal") -> float:
    font = FontProperties(size=TYPE, weight=weight)
    return float(text_to_path.get_text_width_height_descent(text, font, ismath=False)[0])


def widest(texts: Iterable[str], weight: str = "normal") -> float:
    return max((width_of(text, weight) for text in set(texts)), default=0)


def fitted(name: str, room: float, weight: str = "normal") -> str:
    """A name that is too long loses its middle, since names often differ only at one end."""
    shown = name = printable(name)
    kept = min(len(name) // 2, int(room))
    while kept > 1 and (width := width_of(shown, weight)) > room:
        kept = max(min(kept - 1, int(len(shown) * room / width / 2)), 1)
        shown = f"{name[:kept]}…{name[-kept:]}"
    return shown


def first_that_fit(names: Sequence[str], room: float) -> str:
    """As many whole names as there is room for, with commas."""
    lists = (printable(", ".join(names[:count])) for count in range(len(names), 1, -1))
    return next((text for text in lists if width_of(text) <= room), fitted(names[0], room) if names else "")


def chance_text(value: float) -> str:
    text = f"{value:.2g}" if value >= 0.001 else f"{max(value, 1e-300):.0e}".replace("e-0", "e-")
    return "<" * (value <= 1e-300) + text.replace("-", "\N{MINUS SIGN}")


class Canvas(Figure):
    """A figure on which things are placed in points from the top left. It keeps its style wherever it is shown."""

    def __init__(self, width: float, height: float) -> None:
        super().__init__(figsize=(width / 72, height / 72), dpi=144)
        self.width, self.height = width, height
        self._fractions = Affine2D().scale(1 / width, -1 / height).translate(0, 1)
        self.points = self._fractions + self.transFigure

    def write(self, x: float, y: float, text: str, **style: Any) -> Text:
        """A line of text whose capitals are centred on `y`, whatever its letters."""
        return self.text(x, y + 0.35 * TYPE, text, transform=self.points, **style)

    def fill(self, path: Path, colour: str, **style: Any) -> None:
        self.add_artist(PathPatch(path, transform=self.points, facecolor=colour, linewidth=0, snap=False, **style))

    def box(self, x: float, y: float, width: float, height: float, colour: str) -> None:
        self.fill(Path.unit_rectangle().transformed(Affine2D().scale(width, height).translate(x, y)), colour)

    def stroke(self, lines: Iterable[Sequence[tuple[float, float]]], colour: str = INK, width: float = 0.5) -> None:
        path = Path.make_compound_path(*map(Path, lines))
        self.add_artist(PathPatch(path, transform=self.points, fill=False, edgecolor=colour, linewidth=width))

    def panel(self, x: float, y: float, width: float, height: float) -> Axes:
        left, bottom = self._fractions.transform((x, y + height))
        return self.add_axes((left, bottom, width / self.width, height / self.height))

    def draw(self, renderer: Any) -> None:
        with styled():
            super().draw(renderer)

    def savefig(self, *arguments: Any, **options: Any) -> None:
        """As matplotlib's, but text stays text, and pixels are fine enough to print."""
        finest = 72 * (MOST_PIXELS / self.width / self.height) ** 0.5
        with styled():
            super().savefig(*arguments, **{"dpi": min(DOTS_PER_INCH, int(finest)), **options})

    def as_bytes(self, format: str) -> bytes:
        """A PDF, SVG or PNG file, which is the same each time."""
        self.savefig(file := io.BytesIO(), format=format, metadata=_UNDATED[format])
        if format != "svg" and (letters := self._unprintable()):
            log.warning("No installed font has %s, so the figure shows boxes. An SVG file keeps them.", letters)
        return file.getvalue()

    def as_element(self) -> str:
        """The SVG for a page: without the header, ids and style rule of a file, and to a hundredth of a point."""
        svg = self.as_bytes("svg").decode()
        svg = re.sub(r'(?<=<g) id="\w+"|<style.*</style>', "", svg[svg.index("<svg") :])
        return re.sub(r'<path d="[^"]*', lambda path: re.sub(r"(?<=\.\d\d)\d+|\n| (?=[A-Za-z\n]\s)", "", path[0]), svg)

    def _unprintable(self) -> str:
        letters = {letter for text in self.findobj(Text) for letter in text.get_text() if not letter.isascii()}
        with styled(), warnings.catch_warnings(record=True) as caught:
            warnings.filterwarnings("always", _NO_GLYPH)
            width_of("".join(sorted(letters)))
        codes = (re.match(r"Glyph (\d+)", str(each.message)) for each in caught)
        return "".join(dict.fromkeys(chr(int(code[1])) for code in codes if code))

    def _repr_mimebundle_(self, **_: object) -> tuple[dict[str, bytes], dict[str, object]]:
        """Jupyter's own display of figures needs pyplot, and passes over one that has no axes, such as a logo."""
        return {"image/png": self.as_bytes("png")}, {"image/png": {"width": round(2 * self.width)}}
