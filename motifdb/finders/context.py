"""What a job offers any finder beside sequences and a background. A finder asks for only what it needs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol

from motifdb.dna.arrays import Floats
from motifdb.formats.source import Source
from motifdb.formats.tracks.bedgraph import Track
from motifdb.formats.tracks.psp import PositionPriors


class OptionLookup(Protocol):
    """Finds what the value of an option names."""

    def file(self, given: Any) -> Source | None:
        """The file, if the value names one."""

    def trained_prior(self, given: Any, expected: str) -> tuple[str, list[tuple[str, str, float]]]:
        """A stored prior's name, and its classes, features and weights. If there is none, says what was `expected`."""


@dataclass(frozen=True)
class LoadedOptions:
    """A finder's `name`, and its options' `values` with whatever they name loaded.

    In the run's record, `parameters` and `files` stand for what was loaded.
    """

    name: str
    values: Mapping[str, Any]
    parameters: Mapping[str, Any] = field(default_factory=dict)
    files: Sequence[Source] = ()


class InputPlacer(Protocol):
    """Carries a track from its file's coordinates to one input."""

    def base_scores(self, source: Source, tracks: dict[str, Track]) -> Floats:
        """A bedGraph's score, from 0 to 1, at each position of the input's codes."""

    def window_odds(self, source: Source, priors: PositionPriors) -> Floats:
        """A .psp's odds of a site in the window from each position of the input's codes."""
