"""`modules` as a run: choose the motifs of a stored scan, then look for dense windows or for pairs."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from motifdb.analysis.modules import (
    FLANK,
    PairTest,
    ScatteredSites,
    beyond_ordinary,
    distinct_pairs,
    fewest_unlikely_sites,
    is_repeat,
    look_alikes,
    pair_tests,
    window_pvalues,
)
from motifdb.analysis.neighbours import LinedSites, Neighbours
from motifdb.analysis.tiles import Tiles
from motifdb.catalog.contents.assembly import Assembly
from motifdb.catalog.contents.motifs import load_motifs
from motifdb.catalog.contents.scanned_hits import ScannedHits
from motifdb.catalog.contents.scans import ScannedRegions
from motifdb.catalog.runs.change import Change
from motifdb.catalog.runs.draft import Draft
from motifdb.catalog.runs.lookup import Reference, find_runs, unknown
from motifdb.catalog.runs.record import Run
from motifdb.catalog.storage import parquet
from motifdb.catalog.views.creation import create_views
from motifdb.catalog.views.query import querying
from motifdb.declarations.scans import ModulesOptions
from motifdb.dna.arrays import Ints, random_rows
from motifdb.dna.intervals import Intervals
from motifdb.dna.sequences import SequenceSet
from motifdb.errors import UsageError, plural, some
from motifdb.ingest.motifs.arguments import MotifInput, resolve_motifs
from motifdb.options import thread_count
from motifdb.significance import SIGNIFICANT
from motifdb.workers import in_order

SAMPLED_PLACES = 100
DEFAULT_QVALUE = 0.05

MOST_HITS = MOST_PAIRS = 100_000_000
"""A test of pairs holds all the sites in memory, and the pairs of one motif."""

HELD_PAIRS = 20_000_000
"""Several motifs are counted side by side only if their pairs are no more than this together."""


def modules(change: Change, scan: Reference, motifs: Sequence[MotifInput], options: ModulesOptions) -> Run:
    source = _stored_scan(change, scan)
    ids = _chosen_motifs(change, source, motifs)
    window, min_sites, limit = options.window, options.min_sites, options.qvalue or DEFAULT_QVALUE

    def work(draft: Draft) -> None:
        with querying(change.folder, views=False) as snapshot:
            create_views(snapshot, [source])
            hits = ScannedHits(snapshot, source, ids)
            if options.pairs:
                _store_pairs(draft, hits, window, limit)
            else:
                _store_windows(draft, hits, window, min_sites)

    cutoff = {"qvalue": limit} if options.pairs else {"min_sites": min_sites}
    return change.run(
        options.kind,
        work,
        name=options.name,
        default_name=f"{source.name}-{options.kind}",
        parameters={"scan": source.name, "motif_ids": ids if motifs else None, "window": window, **cutoff},
        genome=change.genome_of(source),
        needs=[source],
    )


def _stored_scan(change: Change, scan: Reference) -> Run:
    if not (found := find_runs(change, scan, ["scan"])):
        raise unknown(change, scan, "stored scan, which `motifdb scan` makes", ["scan"])
    if found[0].parameters.get("best"):
        raise UsageError(f"The {found[0]} kept only the best hits, but modules needs them all. Scan without --best.")
    return found[0]


def _chosen_motifs(change: Change, scan: Run, motifs: Sequence[MotifInput]) -> list[int]:
    scanned = [motif_id for (motif_id,) in change.stored("scanned_motif", scan, "motif_id")]
    ids = resolve_motifs(change, motifs) if motifs else scanned
    if missing := sorted(set(ids) - set(scanned)):
        names = some(motif.name for motif in load_motifs(change, missing))
        raise UsageError(f"The {scan} did not look for {names}. Scan the motifs together first.")
    return sorted(ids)


def _store_windows(draft: Draft, hits: ScannedHits, window: int, min_sites: int | None) -> None:
    sites, places = hits.count_sites()
    pvalues = window_pvalues(sites, places, window)
    least = min_sites or fewest_unlikely_sites(sites, pvalues)
    found = hits.dense_windows(window, least)
    pvalue = pvalues[found.pop("densest")]
    texts = {name: parquet.texts(found.pop(name).tolist()) for name in ("chrom", "motifs")}
    numbers = {"key": np.full(len(pvalue), draft.key), **found, "pvalue": pvalue, "evalue": sites * pvalue}
    parquet.write(draft.path("module"), **texts, **{name: parquet.numbers(values) for name, values in numbers.items()})
    draft.summary = (
        f"{plural(len(pvalue), 'module')} with {least} or more sites in {plural(window, 'base')}, "
        f"among {plural(sites, 'site')} of {plural(len(hits.motif_ids), 'motif')}"
    )


def _store_pairs(draft: Draft, hits: ScannedHits, window: int, qvalue: float) -> None:
    snapshot, ids = hits.snapshot, hits.motif_ids
    motifs = load_motifs(snapshot, ids)
    regions, intervals = ScannedRegions.of_scan(snapshot, hits.scan).load(snapshot)
    neighbours = _neighbours(hits, regions.assembly, intervals, np.array([motif.width for motif in motifs]), window)
    threads = min(thread_count(None), HELD_PAIRS // max(neighbours.most_pairs, 1)) or 1
    tiles, partners = neighbours.tiles, in_order(neighbours.partners, range(len(ids)), threads)
    chance = ScatteredSites.of(tiles, neighbours.widths, neighbours.counts, window)
    passing, overlaps = pair_tests(partners, neighbours.palindromes, chance, qvalue)
    if regions.run.kind == "regions":  # Of a whole genome, or of all its promoters, the ordinary is what is asked for.
        passing = [test for test in beyond_ordinary(passing, float(tiles.bases.sum())) if test.qvalue <= qvalue]
    significant = _without_repeats(passing, neighbours, regions.assembly)
    kept = list(distinct_pairs(significant, look_alikes(motifs, overlaps, chance)))
    draft.insert(
        "motif_pair",
        motif_id=[ids[test.a] for test in kept],
        partner_id=[ids[test.b] for test in kept],
        **{name: [getattr(test, name) for test in kept] for name in PairTest._fields[2:]},
    )
    spaced = sum(test.gap is not None for test in kept)
    left_out = max(1 - tiles.bases.sum() / intervals.lengths.sum(), 0)
    draft.summary = (
        f"{plural(len(kept) - spaced, 'close pair')} and {plural(spaced, 'spacing')} at q <= {qvalue:g}, among "
        f"{plural(len(ids), 'motif')}; left out {plural(len(significant) - len(kept), 'finding')} of look-alikes, "
        f"{len(passing) - len(significant):,} in old repeats, and {left_out:.0%} of the bases as repeats or unknown"
    )


def _neighbours(hits: ScannedHits, assembly: Assembly, intervals: Intervals, widths: Ints, window: int) -> Neighbours:
    def require_at_most(most: int, count: int, what: str) -> None:
        if count > most:
            raise UsageError(
                f"The {hits.scan} has {count:,} {what}, and the limit for --pairs is {most:,}. Name fewer motifs, "
                f"{'narrow --window, ' * ('pairs' in what)}or scan with a stricter threshold."
            )

    require_at_most(MOST_HITS, int(hits.counts().sum()), "hits")
    names, span = assembly.names, 2 * int(widths.max()) + window
    by_name, room = np.argsort(names), 2 * (int(assembly.lengths.max()) + span)  # The tiles are in order of name.
    origins = np.argsort(by_name) * room
    found = [LinedSites.of(*own, width) for own, width in zip(hits.by_motif(names, origins), widths, strict=True)]

    def starts() -> tuple[Ints, Ints]:
        rank, start = np.divmod(np.concatenate([sites.start for sites in found]), room)
        return by_name[rank], start

    count = sum(len(sites.start) for sites in found)
    tiles = Tiles.of(intervals, partial(assembly.chunks, width=1), names, count, starts, span)
    neighbours = Neighbours.of(found, origins, tiles, widths, window)
    require_at_most(MOST_PAIRS, neighbours.most_pairs, "pairs of one motif's sites with others")
    return neighbours


def _without_repeats(tests: list[PairTest], neighbours: Neighbours, assembly: Assembly) -> list[PairTest]:
    """Two motifs that keep a spacing in a family of repeats also lie close because of it, so that finding goes too."""
    if not (spacings := [test for test in tests if test.gap is not None and test.qvalue < SIGNIFICANT]):
        return tests
    found = (neighbours.places(test.a, test.b, test.senses, test.gap or 0) for test in spacings)
    samples = [places[random_rows(len(places), SAMPLED_PLACES, seed=0)] for places in found]
    sequence, start, stop, turned = vars(Intervals.joined(samples)).values()
    first, last = np.maximum(start - FLANK.stop, 0), np.minimum(stop + FLANK.stop, assembly.lengths[sequence])
    texts = assembly.texts(Intervals(sequence, first, last, turned))
    lacking = np.array([first - start + FLANK.stop, stop + FLANK.stop - last])
    before, after = np.where(turned, lacking[::-1], lacking).tolist()
    padded = SequenceSet.from_texts("N" * a + text + "N" * b for a, text, b in zip(before, texts, after, strict=True))
    groups = np.split(np.arange(len(start)), np.cumsum([*map(len, samples)])[:-1])
    repeats = {test for test, rows in zip(spacings, groups, strict=True) if is_repeat(padded.subset(rows))}
    pairs = {test[:2] for test in repeats} - {test[:2] for test in spacings if test not in repeats}
    return [test for test in tests if test not in repeats and not (test.gap is None and test[:2] in pairs)]
