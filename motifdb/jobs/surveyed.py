"""From a survey of one set or of several to their stored tests and short answers."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from motifdb.analysis.enrichment import Survey, is_large, shrunk_log_fold
from motifdb.analysis.own_sites import OwnSites, sites_of
from motifdb.analysis.shortlist import Evidence
from motifdb.analysis.strata import Difference
from motifdb.catalog.runs.draft import Draft
from motifdb.dna.arrays import Floats
from motifdb.dna.tails import corrected
from motifdb.errors import plural
from motifdb.jobs.answer import Answer, Question, Tested
from motifdb.jobs.sets import LabelledSet
from motifdb.progress import progress, step
from motifdb.significance import SIGNIFICANT, SMALLEST_EVALUE


class Surveyed:
    """The tests of every motif in every set. The q-values allow for all of them.

    `other` is the second set of a comparison of two, in which depletion is listed too.
    """

    def __init__(
        self, question: Question, survey: Survey, subjects: Sequence[LabelledSet], other: LabelledSet | None = None
    ) -> None:
        self._question, self._survey, self._subjects, self._other = question, survey, subjects, other
        with progress("Testing motifs", len(question.motifs)) as advance:
            self.measured = survey.measure(question.motifs, question.threads, advance)
        tests = Difference(*(np.array(own).T for own in zip(*(each.tests for each in self.measured), strict=True)))
        self.fitted, floors = question.fitted_to(subjects)
        self._tests = tests._replace(
            log_excess=np.minimum(np.maximum(tests.log_excess, floors), 0),
            log_lack=np.minimum(np.maximum(tests.log_lack, floors), 0) * survey.real,
        )
        self._plain = np.array([each.log_plain_pvalue for each in self.measured]).T
        self._qvalues = [corrected(np.exp(side)) for side in (self._tests.log_excess, self._tests.log_lack)]
        self.tested = [self._tested(which) for which in range(len(subjects))]

    def _tested(self, which: int) -> Tested:
        tests = Difference(*(column[which] for column in self._tests))
        (excess, lack), plain = (side[which] for side in self._qvalues), self._plain[which]
        inputs, controls = self._survey.strata.sizes[which]
        sign, fails = np.where(tests.log_lack < tests.log_excess, -1, 1), excess >= SIGNIFICANT
        # The most enriched come first and the most depleted last. Logarithms keep the order where p-values underflow.
        order = np.lexsort((plain, np.minimum(np.where(fails, plain, tests.log_excess), 0) - tests.log_lack, fails))
        evidence = Evidence(
            order.argsort(),
            sign,
            np.minimum(tests.log_excess, tests.log_lack),
            np.minimum(excess, lack) < SIGNIFICANT,
            (sign > 0) | (self._other is not None),
            is_large(tests.observed, tests.expected, inputs),
        )
        columns: dict[str, NDArray[Any]] = {
            "sequences": np.full(len(sign), inputs),
            "background_sequences": np.full(len(sign), controls),
            "threshold": np.array([each.threshold for each in self.measured]),
            **{name: getattr(tests, name) for name in ("observed", "background_observed", "expected", "fold")},
            "effect": shrunk_log_fold(tests.observed, tests.expected, inputs).round(6),
            "pvalue": np.maximum(np.exp(tests.log_excess), SMALLEST_EVALUE),
            "qvalue": excess,
        }
        if self._survey.real:
            columns["depletion_pvalue"] = np.maximum(np.exp(tests.log_lack), SMALLEST_EVALUE)
            columns["depletion_qvalue"] = lack
        return Tested(self._subjects[which], evidence, columns | self._spreads(), self._other)

    def _spreads(self) -> dict[str, Floats]:
        if self.measured[0].spread is None:
            return {}
        names = ("positional_bias", "position", "centrality")
        columns = {name: [getattr(each.spread, name) for each in self.measured] for name in names}
        columns["specificity"] = [each.specificity for each in self.measured]
        return {name: np.array(values, np.float64) for name, values in columns.items()}

    def store(self, draft: Draft, mask: bool) -> Answer:
        question, survey = self._question, self._survey

        def allowances(wanted: list[int]) -> Iterator[OwnSites]:
            sites = sites_of(survey, question.motifs, self.measured, wanted, question.threads)
            return (OwnSites(survey, which, self.measured, sites) for which in range(len(self.tested)))

        with step("Choosing the families"):
            answer = Answer(question, self.tested, allowances)
            answer.store(draft, survey.composition, mask=mask, is_ranked=False)
        draft.notes += question.chosen.notes
        for subject, unmatched, (inputs, _) in zip(
            self._subjects, survey.strata.unmatched(), survey.strata.sizes, strict=True
        ):
            if 4 * unmatched > inputs:
                draft.notes.append(
                    f"The background has too little of the same GC content as {plural(int(unmatched), 'sequence')}"
                    + f" of {subject.label}" * bool(subject.label)
                    + ", so those count for little in the p-values. Give a larger or closer --background."
                )
        return answer
