"""Sites as the features of GFF and BED files."""

from collections.abc import Iterator

from motifdb.formats.annotation import gff
from motifdb.formats.regions import bed
from motifdb.formats.sites.site import Site, check_length, checked_sequence, stated
from motifdb.formats.source import Source

_FACTOR_KEYS = ("bound_moiety", "factor", "TF", "Site", "Name", "name", "motif")
_ANNOTATION = ("gene", "mRNA", "transcript", "exon", "CDS", "chromosome")


def read_gff(source: Source) -> Iterator[Site]:
    for row in gff.Features(source):
        if row.kind in _ANNOTATION:
            raise source.error(f"a {row.kind} is not a site; for an annotation use `motifdb ingest genes`", row.line)
        check_length(source, row.stop - row.start, row.line)
        factor = row.first(*_FACTOR_KEYS) or (None if row.origin == "motifdb" else source.stem)
        accession = row.first("ID")
        if row.origin == "fimo":  # Its Name is the motif's id, then the sequence's name and the strand.
            accession = (row.first("Name") or "").removesuffix(row.strand).removesuffix(f"_{row.chrom}") or None
            factor = row.first("Alias") or accession or factor
        sequence = checked_sequence(source, row.first("sequence") or "", row.line)
        score = None if row.score == "." else row.score
        details = stated(score=score, pvalue=row.first("pvalue"), qvalue=row.first("qvalue"))
        place = row.chrom, row.start, row.stop, row.strand
        yield Site(factor, sequence, *place, row.first("gene"), accession, details=details)


def read_bed(source: Source) -> Iterator[Site]:
    """The factor is the name in the fourth column, or else the file's name."""
    for region in bed.read_regions(source):
        check_length(source, region.stop - region.start, region.line)
        yield Site(region.name or source.stem, None, region.chrom, region.start, region.stop, region.strand)
