"""Variants in a table: GWAS summary statistics, PLINK's results, or BED. Either allele may be the genome's."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator

import numpy as np

from motifdb.formats.source import Source
from motifdb.formats.tables import cells
from motifdb.formats.tables.table import Table, read_table
from motifdb.formats.variants.records import PLINK_CODES, Variant, VariantFile
from motifdb.formats.variants.roles import ALLELES, PLACE, VariantColumns, find_columns, is_data, is_header

_GWAS_SSF_CODES = {"23": "X", "24": "Y", "25": "MT"}

_BASES = re.compile(r"[ACGTN]+")
_UNSPELT = re.compile(rf"[DIR0*+]|INS|DEL|<.*>|{cells.MISSING.pattern}", re.IGNORECASE)
"""What tables write for an allele that is missing, or for an insertion or deletion without its bases."""


def read(source: Source) -> VariantFile:
    table = read_table(source, is_header, is_data)
    if not table.sample:
        raise source.error("found no variants; expected VCF, BED, or a table with rows under its header")
    columns, skipped = find_columns(table), Counter[str]()
    codes = _GWAS_SSF_CODES if table.headed("basepairlocation") else PLINK_CODES
    variants = _distinct(_variants(table, columns, skipped))
    return VariantFile(variants, skipped, columns.assembly, {}, codes, columns.names_reference)


def _variants(table: Table, columns: VariantColumns, skipped: Counter[str]) -> Iterator[Variant]:
    source, lines = table.source, table.lines.tolist()
    firsts, seconds = _texts(table, columns.alleles, ALLELES, "first", "second")
    if len(columns.place) == 3:
        chroms, places = table.texts(columns.place[0]), _first_bases(table, columns, firsts, seconds)
    else:
        chroms, places = _texts(table, columns.place, PLACE, "chrom", "position")
    names = [""] * len(lines) if columns.name is None else table.texts(columns.name)
    for line, name, chrom, place, first, second in zip(lines, names, chroms, places, firsts, seconds, strict=True):
        if cells.MISSING.fullmatch(place) or not (position := cells.position(source, place, line)):
            skipped["no position"] += 1
            continue
        name, ref = f"{chrom}:{position}" if cells.MISSING.fullmatch(name) else name, first.upper()
        for alt in second.upper().replace("/", ",").split(","):
            if unspelt := [allele for allele in (ref, alt) if _UNSPELT.fullmatch(allele)]:
                skipped[unspelt[0][:20] or "no allele"] += 1
            elif _BASES.fullmatch(ref) and _BASES.fullmatch(alt):
                yield Variant(name, source.checked_name(chrom, line), position - 1, ref, alt, line, True)
            else:
                raise source.error(f"the alleles {ref[:20]!r} and {alt[:20]!r} are not both bases", line)


def _texts(table: Table, columns: list[int], word: re.Pattern[str], *parts: str) -> list[list[str]]:
    """Two columns, or the two parts of each word of one. A word of another kind, such as an rsID, has neither."""
    if len(columns) == 2:
        return [table.texts(column) for column in columns]
    matches = [word.fullmatch(text) for text in table.texts(columns[0])]
    return [[match[part] if match else "" for match in matches] for part in parts]


def _first_bases(table: Table, columns: VariantColumns, firsts: list[str], seconds: list[str]) -> list[str]:
    """The position of each interval's first base, counted from 1.

    The substitutions show how the table counts: the hundredth base is `99 100` in BED, but `100 100` in R or ANNOVAR.
    """
    starts, stops = map(table.positions, columns.place[1:])
    is_snv = np.array([_is_snv(*alleles) for alleles in zip(firsts, seconds, strict=True)], np.bool_)
    widths = stops - starts
    counts_from_0 = 2 * np.count_nonzero(widths[is_snv]) > is_snv.sum() if is_snv.any() else widths.all()
    if len(odd := np.flatnonzero(is_snv & (widths != int(counts_from_0)))):
        raise table.error(f"one base changes, but the interval is from {starts[odd[0]]} to {stops[odd[0]]}", odd[0])
    return [*map(str, (starts + counts_from_0).tolist())]


def _is_snv(first: str, second: str) -> bool:
    return len(first) == len(second) == 1 and not (first + second).strip("ACGTacgt")


def _distinct(variants: Iterable[Variant]) -> Iterator[Variant]:
    """A table may have a row for each test, trait or gene of a variant, with its alleles in either order.

    But A to AT is an insertion and AT to A a deletion, which often share a place and an rsID.
    """
    seen = set()
    for variant in variants:
        ref, alt = variant.ref, variant.alt
        alleles = sorted((ref, alt)) if len(ref) == len(alt) else [ref, alt]
        if (key := f"{variant.name} {variant.chrom} {variant.start} {alleles}") not in seen:
            seen.add(key)
            yield variant
