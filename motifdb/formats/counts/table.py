"""A table of peaks by samples, as featureCounts and DiffBind write it, or one of samples by peaks."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from motifdb.dna.arrays import Floats, Ints
from motifdb.errors import plural, some
from motifdb.formats.counts.annotation import LARGEST_LOG, annotation_rows, check_samples, is_about_peaks
from motifdb.formats.counts.matrix import CountMatrix, Entries, named_peaks, no_peaks, why_not_counts
from motifdb.formats.records import Region
from motifdb.formats.regions.bed import read_regions
from motifdb.formats.regions.table import RegionTable, recognise
from motifdb.formats.source import Source
from motifdb.formats.tables.cells import CHROMOSOME, MISSING, cell, heading_key, is_locus, is_number
from motifdb.formats.tables.table import Table, read_table


class _Columns(NamedTuple):
    """`values` is by name and peak. `others` are the columns of numbers that their headings rule out."""

    names: list[str]
    peaks: list[Region]
    values: Floats
    others: list[str]


def read_count_table(source: Source) -> CountMatrix:
    across = read_table(source, is_header=_names_peaks)
    is_transposed = _names_peaks(across.header)
    given = _by_sample(across) if is_transposed else _by_peak(source)
    samples, peaks, values, _ = _samples(source, given)
    filled = int(np.count_nonzero(values))
    noun = "cell" if len(samples) > 100 and filled < values.size / 5 else "sample"
    if noun == "sample":
        check_samples(source, samples, values, _widths(peaks))
    remarks = ["read with samples as rows"] * is_transposed
    remarks += [f"left out {plural(repeats, 'repeated row')}"] if (repeats := len(given.peaks) - len(peaks)) else []
    remarks += ["values that are not whole were taken as scaled counts"] * bool(why_not_counts(values))
    remarks.append(f"the {noun}s are {some(samples, 4)}")

    def pieces() -> Iterator[Entries]:
        for sample, row in enumerate(values):
            filled = np.flatnonzero(row)
            yield Entries(np.full(len(filled), sample), filled, row[filled])

    return CountMatrix(
        source.label, source.stem, [source], samples, len(peaks), dict(enumerate(peaks)), filled, pieces, noun, remarks
    )


def _samples(source: Source, given: _Columns) -> _Columns:
    """Without the columns that describe the peaks, and without the rows that repeat, as for each of a peak's genes."""
    names, peaks, values, others = given
    found = annotation_rows(values, _widths(peaks))
    if others := others + [f"{names[row]!r} ({what})" for row, what in found.items()]:
        source.note(f"took no counts from {some(others, 12)}, which describe{'s' * (len(others) == 1)} the peaks")
    names, values = [name for row, name in enumerate(names) if row not in found], np.delete(values, list(found), 0)
    if len(names) < 2:
        raise source.error(f"it has counts for {some(names) or 'no sample'}, and activity compares two or more")
    for rows, fault in (
        (~np.isfinite(values).all(axis=1), "are missing or infinite. Write 0 for no reads"),
        ((values < 0).any(axis=1), "are below zero, as if scaled, centred or logged. Give the raw counts"),
    ):
        if faulty := [repr(names[row]) for row in np.flatnonzero(rows)]:
            raise source.error(f"some values of {some(faulty)} {fault}, and remove what is not a sample")
    if why := _why_not_linear(values):
        raise source.error(f"{why}. Give the raw counts")
    keys = ((peak.chrom, peak.start, peak.stop, counts.tobytes()) for peak, counts in zip(peaks, values.T, strict=True))
    kept = sorted({key: row for row, key in enumerate(keys)}.values())
    return _Columns(names, [peaks[row] for row in kept], values[:, kept], others)


def _widths(peaks: list[Region]) -> Ints:
    return np.array([peak.stop - peak.start for peak in peaks])


def _names_peaks(fields: list[str]) -> bool:
    """A few columns about the samples may come first. A row of data may name one or two places, but not so many."""
    return sum(map(is_locus, fields[:20])) >= max(min(len(fields), 20) / 2, 3)


def _by_sample(table: Table) -> _Columns:
    source, rows = table.source, table.rows()
    peaks = named_peaks(source.label, table.header)
    if not peaks:
        raise no_peaks(source.label, table.header[::-1])
    if others := [table.label(column) for column in range(1, len(table.header)) if column not in peaks]:
        source.note(f"took no counts from {some(others)}, since only the other columns name peaks")
    if 0 in peaks:
        raise source.error("its columns are peaks, but the first must hold the samples' names")
    values = np.zeros((len(rows), len(peaks)))
    for row, (line, fields) in enumerate(rows):
        if len(fields) > len(table.header):
            raise source.error(f"the row has {len(fields):,} fields, but the header has {len(table.header):,}", line)
        texts = [cell(fields, column) for column in peaks]
        try:
            values[row] = texts
        except ValueError:
            odd = next((text for text in texts if "," in text or not is_number(text)), "")
            raise source.error(f"expected a count for each peak, but found {odd[:30]!r}", line) from None
    return _Columns([fields[0] for _, fields in rows], list(peaks.values()), values, [])


def _by_peak(source: Source) -> _Columns:
    table = (layout := _layout(source)).table
    if not table.header:
        raise source.error("it has no header. Expected a table of counts whose first line names the samples")
    keys = {c: heading_key(cell(table.header, c)) for c in _of_numbers(table) if c not in layout.place}
    if max(keys, default=0) >= len(table.header):
        raise source.error(f"its header has {len(table.header)} names, but its rows have {table.width} fields")
    is_diffbind = "conc" in keys.values()
    others = [
        column
        for column, key in keys.items()
        if is_about_peaks(table.header[column], partial(table.numbers, column, lenient=True))
        or (key in ("", "x") and not column)
        or (is_diffbind and key.startswith("conc"))
    ]
    columns = [column for column in keys if column not in others]
    peaks = list(read_regions(source, replace(layout, roles={})))
    values = np.array([table.numbers(c) for c in columns]).reshape(len(columns), len(peaks))
    return _Columns([_sample_name(table.header[c]) for c in columns], peaks, values, [*map(table.label, others)])


def _of_numbers(table: Table) -> list[int]:
    """A sample is not to be lost because its first cells are empty, or because many of them read `<1`."""
    plain = table.numeric_columns()

    def has_numbers(column: int) -> bool:
        filled = [text for text in table.first(column) if not MISSING.fullmatch(text)]
        filled = filled or [text for text in table.texts(column) if not MISSING.fullmatch(text)]
        return 10 * sum(map(is_number, filled)) > len(filled)

    return [column for column in range(table.width) if column in plain or (column and has_numbers(column))]


def _sample_name(heading: str) -> str:
    """deepTools puts it in single quotes, and HOMER follows it with a description."""
    name = heading[1:-1] if len(heading) > 2 and heading[0] == heading[-1] == "'" else heading
    return name.partition(" Tag Count in ")[0]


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
    if not table.header and table.mostly(0, is_locus):  # The samples may be numbered, as clusters and days are.
        table = read_table(source, is_header=lambda fields: not is_locus(fields[0]) and is_number(fields[-1]))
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
