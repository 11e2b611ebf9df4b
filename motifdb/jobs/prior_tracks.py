"""A user's prior, carried from its file's coordinates to the merged and oriented input that a finder sees."""

from collections.abc import Iterator

import numpy as np

from motifdb.catalog.storage.snapshot import Snapshot
from motifdb.dna.arrays import Floats, Ints
from motifdb.errors import plural, some
from motifdb.formats.source import Source
from motifdb.formats.tracks.bedgraph import Track
from motifdb.formats.tracks.psp import PositionPriors
from motifdb.ingest.genome.placement import Placement
from motifdb.jobs.input_sequences import InputSequences

LEAST_NO_SITE = 1e-4
"""The chance of no site in a sequence whose priors sum to 1."""


def base_scores(
    source: Source, tracks: dict[str, Track], snapshot: Snapshot, search: InputSequences, notes: list[str]
) -> Floats:
    """A bedGraph's values, with 0 where it has none. Unless all lie from 0 to 1, their ranks in the input stand in."""
    placed = _placed(source, tracks, snapshot, search)
    values = np.zeros(len(search.sequences.codes))
    for sequence, slots, starts in _windows(search, 1):
        values[slots] = placed[sequence].at(starts) if sequence in placed else np.nan
    bases = np.delete(np.arange(len(values)), search.sequences.offsets[1:] - 1)
    missing = int(np.isnan(values).sum())
    if missing == len(bases):
        names = dict.fromkeys(search.regions.assembly.names[sequence] for sequence in search.pieces.sequence)
        raise source.error(
            f"no interval lies in the input. The file has {some(tracks, 3)}; the input, {some(names, 3)}"
        )
    if missing:
        notes.append(f"{source.label} has no value for {missing:,} of {plural(len(bases), 'base')}; they count as 0.")
    values = np.nan_to_num(values)
    if any(track.value.min() < 0 or track.value.max() > 1 for track in tracks.values()):
        _, level, counts = np.unique(values[bases], return_inverse=True, return_counts=True)
        values[bases] = (counts.cumsum() - counts / 2)[level] / len(bases)
    return values


def _placed(source: Source, tracks: dict[str, Track], snapshot: Snapshot, search: InputSequences) -> dict[int, Track]:
    """The tracks by the number of their sequence. A genome's chromosomes may go by other spellings."""
    assembly, genome = search.regions.assembly, search.regions.genome
    names = Placement(snapshot, genome, list(tracks)).names if genome else {name: name for name in tracks}
    placed = {}
    for theirs, ours in names.items():
        if (sequence := assembly.index.get(ours)) is None:
            continue
        if sequence in placed:
            raise source.error(f"the file spells {ours} in two ways; keep to one")
        if tracks[theirs].stop[-1] > (length := int(assembly.lengths[sequence])):
            raise source.error(
                f"an interval runs past the end of {ours}, which has {plural(length, 'base')}. "
                "Is the file for another assembly?"
            )
        placed[sequence] = tracks[theirs]
    return placed


def window_odds(source: Source, priors: PositionPriors, search: InputSequences, notes: list[str]) -> Floats:
    """A .psp's chances as odds against no site. Overlapping regions give their mean, and the rest the mean of all."""
    regions, first_bytes = search.regions, search.regions.assembly.first_bytes
    if lacking := [name for name in regions.names if name not in priors.chances]:
        if len(lacking) == len(regions.names):
            raise source.error(
                f"no name is in the input. The file has {some(priors.chances, 3)}; the input, {some(lacking, 3)}"
            )
        notes.append(f"{source.label} has no entry for {some(lacking)}; the prior is flat there.")
    places, odds = [], []
    for name, (sequence, start, stop, reverse) in zip(regions.names, regions.intervals, strict=True):
        if name in priors.chances:
            starts = _window_starts(start, stop, reverse, priors.width) % regions.assembly.lengths[sequence]
            places.append(first_bytes[sequence] + starts)
            odds.append(_odds(source, name, priors, stop - start)[: len(starts)])
    distinct, index, counts = np.unique(np.concatenate(places), return_inverse=True, return_counts=True)
    means = np.bincount(index, np.concatenate(odds)) / counts
    if not means.any():
        raise source.error("every prior for the input is 0, so no site is possible")
    track, flat, values = Track(distinct, distinct + 1, means), means.mean(), np.zeros(len(search.sequences.codes))
    for sequence, slots, starts in _windows(search, priors.width):
        values[slots] = np.nan_to_num(track.at(first_bytes[sequence] + starts), nan=flat)
    return values


def _odds(source: Source, name: str, priors: PositionPriors, length: int) -> Floats:
    chances = priors.chances[name]
    if len(chances) not in (length, length - priors.width + 1):
        raise source.error(
            f"{name} has {plural(len(chances), 'prior')} for {plural(length, 'base')}; give one for each"
        )
    odds: Floats = chances / max(1 - chances.sum(), LEAST_NO_SITE)
    return odds


def _windows(search: InputSequences, width: int) -> Iterator[tuple[int, slice, Ints]]:
    """For each piece: its sequence, its windows' places in the input's codes, and their starts on that sequence."""
    for offset, (sequence, start, stop, reverse) in zip(search.sequences.offsets, search.pieces, strict=False):
        starts = _window_starts(start, stop, reverse, width)
        yield sequence, slice(offset, offset + len(starts)), starts


def _window_starts(start: int, stop: int, reverse: bool, width: int) -> Ints:
    """The forward-strand starts of an interval's windows, in the order in which the interval is read."""
    return np.arange(start, stop - width + 1)[:: -1 if reverse else 1]
