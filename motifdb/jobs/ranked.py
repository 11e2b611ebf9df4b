"""`enrich --by`: known motifs ranked by how they go with a value of each gene or region, as a run."""

from collections.abc import Sequence

import numpy as np

from motifdb.analysis.cluster import families
from motifdb.analysis.ranked import FEWEST_SEQUENCES, SITE_PVALUE, RankedList
from motifdb.catalog.change import Change
from motifdb.catalog.draft import Draft
from motifdb.catalog.lookup import as_file
from motifdb.catalog.regions import RegionSet
from motifdb.catalog.runs import Run
from motifdb.dna.arrays import Floats
from motifdb.dna.sequences import SequenceSet, gc_counts
from motifdb.dna.tails import benjamini_hochberg
from motifdb.errors import UsageError, plural
from motifdb.formats.source import Source
from motifdb.ingest.in_memory import as_given
from motifdb.ingest.motif_inputs import ChosenMotifs, MotifInputs
from motifdb.ingest.ranked import ingest_ranked
from motifdb.ingest.regions import RegionInput, resolve_regions
from motifdb.jobs.contrast import GIVEN, InputOptions, size_of
from motifdb.options import thread_count
from motifdb.progress import progress
from motifdb.significance import SIGNIFICANT, SMALLEST_EVALUE


def enrich_by(
    change: Change,
    inputs: Sequence[RegionInput],
    by: str,
    given: InputOptions,
    motifs: MotifInputs,
    threads: int | None,
) -> Run:
    if len(inputs) > 1 or given.background is not None:
        raise UsageError("--by compares the rows of one table with each other, so give one input and no --background.")
    workers, given = thread_count(threads), given.with_genome_stored(change)
    regions = _scored_regions(change, inputs[0], by, given)
    chosen, size = ChosenMotifs.given_or_known(change, motifs, "--motifs"), size_of(change, regions, given)

    def work(draft: Draft) -> None:
        _store(change, draft, RegionSet.load(change, regions).resized(size), chosen, given.mask, workers)
        draft.summary += f" by {by}" + (f"; {size:,} bases around each summit or centre" if size else "")

    return change.run(
        "enrich",
        work,
        default_name=f"{regions.name}-enrichment",
        parameters={
            "regions": regions.name,
            "motifs": chosen.names,
            "by": by,
            "size": size or GIVEN,
            "mask": given.mask,
        },
        content=chosen.places,
        genome=change.genome_of(regions),
        needs=[regions, *chosen.runs],
    )


def _scored_regions(change: Change, table: RegionInput, by: str, given: InputOptions) -> Run:
    if file := as_file(as_given(table, by)):
        return ingest_ranked(change, Source(file), by, given.genome, given.upstream)
    regions = resolve_regions(change, table, given.genome, given.upstream)
    if by not in ("score", regions.parameters.get("by")):
        raise UsageError(f"The {regions} keeps only a score for each region. Give --by score, or the table's file.")
    return regions


def _store(change: Change, draft: Draft, regions: RegionSet, chosen: ChosenMotifs, mask: bool, threads: int) -> None:
    texts, scores = regions.assembly.texts(regions.intervals), regions.scores
    order = sorted(np.flatnonzero(~np.isnan(scores)).tolist(), key=lambda row: (texts[row], scores[row]))
    sequences, values = _distinct([texts[row] for row in order], scores[order], mask)
    if len(sequences) < FEWEST_SEQUENCES:
        need = f"at least {FEWEST_SEQUENCES} different sequences with a value"
        raise UsageError(f"--by needs {need}, and the {regions.run} has {len(sequences)}.")
    ranked, motifs = RankedList(sequences, values), chosen.load(change)
    if not ranked.varies:
        raise UsageError(f"The values of the {regions.run} do not differ, except by length and composition.")
    with progress("Testing motifs", len(motifs)) as advance:
        measured = ranked.measure(motifs, threads, advance)
    order = sorted(range(len(motifs)), key=lambda row: (measured[row].log_pvalue, -abs(measured[row].effect)))
    results = [measured[row] for row in order]
    pvalues = np.maximum(np.exp([each.log_pvalue for each in results]), SMALLEST_EVALUE)
    qvalues = benjamini_hochberg(pvalues)
    draft.insert(
        "enrichment",
        motif_id=[chosen.ids[row] for row in order],
        rank=range(1, len(order) + 1),
        sequences=[len(sequences)] * len(order),
        observed=[each.observed for each in results],
        threshold=[SITE_PVALUE] * len(order),
        pvalue=pvalues.tolist(),
        qvalue=qvalues.tolist(),
        family=families([motifs[row] for row in order]),
        effect=[round(each.effect, 6) for each in results],
        shares_by_value=[each.shares for each in results],
    )
    found = [each.effect > 0 for each, qvalue in zip(results, qvalues, strict=True) if qvalue < SIGNIFICANT]
    draft.summary = (
        f"{sum(found):,} of {plural(len(results), 'motif')} go with high values and {len(found) - sum(found):,} with "
        f"low ones at q < {SIGNIFICANT}, in {plural(len(sequences), 'sequence')} ranked"
    )


def _distinct(texts: list[str], values: Floats, mask: bool) -> tuple[SequenceSet, Floats]:
    """Each sequence once, with the mean of its values: genes that share a promoter are one piece of evidence."""
    firsts: dict[str, int] = {}
    groups = np.array([firsts.setdefault(text, len(firsts)) for text in texts], np.int64)
    if not firsts:
        return SequenceSet.from_texts([]), values
    sequences, means = SequenceSet.from_texts(firsts, mask=mask), np.bincount(groups, values) / np.bincount(groups)
    usable = np.flatnonzero(gc_counts(sequences)[1])
    return sequences.subset(usable), means[usable]
