"""The named sequences of a genome or of a FASTA region set."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, fields
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import numpy as np

from motifdb.catalog.contents.bases import SEPARATOR, BaseReader, write_bases
from motifdb.catalog.runs.draft import Draft
from motifdb.catalog.runs.record import Run
from motifdb.catalog.storage.snapshot import Snapshot
from motifdb.dna.alphabet import reverse_complement
from motifdb.dna.arrays import Codes, Flags, Ints
from motifdb.dna.chunks import Chunk, cut_chunks
from motifdb.dna.intervals import Intervals
from motifdb.errors import plural
from motifdb.formats.records import SequenceRecord


@dataclass(frozen=True, eq=False)
class Assembly:
    """Sequence i is called `names[i]`, and its bases start at `first_bytes[i]` in the file at `path`."""

    path: Path
    names: list[str]
    lengths: Ints
    first_bytes: Ints
    circular: Flags
    base_counts: Ints

    @classmethod
    def load(cls, snapshot: Snapshot, run: Run) -> Self:
        names, lengths, first_bytes, circular = snapshot.arrays(
            """SELECT name, length, first_byte, circular OR name IN (
                   SELECT chrom FROM store.sequence_remark k JOIN store.run r USING (run_id)
                   WHERE r.genome_id = $1 AND k.circular
               ) FROM store.sequence WHERE run_id = $1 ORDER BY first_byte""",
            run.run_id,
        )
        [counts] = snapshot.rows("SELECT a, c, g, t FROM store.composition WHERE run_id = ?", run.run_id)
        if snapshot.value("SELECT lacks_block_checksums FROM store.file WHERE run_id = ?", run.run_id):
            snapshot.verify(run)
        return cls(snapshot.files("bases", run)[0], names.tolist(), lengths, first_bytes, circular, np.array(counts))

    @cached_property
    def index(self) -> dict[str, int]:
        return {name: number for number, name in enumerate(self.names)}

    @cached_property
    def _reader(self) -> BaseReader:
        return BaseReader(self.path)

    def whole(self) -> Intervals:
        """Every sequence from end to end."""
        count = len(self.names)
        return Intervals(np.arange(count), np.zeros(count, np.int64), self.lengths, np.zeros(count, np.bool_))

    @property
    def size(self) -> int:
        """The bytes of all the sequences, with the separator after each."""
        return int(self.first_bytes[-1] + self.lengths[-1]) + 1

    def read(self, start: int, stop: int) -> bytes:
        """A stretch of the file, which may span several sequences."""
        return self._reader.read(start, min(stop, self.size))

    def fetch(self, sequence: int, start: int, stop: int, reverse: bool = False) -> str:
        """The letters of an interval. What lies past the sequence's end is read from its start."""
        first, length = int(self.first_bytes[sequence]), int(self.lengths[sequence])
        raw = self._reader.read(first + start, first + min(stop, length))
        if stop > length:
            raw += self._reader.read(first, first + stop - length)
        return reverse_complement(raw.decode()) if reverse else raw.decode()

    def texts(self, intervals: Intervals) -> list[str]:
        """The letters of each interval, on its own strand."""
        first_bytes, rows = self.first_bytes[intervals.sequence], list(intervals)
        wrapped = intervals.stop > self.lengths[intervals.sequence]
        order = np.argsort(first_bytes + intervals.start)
        order = order[~wrapped[order]]
        forward = self._reader.gather(first_bytes[order], intervals[order]).tobytes().decode() if len(order) else ""
        texts = [""] * len(rows)
        for row, text in zip(order.tolist(), forward.split(SEPARATOR.decode()), strict=False):
            texts[row] = reverse_complement(text) if rows[row][3] else text
        for row in np.flatnonzero(wrapped).tolist():
            texts[row] = self.fetch(*rows[row])
        return texts

    def chunks(self, intervals: Intervals, width: int) -> Iterator[tuple[Chunk, Codes]]:
        """The forward strand of intervals that cross no origin, a chunk at a time."""
        for chunk in cut_chunks(intervals, width):
            yield chunk, self._reader.codes(self.first_bytes[chunk.pieces.sequence], chunk.pieces)


@dataclass(frozen=True, eq=False)
class Excerpts(Assembly):
    """An assembly that keeps some stretches in memory, so that many sets within them cost one pass over the file."""

    starts: Ints
    stops: Ints
    stretches: list[str]

    @classmethod
    def of(cls, assembly: Assembly, intervals: Intervals) -> Self:
        whole = {field.name: getattr(assembly, field.name) for field in fields(Assembly)}
        merged = intervals.unwrapped(assembly.lengths).merged()
        merged.reverse[:] = False
        starts, stops = merged.laid_out(assembly.first_bytes)
        return cls(**whole, starts=starts, stops=stops, stretches=assembly.texts(merged))

    def texts(self, intervals: Intervals) -> list[str]:
        """The file is read again if any interval leaves the stretches."""
        if not len(self.starts) or (intervals.stop > self.lengths[intervals.sequence]).any():
            return super().texts(intervals)
        start, stop = intervals.laid_out(self.first_bytes)
        stretch = self.starts.searchsorted(start, "right") - 1
        if (stretch < 0).any() or (stop > self.stops[stretch]).any():
            return super().texts(intervals)
        columns = stretch, start - self.starts[stretch], stop - self.starts[stretch], intervals.reverse
        return [
            reverse_complement(self.stretches[own][first:last]) if reverse else self.stretches[own][first:last]
            for own, first, last, reverse in zip(*(column.tolist() for column in columns), strict=True)
        ]


def store_sequences(draft: Draft, records: Iterable[SequenceRecord]) -> None:
    """Stream sequences into a run, and summarise them."""
    rows: list[dict[str, Any]] = []

    def pieces() -> Iterator[bytes]:
        first_byte = 0
        for record in records:
            length = 0
            for block in record.blocks:
                length += len(block)
                yield block
            yield SEPARATOR
            facts = {"circular": record.circular, "aliases": list(record.aliases), "description": record.description}
            rows.append({"name": record.name, "length": length, "first_byte": first_byte, **facts})
            first_byte += length + 1

    letters = write_bases(draft.path("bases"), pieces())
    counts = {base: int(letters[ord(base)] + letters[ord(base.upper())]) for base in "acgt"}
    draft.insert_rows("sequence", rows)
    draft.insert_rows("composition", [counts])

    total = sum(row["length"] for row in rows)
    remarks = {
        "skipped as not A, C, G or T: {:,}": total - sum(counts.values()),
        "lower case: {:,}": int(letters[ord("a") : ord("z") + 1].sum()),
        "empty sequences: {:,}": sum(not row["length"] for row in rows),
    }
    head = f"{plural(len(rows), 'sequence')}, {plural(total, 'base')}"
    draft.summary = "; ".join([head, *(text.format(count) for text, count in remarks.items() if count)])
