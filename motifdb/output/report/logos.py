"""Lining up the logos of a motif and of its known matches, and what is said beside their names."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from motifdb.analysis.tomtom import KnownMatch
from motifdb.catalog.storage.snapshot import Snapshot
from motifdb.dna.motif import Motif

OVERHANG = 4
"""A known match is drawn as far as this many columns past each end of the motif that it matches."""


class AlignedLogo(NamedTuple):
    """A motif, and the columns that stand empty before it in a stack of logos."""

    motif: Motif
    indent: int


def aligned(motif: Motif, matches: Sequence[KnownMatch]) -> tuple[list[AlignedLogo], int]:
    """A motif and then its matches, each turned and shifted so that facing columns line up; and their span."""
    placed = [(motif, 0)]
    for match in matches:
        known = match.motif.reverse_complement() if match.reverse else match.motif
        first, last = max(match.shift - OVERHANG, 0), match.shift + motif.width + OVERHANG
        placed.append((replace(known, counts=known.counts[first:last], pattern=None), first - match.shift))
    left, right = min(start for _, start in placed), max(start + each.width for each, start in placed)
    return [AlignedLogo(each, start - left) for each, start in placed], right - left


def remarks(snapshot: Snapshot, motif_ids: Sequence[int]) -> dict[int, str]:
    """What a figure adds to each name: that the motif is not significant, or else which of several namesakes it is."""
    query = """SELECT motif_id, CASE WHEN NOT significant THEN 'not significant'
                                     WHEN count(*) OVER (PARTITION BY name) > 1 AND accession <> name THEN accession
                                     ELSE '' END
               FROM motifs WHERE motif_id IN (SELECT unnest(?::BIGINT[]))"""
    return dict(snapshot.rows(query, list(motif_ids)))
