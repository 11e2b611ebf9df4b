"""A whole analysis of one input, as ordinary runs: discovery, known matches, enrichment and positions."""

import logging
from collections.abc import Sequence

import numpy as np

from motifdb.catalog.assembly import Assembly
from motifdb.catalog.change import Change
from motifdb.catalog.lookup import find_motif_ids, known_motif_ids, motif_runs
from motifdb.catalog.runs import Run
from motifdb.dna.alphabet import encode
from motifdb.dna.background import MarkovModel
from motifdb.dna.words import count_words
from motifdb.errors import some
from motifdb.ingest.motif_inputs import ChosenMotifs, MotifInputs
from motifdb.ingest.regions import RegionInput
from motifdb.jobs.compare import FEWEST_TARGETS, compare_chosen
from motifdb.jobs.contrast import Contrast, InputOptions, resolve_input
from motifdb.jobs.discover import DiscoverOptions, checked_finder, discover_in
from motifdb.jobs.enrich import Enricher
from motifdb.options import thread_count
from motifdb.progress import step

log = logging.getLogger(__name__)

KEPT_QVALUE = 0.5
"""Matches are stored up to the q-value that `compare` keeps by default."""

MAMMALIAN_CPG = 0.35
"""Mammals and birds have about a quarter of the CpG that their C and G would give. Plants have about half or more."""

SAMPLED_PIECES, PIECE = 10, 20_000


def analyse(
    change: Change, inputs: Sequence[RegionInput], given: InputOptions, known: MotifInputs, options: DiscoverOptions
) -> list[Run]:
    """The discovery; its matches and its positions, if it found anything; and the known motifs' enrichment."""
    finder, threads = checked_finder(change, options), thread_count(options.threads)
    with step("Reading the input"):
        given = given.with_genome_stored(change)
        regions = resolve_input(change, inputs, given)
        library = ChosenMotifs.given_or_known(
            change, _default_library(change, regions) if known is None else known, "--known"
        )
    with step("Choosing the background"):
        contrast = Contrast(change, regions, given)
    runs = discover_in(change, [contrast], finder, options)
    enricher = Enricher(contrast, None, threads)
    if find_motif_ids(change, runs[0]):
        discovered = ChosenMotifs.given(change, runs)
        runs.append(compare_chosen(change, discovered, library, KEPT_QVALUE, threads))
        runs.append(enricher.run(discovered, f"{runs[0].name}-positions"))
    return [*runs, enricher.run(library)]


def _default_library(change: Change, regions: Run) -> str | None:
    """The loaded motifs if they are a collection's worth, which None stands for, or else a part of JASPAR."""
    if len(loaded := known_motif_ids(change)) >= FEWEST_TARGETS:
        collections = some(sorted({run.name for run in motif_runs(change, loaded)}))
        log.info("Using the catalog's known motifs: %s. --known picks others.", collections)
        return None
    if _cpg_ratio(Assembly.load(change, change.genome_of(regions) or regions)) < MAMMALIAN_CPG:
        log.info("Using JASPAR's vertebrate matrices, as this DNA lacks CpG like a mammal's. --known picks others.")
        return "jaspar:vertebrates"
    log.warning(
        "Using JASPAR's matrices of all organisms, so a motif may be named after another organism's factor. "
        "Choose yours with --known: %s, or a file.",
        ", ".join(f"jaspar:{group}" for group in ("vertebrates", "plants", "fungi", "insects", "nematodes")),
    )
    return "jaspar:all"


def _cpg_ratio(assembly: Assembly) -> float:
    """CpG over its expected frequency, in pieces spread over the sequences."""
    starts = np.arange(SAMPLED_PIECES) * assembly.size // SAMPLED_PIECES
    codes = encode(b"-".join(assembly.read(start, start + PIECE) for start in starts.tolist()))
    pairs = MarkovModel.from_counts(count_words(codes, 2)).frequencies.reshape(4, 4)
    return float(pairs[1, 2] / (pairs[1].sum() * pairs[2].sum()))
