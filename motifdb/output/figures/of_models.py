"""The figure of a model: its families, with a bar for the importance of each."""

import numpy as np
from matplotlib.ticker import MaxNLocator

from motifdb.catalog.contents.models import load_model
from motifdb.catalog.runs.record import Run
from motifdb.catalog.storage.snapshot import Snapshot
from motifdb.dna.motif import Motif
from motifdb.errors import UsageError
from motifdb.models.model import OTHER_PARTS, Model
from motifdb.output.describe import LEAST_IMPORTANCE
from motifdb.output.figures.canvas import BLUE, FAINT, MARGIN, RED, Canvas, styled, width_of
from motifdb.output.figures.families import LOGO, PLOT, ROW
from motifdb.output.figures.labels import GAP, RowLabel, RowLabels

MOST_FAMILIES = 15

_KEY = {RED: "Sites raise the score", BLUE: "Sites lower it"}
_REST_ROW = 13


def terms_figure(snapshot: Snapshot, run: Run) -> Canvas:
    if not (model := load_model(snapshot, run)).terms:
        raise UsageError(f"The {run} uses no motifs, so it has no figure.")
    return family_bars(model)


@styled()
def family_bars(model: Model) -> Canvas:
    members = {family: [term for term in model.terms if term.family == family] for family in model.families[:-2]}
    sizes = {family: sum(term.importance for term in terms) for family, terms in members.items()}
    least = LEAST_IMPORTANCE * (sum(sizes.values()) + model.other_importance.sum())
    ranked = sorted(sizes, key=sizes.__getitem__, reverse=True)
    shown = [family for family in ranked[:MOST_FAMILIES] if sizes[family] >= least] or ranked[:1]
    shown.sort(key=lambda family: members[family][0].weight < 0)
    rest = {"all other families": sum(sizes[family] for family in ranked[len(shown) :])} if ranked[len(shown) :] else {}
    rest |= {name: size for name, size in zip(OTHER_PARTS, model.other_importance.tolist(), strict=True) if size}

    labels = RowLabels(
        [
            RowLabel(
                family, [*dict.fromkeys(term.name for term in members[family])], Motif(members[family][0].probabilities)
            )
            for family in shown
        ],
        LOGO,
    )
    heights = np.r_[[ROW] * len(shown), [_REST_ROW] * len(rest)]
    left, top = MARGIN + max(labels.width, width_of("all other families")) + GAP, MARGIN + 11
    middles, bottom = top + heights.cumsum() - heights / 2, top + heights.sum()
    canvas = Canvas(left + PLOT + 2 * MARGIN, bottom + 28)
    canvas.write(MARGIN, MARGIN + 4, "Family" + " and the motifs used" * any(labels.members))
    canvas.stroke([[(MARGIN, top), (left + PLOT, top)]])
    for row, middle in enumerate(middles[: len(shown)]):
        labels.draw(canvas, row, MARGIN, middle)
    for name, middle in zip(rest, middles[len(shown) :], strict=True):
        canvas.write(MARGIN, middle, name)

    colours = [RED if members[family][0].weight > 0 else BLUE for family in shown]
    axes = canvas.panel(left, top, PLOT, bottom - top)
    axes.barh(middles, [*(sizes[family] for family in shown), *rest.values()], 8, color=colours + [FAINT] * len(rest))
    axes.set(ylim=(bottom, top), yticks=[], facecolor="none")
    axes.set_xlabel("Importance (bits)", labelpad=2)
    axes.xaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
    axes.spines["left"].set_position("zero")
    for line, colour in enumerate(colour for colour in _KEY if colour in colours):
        canvas.box(MARGIN, bottom + 7 + 10 * line, 9, 5.5, colour)
        canvas.write(MARGIN + 12, bottom + 9.75 + 10 * line, _KEY[colour])
    return canvas
