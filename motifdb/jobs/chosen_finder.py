"""The finder that a user chose, and the job's side of `finders/context.py`."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from motifdb.catalog.runs.lookup import as_file, as_reference, find_runs, unknown
from motifdb.catalog.runs.record import Run
from motifdb.catalog.storage.snapshot import Snapshot
from motifdb.dna.arrays import Floats
from motifdb.dna.background import Background
from motifdb.finders.context import LoadedOptions
from motifdb.finders.protocol import Finder
from motifdb.finders.registry import finder_class, make_finder
from motifdb.formats.source import Source
from motifdb.formats.tracks.bedgraph import Track
from motifdb.formats.tracks.psp import PositionPriors
from motifdb.jobs import prior_tracks
from motifdb.jobs.input_sequences import InputSequences


@dataclass(frozen=True)
class ChosenFinder:
    """`needs` are the stored runs that its options name."""

    finder: Finder
    options: LoadedOptions
    needs: Sequence[Run]
    snapshot: Snapshot

    @property
    def name(self) -> str:
        return self.options.name

    @property
    def inputs(self) -> Sequence[Source]:
        return self.options.files

    def parameters(self, background: Callable[[], Background]) -> dict[str, Any]:
        """The values that the finder uses."""
        return {**self.finder.used(background), **self.options.parameters}

    def for_input(self, sequences: InputSequences, notes: list[str]) -> Finder:
        return self.finder.for_input(_Placer(self.snapshot, sequences, notes))


def choose_finder(snapshot: Snapshot, given: str, options: Mapping[str, Any]) -> ChosenFinder:
    """Its options are checked here, before any input is read."""
    lookup = _Lookup(snapshot)
    loaded = finder_class(given).load_options(given, options, lookup)
    return ChosenFinder(make_finder(loaded.name, loaded.values), loaded, lookup.needs, snapshot)


@dataclass(frozen=True)
class _Lookup:
    snapshot: Snapshot
    needs: list[Run] = field(default_factory=list)

    def file(self, given: Any) -> Source | None:
        file = as_file(given)
        return Source(file) if file else None

    def trained_prior(self, given: Any, expected: str) -> tuple[str, list[tuple[str, str, float]]]:
        if not (found := find_runs(self.snapshot, as_reference(given), ["prior"])):
            raise unknown(self.snapshot, given, expected, ["prior"])
        self.needs.extend(found)
        return found[0].name, self.snapshot.stored("classifier_weight", found[0], "tf_class", "feature", "weight")


@dataclass(frozen=True)
class _Placer:
    snapshot: Snapshot
    input: InputSequences
    notes: list[str]

    def base_scores(self, source: Source, tracks: dict[str, Track]) -> Floats:
        return prior_tracks.base_scores(source, tracks, self.snapshot, self.input, self.notes)

    def window_odds(self, source: Source, priors: PositionPriors) -> Floats:
        return prior_tracks.window_odds(source, priors, self.input, self.notes)
