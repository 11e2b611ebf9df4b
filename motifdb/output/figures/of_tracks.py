"""The figure of a page's tracks."""

import math
from collections import Counter, defaultdict
from itertools import cycle

from motifdb.catalog.views.selection import Selection
from motifdb.errors import UsageError
from motifdb.output.figures.canvas import Canvas
from motifdb.output.figures.sites import SiteBox, site_map
from motifdb.output.report.drawing import KNOWN_COLOUR, PALETTE
from motifdb.output.report.logos import remarks
from motifdb.output.report.page import PageParts
from motifdb.output.report.sequences import choose_sequences, describe_sequences
from motifdb.output.report.tracks import MOST_IN_SEQUENCE

MOST_LINES = 30


def sites_figure(selection: Selection) -> Canvas:
    """The tracks as the page opens them: the ticked motifs, on the sequences with the best scores."""
    parts = PageParts.of(selection.snapshot, selection.runs, choose_sequences(selection.snapshot, selection.runs))
    if not (drawing := parts.drawing):
        raise UsageError(f"There are no sequences to draw the {selection.runs[0]} on. Name a region set as well.")
    names, tracks = {entry.motif_id: entry.motif.name for entry in parts.entries}, drawing.tracks
    said = remarks(selection.snapshot, drawing.ticked)
    key: dict[int | None, tuple[str, str]] = {
        each: (names[each] + f" ({said[each]})" * bool(said[each]), colour)
        for each, colour in zip(drawing.ticked, cycle(PALETTE))
    }
    key |= {None: ("Known sites", KNOWN_COLOUR)} if any(track.run.kind == "sites" for track in tracks) else {}
    scores, best = [list[float]() for _ in drawing.rows], defaultdict[int | None, float](float)
    for mark in (mark for marks in drawing.marks for mark in marks if mark.motif_id in key):
        scores[mark.row].append(-math.inf if mark.score is None else mark.score)
        best[mark.motif_id] = max(best[mark.motif_id], mark.score or 0)
    order = sorted(range(len(scores)), key=lambda row: (-max(scores[row], default=-math.inf), -len(scores[row])))
    rows = drawing.rows[order[: math.ceil(MOST_LINES / len(tracks))]]

    lengths, (share, origin) = drawing.regions.intervals.lengths[rows].tolist(), drawing.alignment
    labels, spans, befores = list[str](), [], [int(share * length) for length in lengths]
    for row, sequence in enumerate(describe_sequences(selection.snapshot, drawing.regions, rows)):
        name = str(sequence["symbol"] or sequence["name"])
        labels += [f"{name}, {track.run.name}" if len(tracks) > 1 else name for track in tracks]
        spans += [(-befores[row], lengths[row] - befores[row])] * len(tracks)
    boxes, counts = [], Counter[tuple[int, int | None]]()
    for lane, track in enumerate(tracks):
        for mark in track.marks(rows, drawing.ticked):
            line, start = mark.row * len(tracks) + lane, mark.start - befores[mark.row]
            strength = max(mark.score / best[mark.motif_id], 0) if mark.score and best[mark.motif_id] else 0.6
            boxes.append(SiteBox(line, start, mark.width, mark.strand, strength, key[mark.motif_id][1]))
            counts[line, mark.motif_id] += 1
    cut = f" (a line has only the best {MOST_IN_SEQUENCE:,} sites of each motif)" * (
        MOST_IN_SEQUENCE in counts.values()
    )
    return site_map(labels, spans, boxes, list(key.values()), f"Bases from the {origin}{cut}")
