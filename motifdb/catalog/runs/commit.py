"""The transaction that moves new runs from a snapshot into the database file."""

from collections.abc import Sequence
from dataclasses import replace

from motifdb.catalog.runs.draft import Draft
from motifdb.catalog.runs.record import Run, as_json, with_names
from motifdb.catalog.runs.removal import Removal
from motifdb.catalog.runs.revisions import Revisions
from motifdb.catalog.storage.database import create
from motifdb.catalog.storage.files import DATABASE, STORED, RunFolder
from motifdb.catalog.storage.schema import ID_COLUMNS, table_columns
from motifdb.catalog.storage.snapshot import Snapshot
from motifdb.errors import UsageError

_FRESH = "IN (SELECT old FROM run_ids WHERE fresh)"


def commit(snapshot: Snapshot, drafts: Sequence[Draft], revisions: Revisions) -> dict[int, Run]:
    """Store the drafts, and return the stored run for each one's provisional id.

    Other processes may have written since the snapshot was taken, so ids and names are settled here, and a draft that
    another process stored first is dropped for that one.
    """
    connection = snapshot.connection
    if not (snapshot.folder / DATABASE).exists():
        scratch = RunFolder.create(snapshot.folder, "new")
        try:
            create(connection, snapshot.folder, scratch.path)
        finally:
            scratch.delete()
    # Temporary tables are the only ones that can be written in the same transaction as the file.
    connection.execute("CREATE TEMP TABLE run_ids (old BIGINT, new BIGINT, fresh BOOLEAN)")
    removal = Removal(snapshot)
    with snapshot.writing():
        _require_dependencies(snapshot)
        for edit in revisions.edits:
            edit(snapshot)
        for draft in drafts:
            if draft.stored_key:
                _settle_repair(snapshot, draft, removal)
            else:
                _settle_run(snapshot, draft)
        _settle_motifs(snapshot)
        tables = {
            name: list(columns) for name, columns in table_columns(connection).items() if name not in ("meta", "run")
        }
        owners = " UNION ALL ".join(f"SELECT '{table}' AS name, run_id FROM memory.store.{table}" for table in tables)
        for table in snapshot.column(f"SELECT DISTINCT name FROM ({owners}) WHERE run_id {_FRESH}"):
            _copy_rows(snapshot, table, tables[table])
        settled = snapshot.rows("SELECT old, new, fresh FROM run_ids ORDER BY old DESC")
        revisions.apply(removal, {old: new for old, new, _ in settled})
        stored = {old: replace(snapshot.runs("run_id = ?", new)[0], reused=not fresh) for old, new, fresh in settled}
    for draft in drafts:
        if draft.folder and not stored[draft.run_id].reused:
            draft.folder.mark(STORED)
    removal.delete_files()
    return stored


def _require_dependencies(snapshot: Snapshot) -> None:
    if removed := snapshot.value(
        """SELECT r.name FROM memory.store.dependency d JOIN memory.store.run r ON r.run_id = d.needs_id
           WHERE d.run_id < 0 AND d.needs_id > 0 AND d.needs_id NOT IN (SELECT run_id FROM store.run)"""
    ):
        raise UsageError(f"'{removed}' was removed from the catalog while this command was using it.")


def _settle_repair(snapshot: Snapshot, draft: Draft, removal: Removal) -> None:
    """A run that was made again keeps its record and its id, and all its other rows give way to the new ones."""
    if not snapshot.runs("run_id = ?", draft.run_id):
        raise UsageError(f"'{draft.identity.name}' was removed from the catalog while this command was repairing it.")
    removal.delete_rows([draft.run_id], but=["run"])
    snapshot.rows("INSERT INTO run_ids VALUES ($1, $1, true)", draft.run_id)


def _settle_run(snapshot: Snapshot, draft: Draft) -> None:
    connection = snapshot.connection
    if (run_id := draft.identity.stored_id(connection)) is not None:
        snapshot.rows("INSERT INTO run_ids VALUES (?, ?, false)", draft.run_id, run_id)
        return
    name = draft.identity.free_name(connection)
    run_id = snapshot.value("UPDATE store.meta SET last_run_id = last_run_id + 1 RETURNING last_run_id")
    snapshot.rows("INSERT INTO run_ids VALUES (?, ?, true)", draft.run_id, run_id)
    renamed = "SELECT name FROM store.run WHERE run_id = coalesce((SELECT new FROM run_ids WHERE old = $1), $1)"
    snapshot.rows(
        f"""INSERT INTO store.run
            SELECT * REPLACE ({_lasting("run_id")}, {_lasting("genome_id")}, ? AS name, ? AS parameters)
            FROM memory.store.run t WHERE run_id = ?""",
        name,
        as_json(with_names(draft.parameters, lambda given: snapshot.value(renamed, given.run_id) or given)),
        draft.run_id,
    )


def _settle_motifs(snapshot: Snapshot) -> None:
    snapshot.connection.execute(
        """
        CREATE TEMP TABLE motif_ids AS
            SELECT m.motif_id AS old, last_motif_id + row_number() OVER (ORDER BY r.new, m.rank) AS new
            FROM memory.store.motif m JOIN run_ids r ON r.old = m.run_id AND r.fresh, store.meta
            UNION ALL
            SELECT m.motif_id, twin.motif_id
            FROM memory.store.motif m JOIN run_ids r ON r.old = m.run_id AND NOT r.fresh
            JOIN store.motif twin ON twin.run_id = r.new AND twin.rank = m.rank;
        UPDATE store.meta SET last_motif_id = greatest(last_motif_id, (SELECT max(new) FROM motif_ids));
        """
    )


def _copy_rows(snapshot: Snapshot, table: str, columns: list[str]) -> None:
    ids = ", ".join(_lasting(column) for column in columns if column in ID_COLUMNS)
    snapshot.connection.execute(
        f"""INSERT INTO store.{table} SELECT * REPLACE ({ids}) FROM memory.store.{table} t
            WHERE run_id {_FRESH} ORDER BY t.rowid"""
    )


def _lasting(column: str) -> str:
    """SQL for an id column of `t`, with provisional ids replaced."""
    return f"coalesce((SELECT new FROM {ID_COLUMNS[column]}_ids WHERE old = t.{column}), t.{column}) AS {column}"
