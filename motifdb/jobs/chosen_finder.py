"""The finder that a user chose, with what its options name in files or in the catalog."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from motifdb.catalog.runs.change import Change
from motifdb.catalog.runs.lookup import File, as_file, as_reference, find_runs, unknown
from motifdb.catalog.runs.record import Run
from motifdb.dna.background import Background
from motifdb.finders.auto.ranking import PeakFacts
from motifdb.finders.priority.options import PRIORS
from motifdb.finders.protocol import Finder
from motifdb.finders.registry import FINDERS, make_finder
from motifdb.formats.source import Source
from motifdb.jobs.input_sequences import InputSequences


@dataclass(frozen=True)
class ChosenFinder:
    """`options` are fit for the finder. In the run's record, `names`, `inputs` and `needs` stand for what was loaded.

    A prior on positions exists only for a given input: `place` makes it, and until then a flat one stands in.
    """

    name: str
    options: Mapping[str, Any]
    names: Mapping[str, Any] = field(default_factory=dict)
    inputs: Sequence[Source] = ()
    needs: Sequence[Run] = ()
    place: Callable[[InputSequences, list[str]], object] | None = None

    def for_input(self, sequences: InputSequences, notes: list[str]) -> Finder:
        placed = {"prior": self.place(sequences, notes)} if self.place else {}
        if self.name == "auto" and not any(sequences.regions.genes):
            placed["peaks"] = PeakFacts(sequences.centres(), sequences.strengths())
        return make_finder(self.name, {**self.options, **placed})

    def parameters(self, background: Callable[[], Background]) -> dict[str, Any]:
        """The values that the finder uses."""
        return {**make_finder(self.name, self.options).used(background), **self.names}


def choose_finder(change: Change, given: str, options: Mapping[str, Any]) -> ChosenFinder:
    """Its options are checked here, before any input is read."""
    if given not in FINDERS:
        from motifdb.finders.plugins.lookup import find_plugin

        definition, names, files = find_plugin(given)
        chosen = ChosenFinder(definition.name, {**options, "definition": definition}, names, files)
    elif given == "priority" and options.get("prior", PRIORS[0]) not in PRIORS:
        file = as_file(options["prior"])
        chosen = _with_prior_file(change, file, options) if file else _with_stored_prior(change, options)
    else:
        chosen = ChosenFinder(given, options)
    make_finder(chosen.name, chosen.options)
    return chosen


def _with_stored_prior(change: Change, options: Mapping[str, Any]) -> ChosenFinder:
    from motifdb.finders.priority.classifiers import Classifiers

    given = options["prior"]
    if not (found := find_runs(change, as_reference(given), ["prior"])):
        raise unknown(change, given, f"file, stored class prior, or one of {', '.join(PRIORS)}", ["prior"])
    prior = Classifiers.from_rows(change.stored("classifier_weight", found[0], "tf_class", "feature", "weight"))
    return ChosenFinder("priority", {**options, "prior": prior}, {"prior": found[0].name}, needs=found)


def _with_prior_file(change: Change, file: File, options: Mapping[str, Any]) -> ChosenFinder:
    from motifdb.finders.priority import classifiers
    from motifdb.formats.tracks import bedgraph, psp
    from motifdb.jobs.prior_tracks import base_scores, window_odds

    source, names = Source(file), {"prior": Path(file).name}
    place: Callable[[InputSequences, list[str]], object]
    if psp.recognises(source):
        place = partial(window_odds, source, psp.read_priors(source))
    elif classifiers.recognises(source):
        return ChosenFinder("priority", {**options, "prior": classifiers.read_classifiers(source)}, names, [source])
    else:
        place = partial(base_scores, source, bedgraph.read_tracks(source), change)
    return ChosenFinder("priority", {**options, "prior": "uniform"}, names, [source], place=place)
