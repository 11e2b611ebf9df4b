"""Region sets given as sequence."""

import re
from collections.abc import Iterable

import numpy as np

from motifdb.catalog.contents.assembly import store_sequences
from motifdb.catalog.contents.regions import store_regions, store_whole_sequences
from motifdb.catalog.runs.change import Change
from motifdb.catalog.runs.draft import Draft
from motifdb.catalog.runs.record import Run
from motifdb.catalog.runs.region_type import RegionType
from motifdb.dna.intervals import Intervals
from motifdb.formats.records import Region, SequenceRecord
from motifdb.formats.regions.columns import Regions
from motifdb.formats.sequence.sets import read_sequences
from motifdb.formats.source import Source
from motifdb.ingest.genome.placement import Placement

_COORDINATES = re.compile(r"(?:^|::|[\s=])([^\s:=]+):([0-9]{1,15})-([0-9]{1,15})(?:\(([-+.])\))?(?=\s|$)")


def ingest_fasta(change: Change, source: Source, genome: Run | None, name: str | None) -> Run:
    """Place the records on the genome if every header gives coordinates that hold its sequence; else store them."""
    placed = _located(change, read_sequences(source), genome) if genome else None

    def work(draft: Draft) -> None:
        if placed and genome:
            store_regions(draft, Regions.of(placed))
            draft.summary += f" on {genome.name}, placed by their headers"
            return
        with Source.watched([source]):
            store_sequences(draft, read_sequences(source))
        store_whole_sequences(draft)

    return change.run(
        "regions",
        work,
        name=name,
        default_name=source.stem,
        parameters={"given_as": RegionType.FASTA},
        inputs=[source],
        genome=genome if placed else None,
    )


def _located(change: Change, records: Iterable[SequenceRecord], genome: Run) -> list[Region] | None:
    regions, texts = [], []
    for record in records:
        if not (header := _COORDINATES.search(f"{record.name} {record.description}")):
            return None
        text = b"".join(record.blocks).decode()
        start, stop = int(header[3]) - len(text), int(header[3])
        if start < 0 or int(header[2]) - start not in (0, 1):  # bedtools counts from 0, samtools from 1.
            return None
        regions.append(Region(header[1], start, stop, header[4] or "+", record.name))
        texts.append(text)

    placement = Placement(change, genome, [region.chrom for region in regions])
    if not all(r.chrom in placement.names and placement.fits(r.chrom, r.start, r.stop) for r in regions):
        return None
    regions = [Region(placement.names[r.chrom], r.start, r.stop, r.strand, r.name) for r in regions]
    rows = [(placement.assembly.index[r.chrom], r.start, r.stop, r.strand == "-") for r in regions]
    stored = placement.assembly.texts(Intervals(*map(np.array, zip(*rows, strict=True))))
    # A file with a mask of its own keeps it, and so stays unplaced.
    return regions if all(text in (found, found.upper()) for text, found in zip(texts, stored, strict=True)) else None
