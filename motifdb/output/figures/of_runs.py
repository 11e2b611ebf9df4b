"""Which figures a run has, and the drawing of one of them."""

from collections.abc import Callable
from functools import partial

from motifdb.catalog.contents.motifs import load_motifs
from motifdb.catalog.runs.kinds import MOTIF_SETS
from motifdb.catalog.views.selection import Selection
from motifdb.errors import UsageError
from motifdb.output.figures import of_activities
from motifdb.output.figures.canvas import Canvas, chance_text
from motifdb.output.figures.logos import TitledLogo, logo_sheet
from motifdb.output.figures.of_enrichments import DRAWINGS
from motifdb.output.figures.of_models import terms_figure
from motifdb.output.figures.of_tracks import sites_figure
from motifdb.output.report.activities import ActivityRows
from motifdb.output.report.enrichments import EnrichmentRows
from motifdb.output.report.logos import aligned, remarks
from motifdb.output.report.page import SHOWN_KINDS, PageParts
from motifdb.output.report.tracks import SOURCES
from motifdb.output.report.variants import LeadingAlleles


def draw(selection: Selection, figure: str | None) -> Canvas:
    """The named figure, or else the main one."""
    drawings, run = _drawings(selection), selection.runs[0]
    if not drawings:
        raise UsageError(
            f"The {run} has no figure. Motifs, comparisons, enrichments, scans, models, variants, activities and "
            "sites have them."
        )
    if figure is not None and figure not in drawings:
        raise UsageError(f"The {run} has no figure called '{figure}'. Choose from {', '.join(drawings)}.")
    return drawings[figure or next(iter(drawings))]()


def _drawings(selection: Selection) -> dict[str, Callable[[], Canvas]]:
    """By name, the main one first."""
    kinds = {run.kind for run in selection.runs}
    if "enrich" in kinds and "scan" not in kinds:  # Beside a scan, it chooses the motifs to draw.
        return _of_enrichment(selection)
    if kinds == {"model"} and len(selection.runs) == 1:
        return {"families": partial(terms_figure, selection.snapshot, selection.runs[0])}
    if "variants" in kinds:
        if len(selection.runs) > 1:
            raise UsageError("A figure shows one variant analysis alone.")
        return {"alleles": LeadingAlleles(selection.snapshot, selection.runs[0]).figure}
    if "activity" in kinds:
        return _of_activity(selection)
    is_whole = selection.whole and kinds <= set(SHOWN_KINDS)
    has_tracks = any(run.kind in SOURCES and "sets" not in run.parameters for run in selection.runs)
    drawings = [
        ("logos", _logos, bool(selection.motif_ids) or (is_whole and bool(kinds & {"scan", "compare"}))),
        ("matches", _matches, is_whole and bool(kinds & {"discover", "compare"})),
        ("sites", sites_figure, is_whole and has_tracks),
    ]
    drawings = drawings if selection.kind in MOTIF_SETS else drawings[::-1]
    return {name: partial(drawing, selection) for name, drawing, is_there in drawings if is_there}


def _of_enrichment(selection: Selection) -> dict[str, Callable[[], Canvas]]:
    if len(selection.runs) > 1:
        raise UsageError("A figure shows one enrichment alone. To compare sets, give them all to one `motifdb enrich`.")
    enrichment = EnrichmentRows(selection.snapshot, selection.runs[0])
    return {name: partial(DRAWINGS[name], enrichment) for name in enrichment.figures}


def _of_activity(selection: Selection) -> dict[str, Callable[[], Canvas]]:
    if len(selection.runs) > 1:
        raise UsageError("A figure shows one activity alone.")
    activity = ActivityRows(selection.snapshot, selection.runs[0])
    return {name: partial(of_activities.DRAWINGS[name], activity) for name in activity.figures}


def _logos(selection: Selection) -> Canvas:
    snapshot, ids = selection.snapshot, selection.motif_ids
    if any(run.kind in ("scan", "compare") for run in selection.runs):
        ids = [entry.motif_id for entry in PageParts.of(snapshot, selection.runs, None).entries]
    motifs, said = zip(ids, load_motifs(snapshot, ids), strict=True), remarks(snapshot, ids)
    return _sheet(selection, [[TitledLogo(motif, motif.name, said[key])] for key, motif in motifs])


def _matches(selection: Selection) -> Canvas:
    stacks, entries = [], PageParts.of(selection.snapshot, selection.runs, None).entries
    said = remarks(selection.snapshot, [entry.motif_id for entry in entries])
    for entry in entries:
        (own, *known), _ = aligned(entry.motif, entry.matches)
        stacks.append([TitledLogo(own.motif, own.motif.name, said[entry.motif_id], own.indent)])
        for match, logo in zip(entry.matches, known, strict=True):
            remark = f"{match.motif.name}, q = {chance_text(match.qvalue)}"
            stacks[-1].append(TitledLogo(logo.motif, match.family or match.motif.name, remark, logo.indent))
    return _sheet(selection, stacks)


def _sheet(selection: Selection, stacks: list[list[TitledLogo]]) -> Canvas:
    if not stacks:
        raise UsageError(f"The {selection.runs[0]} has no motifs to draw.")
    return logo_sheet(stacks)
