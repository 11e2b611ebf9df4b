"""What `enrich` and `analyse` are given: one or several sets, or one or several ranked lists."""

import os
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from motifdb.analysis.ranked import against_the_rest
from motifdb.catalog.contents.assembly import Excerpts
from motifdb.catalog.contents.regions import WIDEST_PEAK, RegionSet, are_peaks, are_short, summit_counts
from motifdb.catalog.runs.change import Change
from motifdb.catalog.runs.lookup import as_file
from motifdb.catalog.runs.record import Run
from motifdb.catalog.runs.region_type import RegionType
from motifdb.declarations.contrasts import GIVEN, ComparisonOptions, InputOptions
from motifdb.dna.arrays import Ints
from motifdb.dna.intervals import Intervals
from motifdb.errors import UsageError
from motifdb.formats.source import Source, stem_of
from motifdb.ingest.in_memory import InMemory, as_given, is_frame, rereadable
from motifdb.ingest.regions.parts import SplitTable, split_table
from motifdb.ingest.regions.ranked import ingest_ranked
from motifdb.ingest.regions.region_sets import RegionInput, resolve_regions
from motifdb.ingest.regions.side_by_side import SeveralLists
from motifdb.jobs.contrast import MATCHED, AnyInput, Contrast, resolve_inputs, size_of
from motifdb.jobs.masking import require_masked_alike
from motifdb.jobs.widths import NARROWEST_REGION, UNLIKE_WIDTHS, Widths, common_width, widths_of

_CHANGE = re.compile(r"fold(?!.?enrich)|(?<![a-z])(log.?[0-9]*.?|l2?)?(fc|ratio)(?![a-z])", re.IGNORECASE)
"""The heading of a change, which may be a plain ratio, or be of genes that all went up."""


@dataclass(frozen=True, eq=False)
class LabelledSet:
    """A set or list as it is tested: these `rows` of a stored set, cut to size. The only one of a run has no label.

    The regions' scores are what ranks a list. For genes they are fold changes, unless `has_changes` is unset.
    """

    label: str
    regions: RegionSet
    rows: Ints
    has_changes: bool = True

    @classmethod
    def whole(cls, regions: RegionSet, label: str = "") -> "LabelledSet":
        return cls(label, regions, np.arange(len(regions.names)))

    def __str__(self) -> str:
        return f"set '{self.label}'" if self.label else str(self.regions.run)


