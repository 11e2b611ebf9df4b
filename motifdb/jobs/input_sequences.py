"""A region set as a finder sees it, and the way back from its sites to the genome."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from motifdb.backgrounds.independent import IndependentSequences
from motifdb.catalog.contents.regions import RegionSet
from motifdb.dna.alphabet import reverse_complement
from motifdb.dna.arrays import Ints, expand_ranges
from motifdb.dna.intervals import Intervals
from motifdb.dna.motif import Motif
from motifdb.dna.sequences import SequenceSet
from motifdb.errors import plural, some
from motifdb.finders.finding import Finding

_CELL_BITS = 12
"""Regions are filed under each cell of 4,096 bases that they touch."""


class InputSequences:
    """The regions with each base once, in an order that depends only on their sequence.

    Overlapping regions of a genome are merged. Without a genome, repeats of a sequence are dropped. With `by_strand`,
    which motifs of one strand need, regions of opposite strands stay apart.
    """

    def __init__(self, regions: RegionSet, mask: bool, *, by_strand: bool = False) -> None:
        own = regions.intervals
        lanes = [own[own.reverse], own[~own.reverse]] if by_strand else [own]
        pieces = Intervals.joined([replace(regions, intervals=lane).union() for lane in lanes])
        texts = regions.assembly.texts(pieces)
        chroms = [regions.assembly.names[sequence] for sequence in pieces.sequence.tolist()]
        order = sorted(range(len(texts)), key=chroms.__getitem__)
        order.sort(key=lambda i: texts[i].upper())
        self._repeats = defaultdict[int, list[tuple[int, int, int, bool]]](list)
        if regions.genome is None:
            places, firsts = list(pieces), dict[str, tuple[int, int]]()
            for i in order:
                text = texts[i].upper()
                piece, first = firsts.setdefault(min(text, reverse_complement(text)), (len(firsts), i))
                if i != first:
                    self._repeats[piece].append((*places[i][:3], places[i][3] ^ (text != texts[first].upper())))
            order = [first for _, first in firsts.values()]
        self._mask = mask
        self.regions, self.pieces = regions, pieces[np.array(order, np.int64)]
        self.texts = [texts[i] for i in order]
        self.sequences = SequenceSet.from_texts(self.texts, mask=mask)

    @cached_property
    def _filed(self) -> tuple[Ints, Ints]:
        """Cells in order, each with the start, stop and row of a region. One across an origin is filed twice."""
        own, lengths = self.regions.intervals, self.regions.assembly.lengths
        rows = np.r_[np.arange(len(own)), np.flatnonzero(own.stop > lengths[own.sequence])]
        turn = lengths[own.sequence[rows]] * (np.arange(len(rows)) >= len(own))
        start, stop = own.start[rows] - turn, own.stop[rows] - turn
        owner, cells = expand_ranges(np.maximum(start, 0) >> _CELL_BITS, (stop >> _CELL_BITS) + 1)
        cells += own.sequence[rows[owner]].astype(np.int64) << 32
        order = np.argsort(cells)
        return cells[order], np.column_stack([start, stop, rows])[owner[order]]

    def _near(self, sequence: int, place: int) -> list[list[int]]:
        """The start, stop and row of each region in a place's cell."""
        (cells, members), cell = self._filed, (sequence << 32) + (place >> _CELL_BITS)
        near: list[list[int]] = members[cells.searchsorted(cell) : cells.searchsorted(cell + 1)].tolist()
        return near

    @cached_property
    def independent(self) -> IndependentSequences:
        return IndependentSequences.of(self.sequences)

    def centres(self) -> Ints:
        """Where each sequence's summit or centre lies in it. Of merged regions', the nearest to the middle counts."""
        origins = self.regions.assembly.first_bytes
        centres = np.sort(origins[self.regions.intervals.sequence] + self.regions.centres)
        start, stop = self.pieces.laid_out(origins)
        middle = (start + stop) // 2
        sides = centres[np.clip(centres.searchsorted(middle) + np.array([[-1], [0]]), 0, len(centres) - 1)]
        distances = np.where((sides >= start) & (sides < stop), abs(sides - middle), np.inf)
        nearest = np.where(distances.min(axis=0) < np.inf, np.choose(distances.argmin(axis=0), sides), middle)
        offsets: Ints = np.where(self.pieces.reverse, stop - 1 - nearest, nearest - start)
        return offsets

    def with_flanks(self, reach: int, most: int) -> tuple[SequenceSet, Ints]:
        """Up to `most` independent sequences, extended along the genome to `reach` on each side, and their centres."""
        rows = self.independent.rows
        rows = rows[np.unique(np.linspace(0, len(rows) - 1, min(most, len(rows))).round().astype(np.int64))]
        pieces, offsets, assembly = self.pieces[rows], self.centres()[rows], self.regions.assembly
        centres = np.where(pieces.reverse, pieces.stop - 1 - offsets, pieces.start + offsets)
        start = np.clip(centres - reach, 0, pieces.start)
        stop = np.clip(centres + reach + 1, pieces.stop, assembly.lengths[pieces.sequence])
        sequences = SequenceSet.from_texts(assembly.texts(replace(pieces, start=start, stop=stop)), mask=self._mask)
        return sequences, np.where(pieces.reverse, stop - 1 - centres, centres - start)

    def notes(self) -> Iterator[str]:
        if repeated := int(self.regions.intervals.lengths.sum() - self.pieces.lengths.sum()):
            yield f"Regions overlap or repeat; {plural(repeated, 'base')} of overlap are counted once."
        if len(copies := np.delete(np.arange(len(self.sequences)), self.independent.rows)):
            names = some(sorted(map(self._piece_name, copies[:3].tolist())))
            yield (
                f"Near-identical sequences, such as repeats or promoters of paralogues, count once. That discounts "
                f"{plural(len(copies), 'sequence')}{', among them' if len(copies) > 3 else ':'} {names}."
            )

    def sites(self, finding: Finding) -> Iterator[dict[str, Any]]:
        """Rows of the site table. A sequence that was dropped as a repeat has the sites of the one that was kept."""
        width = finding.motif.width
        places = zip(finding.sequence.tolist(), finding.start.tolist(), finding.reverse.tolist(), strict=True)
        for own, (piece, offset, reverse) in zip(self.pieces[finding.sequence], places, strict=True):
            letters = self.texts[piece][offset : offset + width].upper()
            for sequence, first, last, flipped in (own, *self._repeats.get(piece, ())):
                start = last - offset - width if flipped else first + offset
                row = self._region_at(sequence, start, start + width)
                yield {
                    "gene": self.regions.genes[row],
                    "region": self.regions.names[row],
                    "chrom": self.regions.assembly.names[sequence],
                    "start": start,
                    "stop": start + width,
                    "strand": "+" if reverse == flipped else "-",
                    "sequence": reverse_complement(letters) if reverse else letters,
                }

    def counted_by_region(self, motif: Motif, sites: Iterable[Mapping[str, Any]]) -> Motif:
        """The motif with its shares counted in the regions that were given, each of which has the sites centred in it.

        The background's sequences are as long as the merged pieces, so its share is scaled to a region's length.
        """
        if not (trial := motif.details.get("trial")):
            return motif
        regions, holders = self.regions, set[int]()
        for site in sites:
            middle = (site["start"] + site["stop"]) // 2
            near = self._near(regions.assembly.index[site["chrom"]], middle)
            holders.update(row for first, last, row in near if first <= middle < last)
        controls, shortening = (
            trial["background_sequences"],
            regions.intervals.lengths.mean() / self.pieces.lengths.mean(),
        )
        without = controls * (1 - trial["background_observed"] / controls) ** min(shortening, 1)
        counts = {
            "sequences": len(regions.names),
            "observed": len(holders),
            "background_observed": controls - round(without),
        }
        return replace(motif, details={**motif.details, "trial": trial | counts})

    def _piece_name(self, piece: int) -> str:
        start = int(self.pieces.start[piece])
        return self.regions.names[self._region_at(int(self.pieces.sequence[piece]), start, start + 1)]

    def _region_at(self, sequence: int, start: int, stop: int) -> int:
        """The region that holds most of an interval. Of several, the one whose 3' end, its gene, is nearest."""

        def preference(member: list[int]) -> tuple[int, int, str]:
            first, last, row = member
            distance = start - first if self.regions.intervals.reverse[row] else last - stop
            return max(first, start) - min(last, stop), distance, self.regions.names[row]

        return min(self._near(sequence, start), key=preference)[2]
