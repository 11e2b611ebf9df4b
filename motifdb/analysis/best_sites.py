"""Each motif's best site in each of many sequences."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from motifdb.dna.arrays import Flags, Floats, Ints
from motifdb.dna.chunks import CHUNK, cut_codes
from motifdb.dna.motif import Motif
from motifdb.dna.sequences import SequenceSet
from motifdb.jit import kernel
from motifdb.scan.hits import Hits
from motifdb.scan.scanner import ChunkScanner, FilteredMotifs
from motifdb.scan.thresholds import Thresholds
from motifdb.workers import in_order

WEAKEST = 1e-3
"""The p-value that a site must reach, unless it is the best word of a motif that cannot."""

_PLACE_BITS, _LOT_BITS = 32, 12
_DEFICIT_SHIFT = _PLACE_BITS + _LOT_BITS
_LOTS = np.random.default_rng(0).integers(1 << _LOT_BITS, size=1 << 16) << _PLACE_BITS
"""Equal sites draw lots, by their place. Taking the first would make a positional bias."""

_STRETCH = 64


@dataclass(frozen=True, eq=False)
class BestSites:
    """One motif's site in each sequence that has one: the sequence's index, the site's start in it, and its p-value."""

    sequence: Ints
    start: Ints
    pvalue: Floats


def best_sites(motifs: Sequence[Motif], sequences: SequenceSet, composition: Floats) -> Iterator[BestSites]:
    """On either strand, unless the motif has only one. A pattern's sites are its exact matches.

    A site waits in 12 bytes until its motif's turn comes.
    """
    groups: dict[int, Iterator[BestSites]] = {}
    for indexes, thresholds in _groups(motifs, composition):
        groups |= dict.fromkeys(indexes.tolist(), _best(thresholds, sequences, one_strand(motifs)[indexes]))
    return (next(groups[index]) for index in range(len(motifs)))


class WeakHits(NamedTuple):
    """Sites by their motif, their sequence and their start in the codes. A motif's best word is given the p-value 0."""

    motif: Ints
    sequence: Ints
    start: Ints
    score: Floats
    pvalue: Floats


def weak_hits(motifs: Sequence[Motif], sequences: SequenceSet, composition: Floats) -> Iterator[WeakHits]:
    """All the sites, in batches."""
    owners = np.repeat(np.arange(len(sequences), dtype=np.int32), sequences.lengths + 1)
    for indexes, thresholds in _groups(motifs, composition):
        for hits in all_hits(FilteredMotifs.of(thresholds), sequences, one_strand(motifs)[indexes]):
            pvalues = thresholds.pvalues[thresholds.levels[hits.motif] + hits.deficit] * (hits.deficit > 0)
            yield WeakHits(indexes[hits.motif], owners[hits.start], hits.start, hits.score, pvalues)


def summed_odds(
    motifs: Sequence[Motif], sequences: SequenceSet, composition: Floats, thresholds: Floats
) -> tuple[Floats, Flags]:
    """By motif and sequence: the sum of the sites' odds, and whether one of them reaches the motif's threshold."""
    odds, holds = np.zeros((len(motifs), len(sequences))), np.zeros((len(motifs), len(sequences)), np.bool_)
    for hits in weak_hits(motifs, sequences, composition):
        cells = hits.motif * len(sequences) + hits.sequence
        np.add.at(odds.ravel(), cells, np.exp2(hits.score.astype(np.float64)))
        holds.ravel()[cells[hits.pvalue <= thresholds[hits.motif]]] = True
    return odds, holds


def held_motifs(
    motifs: Sequence[Motif], batches: Iterable[SequenceSet], composition: Floats, pvalue: float, threads: int
) -> tuple[Ints, Ints]:
    """Each pair of a sequence and a motif that has a site in it. The sequences are numbered through all batches."""
    groups = [(indexes, FilteredMotifs.of(own)) for indexes, own in _groups(motifs, composition, pvalue)]
    single = one_strand(motifs)

    def of_batch(batch: SequenceSet) -> Flags:
        holds = np.zeros((len(batch), len(motifs)), np.bool_)
        for indexes, filtered in groups:
            for hits in all_hits(filtered, batch, single[indexes]):
                holds[batch.locate(hits.start)[0], indexes[hits.motif]] = True
        return holds

    counts, held = [], []
    for holds in in_order(of_batch, batches, threads):
        counts.append(holds.sum(axis=1))
        held.append((np.flatnonzero(holds) % len(motifs)).astype(np.int32))
    return np.repeat(np.arange(sum(map(len, counts)), dtype=np.int32), np.concatenate(counts)), np.concatenate(held)


