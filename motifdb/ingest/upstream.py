"""The regions upstream of genes."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import Any

from motifdb.catalog.assembly import Assembly
from motifdb.catalog.change import Change
from motifdb.catalog.draft import Draft
from motifdb.catalog.genes import genes_of
from motifdb.catalog.runs import Run
from motifdb.errors import UsageError, plural
from motifdb.formats.records import Gene
from motifdb.ingest.genes import annotations_of
from motifdb.options import require_between, require_choice

LENGTH = 800
ANCHORS = ("start-codon", "tss")


def ingest_upstream(
    change: Change,
    genome: Run,
    length: int = LENGTH,
    anchor: str = ANCHORS[0],
    stop_at_gene: bool = False,
    name: str | None = None,
) -> Run:
    require_between("--length", length, 1)
    if length % 1:
        raise UsageError(f"--length must be a whole number, not {length}.")
    length = int(length)
    require_choice("--anchor", anchor, ANCHORS)
    annotations = annotations_of(change, genome)
    earlier = change.runs_on(genome, "upstream")

    def work(draft: Draft) -> None:
        assembly, events = Assembly.load(change, genome), Counter[str]()
        rows: list[dict[str, Any]] = []
        for chrom, genes in groupby(genes_of(change, genome), lambda gene: gene.chrom):
            number = assembly.index[chrom]
            size, circular = int(assembly.lengths[number]), bool(assembly.circular[number])
            rows += _upstream(list(genes), size, circular, length, anchor, stop_at_gene, events)
        if not rows:
            raise UsageError(f"No gene of '{genome.name}' has any sequence upstream of it.")
        draft.insert_rows("region", rows)
        head = f"{plural(len(rows), 'region')} of up to {length:,} bases before the {anchor.replace('-', ' ')}"
        draft.summary = "; ".join([head, *(f"{count:,} {event}" for event, count in sorted(events.items()))])
        if earlier:
            draft.notes.append(f"Gene lists still use '{earlier[0].name}'; choose this set with --upstream.")

    parameters = {"length": length, "anchor": anchor, "stop_at_gene": stop_at_gene}
    return change.run(
        "upstream", work, name=name, default_name="upstream", parameters=parameters, genome=genome, needs=annotations
    )


def default_upstream(change: Change, genome: Run) -> Run:
    """The genome's first set of upstream regions, made now with the defaults if it has none."""
    stored = change.runs_on(genome, "upstream")
    return stored[0] if stored else ingest_upstream(change, genome)


def _upstream(
    genes: list[Gene], size: int, circular: bool, length: int, anchor: str, stop_at_gene: bool, events: Counter[str]
) -> Iterator[dict[str, Any]]:
    """The regions of one sequence's genes. Whatever departs from a plain region is counted in `events`."""
    turns = (-size, 0, size) if circular else (0,)
    spans = [(gene.start + turn, gene.stop + turn, None if turn else gene.gene) for gene in genes for turn in turns]
    forward, backward = _Neighbours(spans), _Neighbours((-stop, -start, name) for start, stop, name in spans)
    for gene in genes:
        point = gene.tss
        if anchor == "start-codon" and gene.start_codon is not None:
            point = gene.start_codon
        elif anchor == "start-codon":
            events["without a start codon, anchored at the 5' end"] += 1
        minus = gene.strand == "-"
        limits = {"": length, "clipped at a sequence's end": size if circular else size - point if minus else point}
        if stop_at_gene:
            gap = backward.gap(-point, gene.gene) if minus else forward.gap(point, gene.gene)
            limits["shortened by a neighbour"] = length if gap is None else gap
        cause, room = min(limits.items(), key=lambda item: item[1])
        if room <= 0:
            events["left out for lack of room"] += 1
            continue
        start = (point if minus else point - room) % size
        events.update(filter(None, [cause, "wrapped around the origin" if start + room > size else ""]))
        place = {"chrom": gene.chrom, "start": start, "stop": start + room, "strand": "-" if minus else "+"}
        yield {"name": gene.gene, "gene": gene.gene, "symbol": gene.symbol, **place}


class _Neighbours:
    """Spans of (start, stop, gene), for asking how much free sequence lies before a point."""

    def __init__(self, spans: Iterable[tuple[int, int, str | None]]) -> None:
        ordered = sorted(spans, key=lambda span: span[0])
        self._starts = [start for start, _, _ in ordered]
        self._furthest: list[list[tuple[int, str | None]]] = [[]]  # The two last stops among the first i spans.
        for _, stop, gene in ordered:
            self._furthest.append(sorted([*self._furthest[-1], (stop, gene)], key=lambda end: -end[0])[:2])

    def gap(self, point: int, own: str) -> int | None:
        stops = (stop for stop, gene in self._furthest[bisect_left(self._starts, point)] if gene != own)
        return next((point - stop for stop in stops), None)
