"""From the many features of a gene to one `Gene`, by the same rules for every annotation format.

A gene spans all its transcripts. Its transcription start is the 5' end of that span, and its start codon is the most
5' base of any coding sequence whose start is known. The transcript that is marked as the main one has a second pair.
"""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cache, lru_cache
from itertools import pairwise
from operator import itemgetter

from motifdb.errors import plural, some
from motifdb.formats.chromosome_names import is_spare_sequence
from motifdb.formats.distinct import distinct_names
from motifdb.formats.records import Annotation, Gene
from motifdb.formats.source import Source

Span = tuple[int, int]
_START, _STOP = itemgetter(0), itemgetter(1)


FAR = 10_000
"""Transcripts of one name with more than this between them are copies of a gene, and not parts of one."""

UNMARKED = 99

_MAIN_MARKS = {"MANE_Select": 1, "MANE Select": 1, "Ensembl_canonical": 2, "RefSeq_Select": 3, "RefSeq Select": 3}
_APPRIS = re.compile(r"appris_principal(?:_(\d))?")
_LOCUS_ID = re.compile(r"ENS[A-Z]*G\d|FBgn|WBGene")
"""These ids name one place, however far apart its known fragments lie."""

_TRANSCRIPT_ID = re.compile(
    r"([NX][MR]_\d+|ENS[A-Z]*T\d+|uc\d{3}[a-z]{3}|FBtr\d+)([._]\w+)*|[A-Z][\w.]{5,}[._-]T?\d{1,3}"
)
_NOT_OF_ONE_GENE = ("taxon", "interpro", "orthodb", "pfam", "cdd")
_COPY_NUMBER = re.compile(r"(?<=\d{4})(\.\d+)?(_dup\d+|_\d+)$")


@dataclass(slots=True)
class Transcript:
    """`open_ended` are the `coding` parts whose 5' end is no start codon. The lowest `rank` is the main transcript."""

    name: str = ""
    spans: list[Span] = field(default_factory=list)
    coding: list[Span] = field(default_factory=list)
    open_ended: list[Span] = field(default_factory=list)
    rank: int = UNMARKED
    is_partial: bool = False
    identifiers: list[str] = field(default_factory=list)

    @property
    def extent(self) -> Span:
        return _extent(self.spans + self.coding)

    def mark(self, tags: str) -> None:
        """Take note of the tags that make a transcript the main one, or say that its start codon was not found."""
        self.is_partial |= "cds_start_NF" in tags
        if "Select" in tags or "canon" in tags or "appris" in tags:
            ranks = [rank for mark, rank in _MAIN_MARKS.items() if mark in tags]
            self.rank = min([self.rank, *(ranks or (4 + int(level or 0) for level in _APPRIS.findall(tags)))])


@dataclass(slots=True)
class GeneModel:
    """What the features read so far say of one gene. A gene's own row counts as one more transcript."""

    name: str
    chrom: str
    strand: str
    symbol: str | None = None
    aliases: list[str] = field(default_factory=list)
    biotype: str | None = None
    transcripts: list[Transcript] = field(default_factory=list)
    identifiers: list[str] = field(default_factory=list)

    @property
    def spans(self) -> list[Span]:
        return [span for transcript in self.transcripts for span in transcript.spans + transcript.coding]

    @property
    def extent(self) -> Span:
        return _extent(self.spans)


def _extent(spans: list[Span]) -> Span:
    return min(map(_START, spans)), max(map(_STOP, spans))


@lru_cache(maxsize=256)  # A gene's rows repeat its references.
def database_id(reference: str) -> str:
    """The id in a reference such as `GeneID:7157`, or nothing if it is not one gene's. A bare number is Entrez's."""
    database, _, identifier = reference.partition(":")
    if database.lower().startswith(_NOT_OF_ONE_GENE) or database in ("GO", "GI", "SO", "EC", "PMID"):
        return ""
    return reference if identifier.isdigit() and database not in ("GeneID", "EntrezGene") else identifier


@cache
def biotype_of(kind: str) -> str | None:
    """What a feature type such as `tRNA_gene`, `rRNA` or `pseudogene` tells of its gene."""
    if kind in ("gene", "mRNA") or not kind.endswith(("RNA", "gene", "reading_frame")):
        return None
    return kind.removesuffix("_gene")


def annotation(
    source: Source,
    models: Iterable[GeneModel],
    circles: Mapping[str, int],
    aliases: Mapping[str, tuple[str, ...]],
) -> Annotation:
    """Finish the genes. `circles` gives the length of each circular sequence, and `aliases` other names of sequences.

    An id that recurs elsewhere in the genome gets `_2`, `_3` and so on. An alias that sequences share is dropped.
    """
    models = list(models)
    if unstranded := [model.name for model in models if model.strand not in ("+", "-")]:
        source.note(f"left out {plural(len(unstranded), 'gene')} with no strand: {some(unstranded)}")
    stranded = [model for model in models if model.strand in ("+", "-")]
    copies = [copy for model in stranded for copy in _copies(model, circles.get(model.chrom))]
    order = sorted(range(len(copies)), key=lambda row: is_spare_sequence(copies[row].chrom))
    ids = dict(zip(order, distinct_names([source.checked_name(copies[row].name) for row in order]), strict=True))
    genes = [_finish(model, ids[row], circles.get(model.chrom)) for row, model in enumerate(copies)]
    claims = Counter(alias for names in aliases.values() for alias in set(names))
    own = {chrom: tuple(alias for alias in names if claims[alias] == 1) for chrom, names in aliases.items()}
    return Annotation(genes, set(circles), {chrom: names for chrom, names in own.items() if names})


