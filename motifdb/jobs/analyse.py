"""A whole analysis of one input, as ordinary runs: discovery, known matches, enrichment and positions."""

from collections.abc import Sequence
from dataclasses import replace

from motifdb.catalog.runs.change import Change
from motifdb.catalog.runs.lookup import find_motif_ids
from motifdb.catalog.runs.record import Run
from motifdb.ingest.motifs.arguments import ChosenMotifs, MotifInputs
from motifdb.ingest.regions.region_sets import RegionInput
from motifdb.jobs.chosen_finder import ChosenFinder
from motifdb.jobs.compare import compare_chosen
from motifdb.jobs.contrast import Contrast, InputOptions
from motifdb.jobs.discover import DiscoverOptions, checked_finder, discover_in
from motifdb.jobs.enrich import Enricher
from motifdb.jobs.library import genome_library, given_or_known
from motifdb.jobs.ranked import enrich_by, input_or_list, tails
from motifdb.options import thread_count
from motifdb.progress import step

KEPT_QVALUE = 0.5
"""Matches are stored up to the q-value that `compare` keeps by default."""


def analyse(
    change: Change,
    inputs: Sequence[RegionInput],
    given: InputOptions,
    known: MotifInputs,
    by: str | None,
    options: DiscoverOptions,
) -> list[Run]:
    """The discovery; its matches and its positions, if it found anything; and the known motifs' enrichment.

    A ranked list has a discovery at each end, against the rest of the list.
    """
    finder, threads = checked_finder(change, options), thread_count(options.threads)
    with step("Reading the input"):
        given = given.with_genome_stored(change)
        regions, column = input_or_list(change, inputs, by, given)
        subject = given.subject(change, regions)
        library = genome_library(change, subject) if known is None else given_or_known(change, known, subject)
    if not column:
        with step("Choosing the background"):
            enricher = Enricher(Contrast(change, regions, given), None, threads)
        return [*_discovered(enricher, library, finder, options), enricher.run(library)]
    enrichment, runs = enrich_by(change, regions, column, given, library, threads), list[Run]()
    for end, tail in tails(change, regions, column):
        enricher = Enricher(Contrast(change, tail, replace(given, background=regions)), None, threads)
        name = options.name and options.name + "-low" * (end == "low")
        runs += _discovered(enricher, library, finder, replace(options, name=name))
    return [*runs, enrichment]


def _discovered(enricher: Enricher, library: ChosenMotifs, finder: ChosenFinder, options: DiscoverOptions) -> list[Run]:
    change = enricher.contrast.change
    [discovery] = discover_in(change, [enricher.contrast], finder, options)
    if not find_motif_ids(change, discovery):
        return [discovery]
    motifs = ChosenMotifs.given(change, [discovery])
    matches = compare_chosen(change, motifs, library, KEPT_QVALUE, enricher.threads)
    return [discovery, matches, enricher.run(motifs, f"{discovery.name}-positions")]
