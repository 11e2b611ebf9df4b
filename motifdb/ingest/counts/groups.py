"""Which group each cell or sample is in, from a column of an AnnData, a file, or a mapping."""

import os
import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

import numpy as np

from motifdb.catalog.runs.lookup import as_file
from motifdb.dna.arrays import Ints
from motifdb.errors import UsageError, plural, some
from motifdb.formats.counts.matrix import CountMatrix
from motifdb.formats.source import Source
from motifdb.formats.tables.cells import cell, heading_key, is_number, whole_number
from motifdb.formats.tables.table import read_table
from motifdb.ingest.in_memory import as_given

MOST_GROUPS = 500

_NO_GROUP = {"", "NA", "<NA>", "N/A", "n/a", "#N/A", "NULL", "nan", "NaN"}
"""`none` is not among them, since it may be a treatment."""

_HEADINGS = "group groups celltype label cluster clusters condition type annotation leiden louvain seuratclusters"


@dataclass(frozen=True, eq=False)
class SampleGroups:
    """`index` is by sample. One that is in no group has the index that follows the last group's.

    `remarks` name the column of a file that has several, for the run's summary.
    """

    names: list[str]
    index: Ints
    origin: str | None = None
    sources: Sequence[Source] = ()
    remarks: Sequence[str] = ()

    @classmethod
    def load(cls, matrix: CountMatrix, given: Any) -> Self:
        if given is None:
            return cls([], np.zeros(len(matrix.samples), np.int64))
        columns = [] if matrix.annotations is None else list(matrix.annotations.columns)
        if isinstance(given, str) and given in columns:
            return cls._of(matrix, matrix.annotations[given], given)
        if isinstance(given, str) and not as_file(given):
            known = f", nor a column of the AnnData, which has {some(columns, 12) or 'none'}"
            raise UsageError(f"--groups: '{given}' is no file{known * (matrix.annotations is not None)}.")
        if isinstance(given, str | os.PathLike) or hasattr(given, "columns"):
            labels, heading = _read(source := Source(as_given(given)), matrix)
            groups = cls._of(matrix, labels, source.stem + f", {heading}" * bool(heading), source)
            return replace(groups, remarks=[f"groups from the column '{heading}'"] * bool(heading))
        if isinstance(given, Mapping) or (hasattr(given, "iloc") and given.index.dtype.kind not in "iu"):
            return cls._of(matrix, _matched(matrix, [(str(name), label) for name, label in given.items()]), "given")
        if len(given) != len(matrix.samples):
            raise UsageError(f"There are {len(given):,} labels for {plural(len(matrix.samples), matrix.noun)}.")
        return cls._of(matrix, given, "given")

    @classmethod
    def _of(cls, matrix: CountMatrix, labels: Iterable[object], origin: str, *sources: Source) -> Self:
        texts = ["" if label is None else str(label).strip() for label in labels]
        names = sorted(set(texts) - _NO_GROUP, key=_natural_order)
        if _is_measurement(names, labelled := sum(text not in _NO_GROUP for text in texts)):
            raise UsageError(
                f"--groups: '{origin}' is a measurement, with {len(names):,} different numbers ({some(names, 3)}) for "
                f"{plural(labelled, matrix.noun)}. Expected labels, such as cell types or clusters."
            )
        if not 2 <= len(names) <= MOST_GROUPS:
            raise UsageError(
                f"--groups: '{origin}' puts the {matrix.noun}s in {plural(len(names), 'group')} ({some(names, 3)}). "
                f"Expected 2 to {MOST_GROUPS}, such as cell types or clusters."
            )
        numbers = {name: number for number, name in enumerate(names)}
        return cls(names, np.array([numbers.get(text, len(names)) for text in texts]), origin, sources)


def _is_measurement(names: Sequence[str], labelled: int) -> bool:
    """Numbered clusters and a few doses are labels. Depths are not, since they are many or are seldom shared."""
    if not all(map(is_number, names)):
        return False
    are_whole = all(whole_number(name.lstrip("-")) is not None for name in names)
    are_seldom_shared = 2 * len(names) > labelled
    return len(names) > (20 if are_whole else 5) if are_seldom_shared else len(names) > 100 and not are_whole


def _natural_order(name: str) -> tuple[str, str]:
    """Cluster 2 comes before cluster 10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(12), name), name


def _read(source: Source, matrix: CountMatrix) -> tuple[list[object], str]:
    """The labels, and their heading if there was a choice. The column of names is the one that fits the matrix best."""
    names = {*matrix.samples, *map(_bare, matrix.samples)}
    known = _HEADINGS.split()
    table = read_table(
        source,
        is_header=lambda fields: names.isdisjoint(fields) and any(heading_key(text) in known for text in fields),
        is_data=lambda fields: not names.isdisjoint(fields),
    )
    own = max(range(table.width), key=lambda column: len(names.intersection(table.texts(column))))
    others = [column for column in range(table.width) if column != own]
    headed = [column for column in table.headed(_HEADINGS) if column != own]
    if not headed and len(others) != 1:
        raise source.error(
            f"expected a column of {matrix.noun}s' names and one of their groups. If there are more, head that one "
            "'group'"
        )
    column = (headed or others)[0]
    heading = cell(table.header, column) * (len(others) > 1)
    if heading and heading_key(heading) != "group":
        rest = some((table.label(other) for other in others if other != column), 8)
        source.note(f"took the groups from '{heading}'. To use another column ({rest}), head that one 'group'")
    pairs = [(name, label) for name, label in zip(table.texts(own), table.texts(column), strict=True) if name]
    if not pairs:
        raise source.error(f"it names no {matrix.noun}")
    _refuse_misspelt(source, (label for _, label in pairs))
    return _matched(matrix, pairs), heading


def _refuse_misspelt(source: Source, labels: Iterable[str]) -> None:
    """In a sheet that was typed, `Ctrl` and `ctrl.` may be one group or two."""
    spellings: dict[str, str] = {}
    for label in sorted(set(labels) - _NO_GROUP):
        key = " ".join(unicodedata.normalize("NFKC", label).casefold().rstrip(".").split())
        if (other := spellings.setdefault(key, label)) != label:
            raise source.error(
                f"the groups {other!r} and {label!r} differ only in spelling. Spell them alike, or name them apart"
            )


def _bare(name: str) -> str:
    """featureCounts names a sample by the path of its BAM file."""
    return Path(name).stem if name.endswith(".bam") else name


def _matched(matrix: CountMatrix, pairs: Sequence[tuple[str, object]]) -> list[object]:
    labels = dict(pairs)
    if torn := [name for name, label in pairs if str(labels[name]) != str(label)]:
        raise UsageError(f"--groups: {some(dict.fromkeys(torn), 3)} cannot be in more than one group.")
    found = [labels.get(name, labels.get(_bare(name))) for name in matrix.samples]
    if 2 * (count := sum(label is not None for label in found)) <= min(len(labels), len(found)):
        raise UsageError(
            f"--groups: only {count:,} of its {plural(len(labels), 'name')} are those of {matrix.noun}s in the matrix. "
            f"It has {some(labels, 3)}; the matrix has {some(matrix.samples, 3)}."
        )
    return found
