"""A background as the frequencies of its bases, which is all that scoring a site needs."""

import numpy as np

from motifdb.catalog.contents.assembly import Assembly
from motifdb.catalog.contents.kmers import load_kmers
from motifdb.catalog.contents.regions import RegionSet
from motifdb.catalog.runs.change import Change
from motifdb.catalog.runs.record import Run
from motifdb.dna.arrays import Floats
from motifdb.dna.background import MarkovModel
from motifdb.dna.motif import UNIFORM
from motifdb.errors import UsageError

RAREST_BASE = 1e-100
"""Far below this, log odds no longer fit the whole numbers that a scan works in."""


FEWEST_BASES, SMALLEST_GENOME = 100_000, 3000
"""The composition of fewer bases than this says more about their own sites than about what chance would give.

A promoter of 80% GC would make its GC boxes look ordinary. What is given as a genome is trusted down to a virus's size.
"""


def default_background(change: Change, scanned: Run, named_genome: Run | None = None) -> Run | None:
    """The genome, or else the sequences themselves if they are long enough, or else None for uniform bases."""
    source = change.genome_of(scanned) or named_genome or scanned
    fewest = SMALLEST_GENOME if source.kind == "genome" else FEWEST_BASES
    return source if Assembly.load(change, source).base_counts.sum() >= fewest else None


def describe_background(run: Run | None, composition: Floats) -> str:
    return "background: " + (f"{run.name}, {composition[1] + composition[2]:.0%} GC" if run else "uniform")


def background_composition(change: Change, run: Run | None) -> Floats:
    """The strand-symmetric frequencies of A, C, G and T."""
    if run is None:
        return np.array(UNIFORM)
    if run.kind == "kmers":
        frequencies = MarkovModel.from_table(load_kmers(change, run), order=0).frequencies
        if frequencies.min() < RAREST_BASE:
            raise UsageError(f"The {run} gives a base the frequency {frequencies.min():.0e}, too low for a background.")
        return frequencies
    if change.files("bases", run):
        counts = Assembly.load(change, run).base_counts
    else:
        from motifdb.ingest.backgrounds.kmers import count_region_words

        counts = count_region_words(RegionSet.load(change, run), 1)
    return MarkovModel.from_counts(counts, pseudocount=0 if (counts + counts[::-1]).all() else 1).frequencies
