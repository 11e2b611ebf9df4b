"""VCF: the place and the alleles of each variant, streamed. Genotypes and filters are not read.

PLINK may put either allele in REF, and flags such a line with `PR`. As a contig's length it gives the last variant's
position plus one.
"""

import re
from collections import Counter
from collections.abc import Iterator
from functools import lru_cache
from itertools import takewhile

from motifdb.formats.source import Source
from motifdb.formats.tables import cells, delimited
from motifdb.formats.variants.records import Variant, VariantFile

_BASES = re.compile(r"[ACGTNRYSWKMBDHV]+")
_SYMBOLIC = re.compile(r"<.*>|\*|\.[ACGTN]*|[ACGTN]+\.|[^\[\]]*[\[\]].*")
_HEADINGS = re.compile(r'^"?#?CHR[A-Z]*\W+POS.*', re.IGNORECASE | re.MULTILINE)
_USUAL_HEADINGS = re.compile(r"\W*CHROM\W+POS\W+ID\W+REF\W+ALT\W+QUAL", re.IGNORECASE)
_CONTIG = re.compile(r"##contig=<(.*)>")
_FIELD = re.compile(r'(\w+)=("[^"]*"|[^,]*)')
_PLINK = ("##source=PLINK", '##INFO=<ID=PR,Number=0,Type=Flag,Description="Provisional')
_PLINK_ALLELES = frozenset("0DI-")
"""PLINK passes on a missing allele as 0, and an array's deletions and insertions as D, I or a dash."""


def recognises(source: Source) -> bool:
    """Without its `##` lines, VCF shows by its heading QUAL, which PLINK's results lack, or else by its first row."""
    if source.head.lstrip('" \n').startswith(("##fileformat=VCF", "##contig", "##INFO")):
        return True
    if headings := _HEADINGS.search(source.head):
        return bool(_USUAL_HEADINGS.match(headings[0]))
    first = next((line for line in source.head.split("\n") if not _is_header(line)), "")
    fields = delimited.split(first, delimited.separator_of(source))
    if len(fields) < 5 or (position := cells.whole_number(fields[1])) is None:
        return False
    is_interval = (cells.whole_number(fields[2]) or -1) - position in range(len(fields[3]) + 1)
    ref, alt = fields[3].upper(), fields[4].upper().partition(",")[0]
    return bool(not is_interval and _BASES.fullmatch(ref) and (_BASES.fullmatch(alt) or _SYMBOLIC.fullmatch(alt)))


def read(source: Source) -> VariantFile:
    header = dict.fromkeys(takewhile(_is_header, (line for _, line in source.lines(bounded=False))))
    contigs = [_fields(contig[1]) for contig in map(_CONTIG.match, header) if contig]
    assemblies = [contig["assembly"] for contig in contigs if contig.get("assembly")]
    assemblies += [re.split("[=/]", line)[-1].strip() for line in header if line.startswith("##reference=")]
    is_plink = any(line.startswith(_PLINK) for line in header)
    lengths = {
        contig["ID"]: length
        for contig in contigs
        if not is_plink and "ID" in contig and (length := cells.whole_number(contig.get("length", "")))
    }
    skipped = Counter[str]()
    return VariantFile(_variants(source, is_plink, skipped), skipped, next(iter(assemblies), None), lengths)


def _is_header(line: str) -> bool:
    return not line.strip(" \t,;") or line.startswith(("#", '"#'))


def _fields(text: str) -> dict[str, str]:
    return {key: value.strip('"') for key, value in _FIELD.findall(text)}


def _variants(source: Source, is_plink: bool, skipped: Counter[str]) -> Iterator[Variant]:
    delimiter = delimited.separator_of(source)
    for number, line in source.lines(bounded=False):
        if _is_header(line):
            continue
        fields = line.split("\t", 8) if delimiter == "\t" and '"' not in line else delimited.split(line, delimiter)
        if len(fields) < 5 and len(fields := line.split()) < 5:
            raise source.error("expected VCF, with CHROM, POS, ID, REF and ALT on each line", number)
        chrom, place, name, ref, alts = map(str.strip, fields[:5])
        if not place.isdigit() and (chrom.upper(), place.upper()) == ("CHROM", "POS"):
            continue
        position = cells.position(source, place, number)
        is_provisional = "PR" in fields[7] and "PR" in fields[7].split(";") if len(fields) > 7 else is_plink
        try:
            pairs, unspelt = _alleles(ref, alts, is_provisional)
        except ValueError as fault:
            raise source.error(str(fault), number) from None
        if unspelt or not position:
            skipped.update(unspelt if position else ["no position"])
        name = f"{chrom}:{position}" if name in ("", ".") else name
        for ref, alt in pairs if position else ():
            yield Variant(name, source.checked_name(chrom, number), position - 1, ref, alt, number, is_provisional)


@lru_cache(maxsize=256)
def _alleles(ref: str, alts: str, is_provisional: bool) -> tuple[list[tuple[str, str]], list[str]]:
    """The pairs of alleles that are spelt in bases, and a word for each of the others."""
    ref, pairs, unspelt = ref.upper(), [], []
    for alt in alts.upper().split(","):
        if is_provisional and (codes := _PLINK_ALLELES & {ref, alt}):
            unspelt.append(min(codes))
        elif _BASES.fullmatch(ref) and _BASES.fullmatch(alt):
            pairs.append((ref, alt))
        elif _BASES.fullmatch(ref) and _SYMBOLIC.fullmatch(alt):
            unspelt.append(alt[:20] if alt.startswith("<") or len(alt) == 1 else "breakends")
        else:
            cure = "; VCF gives an insertion or deletion with the base before it" * ("-" in (ref, alt))
            raise ValueError(f"the alleles {ref[:20]!r} and {alt[:20]!r} are not both bases{cure}")
    return pairs, unspelt
