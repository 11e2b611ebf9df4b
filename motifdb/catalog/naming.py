"""Whether a run is already stored, and if not, what it is called. Both look at the connection's current database."""

import itertools
from dataclasses import dataclass

from duckdb import DuckDBPyConnection

from motifdb.catalog.kinds import KINDS, namesakes
from motifdb.errors import UsageError


@dataclass(frozen=True)
class Identity:
    """`fingerprint` covers all that decides a run's result. `chosen` says that the user gave the name."""

    kind: str
    fingerprint: str
    name: str
    chosen: bool

    def stored_id(self, connection: DuckDBPyConnection) -> int | None:
        """The id of an equal run, under the chosen name if there is one."""
        row = connection.execute(
            "SELECT run_id FROM store.run WHERE fingerprint = ? AND (name = ? OR NOT ?) ORDER BY run_id",
            [self.fingerprint, self.name, self.chosen],
        ).fetchall()
        return row[0][0] if row else None

    def free_name(self, connection: DuckDBPyConnection) -> str:
        """The name itself, or for a default name that is taken, the name with the first free number."""
        query = "SELECT name, kind FROM store.run WHERE kind IN (SELECT unnest(?))"
        taken = dict(connection.execute(query, [namesakes(self.kind)]).fetchall())
        if self.name not in taken or (self.chosen and KINDS[self.kind].collects and taken[self.name] == self.kind):
            return self.name
        if self.chosen:
            raise UsageError(
                f"A different {KINDS[self.kind].noun} is already called '{self.name}'. "
                "Choose another name, or remove that one first."
            )
        return next(name for number in itertools.count(2) if (name := f"{self.name}-{number}") not in taken)
