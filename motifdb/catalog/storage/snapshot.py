"""Reading a catalog without holding it."""

import json
import logging
import os
import secrets
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cached_property
from pathlib import Path
from types import TracebackType
from typing import Any, Self

import duckdb

from motifdb.catalog.runs.kinds import KINDS
from motifdb.catalog.runs.record import Run, RunName
from motifdb.catalog.storage.database import attached, connect, copy_privately, is_interrupt, lost
from motifdb.catalog.storage.files import DATABASE, checksum, has_stored_data, sharing_advice
from motifdb.catalog.storage.schema import migrate
from motifdb.errors import Unopened, UsageError, some
from motifdb.version import __version__
from motifdb.workers import in_order

log = logging.getLogger(__name__)

_STORED, _UNCHANGED = "The change had already been stored.", "The catalog was not changed."


class Snapshot:
    """A private copy of the catalog's tables, in the newest format.

    The database file is open only while it is copied, so no query, however slow, keeps a writer waiting. `left_out`
    has the damage that the views omit. A `whole` snapshot has read, and so verified, all of the file.
    """

    def __init__(self, folder: Path, *, must_exist: bool = True, whole: bool = False) -> None:
        self.folder = folder
        exists = _holds_catalog(folder)
        if must_exist and not exists:
            raise UsageError(f"There is no catalog at {folder}. Ingest something first, or name one with --catalog.")
        self.connection = connect()
        self._outcome = ""
        self.left_out: dict[int, tuple[str, str]] = {}
        self._verified: set[Path] = set()
        self._of_kinds: dict[tuple[str, ...], list[Run]] = {}
        try:
            if exists:
                copy_privately(self.connection, folder, whole=whole)
            self.migrations = migrate(self.connection, folder)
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
        with suppress(duckdb.Error):  # Or DuckDB would first compress the new rows into the private copy.
            self.connection.execute("PRAGMA disable_checkpoint_on_shutdown")
        self.connection.close()
        if is_interrupt(error) and self._outcome:
            log.warning("Interrupted. %s", self._outcome)
        if is_interrupt(error) and not isinstance(error, KeyboardInterrupt):
            raise KeyboardInterrupt from None
        cause = error if isinstance(error, duckdb.Error) else error and error.__cause__
        if not isinstance(error, Unopened) and "Corrupt database file" in str(cause):
            cure = f"Put {DATABASE} back from a backup"
            raise UsageError(f"The database of the catalog {self.folder} is damaged, as is its spare copy. {cure}.")

    @contextmanager
    def writing(self) -> Iterator[None]:
        """One transaction, during which queries see the database file. If Ctrl-C comes, the user is told its fate."""
        token, self._outcome = secrets.token_hex(8), _UNCHANGED
        try:
            with attached(self.connection, self.folder / DATABASE, write=True):
                self.rows("UPDATE store.meta SET last_change = ?", token)
                yield
                self._outcome = "`motifdb list` shows whether the change was stored."
            self._outcome = _STORED
        except BaseException as error:
            if is_interrupt(error) and self._outcome != _UNCHANGED:
                self._find_outcome(token)
            raise

    def _find_outcome(self, token: str) -> None:
        """It does not use `connect`, because the Ctrl-C that is being handled would interrupt that connection too."""
        with suppress(UsageError, duckdb.Error), duckdb.connect() as connection:
            self.connection.close()
            with attached(connection, self.folder / DATABASE, write=False):
                [(meta,)] = connection.execute("SELECT meta FROM disk.store.meta").fetchall()
            self._outcome = _STORED if meta.get("last_change") == token else _UNCHANGED

    @cached_property
    def tables(self) -> dict[str, dict[str, str]]:
        """Each stored table, with its columns' names and types."""
        tables: dict[str, dict[str, str]] = {}
        for table, column, sql_type in self.rows(
            """SELECT table_name, column_name, data_type FROM duckdb_columns()
               WHERE database_name = 'memory' AND schema_name = 'store' ORDER BY column_index"""
        ):
            tables.setdefault(table, {})[column] = sql_type
        return tables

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
        query = f"""SELECT run_id, kind, name, key, summary, parameters, notes, former_name FROM store.run
                    WHERE {condition}"""
        runs = []
        for run_id, kind, text, key, summary, given, notes, former in self.rows(query, *parameters):
            name = RunName(text)
            name.run_id, name.key = run_id, key
            runs.append(
                Run(run_id, kind, name, summary, json.loads(given), tuple(notes), False, former, _catalog=self.folder)
            )
        return sorted(runs, key=lambda run: (run.run_id < 0, abs(run.run_id)))

    def runs_of(self, kinds: Sequence[str]) -> list[Run]:
        if (key := tuple(kinds)) not in self._of_kinds:
            self._of_kinds[key] = self.runs("list_contains(?::TEXT[], kind)", key)
        return list(self._of_kinds[key])

    def runs_named(self, name: str, kinds: Sequence[str]) -> list[Run]:
        """A name that no run has costs no query, since each of a long list of genes may be asked for."""
        return [run for run in self.runs("name = ?", name) if run.kind in kinds] if name in self._names else []

    @cached_property
    def _names(self) -> set[str]:
        return set(self.column("SELECT name FROM store.run"))

    def forget_runs(self) -> None:
        """Called when runs have been added or edited."""
        self._of_kinds.clear()
        vars(self).pop("_names", None)

    def current(self, kind: str) -> list[Run]:
        """The runs of a kind that no later version has set aside."""
        return [run for run in self.runs_of([kind]) if not run.former_name]

    def runs_on(self, genome: Run, kind: str) -> list[Run]:
        """The runs of one kind whose coordinates refer to a genome."""
        return self.runs("kind = ? AND genome_id = ?", kind, genome.run_id)

    def version_of(self, run: Run) -> str:
        """The release that made a run."""
        return str(self.value("SELECT version FROM store.run WHERE run_id = ?", run.run_id))

    def needed_by(self, run: Run) -> list[Run]:
        """The runs that a run was made from."""
        return self.runs("run_id IN (SELECT needs_id FROM store.dependency WHERE run_id = ?)", run.run_id)

    def with_ancestors(self, runs: Sequence[Run]) -> list[Run]:
        """The runs, and then all that they were made from, directly or not."""
        used = list(runs)
        for run in used:
            used += [needed for needed in self.needed_by(run) if needed not in used]
        return used

    def stored(self, table: str, run: Run, *columns: str) -> list[tuple[Any, ...]]:
        """The rows that a run put in a table with `Draft.insert`, in their order."""
        return self.rows(f"SELECT {', '.join(columns)} FROM store.{table} WHERE run_id = ? ORDER BY rowid", run.run_id)

    def genome_of(self, run: Run) -> Run | None:
        """The genome that a run's coordinates refer to. A genome refers to itself."""
        genome_id = self.value("SELECT genome_id FROM store.run WHERE run_id = ?", run.run_id)
        return next((genome for genome in self.runs_of(["genome"]) if genome.run_id == genome_id), None)

    def files(self, role: str, run: Run | None = None) -> list[Path]:
        """The registered files with this role, of one run or of all."""
        query = "SELECT path FROM store.file WHERE role = ? AND run_id = coalesce(?, run_id) ORDER BY run_id, path"
        return [self.folder / path for path in self.column(query, role, run and run.run_id)]

    def damage(self, run: Run | None = None, *, thorough: bool = True) -> Iterator[tuple[int, str, str]]:
        """Each missing or changed file of one run or of all: its run's id, its path, and what is wrong with it.

        Unless it is thorough, this only compares sizes.
        """

        def fault_of(path: str, size: int, sha256: str) -> str | None:
            file = self.folder / path
            try:
                if not os.access(file, os.R_OK):
                    file.open("rb").close()
                if file.stat().st_size != size or (
                    thorough and file not in self._verified and checksum(file) != sha256
                ):
                    return "has changed since it was written"
            except OSError as error:
                return f"cannot be read: {error.strerror}"
            if thorough:
                self._verified.add(file)
            return None

        query = "SELECT run_id, path, bytes, sha256 FROM store.file WHERE run_id = coalesce(?, run_id) AND run_id > 0"
        files = self.rows(f"{query} ORDER BY ALL", run and run.run_id)
        faults = (in_order if thorough else map)(lambda row: fault_of(*row[1:]), files)
        return ((run_id, path, fault) for (run_id, path, *_), fault in zip(files, faults, strict=True) if fault)

    def verify(self, *runs: Run) -> None:
        """Refuse to go on unless the runs' files are as they were written."""
        for run in runs:
            for _, path, fault in self.damage(run):
                raise self.damaged(run, path, fault)

    def damaged(self, run: Run, path: str, fault: str) -> UsageError:
        is_old = self.version_of(run) != __version__  # Its command now makes another run.
        cure = (
            "Remove it, and repeat the command that made it"
            if is_old and not KINDS[run.kind].ingested
            else "Repeat the command that made it, or remove it"
        )
        cure += "; `motifdb check` lists all damage."
        cure = sharing_advice(self.folder) if fault.endswith("Permission denied") else cure
        return UsageError(f"The {run} is damaged: its file {path} {fault}. {cure}")


def _holds_catalog(folder: Path) -> bool:
    """Whether there is a catalog here. A path that could never hold one is refused."""
    try:
        if folder.exists() and not folder.is_dir():
            raise UsageError(f"{folder} is a file, but a catalog is a folder. Give the folder with --catalog.")
        if "?" in str(folder.resolve()):  # DuckDB would take the rest for a URL's query, and misplace its log.
            raise UsageError(f"DuckDB cannot keep a catalog at {folder.resolve()}, because the path holds a '?'.")
        if (folder / DATABASE).exists():
            return True
        if has_stored_data(folder) and not (folder / DATABASE).exists():  # Another process may have just made it.
            raise lost(folder, f"The catalog {folder} holds data, but its database is missing")
        return (folder / DATABASE).exists()
    except OSError as error:
        raise UsageError(f"Cannot reach the catalog {some([folder])}: {error.strerror}.") from error


def registered_folders(folder: Path) -> set[Path]:
    """The folders of the runs that the catalog holds at this moment."""
    with Snapshot(folder, must_exist=False) as snapshot:
        return {(folder / path).parent for path in snapshot.column("SELECT path FROM store.file")}
