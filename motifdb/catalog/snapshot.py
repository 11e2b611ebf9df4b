"""Reading a catalog without holding it."""

import json
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from types import TracebackType
from typing import Any, Self

from motifdb.catalog.database import attached, connect, is_interrupt
from motifdb.catalog.files import DATABASE
from motifdb.catalog.runs import Run, RunName
from motifdb.catalog.schema import migrate
from motifdb.errors import UsageError, some


class Snapshot:
    """A private copy of the catalog's tables in memory, in the newest format.

    The database file is open only while it is copied, so no query, however slow, keeps a writer waiting.
    """

    def __init__(self, folder: Path, *, must_exist: bool = True) -> None:
        self.folder = folder
        exists = _holds_catalog(folder)
        if must_exist and not exists:
            raise UsageError(f"There is no catalog at {folder}. Ingest something first, or name one with --catalog.")
        self.connection = connect()
        try:
            if exists:
                with attached(self.connection, folder / DATABASE, write=False):
                    self.connection.execute("COPY FROM DATABASE disk TO memory")
            self.migrations = migrate(self.connection, str(folder))
        except BaseException as error:
            self._close(error)
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, traceback: TracebackType | None
    ) -> None:
        self._close(error)

    def _close(self, error: BaseException | None) -> None:
        self.connection.close()
        if is_interrupt(error) and not isinstance(error, KeyboardInterrupt):
            raise KeyboardInterrupt from None

    def rows(self, query: str, *parameters: object) -> list[tuple[Any, ...]]:
        return self.connection.execute(query, parameters).fetchall()

    def column(self, query: str, *parameters: object) -> list[Any]:
        return [row[0] for row in self.rows(query, *parameters)]

    def value(self, query: str, *parameters: object) -> Any:
        """The first value of the first row, or None if there is no row."""
        return next(iter(self.column(query, *parameters)), None)

    def arrays(self, query: str, *parameters: object) -> list[Any]:
        """Each column of a result as a numpy array, masked where it has nulls."""
        return list(self.connection.execute(query, parameters).fetchnumpy().values())

    def runs(self, condition: str = "true", *parameters: object) -> list[Run]:
        """The runs that meet a condition on `store.run`, oldest first."""
        query = f"""SELECT run_id, kind, name, key, summary, parameters, notes FROM store.run WHERE {condition}
                    ORDER BY run_id < 0, abs(run_id)"""
        runs = []
        for run_id, kind, text, key, summary, given, notes in self.rows(query, *parameters):
            name = RunName(text)
            name.run_id, name.key = run_id, key
            runs.append(Run(run_id, kind, name, summary, json.loads(given), tuple(notes)))
        return runs

    def runs_of(self, kinds: Sequence[str]) -> list[Run]:
        return [run for run in self._all_runs if run.kind in kinds]

    def runs_on(self, genome: Run, kind: str) -> list[Run]:
        """The runs of one kind whose coordinates refer to a genome."""
        return self.runs("kind = ? AND genome_id = ?", kind, genome.run_id)

    def version_of(self, run: Run) -> str:
        """The release that made a run."""
        return str(self.value("SELECT version FROM store.run WHERE run_id = ?", run.run_id))

    def needed_by(self, run: Run) -> list[Run]:
        """The runs that a run was made from."""
        return self.runs("run_id IN (SELECT needs_id FROM store.dependency WHERE run_id = ?)", run.run_id)

    def stored(self, table: str, run: Run, *columns: str) -> list[tuple[Any, ...]]:
        """The rows that a run put in a table with `Draft.insert`, in their order."""
        return self.rows(f"SELECT {', '.join(columns)} FROM store.{table} WHERE run_id = ? ORDER BY rowid", run.run_id)

    @cached_property
    def _all_runs(self) -> list[Run]:
        return self.runs()

    def genome_of(self, run: Run) -> Run | None:
        """The genome that a run's coordinates refer to. A genome refers to itself."""
        return next(iter(self.runs("run_id = (SELECT genome_id FROM store.run WHERE run_id = ?)", run.run_id)), None)

    def files(self, role: str, run: Run | None = None) -> list[Path]:
        """The registered files with this role, of one run or of all."""
        query = "SELECT path FROM store.file WHERE role = ? AND run_id = coalesce(?, run_id) ORDER BY run_id, path"
        return [self.folder / path for path in self.column(query, role, run and run.run_id)]


def _holds_catalog(folder: Path) -> bool:
    """Whether there is a catalog here. A path that could never hold one is refused."""
    try:
        if folder.exists() and not folder.is_dir():
            raise UsageError(f"{folder} is a file, but a catalog is a folder. Give the folder with --catalog.")
        if "?" in str(folder.resolve()):  # DuckDB would take the rest for a URL's query, and misplace its log.
            raise UsageError(f"DuckDB cannot keep a catalog at {folder.resolve()}, because the path holds a '?'.")
        return (folder / DATABASE).exists()
    except OSError as error:
        raise UsageError(f"Cannot reach the catalog {some([folder])}: {error.strerror}.") from error


def registered_folders(folder: Path) -> set[Path]:
    """The folders of the runs that the catalog holds at this moment."""
    with Snapshot(folder, must_exist=False) as snapshot:
        return {(folder / path).parent for path in snapshot.column("SELECT path FROM store.file")}
