"""Writing to a catalog: all of a command's runs are stored in one transaction, or none is."""

import hashlib
import json
import logging
import re
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime
from functools import partial
from itertools import takewhile
from pathlib import Path
from types import TracebackType
from typing import Any, Protocol

import duckdb

from motifdb.catalog.runs.commit import commit
from motifdb.catalog.runs.draft import Draft
from motifdb.catalog.runs.kinds import KINDS, namesakes
from motifdb.catalog.runs.naming import Identity
from motifdb.catalog.runs.record import Run, as_json, with_names
from motifdb.catalog.runs.removal import Removal, clear_rows
from motifdb.catalog.runs.revisions import Revisions
from motifdb.catalog.runs.versions import Recipe, rename, set_aside, take_name
from motifdb.catalog.storage.database import WRITE_ERRORS, is_interrupt, unwritten
from motifdb.catalog.storage.files import DATA, file_key
from motifdb.catalog.storage.snapshot import Snapshot, registered_folders
from motifdb.errors import ClusterLost, UsageError
from motifdb.version import __version__

log = logging.getLogger(__name__)


class Input(Protocol):
    @property
    def label(self) -> str: ...
    @property
    def sha256(self) -> str: ...

    @property
    def notes(self) -> Sequence[str]: ...


class Change(Snapshot):
    """A snapshot that takes new runs. They can be read at once, like stored ones, but only `commit` keeps them."""

    def __init__(self, folder: Path, kind: str | None = None, *, replace: bool = False) -> None:
        """`kind` is what the command is for. With `replace`, a run of that kind takes its name from whatever has it."""
        super().__init__(folder, must_exist=False)
        self._kind, self._replace, self._revisions = kind, replace, Revisions()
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
    ) -> Run:
        """Return the equal run if there is one, or else make a new one by calling `work`.

        Runs are equal when their parameters, seed, inputs and the runs they need are. `content` is whatever else
        decides the result, as JSON can hold it. An equal run whose files are damaged is made again in its place.
        """
        needed = sorted({run.run_id for run in (*needs, genome) if run})
        identity = self._identity(kind, name, default_name, parameters, inputs, content, genome, needs, seed)
        files = [
            {"file": item.label, "sha256": item.sha256, "path": file_key(self.folder, item.label)} for item in inputs
        ]
        file, checksums = files[0]["path"] if files else None, [item.sha256 for item in inputs]
        recipe = Recipe(kind, parameters, genome, file, checksums, kind == self._kind)
        run = self._stored(identity)
        if run and identity.name not in (run.name, run.former_name) and self._earlier_versions(identity.name, recipe):
            if re.fullmatch(rf"{re.escape(identity.name)}-\d+", run.name) and recipe.is_of_file(self, run):
                self.set_aside(*self._holders(kind, identity.name))
                self.edit(partial(take_name, run=run, name=identity.name))
            run = self._stored(identity := replace(identity, chosen=True))  # Or the name would go on meaning those.
        if run and self._was_misread(run, identity, work):
            self.set_aside(run)
            identity = replace(identity, misread=run.run_id)
        elif run:
            return self._noted(self._sound(self._revived(run, identity, recipe), identity, work, needed), identity)
        self._make_way(identity, recipe)
        free_name = identity.free_name(self.connection)
        draft = Draft(self, -len(self._drafts) - 1, identity, parameters)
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
            "inputs": json.dumps(files),
            "file_key": file,
            "seed": seed and int(seed),
            "version": __version__,
            "started": datetime.fromtimestamp(draft.started, UTC).replace(tzinfo=None),
            "seconds": round(time.time() - draft.started, 3),
            "summary": draft.summary,
            "notes": list(dict.fromkeys([*(note for item in inputs for note in item.notes), *draft.notes])),
        }
        draft.insert_rows("run", [record])
        self.forget_runs()
        return self._noted(self.runs("run_id = ?", draft.run_id)[0], identity)

    def _stored(self, identity: Identity) -> Run | None:
        run_id = identity.stored_id(self.connection)
        return None if run_id is None else replace(self.runs("run_id = ?", run_id)[0], reused=run_id > 0)

    def _was_misread(self, run: Run, identity: Identity, work: Callable[[Draft], None]) -> bool:
        """Whether a run that a migration has put in doubt gets other rows when its input is read again."""
        if not self.value("SELECT doubted FROM store.run WHERE run_id = ?", run.run_id):
            return False
        work(trial := Draft(self, 0, identity, {}))
        again = replace(run, run_id=trial.run_id)
        rows = "* EXCLUDE (run_id)"
        differs = any(self.stored(table, run, rows) != self.stored(table, again, rows) for table in ("gene", "region"))
        clear_rows(self, [trial.run_id])
        if not differs:
            self.edit(
                lambda snapshot: snapshot.rows("UPDATE store.run SET doubted = NULL WHERE run_id = ?", run.run_id)
            )
        return differs

    def _holders(self, kind: str, name: str) -> list[Run]:
        return self.runs_named(name, namesakes(kind))

    def _earlier_versions(self, name: str, recipe: Recipe) -> list[Run]:
        """The runs of this name, if the recipe gives a later version of them all."""
        holders = self._holders(recipe.kind, name)
        return holders if all(recipe.follows(self, run, __version__) for run in holders) else []

    def _make_way(self, identity: Identity, recipe: Recipe) -> None:
        """Free the first of a new run's names that an earlier version has, unless one before it is free."""
        if identity.replaces or identity.joins_collection:
            return
        if not (likely := {run.name for run in recipe.likely_earlier(self, __version__)}):
            return
        taken = {run.name for run in self.runs_of(namesakes(identity.kind))}
        for name in takewhile(taken.__contains__, identity.names()):
            if name in likely and (earlier := self._earlier_versions(name, recipe)):
                self.set_aside(*earlier)
                return

    def _revived(self, run: Run, identity: Identity, recipe: Recipe) -> Run:
        """A version that was set aside takes its name back when it is given again."""
        if (name := run.former_name) is None:
            return run
        may_share = name == run.name or identity.replaces or identity.joins_collection
        if not may_share:
            self.set_aside(*self._earlier_versions(name, recipe))
            if self._holders(run.kind, name) or any(each.former_name for each in self.needed_by(run)):
                return run
        self.edit(partial(rename if may_share else take_name, run=run, name=name))
        return replace(self.runs("run_id = ?", run.run_id)[0], reused=True)

    def set_aside(self, *runs: Run) -> None:
        for run in runs:
            if run.name == (run.former_name or run.name):
                self.edit(partial(set_aside, run=run))
                self._revisions.kept.append(run)

    def edit(self, edit: Callable[[Snapshot], object]) -> None:
        """Change stored runs now in the snapshot, and in the file when the change is committed."""
        edit(self)
        self._revisions.edits.append(edit)
        self.forget_runs()

    def _sound(self, run: Run, identity: Identity, work: Callable[[Draft], None], needed: list[int]) -> Run:
        """A stored run, made again under its own id if a file of it is lost or changed."""
        if not any(self.damage(run)):
            return run
        clear_rows(self, [run.run_id], but=["run"])
        key = self.value("SELECT key FROM store.run WHERE run_id = ?", run.run_id)
        self._fill(Draft(self, run.run_id, identity, {}, stored_key=key), work, needed)
        return replace(run, reused=False)

    def _fill(self, draft: Draft, work: Callable[[Draft], None], needed: list[int]) -> None:
        self._drafts.append(draft)
        work(draft)
        draft.register_files()
        draft.insert("dependency", needs_id=needed)

    def _noted(self, run: Run, identity: Identity) -> Run:
        """Remember a run that replaces others. To the rest of the command, those are no longer current."""
        if identity.replaces:
            self._revisions.replacing.append(run)
            query = "UPDATE store.run SET former_name = name WHERE kind = ? AND name = ? AND run_id > 0 AND run_id <> ?"
            self.rows(query, run.kind, run.name, run.run_id)
            self.forget_runs()
        return run

    def replaces(self, kind: str) -> bool:
        return self._replace and kind == self._kind

    def supersede(self, earlier: Run) -> None:
        """Take the earlier version of an edited file out of its collection."""
        self._revisions.superseded.append(earlier)

    def renew(self, run: Run) -> None:
        """Let an annotation or a set of upstream regions count as the newest."""
        moment = datetime.now(UTC).replace(tzinfo=None)
        self.edit(
            lambda snapshot: snapshot.rows("UPDATE store.run SET renewed = ? WHERE run_id = ?", moment, run.run_id)
        )

    def mark_chosen(self, run: Run, chosen: bool = True) -> None:
        """Record whether the user loaded these motifs as known ones, or set the rule of these upstream regions."""
        if self.is_chosen(run) != chosen:
            self.edit(
                lambda snapshot: snapshot.rows("UPDATE store.run SET chosen = ? WHERE run_id = ?", chosen, run.run_id)
            )

    def is_chosen(self, run: Run) -> bool:
        return bool(self.value("SELECT chosen FROM store.run WHERE run_id = ?", run.run_id))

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
        needed = [run.run_id for run in (*needs, genome) if run]
        parents = self.column("SELECT key FROM store.run WHERE run_id IN ?", needed)
        stored_name = (name or default_name).encode(errors="replace").decode()
        version, replaces = None, self.replaces(kind)
        if not KINDS[kind].ingested:
            if replaces and name is None:
                raise UsageError("--replace needs --name, to say what it replaces.")
            version = __version__
        keyed = with_names(parameters, lambda name: name.key)
        facts = [kind, version, keyed, seed, sorted(item.sha256 for item in inputs), sorted(parents), content]
        fingerprint = hashlib.sha256(as_json(facts, sort_keys=True).encode()).hexdigest()
        return Identity(kind, fingerprint, stored_name, name is not None or replaces, replaces)

    def commit(self, results: Sequence[Run]) -> list[Run]:
        """Store every new run, tell the user of each, and return `results` with their lasting ids and names."""
        stored: dict[int, Run] = {}
        revisions = self._revisions
        if self._drafts or revisions.superseded or revisions.edits or revisions.displaced(Removal(self), {}):
            self._committing = True
            stored = commit(self, self._drafts, revisions)
            self._kept = {run_id for run_id, run in stored.items() if not run.reused}
            self._committing = False
        told = set[str]()  # Several runs on one input share its warnings.
        for run in [*stored.values(), *(run for run in results if run.reused)]:
            verb = "Already stored as" if run.reused else "Repaired" if run.run_id in stored else "Stored"
            log.info("%s %s: %s", verb, run, run.summary)
            for note in run.notes:
                if note not in told:
                    log.warning("%s", note)
                told.add(note)
        for remark in revisions.remarks:
            log.info("%s", remark)
        for loss in revisions.losses:
            log.warning("%s", loss)
        return [replace(run, name=str(run.name)) for run in (stored.get(run.run_id, run) for run in results)]

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, traceback: TracebackType | None
    ) -> None:
        try:
            super().__exit__(kind, error, traceback)
        finally:
            self._clear_up(error)
        if isinstance(error, WRITE_ERRORS):
            raise unwritten(self.folder, error) from error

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
