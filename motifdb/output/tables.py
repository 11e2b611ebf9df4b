"""Query results as text, streamed. DuckDB formats the lines, which is many times faster than Python would."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from motifdb.catalog.storage.files import literal
from motifdb.catalog.views.query import Rows
from motifdb.errors import printable
from motifdb.output.destination import Destination, creating, path_of, write_text

_FORMULA = r"^([=@\t\r]|[-+].)"
"""How a cell starts that a spreadsheet would run as a formula. A lone strand sign is not one."""

_NEEDS_QUOTES = {"csv": '[",\\n\\r]', "tsv": '^"|[\\t\\n\\r]'}
DELIMITERS = {"csv": ",", "tsv": "\t"}
_FLOATS = ("float", "double")

_SPACED = r"trim(regexp_replace(#5, '[\s\v\x1c-\x1f\x85\pZ]+', ' ', 'g'))"
_BED_NAME = f"coalesce(nullif(if(regexp_matches(#5, '[^ -~]'), {_SPACED}, #5), ''), '.')"
"""BED has no quoting, so a name keeps to one field."""


def write_table(rows: Rows, format: str, to: Destination) -> None:
    if format == "parquet" and (path := path_of(to)):
        with creating(path) as draft:
            draft.touch()
            if rows.stretches:
                _write_stretches(rows, draft)
            else:
                rows.relation().to_parquet(str(draft), compression="zstd", use_tmp_file=False)
    else:
        write_text(table_text(rows, format), to)


def _write_stretches(rows: Rows, path: Path) -> None:
    import pyarrow.parquet as pq

    schema = rows.select("*", "LIMIT 0").relation().to_arrow_table().schema
    texts = [name for name, _, kind in _columns(rows) if not _is_number(kind)]
    with path.open("wb") as file, pq.ParquetWriter(file, schema, compression="zstd", use_dictionary=texts) as out:
        for part in rows.parts():
            out.write_table(part.relation().to_arrow_table())


def table_text(rows: Rows, format: str) -> Iterator[str]:
    """Nothing is yielded before the first rows have arrived, so that a query that fails prints nothing."""
    if format == "table":
        return _aligned(rows)
    return _json(rows) if format == "json" else _delimited(rows, format)


def bed_text(loci: Rows) -> Iterator[memoryview]:
    """Six columns, from rows with the first fields of a `Locus`."""
    score = _exactly("#6", 0) if len(_columns(loci)) > 5 else "0"
    return loci.select(f"concat_ws(chr(9), #1, #2, #3, {_BED_NAME}, {score}, coalesce(#4, '.') || chr(10))").text()


def narrowpeak_text(peaks: Rows) -> Iterator[memoryview]:
    """From the same rows with a summit after the score. That is the signal, since the fifth column ends at 1,000."""
    shade, summit = "least(greatest(coalesce(#6, 0), 0), 1000)::INTEGER", "if(#7 >= #2 AND #7 < #3, #7 - #2, -1)"
    fields = f"#1, #2, #3, {_BED_NAME}, {shade}, coalesce(#4, '.'), {_exactly('#6', -1)}, -1, -1, {summit}"
    return peaks.select(f"concat_ws(chr(9), {fields}) || chr(10)").text()


def _exactly(number: str, missing: int) -> str:
    """SQL for the shortest text that reads back as the same number: 1234567, and not 1.23457e+06 or 1234567.0."""
    value = f"coalesce({number}::DOUBLE, {missing})"
    return f"if({value} = round({value}) AND abs({value}) < 1e15, try_cast({value} AS BIGINT)::TEXT, {value}::TEXT)"


def _columns(rows: Rows) -> list[tuple[str, str, str]]:
    """Each column's name, its SQL by position, and its type."""
    shape = rows.relation()
    return [(name, f"#{i}", kind.id) for i, (name, kind) in enumerate(zip(shape.columns, shape.types, strict=True), 1)]


def _is_number(kind: str) -> bool:
    return kind in (*_FLOATS, "decimal") or kind.endswith(("int", "integer"))


def as_cells(texts: Iterable[str], format: str) -> list[str]:
    """Texts as `_delimited` writes them, for a table that does not come from a query."""
    formula, special = re.compile(_FORMULA), re.compile(_NEEDS_QUOTES[format])
    inert = (f"'{text}" if format == "csv" and formula.match(text) else text for text in texts)
    return ['"' + text.replace('"', '""') + '"' if special.search(text) else text for text in inert]


def _delimited(rows: Rows, format: str) -> Iterator[str]:
    def cell(value: str, kind: str) -> str:
        text = f"coalesce({value}::TEXT, '')"
        if _is_number(kind):
            return text
        if format == "csv":
            text = f"regexp_replace({text}, {literal(_FORMULA)}, '''\\1')"
        special = literal(_NEEDS_QUOTES[format])
        return f"""if(regexp_matches({text}, {special}), '"' || replace({text}, '"', '""') || '"', {text})"""

    def line(cells: Iterator[str]) -> str:
        return f"concat_ws({literal(DELIMITERS[format])}, {', '.join(cells)}) || chr(10)"

    columns = _columns(rows)
    header = line(cell(literal(name), "varchar") for name, _, _ in columns)
    [(heading,)] = Rows(rows.connection, f"SELECT {header}")
    for number, batch in enumerate(rows.select(line(cell(value, kind) for _, value, kind in columns)).batches()):
        yield ("" if number else heading) + "".join([text for (text,) in batch])


def _json(rows: Rows) -> Iterator[str]:
    pairs = (
        f"{literal(name)}, {f'if(isfinite({value}), {value}, NULL)' if kind in _FLOATS else value}"
        for name, value, kind in _columns(rows)
    )
    number = -1
    for number, batch in enumerate(filter(None, rows.select(f"json_object({', '.join(pairs)})::TEXT").batches())):
        yield (",\n" if number else "[") + ",\n".join(text for (text,) in batch)
    yield "]\n" if number >= 0 else "[]\n"


def _aligned(rows: Rows) -> Iterator[str]:
    """Columns as wide as the first batch needs, numbers to the right, and nothing cut off."""
    columns = _columns(rows)
    if [name for name, _, _ in columns] == ["explain_key", "explain_value"]:
        yield from (plan for _, plan in rows)
        return
    numeric = [_is_number(kind) for _, _, kind in columns]
    shown = (f"printf('%.6g', {value})" if kind in _FLOATS else f"{value}::TEXT" for _, value, kind in columns)
    widths: list[int] = []
    for batch in rows.select(", ".join(f"coalesce({text}, '')" for text in shown)).batches():
        lines = [[printable(cell) for cell in row] for row in batch]
        if not widths:
            names = [printable(name) for name, _, _ in columns]
            widths = [max(map(len, column)) for column in zip(names, *lines, strict=True)]
            lines = [names, ["-" * min(width, 80) for width in widths], *lines]
        template = "  ".join(f"{{:{'>' if right else '<'}{w}}}" for right, w in zip(numeric, widths, strict=True))
        yield "".join(template.format(*line).rstrip() + "\n" for line in lines)
