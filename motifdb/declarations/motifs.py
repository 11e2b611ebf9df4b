"""The options of the commands whose only input is motifs."""

from __future__ import annotations

from typing import TYPE_CHECKING

from motifdb.declarations.shared import OnGenome, Seeded, Stored, Threaded
from motifdb.options import declaration, option

if TYPE_CHECKING:
    from collections.abc import Sequence

    from motifdb.catalog.runs.lookup import Given
    from motifdb.ingest.motifs.arguments import MotifInputs


@declaration
class CompareOptions(Threaded, Stored):
    against: MotifInputs = option(None, list, "The known motifs. Default: as for enrich's --motifs.", stored=True)
    qvalue: float = option(0.5, float, "Keep matches up to this q-value. 1 keeps every pair.", between=(0, 1))


@declaration
class ClusterOptions(Stored):
    similarity: float = option(
        0.8, float, "The least mean likeness, from 0 to 1, at which groups join.", between=(0, 1)
    )


@declaration
class TrainPriorOptions(OnGenome, Seeded, Stored):
    classes: Sequence[str] = option(
        (),
        list,
        "A class, as NAME, or as NAME=TEXT for those that hold that text. Default: each class with ten factors.",
        flags=("--class",),
    )
    background: Given | None = option(
        None,
        str,
        "Regions, a genome, a k-mer table or uniform, for the negatives. Default: random bases of 30 to 70% GC.",
        stored=True,
    )
