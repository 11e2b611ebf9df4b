"""A scan as a run: choose motifs, sequence and background, scan the parts, and store the hits."""

import logging
import shutil
import threading
from collections import defaultdict
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError
from contextlib import closing
from dataclasses import fields
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from motifdb.catalog.contents.hits import write_levels
from motifdb.catalog.contents.motifs import load_motifs
from motifdb.catalog.contents.scans import ScannedRegions, scans_with_hits
from motifdb.catalog.runs.change import Change
from motifdb.catalog.runs.draft import SLOT_BITS, Draft
from motifdb.catalog.runs.lookup import Given, motif_places, motif_runs
from motifdb.catalog.runs.record import Run
from motifdb.declarations.scans import ScanOptions
from motifdb.dna.arrays import Flags, Floats, Ints
from motifdb.dna.motif import Motif
from motifdb.errors import UsageError, plural, some
from motifdb.ingest.backgrounds.composition import background_composition, default_background, describe_background
from motifdb.ingest.genome.sequence import resolve_genome
from motifdb.ingest.motifs.arguments import MotifInput, resolve_motifs
from motifdb.jobs.scan_parts import HitCounts, ScanPart, cut_parts
from motifdb.options import require_between, thread_count
from motifdb.progress import progress
from motifdb.scan.cutoffs import Cutoff
from motifdb.scan.hits import RegionSpans, StrandRule
from motifdb.scan.plan import ScanPlan
from motifdb.scan.thresholds import DEFAULT_PVALUE
from motifdb.workers import in_background, in_threads, on_cluster

if TYPE_CHECKING:
    from motifdb.ingest.regions.region_sets import RegionInput

log = logging.getLogger(__name__)


HIT_BYTES = 8
ANNOUNCED_HITS = 10_000_000
MAX_HITS = 100_000_000
LOOSE_RATE = 5e-4
"""A scan is refused when it expects more than MAX_HITS and also more than this share of the windows it tests."""


def scan(change: Change, motifs: Sequence[MotifInput], options: ScanOptions) -> Run:
    cutoff, genome, regions = _cutoff(options), options.genome, options.regions
    ids = resolve_motifs(change, motifs)
    require_between("The number of motifs", len(ids), 1, 1 << SLOT_BITS)
    target = resolve_genome(change, genome) if regions is None else _regions(change, regions, genome)
    placed_on = change.genome_of(target)
    scanned = ScannedRegions(target, restriction(change, options.within, target))
    if options.background is None:
        source = default_background(
            change, target, None if placed_on or genome is None else resolve_genome(change, genome)
        )
    else:
        source = _background(change, options.background, placed_on)
    composition = background_composition(change, source)

    collections, places = motif_runs(change, ids), motif_places(change, ids)
    # In an order of their own, so that an interrupted scan can be resumed whatever the order of its arguments.
    ordered = sorted((place.run_key, place.rank, motif_id) for place, motif_id in zip(places, ids, strict=True))
    names = sorted({run.name for run in collections})

    def work(draft: Draft) -> None:
        _compute(change, [row[2] for row in ordered], scanned, composition, options, draft)
        draft.summary += f"; {describe_background(source, composition)}"

    return change.run(
        "scan",
        work,
        name=options.name,
        default_name="scan",
        parameters={
            "motifs": names,
            **scanned.parameters,
            "pvalue": None,
            **cutoff.given,
            **({"best": True} if options.best else {}),
            **({"strand": options.strand} if options.strand else {}),
            "background": source.name if source else "uniform",
            "frequencies": dict(zip("ACGT", composition.tolist(), strict=True)),
            "mask": options.mask,
        },
        content=[row[:2] for row in ordered],
        genome=placed_on,
        needs=[*collections, *scanned.runs, *([source] if source else [])],
    )


def _cutoff(options: ScanOptions) -> Cutoff:
    return Cutoff(**{each.name: getattr(options, each.name) for each in fields(Cutoff)})