@dataclass(frozen=True, eq=False)
class Sets:
    """`runs` has a stored region set for each input. That of a `table` holds all its parts. `by` ranks the lists."""

    runs: list[Run]
    by: list[str]
    table: SplitTable | None = None
    names: Sequence[str] = ()
    """What the user calls several inputs."""

    @property
    def labels(self) -> list[str]:
        return [part.label for part in self.table.parts] if self.table else [*self.names] or [str(self.runs[0].name)]

    @property
    def is_single(self) -> bool:
        return len(self.labels) == 1

    @property
    def name(self) -> str:
        """A short name for them all, to name a run after."""
        return "-vs-".join(run.name for run in self.runs) if len(self.runs) < 3 else f"{len(self.runs)}-sets"

    @property
    def parameters(self) -> dict[str, Any]:
        given = {
            "regions": _one_or_all([run.name for run in self.runs]),
            "sets": None if self.is_single else self.labels,
            "group": self.table and self.table.group,
            "by": _one_or_all(self.by),
        }
        return {name: value for name, value in given.items() if value}

    @property
    def notes(self) -> list[str]:
        return [*(note for run in self.runs for note in run.notes), *(self.table.notes if self.table else ())]

    @property
    def holds_levels(self) -> bool:
        """Whether several columns are levels, such as counts or their logs, and not changes, which lie around zero."""
        if not (self.table and self.table.group is None) or all(map(_CHANGE.search, self.by)):
            return False
        columns = (part.values for part in self.table.parts if part.values is not None)
        return all(values.min() >= 0 or np.median(values) > 1 for values in columns)

    def sizes(self, change: Change, options: InputOptions) -> list[int | None]:
        """Peaks are cut around their summits if all the sets can be, and else to one width if their widths differ."""
        sizes = [size_of(change, run, options) for run in self.runs]
        if options.size is not None or self.by or self.is_single:
            return sizes
        if not all(are_peaks(change, run) for run in self.runs):
            medians = [summit_counts(change, run)[2] for run in self.runs]
            return [size if width < NARROWEST_REGION else None for size, width in zip(sizes, medians, strict=True)]
        widths = self.widths(change)
        return sizes if all(sizes) and all(each.is_centred for each in widths) else [common_width(widths)] * len(sizes)

    def widths(self, change: Change) -> list[Widths]:
        if self.table:
            return widths_of(change, self.runs[0], [part.rows for part in self.table.parts])
        return [each for run in self.runs for each in widths_of(change, run)]

    def size(self, change: Change, options: InputOptions) -> int | None:
        """The width that all the sets are cut to, if there is one."""
        first, *others = set(self.sizes(change, options))
        return None if others else first

    def genome(self, change: Change) -> Run | None:
        """The genome that all the sets lie on, if there is one."""
        first, *others = map(change.genome_of, self.runs)
        return first if all(each == first for each in others) else None

    def load(self, change: Change, options: InputOptions) -> list[LabelledSet]:
        sized = zip(self.runs, self.sizes(change, options), strict=True)
        wholes = [RegionSet.load(change, run).resized(size) for run, size in sized]
        if not self.is_single and self.genome(change):
            held = Excerpts.of(wholes[0].assembly, Intervals.joined([each.intervals for each in wholes]))
            wholes = [replace(each, assembly=held) for each in wholes]
        if not self.table:
            return [*map(LabelledSet.whole, wholes, [""] if self.is_single else self.labels)]
        parts = self.table.parts
        scores = [np.full(len(part.rows), np.nan) if part.values is None else part.values for part in parts]
        if is_relative := self.holds_levels:
            scores = against_the_rest([part.rows for part in parts], scores)
        return [
            LabelledSet(part.label, replace(wholes[0].subset(part.rows), scores=own), part.rows, not is_relative)
            for part, own in zip(parts, scores, strict=True)
        ]


def like_background(change: Change, sets: Sets, options: AnyInput, *, resize: bool = True) -> AnyInput:
    """The options, with the size that the sets must share with a background of peaks. All must be masked alike."""
    source = None
    if options.background not in (None, MATCHED):
        source = Contrast(change, sets.runs[0], options, in_parts=True).source
        options = replace(options, background=source or options.background)  # A pipe cannot be read again.
    if not options.mask:
        require_masked_alike(change, [*sets.runs, source] if source and source.kind == "regions" else sets.runs)
    if not (resize and source and options.size is None and are_short(change, source)):
        return options
    if not all(are_peaks(change, run) for run in sets.runs):
        return options
    widths = [*sets.widths(change), *widths_of(change, source)]
    if any(each.mean > WIDEST_PEAK for each in widths):
        return options
    if all(each.is_centred for each in widths) and all(size_of(change, run, options) for run in sets.runs):
        return options
    size, (*inputs, background) = common_width(widths), widths
    if all(run.region_type is RegionType.FASTA for run in sets.runs):  # It may be promoters, so it loses no base.
        if background.mean <= UNLIKE_WIDTHS * max(each.mean for each in inputs):
            return options
        size = max(size or 0, *(each.longest for each in inputs))
    return options if set(sets.sizes(change, options)) == {size} else replace(options, size=size or GIVEN)


def contrast_of(change: Change, regions: Run, options: InputOptions) -> Contrast:
    """One set and its background, at the width that they must share."""
    return Contrast(change, regions, like_background(change, Sets([regions], []), options))


def _one_or_all(values: list[str]) -> str | list[str]:
    return values[0] if len(values) == 1 else values


