"""Whether a run is already stored, and if not, what it is called. Both look at the connection's current database."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass

from duckdb import DuckDBPyConnection

from motifdb.catalog.runs.kinds import KINDS, namesakes
from motifdb.errors import UsageError


@dataclass(frozen=True)
class Identity:
    """`fingerprint` covers all that decides a run's result. `chosen` says that only this very name will do.

    With `replaces`, the name is taken from whatever has it. `misread` is the id of an equal run that does not count.
    """

    kind: str
    fingerprint: str
    name: str
    chosen: bool
    replaces: bool = False
    misread: int = 0

    @property
    def joins_collection(self) -> bool:
        """Files that are given a collection's name add to it, and so share that name."""
        return self.chosen and KINDS[self.kind].collects

    def stored_id(self, connection: DuckDBPyConnection) -> int | None:
        """The id of an equal run, which has or once had the chosen name if there is one."""
        row = connection.execute(
            """SELECT run_id FROM store.run
               WHERE fingerprint = $1 AND ($2 IN (name, former_name) OR NOT $3) AND run_id <> $4
               ORDER BY coalesce(former_name, name) <> $2, former_name IS NOT NULL, started DESC""",
            [self.fingerprint, self.name, self.chosen, self.misread],
        ).fetchall()
        return row[0][0] if row else None

    def names(self) -> Iterator[str]:
        """The names that it may have, best first: `peaks`, and unless that was chosen, `peaks-2` and so on."""
        yield self.name
        if not self.chosen:
            yield from (f"{self.name}-{number}" for number in itertools.count(2))

    def free_name(self, connection: DuckDBPyConnection) -> str:
        """The first of its names that is not taken."""
        query = "SELECT name, kind FROM store.run WHERE list_contains(?, kind)"
        taken = dict(connection.execute(query, [namesakes(self.kind)]).fetchall())
        if self.replaces or (self.joins_collection and taken.get(self.name) == self.kind):
            return self.name
        for name in self.names():
            if name not in taken:
                return name
        raise UsageError(
            f"A different {KINDS[self.kind].noun} is already called '{self.name}'. "
            "Choose another name, or add --replace to put this in its place."
        )
