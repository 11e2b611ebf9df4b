"""What every finder takes and gives."""

from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import Any, Protocol

from motifdb.dna.arrays import Flags, Ints
from motifdb.dna.background import Background
from motifdb.dna.motif import Motif
from motifdb.dna.sequences import SequenceSet
from motifdb.finders.evidence.scorer import evalue, scorer_for

SIGNIFICANT = 0.05
"""A motif is significant if its E-value is below this."""


@dataclass(frozen=True, eq=False)
class Finding:
    """A motif and its sites in the input.

    Site i is the `motif.width` bases of sequence `sequence[i]` from `start[i]`, read on the other strand where
    `reverse[i]` is set. `motif.details` must be fit for JSON.
    """

    motif: Motif
    sequence: Ints
    start: Ints
    reverse: Flags


class Finder(Protocol):
    """A frozen dataclass whose fields are the method's own options; see `options.py`."""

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
    needs_evalues: bool
    """Whether the finder's motifs still need the common E-value."""

    def run(self, backgrounds: Mapping[int, Background]) -> list[Finding]:
        background = backgrounds[self.background] if isinstance(self.background, int) else self.background
        with ThreadPoolExecutor(1) as aside:
            scorer = aside.submit(scorer_for, self.sequences, background) if self.needs_evalues else None
            if scorer and self.threads == 1:
                scorer.result()
            found = self.finder.find(
                self.sequences, background, motifs=self.motifs, seed=self.seed, threads=self.threads
            )
        if scorer is None:
            return found
        with ThreadPoolExecutor(self.threads) as pool:
            scores = pool.map(scorer.result().assess, [finding.motif for finding in found])
            return [replace(f, motif=replace(f.motif, evalue=evalue(s))) for f, s in zip(found, scores, strict=True)]
