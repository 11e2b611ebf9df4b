"""bedGraph: a value for each 0-based, half-open interval."""

from array import array
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from motifdb.dna.arrays import Floats, Ints
from motifdb.formats.source import Source
from motifdb.formats.tables.rows import position, read_rows, real_number, whole_number

_NOT_DATA = ("#", "track ", "track\t", "browser ", "browser\t")
_WIGGLE = ("fixedStep", "variableStep")
_MISSING = {"", ".", "na", "n/a", "nan"}
_EXPECTED = "bedGraph, with a chromosome, a start, an end and a value on each line"


@dataclass(frozen=True, eq=False)
class Track:
    """One sequence's intervals, at least one, in order and without overlaps."""

    start: Ints
    stop: Ints
    value: Floats

    def at(self, positions: Ints) -> Floats:
        """The value at each position, or NaN where there is none."""
        row = np.searchsorted(self.start, positions, side="right") - 1
        return np.where((row >= 0) & (positions < self.stop[row]), self.value[row], np.nan)


def read_tracks(source: Source) -> dict[str, Track]:
    """Each sequence's track. Empty intervals, and those whose value is NA or the like, are left out."""
    rows: defaultdict[str, array[float]] = defaultdict(lambda: array("d"))
    for index, (line, fields) in enumerate(read_rows(source, _fits, _NOT_DATA)):
        if len(fields) < 3:
            fields = " ".join(fields).split()
        if not index and len(fields) == 4 and not any(map(str.isdigit, "".join(fields[1:3]))):
            continue
        if fields[0] in _WIGGLE:
            raise source.error(f"this is wiggle; expected {_EXPECTED}", line)
        if len(fields) not in (3, 4):
            raise source.error(f"expected {_EXPECTED}", line)
        start, stop = position(source, fields[1], line), position(source, fields[2], line)
        if stop < start:
            raise source.error(f"the interval ends at {stop:,}, before its start at {start:,}", line)
        if (value := _value(source, line, "".join(fields[3:]))) is not None and start < stop:
            rows[source.checked_name(fields[0], line)].extend((start, stop, value, line))
    if not rows:
        raise source.unexpected(_EXPECTED)
    return {chrom: _track(source, np.reshape(numbers, (-1, 4))) for chrom, numbers in rows.items()}


def _fits(fields: list[str]) -> bool:
    return len(fields) == 4 and whole_number(fields[1]) is not None and whole_number(fields[2]) is not None


def _value(source: Source, line: int, field: str) -> float | None:
    value = real_number(field)
    if value is None and field.casefold() not in _MISSING:
        raise source.error(f"{field[:30]!r} is not a number; expected {_EXPECTED}", line)
    return value


def _track(source: Source, rows: Floats) -> Track:
    start, stop, value, line = rows[np.argsort(rows[:, 0], kind="stable")].T
    if len(clashes := np.flatnonzero(start[1:] < stop[:-1])):
        earlier, later = sorted(int(number) for number in line[clashes[0] : clashes[0] + 2])
        raise source.error(f"the interval overlaps that of line {earlier}; a bedGraph gives each base one value", later)
    return Track(start.astype(np.int64), stop.astype(np.int64), value.copy())
