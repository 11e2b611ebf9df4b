"""The options of `train`, `predict` and `ingest model`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from motifdb.declarations.contrasts import InputOptions
from motifdb.declarations.shared import Distributed, OnGenome, Promoters, Stored, Threaded
from motifdb.options import declaration, option

if TYPE_CHECKING:
    from motifdb.ingest.motifs.arguments import MotifInputs


@declaration
class TrainOptions(InputOptions, Threaded, Stored):
    known: MotifInputs = option(
        None, list, "Known motifs, such as jaspar:plants or a file. Default: JASPAR's for the genome's organism."
    )


@declaration
class PredictOptions(OnGenome, Promoters, Threaded, Distributed, Stored):
    pass


@declaration
class ModelOptions(Stored):
    pass
