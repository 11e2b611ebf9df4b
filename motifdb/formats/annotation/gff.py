"""The rows of GFF3 and GTF, and the sequences that may follow them. gff_genes.py makes genes of the rows."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cache, lru_cache
from sys import intern
from urllib.parse import quote, unquote

from motifdb.formats.limits import MAX_POSITION
from motifdb.formats.records import Locus, SequenceRecord
from motifdb.formats.sequence import fasta
from motifdb.formats.source import Source
from motifdb.formats.tables import cells, delimited

_STRANDS = {"+": "+", "-": "-", ".": ".", "?": ".", "": "."}
_NOT_FEATURES = ("#", '"#', "track ", "browser ")
_CLEAN_ROW = re.compile(
    r"([\w.]{1,99})\t([\w.]+)\t(\w+)\t([1-9]\d{0,10})\t(\d{1,11})\t([\w.]+)\t([-+.])\t([.012])\t(?=gene_id |(\w+=))",
    re.ASCII,
)
_GFF3_START = re.compile(r"[; ]*[^\s=;\"]+ *=")
_ACCESSIONS = {
    **{1: "region", 340: "chromosome", 149: "contig", 148: "supercontig", 178: "operon", 104: "polypeptide"},
    **{704: "gene", 1217: "protein_coding_gene", 1263: "ncRNA_gene", 336: "pseudogene", 1272: "tRNA_gene"},
    **{1637: "rRNA_gene", 1265: "miRNA_gene", 1267: "snoRNA_gene", 1268: "snRNA_gene", 2127: "lncRNA_gene"},
    **{111: "transposable_element_gene", 673: "transcript", 185: "primary_transcript", 516: "pseudogenic_transcript"},
    **{234: "mRNA", 655: "ncRNA", 253: "tRNA", 252: "rRNA", 276: "miRNA", 274: "snRNA", 275: "snoRNA", 1877: "lnc_RNA"},
    **{147: "exon", 316: "CDS", 203: "UTR", 204: "five_prime_UTR", 205: "three_prime_UTR"},
    **{318: "start_codon", 319: "stop_codon"},
}
_TERMS = {f"SO:{number:07}": term for number, term in _ACCESSIONS.items()}
"""A feature's type may be given as its accession in the Sequence Ontology."""

_PARTS = {"exon", "CDS", "UTR", "start_codon", "stop_codon"}
_PARTS |= {f"{end}_prime_{utr}" for end in ("five", "three") for utr in ("UTR", "utr")}
_PHASES = {".", "0", "1", "2"}

Part = tuple[str, int, int, str, str]
"""The kind, start, stop, phase and text of a row."""


@dataclass(slots=True)
class Attributes:
    """The ninth column."""

    text: str
    is_gff3: bool

    def values(self, *keys: str) -> list[str]:
        """The values of these attributes, unescaped, whether written `key=a,b` or `key "a"; key "b"`."""
        found: list[str] = []
        for key in keys:
            if key in self.text:  # Most are absent, and a row is never parsed whole.
                for text in _attribute(key, self.is_gff3).findall(self.text):
                    found += split_values(text) if self.is_gff3 else filter(None, [text.strip('"').strip()])
        return found

    def first(self, *keys: str) -> str | None:
        """The value of the first of these attributes that the row has. Commas in it are kept, as in `ARG5,6`."""
        for key in keys:
            if key in self.text and (values := self.values(key)):
                return ",".join(values)
        return None


@dataclass(slots=True)
class Feature(Attributes):
    """One row, with 0-based half-open coordinates. `strand` is `+`, `-` or `.`."""

    line: int
    chrom: str
    origin: str
    kind: str
    start: int
    stop: int
    score: str
    strand: str
    phase: str

    @property
    def part(self) -> Part:
        return self.kind, self.start, self.stop, self.phase, self.text


@cache
def _attribute(key: str, is_gff3: bool) -> re.Pattern[str]:
    """The key comes first in the pattern, and what must precede it after, because that is much quicker to seek."""
    if is_gff3:
        return re.compile(rf"{key}(?:(?<![^;]{key})|(?<=; {key})|(?<=  {key})) *=([^;]*)")
    return re.compile(rf'{key}(?:(?<![^;]{key})|(?<=[;" ] {key}))\s+("[^"]*"|[^\s;"]+)')


def split_values(text: str) -> list[str]:
    """The values of one attribute of GFF3."""
    values = [bare for value in text.split(",") if (bare := value.strip(' "'))]
    return [*map(unquote, values)] if "%" in text else values


def recognises(source: Source) -> bool:
    if source.head.lstrip().startswith("##gff-version"):
        return True
    rows = (line for line in source.head.split("\n") if line.strip() and not line.startswith(_NOT_FEATURES))
    return any(_fits(_columns(line)) for line, _ in zip(rows, range(3), strict=False))


