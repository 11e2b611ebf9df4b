"""Arguments that stand for motifs."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from motifdb.catalog.contents.motifs import load_motifs
from motifdb.catalog.runs.change import Change
from motifdb.catalog.runs.kinds import MOTIF_SETS
from motifdb.catalog.runs.lookup import (
    Given,
    as_file,
    as_reference,
    find_motif_ids,
    is_folder,
    motif_places,
    motif_runs,
    unknown,
)
from motifdb.catalog.runs.record import Run
from motifdb.catalog.storage.snapshot import Snapshot
from motifdb.dna.motif import Motif
from motifdb.errors import UnknownName, UsageError
from motifdb.ingest.motifs.words import how_to_load, is_factor_name, is_motif_word

MotifInput = Given | Motif
MotifInputs = MotifInput | Sequence[MotifInput] | None
"""The value of an option that takes one source of motifs or several. None stands for the known motifs."""


def resolve_motifs(change: Change, inputs: Sequence[MotifInput]) -> list[int]:
    """The ids of the motifs that the arguments stand for, each once. What is not yet stored is ingested."""
    ids: list[int] = []
    for given in inputs:
        if not isinstance(given, Motif) and not as_file(given):
            if found := find_motif_ids(change, as_reference(given)):
                ids += found
                continue
            if not (is_motif_word(str(given)) or is_folder(str(given))):
                error = unknown(change, given, "file, stored motif or collection, or IUPAC pattern", MOTIF_SETS)
                raise UnknownName(f"{error} {how_to_load(str(given))}") if is_factor_name(str(given)) else error
        from motifdb.ingest.motifs.collections import ingest_motif_sources  # It loads all the readers.

        ids += find_motif_ids(change, ingest_motif_sources(change, [given], None, None)[0])
    return list(dict.fromkeys(ids))


@dataclass(frozen=True)
class ChosenMotifs:
    """Stored motifs and their runs. `places` identifies them by collection and rank, which outlast provisional ids."""

    ids: list[int]
    runs: list[Run]
    places: list[tuple[str, int, str]]
    notes: Sequence[str] = ()

    @classmethod
    def given(cls, change: Change, inputs: Sequence[MotifInput]) -> Self:
        if not (ids := resolve_motifs(change, inputs)):
            raise UsageError("Give at least one motif, or a collection, discovery or file that holds one.")
        return cls.of(change, ids)

    @classmethod
    def of(cls, snapshot: Snapshot, ids: list[int]) -> Self:
        return cls(ids, motif_runs(snapshot, ids), [place[:3] for place in motif_places(snapshot, ids)])

    @property
    def names(self) -> list[str]:
        """The collections that the motifs belong to."""
        return sorted({run.name for run in self.runs})

    @property
    def label(self) -> str:
        """A short name for them all, to name a run after."""
        return self.places[0][2] if len(self.ids) == 1 else self.names[0] if len(self.names) == 1 else "motifs"

    def load(self, snapshot: Snapshot) -> list[Motif]:
        return load_motifs(snapshot, self.ids)
