"""The scoring of alleles that `variants` and `mutate` share: by the sites of motifs, and by a model if there is one."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from motifdb.analysis.responsible import AlleleScores, Families
from motifdb.analysis.variants import LONGEST_REPEAT, Edit, Effects, VariantScorer, trimmed
from motifdb.catalog.contents.families import family_names
from motifdb.catalog.runs.change import Change
from motifdb.catalog.runs.record import Run
from motifdb.dna.arrays import Flags, Floats
from motifdb.dna.motif import Motif
from motifdb.dna.sequences import SequenceSet
from motifdb.ingest.motifs.arguments import ChosenMotifs, MotifInputs
from motifdb.jobs.library import given_or_known, organism
from motifdb.models.model import Model

if TYPE_CHECKING:
    from motifdb.ingest.motifs.expression import Expression

TERM_SITES = 1000
"""A model's matrices are already softened, so they count as enough sites for a pseudocount to add little."""


@dataclass(frozen=True, eq=False)
class AlleleScorer:
    motifs: list[Motif]
    sites: VariantScorer
    families: Families
    model: Model | None

    @classmethod
    def of(
        cls,
        change: Change,
        chosen: ChosenMotifs | None,
        composition: Floats,
        pvalue: float | None,
        model: Model | None,
        expression: "Expression | None",
    ) -> Self:
        """With no motifs chosen, the sites are those of the model's own."""
        if chosen:
            motifs, names = chosen.load(change), family_names(change, chosen.ids)
        else:
            assert model
            terms = {(term.name, term.probabilities.tobytes()): term for term in model.terms}.values()
            motifs = [Motif(TERM_SITES * term.probabilities, term.name) for term in terms]
            names = [term.family for term in terms]
        families = Families([motif.name for motif in motifs], names, expression.level if expression else None)
        return cls(motifs, VariantScorer(motifs, composition, pvalue), families, model)

    @property
    def flank(self) -> int:
        """The bases that an edit needs on either side."""
        return max(self.sites.flank + LONGEST_REPEAT, self.model.width // 2 if self.model else 0)

    def score(self, edits: Sequence[Edit]) -> tuple[Effects, AlleleScores]:
        """An alternative allele that holds an N could be anything, so it has no change and no family."""
        written, changed = self.sites.effects(edits)
        is_vague = are_vague(edits)
        modelled = _model_changes(self.model, edits) if self.model else None
        if modelled:
            modelled = modelled[0], ["" if vague else name for name, vague in zip(modelled[1], is_vague, strict=True)]
        scores = self.families.scores(changed[~is_vague[changed.variant]], len(edits), modelled)
        scores.delta[is_vague] = np.nan
        if modelled:
            stand_ins = map(self._model_members.get, scores.family)
            scores.members[:] = [own or other or "" for own, other in zip(scores.members, stand_ins, strict=True)]
        return written, scores

    @cached_property
    def _model_members(self) -> dict[str, str]:
        """For a site that is too weak to be stored, the members are the known motifs that the model relies on most."""
        numbers, used = {motif.name: number for number, motif in enumerate(self.motifs)}, dict[str, list[int]]()
        for term in sorted(self.model.terms if self.model else [], key=lambda term: -term.importance):
            if term.name in numbers:
                used.setdefault(term.family, []).append(numbers[term.name])
        return {family: self.families.likeliest(motifs) for family, motifs in used.items()}

    def deltas(self, edits: Sequence[Edit]) -> Floats:
        """Only the changes, which for a model need no sites."""
        return _model_changes(self.model, edits)[0] if self.model else self.score(edits)[1].delta


def are_vague(edits: Sequence[Edit]) -> Flags:
    """Whether each alternative allele holds an N."""
    return np.array([bool(alt.strip("ACGT")) for _, _, alt, _ in edits], np.bool_)


def _model_changes(model: Model, edits: Sequence[Edit]) -> tuple[Floats, list[str]]:
    half, edits = model.width // 2, [*map(trimmed, edits)]
    flanks = [
        (before[max(len(before) - half, 0) :].rjust(half, "N"), after[:half].ljust(half, "N"))
        for before, _, _, after in edits
    ]
    reference, alternative = (
        SequenceSet.from_texts(
            before + edit[allele] + after for edit, (before, after) in zip(edits, flanks, strict=True)
        )
        for allele in (1, 2)
    )
    changes = model.changes(reference, alternative)
    delta = changes.delta.round(5)
    return delta, [
        model.families[family] if size else "" for family, size in zip(changes.family.tolist(), delta, strict=True)
    ]


def motifs_for(change: Change, given: MotifInputs, genome: Run | None, model: Run | None) -> ChosenMotifs:
    """By default, the known motifs for the organism of the model's genome, or else of this one."""
    subject = change.genome_of(model) if model and given is None and organism(change, model) else None
    return given_or_known(change, given, subject or genome)


def expression_in(change: Change, given: Any, genome: Run | None) -> "Expression | None":
    if given is None:
        return None
    from motifdb.ingest.motifs.expression import Expression

    return Expression.load(change, given, genome)
