"""Which figures a run has, and the drawing of one of them."""

from collections.abc import Callable
from functools import partial

from motifdb.catalog.contents.motifs import load_motifs
from motifdb.catalog.views.selection import Selection
from motifdb.errors import UsageError
from motifdb.output.figures.canvas import Canvas
from motifdb.output.figures.logos import TitledLogo, logo_sheet


def draw(selection: Selection, figure: str | None) -> Canvas:
    """The named figure, or else the main one."""
    drawings, run = _drawings(selection), selection.runs[0]
    if not drawings:
        raise UsageError(f"The {run} has no figure. Motifs, comparisons, enrichments, scans and sites have them.")
    if figure is not None and figure not in drawings:
        raise UsageError(f"The {run} has no figure called '{figure}'. Choose from {', '.join(drawings)}.")
    return drawings[figure or next(iter(drawings))]()


def _drawings(selection: Selection) -> dict[str, Callable[[], Canvas]]:
    """By name, the main one first."""
    if selection.kind == "enrich":
        from motifdb.output.figures.of_enrichments import DRAWINGS
        from motifdb.output.report.enrichments import EnrichmentRows

        if len(selection.runs) > 1:
            raise UsageError("A figure shows one enrichment. To compare sets, give them all to one `motifdb enrich`.")
        enrichment = EnrichmentRows(selection.snapshot, selection.runs[0])
        return {name: partial(DRAWINGS[name], enrichment) for name in enrichment.figures}
    return {"logos": partial(_logos, selection)} if selection.motif_ids else {}


def _logos(selection: Selection) -> Canvas:
    motifs = load_motifs(selection.snapshot, selection.motif_ids)
    return logo_sheet([[TitledLogo(motif, motif.name)] for motif in motifs])
