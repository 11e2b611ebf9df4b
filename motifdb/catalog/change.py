"""Writing to a catalog: all of a command's runs are stored in one transaction, or none is."""

import hashlib
import json
import logging
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from types import TracebackType
from typing import Any, Protocol

import duckdb

from motifdb.catalog.commit import commit
from motifdb.catalog.database import is_interrupt
from motifdb.catalog.draft import Draft
from motifdb.catalog.files import DATA, sharing_advice
from motifdb.catalog.kinds import KINDS
from motifdb.catalog.lookup import file_key, later_versions
from motifdb.catalog.naming import Identity
from motifdb.catalog.removal import Removal, clear_rows
from motifdb.catalog.revisions import Revisions
from motifdb.catalog.runs import Run, as_json, with_names
from motifdb.catalog.snapshot import Snapshot, registered_folders
from motifdb.errors import ClusterLost, UsageError
from motifdb.version import __version__

log = logging.getLogger(__name__)


class Input(Protocol):
    @property
    def label(self) -> str: ...
    @property
    def sha256(self) -> str: ...


class Change(Snapshot):
    """A snapshot that takes new runs. They can be read at once, like stored ones, but only `commit` keeps them."""

    def __init__(self, folder: Path, replacing: str | None = None) -> None:
        """`replacing` is the kind of run that takes its name from whatever has it, if `--replace` was given."""
        super().__init__(folder, must_exist=False)
        self._replacing, self._revisions = replacing, Revisions()
        self._new_folders = [path for path in (folder / DATA, folder) if not path.exists()]
        self._drafts: list[Draft] = []
        self._kept: set[int] = set()
        self._committing = False

    def run(
        self,
        kind: str,
        work: Callable[[Draft], None],
        *,
        name: str | None = None,
        default_name: str,
        parameters: Mapping[str, Any],
        inputs: Sequence[Input] = (),
        content: object = None,
        genome: Run | None = None,
        needs: Sequence[Run] = (),
        seed: int | None = None,
        corrected_in: str = "",
    ) -> Run:
        """Return the equal run if there is one, or else make a new one by calling `work`.

        Runs are equal when their parameters, seed, inputs and the runs they need are. `content` is whatever else
        decides the result, as JSON can hold it. `corrected_in` is a release before which such input could be misread.
        An equal run whose files are damaged is made again in its place.
        """
        needed = sorted({run.run_id for run in (*needs, genome) if run})
        identity = self._identity(kind, name, default_name, parameters, inputs, content, genome, needs, seed)
        if (run_id := identity.stored_id(self.connection)) is not None:
            run = replace(self.runs("run_id = ?", run_id)[0], reused=run_id > 0)
            is_old = self.predates(run, corrected_in if KINDS[kind].ingested else __version__)
            if is_old and not identity.replaces:
                verb, release = "read" if KINDS[kind].ingested else "computed", self.version_of(run)
                log.warning("The %s was %s by motifdb %s. --replace makes it again with this one.", run, verb, release)
            if not (is_old and identity.replaces):
                return self._noted(self._sound(run, identity, work, needed), identity)
            identity = replace(identity, outdated=run_id)

        free_name = identity.free_name(self.connection)
        draft = Draft(self.connection, self.folder, -len(self._drafts) - 1, identity, parameters)
        if free_name != identity.name:
            self._revisions.numbered[draft.run_id] = identity.name
        self._fill(draft, work, needed)
        record = {
            "kind": kind,
            "name": free_name,
            "genome_id": draft.run_id if kind == "genome" else genome and genome.run_id,
            "fingerprint": identity.fingerprint,
            "key": draft.key,
            "parameters": as_json(parameters),
            "inputs": json.dumps(
                [{"file": item.label, "sha256": item.sha256, "path": file_key(self, item.label)} for item in inputs]
            ),
            "seed": seed and int(seed),
            "version": __version__,
            "started": datetime.fromtimestamp(draft.started, UTC).replace(tzinfo=None),
            "seconds": round(time.time() - draft.started, 3),
            "summary": draft.summary,
            "notes": draft.notes,
        }
        draft.insert_rows("run", [record])
        vars(self).pop("_all_runs", None)
        return self._noted(self.runs("run_id = ?", draft.run_id)[0], identity)

    def _sound(self, run: Run, identity: Identity, work: Callable[[Draft], None], needed: list[int]) -> Run:
        """A stored run, made again under its own id if a file of it is lost or changed."""
        if not any(self.damage(run)):
            return run
        clear_rows(self, [run.run_id], but=["run"])
        key = self.value("SELECT key FROM store.run WHERE run_id = ?", run.run_id)
        self._fill(Draft(self.connection, self.folder, run.run_id, identity, {}, stored_key=key), work, needed)
        return replace(run, reused=False)

    def _fill(self, draft: Draft, work: Callable[[Draft], None], needed: list[int]) -> None:
        self._drafts.append(draft)
        work(draft)
        draft.register_files()
        draft.insert("dependency", needs_id=needed)

    def _noted(self, run: Run, identity: Identity) -> Run:
        """Remember a run that replaces others. Warn if one could not have its name because an older version has."""
        if identity.replaces:
            self._revisions.replacing.append(run)
        elif run.name != identity.name and KINDS[run.kind].ingested:
            for holder in self.runs("kind = ? AND name = ?", run.kind, identity.name)[:1]:
                if run in later_versions(self, holder):
                    self._revisions.warnings.append(
                        f"The input has changed, so this is '{run.name}', and '{holder.name}' still stands for the "
                        "older data. For the new data to take that name, use `motifdb ingest` with --replace."
                    )
        return run

    def replaces(self, kind: str) -> bool:
        return kind == self._replacing

    def supersede(self, earlier: Run) -> None:
        """Take the earlier version of an edited file out of its collection."""
        self._revisions.superseded.append(earlier)

    def renew(self, annotation: Run) -> None:
        """Let a stored annotation count as the newest."""
        self._revisions.renewed[annotation.run_id] = moment = datetime.now(UTC).replace(tzinfo=None)
        self.rows("UPDATE store.run SET renewed = ? WHERE run_id = ?", moment, annotation.run_id)
        self._revisions.warnings.append(f"The {annotation} is in force again, over those that were ingested after it.")

    def has(self, kind: str, **recipe: Any) -> bool:
        """Whether `run`, given these keyword arguments, would find its result stored."""
        return self._identity(kind, **recipe).stored_id(self.connection) is not None

    def _identity(
        self,
        kind: str,
        name: str | None = None,
        default_name: str = "",
        parameters: Mapping[str, Any] | None = None,
        inputs: Sequence[Input] = (),
        content: object = None,
        genome: Run | None = None,
        needs: Sequence[Run] = (),
        seed: int | None = None,
    ) -> Identity:
        if name is not None and not name.strip():
            raise UsageError("A name cannot be empty.")
        query = "SELECT key FROM store.run WHERE run_id IN (SELECT unnest(?))"
        parents = self.column(query, [run.run_id for run in (*needs, genome) if run])
        stored_name = (name or default_name).encode(errors="replace").decode()
        version, replaces = None, self.replaces(kind)
        if not KINDS[kind].ingested:
            if replaces and name is None:
                raise UsageError("--replace needs --name, to say what it replaces.")
            version = __version__ if name is None else self.release_of(kind, stored_name)
        keyed = with_names(parameters, lambda name: name.key)
        facts = [kind, version, keyed, seed, sorted(item.sha256 for item in inputs), sorted(parents), content]
        fingerprint = hashlib.sha256(as_json(facts, sort_keys=True).encode()).hexdigest()
        return Identity(kind, fingerprint, stored_name, name is not None or replaces, replaces)

    def release_of(self, kind: str, name: str) -> str:
        """This release, or the one that already holds a chosen name. A script must run again after an upgrade."""
        query = "SELECT version FROM store.run WHERE kind = ? AND name = ?"
        return (not self.replaces(kind) and self.value(query, kind, name)) or __version__

    def commit(self, results: Sequence[Run]) -> list[Run]:
        """Store every new run, tell the user of each, and return `results` with their lasting ids and names."""
        stored: dict[int, Run] = {}
        revisions = self._revisions
        if self._drafts or revisions.superseded or revisions.renewed or revisions.displaced(Removal(self), {}):
            self._committing = True
            stored = commit(self, self._drafts, revisions)
            self._kept = {run_id for run_id, run in stored.items() if not run.reused}
            self._committing = False
        warned = set[tuple[str, str]]()  # Several runs on one input share its warnings.
        for run in [*stored.values(), *(run for run in results if run.reused)]:
            verb = "Already stored as" if run.reused else "Repaired" if run.run_id in stored else "Stored"
            log.info("%s %s: %s", verb, run, run.summary)
            subject = str(run.parameters.get("input") or run.parameters.get("regions") or run.run_id)
            for note in run.notes:
                if (subject, note) not in warned:
                    log.warning("%s", note)
                warned.add((subject, note))
        for warning in revisions.warnings:
            log.warning("%s", warning)
        return [replace(run, name=str(run.name)) for run in (stored.get(run.run_id, run) for run in results)]

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, traceback: TracebackType | None
    ) -> None:
        try:
            super().__exit__(kind, error, traceback)
        finally:
            self._clear_up(error)
        if isinstance(error, OSError | duckdb.IOException | duckdb.TransactionException | duckdb.FatalException):
            advice = f" {sharing_advice(self.folder)}" * ("Permission denied" in str(error))
            raise UsageError(f"Cannot write to the catalog {self.folder}: {error}.{advice}") from error

    def _clear_up(self, error: BaseException | None) -> None:
        for draft in self._drafts:
            if draft.folder and self._keeps(draft, draft.folder.path, error):
                draft.folder.release()
            elif draft.folder:
                draft.folder.delete()
        for path in self._new_folders if error else ():
            with suppress(OSError):
                path.rmdir()

    def _keeps(self, draft: Draft, path: Path, error: BaseException | None) -> bool:
        """Whether a draft's files are stored, may be stored by a commit that failed late, or can be resumed from."""
        interrupted = is_interrupt(error) or isinstance(error, ClusterLost)
        if draft.run_id in self._kept or (draft.resumed and error) or (draft.resumable and interrupted):
            return True
        try:
            return self._committing and path in registered_folders(self.folder)
        except (UsageError, duckdb.Error):
            return True
