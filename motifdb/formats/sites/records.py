"""Site tables as JSON or Parquet, as `export` writes them."""

import json
from collections.abc import Iterator

from motifdb.formats.sites.site import Site
from motifdb.formats.sites.table import sites_in
from motifdb.formats.source import Source
from motifdb.formats.tables.columns import TextColumns
from motifdb.formats.tables.delimited import Row
from motifdb.formats.tables.table import Table


def read_json(source: Source) -> Iterator[Site]:
    try:
        records = json.loads(b"".join(source.blocks()))
    except (ValueError, RecursionError):
        raise source.error("the JSON is damaged or cut short") from None
    return _sites(source, records)


def read_parquet(source: Source) -> Iterator[Site]:
    import pyarrow as pa
    import pyarrow.parquet as pq

    with source.binary() as stream:
        content = stream.read()
    try:
        records = pq.ParquetFile(pa.BufferReader(content)).read(use_threads=False).to_pylist()
    except (pa.ArrowException, OSError, ValueError):
        raise source.error("the Parquet file is damaged or cut short") from None
    return _sites(source, records)


def _sites(source: Source, records: object) -> Iterator[Site]:
    """In messages, a record's number stands for its line."""
    if not (isinstance(records, list) and records and all(isinstance(record, dict) and record for record in records)):
        raise source.error("expected a list of records, one for each site")
    header = list(records[0])
    rows = [["" if record.get(name) is None else str(record[name]) for name in header] for record in records]
    body = TextColumns(Row(number, row) for number, row in enumerate(rows, 1) if any(row))
    return sites_in(Table(source, header, [row.fields for row in body.rows()], lambda: body))
