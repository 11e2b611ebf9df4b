"""Whether a table is the whole result of a comparison, or was cut to the genes or peaks that changed.

A whole result, as DESeq2, edgeR, limma, DiffBind, Seurat and scanpy write it, lists what went up, what went down and
what stayed. As one set it means nothing, so it must be ranked. A table counts as cut if any of these holds:

- all its changes have one sign, or none is under half a log2 unit;
- all its p-values, or all its adjusted ones, are significant;
- it has no p-values, and next to no changes near zero.

One table may also hold several results, with a column that says which each row is of, as the markers of clusters do.
"""

import re
from collections.abc import Collection, Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from motifdb.dna.arrays import Floats
from motifdb.formats.tables.cells import cell, heading_key
from motifdb.formats.tables.table import Table

FEWEST_ROWS = 20
LONG_LIST = 200
"""In a table of more genes than this, a signed column may be a change whatever its heading is."""

MOST_GENES = 0.8
"""A table that gives values for over this share of a genome's genes was not cut, whatever the values are."""

SMALLEST_CUT = 0.5
"""A cut at 1.5-fold is 0.58. Seurat's own filter, at 0.1 or 0.25, leaves most of what did not change."""

LOOSEST_CUT, STRAY_SHARE = 0.1, 0.02
"""A p-value up to the first may count as significant. That share of the rows may break a rule."""

REPEATING = 0.75
"""A table with no more distinct genes or peaks than this share of its rows may be several tables, one below another."""

_FOLD_CHANGE = re.compile(r"log(2|10)?(fc|fold|ratio)|^(shrunk(en)?)?(l2?fc|fold(change)?|fc)$|^avgdiff$")
_STATISTIC = re.compile(r"fc|fold(?!enrich)|change|diff|delta|log2?ratio|^stat|^t$|effect")
_PVALUE = re.compile(r"^(adj(usted)?)?[pq](val(ue)?s?)?(adj(usted)?)?$|fdr|^svalue$")
_ANY_MEASURE = re.compile(r"^(?!.*(dist|offset|position|strand))")
_DERIVED = re.compile(r"abs|unshrunk", re.IGNORECASE)
_VERDICT = re.compile(r"(up|down)(reg.*|[ _-].*)?|n\.?s\.?|.*(sig\.?|signif.*|changed?)", re.IGNORECASE)
"""A label such as `up` or `not significant`, which names no comparison."""

GROUP_WORD = re.compile(r"cluster|group|cell.?type|contrast|comparison|leiden|louvain", re.IGNORECASE)
_GROUP = re.compile(rf"(seurat)?({GROUP_WORD.pattern})(s|id|name)?")

_REPLICATE = re.compile(r"^rep|replicate|probe|guide|isoform|transcript")

_OF_MARKERS = "avglog2fc avglogfc avgdiff pct1 logfoldchanges pvalsadj pctin"
"""Headings that Seurat, scanpy and presto give the markers of clusters."""


class WholeResult(NamedTuple):
    """`by` is the one signed statistic to rank it by. If there is none, `reason` says why. `columns` might serve."""

    by: str | None
    reason: str = ""
    columns: Sequence[str] = ()


def compares(header: Sequence[str]) -> bool:
    """Whether a table of peaks may be a result. Every peak caller writes numbers, so only such headings are telling."""
    return any(_STATISTIC.search(heading_key(heading)) for heading in header)


def whole_result(table: Table, genes: int | None, taken: Collection[int | None] = ()) -> WholeResult | None:
    """None if the table is a set.

    If its rows are genes, `genes` is the number that the genome has. `taken` are the columns of coordinates.
    """
    if len(table.lines) < FEWEST_ROWS:
        return None
    result = one_result(table, genes, taken)
    groups = group_columns(table)
    if groups and (result or lists_markers(table) or _headed(_measures(table, taken), _PVALUE)):
        count, heading = len(table.groups(groups[0])), table.header[groups[0]]
        reason = f"it seems to hold {count} comparisons, one for each {heading}, which --group '{heading}' takes apart"
        return WholeResult(None, reason, [*_measures(table, taken)])
    return result


