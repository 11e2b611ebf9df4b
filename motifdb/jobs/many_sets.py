"""The enrichment of several sets in one run, each against the rest or against a background.

All the sequence is pooled and scanned once. A peak that several sets share counts in each of them, and as often in the
rest. Otherwise what all the sets have in common, such as promoters, would seem particular to every one.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from motifdb.analysis.enrichment import Survey
from motifdb.analysis.strata import BACKGROUND, GcStrata, Sides, inflation
from motifdb.backgrounds.independent import IndependentSequences
from motifdb.catalog.runs.change import Change
from motifdb.catalog.runs.draft import Draft
from motifdb.catalog.runs.record import Run
from motifdb.declarations.contrasts import GIVEN, InputOptions
from motifdb.dna.arrays import Ints
from motifdb.dna.intervals import Intervals
from motifdb.dna.sequences import SequenceSet, pooled
from motifdb.errors import UsageError, plural, some
from motifdb.jobs.answer import Question
from motifdb.jobs.contrast import Contrast, require_one_set
from motifdb.jobs.input_sequences import InputSequences
from motifdb.jobs.sets import LabelledSet, Sets
from motifdb.jobs.surveyed import Surveyed
from motifdb.progress import step

REST = "rest"

FEW = 100


def enrich_many(question: Question, sets: Sets, options: InputOptions, naming: Mapping[str, Any]) -> Run:
    change, size = question.change, sets.size(question.change, options)
    backgrounds = Backgrounds.of(change, sets, options)

    def work(draft: Draft) -> None:
        with step("Reading the sets"):
            subjects = sets.load(change, options)
            pool = _Pool(subjects, options.mask, by_strand=any(motif.one_strand for motif in question.motifs))
            survey = pool.against(backgrounds.contrasts) if backgrounds.contrasts else pool.against_the_rest()
        draft.notes += [*sets.notes, *pool.notes(against_the_rest=options.background is None)]
        answer = Surveyed(question, survey, subjects).store(draft, options.mask)
        draft.summary = (
            f"{answer.summary('set')}; {plural(len(question.motifs), 'motif')} "
            f"in {plural(int(survey.strata.sizes[:, 0].sum()), 'sequence')}; "
            + (f"{size:,} bases around each summit or centre; " if size else "")
            + f"background: {backgrounds.description}; motifs of {some(question.chosen.names, 3)}"
        )

    parameters = {**sets.parameters, "background": backgrounds.parameter, "size": size or GIVEN, "mask": options.mask}
    needs = [*sets.runs, *backgrounds.sources]
    return question.run(work, parameters, needs, genome=sets.genome(change), seed=options.seed, **naming)


@dataclass(frozen=True)
class Backgrounds:
    """For each set, the background that was asked for. There are none if each is compared with the rest."""

    contrasts: list[Contrast]

    @classmethod
    def of(cls, change: Change, sets: Sets, options: InputOptions) -> Self:
        """A file is read only for the first set."""
        for run in () if sets.table or sets.by else sets.runs:
            require_one_set(run)
        if options.background is None:
            return cls([])
        contrasts: list[Contrast] = []
        for run, size in zip(sets.runs, sets.sizes(change, options), strict=True):
            contrast = Contrast(change, run, replace(options, size=size or GIVEN), in_parts=True)
            if contrast.source is None or contrast.source.kind == "kmers":
                raise UsageError(
                    "Several sets need real sequence to be compared with. Give regions, a genome or matched as "
                    "--background, or leave it out to compare each set with the rest."
                )
            if contrast.source in sets.runs and not sets.table:
                raise UsageError(f"The background, {contrast.source}, is also one of the inputs. Give it only once.")
            options = options if contrast.is_matched else replace(options, background=contrast.source)
            contrasts.append(contrast)
        return cls(contrasts * (len(sets.labels) // len(contrasts)))

    @property
    def sources(self) -> list[Run]:
        return list({each.source.run_id: each.source for each in self.contrasts if each.source}.values())

    @property
    def parameter(self) -> str | list[str]:
        names = [source.name for source in self.sources] or [REST]
        return names[0] if len(names) == 1 else names

    @property
    def description(self) -> str:
        return some([f"'{source.name}'" for source in self.sources], 3) or "the other sets"


class _Pool:
    """The sets' sequences, with copies counted once.

    The more sequence there is, the more of a family of repeats is recognised. So that this cannot pass for a
    difference, copies are sought in batches of the size of the smallest set.
    """

    def __init__(self, subjects: Sequence[LabelledSet], mask: bool, *, by_strand: bool) -> None:
        self._subjects, self._mask = subjects, mask
        self._inputs = [InputSequences(each.regions, mask, by_strand=by_strand) for each in subjects]
        for subject, own in zip(subjects, self._inputs, strict=True):
            if not own.sequences.windows(1):
                raise UsageError(f"The {subject} holds no usable bases{' outside lower case' * mask}.")
        self._batch = min(len(own.sequences.codes) for own in self._inputs)
        self._kept = [IndependentSequences.in_batches(own.sequences, self._batch) for own in self._inputs]

    def notes(self, *, against_the_rest: bool) -> Iterator[str]:
        sizes = [len(kept.rows) for kept in self._kept]
        if (lost := sum(len(each.rows) for each in self._subjects) - sum(sizes)) > 0:
            yield f"Overlaps and copies within a set count once. That discounts {plural(lost, 'region')}."
        if against_the_rest and sum(sizes) < FEW:
            yield (
                f"With {plural(sum(sizes), 'sequence')} in all, the sets are weak backgrounds for each other. Only "
                "a stark difference can show. To find what each holds, give --background upstream for genes, or "
                "--background matched for peaks."
            )

    def against_the_rest(self) -> Survey:
        pool, rows = pooled(kept.sequences for kept in self._kept)
        places = self._places() or rows
        everywhere = np.bincount(np.concatenate(places))
        counts = (np.bincount(own, minlength=len(everywhere)) for own in places)
        sides = [
            Sides(own, 0, own, inflation(count, everywhere - count)) for own, count in zip(rows, counts, strict=True)
        ]
        return Survey(pool, GcStrata.of(pool, sides, [np.concatenate(rows)]))

    def _places(self) -> list[Ints]:
        """A number for each sequence, which those that overlap share. It is empty unless all lie on one genome."""
        first, *others = (own.regions for own in self._inputs)
        if first.genome is None or any(each.genome != first.genome for each in others):
            return []
        pieces = [own.pieces[kept.rows] for own, kept in zip(self._inputs, self._kept, strict=True)]
        origins = first.assembly.first_bytes
        starts = Intervals.joined(pieces).merged().laid_out(origins)[0]
        return [starts.searchsorted(own.laid_out(origins)[0], "right") - 1 for own in pieces]

    def against(self, contrasts: Sequence[Contrast]) -> Survey:
        """Each set against its contrast's background, which loses the set if it holds it."""
        numbers: dict[int, int] = {}
        backgrounds: list[tuple[Intervals, list[str], IndependentSequences]] = []
        chosen = []
        for contrast, own in zip(contrasts, self._inputs, strict=True):
            assert contrast.source
            if (number := numbers.setdefault(contrast.source.run_id, len(numbers))) == len(backgrounds):
                pieces, texts = contrast.background_pieces(own)
                sequences = SequenceSet.from_texts(texts, mask=self._mask)
                backgrounds.append((pieces, texts, IndependentSequences.in_batches(sequences, self._batch)))
            pieces, texts, kept = backgrounds[number]
            chosen.append((number, contrast.of_input(pieces, texts, own)[kept.rows]))
        pool, rows = pooled([*(kept.sequences for kept in self._kept), *(kept.sequences for *_, kept in backgrounds)])
        others = rows[len(chosen) :]
        sides = [Sides(own, number, others[number][lost]) for own, (number, lost) in zip(rows, chosen, strict=False)]
        strata = GcStrata.of(pool, sides, others)
        for subject, contrast, left in zip(self._subjects, contrasts, strata.sizes[:, BACKGROUND], strict=True):
            if not left:
                raise UsageError(f"The background, {contrast.source}, holds nothing but the {subject}.")
        return Survey(pool, strata)
