"""A whole analysis, as ordinary runs: discovery, known matches, enrichment and positions."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from motifdb.catalog.runs.change import Change
from motifdb.catalog.runs.lookup import find_motif_ids
from motifdb.catalog.runs.record import Run
from motifdb.declarations.contrasts import AnalyseOptions, DiscoverOptions
from motifdb.declarations.motifs import CompareOptions
from motifdb.ingest.motifs.arguments import ChosenMotifs
from motifdb.ingest.regions.region_sets import RegionInput
from motifdb.jit.ahead import compiling_ahead
from motifdb.jobs.answer import Question
from motifdb.jobs.chosen_finder import ChosenFinder, choose_finder
from motifdb.jobs.compare import compare_chosen
from motifdb.jobs.contrast import Contrast, organism_of, with_files_stored
from motifdb.jobs.discover import discover_in
from motifdb.jobs.discover_sets import discover_apart
from motifdb.jobs.enrich import enrich_sets, expression_of
from motifdb.jobs.library import genome_library, given_or_known
from motifdb.jobs.one_set import Enricher
from motifdb.jobs.sets import Sets, contrast_of, like_background, resolve_sets
from motifdb.jobs.subsets import tails
from motifdb.options import thread_count
from motifdb.progress import step

KERNELS = Path(__file__).with_name("analyse_kernels.txt")
"""What an analysis of peaks compiles, in order."""


def analyse(change: Change, inputs: Sequence[RegionInput], options: AnalyseOptions) -> list[Run]:
    """The discovery; its matches and its positions, if it found anything; and the known motifs' enrichment.

    A ranked list has a discovery at each end, against the rest of the list. Several sets or lists have one discovery
    of the motifs that tell them apart, and in place of its positions, its enrichment in each of them.
    """
    with compiling_ahead(KERNELS, thread_count(options.threads)):
        return _analyse(change, inputs, options)


def _analyse(change: Change, inputs: Sequence[RegionInput], options: AnalyseOptions) -> list[Run]:
    search = DiscoverOptions(motifs=options.motifs, threads=options.threads, name=options.name)
    finder, threads = choose_finder(change, str(search.finder), {}), thread_count(options.threads)
    with step("Reading the input"):
        options = with_files_stored(change, options)
        sets = resolve_sets(change, inputs, options)
        regions, options = sets.runs[0], like_background(change, sets, options)
        subject, known = organism_of(change, regions, options), options.known
        library = genome_library(change, subject) if known is None else given_or_known(change, known, subject)
        question = Question(change, library, threads, expression_of(change, sets, options))
    if not sets.is_single:
        return _of_several(question, sets, finder, options)
    if not sets.by:
        with step("Choosing the background"):
            enricher = Enricher(Contrast(change, regions, options))
        return [*_discovered(enricher, question, finder, search), enricher.run(question)]
    enrichment, runs = enrich_sets(question, sets, options), list[Run]()
    for end, tail in tails(change, regions, sets.by[0]):
        enricher = Enricher(contrast_of(change, tail, replace(options, background=regions)))
        name = options.name and options.name + "-low" * (end == "low")
        runs += _discovered(enricher, question, finder, replace(search, name=name))
    return [*runs, enrichment]


def _discovered(enricher: Enricher, known: Question, finder: ChosenFinder, options: DiscoverOptions) -> list[Run]:
    change = known.change
    [discovery] = discover_in(change, [enricher.contrast], finder, options)
    if not find_motif_ids(change, discovery):
        return [discovery]
    own = Question(change, ChosenMotifs.given(change, [discovery]), known.threads)
    return [discovery, _matches(own.chosen, known), enricher.run(own, f"{discovery.name}-positions")]


def _of_several(known: Question, sets: Sets, finder: ChosenFinder, options: AnalyseOptions) -> list[Run]:
    """The known motifs go first, since they are quick and refuse any set that cannot be tested."""
    change, enrichment = known.change, enrich_sets(known, sets, options)
    discovery = discover_apart(change, sets, finder, options)
    if not find_motif_ids(change, discovery):
        return [discovery, enrichment]
    own = replace(known, chosen=ChosenMotifs.given(change, [discovery]), known=known.chosen)
    matches = _matches(own.chosen, known)
    return [discovery, matches, enrich_sets(own, sets, options, default_name=f"{discovery.name}-by-set"), enrichment]


def _matches(motifs: ChosenMotifs, known: Question) -> Run:
    return compare_chosen(known.change, motifs, known.chosen, CompareOptions(threads=known.threads), known.expression)
