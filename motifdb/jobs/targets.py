"""From regulators to their targets: the genes or peaks that carry each listed family's signal.

The regions are scanned as they were given, so those that the test counted once, as copies, are all targets.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from motifdb.analysis.best_sites import summed_odds
from motifdb.analysis.ranked import BATCH_CELLS, saturated, tamed
from motifdb.catalog.contents.enrichments import FamilyTargets, write_targets
from motifdb.catalog.runs.draft import Draft
from motifdb.dna.arrays import Floats, Ints
from motifdb.dna.motif import Motif
from motifdb.dna.sequences import SequenceSet, gc_counts, pooled
from motifdb.jobs.sets import LabelledSet
from motifdb.workers import in_batches


class Regulator(NamedTuple):
    """A listed family, its leader, and the p-value of a site. `side` is 1 for high values, -1 for low, 0 in a set."""

    subject: LabelledSet
    family: str
    motif: int
    threshold: float
    side: int


def store_targets(
    draft: Draft,
    regulators: Sequence[Regulator],
    motifs: Sequence[Motif],
    composition: Floats,
    mask: bool,
    threads: int,
) -> None:
    """A set's targets have a site, and score the log2 of their sites' summed odds.

    A list's must also lie on the family's side of the median. They score their binding times their distance from it,
    which is what each adds to the correlation.
    """
    if not regulators:
        return
    by_motif, distinct = defaultdict(list), dict[tuple[int, bytes], LabelledSet]()
    for number, each in enumerate(regulators):
        by_motif[each.motif].append(number)
        distinct[_key(each.subject)] = each.subject
    texts = (each.regions.assembly.texts(each.regions.intervals) for each in distinct.values())
    pool, places = pooled(SequenceSet.from_texts(own, mask=mask) for own in texts)
    rows_of, known = dict(zip(distinct, places, strict=True)), gc_counts(pool)[1]

    def targets(regulator: Regulator, odds: Floats, holders: Ints) -> FamilyTargets:
        subject, values = regulator.subject, regulator.subject.regions.scores
        rows = rows_of[_key(subject)][holders]
        if regulator.side:
            scores = saturated(odds[rows], known[rows]) * regulator.side * tamed(values)[holders]
            holders, scores = holders[scores > 0], scores[scores > 0]
        else:
            scores = np.log2(odds[rows])
        order = np.lexsort((subject.regions.intervals.start[holders], -scores))
        chosen = holders[order]
        return FamilyTargets(
            subject.regions.run, subject.label, regulator.family, subject.rows[chosen], scores[order], values[chosen]
        )

    def scan(batch: Sequence[int]) -> list[tuple[int, FamilyTargets]]:
        thresholds = np.array([regulators[by_motif[motif][0]].threshold for motif in batch])
        found = summed_odds([motifs[motif] for motif in batch], pool, composition, thresholds)
        return [
            (
                number,
                targets(regulators[number], odds, np.flatnonzero(holds[rows_of[_key(regulators[number].subject)]])),
            )
            for motif, odds, holds in zip(batch, *found, strict=True)
            for number in by_motif[motif]
        ]

    found = dict(in_batches(scan, list(by_motif), BATCH_CELLS // len(pool), threads))
    write_targets(draft, [found[number] for number in range(len(regulators))])


def _key(subject: LabelledSet) -> tuple[int, bytes]:
    """Several columns of one table have the same regions."""
    return subject.regions.run.run_id, subject.rows.tobytes()
