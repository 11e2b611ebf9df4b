"""The types of region set."""

from enum import StrEnum


class RegionType(StrEnum):
    """How a set came to be, which decides how it is cut to size and what it is compared with by default.

    A run of the kind `regions` records it as its parameter `given_as`. Upstream regions count as GENES.
    """

    GENES = "genes"
    INTERVALS = "intervals"
    FASTA = "fasta"
    MATCHED = "matched"
    """Windows of the genome that were drawn as another set's background."""
