"""Stored region sets."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from motifdb.catalog.assembly import Assembly
from motifdb.catalog.draft import Draft
from motifdb.catalog.runs import Run
from motifdb.catalog.snapshot import Snapshot
from motifdb.dna.intervals import Intervals
from motifdb.errors import plural
from motifdb.formats.records import Region


@dataclass(frozen=True, eq=False)
class RegionSet:
    """Named intervals of `assembly`, which is a genome or, if `genome` is None, the set's own sequences."""

    run: Run
    genome: Run | None
    assembly: Assembly
    intervals: Intervals
    names: list[str]
    genes: list[str | None]

    @classmethod
    def load(cls, snapshot: Snapshot, run: Run) -> Self:
        """A region set that has sequence, or a genome as the set of its chromosomes."""
        genome = snapshot.genome_of(run)
        assembly = Assembly.load(snapshot, genome or run)
        if genome is None or run.kind == "genome":
            return cls(run, genome, assembly, assembly.whole(), assembly.names, [None] * len(assembly.names))
        name, gene, chrom, start, stop, reverse = snapshot.arrays(
            "SELECT name, gene, chrom, start, stop, strand = '-' FROM store.region WHERE run_id = ? ORDER BY rowid",
            run.run_id,
        )
        sequence = np.array([assembly.index[text] for text in chrom], np.int64)
        return cls(run, genome, assembly, Intervals(sequence, start, stop, reverse), name.tolist(), gene.tolist())

    def union(self) -> Intervals:
        """The bases that the regions cover, each once."""
        return self.intervals.unwrapped(self.assembly.lengths).merged()


def has_sequence(snapshot: Snapshot, run: Run) -> bool:
    return bool(snapshot.genome_of(run) or snapshot.files("bases", run))


def store_regions(draft: Draft, regions: Sequence[Region]) -> None:
    draft.insert(
        "region",
        name=[region.name or f"{region.chrom}:{region.start}-{region.stop}" for region in regions],
        **{column: [getattr(region, column) for region in regions] for column in ("chrom", "start", "stop", "strand")},
    )
    draft.summary = f"{plural(len(regions), 'region')}, {plural(sum(r.stop - r.start for r in regions), 'base')}"


def load_regions(snapshot: Snapshot, run: Run) -> list[Region]:
    return [Region(*row) for row in snapshot.stored("region", run, "chrom", "start", "stop", "strand", "name")]


def store_whole_sequences(draft: Draft) -> None:
    """Make each sequence that the run has stored one of its regions."""
    draft.connection.execute(
        """INSERT INTO store.region BY NAME SELECT run_id, name, name AS chrom, 0 AS start, length AS stop,
           '+' AS strand FROM store.sequence WHERE run_id = ? ORDER BY first_byte""",
        [draft.run_id],
    )


def store_gene_regions(draft: Draft, upstream: Run, genes: Sequence[str]) -> list[str]:
    """Copy these genes' upstream regions into the run, and return the genes that have one."""
    copied = draft.connection.execute(
        """INSERT INTO store.region SELECT * REPLACE (? AS run_id) FROM store.region
           WHERE run_id = ? AND gene IN (SELECT unnest(?)) ORDER BY gene RETURNING gene""",
        [draft.run_id, upstream.run_id, list(genes)],
    )
    return [gene for (gene,) in copied.fetchall()]
