"""A model's scores of regions as a run."""

import numpy as np

from motifdb.catalog.contents.regions import RegionSet
from motifdb.catalog.runs.change import Change
from motifdb.catalog.runs.draft import Draft
from motifdb.catalog.runs.lookup import Given
from motifdb.catalog.runs.record import Run
from motifdb.catalog.storage import parquet
from motifdb.declarations.models import PredictOptions
from motifdb.dna.sequences import SequenceSet
from motifdb.errors import plural
from motifdb.ingest.models import resolve_model, usable_model
from motifdb.ingest.regions.region_sets import RegionInput, resolve_regions


def predict(change: Change, model: Given, regions: RegionInput, options: PredictOptions) -> Run:
    trained, target = resolve_model(change, model), resolve_regions(change, regions, options.genome, options.upstream)

    def work(draft: Draft) -> None:
        loaded = RegionSet.load(change, target)
        sequences = SequenceSet.from_texts(loaded.assembly.texts(loaded.intervals))
        scores = usable_model(change, trained).score(sequences, options.threads)
        parquet.write(
            draft.path("score"),
            key=parquet.numbers(np.full(len(scores), draft.key)),
            ordinal=parquet.numbers(np.arange(len(scores)) + 1),
            name=parquet.texts(loaded.names),
            score=parquet.numbers(scores),
        )
        draft.summary = f"{plural(len(scores), 'region')} scored by {trained.name}"

    return change.run(
        "scores",
        work,
        name=options.name,
        default_name=f"{target.name}-scores",
        parameters={"model": trained.name, "regions": target.name},
        genome=change.genome_of(target),
        needs=[trained, target],
    )
