"""Files of known binding sites."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial

from motifdb.formats.annotation import gff
from motifdb.formats.regions import table as region_table
from motifdb.formats.sites import fasta, features, layout, records, table, transfac
from motifdb.formats.sites.site import Site
from motifdb.formats.sites.transfac import FactorEntry
from motifdb.formats.source import Source
from motifdb.options import require_choice

READERS: Mapping[str, Callable[[Source], Iterable[Site]]] = {
    "transfac": transfac.read,
    **dict.fromkeys(("table", "tsv", "csv", "scpd", "collectf", "fimo"), table.read),
    "table-0-based": partial(table.read, origin=0),
    "table-1-based": partial(table.read, origin=1),
    **dict.fromkeys(("fasta", "jaspar"), fasta.read),
    **dict.fromkeys(("gff", "gff3"), features.read_gff),
    "bed": features.read_bed,
    "json": records.read_json,
    "parquet": records.read_parquet,
}


def read_sites(source: Source, format: str | None = None) -> tuple[list[Site], list[FactorEntry]]:
    """The sites of a file and the factors that it describes. Its format is recognised unless it is given."""
    format = format.lower() if format else _recognise(source)
    require_choice("--format", format, list(READERS))
    sites = list(READERS[format](source))
    factors = transfac.read_factors(source) if format == "transfac" else []
    if not (sites or factors):
        raise source.error(f"the file holds no sites in the format {format}")
    return sites, factors


def _recognise(source: Source) -> str:
    if source.magic.startswith(b"PAR1") and b"\0" in source.magic:
        return "parquet"
    if source.head.lstrip().startswith("[{"):
        return "json"
    if transfac.recognises(source):
        return "transfac"
    if fasta.recognises(source):
        return "fasta"
    if gff.recognises(source):
        return "gff"
    regions = None if layout.has_table_marks(layout.read_site_table(source)) else region_table.recognise(source)
    return "bed" if regions and regions.place == (0, 1, 2) else "table"
