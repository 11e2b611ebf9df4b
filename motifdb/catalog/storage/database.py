"""Connections, and short visits to the database file."""

import logging
import os
import random
import re
import secrets
import shutil
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

import duckdb

from motifdb import signals
from motifdb.catalog.storage.files import DATABASE, SPARE, literal, share, sharing_advice, sync
from motifdb.catalog.storage.schema import migrate
from motifdb.errors import Unopened, UsageError
from motifdb.threads import BOUND

log = logging.getLogger(__name__)

HEADERS = 3 * 4096
"""DuckDB's headers start its file, and change with every checkpoint."""

OLDEST_CLIENT = "v1.0.0"
LOCK_SECONDS = 60.0
WRITE_ERRORS = (OSError, duckdb.IOException, duckdb.TransactionException, duckdb.FatalException)

_CLOSING = threading.Lock()
"""Closing any handle on a file drops all the process's locks on it, so no other thread may attach it meanwhile."""


def connect() -> duckdb.DuckDBPyConnection:
    """A connection to an empty database in memory, which downloads nothing and spills to the temporary folder."""
    connection = duckdb.connect(
        config={
            "autoinstall_known_extensions": False,
            "python_enable_replacements": False,
            "storage_compatibility_version": OLDEST_CLIENT,
            "temp_directory": str(Path(tempfile.gettempdir(), f"motifdb-{secrets.token_hex(8)}")),
            **({"threads": threads} if (threads := BOUND.get()) else {}),
        }
    )
    signals.connections.add(connection)
    with suppress(duckdb.InvalidInputException):  # In Jupyter without ipywidgets, DuckDB has turned it off for good.
        connection.execute("SET enable_progress_bar = false")
    return connection


def is_interrupt(error: BaseException | None) -> bool:
    """Whether this is Ctrl-C, which DuckDB turns into an error of its own while a statement runs."""
    in_statement = isinstance(error, RuntimeError) and str(error) == "Query interrupted"
    return in_statement or isinstance(error, KeyboardInterrupt | duckdb.InterruptException)


@contextmanager
def attached(
    connection: duckdb.DuckDBPyConnection, file: Path, *, write: bool, spare: bool = True
) -> Iterator[BinaryIO]:
    """Attach a database file as `disk`, waiting for other processes, and give its bytes.

    To write, it is current and in a transaction, and afterwards it is copied as the spare.
    """
    _attach(connection, file, write)
    opened = ExitStack()
    try:
        handle = opened.enter_context(file.open("rb", buffering=0))
        if write and spare:
            _protect_newer_spare(connection, handle, file.with_name(SPARE))
        if write:
            connection.execute("RESET enable_optimistic_write; USE disk; BEGIN")
            migrate(connection, file.parent)
        yield handle
        if write:
            connection.execute("COMMIT")
        if write and spare:
            with suppress(OSError, duckdb.Error):  # The change is stored, and the next one makes a spare.
                connection.execute("CHECKPOINT disk")
                _keep_spare(handle, file.with_name(SPARE))
    except BaseException:
        with suppress(duckdb.Error):
            connection.execute("ROLLBACK")
        raise
    finally:
        with _CLOSING, opened, suppress(duckdb.Error):  # If the checkpoint fails, the log is replayed at the next open.
            connection.execute("USE memory; DETACH disk")


def copy_privately(connection: duckdb.DuckDBPyConnection, folder: Path, *, whole: bool) -> None:
    """Make the connection's database, `memory`, a copy of the catalog's. What is changed there stays in memory.

    Where it can, this copies the file's bytes, and DuckDB later decodes only the blocks that a query needs. Otherwise,
    and with `whole`, it reads every table into memory, which also verifies every block.
    """
    with attached(connection, folder / DATABASE, write=False) as database:
        if whole or not _attach_copy(connection, database, folder):
            try:
                connection.execute("COPY FROM DATABASE disk TO memory")
            except (duckdb.InterruptException, duckdb.OutOfMemoryException):
                raise
            except duckdb.Error as error:  # A wrong checksum has no class of its own.
                raise unopened(folder, error) from error


def _attach_copy(connection: duckdb.DuckDBPyConnection, database: BinaryIO, folder: Path) -> bool:
    """Only a file that equals its spare may go unverified. Or a damaged one would soon take the sound spare's place.

    The copy loses its name once DuckDB has it open, so it vanishes with the connection, or with the process.
    """
    if (folder / f"{DATABASE}.wal").exists():  # The file lacks the latest changes.
        return False
    try:
        with (folder / SPARE).open("rb") as spare, tempfile.NamedTemporaryFile(prefix="motifdb-") as copy:
            while (block := database.read(1 << 18)) == spare.read(1 << 18) and block:
                copy.write(block)
            if copy.tell() != os.fstat(database.fileno()).st_size:
                return False
            copy.flush()
            connection.execute(f"ATTACH {literal(copy.name)} AS own (TYPE duckdb, RECOVERY_MODE no_wal_writes)")
    except (OSError, duckdb.IOException):  # There is no spare, or no room.
        return False
    connection.execute(
        """SET enable_optimistic_write = false;
           USE own; DETACH memory; ALTER DATABASE own SET ALIAS TO memory; USE memory"""
    )
    return True


