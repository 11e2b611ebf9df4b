"""Which factors a cell has, from a table of expression or a list of genes."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, Self

import numpy as np

from motifdb.analysis.factors import factors_of
from motifdb.catalog.contents.genes import gene_names
from motifdb.catalog.runs.lookup import loaded_motifs
from motifdb.catalog.runs.record import Run
from motifdb.catalog.storage.snapshot import Snapshot
from motifdb.dna.arrays import Floats
from motifdb.dna.motif import Motif
from motifdb.errors import UsageError, some
from motifdb.formats.counts.annotation import FEWEST_COMPARED, LARGEST_LOG
from motifdb.formats.motifs.jaspar_release import groups_by_name
from motifdb.formats.source import Source
from motifdb.formats.tables.cells import heading_key
from motifdb.formats.tables.gene_list import read_gene_table
from motifdb.formats.tables.table import Table
from motifdb.ingest.genome.gene_names import GeneIndex
from motifdb.ingest.in_memory import InMemory, as_given

_LEVELS = [
    re.compile(pattern)
    for pattern in (r"tpm", r"[fr]pkm", r"cpm", r"basemean|aveexpr|(avg|mean)expr", r"count|numreads|expr")
]
"""The headings of a gene's level, the best measure first."""

_STATISTIC = re.compile(r"(log|^l)(2|10)?(fc|ratio)|fold|^(fc|stat|fdr|z?scores?)$|^(adj)?[pq](val(ue)?s?(adj)?|adj)$")
_ANNOTATION = re.compile(
    r"length|^(chr|chrom|chromosome|start|end|stop|strand|width|rank|gc)$|entrez|^(gene)?id$|bound|deviation|variation"
    r"|(gene|tx|transcript)(start|end)|position|gccontent|(gene|hgnc|ncbi|tax)id$|(exon|transcript)count$"
)
"""The headings of numbers that say something else about a gene."""

LEAST_LIKENESS = 0.2
"""The logs of any two samples' levels have a higher correlation."""


@dataclass(frozen=True, eq=False)
class Expression:
    """`levels` has the genes' names in upper case. Every gene of a bare list has the level 1."""

    source: Source
    levels: dict[str, float]

    @classmethod
    def load(cls, snapshot: Snapshot, given: Any, genome: Run | None) -> Self:
        """From a file, frame, mapping or list. The genome's genes, if it has any, turn ids into symbols.

        It must name a factor of the stored motifs, or of JASPAR if there are none.
        """
        given = as_given(given)
        source = Source(InMemory("genes", "\n".join(map(str, given)).encode()) if isinstance(given, list) else given)
        names = [motif.name for motif in loaded_motifs(snapshot)] or [*groups_by_name()]
        factors = {factor.upper() for name in names for factor in factors_of(name)}
        genes = gene_names(snapshot, genome) if genome else []
        index, symbols = GeneIndex(genes), {gene: symbol for gene, symbol, *_ in genes}

        @cache
        def spellings(name: str) -> set[str]:
            parts = re.split("[|_]" if name.startswith("ENS") else "[|]", name)  # As in `ENSG00000102145.15_GATA1`.
            return {each.upper() for each in (*parts, *map(symbols.get, index.loci(name) if genes else ())) if each}

        def is_factor(name: str) -> bool:
            return not factors.isdisjoint(spellings(name))

        table = read_gene_table(source, lambda name: name.upper() in factors or name in index)
        if table.table.numeric_columns().keys() - {table.column}:
            column = _column_of_genes(table.table, table.column, is_factor)
            rows = list(zip(table.table.texts(column), _levels(table.table, column).tolist(), strict=True))
        else:
            rows = [(name, 1.0) for name in dict.fromkeys(table.names())]
        levels: dict[str, float] = defaultdict(float)
        for name, level in rows:
            for spelling in spellings(name):
                levels[spelling] += level
        for factor in factors - levels.keys():  # JASPAR's ARNTL is an alias of what is now BMAL1.
            for symbol in spellings(factor) & levels.keys():
                levels[factor] = levels[symbol]
        if factors.isdisjoint(levels):
            cure = "Give this organism's gene symbols. For ids, first store its genes with `motifdb ingest genes`"
            first = some([name for name, _ in rows], 3)
            raise source.error(f"none of its genes ({first}) is the factor of a known motif. {cure}")
        return cls(source, dict(levels))

    def level(self, factor: str) -> float | None:
        """None if the file does not name the factor."""
        return self.levels.get(factor.upper())

    def of_motifs(self, motifs: Sequence[Motif]) -> list[float]:
        """The level of each motif's factor, or 0. A dimer is as scarce as its scarcer half."""
        return [min(self.level(factor) or 0 for factor in factors_of(motif.name)) for motif in motifs]


