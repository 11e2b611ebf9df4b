"""Finding one known site on a genome."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from motifdb.catalog.contents.genes import gene_names, genes_of
from motifdb.catalog.runs.record import Run
from motifdb.catalog.storage.snapshot import Snapshot
from motifdb.dna.alphabet import BASES, IUPAC, reverse_complement
from motifdb.formats.motifs.aligned_sites import MAX_SITE
from motifdb.formats.records import Gene
from motifdb.formats.sites.site import START_CODON, TSS, Site, stated
from motifdb.ingest.genome.gene_names import GeneIndex
from motifdb.ingest.genome.placement import Aliases, Placement

FURTHEST_MOVE = 5_000
CHANCE = 0.05
"""A site is sought only as far away as leaves this many matches to be expected in random sequence."""

SEVERAL_MATCHES, NO_POSITION = "several matches", "no position"
"""The reasons for being unplaced that do not speak against the genome."""

_BASES_OF = {symbol: "".join(b for i, b in enumerate(BASES) if bits >> i & 1) for bits, symbol in enumerate(IUPAC)}
_GIVEN_AT = re.compile(r"(.+):(\d{1,13})-(\d{1,13})\(([-+.])\)", re.DOTALL)


class _Span(NamedTuple):
    chrom: str
    start: int
    stop: int
    strand: str | None

    def __str__(self) -> str:
        return f"{self.chrom}:{self.start}-{self.stop}({self.strand or '.'})"


def as_given(site: Site) -> Site:
    """Undo `unplaced`, so that a stored or exported site can be tried on a genome again."""
    details = {key: value for key, value in site.details.items() if key not in ("unplaced", "given_at")}
    if site.chrom is None and (at := _GIVEN_AT.fullmatch(str(site.details.get("given_at")))):
        return replace(site, chrom=at[1], start=int(at[2]), stop=int(at[3]), strand=at[4], details=details)
    return replace(site, details=details)


def unplaced(site: Site, reason: str) -> Site:
    """The site with its coordinates, which do not hold on this genome, moved to its details."""
    span = _span_of(site)
    details = {**site.details, **stated(unplaced=reason, given_at=span and str(span))}
    return replace(site, chrom=None, start=None, stop=None, strand=None, details=details)


class Locator:
    """A genome with its genes, ready for these sites."""

    def __init__(self, snapshot: Snapshot, genome: Run, sites: Sequence[Site], aliases: Aliases) -> None:
        self.placement = Placement(snapshot, genome, [site.chrom for site in sites if site.chrom], aliases)
        self._assembly = self.placement.assembly
        self._genes: dict[str, Gene] = {}
        if names := {name for site in sites for name in site.genes}:
            index = GeneIndex(gene_names(snapshot, genome))
            genes = {gene.gene: gene for gene in genes_of(snapshot, genome)}
            self._genes = {name: genes[found[0]] for name in names if len(found := index.find(name)) == 1}

    def knows(self, gene: str) -> bool:
        return gene in self._genes

    def locate(self, site: Site) -> Site:
        """The site on the genome, or else unplaced with the reason. Its genes take their systematic names."""
        found = self._find(site)
        if site.gene:
            gene, *others = (self._genes[name].gene if name in self._genes else name for name in site.genes)
            found = replace(found, gene=gene, details={**found.details, **stated(other_genes=" ".join(others))})
        return found

    def _find(self, site: Site) -> Site:
        if span := _span_of(site):
            if span.chrom not in self.placement.names:
                return unplaced(site, "unknown chromosome")
            return self._check(site, span._replace(chrom=self.placement.names[span.chrom]))
        if not site.gene:
            return site
        if site.gene not in self._genes:
            return unplaced(site, "unknown gene")
        span, precise = _near_gene(site, self._genes[site.gene])
        found = self._check(site, span) if site.sequence or span.stop > span.start else None
        return found if found and (found.chrom or precise) else unplaced(site, NO_POSITION)

    def _check(self, site: Site, span: _Span) -> Site:
        """Take a unique match inside the span, or else a unique one nearby."""
        if not site.sequence:
            start, letters = self._window(span, 0)
            if len(letters) != span.stop - span.start:
                return unplaced(site, "past the end")
            sequence = reverse_complement(letters) if span.strand == "-" else letters
            return self._at(replace(site, sequence=sequence), span._replace(start=start, strand=span.strand or "."))
        inside = self._matches(site.sequence, span, 0)
        matches = inside or self._matches(site.sequence, span, _reach(site.sequence))
        if len(matches) != 1:
            return unplaced(site, SEVERAL_MATCHES if matches else "no match")
        moved = {} if inside else {"moved_from": str(span)}
        return self._at(replace(site, details={**site.details, **moved}), matches[0])

    def _at(self, site: Site, span: _Span) -> Site:
        start = span.start % int(self._assembly.lengths[self._assembly.index[span.chrom]])
        return replace(site, chrom=span.chrom, start=start, stop=start + len(site.sequence or ""), strand=span.strand)

    def _matches(self, sequence: str, span: _Span, reach: int) -> list[_Span]:
        """Where the sequence lies, on either strand. A palindrome lies once, on the strand that was stated."""
        first, letters = self._window(span, reach)
        strands = {"+": sequence.upper(), "-": reverse_complement(sequence.upper())}
        found: dict[int, _Span] = {}
        for strand in "-+" if span.strand == "-" else "+-":
            shown = "." if (strand, span.strand) == ("+", ".") else strand
            for offset in _offsets(strands[strand], letters):
                found.setdefault(offset, _Span(span.chrom, first + offset, first + offset + len(sequence), shown))
        return list(found.values())

    def _window(self, span: _Span, reach: int) -> tuple[int, str]:
        """The start and letters of a widened span, which wraps around a circle and is clipped otherwise."""
        number = self._assembly.index[span.chrom]
        length = int(self._assembly.lengths[number])
        start, stop = span.start - reach, span.stop + reach
        if self._assembly.circular[number] and stop - start <= length and -length < span.start < length:
            start, stop = start % length, start % length + stop - start
        else:
            start, stop = max(start, 0), min(stop, length)
        return start, self._assembly.fetch(number, start, stop).upper() if start < stop else ""


def _span_of(site: Site) -> _Span | None:
    if site.chrom is None or site.start is None or site.stop is None:
        return None
    return _Span(site.chrom, site.start, site.stop, site.strand)


def _near_gene(site: Site, gene: Gene) -> tuple[_Span, bool]:
    """Where a site's positions put it, and whether it has any. Without them it is an empty span at the gene's start."""
    anchor, first, last = map(site.details.get, ("anchor", "first", "last"))
    point = gene.tss if anchor == TSS or gene.start_codon is None else gene.start_codon
    if not isinstance(first, int) or anchor not in (START_CODON, TSS):
        return _Span(gene.chrom, point, point, gene.strand), False
    ends = sorted(end - (end > 0) for end in (first, last) if isinstance(end, int))  # +1 follows -1.
    start = ends[0]
    stop = min(ends[1] + 1, start + MAX_SITE) if len(ends) == 2 else start + len(site.sequence or "")
    strand = "+" if (gene.strand == "-") == (site.details.get("gene_strand") == "-") else "-"
    start, stop = (point - stop, point - start) if gene.strand == "-" else (point + start, point + stop)
    return _Span(gene.chrom, start, stop, strand), True


def _reach(sequence: str) -> int:
    """How far a sequence may move: each base of reach adds a place on both sides and both strands."""
    chance = math.prod(len(_BASES_OF[symbol]) / 4 for symbol in sequence.upper())
    return FURTHEST_MOVE if 4 * FURTHEST_MOVE * chance <= CHANCE else int(CHANCE / (4 * chance))


def _offsets(sequence: str, letters: str) -> list[int]:
    """Where a sequence matches, overlaps included. A symbol matches its bases and itself."""
    if sequence == letters:
        return [0]
    pattern = "".join(symbol if symbol in BASES else f"[{symbol}{_BASES_OF[symbol]}]" for symbol in sequence)
    return [match.start() for match in re.finditer(f"(?={pattern})", letters)]
