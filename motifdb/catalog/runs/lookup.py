"""Finding stored things by what users call them, and telling such names from files."""

import os
import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from motifdb.catalog.runs.kinds import KINDS, MOTIF_SETS, namesakes
from motifdb.catalog.runs.record import Run
from motifdb.catalog.runs.subqueries import MOTIFS
from motifdb.catalog.storage.files import file_key
from motifdb.catalog.storage.snapshot import Snapshot
from motifdb.errors import UnknownName, UsageError, closest, some

Reference = str | int | Run
"""A stored name, `KIND:NAME`, a run, or a run's id, also written `run:ID`."""


File = str | os.PathLike[str]
Given = Reference | File


def as_file(given: object) -> File | None:
    """The argument if it is a path object, `-`, or text that names a file. A file wins over a stored name."""
    if isinstance(given, os.PathLike):
        return given
    if isinstance(given, str) and (given == "-" or (os.path.lexists(given) and not Path(given).is_dir())):
        return given
    return None


def is_folder(text: str) -> bool:
    with suppress(OSError, ValueError):
        return bool(text) and Path(text).is_dir()
    return False


def as_reference(given: Given) -> Reference:
    return os.fspath(given) if isinstance(given, os.PathLike) else given


class MotifPlace(NamedTuple):
    """Where a motif is stored. Unlike its id, this does not change when its run is committed."""

    collection: str
    rank: int
    accession: str
    run_key: int


def find_runs(snapshot: Snapshot, reference: Reference, kinds: Sequence[str] = tuple(KINDS)) -> list[Run]:
    """The run of one of these kinds that a reference stands for, or a collection's several runs, or none."""
    text = f"run:{reference.run_id}" if isinstance(reference, Run) else str(reference)
    number = re.fullmatch(r"(run:)?(-?[0-9]{1,18})", text)
    found = [run for run in snapshot.runs("run_id = ?", int(number[2])) if run.kind in kinds] if number else []
    if isinstance(reference, Run) and reference._catalog != snapshot.folder and not _is_copied(reference, snapshot):
        raise UsageError(f"The {reference} belongs to another catalog, {reference._catalog}.")
    if not (isinstance(reference, Run | int) or (number and number[1])):
        named = snapshot.runs_named(text, kinds)
        if found and named and found != named:
            raise UsageError(f"'{text}' is both a name and a run's id. Say {named[0].kind}:{text} or run:{text}.")
        found = named or found
    kind, _, name = text.partition(":")
    if not found and kind in KINDS:
        found = snapshot.runs_named(name, [each for each in namesakes(kind) if each in kinds])
    if len({KINDS[run.kind].noun for run in found}) > 1:
        choices = dict.fromkeys(f"{run.kind}:{run.name}" for run in found)
        raise UsageError(f"'{text}' names more than one thing. Say which: {some(choices)}.")
    return found


def _is_copied(run: Run, snapshot: Snapshot) -> bool:
    """Whether a run of another catalog is also in this one, as it is after a catalog was copied or moved."""
    return bool(
        snapshot.runs("(run_id, kind, name, summary) = (?, ?, ?, ?)", run.run_id, run.kind, run.name, run.summary)
    )


def input_files(snapshot: Snapshot, runs: Sequence[Run]) -> list[Path]:
    """Where the files lay that these runs were read from."""
    query = "SELECT unnest(inputs ->> '$[*].path') FROM store.run WHERE run_id IN (SELECT unnest(?::BIGINT[]))"
    return [snapshot.folder.resolve() / path for path in snapshot.column(query, [run.run_id for run in runs]) if path]


def runs_of_path(snapshot: Snapshot, kind: str, path: str, name: str | None) -> list[Run]:
    """The stored runs of a kind, under one name or any, that were read from this file."""
    condition = "kind = ? AND name = coalesce(?, name) AND run_id > 0 AND former_name IS NULL AND file_key = ?"
    return snapshot.runs(condition, kind, name, file_key(snapshot.folder, path))


