"""Queries on the views, the user's among them."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import duckdb
from duckdb import DuckDBPyConnection, DuckDBPyRelation

from motifdb.catalog.storage.database import is_interrupt
from motifdb.catalog.storage.files import DATA
from motifdb.catalog.storage.snapshot import Snapshot
from motifdb.catalog.views.creation import create_views, damaged_runs_in, require_whole
from motifdb.catalog.views.definitions import VIEWS
from motifdb.errors import UsageError

if TYPE_CHECKING:
    import polars as pl

_LACKS_UPSTREAM = """
    SELECT count(*) FROM (
        SELECT list(kind) AS kinds FROM store.run WHERE genome_id IS NOT NULL AND former_name IS NULL
    ) WHERE 'genes' IN kinds AND 'scan' IN kinds AND 'upstream' NOT IN kinds
"""
"""Whether `gene_hits` would be empty although there are genes and hits."""

_TOKEN = re.compile(rb"\w+|.", re.DOTALL)
_READING = re.compile(
    r"(explain (analy[sz]e )?|\( )*(select|from|with|values|table|(un)?pivot|show|desc(ribe)?|summarize) "
)
_WRITING_PART = re.compile(r" (as|materialized) (\( )+(copy|insert|update|delete|merge|truncate) ")


Parameters = Sequence[object] | Mapping[str, object] | None


BATCH = 10_000


@dataclass(frozen=True)
class Rows:
    """A SELECT with its parameters. Unlike one of DuckDB's relations, it can also stream its result without Arrow.

    `stretches`, if there are any, are other parameters that together give the same rows, and so take less memory.
    """

    connection: DuckDBPyConnection
    sql: str
    parameters: Parameters = None
    stretches: Sequence[Parameters] = ()

    def parts(self) -> Iterator[Self]:
        return (replace(self, parameters=each, stretches=()) for each in self.stretches)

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
        if self.stretches:
            return chain.from_iterable(part.batches() for part in self.parts())
        result = self.connection.execute(self.sql, self.parameters)
        return chain([result.fetchmany(BATCH)], iter(lambda: result.fetchmany(BATCH), []))

    def text(self) -> Iterator[memoryview]:
        """The only column's texts, laid end to end in UTF-8. A NULL adds nothing.

        Arrow is slow to load, but makes no object for a row.
        """
        import pyarrow as pa

        try:
            for batch in self.relation().to_arrow_reader(BATCH):
                texts = batch.column(0).cast(pa.large_string())
                _, offsets, data = texts.buffers()
                edges = memoryview(offsets).cast("q")
                yield memoryview(data)[edges[texts.offset] : edges[texts.offset + len(texts)]]
        except (OSError, pa.ArrowException) as error:  # Arrow passes on DuckDB's errors as its own.
            raise duckdb.Error(str(error)) from error

    def __iter__(self) -> Iterator[tuple[Any, ...]]:
        return chain.from_iterable(self.batches())


@contextmanager
def querying(folder: Path, *, views: bool | str = True) -> Iterator[Snapshot]:
    """A snapshot in which a failed query is a usage error.

    `views` is True for all the views, a query for those that it uses, or False if the caller makes them.
    """
    with Snapshot(folder) as snapshot:
        try:
            if views:
                create_views(snapshot, query=None if views is True else views)
            yield snapshot
        except duckdb.Error as error:
            if is_interrupt(error):
                raise
            message = str(error).strip()
            if message.startswith("Catalog Error: Table"):
                message = f"{message.splitlines()[0]} The views are {', '.join(VIEWS)}."
            if "configuration has been locked" in message:
                message = f"SQL is read-only here, and changes no setting. ({message})"
            if str(folder / DATA) in message:
                message = f"A file of the catalog is missing or damaged; run `motifdb check`. ({message})"
            raise UsageError(message) from error


def select(
    snapshot: Snapshot, query: str, parameters: Parameters = None, frames: Mapping[str, Any] | None = None
) -> Rows:
    """The rows of one statement, which must only read. It knows the `frames` as tables."""
    connection, raw = snapshot.connection, query.encode(errors="replace")
    for name, frame in (frames or {}).items():
        if name.lower() in VIEWS or not hasattr(frame, "columns"):
            raise UsageError(f"'{name}' must be a polars, pandas or Arrow frame, under a name that no view has.")
        has_labels = hasattr(frame, "reset_index") and (frame.index.name or frame.index.dtype.kind not in "iu")
        connection.register(name, frame.reset_index() if has_labels else frame)
    statements = connection.extract_statements(raw.decode())
    if len(statements) != 1:
        raise UsageError(f"Give one SQL statement, not {len(statements)}.")
    offsets = [offset for offset, kind in duckdb.tokenize(raw.decode()) if kind != duckdb.token_type.comment]
    tokens = [(token.start(), token[0].lower()) for offset in offsets if (token := _TOKEN.match(raw, offset))]
    words = "".join(f"{word.decode('latin-1')} " for _, word in tokens)
    kind = statements[0].type.name
    if kind not in ("SELECT", "EXPLAIN", "MULTI") or not _READING.match(words) or _WRITING_PART.search(words):
        raise UsageError("SQL is read-only here: give a SELECT. To delete a run, use `motifdb remove`.")
    connection.execute("SET lock_configuration = true")  # Some table functions turn on logs, which write files.
    wanted = _wanted_run(words, parameters)
    require_whole(snapshot, (run for run in damaged_runs_in(snapshot, query.lower()) if wanted in (None, run.run_id)))
    if re.search(r"\bgene_hits\b", words) and snapshot.value(_LACKS_UPSTREAM):
        raise UsageError("gene_hits needs the genes' upstream regions. Make them with `motifdb ingest upstream`.")
    query = raw[: next((offset for offset, word in tokens if word == b";"), None)].decode()
    if kind == "SELECT":
        return Rows(connection, query, parameters)
    connection.sql(query, params=parameters).to_table("memory.store.result")  # EXPLAIN and PIVOT cannot be nested.
    return Rows(connection, "FROM store.result")


def _wanted_run(words: str, parameters: Parameters) -> object:
    """The one run that a simple query keeps to with `run_id = 7` or `run_id = ?`, or None if it may read others."""
    found = re.search(r" (?:where|and) (?:\w+ \. )?run_id = (\d+|\?) ", words)
    if not found or " or " in words or len(re.findall(r"\bfrom ", words)) > 1:
        return None
    if found[1] != "?":
        return int(found[1])
    place = words[: found.start()].count("?")
    return parameters[place] if isinstance(parameters, Sequence) and place < len(parameters) else None
