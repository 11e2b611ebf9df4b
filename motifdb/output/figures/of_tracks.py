"""The figure of a page's tracks."""

import math
from collections import defaultdict

from motifdb.catalog.views.selection import Selection
from motifdb.errors import UsageError
from motifdb.output.figures.canvas import Canvas
from motifdb.output.figures.sites import SiteBox, site_map
from motifdb.output.report.drawing import KNOWN_COLOUR, PALETTE
from motifdb.output.report.page import PageParts
from motifdb.output.report.sequences import choose_sequences, describe_sequences
from motifdb.output.report.tracks import Mark

MOST_LINES = 30


def sites_figure(selection: Selection) -> Canvas:
    """The tracks as the page opens them: the ticked motifs, on the sequences with the best scores."""
    parts = PageParts.of(selection.snapshot, selection.runs, choose_sequences(selection.snapshot, selection.runs))
    if not (drawing := parts.drawing):
        raise UsageError(f"There are no sequences to draw the {selection.runs[0]} on. Name a region set as well.")
    names, tracks = {entry.motif_id: entry.motif.name for entry in parts.entries}, drawing.tracks
    key: dict[int | None, tuple[str, str]] = {each: (names[each], PALETTE[i]) for i, each in enumerate(drawing.ticked)}
    key |= {None: ("Known sites", KNOWN_COLOUR)} if any(track.run.kind == "sites" for track in tracks) else {}
    lanes, best = [[list[Mark]() for _ in tracks] for _ in drawing.rows], defaultdict[int | None, float](float)
    for number, marks in enumerate(drawing.marks):
        for mark in (mark for mark in marks if mark.motif_id in key):
            lanes[mark.row][number].append(mark)
            best[mark.motif_id] = max(best[mark.motif_id], mark.score or 0)

    def box(mark: Mark, line: int, before: int) -> SiteBox:
        strength = max(mark.score / best[mark.motif_id], 0) if mark.score and best[mark.motif_id] else 0.6
        return SiteBox(line, mark.start - before, mark.width, mark.strand, strength, key[mark.motif_id][1])

    order = sorted(range(len(lanes)), key=lambda row: _merit(lanes[row]), reverse=True)
    sequences = describe_sequences(selection.snapshot, drawing.regions, drawing.rows)
    lengths, (share, origin) = drawing.regions.intervals.lengths[drawing.rows].tolist(), drawing.alignment
    labels, spans, boxes = list[str](), [], []
    for row in order[: math.ceil(MOST_LINES / len(tracks))]:
        name, before = str(sequences[row]["symbol"] or sequences[row]["name"]), int(share * lengths[row])
        for track, marks in zip(tracks, lanes[row], strict=True):
            boxes += [box(mark, len(labels), before) for mark in marks]
            labels.append(f"{name}, {track.run.name}" if len(tracks) > 1 else name)
            spans.append((-before, lengths[row] - before))
    return site_map(labels, spans, boxes, list(key.values()), f"Bases from the {origin}")


def _merit(lanes: list[list[Mark]]) -> tuple[float, int]:
    """A sequence's best score, and then its number of sites."""
    scores = [-math.inf if mark.score is None else mark.score for marks in lanes for mark in marks]
    return max(scores, default=-math.inf), len(scores)
