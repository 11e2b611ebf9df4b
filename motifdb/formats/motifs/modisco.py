"""Knowing TF-MoDISco's files, so as to refuse them. Its contribution scores are not the frequencies of bases."""

import re

from motifdb.dna.arrays import Floats
from motifdb.formats.source import Source

CURE = "export the frequencies with `modisco meme -t PFM`"

_HDF5 = b"\x89HDF"
_PATTERN_NAME = re.compile(r"(.*[._])?pattern_\d+")


def refuse_results(source: Source) -> None:
    if source.magic.startswith(_HDF5):
        raise source.error(f"this is an HDF5 file, which is not read. If it holds TF-MoDISco's results, {CURE}")


def refuse_softmax(name: str, probabilities: Floats) -> None:
    """`modisco meme -t CWM-PFM` writes valid probabilities, in which no motif is left to see."""
    if _PATTERN_NAME.fullmatch(name) and 0 <= probabilities.min() <= probabilities.max() < 0.4:
        raise ValueError(f"the matrix is almost flat, as the softmax of TF-MoDISco's contributions is; {CURE}")
