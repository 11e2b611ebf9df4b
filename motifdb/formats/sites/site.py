"""What the readers of known sites give."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from motifdb.formats.motifs.aligned_sites import MAX_SITE
from motifdb.formats.source import Source

START_CODON, TSS = "start-codon", "tss"
_FOREIGN = re.compile(r"[^ACGTMRWSYKVHDBN]", re.IGNORECASE | re.ASCII)
_AS_DNA = str.maketrans("Uu-", "TtN", " \n")


@dataclass(frozen=True)
class Site:
    """One factor's site, known by its sequence, its coordinates, its gene or several of these.

    Coordinates are 0-based and half-open. `sequence` is read along `strand`, and if it mixes cases, upper case marks
    its core. `details` holds what else the file said, as texts and numbers. Its keys are in
    docs/reference/sites.md.
    """

    factor: str | None = None
    sequence: str | None = None
    chrom: str | None = None
    start: int | None = None
    stop: int | None = None
    strand: str | None = None
    gene: str | None = None
    accession: str | None = None
    tf_class: str | None = None
    region: str | None = None
    details: Mapping[str, Any] = field(default_factory=dict)

    @property
    def genes(self) -> list[str]:
        """Every gene that the site is said to regulate."""
        return [self.gene, *str(self.details.get("other_genes", "")).split()] if self.gene else []


def checked_sequence(source: Source, text: str, line: int) -> str | None:
    """A site's letters, with U as T and a gap as N, or None if there are none."""
    sequence = text.translate(_AS_DNA)
    if foreign := _FOREIGN.search(sequence):
        raise source.error(f"the sequence {text[:30]!r} holds {foreign[0]!r}, which is not a base", line)
    check_length(source, len(sequence), line)
    return sequence or None


def check_length(source: Source, length: int, line: int) -> None:
    if length > MAX_SITE:
        raise source.error(f"{length:,} bases are over the limit of {MAX_SITE:,} for a site; is this a region?", line)


def stated(**facts: object) -> dict[str, Any]:
    """The facts that have a value."""
    return {key: value for key, value in facts.items() if value not in (None, "")}