def _column_of_genes(table: Table, usual: int, is_factor: Callable[[str], bool]) -> int:
    """A table may have both ids and symbols. The column that names the most factors counts."""
    columns = [usual, *(column for column in range(min(table.width, 20)) if not table.holds_numbers(column))]
    return max(dict.fromkeys(columns), key=lambda column: sum(map(is_factor, set(table.texts(column)))))


def _levels(table: Table, genes: int) -> Floats:
    """Each row's mean over the columns of the best measure, or else over all that could be samples.

    Values below zero are logs. Those of levels, unlike changes and z-scores, lie mostly well above it.
    """
    numeric = {column: heading_key(name) for column, name in table.numeric_columns().items() if column != genes}
    statistics = [column for column, key in numeric.items() if _STATISTIC.search(key)]
    possible = [column for column, key in numeric.items() if column not in statistics and not _ANNOTATION.search(key)]
    headed = ([column for column in possible if pattern.search(numeric[column])] for pattern in _LEVELS)
    measured = next(filter(None, headed), [])
    if not (possible or statistics):
        return np.ones(len(table.lines))
    if statistics and not measured:
        raise _only_changes(table, statistics)
    values = np.ma.masked_invalid([table.numbers(column) for column in measured or possible])
    are_logs = (values < 0).any()
    if not measured:
        if are_logs and np.median(values.compressed()) <= 1:
            raise _only_changes(table, possible)
        _check_alike(table, possible, values)
    elif others := [column for column in possible if not any(p.search(numeric[column]) for p in _LEVELS)]:
        used, unused = (some([*map(table.label, each)], 4) for each in (measured, others))
        table.source.note(f"took the levels from {used}, and not from {unused}")
    return np.asarray((2 ** values.clip(-100, 100) if are_logs else values).mean(axis=0).filled(0))


def _only_changes(table: Table, columns: Sequence[int]) -> UsageError:
    return table.source.error(
        f"it holds changes or statistics ({some([*map(table.label, columns)], 4)}), which do not say "
        "whether a gene is expressed. Give levels, such as TPM, counts or baseMean, or a list of the expressed genes"
    )


def _check_alike(table: Table, columns: Sequence[int], values: "np.ma.MaskedArray[Any, Any]") -> None:
    """Refuse columns that cannot all be samples. Each is compared with the largest, which would rule their mean.

    Even different tissues largely agree on which genes are abundant. And if many genes are silent in one, some are in
    the other, whereas every gene has a length, a place and a GC content.
    """
    largest = int(np.abs(values).filled(0).sum(axis=1).argmax())
    for row in range(len(columns)):
        pair = values[[largest, row]].filled(np.nan)
        pair = pair[:, np.isfinite(pair).all(axis=0)]
        if np.count_nonzero(pair, axis=1).min() < FEWEST_COMPARED or not np.ptp(pair, axis=1).all():
            continue
        has_floor = np.quantile(pair, 0.01, axis=1).max() > LARGEST_LOG and np.quantile(pair, 0.1, axis=1).min() < 1
        if has_floor or np.corrcoef(np.arcsinh(pair))[0, 1] < LEAST_LIKENESS:
            raise table.source.error(
                f"{table.label(columns[largest])} and {table.label(columns[row])} disagree on which genes are "
                "expressed, so they cannot both be samples. Remove what is not a sample, or put a word such as TPM or "
                "counts in the headings of the samples"
            )
