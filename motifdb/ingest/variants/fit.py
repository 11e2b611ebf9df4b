"""Which allele of a variant is the genome's, and what many such findings say about a file.

On another assembly, or off by one, a REF is the genome's base one time in four, and one of two provisional alleles is
one time in two. The misfits therefore betray as many variants again that fit only by chance.

The other strand is never tried. With their complements, A and G cover all four bases, so any position would fit. The
pairs A/T and C/G read the same on both strands, so the genome's base gives their reference whichever strand was meant.
"""

import re
from collections import Counter
from dataclasses import dataclass, field
from enum import IntEnum, auto
from typing import Self

from motifdb.formats.variants.records import Variant

MOST_MISFITS = 0.2
MOST_PROVISIONAL_MISFITS = 0.1
"""Over these shares, variants are taken to be for another assembly."""

MOST_SWAPS = 0.001
LEAST_ORDERED = 20
"""A file keeps its alleles in order if at least this many show one order, and at most this share the other."""

LEAST_CONVINCING = 20
"""So many variants that fit outweigh the name that their file gives its assembly, which a liftover may leave behind."""

_BUILDS = (
    "hg18|b36|build36",
    "hg19|grch37|hs37|b37|build37|g1k_v37",
    "hg38|grch38|hs38|b38|build38|assembly38",
    "mm9|ncbim37",
    "mm10|grcm38",
    "mm39|grcm39",
)


def are_other_builds(one: str, other: str) -> bool:
    """Whether two names, such as `GRCh38.fa` and `hg19`, are plainly those of different assemblies."""
    ours, theirs = ({names for names in _BUILDS if re.search(names, name.lower())} for name in (one, other))
    return bool(ours and theirs) and ours.isdisjoint(theirs)


class Fit(IntEnum):
    REF = auto()
    ALT = auto()
    """The provisional alleles must change places."""
    BOTH = auto()
    """As with the provisional A and AT, where the genome reads AT."""
    MISFIT = auto()
    GAP = auto()
    """The genome has an N."""
    VAGUE = auto()
    """The file has an N where the genome has a base."""


def fit_of(variant: Variant, bases: str) -> Fit:
    """`bases` are the genome's from the variant's start, in upper case."""
    ref, alt = variant.ref, variant.alt
    alt_fits = variant.is_provisional and alt != ref and bases.startswith(alt)
    if bases.startswith(ref) and not ref.strip("ACGT"):
        return Fit.BOTH if alt_fits else Fit.REF
    if alt_fits and not (ref + alt).strip("ACGT"):
        return Fit.ALT
    if len(bases) < len(ref):
        return Fit.MISFIT
    differing = [(ours, theirs) for ours, theirs in zip(bases, ref, strict=False) if ours != theirs and ours in "ACGT"]
    if not differing:
        return Fit.GAP
    return Fit.MISFIT if any(theirs in "ACGT" for _, theirs in differing) else Fit.VAGUE


@dataclass
class Tally:
    """How the variants of a sequence, or of a file, fit the genome. `reversed` misfits have its bases as their ALT."""

    fits: Counter[Fit] = field(default_factory=Counter)
    examples: list[str] = field(default_factory=list)
    reversed: int = 0
    is_provisional: bool = False

    def add(self, variant: Variant, bases: str) -> Fit:
        fit = fit_of(variant, bases)
        self.fits[fit] += 1
        self.is_provisional |= variant.is_provisional
        if fit is Fit.MISFIT:
            self.reversed += bases.startswith(variant.alt)
            if len(self.examples) < 3:
                given = f"{variant.ref[:9]} or {variant.alt[:9]}" if variant.is_provisional else variant.ref[:9]
                self.examples.append(f"line {variant.line} ({given}, for {bases[: len(variant.ref)][:9] or 'no base'})")
        return fit

    def __add__(self, other: Self) -> "Tally":
        return Tally(
            self.fits + other.fits,
            (self.examples + other.examples)[:3],
            self.reversed + other.reversed,
            self.is_provisional or other.is_provisional,
        )

    @property
    def misfits(self) -> int:
        return self.fits[Fit.MISFIT]

    @property
    def checked(self) -> int:
        """An N, on either side, is no evidence."""
        return self.fits.total() - self.fits[Fit.GAP] - self.fits[Fit.VAGUE]

    @property
    def is_foreign(self) -> bool:
        """One wrong REF is forgiven, unless it is the only one."""
        if self.is_provisional:
            return self.misfits > MOST_PROVISIONAL_MISFITS * self.checked
        return self.misfits > max(MOST_MISFITS * self.checked, min(self.checked - self.misfits, 1))

    @property
    def is_plainly_foreign(self) -> bool:
        """A test strict enough to be put to each of many sequences."""
        return self.misfits >= 5 and 3 * self.misfits > self.checked

    def usual_order(self, names_reference: bool) -> Fit | None:
        """Which allele is the genome's, if it is the same one throughout."""
        first, second = self.fits[Fit.REF], self.fits[Fit.ALT]
        if second <= MOST_SWAPS * first and (names_reference or first >= LEAST_ORDERED):
            return Fit.REF
        return Fit.ALT if first <= MOST_SWAPS * second and second >= LEAST_ORDERED else None

    def evidence(self) -> str:
        """What is wrong, and what else than another assembly could cause it."""
        fault = "have no allele that is the genome's" if self.is_provisional else "have a REF that is not the genome's"
        cause = (
            "Each has the genome's bases as ALT; if the two were swapped, mend that with `bcftools norm --check-ref s`"
            if self.reversed == self.misfits
            else "Positions that are off by one, or alleles of the minus strand, look the same"
        )
        return f"{self.misfits:,} of {self.checked:,} checked {fault}, such as {', '.join(self.examples[:2])}. {cause}"
