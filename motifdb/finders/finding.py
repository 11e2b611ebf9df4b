"""What a finder gives: a motif with its sites."""

from dataclasses import dataclass

from motifdb.dna.arrays import Flags, Ints
from motifdb.dna.motif import Motif
from motifdb.significance import SIGNIFICANT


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

    @property
    def is_significant(self) -> bool:
        return self.motif.evalue is not None and self.motif.evalue < SIGNIFICANT
