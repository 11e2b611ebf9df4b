"""Discovery as a run: choose the input and the background, call a finder, and store its motifs and sites."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

from motifdb.catalog.contents.motifs import store_motifs
from motifdb.catalog.runs.change import Change
from motifdb.catalog.runs.draft import Draft
from motifdb.catalog.runs.record import Run
from motifdb.declarations.contrasts import DiscoverOptions
from motifdb.dna.background import Background
from motifdb.errors import UsageError, plural
from motifdb.finders.finding import Finding
from motifdb.finders.prediction.controls import LIKE_LENGTHS
from motifdb.finders.protocol import SearchTask
from motifdb.finders.registry import run_suffix
from motifdb.ingest.backgrounds.arguments import load_background
from motifdb.ingest.regions.region_sets import RegionInput
from motifdb.jobs.chosen_finder import ChosenFinder, choose_finder
from motifdb.jobs.contrast import Contrast, resolve_inputs, with_files_stored
from motifdb.jobs.input_sequences import InputSequences
from motifdb.jobs.sets import contrast_of
from motifdb.options import thread_count
from motifdb.progress import step
from motifdb.significance import SIGNIFICANT
from motifdb.workers import on_cluster

MODEL_ORDER = 3
"""The highest order of a model of the input that stands in for a background."""


def discover(
    change: Change, inputs: Sequence[RegionInput], options: DiscoverOptions, finder_options: Mapping[str, Any]
) -> list[Run]:
    """One run for each input. Inputs that are all gene names make one input."""
    given = {name: value for name, value in finder_options.items() if value is not None}
    finder = choose_finder(change, os.fspath(options.finder), given)
    options = with_files_stored(change, options)
    region_sets = resolve_inputs(change, inputs, options)
    if options.name is not None and len(region_sets) > 1:
        raise UsageError("--name names one run, but there are several inputs.")
    contrasts = [contrast_of(change, run, options) for run in region_sets]
    return discover_in(change, contrasts, finder, options)


def discover_in(
    change: Change, contrasts: Sequence[Contrast], finder: ChosenFinder, options: DiscoverOptions
) -> list[Run]:
    backgrounds: dict[int, Background] = {}
    discoveries = [_Discovery(contrast, finder, options, backgrounds) for contrast in contrasts]
    if options.scheduler:
        wanted = [discovery for discovery in discoveries if not change.has("discover", **discovery.recipe)]
        searches = [discovery.search for discovery in wanted]
        for index, findings in on_cluster(SearchTask.run, searches, backgrounds, options.scheduler) if wanted else ():
            wanted[index].findings = findings
    return [change.run("discover", discovery.store, **discovery.recipe) for discovery in discoveries]


def store_findings(draft: Draft, found: Sequence[tuple[InputSequences, Finding]], finder: str) -> None:
    """Store each finding's motif, and its sites in the input where it was found."""
    sites = [list(searched.sites(finding)) for searched, finding in found]
    motifs = [
        searched.counted_by_region(replace(finding.motif, name=""), rows)
        for (searched, finding), rows in zip(found, sites, strict=True)
    ]
    for motif_id, rows in zip(store_motifs(draft, motifs, finder), sites, strict=True):
        draft.insert_rows("site", ({"motif_id": motif_id, "placement": "exact"} | row for row in rows))


class _Discovery:
    """One input's run. Nothing is searched until it turns out not to be stored."""

    def __init__(
        self, contrast: Contrast, finder: ChosenFinder, options: DiscoverOptions, backgrounds: dict[int, Background]
    ) -> None:
        self.contrast, self.finder, self.options, self.backgrounds = contrast, finder, options, backgrounds
        self.notes: list[str] = []
        self.findings: list[Finding] | None = None
        self.recipe: dict[str, Any] = {
            "name": options.name,
            "default_name": f"{contrast.regions.name}-{run_suffix(finder.name)}",
            "parameters": {
                "input": contrast.regions.name,
                "finder": finder.name,
                "motifs": options.motifs,
                **contrast.parameters,
                **finder.parameters(lambda: self.background),
            },
            "seed": contrast.options.seed,
            "genome": contrast.genome,
            "inputs": finder.inputs,
            "needs": [*contrast.needs, *finder.needs],
        }

    @property
    def _shared_source(self) -> Run | None:
        """A stored background that is loaded whole, and once for all the inputs. The finder takes each out of it."""
        contrast = self.contrast
        is_own = contrast.is_matched or (contrast.is_on_one_genome and not contrast.is_genes)
        is_fitted = contrast.is_of_two_sets and (contrast.size or contrast.width_ratio > 1 + LIKE_LENGTHS)
        return None if is_own or is_fitted else contrast.source

    @cached_property
    def background(self) -> Background:
        contrast, source = self.contrast, self._shared_source
        if source is None:
            return contrast.background(MODEL_ORDER)
        contrast.require_other_than_input()
        if source.run_id not in self.backgrounds:
            self.backgrounds[source.run_id] = load_background(contrast.change, source, contrast.options.mask)
        return self.backgrounds[source.run_id]

    @cached_property
    def search(self) -> SearchTask:
        options, searched, background = self.options, self.contrast.input, self.background
        return SearchTask(
            self.finder.for_input(searched, self.notes),
            searched.sequences,
            self._shared_source.run_id if self._shared_source else background,
            options.motifs,
            self.contrast.options.seed,
            options.threads or 1 if options.scheduler else thread_count(options.threads),
        )

    def store(self, draft: Draft) -> None:
        with step("Finding motifs"):
            findings = self.search.run(self.backgrounds) if self.findings is None else self.findings
        searched = self.contrast.input
        store_findings(draft, [(searched, finding) for finding in findings], self.finder.name)

        significant = sum(finding.is_significant for finding in findings)
        found = (
            f"{plural(len(findings), 'motif')} by {self.finder.name} in {plural(len(searched.sequences), 'sequence')}"
        )
        draft.summary = f"{found}, {significant or 'none'} significant; {self.contrast.describe(self.background)}"
        draft.notes += [*self.contrast.notes(), *self.notes]
        if not significant:
            draft.notes.append(
                f"Nothing significant was found in {searched.regions.run.name}: no E-value is under {SIGNIFICANT}."
            )
