"""Over-represented words as a run."""

from dataclasses import replace

import numpy as np

from motifdb.analysis.words import over_representation
from motifdb.catalog.change import Change
from motifdb.catalog.draft import Draft
from motifdb.catalog.kmers import load_kmers, store_words
from motifdb.catalog.lookup import Given
from motifdb.catalog.regions import RegionSet
from motifdb.catalog.runs import Run
from motifdb.dna.background import extended
from motifdb.dna.words import MAX_K, KmerTable
from motifdb.errors import UsageError, plural
from motifdb.ingest.background import default_background, resolve_background
from motifdb.ingest.kmers import DEFAULT_K, count_region_words
from motifdb.ingest.regions import RegionInput, resolve_regions
from motifdb.options import require_between


def words(
    change: Change,
    regions: RegionInput,
    background: Given | None,
    k: int | None,
    one_strand: bool,
    genome: Given | None,
) -> Run:
    subject = resolve_regions(change, regions, genome)
    placed_on = change.genome_of(subject)
    if background is not None:
        source = resolve_background(change, background, placed_on)
    elif not (source := default_background(change, subject) or placed_on):
        raise UsageError(f"The {subject} has no genome to be compared with. Give --background.")
    table = load_kmers(change, source) if source and source.kind == "kmers" else None
    k = k if k is not None else min(table.k, MAX_K) if table else DEFAULT_K
    require_between("-k", k, 1, MAX_K)
    label, strands = source.name if source else "uniform", 1 if one_strand else 2

    def work(draft: Draft) -> None:
        loaded = RegionSet.load(change, subject)
        counts = count_region_words(replace(loaded, intervals=loaded.union()), k)
        chances = np.full(4**k, 0.25**k)
        if source:
            known = table or KmerTable.from_counts(count_region_words(RegionSet.load(change, source), k))
            chances = extended(known.shares(min(k, known.k), strands), k)
        seen, columns = over_representation(counts, chances, k, strands)
        store_words(draft, k, seen, columns)
        standing = plural(int((columns["sig"] > 0).sum()), f"{k}-mer")
        draft.summary = f"{standing} with sig above 0 in {subject.name}, against {label}"

    return change.run(
        "words",
        work,
        default_name=f"{subject.name}-words",
        parameters={"regions": subject.name, "background": label, "k": k, "strands": strands},
        genome=placed_on,
        needs=[subject, *([source] if source else [])],
    )
