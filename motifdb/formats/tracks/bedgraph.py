"""bedGraph: a value for each 0-based, half-open interval."""

import re
from dataclasses import dataclass

import numpy as np

from motifdb.dna.arrays import Floats, Ints
from motifdb.formats.source import Source
from motifdb.formats.tables.table import read_table

_WIGGLE = re.compile(r"^(fixed|variable)Step", re.MULTILINE)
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
    if _WIGGLE.search(source.head):
        raise source.error(f"this is wiggle; expected {_EXPECTED}")
    if (table := read_table(source)).width != 4:
        raise source.unexpected(_EXPECTED)
    start, stop, value = table.positions(1), table.positions(2), table.numbers(3)
    table.refuse(stop < start, lambda row: f"the interval ends at {stop[row]:,}, before its start at {start[row]:,}")
    table.refuse(np.isinf(value), lambda row: f"the value is {value[row]}; expected a finite number")
    is_kept, tracks = (start < stop) & ~np.isnan(value), {}
    for chrom, rows in table.groups(0).items():
        rows = rows[is_kept[rows]]
        rows = rows[np.argsort(start[rows], kind="stable")]
        if len(clashes := np.flatnonzero(start[rows[1:]] < stop[rows[:-1]])):
            earlier, later = sorted(rows[clashes[0] : clashes[0] + 2])
            message = f"the interval overlaps that of line {table.lines[earlier]}; a bedGraph gives each base one value"
            raise table.error(message, later)
        if len(rows):
            tracks[source.checked_name(chrom, table.lines[rows[0]])] = Track(start[rows], stop[rows], value[rows])
    if not tracks:
        raise source.unexpected(_EXPECTED)
    return tracks
