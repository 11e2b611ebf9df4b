"""`activity`: how open each motif's peaks are in each cell or sample, which motifs vary, and which mark a group."""

import hashlib
from typing import Any

import numpy as np

from motifdb.analysis.best_sites import held_motifs
from motifdb.analysis.deviations import SITE_PVALUE, SMALLEST_BIN, Shuffles, peak_bins
from motifdb.analysis.variability import DECOYS, decoy_sites
from motifdb.catalog.contents.activities import store_samples
from motifdb.catalog.runs.change import Change
from motifdb.catalog.runs.draft import Draft
from motifdb.catalog.runs.record import Run
from motifdb.declarations.scans import ActivityOptions
from motifdb.dna.arrays import Floats, Ints
from motifdb.errors import plural, some
from motifdb.formats.counts.matrix import CountMatrix
from motifdb.formats.counts.readers import open_counts
from motifdb.ingest.counts.groups import SampleGroups
from motifdb.ingest.counts.peaks import PlacedPeaks
from motifdb.ingest.genome.placement import load_aliases
from motifdb.ingest.genome.sequence import resolve_genome
from motifdb.ingest.in_memory import as_given
from motifdb.ingest.motifs.expression import Expression
from motifdb.jobs.active_families import ActiveFamilies
from motifdb.jobs.answer import Question
from motifdb.jobs.count_blocks import BlockScoring, SpooledCounts, score_blocks
from motifdb.jobs.library import given_or_known
from motifdb.options import thread_count
from motifdb.progress import step

MOST_THREADS = 8
"""Unless more are asked for. Each holds a block of counts, and the reading keeps no more of them busy."""


def activity(change: Change, counts: Any, options: ActivityOptions) -> Run:
    with open_counts(as_given(counts) if hasattr(counts, "columns") else counts) as matrix:
        groups, aliases = SampleGroups.load(matrix, options.groups), load_aliases(options.aliases)
        genome = resolve_genome(change, options.genome)
        chosen = given_or_known(change, options.motifs, genome)
        expression = None if options.expressed is None else Expression.load(change, options.expressed, genome)
        question = Question(change, chosen, options.threads or min(thread_count(None), MOST_THREADS), expression)

        def work(draft: Draft) -> None:
            peaks = PlacedPeaks.of(change, matrix, genome, aliases or {})
            draft.notes += [*chosen.notes, *peaks.notes]
            _store(draft, question, matrix, peaks, groups, options.scheduler)

        map_name, points = matrix.embedding or (None, np.zeros(0))
        labels = hashlib.sha256(groups.index.tobytes() + points.tobytes()).hexdigest()
        return change.run(
            "activity",
            work,
            name=options.name,
            default_name=f"{matrix.stem}-activity",
            parameters={
                "motifs": chosen.names,
                "of": f"{matrix.noun}s",
                "groups": groups.origin,
                "embedding": map_name,
            },
            inputs=[*matrix.sources, *groups.sources, *([expression.source] if expression else [])],
            content=[chosen.places, question.families, aliases, groups.names, labels],
            genome=genome,
            needs=chosen.runs,
        )


def _store(
    draft: Draft, question: Question, matrix: CountMatrix, peaks: PlacedPeaks, groups: SampleGroups, address: str | None
) -> None:
    spooled = SpooledCounts.of(draft, matrix, peaks.peak_of, groups)
    totals = spooled.pooled.sum(axis=0)
    samples, filled = np.flatnonzero(spooled.depths), np.flatnonzero(totals)
    counted = f"{plural(len(samples), matrix.noun)} and {plural(len(filled), 'peak')}"
    if len(samples) < 2 or len(filled) < 2 * SMALLEST_BIN:
        raise matrix.error(f"only {counted} have counts. It takes at least 2 and {2 * SMALLEST_BIN} to compare them")
    present = np.flatnonzero(spooled.pooled[:-1].any(axis=1))
    if groups.names and len(present) < 2:
        raise matrix.error(f"fewer than two groups have {matrix.noun}s with counts")
    with step("Finding sites"):
        bins = peak_bins(peaks.gc[filled], spooled.openness(filled))
        shuffles = _shuffles(question, peaks, filled, totals[filled], bins)
    motifs = np.flatnonzero(shuffles.weights[:, :-DECOYS].any(axis=0))
    if not len(motifs):
        raise matrix.error("every motif has a site in none of the peaks or in all of them, so none can be scored")
    scoring = BlockScoring(shuffles, np.cumsum(totals > 0) - 1, motifs, len(spooled.pooled), draft.key)
    sums = score_blocks(spooled.blocks, scoring, question.threads, address)

    labels = np.array([*groups.names, ""], object)[groups.index]
    store_samples(draft, matrix.samples, spooled.depths, labels, matrix.embedding and matrix.embedding[1])
    families = ActiveFamilies(question, shuffles, sums, motifs)
    findings = [families.store_variability(draft)]
    if groups.names:
        with step("Finding markers"):
            findings += [families.store_markers(draft, groups.names, spooled.pooled[:-1, filled])]
    left_out = {
        f"empty {matrix.noun}": len(matrix.samples) - len(samples),
        "empty peak": len(totals) - len(filled),
        "other feature": matrix.features - len(matrix.peaks),
    }
    omitted = ", ".join(plural(count, noun) for noun, count in left_out.items() if count)
    head = f"{plural(len(motifs), 'motif')} in {counted}"
    remarks = [*[f"left out {omitted}"] * bool(omitted), *matrix.remarks, *groups.remarks]
    draft.summary = "; ".join([head, *findings, *remarks])
    if lost := [question.motifs[row].name for row in sorted(set(range(len(question.motifs))) - set(motifs.tolist()))]:
        draft.notes.append(f"Left out {plural(len(lost), 'motif')} with a site in no peak, or in all: {some(lost)}.")
    if groups.names and (strays := [matrix.samples[row] for row in samples.tolist() if not labels[row]]):
        counted = f"{plural(len(strays), matrix.noun)} ({some(strays, 3)})"
        draft.notes.append(f"No group was given for {counted}. They count among the others of each group.")


def _shuffles(question: Question, peaks: PlacedPeaks, rows: Ints, totals: Floats, bins: Ints) -> Shuffles:
    """Of the motifs, followed by the decoys. As in chromVAR, sites are scored against the peaks' own composition."""
    strong = float(np.clip(np.average(peaks.gc[rows], weights=peaks.places.lengths[rows]), 0.05, 0.95))
    composition = np.array([1 - strong, strong, strong, 1 - strong]) / 2
    peak, motif = held_motifs(question.motifs, peaks.sequences(rows), composition, SITE_PVALUE, question.threads)
    other, decoy = decoy_sites(len(totals))
    pairs = np.r_[peak, other], np.r_[motif, decoy + len(question.motifs)]
    return Shuffles.of(totals, bins, *pairs, len(question.motifs) + DECOYS)
