"""What every reader of counts gives: the names of the samples and peaks, and the counts in pieces."""

import importlib
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from motifdb.dna.arrays import Floats, Ints
from motifdb.errors import UsageError, some
from motifdb.formats.records import Region
from motifdb.formats.source import Source
from motifdb.formats.tables.cells import LOCUS, is_locus

PIECE = 1 << 21
"""About so many counts are read at a time."""


class Entries(NamedTuple):
    """Some counts, in any order, each with the index of its sample and of its feature."""

    sample: Ints
    feature: Ints
    value: Floats

    def transposed(self) -> "Entries":
        return Entries(self.feature, self.sample, self.value)


@dataclass(frozen=True, eq=False)
class CountMatrix:
    """`peaks` is by feature, and lacks those that are no peaks, such as the genes of a multiome.

    `filled` is about how many counts are not zero. `remarks` tell how the matrix was read, for the run's summary.
    `annotations` are an AnnData's columns about its cells, and `embedding` is its map of them, with the map's name.
    """

    label: str
    stem: str
    sources: Sequence[Source]
    samples: Sequence[str]
    features: int
    peaks: Mapping[int, Region]
    filled: int
    pieces: Callable[[], Iterator[Entries]]
    noun: str = "cell"
    remarks: Sequence[str] = ()
    annotations: Any = None
    embedding: tuple[str, Floats] | None = None

    def __post_init__(self) -> None:
        if repeated := [name for name, count in Counter(self.samples).items() if count > 1]:
            raise self.error(f"several {self.noun}s have the same name ({some(repeated, 3)}); give each its own")

    def error(self, message: str) -> UsageError:
        return UsageError(f"{self.label}: {message}")

    def checked_pieces(self) -> Iterator[Entries]:
        """The pieces, as long as they hold counts. Only a table of samples may have been scaled to other numbers."""
        for piece in self.pieces():
            if fault := why_not_counts(piece.value, whole=self.noun == "cell"):
                raise self.error(f"{fault}. Give the raw counts")
            yield piece


def why_not_counts(values: Floats, *, whole: bool = True) -> str | None:
    if not np.isfinite(values).all():
        return "some values are missing or infinite, where a count would be 0"
    if (values < 0).any():
        return f"it holds values below zero, such as {values.min():.3g}, so it has been scaled, centred or logged"
    if whole and (is_broken := values != np.rint(values)).any():
        return f"it holds values such as {values[is_broken][0]:.4g}, so it has been normalised, as by TF-IDF or a log"
    return None


def named_peaks(label: str, names: Sequence[str], kinds: Sequence[str] | None = None) -> dict[int, Region]:
    """The features named like `chr1:100-200`, `chr1-100-200` or `chr1_100_200`, with starts that count from 0.

    Where Cell Ranger has given the features' `kinds`, all of its `Peaks` must be named so.
    """
    is_typed = kinds is not None and "Peaks" in kinds
    peaks = {}
    for row, name in enumerate(names):
        if not (kinds[row] == "Peaks" if kinds and is_typed else is_locus(name)):
            continue
        locus = LOCUS.fullmatch(name)
        start, stop = (int(locus[end].replace(",", "")) if locus else 0 for end in ("start", "stop"))
        if not locus or start >= stop:
            raise UsageError(f"{label}: expected a peak such as chr1:100-200, but found {name[:60]!r}")
        peaks[row] = Region(locus["chrom"], start, stop)
    return peaks if is_typed or 10 * len(peaks) > len(names) else {}  # A few clones' names look like places.


def no_peaks(label: str, names: Sequence[str]) -> UsageError:
    return UsageError(
        f"{label}: its features ({some(names, 3)}) are not peaks. Expected names such as chr1:100-200, or columns "
        "with the chromosome, start and end. Motif activity needs open chromatin, and not gene expression"
    )


def from_extra(module: str) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise UsageError(f".h5ad and .h5 files need {module}. Install motifdb with its `cells` extra.") from error
