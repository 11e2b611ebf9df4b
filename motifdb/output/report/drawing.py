"""What is drawn of the tracks: as many of the best sequences as leave a page small enough to mail."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from motifdb.catalog.contents.families import family_names
from motifdb.catalog.contents.regions import RegionSet, lengths_and_summits
from motifdb.catalog.storage.snapshot import Snapshot
from motifdb.dna.arrays import Ints
from motifdb.errors import plural
from motifdb.output.report.sequences import centre_name, describe_sequences, gene_anchor
from motifdb.output.report.tracks import MOST_IN_SEQUENCE, MOST_SEQUENCES, Mark, SiteTrack, excess

MOST_SITES = 30_000
"""A site takes about 50 bytes of a page."""

FIRST_DRAWN = 3

PALETTE = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#6a3d9a", "#8c564b")
KNOWN_COLOUR = "#4b5563"


@dataclass(frozen=True)
class Drawing:
    """The sequences `rows` of the tracks' regions, and each track's marks on them.

    `ranked` has the motifs that can be drawn, with those that matter most first. `ticked` has those to begin with: the
    `significant` ones, or without any, the few whose hits most exceed chance. No track begins empty.
    """

    tracks: Sequence[SiteTrack]
    rows: Ints
    marks: list[list[Mark]]
    ranked: list[int]
    ticked: list[int]

    @classmethod
    def of(cls, tracks: Sequence[SiteTrack], motif_ids: Sequence[int], significant: Collection[int]) -> Self:
        drawable = [key for key in motif_ids if any(key in track.leaders for track in tracks)]
        ranked = sorted(drawable, key=lambda key: -np.inf if key in significant else -excess(tracks, key))
        ticked = [key for key in ranked if key in significant][: len(PALETTE)]
        ticked = ticked or _first_unlike(tracks[0].snapshot, ranked)
        for track in tracks:
            if not track.leaders.keys() & ticked:
                ticked += [key for key in ranked if key in track.leaders][:1]
        rows, listed = _best_rows(tracks, ranked), {None, *ranked}
        marks = [[mark for mark in track.marks(rows) if mark.motif_id in listed] for track in tracks]
        return cls(tracks, rows, marks, ranked, ticked)

    @property
    def regions(self) -> RegionSet:
        return self.tracks[0].regions

    @property
    def anchor(self) -> str | None:
        return gene_anchor(self.tracks[0].snapshot, self.regions.run)

    @property
    def centre(self) -> str:
        return centre_name(self.tracks[0].snapshot, self.regions)

    @cached_property
    def cut(self) -> str:
        """Some words to follow the regions' name, if only the windows that a discovery searched are drawn."""
        stored, drawn = (
            lengths_and_summits(self.tracks[0].snapshot, self.regions.run)[0],
            self.regions.intervals.lengths,
        )
        is_whole = self.regions.run.kind == "genome" or np.array_equal(stored, drawn)
        return "" if is_whole else f", cut to the {drawn.max():,} bases of each that were searched"

    @property
    def alignment(self) -> tuple[float, str]:
        """How far along each sequence the positions count from at first, and what lies there."""
        if self.regions.run.kind == "genome":
            return 0, "5\N{PRIME} end"
        if self.cut or (self.regions.genome and not self.anchor):
            return 0.5, self.centre
        return 1, self.anchor or "3\N{PRIME} end"

    @property
    def nouns(self) -> list[str]:
        """What each track's marks are called."""
        return ["hit" if track.run.kind == "scan" else "site" for track in self.tracks]

    @property
    def omission(self) -> str | None:
        """What there was no room for."""
        count = len(self.regions.names)
        parts = [f"the best {len(self.rows):,} of the {count:,} sequences"] * (len(self.rows) < count)
        parts += [
            f"{len(kept):,} of the {plural(track.total, noun)} that '{track.run.name}' has in {self.regions.run.name}"
            for track, kept, noun in zip(self.tracks, self.marks, self.nouns, strict=True)
            if len(kept) < track.total
        ]
        return f"The page draws {', and '.join(parts)}. The table counts them all." if parts else None

    @property
    def data(self) -> dict[str, object]:
        """What the page's script is given."""
        tracks = zip(self.tracks, self.nouns, self.marks, strict=True)
        return {
            "sequences": describe_sequences(self.tracks[0].snapshot, self.regions, self.rows),
            "tracks": [{"name": track.run.name, "noun": noun, "marks": marks} for track, noun, marks in tracks],
            "ticked": self.ticked,
            "palette": PALETTE,
            "knownColour": KNOWN_COLOUR,
            "whole": self.omission is None,
        }


def _first_unlike(snapshot: Snapshot, ranked: Sequence[int]) -> list[int]:
    """The first few, of different families unless there are only a few in all. Relatives' hits lie on each other."""
    if len(ranked) <= FIRST_DRAWN:
        return list(ranked)
    firsts: dict[str, int] = {}
    for motif_id, family in zip(ranked, family_names(snapshot, ranked), strict=True):
        firsts.setdefault(family, motif_id)
    return list(firsts.values())[:FIRST_DRAWN]


def _best_rows(tracks: Sequence[SiteTrack], ranked: Sequence[int]) -> Ints:
    """The sequences that there is room for, in their own order.

    The motifs take turns to add their next best sequence. The first has twice as many turns as the second, three times
    as many as the third, and so on. Known sites have as many as the first.
    """
    places = {0: 1} | {motif_id: place for place, motif_id in enumerate(ranked, 1)}
    turns = np.full(len(tracks[0].totals), np.inf)
    for track in tracks:
        for motif_id in track.leaders.keys() & places:
            rows = track.leaders[motif_id]
            turns[rows] = np.minimum(turns[rows], np.arange(1, len(rows) + 1) * places[motif_id])
    order = np.argsort(turns, kind="stable")[:MOST_SEQUENCES]
    sites = np.sum([np.minimum(track.totals[order], MOST_IN_SEQUENCE) for track in tracks], axis=0).cumsum()
    return np.sort(order[: max(sites.searchsorted(MOST_SITES, "right"), 1)])
