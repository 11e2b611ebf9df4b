"""Discovery as a run: choose the input and the background, call a finder, and store its motifs and sites."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from motifdb.catalog.change import Change
from motifdb.catalog.draft import Draft
from motifdb.catalog.genes import has_genes
from motifdb.catalog.kinds import KINDS, REGION_SETS
from motifdb.catalog.lookup import Given, unknown
from motifdb.catalog.motifs import store_motifs
from motifdb.catalog.regions import RegionSet
from motifdb.catalog.runs import Run
from motifdb.dna.background import Background, MarkovModel, supported_order
from motifdb.dna.sequences import SequenceSet
from motifdb.errors import UsageError, plural
from motifdb.finders.protocol import SIGNIFICANT, Finding, SearchTask
from motifdb.ingest.background import default_background, load_background, resolve_background
from motifdb.ingest.regions import RegionInput, find_regions
from motifdb.ingest.regulons import ingest_gene_list
from motifdb.jobs.chosen_finder import ChosenFinder, choose_finder
from motifdb.jobs.input_sequences import InputSequences
from motifdb.options import require_between, require_seed, thread_count
from motifdb.workers import on_cluster


@dataclass(frozen=True)
class DiscoverOptions:
    finder: str
    background: Given | None
    genome: Given | None
    upstream: Given | None
    motifs: int
    seed: int
    mask: bool
    threads: int | None
    name: str | None
    scheduler: str | None
    finder_options: Mapping[str, Any]


def discover(change: Change, inputs: Sequence[RegionInput], options: DiscoverOptions) -> list[Run]:
    """One run for each input. Inputs that are all gene names make one input."""
    finder = choose_finder(change, options.finder, options.finder_options)
    require_between("--motifs", options.motifs, 1, 1000)
    require_seed(options.seed)
    thread_count(options.threads)
    region_sets = _region_sets(change, inputs, options)
    if options.name is not None and len(region_sets) > 1:
        raise UsageError("--name names one run, but there are several inputs.")
    backgrounds: dict[int, Background] = {}
    discoveries = [_Discovery(change, regions, finder, options, backgrounds) for regions in region_sets]
    if options.scheduler:
        wanted = [discovery for discovery in discoveries if not change.has("discover", **discovery.recipe)]
        searches = [discovery.search for discovery in wanted]
        for index, findings in on_cluster(SearchTask.run, searches, backgrounds, options.scheduler) if wanted else ():
            wanted[index].findings = findings
    return [change.run("discover", discovery.store, **discovery.recipe) for discovery in discoveries]


def _region_sets(change: Change, inputs: Sequence[RegionInput], options: DiscoverOptions) -> list[Run]:
    if not inputs:
        raise UsageError("Give at least one input: genes, regions or FASTA.")
    found = [find_regions(change, given, options.genome, options.upstream) for given in inputs]
    rest = [str(given) for given, run in zip(inputs, found, strict=True) if run is None]
    if not rest:
        return [run for run in found if run]
    names = [name for text in rest for name in text.replace(",", " ").split()]
    if any(found) or len(names) < 2 or not has_genes(change):
        raise unknown(
            change,
            rest[0],
            "file or stored region set, and gene names must be two or more, with no file among them",
            REGION_SETS,
        )
    return [ingest_gene_list(change, names, options.genome, options.upstream)]


class _Discovery:
    """One input's run. Nothing is loaded or searched until it turns out not to be stored."""

    def __init__(
        self,
        change: Change,
        regions: Run,
        finder: ChosenFinder,
        options: DiscoverOptions,
        backgrounds: dict[int, Background],
    ) -> None:
        self.change, self.regions, self.finder, self.options = change, regions, finder, options
        self.backgrounds = backgrounds
        self.notes: list[str] = []
        self.findings: list[Finding] | None = None
        genome = change.genome_of(regions)
        if options.background is None:
            self.source = default_background(change, regions)
        else:
            self.source = resolve_background(change, options.background, genome, options.upstream)
        self.recipe: dict[str, Any] = {
            "name": options.name,
            "default_name": f"{regions.name}-{'motifs' if finder.name == 'auto' else finder.name}",
            "parameters": {
                "input": regions.name,
                "finder": finder.name,
                "background": self.source.name if self.source else options.background or "input",
                "motifs": options.motifs,
                "mask": options.mask,
                **self._finder_parameters(),
            },
            "seed": options.seed,
            "genome": genome,
            "inputs": finder.inputs,
            "needs": [regions, *([self.source] if self.source else []), *finder.needs],
        }

    @cached_property
    def input(self) -> InputSequences:
        found = InputSequences(RegionSet.load(self.change, self.regions), self.options.mask)
        if not found.sequences.windows(1):
            raise UsageError(f"The {self.regions} holds no usable bases{' outside lower case' * self.options.mask}.")
        return found

    @cached_property
    def background(self) -> Background:
        if not self.source:
            return _model_of(self.input.sequences) if self.options.background is None else MarkovModel.uniform()
        if self.source.run_id not in self.backgrounds:
            self.backgrounds[self.source.run_id] = load_background(self.change, self.source, self.options.mask)
        return self.backgrounds[self.source.run_id]

    @cached_property
    def search(self) -> SearchTask:
        options, sequences, background = self.options, self.input.sequences, self.background
        threads = options.threads or 1 if options.scheduler else thread_count(options.threads)
        return SearchTask(
            self.finder.for_input(self.input, self.notes),
            sequences,
            self.source.run_id if self.source else background,
            options.motifs,
            options.seed,
            threads,
            needs_evalues=self.finder.name != "auto",
        )

    def _finder_parameters(self) -> dict[str, Any]:
        """Release 0.2.0 recorded only the options that were typed, and a script must find the runs that it named."""
        name, typed = self.options.name, self.options.finder_options
        if name and self.change.release_of("discover", name) == "0.2.0":
            return {**{option: typed[option] for option in typed if option != "time_limit"}, **self.finder.names}
        return self.finder.parameters(lambda: self.background)

    def store(self, draft: Draft) -> None:
        findings = self.search.run(self.backgrounds) if self.findings is None else self.findings
        ids = store_motifs(draft, [replace(finding.motif, name="") for finding in findings], self.finder.name)
        for motif_id, finding in zip(ids, findings, strict=True):
            shared = {"motif_id": motif_id, "placement": "exact"}
            draft.insert_rows("site", (shared | row for row in self.input.sites(finding)))

        described = f"{KINDS[self.source.kind].noun} '{self.source.name}'" if self.source else "equal base frequencies"
        if isinstance(model := self.background, MarkovModel) and self.options.background is None:
            described = f"an order-{model.order} Markov model of the input"
        sequences = plural(len(self.input.sequences), "sequence")
        significant = sum(f.motif.evalue is not None and f.motif.evalue < SIGNIFICANT for f in findings)
        found = f"{plural(len(findings), 'motif')} by {self.finder.name} in {sequences}"
        draft.summary = f"{found}, {significant or 'none'} significant; background: {described}"
        draft.notes += [*self.input.notes(), *self.notes]
        if not significant:
            draft.notes.append(f"Nothing significant was found: no motif has an E-value under {SIGNIFICANT}.")


def _model_of(sequences: SequenceSet) -> MarkovModel:
    return MarkovModel.fit(sequences, supported_order(sequences, 3))
