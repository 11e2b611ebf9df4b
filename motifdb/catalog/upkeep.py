"""Removing runs, and checking that a catalog is whole."""

import logging
from collections.abc import Iterator, Sequence
from pathlib import Path

from motifdb.catalog.database import attached
from motifdb.catalog.files import DATA, DATABASE, RUN_FOLDER, RunFolder, checksum
from motifdb.catalog.lookup import Reference, require_runs
from motifdb.catalog.runs import Run
from motifdb.catalog.schema import ID_COLUMNS, table_columns
from motifdb.catalog.snapshot import Snapshot, registered_folders
from motifdb.errors import UsageError, plural, some

log = logging.getLogger(__name__)


def remove(snapshot: Snapshot, references: Sequence[Reference]) -> list[Run]:
    """Delete runs and then their files, unless a run that stays needs one of them.

    A matched background goes with the last run that used it.
    """
    runs = list({run.run_id: run for name in references for run in require_runs(snapshot, name)}.values())
    ids, among = [run.run_id for run in runs], "IN (SELECT unnest($1))"
    with attached(snapshot.connection, snapshot.folder / DATABASE, write=True):
        orphans: list[Run] = []
        unused = f"""(parameters ->> 'given_as') = 'matched' AND run_id NOT {among} AND run_id IN (
                         SELECT needs_id FROM store.dependency GROUP BY needs_id HAVING bool_and(run_id {among})
                     )"""
        while found := snapshot.runs(unused, ids):  # A background may have had one of its own.
            orphans += found
            ids += [run.run_id for run in found]
        dependents = f"run_id IN (SELECT run_id FROM store.dependency WHERE needs_id {among}) AND run_id NOT {among}"
        if needing := snapshot.runs(dependents, ids):
            raise UsageError(f"Cannot remove {some(runs)}, needed by {some(needing)}. Remove those first or with it.")
        paths = snapshot.column(f"SELECT path FROM store.file WHERE run_id {among}", ids)
        for table in table_columns(snapshot.connection).keys() - {"meta"}:
            snapshot.rows(f"DELETE FROM store.{table} WHERE run_id {among}", ids)
    for name in {Path(path).parent.name for path in paths} - {"", ".."}:
        if folder := RunFolder.claim(snapshot.folder / DATA / name):
            folder.delete()
    for run in runs + orphans:
        log.info("Removed %s.", run)
    return runs


def find_problems(snapshot: Snapshot) -> Iterator[str]:
    """Files that are missing or changed, and rows that refer to something that is not there."""
    runs = {run.run_id: run for run in snapshot.runs()}
    for run_id, path, size, sha256 in snapshot.rows("SELECT run_id, path, bytes, sha256 FROM store.file ORDER BY ALL"):
        file = snapshot.folder / path
        try:
            if file.stat().st_size != size or checksum(file) != sha256:
                yield f"{path}, of {runs.get(run_id)}, has changed since it was written."
        except OSError as error:
            yield f"{path}, of {runs.get(run_id)}, cannot be read: {error.strerror}."
    for table, columns in table_columns(snapshot.connection).items():
        for column in columns.keys() & ID_COLUMNS.keys():
            target = ID_COLUMNS[column]
            stray = f"FROM store.{table} WHERE {column} NOT IN (SELECT {target}_id FROM store.{target})"
            if missing := snapshot.column(f"SELECT DISTINCT {column} {stray} AND {column} IS NOT NULL ORDER BY ALL"):
                yield f"The table {table} refers to {plural(len(missing), f'missing {target}')}: {some(missing)}."


def find_leavings(folder: Path, *, clean: bool) -> list[Path]:
    """The folders of runs that died before they were stored. With `clean`, they are deleted."""
    suspects = sorted(
        {path for path in (folder / DATA).glob("*/") if RUN_FOLDER.fullmatch(path.name)} - registered_folders(folder)
    )
    claimed = [run_folder for path in suspects if (run_folder := RunFolder.claim(path))]
    registered = registered_folders(folder)  # A run may have been stored, and its lock released, since the first look.
    for run_folder in claimed:
        if clean and run_folder.path not in registered:
            run_folder.delete()
        else:
            run_folder.release()
    return [run_folder.path for run_folder in claimed if run_folder.path not in registered]


def check(folder: Path, *, clean: bool) -> list[str]:
    with Snapshot(folder) as snapshot:
        problems = list(find_problems(snapshot))
        runs, files = (snapshot.value(f"SELECT count(*) FROM store.{table}") for table in ("run", "file"))
    log.info("Checked %s and %s: %s.", plural(runs, "run"), plural(files, "file"), plural(len(problems), "problem"))
    try:
        leavings = plural(len(found := find_leavings(folder, clean=clean)), "interrupted run")
    except OSError as error:
        if clean:
            raise UsageError(f"Cannot clean {folder}: {error.strerror}.") from error
    else:
        if found:
            log.info("Cleared the files of %s." if clean else "The files of %s remain; --clean clears them.", leavings)
    return problems
