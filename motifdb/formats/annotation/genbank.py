"""GenBank and EMBL flat files, which hold both sequence and genes. Biopython parses them, one record at a time."""

import re
import warnings
from collections.abc import Iterator
from functools import cached_property
from typing import Any

from motifdb.errors import UsageError
from motifdb.formats.annotation.gene_models import GeneModel, Transcript, annotation, biotype_of, database_id
from motifdb.formats.chromosome_names import MITOCHONDRION, described_aliases, is_fragment
from motifdb.formats.records import Annotation, SequenceRecord
from motifdb.formats.sequence.fasta import dna_letters
from motifdb.formats.source import BLOCK_SIZE, Source

_GENBANK = re.compile(r"^LOCUS  +\S", re.MULTILINE)
_EMBL = re.compile(r"^ID   \S.*\d BP\.", re.MULTILINE)
_FEATURE_INDENTS = (" " * 21, "FT" + " " * 19)
_USED_QUALIFIER = re.compile(
    r"/(gene|locus_tag|old_locus_tag|gene_synonym|protein_id|label|pseudo|pseudogene|trans_splicing"
    r"|transcript_id|db_xref(?==.(GeneID|HGNC|MGI|SGD|TAIR|FLYBASE|WormBase))|codon_start(?==[23])|chromosome|plasmid|organelle)(=|$)"
)
_TOUCHING = re.compile(r"LOCUS +(\S*\D\S*\d) bp (.*)")
_DAMAGE = re.compile(r"Premature end|Expected sequence length")


def recognises(source: Source) -> bool:
    return bool(_GENBANK.search(source.head) or _EMBL.search(source.head))


def read_sequences(source: Source) -> Iterator[SequenceRecord]:
    """The sequences, in upper case: these formats carry no mask."""
    for record in _records(source):
        name = _name(source, record)
        if not record.seq.defined:
            raise source.error(f"{name} has no sequence; download the full record, or give the genome as FASTA")
        letters = dna_letters(bytes(record.seq))
        if b"\0" in letters:
            raise source.error(f"{name} holds {record.seq[letters.index(0)]!r}, which is not a base; expected DNA")
        blocks = [letters[start : start + BLOCK_SIZE] for start in range(0, len(letters), BLOCK_SIZE)]
        yield SequenceRecord(name, iter(blocks), record.description, _is_circular(record), _aliases(name, record))


def read_annotation(source: Source) -> Annotation:
    models: list[GeneModel] = []
    circles, aliases = {}, {}
    for record in _records(source):
        name = _name(source, record)
        models += _genes(source, name, record)
        aliases[name] = _aliases(name, record)
        if _is_circular(record):
            circles[name] = len(record)
    return annotation(source, models, circles, aliases)


class _Lines:
    """The file as Biopython reads it: without blank lines, or the notes and translations that are most of its bulk."""

    def __init__(self, source: Source) -> None:
        self.number = 0
        self.last = ""
        self.record_ends = 0
        self._source = source
        self._lines = self._needed(source)

    def readline(self) -> str:
        return next(self._lines, "")

    def _needed(self, source: Source) -> Iterator[str]:
        is_used = is_closed = True
        for self.number, line in source.lines():
            if not (line := line.rstrip()):
                continue
            if not line.startswith(_FEATURE_INDENTS):
                is_used = is_closed = True
                self.record_ends += line == "//" and self.last != "//"
            else:
                if is_closed and line[21:22] == "/":
                    is_used = bool(_USED_QUALIFIER.match(line, 21))
                is_closed ^= line.count('"') % 2 == 1
            self.last = line
            if is_used:
                yield (self._parted(line) if line.startswith("LOCUS") else line) + "\n"

    def _parted(self, line: str) -> str:
        """Prokka lets a long name run into the length, as in `NODE_1_cov_5.0725013000 bp`, so the bases are counted."""
        if not (touching := _TOUCHING.fullmatch(line)):
            return line
        length = str(self._lengths.get(self.number, ""))
        topology = "circular" if "circular" in touching[2] else "linear"
        return f"LOCUS       {touching[1].removesuffix(length):<28} {length} bp    DNA     {topology} UNK 01-JAN-1980"

    @cached_property
    def _lengths(self) -> dict[int, int]:
        """The number of bases in each record, by its first line."""
        lengths: dict[int, int] = {}
        first, in_sequence = 0, False
        for number, line in self._source.lines():
            if line.startswith("LOCUS"):
                first, lengths[number] = number, 0
            if line.startswith(("ORIGIN", "//")):
                in_sequence = line.startswith("ORIGIN")
            elif in_sequence and first:
                lengths[first] += sum(map(len, line.split()[1:]))
        return lengths


def _records(source: Source) -> Iterator[Any]:
    if not recognises(source):
        raise source.unexpected("GenBank, which starts with a LOCUS line, or EMBL, which starts with an ID line")
    from Bio.GenBank.Scanner import EmblScanner, GenBankScanner

    lines = _Lines(source)
    scanner = GenBankScanner() if _GENBANK.search(source.head) else EmblScanner()
    count = 0
    while (record := _next_record(source, scanner, lines)) is not None:
        count += 1
        yield record
    if lines.record_ends > count:
        raise source.error("a record lacks its LOCUS or ID line; download or copy the file again")
    if lines.last.strip() != "//":
        raise source.error("the file does not end with //, so it is truncated; download or copy it again", lines.number)


