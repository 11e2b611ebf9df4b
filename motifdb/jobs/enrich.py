"""Known motifs ranked by their enrichment in a region set, as a run."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cache, cached_property, partial

import numpy as np

from motifdb.analysis.cluster import families
from motifdb.analysis.enrichment import Enrichment, PositionFrame, Survey, ranking
from motifdb.catalog.runs.change import Change
from motifdb.catalog.runs.draft import Draft
from motifdb.catalog.runs.lookup import find_motif_ids
from motifdb.catalog.runs.record import Run
from motifdb.catalog.storage import parquet
from motifdb.declarations.contrasts import EnrichOptions
from motifdb.dna.background import Background
from motifdb.dna.motif import Motif
from motifdb.dna.positions import ProfileBins
from motifdb.dna.tails import benjamini_hochberg
from motifdb.errors import UsageError, plural, some
from motifdb.ingest.motifs.arguments import ChosenMotifs
from motifdb.ingest.regions.region_sets import RegionInput
from motifdb.jobs.contrast import Contrast, organism_of, with_files_stored
from motifdb.jobs.input_sequences import InputSequences
from motifdb.jobs.library import given_or_known
from motifdb.jobs.ranked import enrich_by, input_or_list
from motifdb.options import require_choice, thread_count
from motifdb.progress import progress
from motifdb.significance import SIGNIFICANT, SMALLEST_EVALUE

MODEL_ORDER = 2
"""A model of the input of any higher order would learn the motifs that are sought."""

ANCHORS = ("centre", "end")

FLANK, MOST_FLANKED = 250, 5000
"""On a genome, positions are measured at least this far on each side of a summit, in up to so many of the regions."""


_COPIED = (
    "threshold",
    "observed",
    "background_observed",
    "expected",
    "specificity",
    "positional_bias",
    "position",
    "centrality",
)


def enrich(change: Change, inputs: Sequence[RegionInput], options: EnrichOptions) -> Run:
    if (anchor := options.anchor) is not None:
        require_choice("--anchor", anchor := anchor.replace("center", "centre"), ANCHORS)
    workers, options = thread_count(options.threads), with_files_stored(change, options)
    regions, column = input_or_list(change, inputs, options.by, options)
    chosen = given_or_known(change, options.motifs, organism_of(change, regions, options))
    if column:
        if anchor is not None:
            raise UsageError("--by reports no positions, so it takes no --anchor.")
        return enrich_by(change, regions, column, options, chosen, workers, options.name)
    return Enricher(Contrast(change, regions, options), anchor, workers).run(chosen, name=options.name)


class Enricher:
    """Tests sets of motifs on one input. Positions count from the `anchor`: by default the end for genes."""

    def __init__(self, contrast: Contrast, anchor: str | None, threads: int) -> None:
        self.contrast, self.threads = contrast, threads
        self.anchor = anchor or ("end" if contrast.is_genes else "centre")
        self._survey = cache(self._new_survey)

    def run(self, chosen: ChosenMotifs, default_name: str | None = None, name: str | None = None) -> Run:
        contrast = self.contrast
        return contrast.change.run(
            "enrich",
            partial(self._store, chosen),
            name=name,
            default_name=default_name or f"{contrast.regions.name}-enrichment",
            parameters={
                "regions": contrast.regions.name,
                "motifs": chosen.names,
                **contrast.parameters,
                "anchor": self.anchor,
            },
            content=chosen.places,
            genome=contrast.genome,
            needs=[*contrast.needs, *chosen.runs],
            seed=contrast.options.seed,
        )

    @cached_property
    def _background(self) -> Background:
        return self.contrast.independent_background(MODEL_ORDER)

    def _new_survey(self, searched: InputSequences) -> Survey:
        sequences, rows = searched.independent.sequences, searched.independent.rows
        if self.anchor == "end":
            frame = PositionFrame(sequences.lengths, centred=False)
        elif self.contrast.genome is None:
            frame = PositionFrame(searched.centres()[rows], centred=True)
        else:
            flanked, centres = searched.with_flanks(FLANK, MOST_FLANKED)
            frame = PositionFrame(centres, centred=True, flanked=flanked)
        return Survey(sequences, self._background, frame, self.contrast.options.seed)

    def _store(self, chosen: ChosenMotifs, draft: Draft) -> None:
        contrast, motifs = self.contrast, chosen.load(self.contrast.change)
        with progress("Testing motifs", len(motifs)) as advance:
            survey = self._survey(contrast.input_for(motifs))
            measured = survey.measure(motifs, self.threads, advance)
        fitted = {
            key for run in filter(contrast.is_input_of, chosen.runs) for key in find_motif_ids(contrast.change, run)
        }
        measured = [
            _no_surer_than_discovered(result, motif) if key in fitted else result
            for key, result, motif in zip(chosen.ids, measured, motifs, strict=True)
        ]
        order = ranking(measured).tolist()
        results, motifs = [measured[i] for i in order], [motifs[i] for i in order]
        family = families(motifs)
        pvalues = np.exp(np.minimum([(each.log_pvalue, each.log_depletion_pvalue or 0) for each in results], 0)).T
        qvalues, sequences = [benjamini_hochberg(side) for side in pvalues], survey.strata.inputs
        pvalues, qvalues = np.maximum(pvalues, SMALLEST_EVALUE), list(np.maximum(qvalues, SMALLEST_EVALUE))
        enriched, depleted = (np.flatnonzero(side < SIGNIFICANT).tolist() for side in qvalues)
        leaders = sorted({family[row]: row for row in reversed(enriched)}.values())
        causes = survey.explanations([(results[row], motifs[row].width) for row in leaders])
        explained = {
            family[row]: motifs[leaders[cause]].name
            for row, cause in zip(leaders, causes, strict=True)
            if cause is not None
        }
        is_real = results[0].log_depletion_pvalue is not None
        draft.insert(
            "enrichment",
            motif_id=[chosen.ids[i] for i in order],
            rank=range(1, len(order) + 1),
            sequences=[sequences] * len(order),
            background_sequences=[survey.controls] * len(order),
            pvalue=pvalues[0].tolist(),
            qvalue=qvalues[0].tolist(),
            depletion_pvalue=pvalues[1].tolist() if is_real else [None] * len(order),
            depletion_qvalue=qvalues[1].tolist() if is_real else [None] * len(order),
            family=family,
            explained_by=[explained.get(name) for name in family],
            **{column: [getattr(each, column) for each in results] for column in _COPIED},
        )
        _write_profiles(draft, survey.bins, results)

        if fitted.issuperset(chosen.ids):
            draft.summary = f"the positions of {plural(len(results), 'motif')} that were fitted to these sequences"
        else:
            distinct = len(leaders) - len(explained)
            draft.summary = (
                f"{len(enriched):,} of {plural(len(results), 'motif')} enriched at q < {SIGNIFICANT}"
                + f" ({distinct:,} distinct {'family' if distinct == 1 else 'families'})" * (len(enriched) > 1)
                + f" and {len(depleted):,} depleted" * is_real
                + f", in {plural(sequences, 'sequence')} against {survey.controls:,}; "
                + f"{contrast.describe(self._background)}; motifs of {some(chosen.names, 3)}"
            )
        draft.notes += [*contrast.notes(), *chosen.notes]
        if 4 * (unmatched := survey.strata.unmatched()) > sequences:
            draft.notes.append(
                f"The background has too little of the same GC content as {plural(unmatched, 'sequence')}, "
                "so those count for little in the p-values. Give a larger or closer --background."
            )


def _no_surer_than_discovered(result: Enrichment, motif: Motif) -> Enrichment:
    """Any motif is enriched in the sequences that it was fitted to. Only its E-value allows for the search."""
    return replace(result, log_pvalue=max(result.log_pvalue, math.log(motif.evalue or 1)))


def _write_profiles(draft: Draft, bins: ProfileBins, results: Sequence[Enrichment]) -> None:
    """The file is written before new motifs have lasting ids, so it names them by their ranks."""
    columns = {
        "key": np.full(len(results) * len(bins.middles), draft.key),
        "rank": np.repeat(np.arange(1, len(results) + 1), len(bins.middles)),
        "position": np.tile(bins.middles, len(results)),
        "sites": np.concatenate([each.profile for each in results]),
        "sequences": np.tile(bins.sequences, len(results)),
    }
    parquet.write(draft.path("position"), **{name: parquet.numbers(values) for name, values in columns.items()})
