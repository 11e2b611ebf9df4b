"""A run that is being computed."""

import hashlib
import os
import time
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import astuple, dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from duckdb import DuckDBPyConnection

from motifdb.catalog.runs.naming import Identity
from motifdb.catalog.storage.files import DATA, LOCK, STORED, RunFolder, checksum, state_of, sync
from motifdb.catalog.storage.snapshot import Snapshot, registered_folders
from motifdb.options import thread_count

if TYPE_CHECKING:
    import pyarrow as pa

SLOT_BITS = 20
"""The low bits of a run's key are zero, so that a scan can add each motif's slot to it."""


@dataclass
class Draft:
    """Where a job puts its rows, files and words. `run_id` is negative until the run is committed.

    A draft that makes a damaged run again has that run's id, and its `stored_key`.
    """

    snapshot: Snapshot
    run_id: int
    identity: Identity
    parameters: Mapping[str, Any]
    summary: str = ""
    notes: list[str] = field(default_factory=list)
    started: float = field(default_factory=time.time)
    folder: RunFolder | None = None
    resumable: bool = False
    resumed: bool = False
    stored_key: int | None = None

    @property
    def connection(self) -> DuckDBPyConnection:
        return self.snapshot.connection

    @property
    def _digest(self) -> bytes:
        return hashlib.sha256(repr(astuple(self.identity)).encode()).digest()

    @property
    def _prefix(self) -> str:
        """Hits hold the key, so only a run with the same key may resume from a folder."""
        return f"{self.stored_key:016x}" if self.stored_key else self._digest[:8].hex()

    @property
    def key(self) -> int:
        return self.stored_key or int.from_bytes(self._digest[:8]) >> SLOT_BITS + 1 << SLOT_BITS

    def insert(self, table: str, **columns: Sequence[Any]) -> None:
        """Add rows of this run to a stored table, given as columns of equal length."""
        types = self.snapshot.tables[table]
        values = ", ".join(f"unnest(?::{types[name]}[]) AS {name}" for name in columns)
        self.connection.execute(
            f"INSERT INTO store.{table} BY NAME SELECT ? AS run_id, {values}",
            [self.run_id, *map(list, columns.values())],
        )

    def insert_rows(self, table: str, rows: Iterable[Mapping[str, Any]]) -> None:
        """Add rows of this run to a stored table, given as mappings with the same keys."""
        if listed := list(rows):
            self.insert(table, **{name: [row[name] for row in listed] for name in listed[0]})

    def insert_selected(self, table: str, selected: str, columns: "pa.Table") -> None:
        """Add many rows of this run to a stored table, as `selected` makes them in SQL from Arrow's columns."""
        self.connection.register("given", columns)
        query = f"INSERT INTO store.{table} BY NAME SELECT ? AS run_id, {selected} FROM given"
        self.connection.execute(query, [self.run_id])
        self.connection.unregister("given")

    def path(self, role: str, part: int = 0) -> Path:
        """Where to write one of the run's Parquet files."""
        if self.folder is None:
            self.folder = RunFolder.create(self.snapshot.folder, self._prefix)
        return self.folder.path / f"{role}-{part:05}.parquet"

    def resume(self) -> None:
        """Take over the finished files of an equal run that was interrupted, and keep ours if we are."""
        self.resumable = True
        for path in sorted((self.snapshot.folder / DATA).glob(f"{self._prefix}-*")):
            if os.access(path / LOCK, os.W_OK) and state_of(path) != STORED and (folder := RunFolder.claim(path)):
                if path not in registered_folders(self.snapshot.folder):
                    self.folder, self.resumed = folder, True
                    return
                folder.release()

    def register_files(self) -> None:
        if self.folder is None:
            return
        for unfinished in self.folder.path.glob("*.tmp"):
            unfinished.unlink(missing_ok=True)
        paths = sorted(self.folder.path.glob("*.parquet"))
        with ThreadPoolExecutor(min(thread_count(None), 4)) as pool:
            self.insert(
                "file",
                role=[path.name.partition("-")[0] for path in paths],
                path=[path.relative_to(self.snapshot.folder).as_posix() for path in paths],
                bytes=[path.stat().st_size for path in paths],
                sha256=list(pool.map(checksum, paths)),
            )
        sync(self.folder.path)
        sync(self.folder.path.parent)
