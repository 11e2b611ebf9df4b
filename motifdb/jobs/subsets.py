"""Some rows of a stored region set as a set of their own, so that motifs can be sought there."""

from collections.abc import Iterator

import numpy as np

from motifdb.catalog.contents.regions import RegionSet, store_subset
from motifdb.catalog.runs.change import Change
from motifdb.catalog.runs.draft import Draft
from motifdb.catalog.runs.record import Run
from motifdb.dna.arrays import Floats, Ints

TAIL_SHARE, FEWEST_IN_TAIL, MOST_IN_TAIL = 0.1, 10, 1000
"""`analyse` seeks new motifs in this share of a list at either end, within these numbers of rows."""


def ends(values: Floats) -> dict[str, Ints]:
    """The rows with the `high` values and with the `low` ones, where there are several. Rows that tie are left out."""
    ordered = np.sort(values[~np.isnan(values)])
    count = min(max(round(TAIL_SHARE * len(ordered)), FEWEST_IN_TAIL), MOST_IN_TAIL, len(ordered) // 2)
    chosen = {"high": values > ordered[-count - 1], "low": values < ordered[count]}
    return {end: np.flatnonzero(flags) for end, flags in chosen.items() if flags.sum() > 1}


def tails(change: Change, ranked: Run, by: str) -> Iterator[tuple[str, Run]]:
    """Each end of a list as a stored set."""
    regions = RegionSet.load(change, ranked)
    for end, rows in ends(regions.scores).items():
        summary = f"the {len(rows):,} of {ranked.name} with the {end}est {by}"
        yield end, _subset(change, regions, rows, end, summary)


def _subset(change: Change, regions: RegionSet, rows: Ints, end: str, summary: str) -> Run:
    def work(draft: Draft) -> None:
        store_subset(draft, regions, rows)
        draft.summary = summary

    whole = regions.run
    parameters = {name: value for name, value in whole.parameters.items() if name != "by"}
    upstream = [run for run in change.needed_by(whole) if run.kind == "upstream"]
    parameters |= {"upstream": upstream[0].name} if upstream else {}
    return change.run(
        "regions",
        work,
        default_name=f"{whole.name}-{end}",
        parameters={**parameters, "from": whole.name, "end": end},
        genome=regions.genome,
        needs=[whole, *upstream],
    )
