"""A table of peaks by samples, as featureCounts and DiffBind write it, or one of samples by peaks."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from motifdb.dna.arrays import Floats
from motifdb.errors import some
from motifdb.formats.counts.annotation import LARGEST_LOG, annotation_rows, check_likeness, is_about_peaks
from motifdb.formats.counts.matrix import CountMatrix, Entries, named_peaks, no_peaks, why_not_counts
from motifdb.formats.records import Region
from motifdb.formats.regions.bed import read_regions
from motifdb.formats.regions.table import RegionTable, recognise
from motifdb.formats.source import Source
from motifdb.formats.tables.cells import CHROMOSOME, cell, heading_key, is_locus
from motifdb.formats.tables.table import Table, read_table


def read_count_table(source: Source) -> CountMatrix:
    across = read_table(source, is_header=_names_peaks)
    is_transposed = _names_peaks(across.header)
    names, peaks, values, others = _by_sample(across) if is_transposed else _by_peak(source)
    widths = np.array([peak.stop - peak.start for peak in peaks.values()])
    found = annotation_rows(values, widths if len(widths) == values.shape[1] else None)
    if others := others + [f"{names[row]!r} ({what})" for row, what in found.items()]:
        source.note(f"took no counts from {some(others, 12)}, which describe{'s' * (len(others) == 1)} the peaks")
    samples, values = [name for row, name in enumerate(names) if row not in found], np.delete(values, list(found), 0)
    if len(samples) < 2:
        raise source.error(f"it has counts for {some(samples) or 'no sample'}, and activity compares two or more")
    if fault := why_not_counts(values, whole=False) or _why_not_linear(values):
        raise source.error(f"{fault}. Give the raw counts")
    remarks = ["read with samples as rows"] * is_transposed
    remarks += ["values that are not whole were taken as scaled counts"] * bool(why_not_counts(values))

    def pieces() -> Iterator[Entries]:
        for sample, row in enumerate(values):
            filled = np.flatnonzero(row)
            yield Entries(np.full(len(filled), sample), filled, row[filled])

    filled = int(np.count_nonzero(values))
    noun = "cell" if len(samples) > 100 and filled < values.size / 5 else "sample"
    if noun == "sample":
        check_likeness(source, samples, values)
    remarks.append(f"the {noun}s are {some(samples, 4)}")
    return CountMatrix(
        source.label, source.stem, [source], samples, values.shape[1], peaks, filled, pieces, noun, remarks
    )


def _names_peaks(fields: list[str]) -> bool:
    return len(fields) > 3 and all(map(is_locus, fields[1:4]))


def _by_sample(table: Table) -> tuple[list[str], dict[int, Region], Floats, list[str]]:
    rows = [fields for _, fields in table.rows()]
    try:
        values = np.array([fields[1:] for fields in rows], float).reshape(len(rows), len(table.header) - 1)
    except ValueError:
        raise table.source.error("each row must hold a sample's name, and then a number for each peak") from None
    peaks = named_peaks(table.source.label, table.header[1:])
    return [fields[0] for fields in rows], peaks, values, []


def _by_peak(source: Source) -> tuple[list[str], dict[int, Region], Floats, list[str]]:
    """The last item has the columns of numbers that their headings rule out."""
    table = (layout := _layout(source)).table
    if not table.header:
        raise source.error("it has no header. Expected a table of counts whose first line names the samples")
    keys = {c: heading_key(cell(table.header, c)) for c in table.numeric_columns() if c not in layout.place}
    if max(keys, default=0) >= len(table.header):
        raise source.error(f"its header has {len(table.header)} names, but its rows have {table.width} fields")
    is_diffbind = "conc" in keys.values()
    others = [
        column
        for column, key in keys.items()
        if is_about_peaks(table.header[column])
        or (key in ("", "x") and not column)
        or (is_diffbind and key.startswith("conc"))
    ]
    columns = [column for column in keys if column not in others]
    peaks = dict(enumerate(read_regions(source, replace(layout, roles={}))))
    values = np.array([table.numbers(c) for c in columns]).reshape(len(columns), len(peaks))
    return [table.header[c] for c in columns], peaks, values, [*map(table.label, others)]


def _layout(source: Source) -> RegionTable:
    """A name and two counts look like BED, so coordinates need their headings, or the usual names of chromosomes."""
    layout = recognise(source)
    if (
        layout
        and len(layout.place) == 3
        and (layout.is_place_headed or layout.table.mostly(layout.place[0], _is_chromosome))
    ):
        return layout
    # Taken for BED, the table may have lost the place of R's row names in its header.
    table = layout.table if layout and len(layout.place) == 1 else read_table(source)
    for column in range(min(table.width, 10)):
        if table.mostly(column, is_locus):
            return RegionTable(table, (column,), {}, origin=0, is_assumed=True)
    raise no_peaks(source.label, table.first(0))


def _is_chromosome(text: str) -> bool:
    return bool(CHROMOSOME.fullmatch(text)) and not is_locus(text)


def _why_not_linear(values: Floats) -> str | None:
    """Counts that were multiplied by a factor for each sample will do, as DiffBind's are."""
    if not why_not_counts(values):
        return None
    if values.max() <= LARGEST_LOG:
        return f"its values are not whole and reach only {values.max():.3g}, so they have been logged or normalised"
    if any(np.allclose(values.sum(axis=1), total, rtol=0.01) for total in (1e4, 1e6)):
        return f"each sample's values add up to about {values[0].sum():,.0f}, so they have been normalised, as CPM are"
    return None
