"""Regions held as columns, since a file may have millions."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, Self

import numpy as np
from numpy.dtypes import StringDType
from numpy.typing import NDArray

from motifdb.dna.arrays import Flags, Floats, Ints, Strings
from motifdb.formats.records import Region
from motifdb.formats.tables.columns import coded

STRAND_SIGNS = ("+", "-", ".")


@dataclass(frozen=True, eq=False)
class Regions:
    """The fields of `Region`. `chrom` is an index into `chroms`, and `strand` into STRAND_SIGNS.

    Where a region has none, its name is empty, its summit is -1 and its score is NaN.
    """

    chroms: list[str]
    chrom: Ints
    start: Ints
    stop: Ints
    strand: Ints
    name: Strings
    summit: Ints
    line: Ints
    score: Floats

    @classmethod
    def of(cls, regions: Sequence[Region]) -> Self:
        return cls(
            *coded([region.chrom for region in regions]),
            np.array([region.start for region in regions], np.int64),
            np.array([region.stop for region in regions], np.int64),
            np.array([STRAND_SIGNS.index(region.strand) for region in regions], np.int64),
            np.array([region.name or "" for region in regions], StringDType()),
            np.array([-1 if region.summit is None else region.summit for region in regions], np.int64),
            np.array([region.line for region in regions], np.int64),
            np.array([region.score for region in regions], np.float64),
        )

    def __len__(self) -> int:
        return len(self.chrom)

    def __iter__(self) -> Iterator[Region]:
        rows = zip(*(column.tolist() for column in self._columns().values()), strict=True)
        for chrom, start, stop, strand, name, summit, line, score in rows:
            place = self.chroms[chrom], start, stop, STRAND_SIGNS[strand]
            yield Region(
                *place, name or None, None if summit < 0 else summit, line, None if math.isnan(score) else score
            )

    def subset(self, rows: Ints | Flags | slice) -> Self:
        columns: dict[str, Any] = {name: column[rows] for name, column in self._columns().items()}
        return replace(self, **columns)

    def counts(self) -> dict[str, int]:
        """The number of regions on each sequence that has any, in the order of their first regions."""
        used, firsts, counts = np.unique(self.chrom, return_index=True, return_counts=True)
        return {self.chroms[used[row]]: int(counts[row]) for row in firsts.argsort()}

    def _columns(self) -> dict[str, NDArray[Any]]:
        return {field.name: getattr(self, field.name) for field in fields(self)[1:]}
