"""VCF: the place and the alleles of each variant, streamed. Genotypes, filters and INFO are not read."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from motifdb.formats.source import Source
from motifdb.formats.tables import rows as tables

_BASES = re.compile(r"[ACGTNRYSWKMBDHV]+")
_SYMBOLIC = re.compile(r"<.*>|\*|\.[ACGTN]*|[ACGTN]+\.|.*[\[\]].*")
_CONTIG = re.compile(r"##contig=<(.*)>")
_FIELD = re.compile(r'(\w+)=("[^"]*"|[^,]*)')


class Variant(NamedTuple):
    """One alternative allele. `start` counts from 0, and `name` is the ID, or else `chrom:position`."""

    name: str
    chrom: str
    start: int
    ref: str
    alt: str
    line: int


@dataclass(frozen=True)
class VcfHeader:
    """What the file says of its genome: its name, and the length of each sequence."""

    assembly: str | None
    lengths: dict[str, int]


def read_header(source: Source) -> VcfHeader:
    if source.magic.startswith(b"BCF"):
        raise source.error("this is BCF; convert it with `bcftools view`")
    assembly, reference, lengths = None, None, {}
    for _, line in source.lines(bounded=False):
        if line.strip() and not line.lstrip('"').startswith("#"):
            break
        if line.startswith("##reference="):
            reference = line.partition("=")[2].strip().rpartition("/")[2]
        elif contig := _CONTIG.match(line):
            fields = {key: value.strip('"') for key, value in _FIELD.findall(contig[1])}
            assembly = assembly or fields.get("assembly")
            if "ID" in fields and (length := tables.whole_number(fields.get("length", ""))):
                lengths[fields["ID"]] = length
    return VcfHeader(assembly or reference, lengths)


def read_variants(source: Source, skipped: Counter[str]) -> Iterator[Variant]:
    """Alleles that are not spelt out, such as `<DEL>`, `*` and breakends, are counted in `skipped`."""
    delimiter = tables.choose_delimiter(source, _fits, ("#", '"#'))
    for number, line in source.lines(bounded=False):
        if not line.strip(" \t,;") or line.startswith(("#", '"#')):
            continue
        fields = line.split("\t", 5) if delimiter == "\t" and '"' not in line else tables.split(line, delimiter)
        if len(fields) < 5 and len(fields := line.split()) < 5:
            raise source.error("expected VCF, with CHROM, POS, ID, REF and ALT on each line", number)
        chrom, place, name, ref, alts = map(str.strip, fields[:5])
        if (chrom.upper(), place.upper()) == ("CHROM", "POS"):
            continue
        position, ref = tables.position(source, place, number), ref.upper()
        for alt in alts.upper().split(","):
            if not _BASES.fullmatch(ref) or not (_BASES.fullmatch(alt) or _SYMBOLIC.fullmatch(alt)):
                cure = "; VCF gives an insertion or deletion with the base before it" * ("-" in (ref, alt))
                raise source.error(f"the alleles {ref[:20]!r} and {alt[:20]!r} are not both bases{cure}", number)
            if position and _BASES.fullmatch(alt):
                label = f"{chrom}:{position}" if name in ("", ".") else name
                yield Variant(label, source.checked_name(chrom, number), position - 1, ref, alt, number)
            else:
                skipped[alt[:20] if alt.startswith("<") or len(alt) == 1 else "breakends"] += 1


def _fits(fields: list[str]) -> bool:
    return len(fields) >= 5 and tables.whole_number(fields[1]) is not None
