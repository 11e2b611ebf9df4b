"""Which columns of a table hold the places, alleles and names of variants: by heading, or else by what they hold."""

import re
from dataclasses import dataclass

from motifdb.errors import some
from motifdb.formats.tables.cells import heading_key, whole_number
from motifdb.formats.tables.table import Table

_PAIR = r"(?P<first>[ACGTNDI]+|-)[:_/>-](?P<second>[ACGTNDI,/]+|-)"
PLACE = re.compile(rf"(?P<chrom>[^\s:]+?)[:_-](?P<position>\d+)([:_-]{_PAIR})?(_b\d\d|:SNP|:INDEL|:ID)?", re.IGNORECASE)
"""`chr1:1000`, `1:1000:A:G`, or GTEx's `chr1_1000_A_G_b38`."""
ALLELES = re.compile(rf"(\S+\d[:_-])?{_PAIR}(_b\d\d)?", re.IGNORECASE)
"""`A/G`, `A/G/T`, `A>G`, or the end of a word such as `1:1000:A:G`."""
_ALLELE = re.compile(r"[ACGT,]+|[DI-]", re.IGNORECASE)

# Of several headings the first wins. `hm` marks the GWAS Catalog's harmonised columns, and GENPOS is a position in
# REGENIE's tables but a genetic distance in BOLT's, which also have BP.
_CHROM = "hmchrom hmchr chromosome chrom chr chrname chrid seqnames contig"
_POSITION = "hmpos basepairlocation pos bp position chrposition genpos ps"
_BUILD = r"(b|hg|grch|build)\d\d"
_BUILD_POSITION = re.compile(rf"(pos|position|bp){_BUILD}")
_START, _STOP = "start chromstart", "end stop chromend"
_NAME = "hmrsid rsid rsids snp snpid id rs markername marker variantid variant name"
_REF_AND_ALT = (
    "ref refallele reference referenceallele",
    "alt altallele alternate alternateallele alternative alternativeallele",
)
_OTHER_PAIRS = (
    ("hmotherallele", "hmeffectallele"),
    (
        "otherallele noneffectallele nea oa noncodedallele nonriskallele",
        "effectallele ea testedallele codedallele riskallele referenceallele",
    ),
    ("a2 a0", "a1"),
    ("allele2 allele0", "allele1"),
    ("allelea", "alleleb"),
    ("major majorallele", "minor minorallele"),
)
_KNOWN = {*_CHROM.split(), *_POSITION.split(), *_NAME.split(), *" ".join(map(" ".join, _OTHER_PAIRS)).split()}


@dataclass(frozen=True)
class VariantColumns:
    """`place` is one column of words that match PLACE, or chromosome and position, or chromosome, start and stop.

    `alleles` is one column of words that match ALLELES, or a column for each. `assembly` is that of the places.
    """

    place: list[int]
    alleles: list[int]
    name: int | None
    names_reference: bool
    assembly: str | None


def is_header(fields: list[str]) -> bool:
    return not _KNOWN.isdisjoint(map(heading_key, fields)) and not any(map(str.isdigit, fields))


def is_data(fields: list[str]) -> bool:
    return bool(ALLELES.fullmatch(fields[0]))


def find_columns(table: Table) -> VariantColumns:
    words = [column for column in range(min(table.width, 100)) if table.mostly(column, PLACE.fullmatch)]
    words.sort(key=lambda column: not table.mostly(column, ALLELES.fullmatch))
    if not (place := _headed_place(table) or _unheaded_place(table) or words[:1]):
        raise table.source.unexpected("VCF, BED, or a table with each variant's chromosome, position and two alleles")
    alleles, names_reference = _alleles(table, place)
    unused = [column for column in range(1, 4) if column not in place + alleles and not table.holds_numbers(column)]
    names = table.headed(_NAME) + words + ([] if table.header else unused)
    return VariantColumns(place, alleles, next(iter(names), None), names_reference, _assembly(table, place))


def _assembly(table: Table, place: list[int]) -> str | None:
    """As in the heading `pos_hg19`, or the word `chr1_1000_A_G_b38`."""
    labels = table.first(place[0])[:1] if len(place) == 1 else table.header[place[1] : place[1] + 1]
    return next((found[0] for label in labels if (found := re.search(rf"{_BUILD}$", heading_key(label)))), None)


def _headed_place(table: Table) -> list[int]:
    builds = [column for column, heading in enumerate(table.header) if _BUILD_POSITION.fullmatch(heading_key(heading))]
    if len(builds) > 1 and not table.headed(_POSITION):
        raise table.source.error(
            f"the table has positions on several assemblies ({some(map(table.label, builds))}); head the genome's POS"
        )
    chrom, start = table.headed(_CHROM)[:1], table.headed(_START)[:1]
    position = table.headed(_POSITION)[:1] or builds or (start and start + table.headed(_STOP)[:1])
    return chrom + position if chrom and position else []


def _unheaded_place(table: Table) -> list[int]:
    """As in BED, in PLINK's .bim (chromosome, id, centimorgans, position), or a chromosome and a position."""
    if table.header:
        return []
    is_whole = [table.mostly(column, lambda text: whole_number(text) is not None) for column in range(4)]
    if is_whole[1]:
        return [0, 1, 2] if is_whole[2] else [0, 1]
    return [0, 3] if is_whole[3] and table.holds_numbers(2) and table.width == 6 else []


def _alleles(table: Table, place: list[int]) -> tuple[list[int], bool]:
    """The columns, and whether the first allele is meant as the reference."""
    for pair in (_REF_AND_ALT, *_OTHER_PAIRS):
        if len(columns := [column for headings in pair for column in table.headed(headings)[:1]]) == 2:
            return columns, pair is _REF_AND_ALT
    for column in range(min(table.width, 100)):
        if table.mostly(column, ALLELES.fullmatch):
            return [column], table.mostly(column, PLACE.fullmatch)
        pair_follows = all(table.mostly(each, _ALLELE.fullmatch) for each in (column, column + 1))
        if pair_follows and not table.header and column > place[-1]:
            return [column, column + 1], False
    raise table.source.error(
        "found the variants' places but not both their alleles. Give them in columns headed REF and ALT, A1 and A2, "
        "or effect_allele and other_allele, or in names such as chr1:1000:A:G"
    )
