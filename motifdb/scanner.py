"""`Scanner`, which scans sequences that are in memory. It needs no catalog, and stores nothing."""

import os
import threading
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from motifdb.analysis.best_sites import one_strand
from motifdb.dna.arrays import Codes, Flags, Floats, Ints
from motifdb.dna.chunks import CHUNK, Chunk, cut_codes
from motifdb.dna.motif import UNIFORM, Motif
from motifdb.dna.sequences import SequenceSet
from motifdb.errors import UsageError
from motifdb.formats.sequence.objects import as_sequences
from motifdb.options import require_between, require_probability, thread_count
from motifdb.scan.best_scores import ScoreColumns
from motifdb.scan.kernels import FoundHits
from motifdb.scan.scanner import FilteredMotifs, scanner_for
from motifdb.scan.short import LONGEST, ShortScanner
from motifdb.scan.thresholds import Thresholds
from motifdb.workers import in_batches, in_order

if TYPE_CHECKING:
    import polars as pl

BEST_BATCH = 256


class Scanner:
    """Motifs that are made ready once, to scan many sequences. It can be shared by threads, and pickled.

    Args:
        motifs: `Motif` or Biopython objects, motif files, `jaspar:<group>` or IUPAC patterns, alone or in a list. A
            dictionary also names them.
        pvalue: The largest p-value of a hit. By default 1e-4, but a motif too short for that reports its best words,
            and a pattern its exact matches.
        background: The frequencies of A, C, G and T that scores are odds against. By default they are equal.
        mask: Skip lower-case bases.
        threads: How many threads a large input may use. By default, one for each core.
    """

    def __init__(
        self,
        motifs: Any,
        pvalue: float | None = None,
        background: Sequence[float] | Mapping[str, float] | str | None = None,
        *,
        mask: bool = False,
        threads: int | None = None,
    ) -> None:
        if pvalue is not None:
            require_probability("pvalue", pvalue)
        require_between("threads", 1 if threads is None else threads, 1, whole=True)
        self.motifs, self.pvalue, self.background = _motifs(motifs), pvalue, _frequencies(background)
        self._mask, self._threads = mask, threads
        self._filtered = FilteredMotifs.of(Thresholds.of(self.motifs, self.background, pvalue))
        self._single = single if (single := one_strand(self.motifs)).any() else None
        self._thread = threading.local()

    def __getstate__(self) -> dict[str, Any]:
        given = {"motifs": self.motifs, "pvalue": self.pvalue, "background": self.background}
        return given | {"mask": self._mask, "threads": self._threads}

    def __setstate__(self, state: dict[str, Any]) -> None:
        Scanner.__init__(self, **state)

    def scan(self, sequences: Any) -> "SequenceHits":
        """The hits on both strands, in order of sequence, motif, start and strand.

        Args:
            sequences: A string, a list or dictionary of them, Biopython records, or a one-hot array in the order A, C,
                G, T, of shape (length, 4) or (sequences, length, 4). The last two axes may be swapped.
        """
        given, names = as_sequences(sequences, mask=self._mask)
        if len(given.codes) > LONGEST:
            batches = self._search(given.codes)
        else:
            if not hasattr(self._thread, "short"):
                self._thread.short = ShortScanner(self._filtered.arrays)
            batches = list(self._thread.short.scan(given.codes))
        hits = (
            batches[0]
            if len(batches) == 1
            else FoundHits(*map(np.concatenate, zip(FoundHits.with_room(0), *batches, strict=True)))
        )
        if self._single is not None:
            hits = hits.rows(~(hits.reverse & self._single[hits.motif]))
        if len(given) == 1 and len(given.codes) <= CHUNK:
            return SequenceHits(self, names, np.zeros(len(hits.motif), np.int64), hits)
        sequence, start = given.locate(hits.start)
        order = np.argsort(sequence * len(self.motifs) + hits.motif, kind="stable")
        return SequenceHits(self, names, sequence[order], hits._replace(start=start).rows(order))

    def _search(self, codes: Codes) -> list[FoundHits]:
        """The size is rounded up to a power of two, so that inputs of like sizes share a plan."""
        size, widest = min(1 << len(codes).bit_length(), CHUNK), int(self._filtered.thresholds.widths.max())

        def search(piece: tuple[Chunk, Codes]) -> list[FoundHits]:
            found = scanner_for(self._filtered, size).scan(*piece)
            return [FoundHits(hits.motif, hits.start, hits.reverse, hits.deficit, hits.score) for hits in found]

        threads = self._threads if len(codes) >= CHUNK else 1
        return [hits for found in in_order(search, cut_codes(codes, widest), threads) for hits in found]

    def best(self, sequences: Any) -> Floats:
        """Each motif's best score in each sequence, on either strand, whatever the p-value.

        The array has a row for each sequence and a column for each motif. It has NaN where no window could be scored.

        Args:
            sequences: As for `scan`.
        """
        given, _ = as_sequences(sequences, mask=self._mask)
        if len(given) <= BEST_BATCH:
            return self._columns.best(given)

        def best(firsts: Sequence[int]) -> list[Floats]:
            return [self._columns.best(SequenceSet(given.codes, given.offsets[i : i + BEST_BATCH + 1])) for i in firsts]

        return np.concatenate(in_batches(best, range(0, len(given), BEST_BATCH), 1, thread_count(self._threads)))

    @cached_property
    def _columns(self) -> ScoreColumns:
        matrices = [motif.log_odds(self.background).scores for motif in self.motifs]
        return ScoreColumns.of(matrices, [motif.one_strand for motif in self.motifs])


