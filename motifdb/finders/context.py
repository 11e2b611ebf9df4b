"""What a job offers any finder beside sequences and a background. A finder asks for only what it needs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol

from motifdb.dna.arrays import Floats, Ints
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


@dataclass(frozen=True, eq=False)
class PeakFacts:
    """Where each sequence's summit or centre lies in it, and how strong its peak is, if that is known."""

    summits: Ints
    strengths: Floats | None = None


class InputFacts(Protocol):
    """What is known of one input beside its bases."""

    def peaks(self) -> PeakFacts | None:
        """None for the promoters of genes."""

    def base_scores(self, source: Source, tracks: dict[str, Track]) -> Floats:
        """A bedGraph's score, from 0 to 1, at each position of the input's codes."""

    def window_odds(self, source: Source, priors: PositionPriors) -> Floats:
        """A .psp's odds of a site in the window from each position of the input's codes."""
