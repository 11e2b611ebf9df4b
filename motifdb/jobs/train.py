"""Training a model as a run: cut the input and its background to windows, find motifs, fit, and store."""

from collections.abc import Sequence

import numpy as np

from motifdb.catalog.contents.families import family_names
from motifdb.catalog.contents.models import store_model
from motifdb.catalog.runs.change import Change
from motifdb.catalog.runs.draft import Draft
from motifdb.catalog.runs.record import Run
from motifdb.declarations.models import TrainOptions
from motifdb.dna.arrays import Codes, random_rows
from motifdb.dna.background import Background, Controls
from motifdb.dna.sequences import SequenceSet
from motifdb.errors import UsageError, plural
from motifdb.finders.prediction.controls import controls_like
from motifdb.finders.registry import make_finder
from motifdb.ingest.motifs.arguments import ChosenMotifs
from motifdb.ingest.regions.region_sets import RegionInput
from motifdb.jobs.compare import best_matches
from motifdb.jobs.contrast import Contrast, organism_of, resolve_inputs, with_files_stored
from motifdb.jobs.library import given_or_known
from motifdb.jobs.one_set import MODEL_ORDER
from motifdb.jobs.sets import contrast_of
from motifdb.jobs.widths import UNLIKE_WIDTHS, widths_of
from motifdb.models.file import WIDEST_WINDOW
from motifdb.models.training import OfferedMotif, Training
from motifdb.models.validation import Folds
from motifdb.models.windows import as_sequences, cut_windows, filled_alike, middle_windows
from motifdb.options import thread_count
from motifdb.progress import step
from motifdb.significance import SIGNIFICANT

WHOLE_SHARE = 0.9
"""The windows are wide enough to hold this share of the regions whole."""

FEWEST_SEQUENCES = 10
CONTROL_BASES, FEWEST_COPIES, MOST_COPIES = 4_000_000, 2, 5
"""So much of the background is used, as far as it reaches, within these multiples of the input."""

NEW_MOTIFS, SEARCHED_BASES = 5, 300_000

_ONLY_NEW = (
    "With no real background, any real DNA would stand out, so the model uses only the motifs that were discovered. "
    "For a better one, give --genome, or other real sequences as --background."
)


def train(change: Change, inputs: Sequence[RegionInput], options: TrainOptions) -> Run:
    options = with_files_stored(change, options)
    regions, *others = resolve_inputs(change, inputs, options)
    if others:
        raise UsageError("A model is trained on one input. To tell two sets apart, give the second as --background.")
    contrast = contrast_of(change, regions, options)
    known = given_or_known(change, options.known, organism_of(change, regions, options))

    def work(draft: Draft) -> None:
        if options.size is None and contrast.width_ratio > UNLIKE_WIDTHS:
            raise UsageError(
                f"The background's sequences are {contrast.width_ratio:.1f} times as long as the input's. If they are "
                "peaks, a model would learn to tell summits from flanks. Give both at one length, or add --size given "
                "if the background is ordinary DNA, which may be cut anywhere."
            )
        background, threads = contrast.background(MODEL_ORDER), thread_count(options.threads)
        own, controls = _windows(contrast, background)
        windows, is_real = np.r_[own, controls], isinstance(background, SequenceSet)
        folds = Folds.of(windows, np.arange(len(windows)) < len(own), options.seed)
        if folds.fewest_groups < FEWEST_SEQUENCES:
            raise UsageError(
                f"A model can learn nothing from {plural(folds.fewest_groups, 'independent sequence')}. The input and "
                f"the background each need at least {FEWEST_SEQUENCES}, and copies count once."
            )
        with step("Finding motifs"):
            against = Controls(**vars(as_sequences(controls))) if is_real else background
            candidates = _discovered(change, own, against, folds, known, options.seed, threads)
        stored = (
            [*map(OfferedMotif.known, known.load(change), family_names(change, known.ids), known.ids)]
            if is_real
            else []
        )
        with step("Training"):
            training = Training(
                windows, folds, stored + candidates, words=is_real, threads=threads, centred=_is_centred(contrast)
            )
            model = training.model(may_learn=is_real or bool(candidates))
        store_model(draft, model)
        draft.summary += (
            f" in {plural(len(own), 'sequence')} against {len(controls):,}; {contrast.describe(background)}"
        )
        draft.notes += [*regions.notes, *contrast.fallbacks, *known.notes, *([] if is_real else [_ONLY_NEW])]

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


def _is_centred(contrast: Contrast) -> bool:
    """Whether a site's place may count. Between two sets of peaks, it could tell only which of them has summits."""
    runs = contrast.needs if contrast.is_of_two_sets else []
    return all(widths.is_centred for run in runs for widths in widths_of(contrast.change, run))


def _windows(contrast: Contrast, background: Background) -> tuple[Codes, Codes]:
    """Those of the input, around each summit or centre, and those of the background. None is all N."""
    searched, own = contrast.input, contrast.input.sequences
    width = min(int(np.quantile(searched.regions.intervals.lengths, WHOLE_SHARE, method="higher")), WIDEST_WINDOW) or 1
    copies = np.clip(CONTROL_BASES / (len(own) * width), FEWEST_COPIES, MOST_COPIES)
    real = background.codes if isinstance(background, SequenceSet) else None
    controls, are_real = controls_like(own, background, real, int(copies * len(own)), contrast.options.seed)
    if real is not None and not are_real:
        raise UsageError(
            f"The background has fewer bases than one sequence of the input. It needs at least {FEWEST_SEQUENCES} "
            "sequences as long as the input's."
        )
    # A window lies within its sequence if it can, as those of the background do.
    half = np.minimum(own.lengths, width) // 2
    centres = np.clip(searched.centres(), half, own.lengths - np.minimum(own.lengths, width) + half)
    return filled_alike(cut_windows(own, np.arange(len(own)), centres, width), middle_windows(controls, width))


def _discovered(
    change: Change, windows: Codes, background: Background, folds: Folds, known: ChosenMotifs, seed: int, threads: int
) -> list[OfferedMotif]:
    """The default finder's significant motifs, each in the family of the known motif that it matches, if any."""
    rows = random_rows(len(windows), SEARCHED_BASES // (windows.shape[1] + 1), seed)
    found = make_finder("auto", {}).find(
        as_sequences(windows[rows]), background, motifs=NEW_MOTIFS, seed=seed, threads=threads
    )
    if not (found := [finding for finding in found if finding.is_significant]):
        return []
    matches = best_matches(change, [finding.motif for finding in found], known.ids)
    return [
        OfferedMotif.found(
            finding,
            (match.qvalue < SIGNIFICANT and match.family) or finding.motif.consensus,
            windows[rows],
            folds.fold[rows],
        )
        for finding, [match] in zip(found, matches, strict=True)
    ]
