"""One table that holds several sets or ranked lists: one for each value of a column, or one for each of some columns.

With --by, every part is a ranked list. Without it, the table's log fold changes say what its groups are:

- Groups that each list unchanged genes too, as scanpy's do, are ranked by the fold change.
- Groups that were cut to what changed are sets. The markers of a cluster are its genes that went up. Any other group
  that went both ways makes two sets, such as `heat up` and `heat down`.
- Groups that merely sort the rows of one result, as modules do, and groups with no fold changes, are sets as they are.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from motifdb.analysis.ranked import FEWEST_SEQUENCES
from motifdb.catalog.runs.change import Change
from motifdb.catalog.runs.lookup import Given, as_file
from motifdb.catalog.runs.record import Run
from motifdb.dna.arrays import Flags, Floats, Ints
from motifdb.errors import UsageError, plural, some
from motifdb.formats.readers import region_format
from motifdb.formats.source import Source
from motifdb.formats.tables import results
from motifdb.formats.tables.cells import cell
from motifdb.formats.tables.table import Table
from motifdb.ingest.in_memory import as_given, is_frame
from motifdb.ingest.regions.region_sets import RegionInput
from motifdb.ingest.regions.table_rows import Links, TableRows, read_rows
from motifdb.significance import SIGNIFICANT

ALL = "all"
"""As --by, every column of numbers, unless one has this heading."""

MOST_PARTS, FEWEST_IN_SET = 1000, 3

RECURRING = 0.05
"""Groups are comparisons of their own if over this share of the rows repeat a gene or peak of another group."""

SAME_ROWS = 0.9
"""Groups that on average list this share of all the table's genes or peaks were not cut, whatever the p-values."""

_UNLABELLED = ("", "NA", "<NA>", "NaN", "nan", "#N/A")

Groups = dict[str, Ints]


@dataclass(frozen=True, eq=False)
class Part:
    """`rows` are distinct rows of the table's `RegionSet`. `values` rank a list, or are a set's log fold changes."""

    label: str
    rows: Ints
    values: Floats | None


@dataclass(frozen=True, eq=False)
class SplitTable:
    """`regions` has the table's distinct genes or peaks. `group` and `by` are the headings that were used."""

    regions: Run
    parts: list[Part]
    ranked: bool
    source: Source
    group: str | None
    by: list[str]
    notes: list[str]


def split_table(
    change: Change,
    given: RegionInput,
    group: str | None,
    by: Sequence[str],
    genome: Given | None,
    upstream: Given | None,
) -> SplitTable | None:
    """None if the input is one set or one ranked list. It must then be read again, so give it `rereadable`."""
    is_asked = group is not None or len(by) > 1 or ALL in by
    file = as_file(as_given(given) if is_frame(given) else given)
    if (source := None if file is None else Source(file)) is None or region_format(source) == "fasta":
        if is_asked:
            option = "--by can take several columns only from" if group is None else "--group needs"
            raise UsageError(f"{option} a table of genes or peaks, as a file or a frame. A stored set has no columns.")
        return None
    if not (is_asked or results.GROUP_WORD.search(source.head)):
        return None
    rows, notes = read_rows(change, source, genome, upstream), list[str]()
    grouping = _marker_column(rows, by, notes) if group is None else rows.column(str(group))
    columns = _value_columns(rows, by, grouping)
    if grouping is None and len(columns) < 2:
        return None
    table = rows.table
    groups: Groups = {"": np.arange(len(table.lines))} if grouping is None else _groups(rows, grouping, notes)
    if (count := len(groups) * max(len(columns), 1)) > MOST_PARTS:
        raise source.error(f"that would make {count:,} sets or lists, and the limit is {MOST_PARTS:,}")
    folds = None if columns else results.log_fold_change(table, [*rows.taken, grouping])
    is_whole = not columns and _is_whole(rows, groups, grouping, folds)
    if is_whole and (results.lists_markers(table) or _recurs(rows, groups)):
        columns = [_ranking_column(rows, folds, notes)]
    if columns or folds is not None:
        _require_unstacked(rows, grouping)
    links = rows.store([grouping, *columns])
    if columns:
        parts = _lists(rows, links, groups, columns, notes)
    else:
        parts = _sets(rows, links, groups, folds, notes, by_sign=not is_whole)
    heading = None if grouping is None else _heading(table, grouping)
    return SplitTable(links.run, parts, bool(columns), source, heading, [_heading(table, c) for c in columns], notes)


# The columns


def _heading(table: Table, column: int) -> str:
    return cell(table.header, column) or str(column + 1)


