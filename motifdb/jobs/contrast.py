"""What `discover`, `enrich`, `words` and `analyse` share: an input, cut to size, and its background."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from itertools import compress
from typing import Any, TypeVar

import numpy as np

from motifdb.backgrounds.controls import cut_like, share_in
from motifdb.backgrounds.independent import IndependentSequences
from motifdb.catalog.contents.genes import has_genes
from motifdb.catalog.contents.regions import RegionSet, are_short, summit_counts
from motifdb.catalog.runs.change import Change
from motifdb.catalog.runs.kinds import KINDS, REGION_SETS
from motifdb.catalog.runs.lookup import Given, as_file, find_runs, unknown
from motifdb.catalog.runs.record import Run, input_names
from motifdb.catalog.runs.region_type import RegionType
from motifdb.declarations.contrasts import GIVEN, InputOptions
from motifdb.dna.arrays import Flags
from motifdb.dna.background import Background, Controls, MarkovModel, markov_model, supported_order
from motifdb.dna.intervals import Intervals
from motifdb.dna.motif import Motif
from motifdb.dna.sequences import SequenceSet
from motifdb.errors import UsageError
from motifdb.formats.source import Source
from motifdb.ingest.backgrounds.arguments import (
    BACKGROUND_KINDS,
    load_background,
    promoter_background,
    resolve_background,
    sampled_intervals,
)
from motifdb.ingest.genome.sequence import resolve_genome
from motifdb.ingest.genome.upstream import annotate, default_upstream
from motifdb.ingest.in_memory import as_given
from motifdb.ingest.regions.region_sets import RegionInput, find_regions
from motifdb.ingest.regions.regulons import ingest_gene_list
from motifdb.jobs.input_sequences import InputSequences
from motifdb.jobs.matched_background import matched_background
from motifdb.jobs.widths import NARROWEST_REGION, SUMMIT_SIZE, UNLIKE_WIDTHS

AnyInput = TypeVar("AnyInput", bound=InputOptions)


class _Keyword(str):
    """A keyword that the code chose. Unlike the same word from a user, it is never a file or a stored name."""


UNIFORM = "uniform"
MATCHED, UPSTREAM, INPUT = _Keyword("matched"), _Keyword("upstream"), _Keyword("input")

CONTAINED = 0.9
"""One set lies inside another if this share of its bases do."""

SHARED_PART = 0.25
"""A background that holds the input loses each sequence that has this share of its bases in the input."""

_MODEL_NOTE = (
    "With no real background, a motif is significant only if it is more frequent than any in ordinary DNA, or gathers "
    "at the middle of the sequences. To find rarer ones, give --genome, or other real sequences as --background."
)

MUCH_WIDER = 2
_WIDER_NOTE = (
    "The background's sequences are {:.1f} times as long as the input's, so only a stark difference can be "
    "significant. For a fair comparison, give both at one length."
)


def with_files_stored(change: Change, options: AnyInput) -> AnyInput:
    """Ingest the genome and the genes if they are files, so that neither is read again."""
    genome = None if options.genome is None else resolve_genome(change, options.genome)
    if options.genes is not None:
        annotate(change, [Source(options.genes)], resolve_genome(change, genome))
    return replace(options, genome=genome, genes=None, background=as_given(options.background))


def organism_of(change: Change, regions: Run, options: InputOptions) -> Run:
    """What tells the organism of an input: its genome, or the one that was named, or else its own sequences."""
    return change.genome_of(regions) or (regions if options.genome is None else resolve_genome(change, options.genome))


def resolve_inputs(change: Change, inputs: Sequence[RegionInput], options: InputOptions) -> list[Run]:
    """The region set of each argument. Arguments that are all gene names make one set."""
    if not inputs:
        raise UsageError("Give at least one input: genes, regions or FASTA.")
    found = [find_regions(change, given, options.genome, options.upstream, tested=True) for given in inputs]
    rest = [str(given) for given, run in zip(inputs, found, strict=True) if run is None]
    if not rest:
        return [run for run in found if run]
    names = [name for text in rest for name in text.replace(",", " ").split()]
    if any(found) or len(names) < 2 or not has_genes(change):
        rule = "must be two or more, with no file among them" if has_genes(change) else "need --genome and --genes"
        raise unknown(change, rest[0], f"file or stored region set, and gene names {rule}", REGION_SETS)
    return [ingest_gene_list(change, names, options.genome, options.upstream)]


def is_discovery_in(run: Run, regions: Run) -> bool:
    return run.kind == "discover" and regions.name in input_names(run)


def require_one_set(regions: Run) -> None:
    if by := regions.parameters.get("by"):
        raise UsageError(
            f"'{regions.name}' is a whole result that is ranked by {by}, and not one set. Give it to `motifdb "
            "analyse` or `motifdb enrich`, or cut the table to the rows that changed."
        )
    if regions.parameters.get("whole"):
        raise UsageError(
            f"'{regions.name}' is a whole result, and not one set. Give its file to `motifdb analyse` or `motifdb "
            "enrich`, which can rank it. To test all its rows as one set, ingest it with --format genes or bed."
        )


def size_of(change: Change, regions: Run, options: InputOptions) -> int | None:
    """By default peaks are cut around their summits, unless --flank has already set their width."""
    if regions.region_type is RegionType.GENES and options.size not in (None, GIVEN):
        raise UsageError("--size is for peaks. For genes, `motifdb ingest upstream --length` sets the length.")
    if options.size is not None:
        return None if options.size == GIVEN else int(options.size)
    if regions.region_type is not RegionType.INTERVALS or regions.parameters["flank"] is not None:
        return None
    _, summits, length = summit_counts(change, regions)
    return SUMMIT_SIZE if summits or length < NARROWEST_REGION else None


class Contrast:
    """An input and its background. Sequence is loaded only when it is asked for, since the run may be stored already.

    `size` is the width that the regions are cut to, or None. `source` is the stored background. Without one, `model`
    says whether a model of the INPUT or of UNIFORM bases stands in. `fallbacks` tells why a default could not be had.
    """

    def __init__(self, change: Change, regions: Run, options: InputOptions, *, in_parts: bool = False) -> None:
        """With `in_parts`, the regions may hold several sets that are to share the background."""
        if not in_parts:
            require_one_set(regions)
        self.change, self.regions, self.options = change, regions, options
        self.genome, self.is_genes = change.genome_of(regions), regions.region_type is RegionType.GENES
        self.size = size_of(change, regions, options)
        self.fallbacks: list[str] = []
        self.model = UNIFORM if options.background == UNIFORM else INPUT
        self.source = self._chosen_background()

    @property
    def parameters(self) -> dict[str, Any]:
        size = {} if self.is_genes else {"size": self.size or GIVEN}
        return {"background": self.source.name if self.source else self.model, **size, "mask": self.options.mask}

    @property
    def needs(self) -> list[Run]:
        return [self.regions, *([self.source] if self.source else [])]

    @cached_property
    def _input_regions(self) -> RegionSet:
        return RegionSet.load(self.change, self.regions).resized(self.size)

    @cached_property
    def input(self) -> InputSequences:
        found = InputSequences(self._input_regions, self.options.mask)
        if not found.sequences.windows(1):
            raise UsageError(f"The {self.regions} holds no usable bases{' outside lower case' * self.options.mask}.")
        return found

    def input_for(self, motifs: Sequence[Motif]) -> InputSequences:
        """The input as these motifs need it. One that has only one strand must see each region on its own."""
        return self._stranded_input if any(motif.one_strand for motif in motifs) else self.input

    @cached_property
    def _stranded_input(self) -> InputSequences:
        return InputSequences(self.input.regions, self.options.mask, by_strand=True)

    @property
    def is_matched(self) -> bool:
        return bool(self.source and self.source.region_type is RegionType.MATCHED)

    @cached_property
    def is_of_two_sets(self) -> bool:
        """Whether the background may be peaks or promoters, and not plain sequence that is alike all along.

        Those are never cut into pieces, since their flanks would count as peaks that lack a site.
        """
        return not self.is_genes and self.source is not None and are_short(self.change, self.source)

    @cached_property
    def width_ratio(self) -> float:
        """How many times as wide as the input a second set is. FASTA stays the narrower, as it cannot be widened."""
        if not self.is_of_two_sets:
            return 1.0
        return float(self._background_regions.intervals.lengths.mean() / self._input_regions.intervals.lengths.mean())

    @property
    def is_on_one_genome(self) -> bool:
        """Whether the background is real sequence that can be told from the input by its coordinates."""
        source = self.source
        return bool(source and source.kind != "kmers" and self.genome and self.change.genome_of(source) == self.genome)

    def background(self, highest_order: int) -> Background:
        """The real background less the input, or else a model. One of the input has at most this order."""
        if self.source is None and self.model == INPUT:
            return markov_model(self.input.sequences, supported_order(self.input.sequences, highest_order))
        if self.source is None or self.source.kind == "kmers":
            return load_background(self.change, self.source)
        return self.controls

    def independent_background(self, highest_order: int) -> Background:
        """The background of `input.independent`."""
        background = self.background(highest_order)
        return background if isinstance(background, MarkovModel) else self.independent_controls()

    def independent_controls(self) -> Controls:
        """The controls, with their copies counted once as the input's are."""
        sequences = IndependentSequences.in_batches(self.controls, len(self.input.sequences.codes)).sequences
        return Controls(sequences.codes, sequences.offsets)

    @property
    def second_set(self) -> RegionSet | None:
        """The background, if it is a set of the user's own, so that what it has more of is a finding too."""
        return (
            self._background_regions if self.source and self.source.kind == "regions" and not self.is_matched else None
        )

    def require_other_than_input(self) -> None:
        """Refuse a background that is the input, under any name."""
        if self.source and self.source.kind != "kmers" and self._is_the_input:
            raise UsageError(
                f"The background, {self.source}, holds almost nothing but the input. Give another --background."
            )

    def describe(self, background: Background) -> str:
        """The end of a summary: what was taken of each region, and what it was compared with."""
        if self.source:
            against = f"{KINDS[self.source.kind].noun} '{self.source.name}'"
            if self.is_matched:
                against = f"matched genomic windows, {against}"
        elif self.model == INPUT and isinstance(background, MarkovModel):
            against = f"an order-{background.order} Markov model of the input"
        else:
            against = "independent random bases"
        return "; ".join(filter(None, [self.extent, f"background: {against}"]))

    @property
    def extent(self) -> str:
        """What was taken of each region, unless it is a gene's or a FASTA record, and whole."""
        regions, summits, _ = summit_counts(self.change, self.regions)
        if self.size:
            centre = "summit" if summits == regions else "summit or centre" if summits else "centre"
            return f"{self.size:,} bases around each {centre}"
        if self.regions.region_type is not RegionType.INTERVALS:
            return ""
        return (
            "whole regions" if summits or self.options.size else "whole regions, as they have no summits (see --size)"
        )

    def notes(self) -> list[str]:
        modelled = self.source is None and self.model == INPUT
        notes = [*self.regions.notes, *self.input.notes(), *self.fallbacks, *([_MODEL_NOTE] if modelled else [])]
        return notes + [_WIDER_NOTE.format(self.width_ratio)] * (self.width_ratio > MUCH_WIDER)

    def _chosen_background(self) -> Run | None:
        change, given = self.change, self.options.background
        if given is None:
            return promoter_background(change, self.regions) if self.is_genes else self._matched(required=False)
        if self._is_keyword(given):
            if given == UPSTREAM:
                return default_upstream(change, self.genome or resolve_genome(change, self.options.genome))
            return self._matched(required=True) if given == MATCHED else None
        return resolve_background(change, given, self.genome, self.options.upstream)

    def _is_keyword(self, given: Given) -> bool:
        """A file or a stored name goes first, since it may be older than the keyword. The input's own name does not."""
        if isinstance(given, _Keyword):
            return True
        if given not in (MATCHED, UPSTREAM, INPUT) or as_file(given):
            return False
        return all(run == self.regions for run in find_runs(self.change, str(given), BACKGROUND_KINDS))

    def _matched(self, *, required: bool) -> Run | None:
        """Bare FASTA may be of any organism, so it is matched only to a genome that the user has named."""
        genome = self.genome
        if genome is None and (required or self.options.genome is not None):
            genome = resolve_genome(self.change, self.options.genome)
        if genome is None:
            return None
        run = matched_background(self.change, self.regions, self.size, genome, self.options.seed, lambda: self.input)
        if run is None:
            problem = f"The genome '{genome.name}' has too little room outside the input for a matched background."
            if required:
                raise UsageError(problem)
            self.fallbacks.append(problem)
        return run

    @cached_property
    def _whole_background(self) -> RegionSet:
        assert self.source
        return RegionSet.load(self.change, self.source)

    @cached_property
    def _background_regions(self) -> RegionSet:
        """Another set of peaks is cut to size as the input is."""
        regions = self._whole_background
        is_alike = regions.run.region_type == self.regions.region_type or (self.size and self.is_of_two_sets)
        return regions.resized(self.size) if is_alike else regions

    @property
    def _is_drawn_for_input(self) -> bool:
        """Whether the background is matched to this input at this size, and so has its lengths already."""
        if not (self.source and self.is_matched and self.source.parameters["size"] == (self.size or GIVEN)):
            return False
        return self.regions in self.change.needed_by(self.source)

    @cached_property
    def _is_the_input(self) -> bool:
        """Whether the background is little but the input as it is searched, or is a copy of its whole regions."""
        if self.source == self.regions or self._share(self._background_regions, self.input.regions) >= CONTAINED:
            return True
        if self.size is None or self._is_drawn_for_input:
            return False
        theirs, ours = self._whole_background, RegionSet.load(self.change, self.regions)
        return self._share(theirs, ours) >= CONTAINED and self._share(ours, theirs) >= CONTAINED

    def _share(self, regions: RegionSet, other: RegionSet) -> float:
        """The share of a set's bases that another holds. One is of the input, and one of the background."""
        ours, theirs = regions.union(), other.union()
        bases = max(int(ours.lengths.sum()), 1)
        if self.is_on_one_genome:
            return float(ours.covered(theirs, regions.assembly.first_bytes).sum() / bases)
        if CONTAINED * bases > 2 * theirs.lengths.sum():
            return 0.0
        sequences = SequenceSet.from_texts(regions.assembly.texts(ours))
        shares = share_in(sequences, SequenceSet.from_texts(other.assembly.texts(theirs)))
        return float(shares @ sequences.lengths / bases)

    def background_pieces(self, own: InputSequences) -> tuple[Intervals, list[str]]:
        """The background, cut like an input, and its letters. Their order depends only on those."""
        regions = self._background_regions
        intervals = sampled_intervals(regions)
        if regions.run.region_type in (RegionType.INTERVALS, RegionType.MATCHED):
            intervals = intervals.unwrapped(regions.assembly.lengths).merged()
        # Windows that slide along the genome have merged into long stretches, which are not peaks.
        are_tiles = np.median(intervals.lengths) > UNLIKE_WIDTHS * np.median(regions.intervals.lengths)
        are_promoters = self.is_genes and regions.run.region_type is RegionType.GENES
        if not (self._is_drawn_for_input or are_promoters or (self.is_of_two_sets and not are_tiles)):
            intervals = cut_like(intervals.unwrapped(regions.assembly.lengths), own.sequences.lengths)
        texts = regions.assembly.texts(intervals)
        order = sorted(range(len(texts)), key=lambda row: texts[row].upper())
        return intervals[np.array(order, np.int64)], [texts[row] for row in order]

    def of_input(self, pieces: Intervals, texts: Sequence[str], own: InputSequences) -> Flags:
        """The pieces that a background loses because it holds the input, as all promoters hold a regulon's.

        One that only shares regions with it, even most of them, as two cell types share peaks, keeps them. They then
        count on both sides, and cannot pass for a difference.
        """
        regions = self._background_regions
        if self.is_on_one_genome:
            union, origins = own.regions.union(), regions.assembly.first_bytes
            if union.covered(regions.union(), origins).sum() >= CONTAINED * union.lengths.sum():
                return pieces.covered(union, origins) >= SHARED_PART * pieces.lengths
        elif regions.run.kind != "genome" and not self.is_matched:
            sequences = SequenceSet.from_texts(texts)
            copies = share_in(sequences, SequenceSet.from_texts(own.texts)) >= SHARED_PART
            if sequences.lengths[copies].sum() >= CONTAINED * own.sequences.lengths.sum():
                return copies
        return np.zeros(len(texts), np.bool_)

    @cached_property
    def controls(self) -> Controls:
        self.require_other_than_input()
        return self.controls_for(self.input)

    def controls_for(self, own: InputSequences) -> Controls:
        """The background of the input, or of a part of it."""
        pieces, texts = self.background_pieces(own)
        controls = Controls.from_texts(compress(texts, ~self.of_input(pieces, texts, own)), mask=self.options.mask)
        if not controls.windows(1):
            raise UsageError(f"The background, {self.source}, holds no usable bases besides the input's.")
        return controls
