"""Site tables as JSON or Parquet, as `export` writes them."""

import json
from collections.abc import Iterator

from motifdb.formats.sites.site import Site
from motifdb.formats.sites.table import sites_in
from motifdb.formats.source import Source
from motifdb.formats.tables.rows import Row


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
    cells = (["" if record.get(name) is None else str(record[name]) for name in header] for record in records)
    return sites_in(source, [Row(0, header), *(Row(number, row) for number, row in enumerate(cells, 1))])
