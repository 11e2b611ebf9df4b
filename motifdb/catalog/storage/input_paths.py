"""The step of a migration that SQL cannot take, because it looks at the file system."""

import os
from pathlib import Path

from duckdb import DuckDBPyConnection

from motifdb.catalog.storage.files import file_key, literal


def locate_inputs(connection: DuckDBPyConnection, folder: Path) -> str:
    """SQL that gives a `file_key` to each run that knows its input only as it was typed.

    Nothing says where it was typed. So `peaks.bed` is sought in the working directory, and then beside the catalog.
    """

    query = "SELECT run_id, inputs ->> '$[0].file' FROM store.run WHERE json_keys(inputs, '$[0]') = ['file', 'sha256']"
    statements = []
    for run_id, typed in connection.execute(query).fetchall():
        place = next(filter(os.path.lexists, [typed, str(folder.parent / typed)]), typed)
        if key := file_key(folder, place):
            statements.append(f"UPDATE store.run SET file_key = {literal(key)} WHERE run_id = {run_id};")
    return "\n".join(statements)
