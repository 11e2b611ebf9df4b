"""Stored k-mer tables, and the statistics of words."""

from collections.abc import Mapping

import numpy as np

from motifdb.catalog.runs.draft import Draft
from motifdb.catalog.runs.record import Run
from motifdb.catalog.storage import parquet
from motifdb.catalog.storage.snapshot import Snapshot
from motifdb.dna.arrays import Floats, Ints
from motifdb.dna.words import KmerTable, spell


def store_kmers(draft: Draft, table: KmerTable) -> None:
    counts = np.zeros(len(table.words), np.int64) if table.counts is None else table.counts
    _write(draft, "kmer", table.k, table.words, {"count": counts, "frequency": table.frequencies})
    draft.insert("kmer_table", k=[table.k], canonical=[table.canonical], counted=[table.counts is not None])


def load_kmers(snapshot: Snapshot, run: Run) -> KmerTable:
    [(k, canonical, counted)] = snapshot.rows(
        "SELECT k, canonical, counted FROM store.kmer_table WHERE run_id = ?", run.run_id
    )
    snapshot.verify(run)
    [path] = snapshot.files("kmer", run)
    words, counts, frequencies = parquet.read(path, "word", "count", "frequency")
    return KmerTable(k, words, frequencies, counts if counted else None, canonical)


def store_words(draft: Draft, k: int, words: Ints, statistics: Mapping[str, Floats | Ints]) -> None:
    _write(draft, "word", k, words, statistics)


def _write(draft: Draft, role: str, k: int, words: Ints, columns: Mapping[str, Floats | Ints]) -> None:
    """`word` keeps each k-mer's index beside its text, so that a table loads without parsing."""
    parquet.write(
        draft.path(role),
        key=parquet.numbers(np.full(len(words), draft.key)),
        word=parquet.numbers(words),
        kmer=parquet.packed_texts(spell(words, k).tobytes(), np.arange(len(words) + 1) * k),
        **{name: parquet.numbers(values) for name, values in columns.items()},
    )
