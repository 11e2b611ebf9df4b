"""Making the views that users query. Each is defined with its kind of run, in `kinds.py`."""

import glob

import duckdb

from motifdb.catalog.database import literal
from motifdb.catalog.files import DATABASE
from motifdb.catalog.kinds import KINDS, RUNS_VIEW
from motifdb.catalog.snapshot import Snapshot

VIEWS = {"runs": RUNS_VIEW} | {name: query for kind in KINDS.values() for name, query in kind.views.items()}


def view_statements(snapshot: Snapshot) -> list[str]:
    """The SQL that makes every view, over the registered files at their present absolute paths."""
    statements = []
    for role, columns in (item for kind in KINDS.values() for item in kind.files.items()):
        if paths := [literal(glob.escape(str(path))) for path in snapshot.files(role)]:
            source = f"FROM read_parquet([{', '.join(paths)}], hive_partitioning = false)"
        else:
            pairs = (column.split() for column in columns.split(", "))
            source = f"SELECT {', '.join(f'NULL::{sql_type} AS {name}' for name, sql_type in pairs)} LIMIT 0"
        statements.append(f"CREATE VIEW store.{role} AS {source}")
    return statements + [f"CREATE VIEW {name} AS {query}" for name, query in VIEWS.items()]


def create_views(snapshot: Snapshot) -> str | None:
    """Make the views, and return the fault if a file is unreadable. Only the views on that file are then missing."""
    fault = None
    for statement in view_statements(snapshot):
        try:
            snapshot.connection.execute(statement)
        except (duckdb.IOException, duckdb.InvalidInputException, duckdb.CatalogException) as error:
            fault = fault or str(error)
    return fault


def client_script(snapshot: Snapshot) -> str:
    """SQL that gives any DuckDB client with an empty database in memory the views, and leaves the file unlocked."""
    copy = f"ATTACH {literal(snapshot.folder / DATABASE)} AS disk (READ_ONLY);\nCOPY FROM DATABASE disk TO memory"
    statements = [copy, "DETACH disk", *snapshot.migrations, *view_statements(snapshot)]
    return "".join(f"{statement.strip().removesuffix(';')};\n" for statement in statements)
