"""What the files beside a file show of it. A collection with a file for each matrix writes them all one way round."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import PurePath

from motifdb.errors import UsageError
from motifdb.formats.motifs.blocks import Layout, read_blocks
from motifdb.formats.motifs.recognise import recognise
from motifdb.formats.source import Source

Likeness = tuple[PurePath, str]


def likeness(name: str) -> Likeness:
    """Files are alike if they have the same folder and extension."""
    return PurePath(name).parent, PurePath(name).suffix


class Siblings:
    """Files that were given together. They are read only if one of them leaves its layout open."""

    def __init__(self, sources: Sequence[Source]) -> None:
        self._sources = sources
        self._shown: dict[Likeness, set[Layout]] = {}

    def layout(self, source: Source) -> Layout | None:
        """The layout of the matrices without labels in the files like this one, if they agree."""
        kind = likeness(source.label)
        if kind not in self._shown:
            alike = (other for other in self._sources if likeness(other.label) == kind)
            self._shown[kind] = {layout for other in alike for layout in _shown_layouts(other)}
        return next(iter(self._shown[kind])) if len(self._shown[kind]) == 1 else None


def _shown_layouts(source: Source) -> set[Layout]:
    with suppress(UsageError):
        if recognise(source) == "matrix":
            fits = (block.layouts() for block in read_blocks(source) if not (block.labels or block.heading))
            return {layouts.pop() for layouts in fits if len(layouts) == 1}
    return set()
