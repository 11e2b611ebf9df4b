"""The figures of a stored activity."""

from collections.abc import Callable

import numpy as np

from motifdb.output.figures.canvas import Canvas
from motifdb.output.figures.labels import RowLabel
from motifdb.output.report.activities import ActiveFamily, ActivityRows
from motifdb.significance import SIGNIFICANT

MOST_PANELS = 12


def _heatmap(activity: ActivityRows) -> Canvas:
    from motifdb.output.figures.heatmap import Claim, family_rows, heatmap

    def labels(rows: list[ActiveFamily]) -> list[RowLabel]:
        pairs = zip(rows, activity.motifs(rows), strict=True)
        return [RowLabel(row.family, row.members.split(", "), motif) for row, motif in pairs]

    if not activity.sizes:
        scores = activity.scores(rows := activity.leading)
        return heatmap(labels(rows), activity.samples[0], scores, np.zeros(scores.shape, np.bool_), "z-score", "")
    groups, listed = list(activity.sizes), [row for own in activity.markers.values() for row in own]
    everyone = [*listed, *activity.leading]
    effects = dict(zip((row.motif_id for row in everyone), activity.effects(everyone), strict=True))
    rows, marked = [], []
    for leader in activity.leading:
        own = [row for row in listed if row.family == leader.family]
        claims = [Claim(row.motif_id, groups.index(str(row.group)), 1) for row in own]
        for key, claimed in list(family_rows(claims, effects)) or [(leader.motif_id, [])]:
            rows.append(next(row for row in [*own, leader] if row.motif_id == key))
            marked.append(np.isin(np.arange(len(groups)), [claims[i].column for i in claimed]))
    mark = "marks the group" if listed else "No family marks a group, so these differences may be chance."
    values, measure = np.array([effects[row.motif_id] for row in rows]), f"Mean z, less the other {activity.noun}'"
    return heatmap(labels(rows), groups, values, np.array(marked), measure, mark)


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
