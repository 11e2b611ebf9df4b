"""The enrichment of one set against its background, with the positions of its sites."""

from functools import cache, cached_property, partial

from motifdb.analysis.enrichment import PositionFrame, SingleSurvey
from motifdb.catalog.contents.enrichments import write_profiles
from motifdb.catalog.runs.draft import Draft
from motifdb.catalog.runs.record import Run
from motifdb.dna.background import Background
from motifdb.errors import plural, some
from motifdb.jobs.answer import Question
from motifdb.jobs.contrast import Contrast
from motifdb.jobs.input_sequences import InputSequences
from motifdb.jobs.sets import LabelledSet
from motifdb.jobs.surveyed import Surveyed
from motifdb.significance import SIGNIFICANT

MODEL_ORDER = 2
"""A model of the input of any higher order would learn the motifs that are sought."""

FLANK, MOST_FLANKED = 250, 5000
"""On a genome, positions are measured at least this far on each side of a summit, in up to so many of the regions."""


class Enricher:
    """Tests sets of motifs on one input. Positions count from the `anchor`: by default the end for genes."""

    def __init__(self, contrast: Contrast, anchor: str | None = None) -> None:
        self.contrast = contrast
        self.anchor = anchor or ("end" if contrast.is_genes else "centre")
        self._survey = cache(self._new_survey)

    def run(self, question: Question, default_name: str | None = None, name: str | None = None) -> Run:
        contrast = self.contrast
        return question.run(
            partial(self._store, question),
            {"regions": contrast.regions.name, **contrast.parameters, "anchor": self.anchor},
            contrast.needs,
            name=name,
            default_name=default_name or f"{contrast.regions.name}-enrichment",
            genome=contrast.genome,
            seed=contrast.options.seed,
        )

    @cached_property
    def _background(self) -> Background:
        return self.contrast.independent_background(MODEL_ORDER)

    def _new_survey(self, searched: InputSequences) -> SingleSurvey:
        sequences, rows = searched.independent.sequences, searched.independent.rows
        if self.anchor == "end":
            frame = PositionFrame(sequences, sequences.lengths, centred=False)
        elif self.contrast.genome is None:
            frame = PositionFrame(sequences, searched.centres()[rows], centred=True)
        else:
            frame = PositionFrame(*searched.with_flanks(FLANK, MOST_FLANKED), centred=True)
        return SingleSurvey(sequences, self._background, frame, self.contrast.options.seed)

    def _store(self, question: Question, draft: Draft) -> None:
        contrast, rival = self.contrast, self.contrast.second_set
        survey = self._survey(contrast.input_for(question.motifs))
        other = LabelledSet.whole(rival, str(rival.run.name)) if rival else None
        surveyed = Surveyed(question, survey, [LabelledSet.whole(contrast.input.regions)], other)
        draft.notes += contrast.notes()
        answer = surveyed.store(draft, contrast.options.mask)
        profiles = [each.spread.profile for each in surveyed.measured if each.spread]
        write_profiles(draft, survey.bins, answer.ranks[0], profiles)

        evidence, tested = surveyed.tested[0].evidence, plural(len(profiles), "motif")
        if surveyed.fitted.all():
            draft.summary = f"the positions of {tested} that were fitted to these sequences"
            return
        signs, small = evidence.sign[evidence.significant & evidence.large], sum(evidence.significant & ~evidence.large)
        [(inputs, controls)] = survey.strata.sizes.tolist()
        draft.summary = (
            f"{answer.summary('set')}; {sum(signs > 0):,} of {tested} enriched at q < {SIGNIFICANT}"
            + f" and {sum(signs < 0):,} depleted" * survey.real
            + f", apart from {small:,} with too small an effect" * bool(small)
            + f", in {plural(inputs, 'sequence')} against {controls:,}; "
            + f"{contrast.describe(self._background)}; motifs of {some(question.chosen.names, 3)}"
        )