def joined_isoforms(models: Iterable[GeneModel]) -> list[GeneModel]:
    """For a file that names transcripts but no genes: those that share a splice site or a start codon are one gene.

    The shortest come first, so that one which reads through two coding genes finds both, and joins neither.
    """
    models = list(models)
    transcripts = [each for each in models if each.symbol in (None, each.name) and _TRANSCRIPT_ID.fullmatch(each.name)]
    founders: dict[int, GeneModel] = {}
    owners: dict[tuple[str, str, str, int], GeneModel] = {}
    for model in sorted(transcripts, key=lambda model: model.extent[1] - model.extent[0]):
        keys = [(model.chrom, model.strand, *mark) for mark in _landmarks(model)]
        met = [owners[key] for key in keys if key in owners]
        coding = [other.extent for other in met if any(transcript.coding for transcript in other.transcripts)]
        if not (coding and max(coding)[0] >= min(map(_STOP, coding))):
            founders[id(model)] = founder = next(iter(met), model)
            owners |= dict.fromkeys(keys, founder)
        if keys and re.search(r"\.\d+$", model.name):
            model.identifiers.append(model.name.rpartition(".")[0])
    genes: dict[int, GeneModel] = {}
    for model in sorted(models, key=lambda model: model.name) if transcripts else models:
        if (gene := genes.setdefault(id(founders.get(id(model), model)), model)) is not model:
            gene.transcripts += model.transcripts
            gene.identifiers += [model.name, *model.identifiers]
    return list(genes.values())


def _landmarks(model: GeneModel) -> Iterator[tuple[str, int]]:
    for transcript in model.transcripts:
        for (_, donor), (acceptor, _) in pairwise(sorted(transcript.spans)):
            if donor < acceptor:
                yield from (("end of exon", donor), ("start of exon", acceptor))
        if transcript.coding:
            yield "start codon", _five_prime_end(transcript.coding, model.strand)


def _copies(model: GeneModel, circle: int | None) -> list[GeneModel]:
    """UCSC's tables give every copy of a gene the same id. A transcript that recurs, as `NM_1_2`, also shows a copy."""
    if len(model.transcripts) == 1 or _LOCUS_ID.match(model.name):
        return [model]
    spans = model.spans
    if _extent(spans) in spans or (circle and _crosses_origin(spans, circle)):
        return [model]
    groups: list[list[Transcript]] = []
    reach = 0
    for (start, stop), transcript in sorted(((each.extent, each) for each in model.transcripts), key=itemgetter(0)):
        if not groups or start > reach + FAR or (start >= reach and _recurs(transcript, groups[-1])):
            groups.append([])
        groups[-1].append(transcript)
        reach = max(reach, stop)
    return [replace(model, transcripts=group) for group in groups]


def _recurs(transcript: Transcript, others: list[Transcript]) -> bool:
    stem = _COPY_NUMBER.sub("", transcript.name)
    return bool(stem) and any(_COPY_NUMBER.sub("", other.name) == stem for other in others)


def _finish(model: GeneModel, gene: str, circle: int | None) -> Gene:
    strand, spans = model.strand, model.spans
    turn = circle if circle and _crosses_origin(spans, circle) else 0
    start, stop = _extent(_unwrapped(spans, turn))
    starts, identifiers, main = [], model.identifiers.copy(), None
    for transcript in model.transcripts:
        identifiers += transcript.name, *transcript.identifiers
        if (start_codon := _start_codon(transcript, strand, turn)) is not None:
            starts.append(start_codon)
        if transcript.rank < UNMARKED:
            tss = _five_prime_end(_unwrapped(transcript.spans + transcript.coding, turn), strand)
            order = transcript.rank, tss if strand == "+" else -tss
            main = (order, tss, start_codon) if main is None or order < main[0] else main
    names = dict.fromkeys([gene, model.symbol or "", "", model.name, *model.aliases])
    is_coding = starts or any(transcript.coding for transcript in model.transcripts)
    return Gene(
        gene,
        model.chrom,
        start,
        stop,
        strand,
        tss=start if strand == "+" else stop,
        start_codon=(min if strand == "+" else max)(starts) if starts else None,
        symbol=model.symbol or None,
        aliases=tuple([name for name in names if name and name != gene and name != model.symbol]),
        biotype=model.biotype or ("protein_coding" if is_coding else None),
        main_tss=main[1] if main else None,
        main_start_codon=main[2] if main else None,
        identifiers=tuple([name for name in dict.fromkeys(identifiers) if name not in names]),
    )


def _start_codon(transcript: Transcript, strand: str, turn: int) -> int | None:
    if not transcript.coding or transcript.is_partial:
        return None
    point = _five_prime_end(_unwrapped(transcript.coding, turn), strand)
    is_open = transcript.open_ended and _five_prime_end(_unwrapped(transcript.open_ended, turn), strand) == point
    return None if is_open else point


def _five_prime_end(spans: list[Span], strand: str) -> int:
    return min(spans)[0] if strand == "+" else max(map(_STOP, spans))


def _crosses_origin(spans: list[Span], length: int) -> bool:
    """Whether a part runs past the end of the circle, or one part ends there and another starts at the origin."""
    if (reach := max(map(_STOP, spans))) != length:
        return bool(reach > length)
    return any(start > 0 and stop == length for start, stop in spans) and any(
        start == 0 and stop < length for start, stop in spans
    )


def _unwrapped(spans: list[Span], length: int) -> list[Span]:
    """Move the parts that follow the origin of a circle to beyond its end. A length of 0 leaves them."""
    if not length:
        return spans
    return [(start + length, stop + length) if start + stop < length else (start, stop) for start, stop in spans]
