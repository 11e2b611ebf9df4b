"""Region sets given as coordinates."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from motifdb.catalog.contents.regions import load_regions, store_regions, store_spellings
from motifdb.catalog.runs.change import Change
from motifdb.catalog.runs.draft import Draft
from motifdb.catalog.runs.record import Run
from motifdb.catalog.runs.region_type import RegionType
from motifdb.dna.arrays import Ints
from motifdb.errors import UsageError, plural, some
from motifdb.formats.records import Region
from motifdb.formats.regions.bed import read_regions
from motifdb.formats.regions.columns import Regions
from motifdb.formats.regions.table import RegionTable
from motifdb.ingest.genome.placement import Aliases, Placement
from motifdb.options import require_between

FEW_CLIPPED, CLIPPED_SHARE = 2, 0.25
"""A peak caller may extend a peak past a sequence's end. More than both of these is a sign of another assembly."""


def ingest_intervals(
    change: Change,
    layout: RegionTable,
    genome: Run | None,
    name: str | None,
    flank: int | None,
    aliases: Aliases | None,
    marks: Mapping[str, object],
) -> Run:
    """`marks` are further parameters of the run."""
    require_between("--flank", flank or 0, 0, 10**9)
    flank, source = flank and int(flank), layout.table.source

    def work(draft: Draft) -> None:
        regions = read_regions(source, layout)
        layout.table.forget_columns()
        store_intervals(change, draft, layout, regions, genome, flank, aliases)

    return change.run(
        "regions",
        work,
        name=name,
        default_name=source.stem,
        parameters={"given_as": RegionType.INTERVALS, "flank": flank, **marks},
        inputs=[source],
        content=aliases or None,
        genome=genome,
    )


def store_intervals(
    change: Change,
    draft: Draft,
    layout: RegionTable,
    regions: Regions,
    genome: Run | None,
    flank: int | None = None,
    aliases: Aliases | None = None,
) -> None:
    """Store the regions of a table, and say how it was read."""
    source, origin = layout.table.source, layout.origin
    if layout.is_assumed and not source.is_typed and (origin or source.frame is None):
        draft.notes.append(
            f"Nothing shows how the table counts, so a sequence's first base was taken as {origin}, as in "
            f"{'R and in genome browsers' if origin else 'BED'}. If it is {1 - origin}, ingest the file with "
            f"--format table-{1 - origin}-based."
        )
    if "open" in layout.roles:
        draft.notes.append(
            "Took the open part of each HMMRATAC peak, in columns 7 and 8. For whole peaks, give the first six columns."
        )
    if (regions.stop - regions.start == 1).all():
        regions = replace(regions, summit=regions.start)
        if not flank:
            draft.notes.append(
                "No region is longer than one base, so each is taken as a summit. To scan around them, or to count "
                "words there, ingest the file with --flank."
            )
    if genome:
        _place(change, draft, regions, genome, source.label, flank, aliases or {})
    else:
        store_regions(draft, _widened(regions, flank, None))
        draft.summary += "; unplaced until a genome is named"
    draft.summary += "" if layout.is_bed and not origin else f"; read as {_layout_text(layout)}"


def _layout_text(layout: RegionTable) -> str:
    table, nouns = layout.table, {"name": "names", "score": "scores", "summit": "summits", "offset": "summits"}
    used = [
        f"{nouns[role]} in {table.label(c)}"
        for role, c in layout.roles.items()
        if role in nouns and any(table.first(c))
    ]
    return ", ".join([f"{layout.origin}-based intervals in {'/'.join(map(table.label, layout.place))}", *used])


def place_stored_intervals(change: Change, run: Run, genome: Run) -> Run:
    """Check an unplaced set against a genome, and store a copy that lies on it."""

    def work(draft: Draft) -> None:
        _place(change, draft, load_regions(change, run), genome, str(run), None, {})

    name = f"{run.name}-{genome.name}"
    return change.run("regions", work, default_name=name, parameters=run.parameters, genome=genome, needs=[run])


def _place(
    change: Change, draft: Draft, regions: Regions, genome: Run, label: str, flank: int | None, aliases: Aliases
) -> None:
    placement, count = Placement(change, genome, regions.counts(), aliases), len(regions)
    draft.notes += placement.leftovers(label, "region")
    lengths = np.array([placement.length(chrom) if chrom in placement.names else -1 for chrom in regions.chroms])
    if (lengths < 0).any():
        regions = regions.subset(lengths[regions.chrom] >= 0)
    beyond, clipped = np.flatnonzero(regions.stop > lengths[regions.chrom]), []
    if len(beyond):
        regions = replace(regions, stop=regions.stop.copy(), summit=regions.summit.copy())
    for row, region in zip(beyond.tolist(), regions.subset(beyond), strict=True):
        if not placement.fits(region.chrom, region.start, region.stop):
            clipped.append(region)
            length = placement.length(region.chrom)
            if region.start >= length or len(clipped) > max(FEW_CLIPPED, CLIPPED_SHARE * count):
                where = f"{label}, line {region.line}" if region.line else label
                raise UsageError(
                    f"{where}: {_locus(region)} {'runs' if region.start < length else 'lies'} past the end of "
                    f"{placement.names[region.chrom]}, which has {plural(length, 'base')} in '{genome.name}'. "
                    "Is the file for another assembly?"
                )
            regions.stop[row], regions.summit[row] = length, min(regions.summit[row], length - 1)
    if clipped:
        places = some(map(_locus, clipped))
        draft.notes.append(f"Clipped {plural(len(clipped), 'region')} that ran past the end of a sequence: {places}.")
    chroms = [placement.names.get(chrom, chrom) for chrom in regions.chroms]
    store_regions(draft, _widened(replace(regions, chroms=chroms), flank, lengths))
    store_spellings(draft, placement.names)
    draft.summary += f" on {genome.name}{placement.renaming()}"


def _locus(region: Region) -> str:
    return f"{region.chrom}:{region.start}-{region.stop}"


def _widened(regions: Regions, flank: int | None, lengths: Ints | None) -> Regions:
    """Each summit, or else the region itself, with `flank` more bases on each side, up to the end of its sequence."""
    if flank is None:
        return regions
    start = np.where(regions.summit < 0, regions.start, regions.summit)
    stop = np.where(regions.summit < 0, regions.stop, regions.summit + 1)
    end = stop + flank if lengths is None else np.minimum(stop + flank, np.maximum(lengths[regions.chrom], stop))
    return replace(regions, start=np.maximum(start - flank, 0), stop=end)
