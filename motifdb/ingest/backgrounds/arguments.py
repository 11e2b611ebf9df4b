"""Backgrounds: a genome, a region set, a k-mer table, or none at all for equal base frequencies."""

from motifdb.catalog.contents.genes import annotations_on
from motifdb.catalog.contents.kmers import load_kmers
from motifdb.catalog.contents.regions import RegionSet, has_sequence
from motifdb.catalog.runs.change import Change
from motifdb.catalog.runs.kinds import REGION_SETS
from motifdb.catalog.runs.lookup import File, Given, as_file, as_reference, find_runs, unknown
from motifdb.catalog.runs.record import Run
from motifdb.dna.background import Background, MarkovModel
from motifdb.dna.chunks import cut_chunks
from motifdb.dna.intervals import Intervals
from motifdb.dna.sequences import SequenceSet
from motifdb.errors import UsageError
from motifdb.formats.annotation import genbank
from motifdb.formats.regions import table as region_table
from motifdb.formats.sequence import kmers, twobit
from motifdb.formats.source import Source
from motifdb.ingest.backgrounds.kmers import load_table
from motifdb.ingest.genome.sequence import ingest_genome
from motifdb.ingest.genome.upstream import default_upstream
from motifdb.ingest.in_memory import as_given
from motifdb.ingest.regions.region_sets import ingest_regions, resolve_regions

BACKGROUND_KINDS = ("genome", "kmers", *REGION_SETS)

MOST_BASES = 30_000_000
SAMPLE_PIECE = 10_000
"""A finder gets at most MOST_BASES of a background, as evenly spaced pieces of this size."""


def resolve_background(change: Change, given: Given, genome: Run | None, upstream: Given | None = None) -> Run | None:
    """The run that a background stands for, or None for `uniform`."""
    if isinstance(given := as_given(given), list):
        return resolve_regions(change, given, genome, upstream)
    if given == "uniform":
        return None
    if file := as_file(given):
        run = _ingested(change, file, genome, upstream)
    elif found := find_runs(change, as_reference(given), BACKGROUND_KINDS):
        run = found[0]
    else:
        raise unknown(
            change, given, "file, stored genome, region set or k-mer table, or the word uniform", BACKGROUND_KINDS
        )
    if run.kind in REGION_SETS and not has_sequence(change, run):
        return resolve_regions(change, run, genome)
    return run


def _ingested(change: Change, file: File, genome: Run | None, upstream: Given | None) -> Run:
    source = Source(file)
    if twobit.recognises(source) or genbank.recognises(source):
        return ingest_genome(change, [file])
    if kmers.recognises(source) and not ((layout := region_table.recognise(source)) and layout.table.header):
        return load_table(change, source)
    return ingest_regions(change, source, genome, upstream=upstream)


def promoter_background(change: Change, regions: Run) -> Run | None:
    """The upstream regions that a set's genes were drawn from, or else those of its genome, if it has genes."""
    genome = change.genome_of(regions)
    if genome is None:
        return None
    if drawn_from := [run for run in change.needed_by(regions) if run.kind == "upstream"]:
        return drawn_from[0]
    upstream = default_upstream(change, genome) if annotations_on(change, genome) else None
    return None if upstream == regions else upstream


def load_background(change: Change, run: Run | None, mask: bool = False) -> Background:
    """A background as the methods take it."""
    if run is None:
        return MarkovModel.uniform()
    if run.kind == "kmers":
        return MarkovModel.from_table(load_kmers(change, run))
    regions = RegionSet.load(change, run)
    sequences = SequenceSet.from_texts(
        sorted(regions.assembly.texts(sampled_intervals(regions)), key=str.upper), mask=mask
    )
    if not sequences.windows(1):
        raise UsageError(f"The background, {run}, holds no usable bases.")
    return sequences


def sampled_intervals(regions: RegionSet) -> Intervals:
    """All of a background's regions, or if they are too long, an even sample of their bases."""
    if regions.intervals.lengths.sum() <= MOST_BASES:
        return regions.intervals
    union = regions.union()
    chunks = cut_chunks(union, 1, SAMPLE_PIECE, step=int(union.lengths.sum()) // MOST_BASES + 1)
    return Intervals.joined([chunk.pieces for chunk in chunks])
