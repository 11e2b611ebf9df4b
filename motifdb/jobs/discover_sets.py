"""Discovery in several sets or ranked lists as one run, which keeps each significant motif once.

A set is searched against the other sets, or against the background that was asked for. A peak that several sets share
counts in each of them, and as often in the rest, so what they all have in common is particular to none. A ranked list
is searched at its high end, against its other rows.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from motifdb.analysis.cluster import SAME_MOTIF
from motifdb.catalog.runs.change import Change
from motifdb.catalog.runs.draft import Draft
from motifdb.catalog.runs.record import Run
from motifdb.catalog.runs.region_type import RegionType
from motifdb.declarations.contrasts import GIVEN, AnalyseOptions
from motifdb.dna.background import Controls
from motifdb.dna.motif import Motif, matrix_likeness
from motifdb.errors import plural
from motifdb.finders.evidence.background import FEWEST_BASES
from motifdb.finders.finding import Finding
from motifdb.finders.prediction.controls import LIKE_LENGTHS
from motifdb.finders.protocol import Finder, SearchTask
from motifdb.finders.registry import run_suffix
from motifdb.jobs.chosen_finder import ChosenFinder
from motifdb.jobs.contrast import SHARED_PART, Contrast
from motifdb.jobs.discover import store_findings
from motifdb.jobs.input_sequences import InputSequences
from motifdb.jobs.many_sets import Backgrounds
from motifdb.jobs.sets import LabelledSet, Sets
from motifdb.jobs.subsets import ends
from motifdb.jobs.widths import Widths, common_width
from motifdb.options import thread_count
from motifdb.progress import progress
from motifdb.significance import SIGNIFICANT
from motifdb.workers import in_order

REST_BASES = 2_000_000
"""A larger rest is sampled, to no less than this or the size of the set. The finder would use no more."""


@dataclass(frozen=True, eq=False)
class _Search:
    label: str
    input: InputSequences
    controls: Controls


@dataclass(frozen=True, eq=False)
class _Found:
    label: str
    input: InputSequences
    finding: Finding

    @property
    def motif(self) -> Motif:
        return self.finding.motif


def discover_apart(change: Change, sets: Sets, finder: ChosenFinder, options: AnalyseOptions) -> Run:
    """Each motif has `found_in` among its details: the sets that found it, with their E-values, the best first.

    Its matrix, its sites and its trial are those of the first.
    """
    size, backgrounds = sets.size(change, options), Backgrounds.of(change, sets, options)

    def work(draft: Draft) -> None:
        subjects = sets.load(change, options)
        searches = _searches(sets, subjects, backgrounds.contrasts, options)
        found = _significant(searches, len(subjects), finder.finder, options)
        merged = _merged(found)
        _store(draft, merged, finder.name)
        noun, against = ("list", "each list's other rows") if sets.by else ("set", backgrounds.description)
        draft.summary = (
            f"{plural(len(merged), 'significant motif')} by {finder.name}, "
            f"from {len({each.label for each in found}):,} of {plural(len(subjects), noun)}; "
            + (f"{size:,} bases around each summit or centre; " if size else "")
            + f"background: {against}"
        )
        draft.notes += sets.notes
        if not merged:
            draft.notes.append(f"No new motif tells the {noun}s apart: no E-value is under {SIGNIFICANT}.")

    given = {"input" if name == "regions" else name: value for name, value in sets.parameters.items()}
    return change.run(
        "discover",
        work,
        name=options.name,
        default_name=f"{sets.name}-{run_suffix(finder.name)}",
        parameters={
            **given,
            "finder": finder.name,
            "motifs": options.motifs,
            "background": backgrounds.parameter,
            "size": size or GIVEN,
            "mask": options.mask,
        },
        seed=options.seed,
        genome=sets.genome(change),
        needs=[*sets.runs, *backgrounds.sources],
    )


def _searches(
    sets: Sets, subjects: Sequence[LabelledSet], contrasts: Sequence[Contrast], options: AnalyseOptions
) -> Iterator[_Search]:
    """Each is made only when its turn comes, since its controls take room."""
    mask = options.mask
    if sets.by:
        may_resize = options.size is None and all(run.region_type is RegionType.INTERVALS for run in sets.runs)
        yield from filter(None, (_high_end(each, mask, may_resize=may_resize) for each in subjects))
        return
    inputs = [InputSequences(each.regions, mask) for each in subjects]
    for number, (label, own) in enumerate(zip(sets.labels, inputs, strict=True)):
        yield _Search(label, own, contrasts[number].controls_for(own) if contrasts else _rest(inputs, own, mask))


def _rest(inputs: Sequence[InputSequences], own: InputSequences, mask: bool) -> Controls:
    others = [each for each in inputs if each is not own]
    step = max(sum(len(each.sequences.codes) for each in others) // max(REST_BASES, len(own.sequences.codes)), 1)
    texts = sorted(chain.from_iterable(each.texts for each in others), key=str.upper)
    return _controls(texts[::step], own, mask)


def _high_end(ranked: LabelledSet, mask: bool, *, may_resize: bool) -> _Search | None:
    """None if the highest values tie, or lie where the others do. A promoter that two genes share is on one side."""
    regions = ranked.regions
    if (rows := ends(regions.scores).get("high")) is None:
        return None
    if may_resize:
        lengths, has_summit = regions.intervals.lengths, regions.summits >= 0
        regions = regions.resized(common_width([Widths.of(lengths[own], has_summit[own]) for own in (rows, ...)]))
    high, intervals = InputSequences(regions.subset(rows), mask), regions.intervals
    is_apart = intervals.covered(high.regions.union(), regions.assembly.first_bytes) < SHARED_PART * intervals.lengths
    if not len(others := np.flatnonzero(is_apart & ~np.isnan(regions.scores))):
        return None
    return _Search(ranked.label, high, _controls(InputSequences(regions.subset(others), mask).texts, high, mask))


def _controls(texts: Sequence[str], own: InputSequences, mask: bool) -> Controls:
    """A few sequences of unlike lengths are joined and cut to the input's.

    The finder would otherwise draw controls from a model, and so report what both sides have.
    """
    controls, length = Controls.from_texts(texts, mask=mask), round(own.sequences.lengths.mean())
    if controls.windows(1) >= FEWEST_BASES or abs(controls.lengths.mean() / length - 1) < LIKE_LENGTHS:
        return controls
    joined = "".join(texts)
    return Controls.from_texts(
        (joined[end - length : end] for end in range(length, len(joined) + 1, length)), mask=mask
    )


def _significant(searches: Iterable[_Search], count: int, finder: Finder, options: AnalyseOptions) -> list[_Found]:
    """What the searches find, the best first. Each of them is a chance, so the E-values are multiplied by `count`."""
    threads = thread_count(options.threads)
    threads_each = max(threads // count, 1)

    def corrected(finding: Finding) -> Finding:
        return replace(finding, motif=replace(finding.motif, evalue=count * (finding.motif.evalue or 1)))

    def search(each: _Search) -> list[_Found]:
        task = SearchTask(finder, each.input.sequences, each.controls, options.motifs, options.seed, threads_each)
        findings = task.run({}) if task.sequences.windows(1) and each.controls.windows(1) else []
        advance(1)
        return [_Found(each.label, each.input, own) for own in map(corrected, findings) if own.is_significant]

    with progress("Finding motifs", count) as advance:
        found = list(chain.from_iterable(in_order(search, searches, threads)))
    return sorted(found, key=lambda each: (each.motif.evalue, -(each.motif.score or 0), each.label))


def _merged(found: Sequence[_Found]) -> list[list[_Found]]:
    """Each motif joins the better one that it is most like, if it is the same as that. The best of a group is first."""
    groups: list[list[_Found]] = []
    for each in found:
        likeness = [matrix_likeness(group[0].motif.probabilities, each.motif.probabilities) for group in groups]
        if max(likeness, default=0) >= SAME_MOTIF:
            groups[int(np.argmax(likeness))].append(each)
        else:
            groups.append([each])
    return groups


def _store(draft: Draft, groups: Sequence[Sequence[_Found]], finder: str) -> None:
    found = []
    for group in groups:
        found_in: dict[str, float | None] = {}
        for each in group:
            found_in.setdefault(each.label, each.motif.evalue)
        motif = replace(group[0].motif, details={**group[0].motif.details, "found_in": found_in})
        found.append((group[0].input, replace(group[0].finding, motif=motif)))
    store_findings(draft, found, finder)
