"""Region sets given as coordinates."""

from dataclasses import replace

from motifdb.catalog.change import Change
from motifdb.catalog.draft import Draft
from motifdb.catalog.regions import load_regions, store_regions
from motifdb.catalog.runs import Run
from motifdb.errors import UsageError, plural
from motifdb.formats.readers import read_regions
from motifdb.formats.records import Region
from motifdb.formats.source import Source
from motifdb.ingest.placement import Aliases, Placement
from motifdb.options import require_between


def ingest_intervals(
    change: Change,
    source: Source,
    genome: Run | None,
    name: str | None = None,
    flank: int | None = None,
    aliases: Aliases | None = None,
    *,
    again: bool = False,
) -> Run:
    """With `again`, a copy that was stored before catalogs kept summits is not reused."""
    require_between("--flank", flank or 0, 0, 10**9)
    flank = flank and int(flank)

    def work(draft: Draft) -> None:
        regions = read_regions(source)
        if all(region.stop - region.start == 1 for region in regions):
            regions = [replace(region, summit=region.start) for region in regions]
            if not flank:
                draft.notes.append(
                    "No region is longer than one base, so each is taken as a summit. To scan around them, or to count "
                    "words there, ingest the file with --flank."
                )
        if genome:
            _place(change, draft, regions, genome, source.label, flank, aliases or {})
        else:
            store_regions(draft, [_widened(region, flank, None) for region in regions])
            draft.summary += "; unplaced until a genome is named"

    parameters = {"given_as": "intervals", "flank": flank}
    return change.run(
        "regions",
        work,
        name=name,
        default_name=source.stem,
        parameters=parameters,
        inputs=[source],
        content="with summits" if again else aliases or None,
        genome=genome,
    )


def place_stored_intervals(change: Change, run: Run, genome: Run) -> Run:
    """Check an unplaced set against a genome, and store a copy that lies on it."""

    def work(draft: Draft) -> None:
        _place(change, draft, load_regions(change, run), genome, str(run), None, {})

    name = f"{run.name}-{genome.name}"
    return change.run("regions", work, default_name=name, parameters=run.parameters, genome=genome, needs=[run])


def _place(
    change: Change, draft: Draft, regions: list[Region], genome: Run, label: str, flank: int | None, aliases: Aliases
) -> None:
    placement = Placement(change, genome, [region.chrom for region in regions], aliases)
    draft.notes += placement.leftovers(label, "region")
    placed = []
    for region in regions:
        if chrom := placement.names.get(region.chrom):
            length = placement.length(region.chrom)
            if not placement.fits(region.chrom, region.start, region.stop):
                where = f"{label}, line {region.line}" if region.line else label
                raise UsageError(
                    f"{where}: {region.chrom}:{region.start}-{region.stop} runs past the end of {chrom}, which has "
                    f"{plural(length, 'base')} in '{genome.name}'. Is the file for another assembly?"
                )
            placed.append(replace(_widened(region, flank, length), chrom=chrom))
    store_regions(draft, placed)
    draft.summary += f" on {genome.name}{placement.renaming()}"


def _widened(region: Region, flank: int | None, length: int | None) -> Region:
    """The region's summit, or else the region itself, with `flank` more bases on each side as far as there are any."""
    if flank is None:
        return region
    start, stop = (region.start, region.stop) if region.summit is None else (region.summit, region.summit + 1)
    end = stop + flank if length is None else min(stop + flank, max(length, stop))
    return replace(region, start=max(start - flank, 0), stop=end)
