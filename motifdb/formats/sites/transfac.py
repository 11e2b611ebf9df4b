"""TRANSFAC's tables of sites, factors and matrices."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from motifdb.formats.sites.site import START_CODON, TSS, Site, checked_sequence, stated
from motifdb.formats.source import Source
from motifdb.formats.tables.cells import whole_number
from motifdb.formats.transfac_records import Factor, Record, read_records

_RECORD = re.compile(r"^\s*(XX|//)\s*$", re.MULTILINE)
_FACTOR_NAME = re.compile(r"^\s*FA\s+\S", re.MULTILINE)
_SITE_ACCESSION = re.compile(r"R\d+")
_START_CODON = re.compile(r"\b(ATG|AUG)\b|translation|start codon", re.IGNORECASE)
_TSS = re.compile(r"^$|transcription|\b(TSS|cap)\b", re.IGNORECASE)


class FactorEntry(NamedTuple):
    accession: str
    name: str
    tf_class: str | None


def recognises(source: Source) -> bool:
    return bool(_RECORD.search(source.head))


def read_factors(source: Source) -> list[FactorEntry]:
    """The entries of factor.dat. Any other file has none."""
    if not (recognises(source) and _FACTOR_NAME.search(source.head)):
        return []
    return [_factor(source, record) for record in read_records(source) if record.texts("FA")]


def read(source: Source) -> Iterator[Site]:
    for record in read_records(source):
        if record.texts("P0") or record.texts("PO"):
            yield from _matrix_sites(source, record)
        elif not record.texts("FA"):  # A factor's SQ lines hold its protein.
            yield from _sites(source, record)


def _factor(source: Source, record: Record) -> FactorEntry:
    """The class is the identifier in `CL  C0001; CH; 2.3.3.0.1.`"""
    if not record.first("AC"):
        raise source.error("this factor has no accession; expected an AC line", record.line)
    classes = [part for part in _parts(record.first("CL")) if not re.fullmatch(r"C\d{4}|[\d.]*", part)]
    return FactorEntry(record.first("AC"), record.first("FA").removesuffix("."), next(iter(classes), None))


def _sites(source: Source, record: Record) -> Iterator[Site]:
    """One site for each element of the sequence and each factor that binds it."""
    if len(record.texts("AC")) > 1:
        raise source.error("this record has more than one AC line; end each record with //", record.line)
    line = next((field.line for field in record.fields if field.key == "SQ"), record.line)
    elements = [checked_sequence(source, text, line) for text in "".join(record.texts("SQ")).split(".") if text.strip()]
    gene = _gene(record)
    if not (elements or gene):
        return
    details = stated(id=record.first("ID"), description=record.first("DE"), organism=record.first("OS"))
    details |= _positions(source, record)
    for factor in record.factors() or [Factor("", "")]:
        facts = details | stated(factor_accessions=factor.accession)
        for sequence in elements or [None]:
            name = factor.name or factor.accession or None
            yield Site(name, sequence, gene=gene, accession=record.first("AC") or None, details=facts)


def _gene(record: Record) -> str | None:
    """The name in `DE  ADH1 (alcohol dehydrogenase); Gene: G000870.` Artificial and consensus sequences have none."""
    name = re.split(r";|\s\(", record.first("DE"))[0].strip().removesuffix(".")
    return None if not name or re.match(r"artificial|consensus", name, re.IGNORECASE) else name


def _positions(source: Source, record: Record) -> dict[str, object]:
    """SF and ST, where 0 means unknown, and the point that they count from."""
    numbers = {}
    for line, key, text in record.fields:
        if key in ("SF", "ST"):
            if (number := whole_number(text or "0")) is None:
                raise source.error(f"{key} is {text[:30]!r}; expected a whole number", line)
            numbers[key] = number or None
    if not numbers.get("SF"):
        return {}
    reference = record.first("S1").removesuffix(".")
    anchor = START_CODON if _START_CODON.search(reference) else TSS if _TSS.search(reference) else reference
    return stated(first=numbers["SF"], last=numbers.get("ST"), anchor=anchor)


def _matrix_sites(source: Source, record: Record) -> Iterator[Site]:
    """The aligned sequences on lines such as `BS  AGAACAGCTG; R05069; 4; 10;; p.`"""
    factors = record.factors()
    names = [record.first("NA"), *(factor.name for factor in factors), record.first("ID"), record.first("AC")]
    matrix = record.first("AC") or record.first("ID") or source.stem
    details = stated(aligned_in=matrix, factor_accessions=" ".join(filter(None, (f.accession for f in factors))))
    for line, key, text in record.fields:
        if key == "BS" and not _SITE_ACCESSION.fullmatch((parts := _parts(text))[0]):
            accession = next(filter(_SITE_ACCESSION.fullmatch, parts), None)
            if sequence := checked_sequence(source, parts[0].replace(".", "N"), line):
                yield Site(next(filter(None, names), matrix), sequence, accession=accession, details=details)


def _parts(text: str) -> list[str]:
    return [part.strip() for part in text.removesuffix(".").split(";")]
