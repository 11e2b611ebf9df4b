"""Putting a file's features on a stored genome."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

from motifdb.catalog.contents.assembly import Assembly
from motifdb.catalog.contents.genes import sequence_aliases
from motifdb.catalog.runs.lookup import File
from motifdb.catalog.runs.record import Run
from motifdb.catalog.storage.snapshot import Snapshot
from motifdb.errors import UsageError, plural, some
from motifdb.formats.chromosome_names import match_chromosomes, read_aliases
from motifdb.formats.source import Source

Aliases = Mapping[str, Sequence[str]]


class Placement:
    """How the chromosome names of some features match those of a genome. `chroms` lists or counts them."""

    def __init__(
        self, snapshot: Snapshot, genome: Run, chroms: Iterable[str] | Mapping[str, int], *aliases: Aliases
    ) -> None:
        self.genome, self.assembly, self._chroms = genome, Assembly.load(snapshot, genome), Counter(chroms)
        pooled: dict[str, list[str]] = {}
        for mapping in aliases:
            for name, others in mapping.items():
                pooled.setdefault(name, []).extend(others)
        self.names = match_chromosomes(self._chroms, sequence_aliases(snapshot, genome), pooled)

    def length(self, chrom: str) -> int:
        return int(self.assembly.lengths[self.assembly.index[self.names[chrom]]])

    def fits(self, chrom: str, start: int, stop: int, circular: bool = False) -> bool:
        """Whether an interval lies on its matched sequence. On a circle it may cross the origin."""
        length = self.length(chrom)
        circular = circular or bool(self.assembly.circular[self.assembly.index[self.names[chrom]]])
        return stop <= length or (circular and start < length and stop - start <= length)

    def renaming(self) -> str:
        """A clause for a summary that reports the names matched to another spelling, if any were."""
        pairs = [f"{theirs} to {ours}" for theirs, ours in self.names.items() if theirs != ours]
        return f"; matched {some(pairs, 3)}" if pairs else ""

    def leftovers(
        self, label: str, noun: str, cure: str = "or store another organism's file with --unplaced"
    ) -> list[str]:
        """A warning for features on sequences that the genome lacks. If that is most of them, an error."""
        lost = Counter({chrom: count for chrom, count in self._chroms.items() if chrom not in self.names})
        if 2 * lost.total() > self._chroms.total():
            raise UsageError(
                f"{label}: most {noun}s are on sequences that the genome '{self.genome.name}' lacks. The file has "
                f"{some(lost, 3)}; the genome has {some(self.assembly.names, 3)}. Pair the names with "
                f"--aliases FILE, {cure}."
            )
        where = f"sequences that the genome lacks: {some(lost)}"
        return [f"Left out {plural(lost.total(), noun)} on {where}."] if lost else []


def load_aliases(file: File | None) -> Aliases | None:
    return None if file is None else read_aliases(Source(file))