def last_run_in(connection: duckdb.DuckDBPyConnection, spare: Path) -> int | None:
    """The id of the last run that a spare copy knows of, or None if it is missing or cannot be read."""
    try:
        connection.execute(f"ATTACH {literal(spare)} AS spare (TYPE duckdb, READ_ONLY)")
        return int(connection.execute("SELECT last_run_id FROM spare.store.meta").fetchall()[0][0])
    except duckdb.Error:
        return None
    finally:
        connection.execute("DETACH DATABASE IF EXISTS spare")


def _protect_newer_spare(connection: duckdb.DuckDBPyConnection, database: BinaryIO, spare: Path) -> None:
    """If an older copy of the database has been put in place, the spare may be the only record of the later runs."""
    with suppress(OSError), spare.open("rb") as copy:
        if copy.read(HEADERS) != database.read(HEADERS):
            [(last_run,)] = connection.execute("SELECT last_run_id FROM disk.store.meta").fetchall()
            if (last_run_in(connection, spare) or 0) > last_run:
                kept = spare.rename(spare.with_name(f"newer-{secrets.token_hex(4)}-{DATABASE}"))
                log.warning(
                    "%s is older than its spare copy, which knows later runs. That is kept as %s.", DATABASE, kept
                )


def _keep_spare(database: BinaryIO, spare: Path) -> None:
    draft = spare.with_name(f"{SPARE}.tmp")
    draft.unlink(missing_ok=True)
    try:
        with draft.open("wb") as copy:
            database.seek(0)
            shutil.copyfileobj(database, copy, 1 << 20)
        share(draft)
        draft.replace(spare)
    finally:
        draft.unlink(missing_ok=True)


def lost(folder: Path, problem: str) -> UsageError:
    """The error for a database that is missing or damaged, with its cure."""
    if (folder / SPARE).exists():
        return Unopened(f"{problem}. Put {DATABASE} back, or run `motifdb check --recover` to restore its spare copy.")
    return UsageError(f"{problem}. Put {DATABASE} back from a backup, or start afresh in another folder.")


def create(connection: duckdb.DuckDBPyConnection, folder: Path, scratch: Path) -> None:
    """Make the folder's database unless it has one. It is built in `scratch`, so it appears whole or not at all."""
    draft = scratch / DATABASE
    with attached(connection, draft, write=True, spare=False):
        pass
    share(draft)
    sync(draft)
    with suppress(FileExistsError):
        (folder / DATABASE).hardlink_to(draft)
    sync(folder)


def _attach(connection: duckdb.DuckDBPyConnection, file: Path, write: bool) -> None:
    patience = _patience()
    deadline = time.monotonic() + patience
    while True:
        try:
            with _CLOSING:
                connection.execute(f"ATTACH {literal(file)} AS disk (TYPE duckdb, READ_ONLY {not write})")
            return
        except duckdb.Error as error:
            if not re.search("Could not set lock|file handle conflict", str(error)):
                raise unopened(file.parent, error) from error
            if time.monotonic() > deadline:
                holder = re.search(r"held in (.*?\(PID \d+\))", str(error))
                raise UsageError(
                    f"The catalog {file.parent} is still held by {holder[1] if holder else 'another connection'} "
                    f"after {patience:g} s. Close that, or raise MOTIFDB_LOCK_SECONDS."
                ) from error
        time.sleep(random.SystemRandom().uniform(0.01, 0.1))


def unopened(folder: Path, error: Exception) -> UsageError:
    problem = f"Cannot open the catalog {folder}: {str(error).strip().rstrip('.')}"
    if "Permission denied" in problem:
        return UsageError(f"{problem}. {sharing_advice(folder)}")
    return (
        UsageError(problem) if re.search("Read-only file system|No space|too large", problem) else lost(folder, problem)
    )


def unwritten(folder: Path, error: BaseException) -> UsageError:
    """The error for one of the WRITE_ERRORS, such as a full disk."""
    advice = f" {sharing_advice(folder)}" * ("Permission denied" in str(error))
    return UsageError(f"Cannot write to the catalog {folder}: {' '.join(str(error).split())}.{advice}")


def _patience() -> float:
    setting = os.environ.get("MOTIFDB_LOCK_SECONDS") or LOCK_SECONDS
    try:
        return float(setting)
    except ValueError:
        raise UsageError(f"MOTIFDB_LOCK_SECONDS must be a number, not {setting!r}.") from None
