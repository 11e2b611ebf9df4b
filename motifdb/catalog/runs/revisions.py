"""What a change does to runs that are stored already: it may replace, supersede, renew or repair them."""

from collections.abc import Callable
from dataclasses import dataclass, field

from motifdb.catalog.runs.kinds import namesakes
from motifdb.catalog.runs.record import Run
from motifdb.catalog.runs.removal import Removal
from motifdb.catalog.runs.versions import set_aside
from motifdb.catalog.storage.snapshot import Snapshot
from motifdb.errors import UsageError, some


@dataclass
class Revisions:
    """`replacing` are the runs, new or stored, that `--replace` makes the only holders of their names.

    `superseded` are earlier versions of files in collections. `edits` have been made in the snapshot, and are made
    again in the file, and `kept` are the runs that they set aside. `numbered` has the default name of each new run that
    found it taken. `remarks` say what was done, and `losses` which results that cost, once `apply` has run.
    """

    replacing: list[Run] = field(default_factory=list)
    superseded: list[Run] = field(default_factory=list)
    edits: list[Callable[[Snapshot], object]] = field(default_factory=list)
    kept: list[Run] = field(default_factory=list)
    numbered: dict[int, str] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)
    losses: list[str] = field(default_factory=list)

    def displaced(self, removal: Removal, lasting: dict[int, int]) -> list[Run]:
        """The other runs that have the names of the replacing ones. `lasting` gives the ids of new runs."""
        if not self.replacing:
            return []
        kept = {lasting.get(run.run_id, run.run_id) for run in self.replacing}
        names = {(kind, str(run.name)) for run in self.replacing for kind in namesakes(run.kind)}
        return [run for run in removal.snapshot.runs() if (run.kind, run.name) in names and run.run_id not in kept]

    def apply(self, removal: Removal, lasting: dict[int, int]) -> None:
        """Called in the transaction, once the new runs are in it."""
        snapshot = removal.snapshot
        if old := self.displaced(removal, lasting):
            dependants = removal.dependants(old)
            if circular := [run for run in dependants if run.run_id in lasting.values()]:
                raise UsageError(
                    f"The new {circular[0]} is made from the {old[0]} that it would replace. Give it another name."
                )
            self._hand_over(snapshot, [*old, *dependants], lasting)
            removal.delete_rows([run.run_id for run in (*old, *dependants, *removal.orphans(old + dependants))])
            # Upstream regions that were set aside have been remade, and so are no loss.
            if lost := [run for run in dependants if not (run.kind == "upstream" and run.former_name)]:
                self.losses.append(f"Replaced {some(old)}, and removed what was made from it: {some(lost, 20)}.")
            else:
                self.remarks.append(f"Replaced {some(old)}.")
        for run in self.superseded:
            self._set_aside(removal, run)
        for run in self.kept:
            for still_there in snapshot.runs("run_id = ?", run.run_id):
                self.remarks.append(f"The earlier {run} is kept as '{still_there.name}'.")

    def _hand_over(self, snapshot: Snapshot, removed: list[Run], lasting: dict[int, int]) -> None:
        """Removed runs pass on their names."""
        for run in removed:
            for heir in [lasting[run_id] for run_id, name in self.numbered.items() if name == run.name][:1]:
                unused = "run_id NOT IN (SELECT needs_id FROM store.dependency)"  # Other runs record it by name.
                query = f"UPDATE store.run SET name = ? WHERE run_id = ? AND kind = ? AND {unused}"
                snapshot.rows(query, run.name, heir, run.kind)

    def _set_aside(self, removal: Removal, run: Run) -> None:
        """No result may be lost unasked, so a version that others were made from stays, under a new name."""
        head = f"The input has changed, so its earlier version has left the {run}"
        if not (dependants := removal.dependants([run])):
            removal.delete_rows([run.run_id])
            self.remarks.append(f"{head}.")
            return
        name = set_aside(removal.snapshot, run)
        self.remarks.append(f"{head}. It is kept as '{name}', because {some(dependants)} used it.")
