"""Reading variants, in whichever format a file's content shows."""

from motifdb.formats.source import Source
from motifdb.formats.variants import table, vcf
from motifdb.formats.variants.records import VariantFile


def read_variants(source: Source) -> VariantFile:
    if source.magic.startswith(b"BCF"):
        raise source.error("this is BCF; convert it with `bcftools view`")
    return vcf.read(source) if vcf.recognises(source) else table.read(source)
