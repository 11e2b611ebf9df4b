"""How well motifs tell some regions from their background, as a run."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

from motifdb.catalog.runs.change import Change
from motifdb.catalog.runs.draft import Draft
from motifdb.catalog.runs.record import Run
from motifdb.declarations.contrasts import Contrasted, EvaluateOptions, InputOptions
from motifdb.dna.motif import Motif
from motifdb.dna.sequences import SequenceSet
from motifdb.errors import plural, some
from motifdb.finders.prediction.controls import controls_like
from motifdb.ingest.motifs.arguments import ChosenMotifs, MotifInput
from motifdb.jobs.contrast import is_discovery_in, resolve_inputs, with_files_stored
from motifdb.jobs.one_set import MODEL_ORDER
from motifdb.jobs.sets import contrast_of
from motifdb.options import thread_count
from motifdb.scan.occupancy import auroc, occupancy

FLOOR = 0.001
"""This is added to every probability, so that one odd base does not rule a window out."""

CONTROLS, CONTROL_BASES = 10_000, 10_000_000
"""Up to this many background sequences and bases are used, or as many as the input has if that is more."""


def evaluate_regions(change: Change, motifs: Sequence[MotifInput], options: EvaluateOptions) -> Run:
    assert options.regions is not None
    given = with_files_stored(change, InputOptions(**{name: getattr(options, name) for name in Contrasted.declared()}))
    chosen = ChosenMotifs.given(change, motifs)
    [regions] = resolve_inputs(change, [options.regions], given)
    contrast = contrast_of(change, regions, given)

    def work(draft: Draft) -> None:
        loaded = chosen.load(change)
        inputs, background = (
            contrast.input_for(loaded).independent.sequences,
            contrast.independent_background(MODEL_ORDER),
        )
        real = background.codes if isinstance(background, SequenceSet) else None
        wanted = max(min(CONTROLS, CONTROL_BASES * len(inputs) // len(inputs.codes)), len(inputs))
        controls, _ = controls_like(inputs, background, real, wanted, given.seed)

        def area(motif: Motif) -> float:
            odds = 4 * (motif.probabilities + FLOOR)
            sides = (
                occupancy(odds, side.codes, side.offsets, one_strand=motif.one_strand) for side in (inputs, controls)
            )
            return auroc(*(side.totals for side in sides))

        with ThreadPoolExecutor(thread_count(options.threads)) as pool:
            areas = list(pool.map(area, loaded))
        sizes = {"sequences": len(inputs), "background_sequences": len(controls)}
        rows = (
            {"motif_id": key, "auroc": round(area, 4), **sizes} for key, area in zip(chosen.ids, areas, strict=True)
        )
        draft.insert_rows("prediction", rows)
        draft.summary = f"{plural(len(areas), 'motif')} on {plural(len(inputs), 'sequence')}, "
        draft.summary += f"best AUROC {max(areas):.3f}; {contrast.describe(background)}"
        draft.notes += contrast.notes()
        if seen := [run.name for run in chosen.runs if is_discovery_in(run, contrast.regions)]:
            draft.notes.append(
                f"The motifs of {some(seen)} were fitted to these very regions, which flatters them. "
                "For a fair comparison, give other peaks of the same experiment."
            )

    return change.run(
        "predict",
        work,
        name=options.name,
        default_name=f"{contrast.regions.name}-prediction",
        parameters={"regions": contrast.regions.name, "motifs": chosen.names, **contrast.parameters},
        content=chosen.places,
        genome=contrast.genome,
        needs=[*contrast.needs, *chosen.runs],
        seed=given.seed,
    )