def _next_record(source: Source, scanner: Any, lines: _Lines) -> Any:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        warnings.filterwarnings("error", _DAMAGE.pattern)
        try:
            return scanner.parse(lines)
        except UsageError:
            raise
        except Exception as fault:  # Biopython meets malformed text with exceptions of many kinds.
            cause = " ".join(str(fault).split())[:120] or "unexpected text"
            raise source.error(f"the record is truncated or malformed ({cause})", lines.number) from None


def _name(source: Source, record: Any) -> str:
    """The accession with its version, or where there is none the LOCUS name."""
    has_accession = record.id.strip(".") not in ("", "<unknown id>", "unknown", "XXX")
    return source.checked_name(record.id if has_accession else record.name)


def _is_circular(record: Any) -> bool:
    return bool(record.annotations.get("topology") == "circular")


def _aliases(name: str, record: Any) -> tuple[str, ...]:
    names = [record.name, *described_aliases(name, record.description)]
    whole: dict[str, list[str]] = next(
        (feature.qualifiers for feature in record.features if feature.type == "source"), {}
    )
    if not is_fragment(name, record.description):
        names += [*whole.get("chromosome", ()), *whole.get("plasmid", ())]
        if "mitochondrion" in whole.get("organelle", ()) and "plasmid" not in whole:
            names.append(MITOCHONDRION)
    return tuple(alias for alias in dict.fromkeys(names) if alias and alias != name)


def _genes(source: Source, chrom: str, record: Any) -> list[GeneModel]:
    """Group features by locus tag, else by gene name. Without a tag, a namesake that lies apart is another gene."""
    models: list[GeneModel] = []
    latest: dict[tuple[str, str], GeneModel] = {}
    for feature in record.features:
        qualifiers = feature.qualifiers
        names = [
            name for key in ("locus_tag", "gene", "protein_id", "label") for name in qualifiers.get(key, ()) if name
        ]
        if not names or not (feature.type in ("gene", "CDS") or feature.type.endswith("RNA")):
            continue
        strand, spans = _location(source, names[0], feature, len(record))
        if not spans:
            continue
        model = latest.get((names[0], strand))
        if model is None or ("locus_tag" not in qualifiers and _lies_apart(model, spans)):
            model = latest[names[0], strand] = GeneModel(names[0], chrom, strand)
            models.append(model)
        is_coding = feature.type == "CDS"
        transcript = (
            Transcript(coding=spans, is_partial=_lacks_start(feature, strand)) if is_coding else Transcript(spans=spans)
        )
        transcript.identifiers = [*qualifiers.get("transcript_id", ()), *qualifiers.get("protein_id", ())]
        transcript.identifiers += map(database_id, qualifiers.get("db_xref", ()))
        model.transcripts.append(transcript)
        _describe(model, feature)
    return models


def _location(source: Source, name: str, feature: Any, length: int) -> tuple[str, list[tuple[int, int]]]:
    """A feature's strand and its parts on this record. Of a trans-spliced feature, only the 5' part counts."""
    try:
        parts = [part for part in feature.location.parts if not part.ref and part.end > part.start]
        parts = parts[:1] if "trans_splicing" in feature.qualifiers else parts
        spans = [(int(part.start), int(part.end)) for part in parts if part.strand == parts[0].strand]
    except (AttributeError, TypeError):
        raise source.error(f"the location of {feature.type} {name} cannot be read") from None
    if any(start < 0 or stop > length for start, stop in spans):
        raise source.error(f"{feature.type} {name} lies outside its sequence of {length:,} bases")
    return "-" if parts and parts[0].strand == -1 else "+", spans


def _lacks_start(feature: Any, strand: str) -> bool:
    """Whether a coding sequence begins before its location does, as in `<1..200` or `complement(5..>200)`."""
    first = feature.location.parts[0]
    is_open = str(first.start if strand == "+" else first.end)[0] in "<>"
    return is_open or feature.qualifiers.get("codon_start", ["1"]) != ["1"]


def _lies_apart(model: GeneModel, spans: list[tuple[int, int]]) -> bool:
    return not any(start < end and begin < stop for start, stop in spans for begin, end in model.spans)


def _describe(model: GeneModel, feature: Any) -> None:
    qualifiers = feature.qualifiers
    model.symbol = model.symbol or qualifiers.get("gene", [None])[0]
    for names in (*qualifiers.get("gene_synonym", ()), *qualifiers.get("old_locus_tag", ())):
        model.aliases += map(str.strip, names.split(";"))
    is_pseudogene = "pseudo" in qualifiers or "pseudogene" in qualifiers
    model.biotype = model.biotype or ("pseudogene" if is_pseudogene else biotype_of(feature.type))
