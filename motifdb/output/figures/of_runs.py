"""Which figures a run has, and the drawing of one of them."""

from collections.abc import Callable
from functools import partial

from motifdb.catalog.contents.motifs import load_motifs
from motifdb.catalog.views.creation import create_views, require_whole
from motifdb.catalog.views.selection import Selection
from motifdb.errors import UsageError
from motifdb.output.figures.canvas import Canvas
from motifdb.output.figures.logos import TitledLogo, logo_sheet


def draw(selection: Selection, figure: str | None) -> Canvas:
    """The named figure, or else the main one."""
    create_views(selection.snapshot)
    require_whole(selection.snapshot, selection.runs)
    drawings, run = _drawings(selection), selection.runs[0]
    if not drawings:
        raise UsageError(f"The {run} has no figure. Motifs, comparisons, enrichments, scans and sites have them.")
    if figure is not None and figure not in drawings:
        raise UsageError(f"The {run} has no figure called '{figure}'. Choose from {', '.join(drawings)}.")
    return drawings[figure or next(iter(drawings))]()


def _drawings(selection: Selection) -> dict[str, Callable[[], Canvas]]:
    """By name, the main one first."""
    return {"logos": partial(_logos, selection)} if selection.motif_ids else {}


def _logos(selection: Selection) -> Canvas:
    motifs = load_motifs(selection.snapshot, selection.motif_ids)
    return logo_sheet([[TitledLogo(motif, motif.name)] for motif in motifs])
