"""A name means the newest thing given under it. The earlier version keeps its data, and is set aside as NAME-v1.

Say that `peaks.bed` is edited and analysed again. The new region set takes the name `peaks`, since it is a later
version of the same file. `peaks-motifs` was made from what is now `peaks-v1`, so it is stale, and the new discovery
takes that name too. A different file that is also called `peaks.bed` is no later version, and becomes `peaks-2`.
"""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from motifdb.catalog.runs.kinds import KINDS, MOTIF_SETS, REGION_SETS, namesakes
from motifdb.catalog.runs.record import Run, as_json
from motifdb.catalog.runs.region_type import RegionType
from motifdb.catalog.runs.subqueries import GIVEN_AS
from motifdb.catalog.storage.snapshot import Snapshot

_NAMING = {
    **dict.fromkeys(("input", "regions", "like", "within", "upstream"), REGION_SETS),
    **dict.fromkeys(("motifs", "queries", "runs"), MOTIF_SETS),
    "against": (*MOTIF_SETS, "sites"),
    "background": ("genome", "kmers", *REGION_SETS),
    "from": ("genome", *REGION_SETS),
    **{kind: (kind,) for kind in ("genome", "scan", "prior", "model")},
}
"""The parameters that hold names of runs, with the kinds of run that they can name."""

_SUBJECT = ("input", "regions", "like", "from", "motifs", "queries", "runs", "scan", "finder", "model")
"""The parameters that say what a run is about, unlike its settings."""

_INGESTED = tuple(name for name, kind in KINDS.items() if kind.ingested)
_STALE = f"""(
    version <> $1 AND (kind NOT IN {_INGESTED} OR kind = 'regions' AND {GIVEN_AS} = '{RegionType.MATCHED}')
    OR run_id IN (
        SELECT d.run_id FROM store.dependency d JOIN store.run n ON n.run_id = needs_id WHERE n.former_name IS NOT NULL
    )
)"""
"""Whether a run was computed by another release than `$1`, or from something that has since been set aside."""


@dataclass(frozen=True)
class Recipe:
    """What a new run is made from. `file` is its first input's `file_key`. `asked` says that the command is for it."""

    kind: str
    parameters: Mapping[str, Any]
    genome: Run | None
    file: str | None
    checksums: Sequence[str]
    asked: bool

    def is_of_file(self, snapshot: Snapshot, run: Run) -> bool:
        return bool(snapshot.value("SELECT file_key FROM store.run WHERE run_id = ?", run.run_id) == self.file)

    def likely_earlier(self, snapshot: Snapshot, version: str) -> list[Run]:
        """The runs that it may follow. A loop over typed sequences stores thousands, which one query here rules out."""
        condition = f"kind = $2 AND file_key IS NOT DISTINCT FROM $3 AND ($3 NOTNULL OR $2 = 'upstream' OR {_STALE})"
        return snapshot.runs(condition, version, self.kind, self.file)

    def follows(self, snapshot: Snapshot, old: Run, version: str) -> bool:
        """Whether it is a later version of a stored run, when made by this release."""
        if old.run_id < 0 or old.kind != self.kind or not self.is_of_file(snapshot, old):
            return False
        checksums = snapshot.value("SELECT inputs ->> '$[*].sha256' FROM store.run WHERE run_id = ?", old.run_id)
        is_edited = self.file is not None and (checksums != list(self.checksums) or not all(checksums))
        if self.file is not None and KINDS[self.kind].ingested:
            return is_edited or self.asked or _is_stale(snapshot, old, version)
        theirs = _subject(snapshot, old.parameters, snapshot.genome_of(old))
        return theirs == _subject(snapshot, self.parameters, self.genome) and (
            is_edited or self.kind == "upstream" or _is_stale(snapshot, old, version)
        )


def _subject(snapshot: Snapshot, parameters: Mapping[str, Any], genome: Run | None) -> list[object]:
    """What a run is about, by names that are the same for every version."""
    former = dict(
        snapshot.rows("SELECT name, former_name FROM store.run WHERE former_name IS NOT NULL ORDER BY run_id")
    )
    values: list[Any] = [genome and genome.name, *map(parameters.get, _SUBJECT)]
    return [{former.get(name, name) for name in (value if isinstance(value, list) else [value])} for value in values]


def _is_stale(snapshot: Snapshot, run: Run, version: str) -> bool:
    return bool(snapshot.value(f"SELECT {_STALE} FROM store.run WHERE run_id = $2", version, run.run_id))


def set_aside(snapshot: Snapshot, run: Run) -> str:
    """Give a run the first free name of the form NAME-v1, unless another process has just done so."""
    taken = {other.run_id: other.name for other in snapshot.runs()}
    if taken.get(run.run_id) == run.name:
        name = next(name for number in itertools.count(1) if (name := f"{run.name}-v{number}") not in taken.values())
        rename(snapshot, run, name, former_name=run.name)
        return name
    return taken.get(run.run_id, run.name)


def take_name(snapshot: Snapshot, run: Run, name: str) -> None:
    """Make a stored run the one holder of a name, also if another process has just given that name to another."""
    for holder in snapshot.runs("name = ? AND kind IN (SELECT unnest(?))", name, namesakes(run.kind)):
        if holder.run_id != run.run_id:
            set_aside(snapshot, holder)
    rename(snapshot, run, name)


def rename(snapshot: Snapshot, run: Run, name: str, former_name: str | None = None) -> None:
    """The runs that were made from it record it by name, so their parameters change with it."""
    for user in snapshot.runs("run_id IN (SELECT run_id FROM store.dependency WHERE needs_id = ?)", run.run_id):
        parameters = dict(user.parameters)
        others = [other.kind for other in snapshot.needed_by(user) if other.name == run.name and other != run]
        for key, kinds in _NAMING.items():
            value, is_shared = parameters.get(key), not set(kinds).isdisjoint(others)
            if run.kind in kinds and isinstance(value, list) and run.name in value:
                parameters[key] = sorted({*value, name} - (set() if is_shared else {run.name}))
            elif run.kind in kinds and value == run.name and not is_shared:
                parameters[key] = name
        if parameters != user.parameters:
            snapshot.rows("UPDATE store.run SET parameters = ? WHERE run_id = ?", as_json(parameters), user.run_id)
    snapshot.rows("UPDATE store.run SET name = ?, former_name = ? WHERE run_id = ?", name, former_name, run.run_id)
