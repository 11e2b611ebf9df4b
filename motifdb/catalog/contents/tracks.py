"""A model's scores along a genome, in parts that are each computed and written by one worker.

The sequences are cut into bins of `model.step` bases. A bin has the score of the window around its middle.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyarrow as pa

from motifdb.catalog.contents.assembly import Assembly
from motifdb.catalog.contents.bases import BaseReader
from motifdb.catalog.storage import parquet
from motifdb.dna.alphabet import OTHER
from motifdb.dna.arrays import Floats, Ints, expand_ranges
from motifdb.dna.intervals import Intervals
from motifdb.dna.sequences import SequenceSet
from motifdb.models.model import Model
from motifdb.models.windows import batches, cut_windows

PART_BASES = 1 << 22


@dataclass(frozen=True, eq=False)
class TrackPart:
    """The bins from `first_bins[i]` to before `last_bins[i]` of each of some sequences in the file `bases`."""

    bases: Path
    chroms: list[str]
    first_bytes: Ints
    lengths: Ints
    first_bins: Ints
    last_bins: Ints
    key: int
    output: Path

    def score(self, model: Model) -> int:
        """Write the part's file, unless an earlier attempt did, and return how many bins the part spans."""
        step, width = model.step, model.width
        rows, bins = expand_ranges(self.first_bins, self.last_bins)
        if self.output.exists():
            return len(bins)
        start, stop = (
            np.maximum(step * self.first_bins - width, 0),
            np.minimum(step * self.last_bins + width, self.lengths),
        )
        pieces = Intervals(np.arange(len(start)), start, stop, np.zeros(len(start), np.bool_))
        sequences = SequenceSet(
            BaseReader(self.bases).codes(self.first_bytes, pieces), np.r_[0, (pieces.lengths + 1).cumsum()]
        )
        centres, scores = step * bins + step // 2 - start[rows], np.full(len(bins), np.nan, np.float32)
        for batch in batches(len(bins), width):
            windows = cut_windows(sequences, rows[batch], centres[batch], width)
            is_known = 2 * np.count_nonzero(windows == OTHER, axis=1) <= width
            scores[batch][is_known] = model.window_scores(windows[is_known]).round(2)
        kept = ~np.isnan(scores)
        self._write(rows[kept], step * bins[kept], step, scores[kept])
        return len(bins)

    def _write(self, rows: Ints, starts: Ints, step: int, scores: Floats) -> None:
        columns = {
            "key": parquet.numbers(np.full(len(rows), self.key)),
            "chrom": parquet.texts(self.chroms).take(parquet.numbers(rows)),
            "start": parquet.numbers(starts),
            "stop": parquet.numbers(np.minimum(starts + step, self.lengths[rows])),
            "score": parquet.numbers(scores),
        }
        table = pa.Table.from_arrays(list(columns.values()), names=list(columns))
        steady = dict.fromkeys(("start", "stop"), "DELTA_BINARY_PACKED")
        with parquet.writing(
            self.output, table.schema, use_dictionary=["key", "chrom", "score"], column_encoding=steady
        ) as out:
            out.write_table(table)


def track_parts(assembly: Assembly, step: int, key: int, output: Callable[[int], Path]) -> Iterator[TrackPart]:
    """Parts with equal numbers of bins, in the genome's order."""
    edges, size = np.r_[0, (-(-assembly.lengths // step)).cumsum()], PART_BASES // step + 1
    for number, first in enumerate(range(0, edges[-1], size)):
        reach = np.clip(edges, first, first + size)
        rows = np.flatnonzero(np.diff(reach))
        chroms, first_bytes = [assembly.names[row] for row in rows], assembly.first_bytes[rows]
        bins = reach[rows] - edges[rows], reach[rows + 1] - edges[rows]
        yield TrackPart(assembly.path, chroms, first_bytes, assembly.lengths[rows], *bins, key, output(number))
