"""The transaction that moves new runs from a snapshot into the database file."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

from motifdb.catalog.runs.draft import Draft
from motifdb.catalog.runs.record import Run, RunName, as_json, with_names
from motifdb.catalog.runs.removal import Removal
from motifdb.catalog.runs.revisions import Revisions
from motifdb.catalog.storage.database import create
from motifdb.catalog.storage.files import DATABASE, STORED, RunFolder
from motifdb.catalog.storage.schema import ID_COLUMNS
from motifdb.catalog.storage.snapshot import Snapshot
from motifdb.errors import UsageError


@dataclass
class _Ids:
    """The lasting id for each provisional one, of runs and of motifs. `fresh` are the drafts whose rows are stored."""

    runs: dict[int, int] = field(default_factory=dict)
    motifs: dict[int, int] = field(default_factory=dict)
    fresh: list[int] = field(default_factory=list)

    def replaced(self, columns: Iterable[str]) -> str:
        """SQL for a table's columns, with lasting ids. Provisional ids count down from -1, so they index a list."""
        lists = {}
        for column in (column for column in columns if column in ID_COLUMNS):
            lasting = self.runs if ID_COLUMNS[column] == "run" else self.motifs
            lists[column] = [lasting.get(old, old) for old in range(-1, min([-1, *lasting]) - 1, -1)]
        settled = (f"if({name} < 0, ('{ids}'::BIGINT[])[-{name}], {name}) AS {name}" for name, ids in lists.items())
        return f"* REPLACE ({', '.join(settled)})"


def commit(snapshot: Snapshot, drafts: Sequence[Draft], revisions: Revisions) -> dict[int, Run]:
    """Store the drafts, and return the stored run for each one's provisional id.

    Other processes may have written since the snapshot was taken, so ids and names are settled here, and a draft that
    another process stored first is dropped for that one.
    """
    if not (snapshot.folder / DATABASE).exists():
        scratch = RunFolder.create(snapshot.folder, "new")
        try:
            create(snapshot.connection, snapshot.folder, scratch.path)
        finally:
            scratch.delete()
    removal, ids = Removal(snapshot), _Ids()
    with snapshot.writing():
        _require_dependencies(snapshot)
        for edit in revisions.edits:
            edit(snapshot)
        for draft in drafts:
            if draft.stored_key:
                _settle_repair(snapshot, draft, removal, ids)
            else:
                _settle_run(snapshot, draft, ids)
        _settle_motifs(snapshot, ids)
        _copy_rows(snapshot, ids)
        revisions.apply(removal, ids.runs)
        runs = {run.run_id: run for run in snapshot.runs("run_id IN ?", list(ids.runs.values()))}
    stored = {old: replace(runs[ids.runs[old]], reused=old not in ids.fresh) for old in sorted(ids.runs, reverse=True)}
    for draft in drafts:
        if draft.folder and draft.run_id in ids.fresh:
            draft.folder.mark(STORED)
    removal.delete_files()
    return stored


def _require_dependencies(snapshot: Snapshot) -> None:
    if removed := snapshot.value(
        """SELECT r.name FROM memory.store.dependency d JOIN memory.store.run r ON r.run_id = d.needs_id
           WHERE d.run_id < 0 AND d.needs_id > 0 AND d.needs_id NOT IN (SELECT run_id FROM store.run)"""
    ):
        raise UsageError(f"'{removed}' was removed from the catalog while this command was using it.")


def _settle_repair(snapshot: Snapshot, draft: Draft, removal: Removal, ids: _Ids) -> None:
    """A run that was made again keeps its record and its id, and all its other rows give way to the new ones."""
    if not snapshot.runs("run_id = ?", draft.run_id):
        raise UsageError(f"'{draft.identity.name}' was removed from the catalog while this command was repairing it.")
    removal.delete_rows([draft.run_id], but=["run"])
    ids.runs[draft.run_id] = draft.run_id
    ids.fresh.append(draft.run_id)


def _settle_run(snapshot: Snapshot, draft: Draft, ids: _Ids) -> None:
    def lasting_name(given: RunName) -> str:
        run_id = ids.runs.get(given.run_id, given.run_id)
        return snapshot.value("SELECT name FROM store.run WHERE run_id = ?", run_id) or given

    if (twin := draft.identity.stored_id(snapshot.connection)) is not None:
        ids.runs[draft.run_id] = twin
        return
    name = draft.identity.free_name(snapshot.connection)
    ids.runs[draft.run_id] = snapshot.value("UPDATE store.meta SET last_run_id = last_run_id + 1 RETURNING last_run_id")
    ids.fresh.append(draft.run_id)
    snapshot.rows(
        f"""INSERT INTO store.run SELECT {ids.replaced(snapshot.tables["run"])}
            FROM (SELECT * REPLACE (? AS name, ? AS parameters) FROM memory.store.run WHERE run_id = ?)""",
        name,
        as_json(with_names(draft.parameters, lasting_name)),
        draft.run_id,
    )


def _settle_motifs(snapshot: Snapshot, ids: _Ids) -> None:
    """A fresh run's motifs are numbered in order of rank, and a dropped draft's take the ids of its twin's."""
    ranked = "SELECT motif_id FROM {}.motif WHERE run_id = ? ORDER BY rank"
    owners = snapshot.column("SELECT DISTINCT run_id FROM memory.store.motif WHERE motif_id < 0")
    for owner in sorted(owners, key=ids.runs.__getitem__):
        own = snapshot.column(ranked.format("memory.store"), owner)
        if owner in ids.fresh:
            query = "UPDATE store.meta SET last_motif_id = last_motif_id + ? RETURNING last_motif_id"
            last = snapshot.value(query, len(own))
            ids.motifs |= zip(own, range(last - len(own) + 1, last + 1), strict=True)
        else:
            ids.motifs |= zip(own, snapshot.column(ranked.format("store"), ids.runs[owner]), strict=False)


def _copy_rows(snapshot: Snapshot, ids: _Ids) -> None:
    """DuckDB keeps the rows in their order."""
    tables = [table for table in snapshot.tables if table not in ("meta", "run")]
    owners = " UNION ALL ".join(f"SELECT '{table}' AS name, run_id FROM memory.store.{table}" for table in tables)
    for table in snapshot.column(f"SELECT DISTINCT name FROM ({owners}) WHERE run_id IN ?", ids.fresh):
        columns = ids.replaced(snapshot.tables[table])
        snapshot.rows(
            f"INSERT INTO store.{table} SELECT {columns} FROM memory.store.{table} WHERE run_id IN ?", ids.fresh
        )
