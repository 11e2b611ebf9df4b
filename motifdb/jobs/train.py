"""Training a model as a run."""

from collections.abc import Sequence

from motifdb.catalog.contents.families import family_names
from motifdb.catalog.contents.models import store_model
from motifdb.catalog.runs.change import Change
from motifdb.catalog.runs.draft import Draft
from motifdb.catalog.runs.record import Run
from motifdb.declarations.models import TrainOptions
from motifdb.dna.sequences import SequenceSet
from motifdb.errors import UsageError
from motifdb.finders.prediction.controls import controls_like
from motifdb.ingest.regions.region_sets import RegionInput
from motifdb.jobs.contrast import Contrast, organism_of, resolve_inputs, with_files_stored
from motifdb.jobs.library import given_or_known
from motifdb.jobs.one_set import MODEL_ORDER
from motifdb.models.features import middle_windows
from motifdb.models.training import train_model


def train(change: Change, inputs: Sequence[RegionInput], options: TrainOptions) -> Run:
    options = with_files_stored(change, options)
    regions, *others = resolve_inputs(change, inputs, options)
    if others:
        raise UsageError("A model is trained on one input, but there are several.")
    contrast = Contrast(change, regions, options)
    known = given_or_known(change, options.known, organism_of(change, regions, options))

    def work(draft: Draft) -> None:
        own, background = contrast.input.independent.sequences, contrast.independent_background(MODEL_ORDER)
        real = background.codes if isinstance(background, SequenceSet) else None
        controls, _ = controls_like(own, background, real, max(len(own), 2000), options.seed)
        width = int(sorted(own.lengths)[len(own) // 2])
        windows, like = (middle_windows(side, width) for side in (own, controls))
        model = train_model(windows, like, known.load(change), family_names(change, known.ids), options.seed)
        store_model(draft, model)
        draft.summary = f"AUROC {model.auroc:.3f}; {contrast.describe(background)}"

    return change.run(
        "model",
        work,
        name=options.name,
        default_name=f"{regions.name}-model",
        parameters={"input": regions.name, "motifs": known.names, **contrast.parameters},
        content=known.places,
        genome=contrast.genome,
        needs=[*contrast.needs, *known.runs],
        seed=options.seed,
    )
