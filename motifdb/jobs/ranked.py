"""`enrich --by`: known motifs ranked by how they go with a value of each gene or region, as a run."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from motifdb.analysis.cluster import families
from motifdb.analysis.ranked import FEWEST_SEQUENCES, SITE_PVALUE, RankedList
from motifdb.backgrounds.independent import disjoint_pieces, independent_values
from motifdb.catalog.contents.regions import RegionSet
from motifdb.catalog.runs.change import Change
from motifdb.catalog.runs.draft import Draft
from motifdb.catalog.runs.lookup import as_file
from motifdb.catalog.runs.record import Run
from motifdb.declarations.contrasts import GIVEN, InputOptions
from motifdb.dna.arrays import Floats
from motifdb.dna.sequences import SequenceSet
from motifdb.dna.tails import benjamini_hochberg
from motifdb.errors import UsageError, plural, some
from motifdb.formats.source import Source
from motifdb.ingest.in_memory import as_given
from motifdb.ingest.motifs.arguments import ChosenMotifs
from motifdb.ingest.regions.ranked import ingest_ranked
from motifdb.ingest.regions.region_sets import RegionInput, resolve_regions
from motifdb.jobs.contrast import resolve_input, size_of
from motifdb.progress import progress
from motifdb.significance import SIGNIFICANT, SMALLEST_EVALUE


def input_or_list(
    change: Change, inputs: Sequence[RegionInput], by: str | None, given: InputOptions
) -> tuple[Run, str | None]:
    """One region set, and the column that ranks it if the user gave one or the table plainly is a whole result."""
    if by is not None and len(inputs) > 1:
        raise UsageError("--by compares the rows of one table with each other, so give one input.")
    regions = resolve_input(change, inputs, given) if by is None else _scored_regions(change, inputs[0], str(by), given)
    if (column := by or regions.parameters.get("by")) and given.background is not None:
        raise UsageError(f"The rows are ranked by {column} and compared with each other, so give no --background.")
    return regions, str(column) if column else None


def enrich_by(
    change: Change,
    regions: Run,
    by: str,
    given: InputOptions,
    chosen: ChosenMotifs,
    threads: int,
    name: str | None = None,
) -> Run:
    size = size_of(change, regions, given)

    def work(draft: Draft) -> None:
        _store(change, draft, RegionSet.load(change, regions).resized(size), chosen, given.mask, threads)
        draft.summary += f" by {by}" + (f"; {size:,} bases around each summit or centre" if size else "")
        draft.summary += f"; motifs of {some(chosen.names, 3)}"

    return change.run(
        "enrich",
        work,
        name=name,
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
    motifs = chosen.load(change)
    sequences, values = _independent(regions, mask, by_strand=any(motif.one_strand for motif in motifs))
    draft.notes += [*regions.run.notes, *chosen.notes]
    if lost := int((~np.isnan(regions.scores)).sum()) - len(sequences):
        draft.notes.append(f"Regions that overlap or are copies count once, which leaves {lost:,} fewer sequences.")
    if len(sequences) < FEWEST_SEQUENCES:
        need = f"at least {FEWEST_SEQUENCES} different sequences with a value"
        raise UsageError(f"--by needs {need}, and the {regions.run} has {len(sequences)}.")
    ranked = RankedList(sequences, values)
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


def _independent(regions: RegionSet, mask: bool, *, by_strand: bool) -> tuple[SequenceSet, Floats]:
    """Each stretch once, with the mean of its values: genes that share a promoter are one piece of evidence."""
    measured = np.argsort(regions.scores)[: np.count_nonzero(~np.isnan(regions.scores))]
    intervals = regions.intervals[measured]
    lanes = 2 * intervals.sequence + (intervals.reverse & by_strand)  # Only regions of one lane are merged.
    pieces, owners = disjoint_pieces(replace(intervals, sequence=lanes))
    if not len(pieces):
        return SequenceSet.from_texts([]), np.empty(0)
    texts = regions.assembly.texts(replace(pieces, sequence=pieces.sequence // 2))
    numbers = {text: number for number, text in enumerate(sorted(set(texts)))}
    groups = np.array([numbers[text] for text in texts])[owners]
    means = np.bincount(groups, regions.scores[measured]) / np.bincount(groups)
    return independent_values(SequenceSet.from_texts(numbers, mask=mask), means)