def one_result(table: Table, genes: int | None, taken: Collection[int | None]) -> WholeResult | None:
    """As `whole_result`, but with all the rows taken together, whichever groups they are of."""
    rows, columns = len(table.lines), _measures(table, taken)
    pvalues = [values for values in _headed(columns, _PVALUE).values() if values.min() >= 0 and values.max() <= 1]
    if any((values > LOOSEST_CUT).mean() <= STRAY_SHARE and 2 * len(values) > rows for values in pvalues):
        return None
    holds_unchanged = partial(_holds_unchanged, has_pvalues=bool(pvalues))
    folds = _headed(columns, _FOLD_CHANGE)
    logs = _logarithms(folds)
    if len(logs) == 1 and all(map(holds_unchanged, logs.values())):
        return WholeResult(*logs)
    if logs:
        is_whole = all(map(holds_unchanged, logs.values()))
    elif folds:
        is_whole = bool(pvalues) and all(holds_unchanged(np.log2(ratios[ratios > 0])) for ratios in folds.values())
    else:
        is_long = bool(genes) and rows > min(LONG_LIST, (genes or 0) / 2)
        statistics = _headed(columns, _ANY_MEASURE if is_long else _STATISTIC)
        is_whole = any(map(holds_unchanged, statistics.values()))
        is_whole |= bool(genes and pvalues) and all(np.median(values) > LOOSEST_CUT for values in pvalues)
    if is_whole or (genes and columns and rows > max(MOST_GENES * genes, 1000)):
        return WholeResult(None, "it seems to list what did not change too, with no single log fold change", [*columns])
    return None


def log_fold_change(table: Table, taken: Collection[int | None] = ()) -> int | None:
    """The column of log fold changes, if the table has just one."""
    headed = (column for column, heading in enumerate(table.header) if _FOLD_CHANGE.search(heading_key(heading)))
    columns = {table.header[c]: c for c in headed if c not in taken and table.holds_numbers(c)}
    logs = _logarithms(_headed({heading: _finite(table, c) for heading, c in columns.items()}, _FOLD_CHANGE))
    return columns[next(iter(logs))] if len(logs) == 1 else None


def group_columns(table: Table) -> list[int]:
    """The columns that seem to say which comparison each row is of."""
    headed = (column for column, heading in enumerate(table.header) if _GROUP.fullmatch(heading_key(heading)))
    return [
        column
        for column in headed
        if 1 < len(groups := table.groups(column)) < len(table.lines) / 2 and not any(map(_VERDICT.fullmatch, groups))
    ]


def stacking_column(table: Table, keys: Sequence[int]) -> int | None:
    """The column that tells repeated rows apart, as a time point does in a table that lists each gene once for each.

    `keys` are the columns that say what a row is about. Rows that are replicates or probes may be averaged, so such a
    column does not count.
    """
    identities = list(zip(*map(table.texts, keys), strict=True))
    if len(set(identities)) > REPEATING * len(identities):
        return None
    for column in range(min(table.width, 100)):
        if column not in keys and not _REPLICATE.search(heading_key(cell(table.header, column))):
            labels = table.texts(column)
            is_few = 1 < len(set(labels)) <= len(labels) / FEWEST_ROWS
            if is_few and len(set(zip(identities, labels, strict=True))) >= (1 - STRAY_SHARE) * len(labels):
                return column
    return None


def lists_markers(table: Table) -> bool:
    return bool(table.headed(_OF_MARKERS))


def _measures(table: Table, taken: Collection[int | None]) -> dict[str, Floats]:
    return {heading: _finite(table, c) for c, heading in table.numeric_columns().items() if c not in taken}


def _logarithms(folds: Mapping[str, Floats]) -> dict[str, Floats]:
    logs = {name: values for name, values in folds.items() if "log" in name.lower() or values.min() < 0}
    return {name: values for name, values in logs.items() if not _DERIVED.search(name)} or logs


def _headed(columns: Mapping[str, Floats], pattern: re.Pattern[str]) -> dict[str, Floats]:
    return {name: values for name, values in columns.items() if len(values) and pattern.search(heading_key(name))}


def _finite(table: Table, column: int) -> Floats:
    values = table.numbers(column, lenient=True)
    return values[np.isfinite(values)]


def _holds_unchanged(changes: Floats, *, has_pvalues: bool) -> bool:
    if not len(changes) or changes.min() >= 0 or changes.max() <= 0:
        return False
    sizes = abs(changes)
    is_near_zero = sizes < SMALLEST_CUT if has_pvalues else sizes <= np.median(sizes) / 4
    return bool(is_near_zero.mean() > STRAY_SHARE)
