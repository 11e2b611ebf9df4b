"""A query that has not run yet."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import TYPE_CHECKING, Any, Self

from duckdb import DuckDBPyConnection, DuckDBPyRelation

from motifdb.errors import UsageError

if TYPE_CHECKING:
    import polars as pl

Parameters = Sequence[object] | Mapping[str, object] | None
BATCH = 10_000


@dataclass(frozen=True)
class Rows:
    """A SELECT with its parameters. Unlike one of DuckDB's relations, it can stream its result without Arrow."""

    connection: DuckDBPyConnection
    sql: str
    parameters: Parameters = None

    def relation(self) -> DuckDBPyRelation:
        return self.connection.sql(self.sql, params=self.parameters)

    def frame(self) -> "pl.DataFrame":
        from polars.exceptions import ComputeError

        try:
            frame: pl.DataFrame = self.relation().pl()
        except ComputeError as error:
            cure = "Cast it to TEXT, or use epoch() for an INTERVAL's seconds."
            raise UsageError(f"polars cannot hold one of the result's columns. {cure} ({error})") from error
        return frame

    def select(self, columns: str, clauses: str = "") -> Self:
        return replace(self, sql=f"SELECT {columns} FROM (\n{self.sql}\n) {clauses}")

    def batches(self) -> Iterator[list[tuple[Any, ...]]]:
        """Run the query. There is a first batch even if it is empty. The connection is busy until the last."""
        result = self.connection.execute(self.sql, self.parameters)
        return chain([result.fetchmany(BATCH)], iter(lambda: result.fetchmany(BATCH), []))

    def __iter__(self) -> Iterator[tuple[Any, ...]]:
        return chain.from_iterable(self.batches())
