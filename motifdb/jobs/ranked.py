"""The enrichment of ranked lists: which families go with high or low values of genes or regions."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from motifdb.analysis.ranked import (
    FEWEST_SEQUENCES,
    LEAST_EFFECT,
    SITE_PVALUE,
    Associations,
    OwnBinding,
    RankedLists,
    tamed,
)
from motifdb.analysis.shortlist import Evidence
from motifdb.backgrounds.independent import Twins, disjoint_pieces
from motifdb.catalog.contents.regions import RegionSet
from motifdb.catalog.runs.draft import Draft
from motifdb.catalog.runs.record import Run
from motifdb.declarations.contrasts import GIVEN, InputOptions
from motifdb.dna.arrays import Floats, Ints
from motifdb.dna.sequences import SequenceSet, pooled
from motifdb.dna.tails import corrected
from motifdb.errors import UsageError, plural, some
from motifdb.jobs.answer import Answer, Question, Tested
from motifdb.jobs.sets import LabelledSet, Sets
from motifdb.progress import progress, step
from motifdb.significance import SIGNIFICANT, SMALLEST_EVALUE

ENDLESS_CHANGE = 15
"""A larger log fold change was not measured. scanpy and DESeq2 write 20 to 30 where it is in truth infinite."""

_LOG_CHANGE = re.compile(r"(log[0-9]*|\bl2?).?(fc|fold)", re.IGNORECASE)


def enrich_lists(question: Question, sets: Sets, options: InputOptions, naming: Mapping[str, Any]) -> Run:
    size = sets.size(question.change, options)

    def work(draft: Draft) -> None:
        draft.notes += [*sets.notes, *question.chosen.notes]
        subjects = sets.load(question.change, options)
        if all(map(_LOG_CHANGE.search, sets.by)):
            subjects = _without_endless(subjects, draft)
        _store(question, draft, subjects, options.mask)
        draft.summary += f" by {some(sets.by, 3)}" + ", each against the other columns" * sets.holds_levels
        draft.summary += f"; {size:,} bases around each summit or centre" if size else ""
        draft.summary += f"; motifs of {some(question.chosen.names, 3)}"

    parameters = {**sets.parameters, "size": size or GIVEN, "mask": options.mask}
    parameters |= {"relative": True} if sets.holds_levels else {}
    return question.run(work, parameters, sets.runs, genome=sets.genome(question.change), **naming)


def _without_endless(subjects: Sequence[LabelledSet], draft: Draft) -> list[LabelledSet]:
    endless = [abs(each.regions.scores) > ENDLESS_CHANGE for each in subjects]
    if count := int(sum(map(np.sum, endless))):
        draft.notes.append(
            f"Left out {plural(count, 'log fold change')} beyond {ENDLESS_CHANGE}, where one side has no reads."
        )
    return [
        replace(each, regions=replace(each.regions, scores=np.where(own, np.nan, each.regions.scores)))
        for each, own in zip(subjects, endless, strict=True)
    ]


def _store(question: Question, draft: Draft, subjects: Sequence[LabelledSet], mask: bool) -> None:
    motifs = question.motifs
    with step("Reading the values"):
        ranked = _ranked(subjects, mask, by_strand=any(motif.one_strand for motif in motifs))
    sizes = [len(each.rows) for each in ranked.lists]
    if lost := max(
        np.count_nonzero(~np.isnan(each.regions.scores)) - size for each, size in zip(subjects, sizes, strict=True)
    ):
        up_to = "up to " * (len(subjects) > 1)
        draft.notes.append(
            f"Regions that overlap or are copies count once, which leaves {up_to}{lost:,} fewer sequences."
        )
    flat = [subject for subject, each in zip(subjects, ranked.lists, strict=True) if not each.varies]
    if len(flat) == len(subjects):
        raise UsageError(f"The values of the {flat[0]} do not differ, except by length and composition.")
    if flat:
        draft.notes.append(
            f"Nothing can be found where the values do not differ: {some([each.label for each in flat])}."
        )
    with progress("Testing motifs", len(motifs)) as advance:
        measured = ranked.measure(motifs, question.threads, advance)
    _, floors = question.fitted_to(subjects)
    measured = [each._replace(log_pvalue=np.maximum(each.log_pvalue, floors)) for each in measured]
    qvalues = corrected(np.exp([each.log_pvalue for each in measured]))
    tested = [*map(_tested, subjects, sizes, measured, qvalues)]

    def allowances(wanted: list[int]) -> Iterator[OwnBinding]:
        bindings = dict(zip(wanted, ranked.bindings([motifs[i] for i in wanted], question.threads), strict=True))
        return (OwnBinding(each, bindings) for each in ranked.lists)

    with step("Choosing the families"):
        answer = Answer(question, tested, allowances)
        answer.store(draft, ranked.composition, mask=mask, is_ranked=True)
    signs, count = tested[0].evidence.sign[tested[0].evidence.candidates], plural(len(motifs), "motif")
    found = (
        f"{sum(signs > 0):,} of {count} go with high values and {sum(signs < 0):,} with low ones at q < {SIGNIFICANT},"
    )
    draft.summary = f"{answer.summary('list')}; {count if len(tested) > 1 else found} "
    draft.summary += f"in {'up to ' * (min(sizes) < max(sizes))}{plural(max(sizes), 'sequence')} ranked"


def _tested(subject: LabelledSet, size: int, found: Associations, qvalues: Floats) -> Tested:
    count = len(qvalues)
    evidence = Evidence(
        np.lexsort((-abs(found.effect), found.log_pvalue)).argsort(),
        np.where(found.effect < 0, -1, 1),
        found.log_pvalue,
        qvalues < SIGNIFICANT,
        np.ones(count, np.bool_),
        abs(found.effect) >= LEAST_EFFECT,
    )
    columns = {
        "sequences": np.full(count, size),
        "observed": found.observed,
        "threshold": np.full(count, SITE_PVALUE),
        "pvalue": np.maximum(np.exp(found.log_pvalue), SMALLEST_EVALUE),
        "qvalue": qvalues,
        "effect": found.effect.round(6),
        "shares_by_value": found.shares,
    }
    return Tested(subject, evidence, columns)


def _ranked(subjects: Sequence[LabelledSet], mask: bool, *, by_strand: bool) -> RankedLists:
    """Lists that have the same regions, as the columns of one table do, share their sequences."""
    numbers: dict[tuple[int, bytes], int] = {}
    stretches, lists = list[_Stretches](), []
    for subject in subjects:
        measured = np.flatnonzero(~np.isnan(subject.regions.scores))
        _require_enough(subject, len(measured))
        key = subject.regions.run.run_id, subject.rows[measured].tobytes()
        if (number := numbers.setdefault(key, len(numbers))) == len(stretches):
            stretches.append(_Stretches(subject.regions, measured, mask, by_strand=by_strand))
        rows, values = stretches[number].independent(tamed(subject.regions.scores[measured]))
        _require_enough(subject, len(rows))
        lists.append((number, rows, values))
    pool, places = pooled(each.twins.sequences for each in stretches)
    of_genes = all(any(each.regions.genes) for each in subjects)
    return RankedLists(pool, [(places[number][rows], values) for number, rows, values in lists], of_genes=of_genes)


def _require_enough(subject: LabelledSet, sequences: int) -> None:
    if sequences < FEWEST_SEQUENCES:
        need = f"at least {FEWEST_SEQUENCES} different sequences with a value"
        raise UsageError(f"--by needs {need}, and the {subject} has {sequences}.")


class _Stretches:
    """Some regions with each stretch once: genes that share a promoter are one piece of evidence."""

    def __init__(self, regions: RegionSet, rows: Ints, mask: bool, *, by_strand: bool) -> None:
        intervals = regions.intervals[rows]
        lanes = 2 * intervals.sequence + (intervals.reverse & by_strand)  # Only regions of one lane are merged.
        pieces, owners = disjoint_pieces(replace(intervals, sequence=lanes))
        texts = regions.assembly.texts(replace(pieces, sequence=pieces.sequence // 2))
        numbers = {text: number for number, text in enumerate(sorted(set(texts)))}
        self._groups = np.array([numbers[text] for text in texts])[owners]
        self.twins = Twins(SequenceSet.from_texts(numbers, mask=mask))

    def independent(self, values: Floats) -> tuple[Ints, Floats]:
        """Rows of `twins.sequences`, each with the mean of its regions' values."""
        order = values.argsort()  # So that the sums do not depend on the order of the rows.
        return self.twins.independent(np.bincount(self._groups[order], values[order]) / np.bincount(self._groups))
