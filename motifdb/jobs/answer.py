"""Storing an enrichment, of sets or of ranked lists: every motif's tests, the short answer, its members and targets."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from motifdb.analysis.factors import factors_of
from motifdb.analysis.members import likeliest_members
from motifdb.analysis.shortlist import Allowance, Evidence, reasons
from motifdb.catalog.contents.enrichments import store_enrichment
from motifdb.catalog.contents.families import family_names
from motifdb.catalog.runs.change import Change
from motifdb.catalog.runs.draft import Draft
from motifdb.catalog.runs.lookup import find_motif_ids
from motifdb.catalog.runs.record import Run
from motifdb.dna.arrays import Flags, Floats, Ints
from motifdb.dna.motif import Motif
from motifdb.errors import plural, some
from motifdb.ingest.motifs.arguments import ChosenMotifs
from motifdb.ingest.motifs.expression import Expression
from motifdb.jobs.compare import best_matches
from motifdb.jobs.contrast import is_discovery_in
from motifdb.jobs.sets import LabelledSet
from motifdb.jobs.targets import Regulator, store_targets
from motifdb.significance import SIGNIFICANT

NAMED_MEMBERS, MOST_MATCHES = 3, 20


@dataclass(frozen=True, eq=False)
class Question:
    """What is asked of the sets: which motifs, with what expression to choose among their factors, on what threads.

    Discovered motifs are named after no factor, so theirs are those of the `known` motifs that they match.
    """

    change: Change
    chosen: ChosenMotifs
    threads: int
    expression: Expression | None = None
    known: ChosenMotifs | None = None

    @cached_property
    def motifs(self) -> list[Motif]:
        return self.chosen.load(self.change)

    @property
    def level(self) -> Callable[[str], float | None] | None:
        """What gives a factor's expression, if that is known."""
        return self.expression.level if self.expression else None

    def factors(self) -> list[list[str]]:
        """Each motif's factors. Of its matches, only those in the likeliest family count."""
        names = [[motif.name] for motif in self.motifs]
        matched = best_matches(self.change, self.motifs, self.known.ids, MOST_MATCHES) if self.known else []
        for row, matches in enumerate(matched):
            alike = (each for each in matches if each.qvalue < SIGNIFICANT and each.family == matches[0].family)
            names[row] = [each.motif.name for each in alike] or names[row]
        return [[factor for name in own for factor in factors_of(name)] for own in names]

    def fitted_to(self, subjects: Sequence[LabelledSet]) -> tuple[Flags, Floats]:
        """Which motifs were discovered in these sets, and the least log p-value that each motif may be given.

        Any motif is enriched in the sequences that it was fitted to, and so depleted in the sets that are compared with
        those. Only its E-value allows for the search.
        """
        runs = [run for run in self.chosen.runs if any(is_discovery_in(run, each.regions.run) for each in subjects)]
        fitted = np.isin(self.chosen.ids, [key for run in runs for key in find_motif_ids(self.change, run)])
        return fitted, np.where(fitted, np.log([min(motif.evalue or 1, 1) for motif in self.motifs]), -np.inf)

    @cached_property
    def families(self) -> list[str]:
        return family_names(self.change, self.chosen.ids)

    def run(
        self, work: Callable[[Draft], None], parameters: Mapping[str, Any], needs: Sequence[Run], **recipe: Any
    ) -> Run:
        """The enrichment of these parameters, which `work` stores if it is new."""
        return self.change.run(
            "enrich",
            work,
            parameters={"regions": None, "motifs": self.chosen.names, **parameters},
            inputs=[self.expression.source] if self.expression else [],
            content=[*self.chosen.places, *self.families, *(self.known.places if self.known else ())],
            needs=[*needs, *self.chosen.runs, *(self.known.runs if self.known else ())],
            **recipe,
        )


@dataclass(frozen=True, eq=False)
class Tested:
    """One set's results, with the stored table's `columns` by motif. Depleted families' targets lie in `other`."""

    subject: LabelledSet
    evidence: Evidence
    columns: Mapping[str, NDArray[Any]]
    other: LabelledSet | None = None


