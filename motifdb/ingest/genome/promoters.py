"""Which bases are a gene's promoter."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

from motifdb.dna.arrays import Ints
from motifdb.errors import UsageError
from motifdb.formats.records import Gene
from motifdb.options import flag, require_between, require_choice

ANCHORS = ("start-codon", "tss")
TRANSCRIPTS = ("main", "first")

TINY_ORF = 300
"""A coding gene shorter than this, and under half as long as a gene whose start it overlaps, is not its neighbour."""

LARGE_GENOME, ROOMY_GENE, MISSED_SHARE = 25_000_000, 3000, 0.2
"""No yeast or bacterium has so many bases, or so many for each gene, or such a share of long leaders."""

MISSED = "end more than their length after the transcription start"


@dataclass(frozen=True)
class PromoterRule:
    length: int = 800
    anchor: str = ANCHORS[0]
    stop_at_gene: bool = False
    downstream: int = 0
    transcript: str = TRANSCRIPTS[0]
    operon_gap: int | None = None

    def checked(self) -> "PromoterRule":
        require_choice("--anchor", self.anchor, ANCHORS)
        require_choice("--transcript", self.transcript, TRANSCRIPTS)
        sizes = {
            name: value for name in ("length", "downstream", "operon_gap") if (value := getattr(self, name)) is not None
        }
        for name, value in sizes.items():
            require_between(flag(name), value, int(name == "length" and not self.downstream), 10**9)
            if value % 1:
                raise UsageError(f"{flag(name)} must be a whole number, not {value}.")
            sizes[name] = int(value)
        return replace(self, **sizes)

    @property
    def parameters(self) -> dict[str, Any]:
        """The rarer options are left out at their defaults."""
        usual, always = asdict(PromoterRule()), ("length", "anchor", "stop_at_gene")
        return {name: value for name, value in asdict(self).items() if name in always or value != usual[name]}

    def anchors(self, gene: Gene) -> tuple[int, int | None]:
        """The transcription start and the start codon of the chosen transcript."""
        if self.transcript == "first" or gene.main_tss is None:
            return gene.tss, gene.start_codon
        return gene.main_tss, gene.start_codon if gene.main_start_codon is None else gene.main_start_codon


def usual_rule(genome_size: int, leaders: Ints) -> PromoterRule:
    """The default, from the distance of each coding gene's start codon from its transcription start.

    In yeasts and bacteria the promoter lies just before the start codon, which is also the better annotated of the
    two. In animals and plants, that stretch is often untranslated sequence or an intron.
    """
    compact = PromoterRule()
    is_missed = (leaders > compact.length).sum() > MISSED_SHARE * len(leaders)
    is_roomy = 2 * (leaders > 0).sum() > len(leaders) and genome_size >= ROOMY_GENE * len(leaders)
    return (
        PromoterRule(1000, "tss", downstream=100) if genome_size >= LARGE_GENOME or is_missed or is_roomy else compact
    )


def promoters(
    genes: list[Gene], size: int, circular: bool, rule: PromoterRule, events: Counter[str]
) -> Iterator[dict[str, Any]]:
    """The regions of one sequence's genes. Whatever departs from a plain region is counted in `events`."""
    turns = (-size, 0, size) if circular else (0,)
    neighbours = {strand: _Neighbours(genes, strand, turns) for strand in "+-"}
    for own in genes:
        gene = own if rule.operon_gap is None else neighbours[own.strand].leader(own, rule.operon_gap)
        (tss, start_codon), minus = rule.anchors(gene), gene.strand == "-"
        point = start_codon if rule.anchor == "start-codon" and start_codon is not None else tss
        before, after = (size - point, point) if minus else (point, size - point)
        limits = {"": rule.length, "clipped at a sequence's end": size if circular else before}
        if rule.stop_at_gene and (neighbour := neighbours[gene.strand].before(gene, point)):
            limits["shortened by a neighbour"] = max(neighbour[0], 0)
        cause, room = min(limits.items(), key=lambda item: item[1])
        past = min(rule.downstream, size - room if circular else after)
        remarks = {
            "without a start codon, anchored at the 5' end": rule.anchor == "start-codon" and start_codon is None,
            "at the main transcript": rule.transcript == "main" and gene.main_tss is not None,
            "inside operons, given their leader's": gene is not own,
            MISSED: abs(point - tss) > rule.length,
        }
        events.update(remark for remark, holds in remarks.items() if holds)
        if room + past <= 0:
            events["left out for lack of room"] += 1
            continue
        start = (point - past if minus else point - room) % size
        events.update(filter(None, [cause, "wrapped around the origin" if start + room + past > size else ""]))
        place = {"chrom": gene.chrom, "start": start, "stop": start + room + past, "strand": gene.strand}
        yield {"name": own.gene, "gene": own.gene, "symbol": own.symbol, **place}


class _Span(NamedTuple):
    """A gene as seen along one strand. `turn` is not 0 for its image one turn of a circle away."""

    start: int
    stop: int
    gene: Gene
    turn: int


class _Neighbours:
    """The genes of one sequence, for asking what lies before a point of one strand. The minus strand's are negated."""

    KEPT = 8

    def __init__(self, genes: list[Gene], strand: str, turns: tuple[int, ...]) -> None:
        self._genes, self._turns, self._sign = genes, turns, 1 if strand == "+" else -1

    @cached_property
    def _spans(self) -> list[_Span]:
        spans = (_Span(*self._ends(gene, turn), gene, turn) for gene in self._genes for turn in self._turns)
        return sorted(spans, key=lambda span: span.start)

    def _ends(self, gene: Gene, turn: int = 0) -> tuple[int, int]:
        return (gene.start + turn, gene.stop + turn) if self._sign > 0 else (-gene.stop - turn, -gene.start - turn)

    @cached_property
    def _furthest(self) -> list[list[_Span]]:
        """For each i, the few among the first i spans that reach furthest."""
        furthest: list[list[_Span]] = [[]]
        for span in self._spans:
            furthest.append(sorted([*furthest[-1], span], key=lambda span: -span.stop)[: self.KEPT])
        return furthest

    def before(self, gene: Gene, point: int, *, in_operon: bool = False) -> tuple[int, Gene] | None:
        """The gap from a point of a gene back to another gene, which is negative if they overlap, and that gene.

        A tiny ORF that overlaps the point is passed over, unless it could be the previous gene `in_operon`.
        """
        point *= self._sign
        for span in self._furthest[bisect_left(self._spans, point, key=lambda span: span.start)]:
            length = span.stop - span.start
            is_tiny = span.gene.start_codon is not None and length < min(TINY_ORF, (gene.stop - gene.start) / 2)
            is_passed = is_tiny and span.stop > point and not (in_operon and span.gene.strand == gene.strand)
            if (span.turn or span.gene is not gene) and not is_passed:
                return point - span.stop, span.gene
        return None

    def leader(self, gene: Gene, gap: int) -> Gene:
        """The first of a run of genes on one strand that have at most `gap` bases between them."""
        seen = {gene.gene}
        while found := self.before(gene, gene.tss, in_operon=True):
            distance, previous = found
            if (
                distance > gap or previous.strand != gene.strand or previous.gene in seen
            ):  # A run may go round a circle.
                break
            gene = previous
            seen.add(gene.gene)
        return gene
