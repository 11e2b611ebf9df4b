"""Stored gene annotation."""

from collections.abc import Sequence
from dataclasses import fields
from itertools import chain
from operator import attrgetter
from typing import Any

import numpy as np
import pyarrow as pa

from motifdb.catalog.runs.draft import Draft
from motifdb.catalog.runs.record import Run
from motifdb.catalog.runs.subqueries import CURRENT_GENES, GENES_IN_FORCE
from motifdb.catalog.storage import parquet
from motifdb.catalog.storage.snapshot import Snapshot
from motifdb.dna.arrays import Ints
from motifdb.errors import plural
from motifdb.formats.records import Annotation, Gene

_COLUMNS = [field.name for field in fields(Gene)]
_WITH_GENES = "kind = 'genes' AND former_name IS NULL AND run_id IN (SELECT run_id FROM store.gene)"


def store_annotation(draft: Draft, annotation: Annotation) -> None:
    _insert_genes(draft, annotation.genes)
    draft.insert_rows(
        "sequence_remark",
        (
            {
                "chrom": chrom,
                "circular": chrom in annotation.circular,
                "aliases": list(annotation.aliases.get(chrom, ())),
            }
            for chrom in sorted({*annotation.circular, *annotation.aliases})
        ),
    )
    coding = sum(gene.start_codon is not None for gene in annotation.genes)
    draft.summary = f"{plural(len(annotation.genes), 'gene')} ({coding:,} coding)"


def _insert_genes(draft: Draft, genes: list[Gene]) -> None:
    """Through Arrow, since DuckDB is slow to take a million Python strings. No text is empty, and no place negative."""
    arrays, selected = [], []
    for name in _COLUMNS:
        values = [*map(attrgetter(name), genes)]
        if name in ("aliases", "identifiers"):
            offsets = np.cumsum([0, *map(len, values)], dtype=np.int32)
            arrays.append(pa.ListArray.from_arrays(parquet.numbers(offsets), parquet.texts([*chain(*values)])))
            selected.append(name)
        elif name in ("gene", "chrom", "strand", "symbol", "biotype"):
            arrays.append(parquet.texts([value or "" for value in values]))
            selected.append(f"nullif({name}, '') AS {name}")
        else:
            arrays.append(parquet.numbers(np.array([-1 if value is None else value for value in values], np.int64)))
            selected.append(f"nullif({name}, -1) AS {name}")
    draft.insert_selected("gene", ", ".join(selected), pa.Table.from_arrays(arrays, _COLUMNS))


def load_annotation(snapshot: Snapshot, run: Run) -> Annotation:
    remarks = snapshot.stored("sequence_remark", run, "chrom", "circular", "aliases")
    genes = [Gene(*row) for row in snapshot.stored("gene", run, *_COLUMNS)]
    return Annotation(genes, {chrom for chrom, circular, _ in remarks if circular}, {row[0]: row[2] for row in remarks})


def annotations_on(snapshot: Snapshot, genome: Run) -> list[Run]:
    """The annotations of a genome that hold any gene."""
    return snapshot.runs(f"{_WITH_GENES} AND genome_id = ?", genome.run_id)


def unplaced_annotations(snapshot: Snapshot) -> list[Run]:
    """Those that are still waiting for a genome."""
    return snapshot.runs(
        f"{_WITH_GENES} AND genome_id IS NULL AND run_id NOT IN (SELECT needs_id FROM store.dependency)"
    )


def has_genes(snapshot: Snapshot) -> bool:
    return bool(snapshot.runs(_WITH_GENES))


def genes_of(snapshot: Snapshot, genome: Run, ids: Sequence[str] | None = None) -> list[Gene]:
    """A genome's genes, or only those with these ids. Their `identifiers`, which are many, are not read."""
    query = f"""SELECT {", ".join(_COLUMNS[:-1])} FROM ({CURRENT_GENES})
                WHERE genome_id = $1 AND ($2::TEXT[] IS NULL OR list_contains($2, gene)) ORDER BY chrom, start, gene"""
    return [Gene(*row) for row in snapshot.rows(query, genome.run_id, ids)]


def gene_names(snapshot: Snapshot, genome: Run, pattern: str | None = None) -> list[tuple[Any, ...]]:
    """Each gene's id, symbol, aliases, other ids and sequence, from all of a genome's annotations that are in force.

    With a regular expression, only the genes that have a match in their names, in lower case.
    """
    names = "concat_ws(' ', gene, symbol, array_to_string(list_concat(aliases, identifiers), ' '))"
    query = f"""SELECT gene, symbol, aliases, identifiers, chrom FROM ({GENES_IN_FORCE})
                WHERE genome_id = $1 AND ($2::TEXT IS NULL OR regexp_matches(lower({names}), $2))"""
    return snapshot.rows(query, genome.run_id, pattern)


def some_gene_ids(snapshot: Snapshot, genome: Run) -> list[str]:
    """A fair sample, which is always the same."""
    query = """SELECT gene FROM store.gene JOIN store.run USING (run_id) WHERE genome_id = ? AND former_name IS NULL
               ORDER BY hash(gene) LIMIT 200"""
    return snapshot.column(query, genome.run_id)


def leader_lengths(snapshot: Snapshot, genome: Run) -> Ints:
    """For each coding gene, the bases from its transcription start to its start codon."""
    query = f"SELECT abs(start_codon - tss) FROM ({CURRENT_GENES}) WHERE genome_id = ? AND start_codon IS NOT NULL"
    lengths: Ints = snapshot.arrays(query, genome.run_id)[0]
    return lengths


def by_precedence(snapshot: Snapshot, genome: Run) -> list[Run]:
    """The annotations of a genome, in the order in which they were last ingested."""
    return _in_turn(snapshot, annotations_on(snapshot, genome))


def upstream_sets(snapshot: Snapshot, genome: Run) -> list[Run]:
    """A genome's current sets of upstream regions. The last is the one that gene lists use."""
    return _in_turn(snapshot, [run for run in snapshot.runs_on(genome, "upstream") if not run.former_name])


def _in_turn(snapshot: Snapshot, runs: list[Run]) -> list[Run]:
    order = snapshot.column("SELECT run_id FROM store.run ORDER BY coalesce(renewed, started), run_id")
    return sorted(runs, key=lambda run: order.index(run.run_id))


def sequence_aliases(snapshot: Snapshot, genome: Run) -> dict[str, list[str]]:
    """Each sequence of a genome, with the other names that its file or an annotation gave it."""
    known: dict[str, list[str]] = {}
    for name, others in snapshot.rows(
        """SELECT name, aliases FROM store.sequence WHERE run_id = $1 UNION ALL
           SELECT chrom, aliases FROM store.sequence_remark JOIN store.run USING (run_id)
           WHERE genome_id = $1 AND kind = 'genes'""",
        genome.run_id,
    ):
        known.setdefault(name, []).extend(others)
    return known
