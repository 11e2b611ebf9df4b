"""Over-represented words as a run."""

from dataclasses import replace

import numpy as np

from motifdb.analysis.words import against_frequencies, against_sequences
from motifdb.catalog.contents.kmers import load_kmers, store_words
from motifdb.catalog.contents.regions import RegionSet
from motifdb.catalog.runs.change import Change
from motifdb.catalog.runs.draft import Draft
from motifdb.catalog.runs.record import Run
from motifdb.declarations.contrasts import GIVEN, InputOptions, WordsOptions
from motifdb.dna.background import extended
from motifdb.dna.words import MAX_K, KmerTable, count_words
from motifdb.errors import UsageError, plural
from motifdb.ingest.backgrounds.kmers import DEFAULT_K, count_region_words
from motifdb.ingest.regions.region_sets import RegionInput
from motifdb.jobs.contrast import INPUT, Contrast, resolve_inputs, with_files_stored
from motifdb.jobs.sets import contrast_of
from motifdb.jobs.widths import UNLIKE_WIDTHS
from motifdb.options import require_between


def words(change: Change, regions: RegionInput, options: WordsOptions) -> Run:
    """Regions are counted whole, unless a second set has another width.

    With no other promoters and no room for matched windows, the genome stands in.
    """
    given = with_files_stored(change, InputOptions(genome=options.genome, background=options.background, size=GIVEN))
    [subject] = resolve_inputs(change, [regions], given)
    contrast = Contrast(change, subject, given)
    if not 1 / UNLIKE_WIDTHS <= contrast.width_ratio <= UNLIKE_WIDTHS:
        contrast = contrast_of(change, subject, replace(given, background=contrast.source, size=None))
    fallbacks, size = list[str](), {"size": contrast.size} if contrast.size else {}
    if contrast.source is None and contrast.model == INPUT:
        if given.background is not None:
            raise UsageError(
                "Words are not compared with the input itself. Give a table of shorter words, or sequence."
            )
        if contrast.genome is None:
            raise UsageError(f"The {subject} has no genome to be compared with. Give --background.")
        fallbacks = contrast.fallbacks
        contrast = Contrast(change, subject, replace(given, background=contrast.genome))
    source = contrast.source
    table = load_kmers(change, source) if source and source.kind == "kmers" else None
    k = options.k if options.k is not None else min(table.k, MAX_K) if table else DEFAULT_K
    require_between("-k", k, 1, MAX_K)
    if source and table and k <= table.k and subject in change.needed_by(source):
        raise UsageError(
            f"The background, {source}, holds nothing but the input's own counts. Give another --background."
        )
    label, strands = source.name if source else "uniform", 1 if options.one_strand else 2

    def work(draft: Draft) -> None:
        contrast.require_other_than_input()
        inputs = contrast.input.independent.sequences
        if source and not table and (not contrast.is_genes or source.kind == "regions"):
            controls, are_wider = contrast.independent_controls(), contrast.width_ratio > UNLIKE_WIDTHS
            seen, columns = against_sequences(inputs, controls, k, strands, by_sequence=are_wider)
        else:
            counts, chances = count_words(inputs.codes, k), np.full(4**k, 0.25**k)
            if source:
                known = table or KmerTable.from_counts(count_region_words(RegionSet.load(change, source), k))
                chances = extended(known.shares(min(k, known.k), strands), k)
            seen, columns = against_frequencies(counts, chances, k, strands)
        store_words(draft, k, seen, columns)
        standing = plural(int((columns["sig"] > 0).sum()), f"{k}-mer")
        draft.summary = f"{standing} with sig above 0 in {subject.name}, against {label}"
        draft.summary += f"; {contrast.extent}" if size else ""
        draft.notes += [*contrast.notes(), *fallbacks]

    return change.run(
        "words",
        work,
        name=options.name,
        default_name=f"{subject.name}-words",
        parameters={"regions": subject.name, "background": label, "k": k, "strands": strands, **size},
        genome=contrast.genome,
        needs=contrast.needs,
    )
