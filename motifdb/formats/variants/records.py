"""What every reader of variants gives."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

PLINK_CODES = {"23": "X", "24": "Y", "25": "X", "26": "MT", "XY": "X", "PAR1": "X", "PAR2": "X"}
"""PLINK's names for the chromosomes after the 22 autosomes. It sets the pseudoautosomal ends of X apart."""


class Variant(NamedTuple):
    """One alternative allele. `start` counts from 0, and `name` is the ID, or else `chrom:position`.

    If it `is_provisional`, either allele may be the genome's.
    """

    name: str
    chrom: str
    start: int
    ref: str
    alt: str
    line: int
    is_provisional: bool


@dataclass(frozen=True)
class VariantFile:
    """A stream of variants, and what their file says of its genome."""

    variants: Iterator[Variant]
    skipped: Counter[str]
    """The alleles that lack bases or a place, such as `<DEL>`. They are counted as the stream is read."""
    assembly: str | None = None
    lengths: Mapping[str, int] = field(default_factory=dict)
    chromosome_codes: Mapping[str, str] = field(default_factory=lambda: PLINK_CODES)
    names_reference: bool = False
    """Whether the file calls each provisional `ref` the reference, and does not just give it first."""
