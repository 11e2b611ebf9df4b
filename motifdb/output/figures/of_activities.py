"""The figures of a stored activity."""

from collections.abc import Callable

import numpy as np

from motifdb.output.figures.canvas import Canvas
from motifdb.output.figures.labels import RowLabel
from motifdb.output.report.activities import ActivityRows
from motifdb.significance import SIGNIFICANT

MOST_PANELS = 12


def _heatmap(activity: ActivityRows) -> Canvas:
    from motifdb.output.figures.heatmap import heatmap

    rows = activity.leading
    labels = [
        RowLabel(row.family, row.members.split(", "), motif)
        for row, motif in zip(rows, activity.motifs(rows), strict=True)
    ]
    if not activity.sizes:
        scores = activity.scores(rows)
        return heatmap(labels, activity.samples[0], scores, np.zeros(scores.shape, np.bool_), "z-score", "")
    listed = [{row.family for row in own} for own in activity.markers.values()]
    marked = np.array([[row.family in own for own in listed] for row in rows])
    measure = f"Mean z, less the other {activity.noun}'"
    return heatmap(labels, list(activity.sizes), activity.effects(rows), marked, measure, "marks the group")


def _embedding(activity: ActivityRows) -> Canvas:
    from motifdb.output.figures.cells import embedding

    _, groups, points = activity.samples
    rows = activity.leading[: MOST_PANELS - bool(activity.sizes)]
    titles = [(row.family, row.members.split(", ")) for row in rows]
    members = {name: np.array(groups, object) == name for name in activity.sizes}
    return embedding(points, members, titles, activity.scores(rows))


def _variability(activity: ActivityRows) -> Canvas:
    from motifdb.output.figures.cells import variability_by_rank

    names, sizes, qvalues = zip(*((row.family, row.size, row.qvalue) for row in activity.by_variability), strict=True)
    return variability_by_rank(names, np.array(sizes), np.array(qvalues) < SIGNIFICANT)


DRAWINGS: dict[str, Callable[[ActivityRows], Canvas]] = {
    "heatmap": _heatmap,
    "embedding": _embedding,
    "variability": _variability,
}
