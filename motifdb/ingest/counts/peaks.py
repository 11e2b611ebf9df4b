"""Putting the peaks of a matrix on a genome. They are not stored."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from motifdb.catalog.contents.assembly import Assembly
from motifdb.catalog.runs.record import Run
from motifdb.catalog.storage.snapshot import Snapshot
from motifdb.dna.arrays import Floats, Ints
from motifdb.dna.intervals import Intervals
from motifdb.dna.sequences import SequenceSet, gc_counts
from motifdb.errors import plural, some
from motifdb.formats.counts.matrix import CountMatrix
from motifdb.ingest.genome.placement import Aliases, Placement
from motifdb.ingest.regions.intervals import FEW_CLIPPED

FEWEST_JUDGED, MOST_JUDGED, NEARBY = 500, 3000, 5000
"""So many peaks are compared with the DNA this far from them."""

MANY_IN_GAPS = 0.01
"""Peaks that look like random windows are refused if this share of them also lies in gaps."""

BATCH = 3_000_000
"""About so many bases are read at a time."""


@dataclass(frozen=True, eq=False)
class PlacedPeaks:
    """The peaks that have sequence, in the genome's order. `peak_of` has each feature's place among them, or -1."""

    peak_of: Ints
    assembly: Assembly
    places: Intervals
    gc: Floats
    notes: list[str]

    @classmethod
    def of(cls, snapshot: Snapshot, matrix: CountMatrix, genome: Run, aliases: Aliases) -> Self:
        placement = Placement(snapshot, genome, [peak.chrom for peak in matrix.peaks.values()], aliases)
        assembly = placement.assembly
        notes = placement.leftovers(matrix.label, "peak", "or name their genome with --genome")
        numbers = {theirs: assembly.index[ours] for theirs, ours in placement.names.items()}
        rows = ((numbers[p.chrom], p.start, p.stop, row) for row, p in matrix.peaks.items() if p.chrom in numbers)
        chrom, start, stop, features = np.array(sorted(rows)).T
        ends = assembly.lengths[chrom]
        if (start >= ends).any() or (stop > ends).sum() > max(FEW_CLIPPED, len(numbers)):
            peak = matrix.peaks[features[worst := (stop - ends).argmax()]]
            raise matrix.error(
                f"the peak {peak.chrom}:{peak.start}-{peak.stop} lies past the end of {peak.chrom}, which has "
                f"{plural(ends[worst], 'base')} in '{genome.name}'. Are the peaks of another assembly?"
            )
        given = Intervals(chrom, start, np.minimum(stop, ends), np.zeros(len(chrom), np.bool_))
        places, joined = _without_overlaps(given)
        gc = _gc_content(assembly, places)
        kept, gaps = np.flatnonzero(~np.isnan(gc)), features[np.isnan(gc)[joined]]
        is_ordinary = _is_like_its_surroundings(assembly, places[kept], gc[kept])
        in_gaps = f"{plural(len(gaps), 'peak')} in gaps of '{genome.name}'"
        if len(gaps) > len(features) * (MANY_IN_GAPS if is_ordinary else 0.5):
            raise matrix.error(f"it has {in_gaps}, where no read can lie. Are the peaks of another assembly?")
        if len(gaps):
            first = some((f"{p.chrom}:{p.start}-{p.stop}" for p in map(matrix.peaks.__getitem__, gaps)), 3)
            notes.append(f"Left out {in_gaps}: {first}.")
        if is_ordinary:
            notes.append(
                f"On '{genome.name}' the peaks have the same GC content as the DNA around them, which open chromatin "
                "seldom has. Check that they are of this assembly."
            )
        if twins := len(features) - len(places):
            notes.append(
                f"Joined {plural(twins, 'peak')} to others that cover mostly the same bases, and added their counts."
            )
        peak_of = np.full(matrix.features, -1, np.int32)
        peak_of[features] = np.where(np.isnan(gc), -1, np.cumsum(~np.isnan(gc)) - 1)[joined]
        return cls(peak_of, assembly, places[kept], gc[kept], notes)

    def sequences(self, rows: Ints) -> Iterator[SequenceSet]:
        return _batches(self.assembly, self.places[rows])


def _without_overlaps(places: Intervals) -> tuple[Intervals, Ints]:
    """The peaks that are left of these sorted ones, and which of those each has become a part of.

    Two summits of one peak rise and fall together. If they also shared their sites, every z would be too large.
    So a peak joins the one before it if they share over half of the shorter, or if it adds no bases. It is compared
    with the first of those that have been joined, or else a row of sliding windows would become one peak. Peaks that
    still overlap are cut in the middle of what they share.
    """
    offset = places.sequence.astype(np.int64) * int(places.stop.max())
    first, start, stop, lengths = np.arange(len(places)), places.start + offset, places.stop + offset, places.lengths
    reach = np.maximum.accumulate(stop)
    for row in np.flatnonzero(start[1:] < reach[:-1]) + 1:
        other = first[row - 1]
        if stop[row] <= reach[row - 1] or 2 * (stop[other] - start[row]) > min(lengths[row], lengths[other]):
            first[row] = other
    firsts, joined = np.unique(first, return_inverse=True)
    start, stop, offset = start[firsts], np.maximum.reduceat(stop, firsts), offset[firsts]
    middles = (start[1:] + stop[:-1]) // 2
    start[1:], stop[:-1] = np.maximum(start[1:], middles), np.minimum(stop[:-1], middles)
    return replace(places[firsts], start=start - offset, stop=stop - offset), joined


def _batches(assembly: Assembly, places: Intervals) -> Iterator[SequenceSet]:
    for rows in np.array_split(np.arange(len(places)), np.clip(places.lengths.sum() // BATCH, 1, len(places))):
        yield SequenceSet.from_texts(assembly.texts(places[rows]))


def _gc_content(assembly: Assembly, places: Intervals) -> Floats:
    """NaN for a place that is mostly unknown."""
    strong, known = np.concatenate([gc_counts(batch) for batch in _batches(assembly, places)], axis=1)
    return np.where(2 * known > places.lengths, strong / np.maximum(known, 1), np.nan)


def _is_like_its_surroundings(assembly: Assembly, places: Intervals, gc: Floats) -> bool:
    """On the wrong assembly, peaks are random windows."""
    rows = np.flatnonzero(places.stop + NEARBY <= assembly.lengths[places.sequence])
    if len(rows := rows[:: len(rows) // MOST_JUDGED + 1]) < FEWEST_JUDGED:
        return False
    own = places[rows]
    nearby = Intervals(own.sequence, own.start + NEARBY, own.stop + NEARBY, own.reverse)
    differences = np.nan_to_num(gc[rows] - _gc_content(assembly, nearby))
    return bool(abs(differences.mean()) < 3 * differences.std() / np.sqrt(len(rows)))