class SequenceHits:
    """Hits as arrays of equal length. `sequence` and `motif` are places in the input and in the scanner's `motifs`."""

    def __init__(self, scanner: Scanner, names: Sequence[str] | None, sequence: Ints, hits: FoundHits) -> None:
        self._scanner, self._names, self._deficit = scanner, names, hits.deficit
        self.sequence, self.motif, self.start = sequence, hits.motif, hits.start
        self.reverse: Flags = hits.reverse
        self.score: Floats = hits.score

    def __len__(self) -> int:
        return len(self.motif)

    def __repr__(self) -> str:
        return f"<{len(self):,} hits: sequence, motif, start, stop, strand, reverse, score, pvalue, or frame()>"

    @cached_property
    def stop(self) -> Ints:
        stops: Ints = self.start + self._scanner._filtered.thresholds.widths[self.motif]
        return stops

    @cached_property
    def strand(self) -> NDArray[np.str_]:
        return np.where(self.reverse, "-", "+")

    @cached_property
    def pvalue(self) -> Floats:
        thresholds = self._scanner._filtered.thresholds
        pvalues: Floats = thresholds.pvalues[thresholds.levels[self.motif] + self._deficit]
        return pvalues

    def frame(self) -> "pl.DataFrame":
        """The hits as a polars frame, with the names of the motifs, and of the sequences if they had any."""
        import polars as pl

        motifs, names = self._scanner.motifs, self._names
        return pl.DataFrame(
            {
                "sequence": self.sequence if names is None else pl.Series(names, dtype=pl.String).gather(self.sequence),
                "motif": self.motif,
                "motif_name": pl.Series([motif.name for motif in motifs]).gather(self.motif),
                "start": self.start.astype(np.int64),
                "stop": self.stop,
                "strand": pl.Series(["+", "-"]).gather(self.reverse.astype(np.uint8)),
                "score": self.score.astype(np.float64).round(5),
                "pvalue": self.pvalue,
            }
        )


def _motifs(given: Any) -> list[Motif]:
    if isinstance(given, Mapping) and given:
        return [replace(motif, name=str(name)) for name, item in given.items() for motif in _motifs(item)]
    is_one = isinstance(given, str | os.PathLike) or hasattr(given, "counts") or not isinstance(given, Iterable)
    motifs = []
    for item in [given] if is_one else given:
        if isinstance(item, Motif):
            motifs.append(item)
        elif hasattr(item, "counts"):
            motifs.append(Motif.from_biopython(item))
        elif isinstance(item, str | os.PathLike):
            from motifdb.ingest.motifs.collections import read_source  # It loads all the readers.
            from motifdb.ingest.motifs.words import is_factor_name

            if is_factor_name(os.fspath(item)) and not Path(item).exists():
                raise UsageError(
                    f"'{item}' is the name of a factor. Pick its matrix by `name` from a group's, such as "
                    "`Scanner('jaspar:vertebrates').motifs`. For an IUPAC pattern, put `iupac:` before it."
                )
            motifs += read_source(os.fspath(item))
        else:
            cure = "For stored motifs, give `catalog.motifs(name)`"
            raise UsageError(f"A Scanner takes motifs, files, groups of JASPAR or patterns, not {item!r:.80}. {cure}.")
    if not motifs:
        raise UsageError("Give at least one motif.")
    return motifs


def _frequencies(given: Any) -> Floats:
    """Both strands are scanned, so each base and its complement get their mean."""
    if given is None or (isinstance(given, str) and given == "uniform"):
        return np.array(UNIFORM)
    problem = f"The background must be four positive frequencies, of A, C, G and T, not {given!r:.80}."
    try:
        values = np.array([given[base] for base in "ACGT"] if isinstance(given, Mapping) else given, np.float64)
    except (KeyError, TypeError, ValueError) as error:
        raise UsageError(problem) from error
    if values.shape != (4,) or not np.isfinite(values).all() or values.min() <= 1e-9 * abs(values.sum()):
        raise UsageError(problem)
    frequencies: Floats = (values + values[::-1]) / (2 * values.sum())
    return frequencies