def _marker_column(rows: TableRows, by: Sequence[str], notes: list[str]) -> int | None:
    """The column of groups, if the table plainly holds several comparisons."""
    table = rows.table
    if not (by or results.lists_markers(table) or results.compares(table.header)):
        return None
    found = [column for column in results.group_columns(table) if column not in rows.taken]
    found = [column for column in found if results.lists_markers(table) or _recurs(rows, table.groups(column))]
    if not found:
        return None
    if len({frozenset(own.tobytes() for own in table.groups(column).values()) for column in found}) > 1:
        choices = " or ".join(map(table.label, found))
        raise table.source.error(f"its rows may be grouped by {choices}; choose one with --group")
    notes.append(f"The table holds one comparison for each {table.label(found[0])}, so it was split by that.")
    return found[0]


def _value_columns(rows: TableRows, by: Sequence[str], grouping: int | None) -> list[int]:
    table = rows.table
    if ALL in by and ALL not in map(str.casefold, table.header):
        columns = [column for column in table.numeric_columns() if column not in (*rows.taken, grouping)]
        if len(columns) < 1 + (grouping is None):
            found = f"only {table.label(columns[0])}" if columns else "none"
            raise table.source.error(f"--by {ALL} needs several columns of numbers, and the table has {found}")
        return columns
    columns = [rows.column(str(wanted)) for wanted in by]
    if repeated := [column for column in columns if [*columns, grouping].count(column) > 1]:
        raise table.source.error(f"{table.label(repeated[0])} is given twice; give each column to one --by or --group")
    return columns


def _groups(rows: TableRows, column: int, notes: list[str]) -> Groups:
    """The rows of each value, in natural order."""
    table = rows.table
    groups = {label: own for label, own in table.groups(column).items() if label not in _UNLABELLED}
    labelled = sum(map(len, groups.values()))
    if len(groups) < 2:
        found = f"only the value '{next(iter(groups))}'" if groups else "no values"
        raise table.source.error(f"{table.label(column)} has {found}, so there is nothing to split; give no --group")
    if 2 * len(groups) > labelled:
        found = f"{len(groups):,} different values in {plural(labelled, 'row')}"
        raise table.source.error(f"{table.label(column)} has {found}; --group needs a column such as clusters")
    if lost := len(table.lines) - labelled:
        notes.append(f"Left out {plural(lost, 'row')} with no value of {table.label(column)}.")
    return {label: groups[label] for label in sorted(groups, key=_natural)}


def _require_unstacked(rows: TableRows, grouping: int | None) -> None:
    table, keys = rows.table, [*rows.keys] if grouping is None else [*rows.keys, grouping]
    if (column := results.stacking_column(table, keys)) is not None:
        cure = "give that as --group" if grouping is None else "keep the rows of one value, or join the two columns"
        raise table.source.error(f"the {rows.noun}s are listed again for each value of {table.label(column)}; {cure}")


def _natural(label: str) -> tuple[list[str | float], str]:
    """`c2` goes before `c10`, and `0.25` before `0.5`."""
    pieces = re.split(r"([0-9]+(?:\.[0-9]+)?)", label.casefold())
    return [float(piece) if place % 2 else piece for place, piece in enumerate(pieces)], label


# What groups are, where no --by says so


def _recurs(rows: TableRows, groups: Groups) -> bool:
    listed, distinct = _sizes(rows, groups)
    return listed - distinct > RECURRING * listed


def _sizes(rows: TableRows, groups: Groups) -> tuple[int, int]:
    """The genes or peaks that the groups list, counted once for each group, and once in all."""
    identities = list(zip(*map(rows.table.texts, rows.keys), strict=True))
    members = [{identities[row] for row in own.tolist()} for own in groups.values()]
    return sum(map(len, members)), len(set().union(*members))


def _is_whole(rows: TableRows, groups: Groups, grouping: int | None, folds: int | None) -> bool:
    """Whether the table lists what did not change too."""
    listed, distinct = _sizes(rows, groups)
    if folds is not None and listed >= SAME_ROWS * distinct * len(groups):
        return True
    return results.one_result(rows.table, rows.genome_genes, [*rows.taken, grouping]) is not None


def _ranking_column(rows: TableRows, folds: int | None, notes: list[str]) -> int:
    table = rows.table
    if folds is None:
        raise table.source.error(
            "its groups seem to list what did not change too, with no single log fold change. Give the column to rank "
            f"by, with --by; it has {some(table.numeric_columns().values(), 12)}"
        )
    notes.append(f"The groups list unchanged {rows.noun}s too, so each was ranked by {table.label(folds)}.")
    return folds


# The parts


def _flags(table: Table, own: Ints) -> Flags:
    return np.bincount(own, minlength=len(table.lines)) > 0


