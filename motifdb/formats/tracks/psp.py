"""MEME's position-specific priors: `>name width`, then the chance of a site starting at each base of that sequence."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from motifdb.dna.alphabet import MAX_WIDTH
from motifdb.dna.arrays import Floats
from motifdb.formats.source import Source
from motifdb.formats.tables.cells import plain_spaces, real_number, whole_number

_ROUNDING = 0.01
"""How far the sum of a sequence's rounded chances may pass 1."""


@dataclass(frozen=True, eq=False)
class PositionPriors:
    """Each sequence's chances, for sites of `width` bases. What they leave of 1 is the chance of no site."""

    width: int
    chances: dict[str, Floats]


def recognises(source: Source) -> bool:
    return next((text for _, text in _lines(source)), "").startswith(">")


def read_priors(source: Source) -> PositionPriors:
    if not recognises(source):
        raise source.unexpected("MEME's .psp, which starts with '>name width'")
    width, name, total = 0, "", 0.0
    chances: dict[str, list[float]] = {}
    for line, text in _lines(source):
        if text.startswith(">"):
            name, width = _header(source, line, text, width)
            if name in chances:
                raise source.error(f"the sequence {name[:60]!r} has a second entry", line)
            chances[name], total = [], 0.0
            continue
        values = [_chance(source, line, field) for field in text.split()]
        chances[name] += values
        if (total := total + sum(values)) > 1 + _ROUNDING:
            raise source.error(f"the priors of {name[:60]!r} sum to over 1; give other scores as a bedGraph", line)
    return PositionPriors(width, {name: np.array(values) for name, values in chances.items()})


def _lines(source: Source) -> Iterator[tuple[int, str]]:
    trimmed = ((line, plain_spaces(text).strip()) for line, text in source.lines())
    return ((line, text) for line, text in trimmed if text and not text.startswith("#"))


def _header(source: Source, line: int, text: str, earlier_width: int) -> tuple[str, int]:
    name, given, *_ = *text[1:].split(), "", ""
    width = whole_number(given)
    if width is None or not 1 <= width <= MAX_WIDTH:
        raise source.error(f"expected '>name width', as in MEME's .psp, not {text[:60]!r}", line)
    if earlier_width not in (0, width):
        raise source.error(f"the width is {width}, but earlier entries have {earlier_width}; all must agree", line)
    return source.checked_name(name, line), width


def _chance(source: Source, line: int, field: str) -> float:
    value = real_number(field)
    if value is None or not 0 <= value <= 1:
        raise source.error(f"{field[:30]!r} is not a probability from 0 to 1", line)
    return value
