"""What every finder takes and gives."""

from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Protocol, Self

from motifdb.dna.background import Background
from motifdb.dna.sequences import SequenceSet
from motifdb.finders.context import InputPlacer, LoadedOptions, OptionLookup
from motifdb.finders.evidence.scorer import scorer_for
from motifdb.finders.finding import Finding
from motifdb.finders.prediction.sites import SiteChoice
from motifdb.finders.prediction.trial import Trial
from motifdb.threads import cores


class Finder(Protocol):
    """A frozen dataclass whose fields are the method's own options; see `options.py`.

    A job calls `load_options` once, and then `used`, `for_input` and `find` for each input. A finder that derives from
    this class and from `FinderOptions` needs to write only `find`.
    """

    gives_evalues: ClassVar[bool] = False
    """Whether its motifs come with the common E-value and the trial on held-out sequences."""

    @classmethod
    def load_options(cls, name: str, given: Mapping[str, Any], lookup: OptionLookup) -> LoadedOptions:
        """Load the files and stored runs that the finder's name and options stand for."""
        return LoadedOptions(name, given)

    def for_input(self, placer: InputPlacer) -> Self:
        """The finder with its tracks placed on one input. It must be fit to be sent to another machine."""
        return self

    def used(self, background: Callable[[], Background]) -> dict[str, Any]:
        """The options' values, for the run's record."""

    def find(
        self, sequences: SequenceSet, background: Background, *, motifs: int, seed: int, threads: int
    ) -> list[Finding]:
        """Up to `motifs` distinct motifs, best first. The result does not depend on `threads`."""


@dataclass(frozen=True)
class SearchTask:
    """One call of a finder, fit to be sent to another machine.

    `background` is a background, or the key of one that many searches share.
    """

    finder: Finder
    sequences: SequenceSet
    background: int | Background
    motifs: int
    seed: int
    threads: int

    def run(self, backgrounds: Mapping[int, Background]) -> list[Finding]:
        background = backgrounds[self.background] if isinstance(self.background, int) else self.background
        with ThreadPoolExecutor(1) as aside:
            scorer = None if self.finder.gives_evalues else aside.submit(scorer_for, self.sequences, background)
            if scorer and (self.threads == 1 or self.threads < cores()):  # It would be one thread too many.
                scorer.result()
            found = self.finder.find(
                self.sequences, background, motifs=self.motifs, seed=self.seed, threads=self.threads
            )
        if scorer is None or not found:
            return found
        trial = Trial.of(self.sequences, background, scorer.result().background, self.seed)

        def judged(finding: Finding) -> Finding:
            finding = replace(finding, motif=replace(finding.motif, evalue=scorer.result().assess(finding.motif)))
            if not len(finding.start):
                return finding
            scores = trial.held_out(finding)
            finding = trial.reported(trial.confirmed(finding, scores), scores)
            return SiteChoice(
                finding, trial, scorer.result().searched, scorer.result().prior.composition
            ).added_in_copies()

        with ThreadPoolExecutor(self.threads) as pool:
            return list(pool.map(judged, found))
