"""Taking runs out of a catalog: by `remove`, or because a new run takes their place."""

import logging
import os
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from motifdb.catalog.runs.lookup import Reference, find_runs, require_runs
from motifdb.catalog.runs.record import Run
from motifdb.catalog.runs.region_type import RegionType
from motifdb.catalog.runs.subqueries import GIVEN_AS
from motifdb.catalog.storage.database import WRITE_ERRORS, unwritten
from motifdb.catalog.storage.files import DATA, PENDING, SPARE, RunFolder, sharing_advice
from motifdb.catalog.storage.snapshot import Snapshot
from motifdb.errors import UsageError, some

log = logging.getLogger(__name__)

_AMONG = "IN (SELECT unnest($1::BIGINT[]))"


@dataclass
class Removal:
    """Deletes rows inside a transaction, and their files once it has been committed."""

    snapshot: Snapshot
    folders: set[Path] = field(default_factory=set)

    def dependants(self, runs: Sequence[Run]) -> list[Run]:
        """The other runs that were made from these, directly or not."""
        ids, found = [run.run_id for run in runs], []
        needing = f"run_id IN (SELECT run_id FROM store.dependency WHERE needs_id {_AMONG}) AND run_id NOT {_AMONG}"
        while more := self.snapshot.runs(needing, ids):
            found += more
            ids += [run.run_id for run in more]
        return found

    def orphans(self, runs: Sequence[Run]) -> list[Run]:
        """The matched backgrounds that only these runs use. One may have had a background of its own."""
        ids, found = [run.run_id for run in runs], []
        unused = f"""{GIVEN_AS} = '{RegionType.MATCHED}' AND run_id NOT {_AMONG} AND run_id IN (
                         SELECT needs_id FROM store.dependency GROUP BY needs_id HAVING bool_and(run_id {_AMONG})
                     )"""
        while more := self.snapshot.runs(unused, ids):
            found += more
            ids += [run.run_id for run in more]
        return found

    def delete_rows(self, ids: Sequence[int], but: Sequence[str] = ()) -> None:
        """Delete the runs' rows, except from some tables. Their folders become what `check --clean` may clear."""
        paths = self.snapshot.column(f"SELECT path FROM store.file WHERE run_id {_AMONG}", list(ids))
        folders = {
            self.snapshot.folder / DATA / name for name in {Path(path).parent.name for path in paths} - {"", ".."}
        }
        for path in folders:
            if folder := self._claim(path):
                folder.mark(PENDING)
                folder.release()
        self.folders |= folders
        clear_rows(self.snapshot, ids, but)

    def delete_files(self) -> None:
        for path in self.folders:
            if folder := self._claim(path):
                folder.delete()
            if path.exists() and not os.access(path, os.W_OK):
                log.warning(
                    "The files in %s belong to another user, and remain. %s", path, sharing_advice(self.snapshot.folder)
                )

    @staticmethod
    def _claim(path: Path) -> RunFolder | None:
        with suppress(PermissionError):
            return RunFolder.claim(path)
        return None


def clear_rows(snapshot: Snapshot, ids: Sequence[int], but: Sequence[str] = ()) -> None:
    for table in snapshot.tables.keys() - {"meta", *but}:
        snapshot.rows(f"DELETE FROM store.{table} WHERE run_id {_AMONG}", list(ids))


def remove(snapshot: Snapshot, references: Sequence[Reference], *, dependants: bool, missing_ok: bool) -> list[Run]:
    """Delete runs and then their files. A matched background goes with the last run that used it."""
    if missing_ok:
        references = [name for name in references if find_runs(snapshot, name) or find_runs(snapshot, f"iupac:{name}")]
    runs = list({run.run_id: run for name in references for run in require_runs(snapshot, name)}.values())
    if not runs:
        log.info("Nothing to remove.")
        return []
    try:
        runs, doomed = _delete_even_if_full(snapshot, runs, dependants=dependants)
    except WRITE_ERRORS as error:
        raise unwritten(snapshot.folder, error) from error
    for run in doomed:
        log.info("Removed %s.", run)
    return runs


def _delete_even_if_full(snapshot: Snapshot, runs: list[Run], *, dependants: bool) -> tuple[list[Run], list[Run]]:
    """On a full disk, the spare copy makes room for the transaction, and the deleted files for a new spare."""
    try:
        return _delete(snapshot, runs, dependants=dependants)
    except WRITE_ERRORS as error:
        if not re.search("No space left|quota exceeded", str(error)):
            raise
    (snapshot.folder / SPARE).unlink(missing_ok=True)
    with Snapshot(snapshot.folder) as again:
        deleted = _delete(again, runs, dependants=dependants)
        with suppress(*WRITE_ERRORS), again.writing():
            pass
    return deleted


def _delete(snapshot: Snapshot, runs: list[Run], *, dependants: bool) -> tuple[list[Run], list[Run]]:
    """Gives the runs with any dependants, and all that went."""
    removal = Removal(snapshot)
    with snapshot.writing():
        runs = runs + (removal.dependants(runs) if dependants else [])
        doomed = runs + removal.orphans(runs)
        if needing := removal.dependants(doomed):
            raise UsageError(
                f"Cannot remove {some(runs)}, needed by {some(needing)}. Add --dependants to remove those too."
            )
        removal.delete_rows([run.run_id for run in doomed])
    removal.delete_files()
    return runs, doomed