def resolve_sets(change: Change, inputs: Sequence[RegionInput], options: ComparisonOptions) -> Sets:
    """A table that plainly is a whole result is ranked, and one that plainly holds several comparisons is split."""
    inputs, keys = _spread(inputs)
    try:
        return _resolved(change, inputs, keys, options)
    except SeveralLists as table:
        if len(inputs) > 1 or options.by or options.group is not None:
            raise
        lists = [InMemory(label, "\n".join(names).encode()) for label, names in table.lists.items()]
        return _resolved(change, lists, [*table.lists], options)


def _resolved(change: Change, inputs: Sequence[RegionInput], keys: list[str], options: ComparisonOptions) -> Sets:
    columns = options.by if isinstance(options.by, list | tuple) else [options.by]
    by = [str(each) for each in columns if each is not None]
    inputs, table = [*map(rereadable, inputs)], None
    if len(inputs) == 1:
        table = split_table(change, inputs[0], options.group, by, options.genome, options.upstream)
    elif options.group is not None or len(by) > 1:
        option = "Several --by" if options.group is None else "--group"
        raise UsageError(f"{option} can split only one table, but there are {len(inputs)} inputs.")
    if table:
        sets = Sets([table.regions], table.by if table.ranked else [], table)
    elif by:
        sets = Sets([_scored_regions(change, given, by[0], options) for given in inputs], by)
    else:
        runs = resolve_inputs(change, inputs, options)
        sets = Sets(runs, list(dict.fromkeys(str(run.parameters["by"]) for run in runs if "by" in run.parameters)))
        if sets.by and (plain := [run for run in runs if "by" not in run.parameters]):
            raise UsageError(f"Some inputs are whole results, ranked by {sets.by[0]}, but the {plain[0]} is one set.")
    [(commonest, count)] = Counter(run.run_id for run in sets.runs).most_common(1)
    if count > 1:
        raise UsageError(f"The {next(run for run in sets.runs if run.run_id == commonest)} is given twice.")
    if sets.by and options.background is not None:
        raise UsageError(f"The rows are ranked by {sets.by[0]} and compared with each other, so give no --background.")
    return replace(sets, names=keys or _labels(inputs, sets.runs)) if len(sets.runs) > 1 else sets


def _spread(inputs: Sequence[RegionInput]) -> tuple[Sequence[RegionInput], list[str]]:
    """A list or dictionary of inputs stands for its items, with any keys. Any other is one set."""
    given = inputs[0] if len(inputs) == 1 else None
    items = list(given.values()) if isinstance(given, Mapping) else given if isinstance(given, list | tuple) else []

    def is_input(item: object) -> bool:
        is_collection = is_frame(item) or isinstance(item, list | set) or hasattr(item, "to_list")
        return is_collection or isinstance(item, Run | os.PathLike) or (isinstance(item, str) and bool(as_file(item)))

    if not items or not all(map(is_input, items)):
        return inputs, []
    return items, [*map(str, given)] if isinstance(given, Mapping) else []


def _labels(inputs: Sequence[RegionInput], runs: Sequence[Run]) -> list[str]:
    """A file goes by its own name, even if it was stored under another. Files of one name go by their folders."""
    files = [Path(given) if isinstance(given, str | Path) and Path(given).is_file() else None for given in inputs]
    for naming in (stem_of, lambda file: file.absolute().parent.name, str):
        labels = [str(naming(file) if file else run.name) for file, run in zip(files, runs, strict=True)]
        if len(set(labels)) == len(labels):
            return labels
    return [str(run.name) for run in runs]


def _scored_regions(change: Change, table: RegionInput, by: str, given: InputOptions) -> Run:
    if file := as_file(as_given(table, by)):
        return ingest_ranked(change, Source(file), by, given.genome, given.upstream)
    regions = resolve_regions(change, table, given.genome, given.upstream)
    if by not in ("score", regions.parameters.get("by")):
        raise UsageError(f"The {regions} keeps only a score for each region. Give --by score, or the table's file.")
    return regions