def _regions(change: Change, given: "RegionInput", genome: Given | None) -> Run:
    from motifdb.ingest.fragments import resolve_typed

    return resolve_typed(change, given, genome)


def _background(change: Change, given: Given, genome: Run | None) -> Run | None:
    from motifdb.ingest.backgrounds.arguments import resolve_background

    return resolve_background(change, given, genome)


def restriction(change: Change, within: Given | None, target: Run) -> Run | None:
    if within is None:
        return None
    if not (genome := change.genome_of(target)):
        raise UsageError(f"--within needs a genome's coordinates, but the {target} is not placed on a genome.")
    run = _regions(change, within, genome)
    if not change.genome_of(run):
        raise UsageError(f"The {run} is not placed on '{genome.name}'. Give --within a BED file.")
    return run


def _compute(
    change: Change, ids: list[int], scanned: ScannedRegions, composition: Floats, options: ScanOptions, draft: Draft
) -> None:
    motifs, cutoff = load_motifs(change, ids), _cutoff(options)
    regions, intervals = scanned.load(change)
    bases = int(intervals.lengths.sum())
    if not bases:
        inside = f" within the {scanned.within}" if scanned.within else ""
        raise UsageError(f"The {scanned.target} holds no bases to scan{inside}.")
    if regions.run.kind == "regions" and intervals.lengths.max() == 1 < min(motif.width for motif in motifs):
        raise UsageError(f"The {regions.run} holds only single bases. To scan around them, ingest it with --flank.")
    plan = cutoff.plan(motifs, composition)
    thresholds, assembly = plan.thresholds, regions.assembly
    best_in = RegionSpans.of(regions.intervals, assembly.lengths, assembly.first_bytes) if options.best else None
    single = np.array([options.strand == "given" or (motif.one_strand and not options.strand) for motif in motifs])
    rule = StrandRule.of(single, regions.intervals, assembly.lengths, assembly.first_bytes) if single.any() else None
    strands = 2 - single
    expected = np.minimum(strands * bases * plan.rates, len(regions.intervals) if options.best else np.inf)
    _check_size(float(expected.sum()), 2 * bases * len(motifs), options, change)
    draft.resume()
    widths, output = thresholds.widths, partial(draft.path, "hit")
    parts = list(cut_parts(assembly, intervals, widths, best_in, rule, mask=options.mask, key=draft.key, output=output))
    if done := sum(part.output.exists() for part in parts):
        log.info("Resuming an interrupted scan: %s of %s are done.", done, plural(len(parts), "part"))
    threads = 1 if options.scheduler else thread_count(options.threads)
    with in_background(threads) as finish:
        if options.scheduler:
            counts = _scan_on_cluster(plan, parts, options.scheduler)
        else:
            counts = _scan_in_threads(plan, parts, threads, finish)
        _store_totals(draft, ids, plan, counts.levels, strands * counts.windows)

    threshold = cutoff.describe(motifs)
    weaker = plan.rates[~thresholds.reachable]
    if len(weaker) and not cutoff.given and not all(motif.exact for motif in motifs):
        loosest = f"p <= {weaker.max():.{3 if weaker.max() < 1.1 * DEFAULT_PVALUE else 2}g}"
        threshold = (
            loosest
            if len(weaker) == len(motifs)
            else f"{threshold}, or {loosest} for {plural(len(weaker), 'short motif')}"
        )
    threshold += ", the best in each region" * options.best
    threshold += ", on one strand" * (options.strand == "given")
    hits = plural(int(counts.levels.sum()), "hit")
    draft.summary = f"{hits} of {plural(len(motifs), 'motif')} in {plural(bases, 'base')} of {scanned}, {threshold}"
    if scans := [
        run for run in scans_with_hits(change, ids) if run.name != draft.identity.name or not draft.identity.replaces
    ]:
        draft.notes.append(f"Some of these motifs also have hits in {some(scans, 3)}, so filter `hits` by run_id.")
    if rule and not options.strand:
        names = some(motif.name for motif in motifs if motif.one_strand)
        where = (
            "the plus strand" if regions.run.kind == "genome" else "each region's own strand, or else the plus strand"
        )
        draft.notes.append(
            f"Motifs of RNA or of one strand ({names}) were sought only on {where}. --strand both scans both."
        )
    draft.notes += shortfalls(motifs, thresholds.reachable, cutoff.pvalue)


