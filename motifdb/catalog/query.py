"""The user's SQL."""

import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import duckdb

from motifdb.catalog.database import is_interrupt
from motifdb.catalog.files import DATA
from motifdb.catalog.rows import Parameters, Rows
from motifdb.catalog.snapshot import Snapshot
from motifdb.catalog.views import VIEWS, create_views
from motifdb.errors import UsageError

log = logging.getLogger(__name__)

_TOKEN = re.compile(rb"\w+|.", re.DOTALL)
_READING = re.compile(
    r"(explain (analy[sz]e )?|\( )*(select|from|with|values|table|(un)?pivot|show|desc(ribe)?|summarize) "
)
_WRITING_PART = re.compile(r" (as|materialized) (\( )+(copy|insert|update|delete|merge|truncate) ")


@contextmanager
def querying(folder: Path) -> Iterator[Snapshot]:
    """A snapshot with the views, in which a failed query is a usage error."""
    with Snapshot(folder) as snapshot:
        fault = create_views(snapshot)
        try:
            yield snapshot
        except duckdb.Error as error:
            if is_interrupt(error):
                raise
            message = str(error).strip()
            if message.startswith("Catalog Error: Table"):
                message = fault or f"{message.splitlines()[0]} The views are {', '.join(VIEWS)}."
            if message is fault or str(folder / DATA) in message:
                message = f"A file of the catalog is missing or damaged; run `motifdb check`. ({message})"
            raise UsageError(message) from error


def select(snapshot: Snapshot, query: str, parameters: Parameters = None) -> Rows:
    """The rows of one statement, which must only read."""
    connection, raw = snapshot.connection, query.encode(errors="replace")
    statements = connection.extract_statements(raw.decode())
    if len(statements) != 1:
        raise UsageError(f"Give one SQL statement, not {len(statements)}.")
    offsets = [offset for offset, kind in duckdb.tokenize(raw.decode()) if kind != duckdb.token_type.comment]
    tokens = [(token.start(), token[0].lower()) for offset in offsets if (token := _TOKEN.match(raw, offset))]
    words = "".join(f"{word.decode('latin-1')} " for _, word in tokens)
    kind = statements[0].type.name
    if kind not in ("SELECT", "EXPLAIN", "MULTI") or not _READING.match(words) or _WRITING_PART.search(words):
        raise UsageError("SQL is read-only here: give a SELECT. To delete a run, use `motifdb remove`.")
    if re.search(r"\bgene_hits\b", words) and not snapshot.runs_of(["upstream"]):
        log.warning("gene_hits is empty until the catalog has upstream regions: run `motifdb ingest upstream`.")
    query = raw[: next((offset for offset, word in tokens if word == b";"), None)].decode()
    if kind == "SELECT":
        return Rows(connection, query, parameters)
    connection.sql(query, params=parameters).to_table("memory.store.result")  # EXPLAIN and PIVOT cannot be nested.
    return Rows(connection, "FROM store.result")