def _lists(rows: TableRows, links: Links, groups: Groups, columns: list[int], notes: list[str]) -> list[Part]:
    table, parts, flat, missing, averaged = rows.table, [], [], 0, 0
    measures = [(cell(table.header, c) or table.label(c), table.numbers(c)) for c in columns]
    for group, own in groups.items():
        for heading, values in measures:
            chosen = _flags(table, own) & np.isfinite(values)
            regions, means = links.gather(chosen, values)
            label = ": ".join(filter(None, [group, heading * (len(columns) > 1)]))
            missing += len(own) - int(chosen.sum())
            averaged += int(chosen[links.rows].sum()) - len(regions)
            if len(means) > 1 and means.min() == means.max():
                flat.append(label)
            else:
                parts.append(Part(label, regions, means))
    if missing:
        notes.append(f"Left out {plural(missing, 'cell')} with no finite value.")
    if averaged:
        notes.append(f"Took the mean value where a list has a {rows.noun} in several rows ({averaged:,} repeats).")
    if flat:
        notes.append(f"Left out {plural(len(flat), 'list')} whose values are all the same: {some(flat, 10)}.")
    return _large_enough(rows, parts, FEWEST_SEQUENCES, "list", notes)


def _sets(
    rows: TableRows, links: Links, groups: Groups, folds: int | None, notes: list[str], *, by_sign: bool
) -> list[Part]:
    table, parts = rows.table, []
    changes = np.full(len(table.lines), np.nan) if folds is None else table.numbers(folds, lenient=True)
    if len(finite := changes[np.isfinite(changes)]):  # Seurat gives Inf for a gene that the other cells lack.
        changes = np.nan_to_num(changes, nan=np.nan, posinf=abs(finite).max(), neginf=-abs(finite).max())
    if by_sign and results.lists_markers(table):
        groups = _significant(table, groups, notes)
    for label, own in _one_way(rows, groups, changes, notes) if by_sign and len(finite) else groups.items():
        regions, means = links.gather(_flags(table, own), changes)
        parts.append(Part(label, regions, means if np.isfinite(means).all() else None))
    return _large_enough(rows, parts, FEWEST_IN_SET, "set", notes)


def _significant(table: Table, groups: Groups, notes: list[str]) -> Groups:
    """Seurat also lists markers whose adjusted p-value is 1. A table that has no others is taken as it is."""
    for column in table.headed("pvaladj pvalsadj padj")[:1]:
        passes = table.numbers(column, lenient=True) < SIGNIFICANT
        if passes.any() and not passes.all():
            notes.append(
                f"Left out {plural(int(sum(~passes)), 'row')} whose {table.label(column)} is not under {SIGNIFICANT}."
            )
            return {label: own[passes[own]] for label, own in groups.items()}
    return groups


def _one_way(rows: TableRows, groups: Groups, changes: Floats, notes: list[str]) -> Iterator[tuple[str, Ints]]:
    """Groups whose rows all went the same way."""
    are_markers = results.lists_markers(rows.table) and any((changes[own] > 0).any() for own in groups.values())
    fallen, mixed = 0, []
    for label, own in groups.items():
        up, down = own[changes[own] > 0], own[changes[own] < 0]
        if not (len(up) and len(down)):
            yield label + " down" * (are_markers and len(down) > 0 and "down" not in label.casefold()), own
        elif are_markers:
            fallen += len(down)
            yield label, up
        else:
            mixed.append(label)
            yield from ((f"{label} up", up), (f"{label} down", down))
    if fallen:
        notes.append(f"A group's set is its markers that went up. Left out {plural(fallen, 'row')} that went down.")
    if mixed:
        notes.append(f"Made one set of the {rows.noun}s that went up, and one of those that went down: {some(mixed)}.")


def _large_enough(rows: TableRows, parts: list[Part], fewest: int, kind: str, notes: list[str]) -> list[Part]:
    source, kept = rows.table.source, [part for part in parts if len(part.rows) >= fewest]
    small = [f"{part.label} ({len(part.rows)})" for part in parts if len(part.rows) < fewest]
    if len(kept) < 2:
        need = f"two {kind}s of at least {fewest} {rows.noun}s" + " whose values differ" * (kind == "list")
        raise source.error(f"the table does not give {need}" + f"; too small are {some(small)}" * bool(small))
    labels = [part.label for part in kept]
    if len(set(labels)) < len(labels):
        raise source.error(f"two {kind}s would both be called '{max(labels, key=labels.count)}'; rename one")
    if small:
        notes.append(f"Left out {plural(len(small), kind)} of fewer than {fewest} {rows.noun}s: {some(small, 10)}.")
    return kept