def _check_size(expected: float, windows: int, options: ScanOptions, change: Change) -> None:
    forecast = f"about {expected:,.0f} hits, or {expected * HIT_BYTES / 1e9:,.1f} GB on disk"
    limit = max(MAX_HITS, LOOSE_RATE * windows) if options.max_hits is None else options.max_hits
    if expected > limit:
        cure = f"{_cutoff(options).tightening} or raise --max-hits"
        raise UsageError(f"This scan expects {forecast}. The limit is {limit:,.0f}: {cure}.")
    if expected >= ANNOUNCED_HITS:
        free = shutil.disk_usage(next(p for p in (change.folder, *change.folder.parents) if p.exists())).free
        if expected * HIT_BYTES > free:
            raise UsageError(f"This scan expects {forecast}, but only {free / 1e9:,.1f} GB is free.")
        log.info("Expecting %s.", forecast)


def _scan_in_threads(
    plan: ScanPlan, parts: list[ScanPart], threads: int, finish: Callable[[Callable[[], None]], None]
) -> HitCounts:
    """Each thread keeps its own counts."""
    stopped, counts = threading.Event(), defaultdict[int, HitCounts](partial(HitCounts.none, plan.thresholds))

    def step(size: int) -> None:
        if stopped.is_set():
            raise CancelledError
        advance(size)

    with progress("Scanning", sum(part.size for part in parts)) as advance:
        in_threads(lambda part: part.scan(plan, counts[threading.get_ident()], step, finish), parts, threads, stopped)
    total, *others = counts.values()
    for own in others:
        total.add(own)
    return total


def _scan_on_cluster(plan: ScanPlan, parts: list[ScanPart], scheduler: str) -> HitCounts:
    total, finished = HitCounts.none(plan.thresholds), on_cluster(ScanPart.scan_alone, parts, plan, scheduler)
    with progress("Scanning", sum(part.size for part in parts)) as advance, closing(finished):
        for index, counts in finished:
            total.add(counts)
            advance(parts[index].size)
    return total


def _store_totals(draft: Draft, ids: list[int], plan: ScanPlan, levels: Ints, windows: Ints) -> None:
    thresholds = plan.thresholds
    qvalues = thresholds.qvalues(levels, windows)
    seen = np.flatnonzero(levels)
    motif = thresholds.levels.searchsorted(seen, side="right") - 1
    deficit = seen - thresholds.levels[motif]
    write_levels(draft.path("level"), draft.key, motif, deficit, thresholds.pvalues[seen], qvalues[seen])
    draft.insert(
        "scanned_motif",
        motif_id=ids,
        key=range(draft.key, draft.key + len(ids)),
        width=thresholds.widths.tolist(),
        windows=windows.tolist(),
        hits=np.bincount(motif, levels[seen], len(ids)).astype(np.int64).tolist(),
        threshold=plan.rates.tolist(),
        reachable=thresholds.reachable.tolist(),
    )


def shortfalls(motifs: list[Motif], reachable: Flags, pvalue: float | None) -> list[str]:
    """By default a pattern gives its exact matches, which is what was asked for, however short it is."""
    failed = (motif for motif, reaches in zip(motifs, reachable, strict=True) if not reaches)
    short = [motif.name for motif in failed if pvalue is not None or not motif.exact]
    if not short:
        return []
    outcome = "the best-scoring words are reported, with their true p-value" if pvalue is None else "there are no hits"
    return [
        f"{plural(len(short), 'motif')} cannot reach p <= {pvalue or DEFAULT_PVALUE:g} ({some(short)}), so {outcome}."
    ]
