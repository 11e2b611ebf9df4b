"""PRIORITY's options. The command line reads them for its help, so this module imports no numpy.

The defaults of `dilution` (d), `width` (W) and `restarts` are the paper's, from sections 2.2 and 3.1.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from motifdb.errors import UsageError
from motifdb.finders.options import FinderOptions, parse_widths
from motifdb.options import option, require_choice

if TYPE_CHECKING:
    from motifdb.finders.priority.classifiers import Classifiers
    from motifdb.finders.priority.priors import BaseScores, WindowOdds
    from motifdb.finders.priority.user_priors import PriorTrack

PRIORS = ("class", "uniform", "discriminative")
HIGHEST_ORDER = 7


@dataclass(frozen=True)
class PriorityOptions(FinderOptions):
    prior: str | Classifiers | PriorTrack | WindowOdds | BaseScores = option(
        "class", str, "class, uniform, discriminative, a trained prior, a .psp file or a bedGraph."
    )
    expected_class: str | None = option(None, str, "Favour this structural class, such as bZIP.")
    single_class: str | None = option(None, str, "Use only this class's prior.")
    dilution: float = option(0.3, float, "From 0, a class or bedGraph prior in full, to 0.5, none.", between=(0, 0.5))
    width: int | str = option(8, str, "A width, or a range such as 6-12.")
    order: int | None = option(
        None, int, "The Markov background's order. Default: the highest that it supports.", between=(0, HIGHEST_ORDER)
    )
    restarts: int = option(10, int, "The chains for each motif and width.", between=(1, 10_000))
    iterations: int = option(100, int, "The length of each chain.", between=(1, 1_000_000))
    start_from: str = option("words", str, "Over-represented words, or random sites.", choices=("words", "random"))
    refine: bool = option(True, bool, "Refit each motif to the sequences that hold it. Default: yes.")
    random_sets: int = option(10, int, "The random sets behind the p-value, or 0 for none.", between=(0, 1000))

    def __post_init__(self) -> None:
        super().__post_init__()
        parse_widths(self.width)
        if isinstance(self.prior, str):
            require_choice("--prior", self.prior, PRIORS)
        if self.random_sets in (1, 2):
            raise UsageError(f"--random-sets must be 0, or at least 3, not {self.random_sets}.")
        if self.expected_class is not None and self.single_class is not None:
            raise UsageError("give --expected-class or --single-class, not both.")
