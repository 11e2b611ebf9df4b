"""A whole analysis of one input, as ordinary runs: discovery, known matches, enrichment and positions."""

from collections.abc import Sequence
from dataclasses import replace

from motifdb.catalog.runs.change import Change
from motifdb.catalog.runs.lookup import find_motif_ids
from motifdb.catalog.runs.record import Run
from motifdb.declarations.contrasts import AnalyseOptions, DiscoverOptions
from motifdb.declarations.motifs import CompareOptions
from motifdb.ingest.motifs.arguments import ChosenMotifs
from motifdb.ingest.regions.region_sets import RegionInput
from motifdb.jobs.chosen_finder import ChosenFinder, choose_finder
from motifdb.jobs.compare import compare_chosen
from motifdb.jobs.contrast import Contrast, organism_of, with_files_stored
from motifdb.jobs.discover import discover_in
from motifdb.jobs.enrich import Enricher
from motifdb.jobs.library import genome_library, given_or_known
from motifdb.jobs.ranked import enrich_by, input_or_list
from motifdb.jobs.subsets import tails
from motifdb.options import thread_count
from motifdb.progress import step


def analyse(change: Change, inputs: Sequence[RegionInput], options: AnalyseOptions) -> list[Run]:
    """The discovery; its matches and its positions, if it found anything; and the known motifs' enrichment.

    A ranked list has a discovery at each end, against the rest of the list.
    """
    search = DiscoverOptions(motifs=options.motifs, threads=options.threads, name=options.name)
    finder, threads = choose_finder(change, str(search.finder), {}), thread_count(options.threads)
    with step("Reading the input"):
        options = with_files_stored(change, options)
        regions, column = input_or_list(change, inputs, options.by, options)
        subject, known = organism_of(change, regions, options), options.known
        library = genome_library(change, subject) if known is None else given_or_known(change, known, subject)
    if not column:
        with step("Choosing the background"):
            enricher = Enricher(Contrast(change, regions, options), None, threads)
        return [*_discovered(enricher, library, finder, search), enricher.run(library)]
    enrichment, runs = enrich_by(change, regions, column, options, library, threads), list[Run]()
    for end, tail in tails(change, regions, column):
        enricher = Enricher(Contrast(change, tail, replace(options, background=regions)), None, threads)
        name = options.name and options.name + "-low" * (end == "low")
        runs += _discovered(enricher, library, finder, replace(search, name=name))
    return [*runs, enrichment]


def _discovered(enricher: Enricher, library: ChosenMotifs, finder: ChosenFinder, options: DiscoverOptions) -> list[Run]:
    change = enricher.contrast.change
    [discovery] = discover_in(change, [enricher.contrast], finder, options)
    if not find_motif_ids(change, discovery):
        return [discovery]
    motifs = ChosenMotifs.given(change, [discovery])
    matches = compare_chosen(change, motifs, library, CompareOptions(threads=enricher.threads))
    return [discovery, matches, enricher.run(motifs, f"{discovery.name}-positions")]
