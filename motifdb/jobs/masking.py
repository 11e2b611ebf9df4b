"""Sets are compared only if their repeats are masked alike, since a masked set lacks all the motifs of repeats."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from motifdb.catalog.contents.regions import RegionSet
from motifdb.catalog.runs.record import Run
from motifdb.catalog.storage.snapshot import Snapshot
from motifdb.dna.alphabet import OTHER, encode
from motifdb.errors import UsageError

UNMASKED, MASKED = 0.01, 0.1
"""Shares of N."""

SAMPLED_REGIONS, SAMPLED_BASES = 500, 1000


def require_masked_alike(snapshot: Snapshot, sets: Sequence[Run]) -> None:
    first, *others = map(snapshot.genome_of, sets)
    if all(first and genome == first for genome in others):
        return
    shares = [_masked_share(snapshot, run) for run in sets]
    if min(shares) < UNMASKED and max(shares) > MASKED:
        masked, plain = (sets[shares.index(extreme(shares))] for extreme in (max, min))
        raise UsageError(
            f"The {masked} is {max(shares):.0%} N, as if its repeats were masked, but the {plain} is not masked. The "
            "motifs of repeats would pass for a difference. Give both unmasked, or add --mask if the second has its "
            "repeats in lower case."
        )


def _masked_share(snapshot: Snapshot, run: Run) -> float:
    regions = RegionSet.load(snapshot, run)
    sample = regions.intervals[:: -(-len(regions.names) // SAMPLED_REGIONS)]
    letters = "".join(
        regions.assembly.texts(replace(sample, stop=np.minimum(sample.stop, sample.start + SAMPLED_BASES)))
    )
    return float((encode(letters) == OTHER).mean()) if letters else 0.0
