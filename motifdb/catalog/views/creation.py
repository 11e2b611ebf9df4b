"""Making the views that users query. Their SQL is in `definitions`."""

import glob
import json
import re
from collections.abc import Collection, Iterable, Iterator, Sequence

import duckdb

from motifdb.catalog.runs.kinds import KINDS
from motifdb.catalog.runs.record import Run
from motifdb.catalog.storage.database import is_interrupt
from motifdb.catalog.storage.files import DATABASE, literal
from motifdb.catalog.storage.snapshot import Snapshot
from motifdb.catalog.views.definitions import VIEWS

_ABOUT_VIEWS = re.compile(r"^\W*desc|show|histogram|schema|pragma|query|duckdb_|sqlite_|pg_", re.IGNORECASE)
"""A query with one of these may use views that it does not name."""


def view_statements(snapshot: Snapshot, left_out: Collection[int] = (), query: str | None = None) -> list[str]:
    """The SQL that makes every view, or a query's, over the files of all runs but some, at their present paths.

    Families take a moment to find, so `families` is made only for a query, and has rows only if that names it.
    """
    statements = {"store.family": _families(snapshot if re.search(r"(?i)\bfamilies\b", query or "") else None)}
    files = snapshot.rows("SELECT role, run_id, path FROM store.file ORDER BY ALL")
    for role, columns in (item for kind in KINDS.values() for item in kind.files.items()):
        own = [
            snapshot.folder / path for its_role, run_id, path in files if its_role == role and run_id not in left_out
        ]
        if paths := [literal(glob.escape(str(path))) for path in own]:
            source = f"FROM read_parquet([{', '.join(paths)}], hive_partitioning = false)"
        else:
            pairs = (column.split() for column in columns.split(", "))
            source = f"SELECT {', '.join(f'NULL::{sql_type} AS {name}' for name, sql_type in pairs)} LIMIT 0"
        statements[f"store.{role}"] = source
    statements |= VIEWS
    if query is None:
        del statements["families"]
    wanted = statements if query is None or _ABOUT_VIEWS.search(query) else _used_by(query, statements)
    return [f"CREATE OR REPLACE VIEW {name} AS {source}" for name, source in statements.items() if name in wanted]


def _families(snapshot: Snapshot | None) -> str:
    """A query that spells out every motif's family, so that another client can run it too."""
    ids, names = snapshot.column("SELECT motif_id FROM store.motif") if snapshot else [], []
    if snapshot and ids:
        from motifdb.catalog.contents.families import family_names

        names = family_names(snapshot, ids)
    motif_ids, families = (f"{literal(json.dumps(values))}::JSON" for values in (ids, names))
    return f"SELECT unnest({motif_ids}::BIGINT[]) AS motif_id, unnest({families}::TEXT[]) AS family"


def _used_by(query: str, views: dict[str, str]) -> set[str]:
    """The views whose names are among the words of a query, or of those views. Each takes a millisecond or two."""
    words, used = set(re.findall(r"\w+", query.lower())), {"runs"}
    for name, source in reversed(views.items()):
        if name.removeprefix("store.") in words:
            used.add(name)
            words.update(re.findall(r"\w+", source))
    return used


def create_views(snapshot: Snapshot, reading: Sequence[Run] | None = None, query: str | None = None) -> None:
    """Make the views without the files of damaged runs, which `snapshot.left_out` then lists.

    If the caller names the runs that it is `reading`, their files are verified, and no others are opened.
    """
    if reading is not None:
        snapshot.verify(*reading)
        unread = {*snapshot.column("SELECT run_id FROM store.file")} - {run.run_id for run in reading}
        snapshot.connection.execute(";".join(view_statements(snapshot, unread, query)))
        return
    for thorough in (False, True):  # Checksums take long, so they are compared only once a file has proved unreadable.
        snapshot.left_out = {run_id: (path, fault) for run_id, path, fault in snapshot.damage(thorough=thorough)}
        try:
            snapshot.connection.execute(";".join(view_statements(snapshot, snapshot.left_out, query)))
            return
        except duckdb.Error as error:
            if thorough or is_interrupt(error):
                raise


def require_whole(snapshot: Snapshot, runs: Iterable[Run]) -> None:
    """Refuse to go on if the views lack the rows of one of these runs."""
    for run in runs:
        if run.run_id in snapshot.left_out:
            raise snapshot.damaged(run, *snapshot.left_out[run.run_id])


def damaged_runs_in(snapshot: Snapshot, words: str) -> Iterator[Run]:
    """The damaged runs whose rows belong in a view that a query, given as its words, reads."""
    for run in (run for run in snapshot.runs() if run.run_id in snapshot.left_out):
        files, views = [f"store.{role}" for role in KINDS[run.kind].files], list[str]()
        for name, query in VIEWS.items():
            if not {*re.findall(r"(?:FROM|JOIN) ([\w.]+)", query)}.isdisjoint([*files, *views]):
                views.append(name)
        if any(re.search(rf"\b{view}\b", words) for view in views):
            yield run


def client_script(snapshot: Snapshot) -> str:
    """SQL that gives any DuckDB client with an empty database in memory the views, and leaves the file unlocked."""
    copy = f"ATTACH {literal(snapshot.folder / DATABASE)} AS disk (READ_ONLY);\nCOPY FROM DATABASE disk TO memory"
    views = view_statements(snapshot, snapshot.left_out, query=" ".join(VIEWS))
    statements = [copy, "DETACH disk", *snapshot.migrations, *views]
    return "".join(f"{statement.strip().removesuffix(';')};\n" for statement in statements)
