"""Clustering as a run."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from motifdb.analysis.alignment import Targets
from motifdb.analysis.cluster import align_centred, average_linkage, likeness_table
from motifdb.catalog.runs.change import Change
from motifdb.catalog.runs.draft import Draft
from motifdb.catalog.runs.record import Run
from motifdb.declarations.motifs import ClusterOptions
from motifdb.dna.arrays import Floats, Ints
from motifdb.dna.motif import Motif
from motifdb.errors import UsageError, plural
from motifdb.ingest.motifs.arguments import ChosenMotifs, MotifInput

MOST_MOTIFS = 10_000
"""The table of all pairs takes 800 MB at this size, and linkage as much again."""


def cluster(change: Change, motifs: Sequence[MotifInput], options: ClusterOptions) -> Run:
    chosen = ChosenMotifs.given(change, motifs)
    if len(chosen.ids) > MOST_MOTIFS:
        raise UsageError(f"At most {MOST_MOTIFS:,} motifs can be clustered at once, not {len(chosen.ids):,}.")

    def work(draft: Draft) -> None:
        loaded = chosen.load(change)
        likeness = likeness_table(loaded)
        groups = average_linkage(likeness, options.similarity)
        draft.insert_rows("clustered_motif", _rows(groups, likeness, loaded, chosen.ids))
        draft.summary = f"{plural(len(loaded), 'motif')} in {plural(len(groups), 'cluster')}, "
        draft.summary += f"the largest of {len(groups[0]):,}"

    return change.run(
        "cluster",
        work,
        name=options.name,
        default_name=f"{chosen.label}-clusters",
        parameters={"motifs": chosen.names, "similarity": float(options.similarity)},
        content=chosen.places,
        needs=chosen.runs,
    )


def _rows(groups: list[Ints], likeness: Floats, motifs: list[Motif], ids: list[int]) -> Iterator[dict[str, Any]]:
    """Each motif, aligned with the member of its group that is most like the others."""
    for number, group in enumerate(groups, 1):
        centre = group[likeness[np.ix_(group, group)].sum(axis=1).argmax()]
        aligned = align_centred(motifs[centre], Targets.of([motifs[member] for member in group]))
        for member, shift, reverse in zip(group, aligned.shift.tolist(), aligned.reverse.tolist(), strict=True):
            yield {
                "motif_id": ids[member],
                "cluster": number,
                "representative": bool(member == centre),
                "similarity": float(likeness[centre, member]),
                "shift": 0 if member == centre else shift,
                "strand": "-" if reverse and member != centre else "+",
            }
