"""Checking that a catalog is whole, clearing what interrupted runs left, and restoring a lost database."""

import logging
import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from motifdb.catalog.storage.database import connect, last_run_in
from motifdb.catalog.storage.files import (
    DATABASE,
    SPARE,
    STORED,
    RunFolder,
    run_folders,
    share,
    sharing_advice,
    state_of,
    written,
)
from motifdb.catalog.storage.schema import ID_COLUMNS
from motifdb.catalog.storage.snapshot import Snapshot, registered_folders
from motifdb.errors import Unopened, UsageError, plural, some

log = logging.getLogger(__name__)


def find_problems(snapshot: Snapshot) -> Iterator[str]:
    """Files that are missing or changed, and rows that refer to something that is not there."""
    runs = {run.run_id: run for run in snapshot.runs()}
    for run_id, path, fault in snapshot.damage():
        yield f"{path}, of {runs.get(run_id)}, {fault}."
    for table, columns in snapshot.tables.items():
        for column in columns.keys() & ID_COLUMNS.keys():
            target = ID_COLUMNS[column]
            stray = f"FROM store.{table} WHERE {column} NOT IN (SELECT {target}_id FROM store.{target})"
            if missing := snapshot.column(f"SELECT DISTINCT {column} {stray} AND {column} IS NOT NULL ORDER BY ALL"):
                yield f"The table {table} refers to {plural(len(missing), f'missing {target}')}: {some(missing)}."


def clear_leavings(folder: Path, *, clean: bool) -> Iterator[str]:
    """Report the folders of runs that died before they were stored, or delete them. Yields what must be left alone."""
    claimed: list[RunFolder] = []
    for path in sorted({*run_folders(folder)} - registered_folders(folder)):
        try:
            claimed += filter(None, [RunFolder.claim(path)])
        except PermissionError:
            if os.access(folder / DATABASE, os.W_OK):  # A mere reader cannot tell another's work from leavings.
                yield f"{path.relative_to(folder)} belongs to no run, and to another user. {sharing_advice(folder)}"
    registered = registered_folders(folder)  # A run may have been stored, and its lock released, since the first look.
    unknown = [each for each in claimed if each.path not in registered]
    leavings = [each for each in unknown if state_of(each.path) != STORED]
    for each in claimed:
        if clean and each in leavings:
            each.delete()
        else:
            each.release()
    if leavings:
        count = plural(len(leavings), "interrupted run")
        log.info("Cleared the files of %s." if clean else "The files of %s remain; --clean clears them.", count)
    for each in unknown:
        if each not in leavings:
            yield (
                f"{each.path.relative_to(folder)} holds a finished run that the database does not know, so the "
                "database may be an older copy. `motifdb check --recover` restores a newer spare, if there is one. The "
                "folder is kept; delete it yourself if you do not need it."
            )


def recover(folder: Path) -> None:
    """Put the spare copy in the place of a database that is missing, unreadable or older. That one is kept."""
    with connect() as connection:
        spare, state = last_run_in(connection, folder / SPARE), "damaged"
    with suppress(Unopened), Snapshot(folder, whole=True) as snapshot:
        if (spare or 0) <= snapshot.value("SELECT last_run_id FROM store.meta"):
            log.info("The database is sound, so there is nothing to recover.")
            return
        state = "older"
    if spare is None:
        raise UsageError(f"Cannot recover {folder}: {SPARE} cannot be read either. Put {DATABASE} back from a backup.")
    try:
        label = f"{state}-{secrets.token_hex(4)}"
        for path in (folder / DATABASE, folder / f"{DATABASE}.wal"):
            if path.exists():
                log.info("Kept the %s %s as %s.", state, path.name, path.rename(folder / f"{label}-{path.name}").name)
        with written(folder / DATABASE) as draft:
            shutil.copyfile(folder / SPARE, draft)
            share(draft)
    except OSError as error:
        raise UsageError(f"Cannot recover {folder}: {error.strerror}.") from error
    log.info("Restored %s from its spare copy.", DATABASE)


def check(folder: Path, *, clean: bool) -> list[str]:
    with Snapshot(folder, whole=True) as snapshot:
        problems = list(find_problems(snapshot))
        runs, files = (snapshot.value(f"SELECT count(*) FROM store.{table}") for table in ("run", "file"))
    try:
        problems += clear_leavings(folder, clean=clean)
    except OSError as error:
        if clean:
            raise UsageError(f"Cannot clean {folder}: {error.strerror}.") from error
    log.info("Checked %s and %s: %s.", plural(runs, "run"), plural(files, "file"), plural(len(problems), "problem"))
    return problems