def _groups(
    motifs: Sequence[Motif], composition: Floats, weakest: float = WEAKEST
) -> Iterator[tuple[Ints, Thresholds]]:
    """The motifs that have sites down to the weakest p-value, and then those that have only their best words."""
    graded = Thresholds.of(motifs, composition, weakest).reachable & [not motif.exact for motif in motifs]
    for chosen, pvalue in ((graded, weakest), (~graded, None)):
        if len(indexes := np.flatnonzero(chosen)):
            yield indexes, Thresholds.of([motifs[index] for index in indexes.tolist()], composition, pvalue)


class _Kept(NamedTuple):
    """The row of motif m has its best site in each of `counts[m]` sequences so far, which are its `holders`.

    A site is packed as its deficit, its lot and its place, so that the best is the least.
    """

    sites: Ints
    holders: Ints
    counts: Ints


def _best(thresholds: Thresholds, sequences: SequenceSet, single: Flags) -> Iterator[BestSites]:
    shape = len(thresholds.widths), len(sequences)
    kept = _Kept(np.empty(shape, np.int64), np.empty(shape, np.int32), np.zeros(shape[0], np.int64))
    owners = np.repeat(np.arange(len(sequences), dtype=np.int32), np.diff(-(-sequences.offsets // _STRETCH)))
    for hits in all_hits(FilteredMotifs.of(thresholds), sequences, single):
        _keep_best(hits.motif, hits.start, hits.deficit, sequences.offsets, owners, _LOTS, kept)
    for sites, holders, count, level in zip(*kept, thresholds.levels[:-1], strict=True):
        packed, sequence = sites[:count], holders[:count].astype(np.int64)
        start = (packed & (1 << _PLACE_BITS) - 1) - sequences.offsets[sequence]
        yield BestSites(sequence, start, thresholds.pvalues[level + (packed >> _DEFICIT_SHIFT)])


@kernel
def _keep_best(
    motifs: Ints, starts: Ints, deficits: Ints, offsets: Ints, owners: Ints, lots: Ints, kept: _Kept
) -> None:
    """Each motif's hits come in order of place. `owners` has the sequence in which each stretch of the codes begins."""
    for hit in range(len(starts)):
        motif, start = motifs[hit], starts[hit]
        sequence = owners[start // _STRETCH]
        sequence += offsets[sequence + 1] <= start
        while offsets[sequence + 1] <= start:
            sequence += 1
        packed = np.int64(deficits[hit]) << _DEFICIT_SHIFT | lots[start & len(lots) - 1] | start
        last = kept.counts[motif] - 1
        if last >= 0 and kept.holders[motif, last] == sequence:
            kept.sites[motif, last] = min(kept.sites[motif, last], packed)
        else:
            kept.sites[motif, last + 1], kept.holders[motif, last + 1], kept.counts[motif] = packed, sequence, last + 2


def one_strand(motifs: Sequence[Motif]) -> Flags:
    return np.array([motif.one_strand for motif in motifs], np.bool_)


def all_hits(filtered: FilteredMotifs, sequences: SequenceSet, single: Flags) -> Iterator[Hits]:
    """The hits in all the codes, taken as one sequence. The motifs marked `single` have none on the other strand."""
    scanner = ChunkScanner(filtered, min(len(sequences.codes) + 1, CHUNK))
    for chunk, codes in cut_codes(sequences.codes, int(filtered.thresholds.widths.max())):
        for hits in scanner.scan(chunk, codes):
            yield hits[~(hits.reverse & single[hits.motif])] if single.any() else hits
