"""What a change does to runs that are stored already: it may replace, supersede, renew or repair them."""

import itertools
from dataclasses import dataclass, field
from datetime import datetime

from motifdb.catalog.kinds import namesakes
from motifdb.catalog.removal import Removal
from motifdb.catalog.runs import Run
from motifdb.catalog.snapshot import Snapshot
from motifdb.errors import UsageError, some


@dataclass
class Revisions:
    """`replacing` are the runs, new or stored, that `--replace` makes the only holders of their names.

    `superseded` are earlier versions of edited files. `renewed` has the time at which each annotation was put back in
    force. `numbered` has the default name of each new run that found it taken. `warnings` say what was done, once
    `apply` has run.
    """

    replacing: list[Run] = field(default_factory=list)
    superseded: list[Run] = field(default_factory=list)
    renewed: dict[int, datetime] = field(default_factory=dict)
    numbered: dict[int, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    def displaced(self, removal: Removal, lasting: dict[int, int]) -> list[Run]:
        """The other runs that have the names of the replacing ones. `lasting` gives the ids of new runs."""
        kept = {lasting.get(run.run_id, run.run_id) for run in self.replacing}
        names = {(kind, str(run.name)) for run in self.replacing for kind in namesakes(run.kind)}
        return [run for run in removal.snapshot.runs() if (run.kind, run.name) in names and run.run_id not in kept]

    def apply(self, removal: Removal, lasting: dict[int, int]) -> None:
        """Called in the transaction, once the new runs are in it."""
        snapshot = removal.snapshot
        for run_id, moment in self.renewed.items():
            snapshot.rows("UPDATE store.run SET renewed = ? WHERE run_id = ?", moment, run_id)
        if self.replacing and (old := self.displaced(removal, lasting)):
            dependants = removal.dependants(old)
            if circular := [run for run in dependants if run.run_id in lasting.values()]:
                raise UsageError(
                    f"The new {circular[0]} is made from the {old[0]} that it would replace. Give it another name."
                )
            self._hand_over(snapshot, old, [*old, *dependants], lasting)
            removal.delete_rows([run.run_id for run in (*old, *dependants, *removal.orphans(old + dependants))])
            also = f", and removed what was made from it: {some(dependants, 20)}" if dependants else ""
            self.warnings.append(f"Replaced {some(old)}{also}.")
        for run in self.superseded:
            self._set_aside(removal, run)

    def _hand_over(self, snapshot: Snapshot, old: list[Run], removed: list[Run], lasting: dict[int, int]) -> None:
        """Replaced upstream regions pass on their turn as the default, and removed runs pass on their names."""
        for run in (run for run in old if run.kind == "upstream"):
            since = snapshot.value("SELECT coalesce(renewed, started) FROM store.run WHERE run_id = ?", run.run_id)
            snapshot.rows("UPDATE store.run SET renewed = ? WHERE kind = 'upstream' AND name = ?", since, run.name)
        for run in removed:
            for heir in [lasting[run_id] for run_id, name in self.numbered.items() if name == run.name][:1]:
                unused = "run_id NOT IN (SELECT needs_id FROM store.dependency)"  # Other runs record it by name.
                query = f"UPDATE store.run SET name = ? WHERE run_id = ? AND kind = ? AND {unused}"
                snapshot.rows(query, run.name, heir, run.kind)

    def _set_aside(self, removal: Removal, run: Run) -> None:
        """No result may be lost unasked, so a version that others were made from stays, under a new name."""
        snapshot, head = removal.snapshot, f"The input has changed, so its earlier version has left the {run}"
        if not (dependants := removal.dependants([run])):
            removal.delete_rows([run.run_id])
            self.warnings.append(f"{head}.")
            return
        taken = {other.name for other in snapshot.runs()}
        name = next(name for number in itertools.count(1) if (name := f"{run.name}-v{number}") not in taken)
        snapshot.rows("UPDATE store.run SET name = ? WHERE run_id = ?", name, run.run_id)
        self.warnings.append(f"{head}. It is kept as '{name}', because {some(dependants)} used it.")
