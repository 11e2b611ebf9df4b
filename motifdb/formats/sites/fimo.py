"""FIMO's table of hits: 1-based coordinates with both ends included."""

from collections.abc import Iterable, Iterator

from motifdb.formats.records import Locus
from motifdb.formats.tables.cells import one_field

HEADER = "motif_id\tmotif_alt_id\tsequence_name\tstart\tstop\tstrand\tscore\tp-value\tq-value\tmatched_sequence\n"


def write_hits(hits: Iterable[tuple[str, Locus]]) -> Iterator[str]:
    """Rows for hits, each given with its motif's accession."""
    yield HEADER
    for accession, hit in hits:
        yield (
            f"{one_field(accession)}\t{one_field(hit.name)}\t{hit.chrom}\t{hit.start + 1}\t{hit.stop}\t{hit.strand}\t"
            f"{hit.score:g}\t{hit.pvalue:.3g}\t{hit.qvalue:.3g}\t{hit.sequence}\n"
        )
