"""Motifs that a word stands for, with no file: a group of JASPAR, or an IUPAC pattern."""

from motifdb.dna.alphabet import BASES, is_pattern
from motifdb.dna.motif import Motif
from motifdb.errors import UsageError
from motifdb.formats.motifs import jaspar_release

JASPAR, IUPAC = "jaspar:", "iupac:"


def is_motif_word(word: str) -> bool:
    return word.startswith((JASPAR, IUPAC)) or is_pattern(word)


def read_word(word: str) -> tuple[list[Motif], str]:
    """The motifs, and a name for their collection."""
    if word.startswith(JASPAR):
        return jaspar_release.read_group(word.removeprefix(JASPAR)), word
    if word.isalpha() and is_factor_name(word):
        raise UsageError(
            f"'{word}' is the name of a factor, but no stored motif has it. {how_to_load(word)} "
            f"For the IUPAC pattern, write {IUPAC}{word}."
        )
    try:
        return [Motif.from_pattern(pattern := word.removeprefix(IUPAC))], IUPAC + pattern
    except ValueError as error:
        raise UsageError(f"'{word[:60]}' is no usable pattern: {error}.") from error


def is_factor_name(word: str) -> bool:
    """MYB and SRY are spelt in IUPAC's letters. A word of plain bases, such as GATA, is always a pattern."""
    return not set(word.upper()) <= {*BASES} and word.upper() in jaspar_release.groups_by_name()


def how_to_load(factor: str) -> str:
    groups = jaspar_release.groups_by_name()[factor.upper()]
    group = "vertebrates" if "vertebrates" in groups else min(groups)
    return f"Load its matrix first, as with `motifdb ingest motifs {JASPAR}{group}`."
