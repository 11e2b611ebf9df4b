"""A model's scores of regions, or along a whole genome, as a run."""

from contextlib import closing
from dataclasses import replace
from functools import partial

import numpy as np

from motifdb.catalog.contents.assembly import Assembly
from motifdb.catalog.contents.models import store_scores
from motifdb.catalog.contents.regions import RegionSet
from motifdb.catalog.contents.tracks import TrackPart, track_parts
from motifdb.catalog.runs.change import Change
from motifdb.catalog.runs.draft import Draft
from motifdb.catalog.runs.lookup import Given
from motifdb.catalog.runs.record import Run
from motifdb.catalog.runs.region_type import RegionType
from motifdb.declarations.models import PredictOptions
from motifdb.dna.intervals import Intervals
from motifdb.dna.sequences import SequenceSet, gc_counts
from motifdb.errors import UsageError, plural
from motifdb.ingest.fragments import resolve_typed
from motifdb.ingest.genome.sequence import resolve_genome
from motifdb.ingest.in_memory import as_given
from motifdb.ingest.models import resolve_model, usable_model
from motifdb.ingest.regions.region_sets import RegionInput
from motifdb.ingest.regions.regulons import ingest_gene_list
from motifdb.progress import progress, step
from motifdb.workers import in_order, on_cluster


def predict_regions(change: Change, given: Given, regions: RegionInput, options: PredictOptions) -> Run:
    if options.scheduler:
        raise UsageError("--scheduler is for a whole genome. Regions are scored on this machine.")
    if (regions := as_given(regions)) in ([], ""):
        raise UsageError("Nothing was given to score. Give at least one sequence, region or gene.")
    model = usable_model(change, trained := resolve_model(change, given))
    if isinstance(regions, list):
        target = ingest_gene_list(change, [*map(str, regions)], options.genome, options.upstream, ordered=True)
    else:
        target = resolve_typed(change, regions, options.genome, options.upstream)

    def work(draft: Draft) -> None:
        loaded = RegionSet.load(change, target)
        sequences = SequenceSet.from_texts(loaded.assembly.texts(_scored(loaded, model.width)))
        with step("Scoring"):
            scores = model.score(sequences, options.threads)
        store_scores(draft, loaded.names, np.where(is_known := gc_counts(sequences)[1] > 0, scores, np.nan))
        draft.summary = f"{plural(len(scores), 'region')} scored by {trained.name}"
        if longer := int((sequences.lengths > model.width).sum()):
            draft.summary += f", {longer:,} of them by their best window of {model.width:,} bases"
        if unknown := int((~is_known).sum()):
            draft.notes.append(f"There is no score for {plural(unknown, 'region')} without any A, C, G or T.")

    return change.run(
        "scores",
        work,
        name=options.name,
        default_name=f"{target.name}-scores",
        parameters={"model": trained.name, "regions": target.name},
        genome=change.genome_of(target),
        needs=[trained, target],
    )


def _scored(regions: RegionSet, width: int) -> Intervals:
    """An interval of under half a window, such as a summit, stands for the window around it."""
    own = regions.intervals
    if regions.run.region_type is not RegionType.INTERVALS:
        return own
    around, is_point = regions.resized(width).intervals, 2 * own.lengths < width
    return replace(
        own, start=np.where(is_point, around.start, own.start), stop=np.where(is_point, around.stop, own.stop)
    )


def predict_genome(change: Change, given: Given, options: PredictOptions) -> Run:
    trained = resolve_model(change, given)
    model, genome = usable_model(change, trained), resolve_genome(change, options.genome)

    def work(draft: Draft) -> None:
        assembly = Assembly.load(change, genome)
        draft.resume()
        parts = list(track_parts(assembly, model.step, draft.key, partial(draft.path, "bin")))
        if options.scheduler:
            finished = (bins for _, bins in on_cluster(TrackPart.score, parts, model, options.scheduler))
        else:
            finished = (bins for bins in in_order(lambda part: part.score(model), parts, options.threads))
        with progress("Scoring", int(assembly.lengths.sum())) as advance, closing(finished):
            for bins in finished:
                advance(bins * model.step)
        draft.summary = (
            f"{plural(int(assembly.lengths.sum()), 'base')} of {genome.name} scored by {trained.name}, in windows of "
            f"{model.width:,} bases that lie {model.step:,} apart"
        )

    return change.run(
        "track",
        work,
        name=options.name,
        default_name=f"{trained.name}-track",
        parameters={"model": trained.name},
        genome=genome,
        needs=[trained],
    )
