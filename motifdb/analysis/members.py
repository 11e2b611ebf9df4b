"""Which factors of a family are likeliest to be at work.

Their matrices are nearly the same, so sequence says little. Expression says more, but only among the members whose
matrices fit: a family's most abundant factor is not named for sites that it would not bind.
"""

from collections.abc import Callable, Sequence

from motifdb.analysis.shortlist import Evidence
from motifdb.dna.arrays import Ints

CLOSE = 0.25
"""A matrix fits well enough if the log of its p-value is at least this share of the best one's."""

ALIKE = 0.9
"""At this share it can also stand for the family, whose numbers then hardly change."""


def likeliest_members(
    motifs: Ints, evidence: Evidence, factors: Sequence[Sequence[str]], level: Callable[[str], float | None] | None
) -> tuple[int, list[str]]:
    """From a family's motifs, best first: the one that is to lead, and the factors, likeliest first.

    If the family is significant, only the factors of its motifs that are too, in the same direction, are named.
    """
    best = int(motifs[0])
    if is_significant := evidence.significant[best]:
        motifs = motifs[evidence.significant[motifs] & (evidence.sign[motifs] == evidence.sign[best])]
    named: dict[str, tuple[str, int]] = {}
    for motif in motifs.tolist():
        for factor in factors[motif]:
            named.setdefault(factor.upper(), (factor, motif))
    members = list(named.values())
    if level is None:
        return best, [factor for factor, _ in members]

    def preference(member: tuple[str, int]) -> tuple[bool, bool, float]:
        factor, motif = member
        is_close = not is_significant or evidence.log_pvalue[motif] <= CLOSE * evidence.log_pvalue[best]
        return not level(factor), not is_close, -(level(factor) or 0)

    members.sort(key=preference)
    is_alike = evidence.candidates & (evidence.log_pvalue <= ALIKE * evidence.log_pvalue[best])
    return next((motif for _, motif in members if is_alike[motif]), best), [factor for factor, _ in members]
