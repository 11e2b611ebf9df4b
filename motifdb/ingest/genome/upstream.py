"""Stored sets of upstream regions, which are kept in step with their genome's annotation."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import groupby
from typing import Any

from motifdb.catalog.contents.assembly import Assembly
from motifdb.catalog.contents.genes import annotations_on, by_precedence, genes_of, leader_lengths, upstream_sets
from motifdb.catalog.runs.change import Change
from motifdb.catalog.runs.draft import Draft
from motifdb.catalog.runs.record import Run
from motifdb.errors import UsageError, plural
from motifdb.formats.source import Source
from motifdb.ingest.genome.genes import annotations_of, ingest_annotation
from motifdb.ingest.genome.promoters import MISSED, PromoterRule, promoters, usual_rule


def ingest_upstream(change: Change, genome: Run, given: Mapping[str, Any], name: str | None = None) -> Run:
    """Make the set that gene lists use from now on. `given` has the fields of a rule that the user chose."""
    rule = _usual_rule(change, genome)
    if given.keys() & {"length", "anchor", "downstream"}:
        rule = PromoterRule(anchor=rule.anchor)
    run = _made(change, genome, replace(rule, **given).checked(), name)
    change.mark_chosen(run, bool(given))
    if upstream_sets(change, genome)[-1] != run:
        change.renew(run)
    return run


def default_upstream(change: Change, genome: Run) -> Run:
    """The genome's newest set, or else one by the usual rule."""
    stored = _sets_in_use(change, genome)
    return _remade(change, genome, stored[-1]) if stored else ingest_upstream(change, genome, {})


def annotate(change: Change, sources: Sequence[Source], genome: Run | None, **options: Any) -> Run:
    """Ingest an annotation, and make each of its genome's sets again, by its own rule and under its own name."""
    annotation = ingest_annotation(change, sources, genome, **options)
    if genome and annotations_on(change, genome) and (stored := _sets_in_use(change, genome)):
        remade = [_remade(change, genome, run) for run in stored]
        for run in remade if remade != upstream_sets(change, genome) else ():
            change.renew(run)
    return annotation


def _sets_in_use(change: Change, genome: Run) -> list[Run]:
    """Its own, or else those of the genome's last version, or else those that a removed annotation had set aside."""
    versions = [genome, *(run for run in reversed(change.runs_of(["genome"])) if run.former_name == genome.name)]
    if own := next(filter(None, (upstream_sets(change, version) for version in versions)), None):
        return own
    in_force = [genome, *annotations_on(change, genome)]
    fitting = (run for run in change.runs_on(genome, "upstream") if change.needed_by(run) == in_force)
    return list({run.former_name: run for run in fitting}.values())


def _usual_rule(change: Change, genome: Run) -> PromoterRule:
    annotations_of(change, genome)
    return usual_rule(int(Assembly.load(change, genome).lengths.sum()), leader_lengths(change, genome))


def _remade(change: Change, genome: Run, run: Run) -> Run:
    """The set itself, unless the genes have changed."""
    is_chosen = change.is_chosen(run)
    rule = PromoterRule(**run.parameters) if is_chosen else _usual_rule(change, genome)
    remade = _made(change, genome, rule, run.former_name or run.name)
    change.mark_chosen(remade, is_chosen)
    return remade


def _made(change: Change, genome: Run, rule: PromoterRule, name: str | None) -> Run:
    annotations = annotations_of(change, genome)

    def work(draft: Draft) -> None:
        assembly, events = Assembly.load(change, genome), Counter[str]()
        rows: list[dict[str, Any]] = []
        for chrom, genes in groupby(genes_of(change, genome), lambda gene: gene.chrom):
            number = assembly.index[chrom]
            rows += promoters(list(genes), int(assembly.lengths[number]), bool(assembly.circular[number]), rule, events)
        if not rows:
            raise UsageError(f"No gene of '{genome.name}' has any sequence upstream of it.")
        draft.insert_rows("region", rows)
        if 10 * (missed := events.pop(MISSED, 0)) > len(rows):
            draft.notes.append(
                f"In {plural(missed, 'gene')}, the start codon lies over {rule.length:,} bases after the transcription "
                "start, so the region misses the promoter. For promoters, use `motifdb ingest upstream --anchor tss`."
            )
        after = f" and {rule.downstream:,} after" * bool(rule.downstream)
        extent = f"{rule.length:,} bases before{after} the {rule.anchor.replace('-', ' ')}"
        head = f"{plural(len(rows), 'region')} of up to {extent}"
        draft.summary = "; ".join([head, *(f"{count:,} {event}" for event, count in sorted(events.items()))])

    order = [annotations.index(run) for run in by_precedence(change, genome)]
    return change.run(
        "upstream",
        work,
        name=name,
        default_name="upstream",
        parameters=rule.parameters,
        content=None if order == sorted(order) else order,
        genome=genome,
        needs=annotations,
    )
