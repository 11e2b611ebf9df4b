"""Evaluation as a run: bring known and discovered sites to the same coordinates, and store their agreement."""

from collections.abc import Iterator, Sequence
from statistics import mean
from typing import Any

from motifdb.analysis.evaluate import Span, agreement, clipped_to, phi
from motifdb.catalog.contents.known_sites import load_sites
from motifdb.catalog.contents.regions import RegionSet
from motifdb.catalog.runs.change import Change
from motifdb.catalog.runs.draft import Draft
from motifdb.catalog.runs.lookup import Given, Reference, as_file, as_reference, find_motif_ids, require_runs
from motifdb.catalog.runs.record import Run
from motifdb.declarations.contrasts import EvaluateOptions
from motifdb.errors import UsageError, plural, some
from motifdb.formats.sites.site import Site
from motifdb.ingest.sites.collections import ingest_sites


def evaluate(change: Change, references: Sequence[Reference], against: Given, options: EvaluateOptions) -> Run:
    subjects = list(
        {run.run_id: run for given in references for run in require_runs(change, given, ["discover"])}.values()
    )
    if not subjects:
        raise UsageError("Give at least one discovery to evaluate.")
    file = as_file(against)
    known = (
        ingest_sites(change, [file], None, None, None, False, None)
        if file
        else require_runs(change, as_reference(against), ["sites"])
    )

    def work(draft: Draft) -> None:
        sites = [(change.genome_of(run), site) for run in known for site in load_sites(change, run)]
        results = [list(_rows(change, subject, sites, options.factor)) for subject in subjects]
        draft.insert_rows("evaluation", (row for rows in results for row in rows))
        first, best = (mean(max(map(phi, rows[:top])) for rows in results) for top in (1, 3))
        draft.summary = f"mean phi {first:.3f} for the first motif and {best:.3f} for the best of three, "
        draft.summary += f"over {plural(len(subjects), 'set')}"

    parameters = {"runs": sorted(run.name for run in subjects), "against": known[0].name, "factor": options.factor}
    return change.run(
        "evaluate", work, name=options.name, default_name="evaluation", parameters=parameters, needs=[*subjects, *known]
    )


def _rows(
    change: Change, subject: Run, sites: list[tuple[Run | None, Site]], factor: str | None
) -> Iterator[dict[str, Any]]:
    """A row for each motif of a discovery, best first, or one row if it has none."""
    regions = RegionSet.searched_by(change, subject)
    factors = {site.factor.casefold(): site.factor for _, site in sites if site.factor}
    if factor is not None and factor.casefold() not in factors:
        raise UsageError(f"The known sites have no factor '{factor}'; they have {some(sorted(factors.values()))}.")
    chosen = factors.get((factor or regions.run.former_name or regions.run.name).casefold())
    if chosen is None and len(factors) > 1:
        raise UsageError(
            f"The known sites are of {plural(len(factors), 'factor')}, and none is called '{regions.run.name}' as the "
            f"input is. Choose with --factor: {some(sorted(factors.values()))}."
        )
    wanted = [pair for pair in sites if chosen is None or (pair[1].factor or "").casefold() == chosen.casefold()]
    searched = [(regions.assembly.names[sequence], start, stop) for sequence, start, stop, _ in regions.union()]
    if not (known := set(clipped_to(_spans(regions, wanted), searched))):
        raise UsageError(f"No known site{f' of {chosen}' if chosen else ''} lies in the {regions.run}.")

    discovered = change.stored("site", subject, "motif_id", "chrom", "start", "stop")
    bases = sum(stop - start for _, start, stop in searched)
    motif_ids: Sequence[int | None] = find_motif_ids(change, subject)
    for motif_id in motif_ids or [None]:
        predicted = {(chrom, start, stop) for own, chrom, start, stop in discovered if own == motif_id}
        yield {
            "subject_id": subject.run_id,
            "motif_id": motif_id,
            "factor": chosen,
            **agreement(predicted, known, bases),
        }


def _spans(regions: RegionSet, sites: list[tuple[Run | None, Site]]) -> Iterator[Span]:
    """The sites in the regions' coordinates. An unplaced site may count along a region that it names."""
    by_name = dict(zip(regions.names, regions.intervals, strict=True))
    for genome, site in sites:
        if site.chrom is None or site.start is None or site.stop is None:
            continue
        if genome is None and site.chrom in by_name:
            sequence, first, last, reverse = by_name[site.chrom]
            start = last - site.stop if reverse else first + site.start
            yield regions.assembly.names[sequence], start, start + site.stop - site.start
        elif genome in (None, regions.genome):
            yield site.chrom, site.start, site.stop