class Answer:
    """The short answer for each set. `allowances` gives each set's way of testing some motifs again."""

    def __init__(
        self, question: Question, tested: Sequence[Tested], allowances: Callable[[list[int]], Iterable[Allowance]]
    ) -> None:
        self._question, self._tested = question, tested
        self._names, self._families = np.unique(np.array(question.families, object), return_inverse=True)
        self._factors = question.factors()
        wanted = [each.evidence.contenders(self._families) for each in tested]
        retested = allowances(np.unique(np.concatenate(wanted)).tolist())
        self._reasons = [
            reasons(each.evidence, self._families, own) for each, own in zip(tested, retested, strict=True)
        ]
        self.listed = [[motif for motif, reason in own.items() if reason is None] for own in self._reasons]
        self.ranks: list[Ints] = []

    def store(self, draft: Draft, composition: Floats, *, mask: bool, is_ranked: bool) -> None:
        """Store the rows, and note each motif's final rank in `ranks`."""
        tables, members, regulators = [], list[dict[str, Any]](), list[Regulator]()
        for number, (tested, why) in enumerate(zip(self._tested, self._reasons, strict=True), 1):
            table, listed = self._rows(tested, why)
            tables.append(table | {"set_number": np.full(len(self._families), number)})
            self.ranks.append(table["rank"])
            changes = self._changes(tested.subject) if listed else {}
            for motif, factors in listed.items():
                family, sign = table["family"][motif], int(tested.evidence.sign[motif])
                members += self._member_rows(tested.subject.label, family, factors, changes)
                where = tested.other if tested.other and sign < 0 else tested.subject
                regulators.append(Regulator(where, family, motif, table["threshold"][motif], sign * is_ranked))
        store_enrichment(draft, tables)
        draft.insert_rows("member", members)
        store_targets(draft, regulators, self._question.motifs, composition, mask, self._question.threads)

    def _rows(
        self, tested: Tested, why: Mapping[int, int | str | None]
    ) -> tuple[dict[str, NDArray[Any]], dict[int, list[str]]]:
        """A set's columns by motif, and the factors of each listed leader."""
        chosen = {int(self._families[motif]): motif for motif, reason in why.items() if reason is None}
        bests, leaders, factors = self._leaders(tested.evidence, chosen)
        motifs = np.arange(len(self._families))
        table = {
            **tested.columns,
            "region_set": np.full(len(motifs), tested.subject.label, object),
            "motif_id": np.array(self._question.chosen.ids),
            "rank": _ranks(tested.evidence, bests, leaders, chosen),
            "family": self._names[self._families],
            "members": np.array([", ".join(named[:NAMED_MEMBERS]) for named in factors], object)[self._families],
            "explained_by": self._explanations(why, leaders)[self._families],
            "leads_family": np.isin(motifs, leaders),
            "listed": np.isin(motifs, leaders[list(chosen)]),
        }
        return table, {int(leaders[family]): factors[family] for family in chosen}

    def _leaders(self, evidence: Evidence, chosen: Mapping[int, int]) -> tuple[Ints, Ints, list[list[str]]]:
        """By family: its best motif, its leader, and its factors.

        A listed family is led by the motif that it was `chosen` for, unless expression points to another member.
        """
        order, bests, leaders, factors = evidence.best_first(), [], [], []
        by_family = order[self._families[order].argsort(kind="stable")]
        for family, own in enumerate(np.split(by_family, np.bincount(self._families).cumsum()[:-1])):
            bests.append(best := own[0])
            if (first := chosen.get(family, best)) != best:
                own = np.r_[first, own[own != first]]
            leader, named = likeliest_members(own, evidence, self._factors, self._question.level)
            leaders.append(leader)
            factors.append(named)
        return np.array(bests), np.array(leaders), factors

    def _explanations(self, why: Mapping[int, int | str | None], leaders: Ints) -> NDArray[Any]:
        """By family: the leader of the better family that explains it, or a phrase, or nothing."""
        explained = np.full(len(self._names), "", object)
        for motif, reason in why.items():
            better = self._question.motifs[leaders[self._families[reason]]].name if isinstance(reason, int) else reason
            explained[self._families[motif]] = better or ""
        return explained

    def _changes(self, subject: LabelledSet) -> dict[str, float]:
        """Each gene's own value, by its id and its symbol in upper case."""
        regions = subject.regions
        if not subject.has_changes or np.isnan(regions.scores).all() or not any(regions.genes):
            return {}
        symbols = dict(self._question.change.stored("region", regions.run, "gene", "symbol"))
        pairs = zip(regions.genes, regions.scores.tolist(), strict=True)
        return {
            name.upper(): value for gene, value in pairs if value == value for name in (gene, symbols[gene]) if name
        }

    def _member_rows(
        self, label: str, family: str, factors: Sequence[str], changes: Mapping[str, float]
    ) -> Iterable[dict[str, Any]]:
        expression = self._question.expression
        for rank, factor in enumerate(factors, 1):
            measures = {"expression": expression and expression.level(factor), "change": changes.get(factor.upper())}
            yield {"region_set": label or None, "family": family, "rank": rank, "factor": factor, **measures}

    def summary(self, noun: str) -> str:
        """How it begins: the families of the one set, or how many of the sets have any."""
        families = list(dict.fromkeys(self._names[self._families[motif]] for own in self.listed for motif in own))
        if not families:
            return "no family listed" + f" in {plural(len(self.listed), noun)}" * (len(self.listed) > 1)
        counted = f"{len(families):,} {'family' if len(families) == 1 else 'families'} listed"
        if len(self.listed) == 1:
            return f"{counted} ({some(families, 3)})"
        return f"{counted}, in {sum(map(bool, self.listed)):,} of {plural(len(self.listed), noun)}"


def _ranks(evidence: Evidence, bests: Ints, leaders: Ints, chosen: Mapping[int, int]) -> Ints:
    """By motif, from 1. Each leader changes places with its family's best motif.

    The listed families of each direction then share out their ranks, in the order in which they were `chosen`.
    """
    ranks = evidence.rank + 1
    ranks[leaders], ranks[bests] = ranks[bests], ranks[leaders]
    for sign in (1, -1):
        in_order = [family for family, motif in chosen.items() if evidence.sign[motif] == sign]
        by_pvalue = sorted(in_order, key=lambda family: evidence.log_pvalue[bests[family]])
        ranks[leaders[in_order]] = ranks[leaders[by_pvalue]]
    return ranks
