"""`enrich`: which families tell some sets apart, or go with the values of some lists."""

from collections.abc import Sequence

from motifdb.catalog.runs.change import Change
from motifdb.catalog.runs.record import Run
from motifdb.declarations.contrasts import ComparisonOptions, EnrichOptions
from motifdb.errors import UsageError
from motifdb.ingest.motifs.expression import Expression
from motifdb.ingest.regions.region_sets import RegionInput
from motifdb.jobs.answer import Question
from motifdb.jobs.contrast import Contrast, organism_of, with_files_stored
from motifdb.jobs.library import given_or_known
from motifdb.jobs.many_sets import enrich_many
from motifdb.jobs.one_set import Enricher
from motifdb.jobs.ranked import enrich_lists
from motifdb.jobs.sets import Sets, like_background, resolve_sets
from motifdb.options import require_choice, thread_count

ANCHORS = ("centre", "end")


def enrich(change: Change, inputs: Sequence[RegionInput], options: EnrichOptions) -> Run:
    if (anchor := options.anchor) is not None:
        require_choice("--anchor", anchor := anchor.replace("center", "centre"), ANCHORS)
    options = with_files_stored(change, options)
    sets = resolve_sets(change, inputs, options)
    if anchor is not None and (sets.by or not sets.is_single):
        raise UsageError(
            f"{'--by' if sets.by else 'A run of several sets'} reports no positions, so it takes no --anchor."
        )
    options = like_background(change, sets, options, resize=anchor in (None, "centre"))
    chosen = given_or_known(change, options.motifs, organism_of(change, sets.runs[0], options))
    question = Question(change, chosen, thread_count(options.threads), expression_of(change, sets, options))
    return enrich_sets(question, sets, options, options.name, anchor=anchor)


def enrich_sets(
    question: Question,
    sets: Sets,
    options: ComparisonOptions,
    name: str | None = None,
    default_name: str | None = None,
    anchor: str | None = None,
) -> Run:
    naming = {"name": name, "default_name": default_name or f"{sets.name}-enrichment"}
    if sets.by:
        return enrich_lists(question, sets, options, naming)
    if sets.is_single:
        return Enricher(Contrast(question.change, sets.runs[0], options), anchor).run(question, **naming)
    return enrich_many(question, sets, options, naming)


def expression_of(change: Change, sets: Sets, options: ComparisonOptions) -> Expression | None:
    given = options.expressed
    return None if given is None else Expression.load(change, given, change.genome_of(sets.runs[0]))