def require_runs(snapshot: Snapshot, reference: Reference, kinds: Sequence[str] = tuple(KINDS)) -> list[Run]:
    if found := find_runs(snapshot, reference, kinds) or find_runs(snapshot, f"iupac:{reference}", kinds):
        return found
    nouns = dict.fromkeys(KINDS[kind].noun for kind in kinds)
    what = "name or run" if len(kinds) == len(KINDS) else " or ".join(nouns)
    raise unknown(snapshot, reference, f"stored {what}", kinds)


def unknown(snapshot: Snapshot, reference: object, what: str, kinds: Sequence[str]) -> UsageError:
    """The error for a name that stands for nothing, with the likeliest names that do."""
    names = list(dict.fromkeys(run.name for run in snapshot.runs_of(kinds)))
    motifs = snapshot.column(f"SELECT name FROM ({MOTIFS})") if "motifs" in kinds else []
    if str(reference) in motifs:
        hint = " It is a single motif: name its collection."
    elif near := closest(str(reference), names + motifs):
        hint = f" Did you mean {' or '.join(near)}?"
    else:
        hint = f" The catalog has: {some(names)}." if names else ""
    return UnknownName(f"'{reference}' is not a {what}.{hint}")


def find_motif_ids(snapshot: Snapshot, reference: Reference) -> list[int]:
    """The motifs of a collection or run, or the one motif with this accession, name or `motif:ID`, or none.

    A motif of a current collection goes before its earlier versions.
    """
    if runs := find_runs(snapshot, reference, MOTIF_SETS):
        query = """SELECT motif_id FROM store.motif WHERE run_id IN (SELECT unnest(?))
                   ORDER BY run_id < 0, abs(run_id), rank"""
        return snapshot.column(query, [run.run_id for run in runs])
    for condition in (
        "? IN (nullif(accession, name), 'motif:' || motif_id)",
        "name = ?",
        "lower(?) IN (lower(name), lower(accession), lower(regexp_replace(accession, '\\.[0-9]+$', '')))",
    ):
        query = f"""WITH found AS (
                        SELECT *, run_id IN (SELECT run_id FROM store.run WHERE former_name IS NOT NULL) AS is_old
                        FROM ({MOTIFS}) WHERE {condition}
                    )
                    SELECT motif_id, accession, collection FROM found QUALIFY is_old = min(is_old) OVER () ORDER BY 1"""
        rows = snapshot.rows(query, str(reference))
        if len(rows) > 1:
            choices = (f"motif:{motif_id} ({accession} in {collection})" for motif_id, accession, collection in rows)
            raise UsageError(f"'{reference}' names {len(rows)} motifs. Say which: {some(choices, 8)}.")
        if rows:
            return [rows[0][0]]
    return []


class LoadedMotif(NamedTuple):
    """`content` is the same for equal motifs. `is_chosen` says that it was given to `ingest motifs`."""

    motif_id: int
    name: str
    collection: str
    content: int
    is_chosen: bool


def loaded_motifs(snapshot: Snapshot) -> list[LoadedMotif]:
    """The current collections' motifs, oldest first. A pattern that was only typed is not one."""
    rows = snapshot.rows(
        """SELECT motif_id, coalesce(m.name, ''), r.name, hash(m.accession, m.name, m.counts), coalesce(chosen, false)
           FROM store.motif m JOIN store.run r USING (run_id)
           WHERE r.kind = 'motifs' AND former_name IS NULL AND NOT starts_with(r.name, 'iupac:')
           ORDER BY motif_id < 0, abs(motif_id)"""
    )
    return [LoadedMotif(*row) for row in rows]


def motif_runs(snapshot: Snapshot, ids: Sequence[int]) -> list[Run]:
    """The runs that hold these motifs."""
    return snapshot.runs("run_id IN (SELECT run_id FROM store.motif WHERE motif_id IN (SELECT unnest(?)))", list(ids))


def motif_places(snapshot: Snapshot, ids: Sequence[int]) -> list[MotifPlace]:
    query = f"SELECT motif_id, collection, rank, accession, key FROM ({MOTIFS}) JOIN store.run USING (run_id)"
    places = {motif_id: MotifPlace(*place) for motif_id, *place in snapshot.rows(query)}
    return [places[motif_id] for motif_id in ids]
