"""K-mer tables."""

import numpy as np

from motifdb.catalog.contents.kmers import store_kmers
from motifdb.catalog.contents.regions import RegionSet
from motifdb.catalog.runs.change import Change
from motifdb.catalog.runs.draft import Draft
from motifdb.catalog.runs.kinds import REGION_SETS
from motifdb.catalog.runs.lookup import File, Given, as_file, as_reference, require_runs
from motifdb.catalog.runs.record import Run
from motifdb.dna.arrays import Ints
from motifdb.dna.sequences import SequenceSet
from motifdb.dna.words import MAX_K, KmerTable, count_words, reverse_complements
from motifdb.errors import UsageError, plural
from motifdb.formats.sequence.kmers import read_table
from motifdb.formats.source import Source
from motifdb.ingest.genome.sequence import resolve_genome
from motifdb.ingest.regions.region_sets import resolve_regions
from motifdb.options import require_between
from motifdb.progress import progress

DEFAULT_K = 6


def ingest_kmers(
    change: Change, file: File | None, k: int | None, source: Given | None, name: str | None, format: str | None
) -> Run:
    if file is None:
        return count_kmers(change, _sequences(change, source), DEFAULT_K if k is None else k, name)
    if source is not None:
        raise UsageError("Give a table to load or --from for sequence to count, not both.")
    return load_table(change, Source(file), k, name, format)


def load_table(
    change: Change, source: Source, k: int | None = None, name: str | None = None, format: str | None = None
) -> Run:
    def work(draft: Draft) -> None:
        table = read_table(source, k, format)
        store_kmers(draft, table)
        values = "frequencies" if table.counts is None else f"counts summing to {table.counts.sum():,}"
        strands = "canonical" if table.canonical else "one strand"
        draft.summary = f"{plural(len(table.words), f'distinct {table.k}-mer')}, {strands}, {values}"

    return change.run("kmers", work, name=name, default_name=source.stem, parameters={"k": k}, inputs=[source])


def _sequences(change: Change, given: Given | None) -> Run:
    """A genome or a region set, by default the only genome."""
    if given is None:
        return resolve_genome(change, None)
    if not as_file(given):
        run = require_runs(change, as_reference(given), ["genome", *REGION_SETS])[0]
        return run if run.kind == "genome" else resolve_regions(change, run, None)
    return resolve_regions(change, given, None)


def count_kmers(change: Change, sequences: Run, k: int, name: str | None) -> Run:
    """Store the word counts of a genome or region set."""
    require_between("-k", k, 1, MAX_K)

    def work(draft: Draft) -> None:
        counts = count_region_words(RegionSet.load(change, sequences), k)
        store_kmers(draft, KmerTable.from_counts(counts))
        distinct = plural(int(np.count_nonzero(counts)), f"distinct {k}-mer")
        draft.summary = f"{distinct} in {plural(int(counts.sum()), 'window')} of {sequences.name}"

    return change.run(
        "kmers",
        work,
        name=name,
        default_name=f"{sequences.name}-{k}mers",
        parameters={"k": k, "from": sequences.name},
        genome=change.genome_of(sequences),
        needs=[sequences],
    )


def count_region_words(regions: RegionSet, k: int) -> Ints:
    """The words of every region on its own strand, counted a chunk at a time."""
    assembly, intervals = regions.assembly, regions.intervals
    intervals = intervals[np.lexsort((intervals.start, intervals.sequence))]
    wrapped = intervals.stop > assembly.lengths[intervals.sequence]
    counts = count_words(SequenceSet.from_texts(assembly.texts(intervals[wrapped])).codes, k)
    with progress("Counting", int((intervals.lengths + 1)[~wrapped].sum())) as advance:
        for reverse in (False, True):
            for chunk, codes in assembly.chunks(intervals[~wrapped & (intervals.reverse == reverse)], k):
                found = count_words(codes, k)
                counts += found[reverse_complements(k)] if reverse else found
                advance(chunk.owned)
    if not counts.any():
        raise UsageError(f"The {regions.run} holds no word of {plural(k, 'base')}.")
    return counts
