"""What format readers give and writers take. Coordinates are 0-based and half-open on the forward strand."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import NamedTuple


@dataclass(frozen=True)
class SequenceRecord:
    """One sequence. `blocks` yields its IUPAC letters, case kept and U as T; read it before the next record."""

    name: str
    blocks: Iterator[bytes]
    description: str = ""
    circular: bool = False
    aliases: tuple[str, ...] = ()


@dataclass(slots=True)
class Gene:
    """One gene, whatever its number of transcripts.

    `tss` and `start_codon` are boundaries between bases: upstream sequence ends there on the plus strand and starts
    there on the minus strand. Across the origin of a circular sequence, `stop` exceeds the sequence's length.

    `main_tss` and `main_start_codon` are those of the transcript that the annotation marks as the main one, if any.
    `identifiers` are the gene's numbers in other databases, and the ids of its transcripts and proteins.
    """

    gene: str
    chrom: str
    start: int
    stop: int
    strand: str
    tss: int
    start_codon: int | None = None
    symbol: str | None = None
    aliases: tuple[str, ...] = ()
    biotype: str | None = None
    main_tss: int | None = None
    main_start_codon: int | None = None
    identifiers: tuple[str, ...] = field(default=(), compare=False)


@dataclass(frozen=True)
class Annotation:
    """A file's genes, and what it says of the sequences that they lie on."""

    genes: list[Gene]
    circular: set[str] = field(default_factory=set)
    aliases: dict[str, tuple[str, ...]] = field(default_factory=dict)


@dataclass(slots=True)
class Region:
    """An interval read from line `line` of a file. `strand` is `+`, `-` or `.`; `summit` is a position on `chrom`."""

    chrom: str
    start: int
    stop: int
    strand: str = "."
    name: str | None = None
    summit: int | None = None
    line: int = 0
    score: float | None = None


class Locus(NamedTuple):
    """A region, site or hit on its way to a file."""

    chrom: str
    start: int
    stop: int
    strand: str | None
    name: str | None
    score: float | None = None
    sequence: str | None = None
    gene: str | None = None
    pvalue: float | None = None
    qvalue: float | None = None


@contextmanager
def without_collecting() -> Iterator[None]:
    """A reader makes many small lists and no garbage, and looking for some would take a third of its time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