class Features:
    """Every row of a GFF or GTF file, up to any sequence at its end."""

    def __init__(self, source: Source) -> None:
        self._source, self._lines = source, source.lines()
        self._unread: list[tuple[int, str]] = []

    def __iter__(self) -> Iterator[Feature]:
        while numbered := self._unread.pop() if self._unread else next(self._lines, None):
            number, line = numbered
            if clean := _CLEAN_ROW.match(line):  # Nearly every row is, and this is three times as quick.
                chrom, origin, kind, first, last, score, strand, phase, gff3 = clean.groups()
                if (start := int(first) - 1) < (stop := int(last)) and line.isascii():
                    words = intern(chrom), intern(origin), intern(kind)  # Many rows are kept, and can share these.
                    text = line[clean.end() :].rstrip()
                    yield Feature(text, bool(gff3), number, *words, start, stop, score, strand, phase)
                    continue
            line = cells.plain_spaces(line).strip()
            if line.startswith(("##FASTA", ">")):
                return
            if line and not line.startswith(_NOT_FEATURES):
                yield _feature(self._source, number, _columns(line))

    def parts(self, feature: Feature, belongs: Callable[[str], bool]) -> Iterator[Part]:
        """The row just read, and the exons and coding parts that follow on its strand while their text `belongs`.

        Nine rows in ten of a human annotation follow so, and making a `Feature` of each would double their cost.
        The first line that is anything else, or is untidy, is left to be read as a `Feature`.
        """
        yield feature.part
        own_chrom, own_origin, own_strand = feature.chrom, feature.origin, feature.strand
        for number, line in self._lines:
            if len(columns := line.split("\t", 8)) == 9 and line.isascii():
                chrom, origin, kind, first, last, _, strand, phase, text = columns
                if (
                    (chrom == own_chrom and origin == own_origin and strand == own_strand)
                    and (kind in _PARTS and phase in _PHASES and belongs(text))
                    and (first.isdigit() and last.isdigit() and len(first + last) < 23)
                    and 0 <= (start := int(first) - 1) < (stop := int(last)) <= MAX_POSITION
                ):
                    yield kind, start, stop, phase, text
                    continue
            self._unread.append((number, line))
            return


def read_sequences(source: Source) -> Iterator[SequenceRecord]:
    """The FASTA records that follow the features, as Prokka, Bakta and SGD write them."""
    lines = source.lines()
    for number, line in lines:
        if line.startswith(">"):
            tail = "\n".join([*[""] * (number - 1), line, *(text for _, text in lines)])  # Lines keep their numbers.
            return fasta.read_records(Source(source.label, tail.encode()))
    raise source.error("expected DNA sequence as FASTA after the features; for genes, use `motifdb ingest genes`")


def write_sites(sites: Iterable[Locus]) -> Iterator[str]:
    """GFF3 rows for sites or hits."""
    yield "##gff-version 3\n"
    for site in sites:
        texts = {"Name": site.name, "gene": site.gene, "sequence": site.sequence}
        attributes = [f"{key}={_escaped(text)}" for key, text in texts.items() if text]
        if site.pvalue is not None:
            attributes.append(f"pvalue={site.pvalue:.3g};qvalue={site.qvalue:.3g}")
        score = "." if site.score is None else f"{site.score:g}"
        yield (
            f"{_escaped(site.chrom)}\tmotifdb\tTF_binding_site\t{site.start + 1}\t{site.stop}\t{score}\t"
            f"{site.strand or '.'}\t.\t{';'.join(attributes) or '.'}\n"
        )


@lru_cache(maxsize=4096)
def _escaped(text: str) -> str:
    return quote(text, safe=" :|/()[]+*@!?^$'")


def _columns(line: str) -> list[str]:
    columns = line.split("\t", 8)
    if len(columns) < 8:
        return line.split(None, 8)
    if line.startswith('"') or columns[-1].startswith('"'):  # Saved by a spreadsheet.
        return delimited.split(line, "\t")
    return columns


def _fits(columns: list[str]) -> bool:
    """Whether a row has two positions, a strand and a phase where GFF does, and a word for its type."""
    if len(columns) < 8 or columns[6].strip() not in _STRANDS or columns[7].strip() not in ("", ".", "0", "1", "2"):
        return False
    kind, first, last = (cells.whole_number(column.strip()) for column in columns[2:5])
    return kind is None and first is not None and last is not None


def _feature(source: Source, line: int, columns: list[str]) -> Feature:
    if len(columns) < 8:
        raise source.error(f"expected the 9 columns of GFF or GTF, but found {len(columns)}", line)
    chrom, origin, kind, first, last, score, strand, phase, *rest = map(str.strip, columns)
    start, stop = cells.position(source, first, line), cells.position(source, last, line)
    if not 1 <= start <= stop:
        raise source.error(f"the feature runs from {start} to {stop}; expected 1 <= start <= end", line)
    if strand not in _STRANDS:
        raise source.error(f"the strand is {strand[:20]!r}; expected +, - or a full stop", line)
    chrom, kind = source.checked_name(unquote(chrom) if "%" in chrom else chrom, line), _TERMS.get(kind, kind)
    text = " ".join(rest)
    is_gff3 = bool(_GFF3_START.match(text))
    return Feature(text, is_gff3, line, chrom, origin, kind, start - 1, stop, score, _STRANDS[strand], phase)
