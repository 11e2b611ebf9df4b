"""The text that goes with a matrix: its accession, name and structural class."""

import re
from collections.abc import Iterable

from motifdb.dna.motif import Motif


def split_title(title: str, default: str) -> tuple[str, str]:
    """The name and accession in `MA0265.3 ABF1`. A single word is both, and `default` stands in for none."""
    words = title.strip().split(maxsplit=1) or [default]
    return words[-1], words[0]


def join_classes(classes: Iterable[str]) -> str | None:
    """The distinct classes of a dimer's parts, joined by `::` as their names are."""
    return "::".join(dict.fromkeys(filter(None, map(str.strip, classes)))) or None


def one_line(text: str) -> str:
    """Turn tabs, line ends and other control characters into spaces."""
    return re.sub(r"[^\S ]|[\x00-\x1f]", " ", text).strip()


def written_name(motif: Motif) -> str:
    """The name to export, which is never empty."""
    return one_line(motif.name) or one_line(motif.accession or "") or motif.consensus


def identifier(motif: Motif) -> str:
    """The accession, or else the name, as one word."""
    return "_".join((one_line(motif.accession or "") or written_name(motif)).split())
