import csv
import io
from math import inf, nan

import numpy as np
import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st

from motifdb.errors import UsageError
from motifdb.formats import limits
from motifdb.formats.source import Source
from motifdb.formats.tables import table as tables
from motifdb.formats.tables.cells import whole_number
from motifdb.formats.tables.columns import FrameColumns
from motifdb.formats.tables.delimited import read_rows
from motifdb.formats.tables.table import read_table
from tests.mutation import read_mutants


@pytest.fixture(params=["csv", "polars"])
def either_parser(request, monkeypatch):
    """Makes a table of a few rows a long one."""
    if request.param == "polars":
        monkeypatch.setattr(tables, "LONG_TABLE", 0)


@pytest.mark.parametrize(
    "text",
    [
        "Gal4\tsite, one\t12\nReb1\t\t7\n",
        'Gal4,"site, one",12\nReb1,,7\n',
        "Gal4;site, one;12;;\n;;;;\nReb1;;7;;\n",
        'Gal4   "site, one"  12\n  Reb1 "" 7\n',
        "sep=:\nGal4:site, one:12\nReb1::7\n",
        '# note\n"# a, b",,\n\n"Gal4" , "site,\xa0one" , 12\xa0\n\u200bReb1,,7\n',
        "```tsv\nGal4\tsite, one\t12\nReb1\t\t7\n```\n",
        'Gal4|site, one|12\n# it is 5" long|x|y|z\n---|---|---\nReb1||7\n',
    ],
)
def test_dialects(source_of, either_parser, text):
    expected = [["Gal4", "site, one", "12"], ["Reb1", "", "7"]]
    assert [row.fields for row in read_rows(source_of(text))] == expected
    assert [row.fields for row in read_table(source_of(text)).rows()] == expected


@pytest.mark.parametrize(
    "fields",
    [["chrI", "5", "9", "255,0,0"], ["chr1:1,210,001-1,210,400"], ["YAL001C|TFC3", "2.5"], ["GAL1", "(-451,-435)"]],
)
def test_a_comma_or_a_bar_inside_a_value_is_no_separator(source_of, fields):
    assert list(read_rows(source_of(" ".join(fields)))) == [(1, fields)]


@pytest.mark.parametrize(
    ("above", "header"),
    [
        ("", []),
        ("Hit,Fold,P\n", ["Hit", "Fold", "P"]),
        ("Results,,\n\n# by DESeq2\nHit,Fold,P\n", ["Hit", "Fold", "P"]),
        ("My results\n", []),
        ("#Hit,Fold,P\n", ["Hit", "Fold", "P"]),
        ('Hit,"Fold\nchange",P\n', ["Hit", "Fold change", "P"]),
        ("Fold,P\n", ["", "Fold", "P"]),
        ("gene,1,2\n", ["gene", "1", "2"]),
        ("Made in,2024,\ngene,a,b\n", ["gene", "a", "b"]),
    ],
)
def test_headers(source_of, either_parser, above, header):
    table = read_table(source_of(above + "GAL1,NA,NA\nGAL2,2.5,1e-30\nGAL7,1,1\n"), lambda fields: fields[0] == "gene")
    assert table.header == header and table.texts(0) == ["GAL1", "GAL2", "GAL7"]
    assert table.lines[0] == above.count("\n") + 1
    np.testing.assert_equal(table.numbers(2), [nan, 1e-30, 1])


@pytest.mark.parametrize("text", ["id,a,b\nx,1,2\nid,a,b\ny,3,4\n", "x,1,2\nid,a,b\ny,3,4\n"], ids=["joined", "sorted"])
def test_a_header_among_the_data_is_left_out(source_of, either_parser, text):
    table = read_table(source_of(text), lambda fields: fields[0] == "id")
    assert table.header == ["id", "a", "b"] and table.positions(1).tolist() == [1, 3]


@pytest.mark.parametrize(
    ("header", "row"),
    [
        (["baseMean", "logFC", "symbol"], ["YBR020W", 80.5, 2.5, "GAL1"]),
        (["symbol", "logFC", "verdict"], ["YBR020W", "GAL1", 2.5, "up"]),
        (["haploid", "logFC"], ["GAL1", 0.5, 2.5]),
        (["gene", "logFC", "p"], ["GAL1", 2.5, 0.01, 7.5]),
        (["gene", "logFC", "p"], ["GAL1", 2.5, 0.01, "seen"]),
    ],
)
def test_a_short_header_lacks_its_first_heading_unless_that_puts_genes_over_decimals(source_of, header, row):
    body = ("\t".join(map(str, row)) + "\n") * 3
    texts = ["\t".join(header) + end + body for end in ("\n", "\t\n")]
    for table in map(read_table, [*map(source_of, texts), workbook(results=[header, row, row, row])]):
        assert table.numbers(table.column("logFC")).tolist() == [2.5] * 3


def test_an_unquoted_comma_harms_only_the_numbers_after_it(source_of, either_parser):
    table = read_table(source_of("score,gene,fold,note\n1.5,GAL1,2,up\n2.5,ARG5,6,3,up\n3.5,GAL2,1,up\n"))
    assert table.numbers(0).tolist() == [1.5, 2.5, 3.5]
    with pytest.raises(UsageError, match="line 3: the row has more fields"):
        table.numbers(2)


def test_quoted_lines_without_data_are_left_out(source_of, either_parser):
    assert read_table(source_of('"a","1"\n"",""\n"track name=b"\n"b","2"\n')).texts(0) == ["a", "b"]


def test_a_short_row_is_no_repeat_of_the_header(source_of, either_parser):
    assert read_table(source_of("id,a,b\nid\n"), lambda fields: "a" in fields).texts(0) == ["id"]


def test_quotes_inside_a_field_are_text(source_of, either_parser):
    assert read_table(source_of('5" end\t1\n3" end\t2\n')).texts(0) == ['5" end', '3" end']


def test_rows_keep_the_number_of_their_first_line(source_of, either_parser):
    assert read_table(source_of('\na,"x\n\ny"\nb,z\n')).rows() == [(2, ["a", "x\n\ny"]), (5, ["b", "z"])]


def test_polars_parses_a_long_table(source_of, monkeypatch):
    monkeypatch.setattr(tables, "LONG_TABLE", 1000)
    table = read_table(source_of('"id","n"\n' + '"a",1\n\n# note\n"b",2\n' * 600))
    assert isinstance(table.read_body(), FrameColumns)
    assert table.lines[-1] == 2401 and table.groups(0)["b"].tolist() == list(range(1, 1200, 2))


@pytest.mark.parametrize("block_size", [7, 40, 300])
def test_a_long_table_is_the_same_however_it_is_cut(source_of, monkeypatch, block_size):
    rows = "".join(f"g\u00e9{n % 5},{n},{'x' * (n % 3)}\n" + "\n# note\nid,n,tag\n" * (n % 4) for n in range(30))
    short = read_table(source_of("# title\n" * 9 + "id,n,tag\n" + rows))
    expected = short.rows(), short.groups(0)["g\u00e93"].tolist(), short.strings(2).tolist()
    monkeypatch.setattr(tables, "LONG_TABLE", 0)
    monkeypatch.setattr("motifdb.formats.source.BLOCK_SIZE", block_size)
    long = read_table(short.source)
    assert isinstance(long.read_body(), FrameColumns)
    assert (long.rows(), long.groups(0)["g\u00e93"].tolist(), long.strings(2).tolist()) == expected
    assert long.positions(1).tolist() == list(range(30))
    broken = read_table(source_of('a,1\n"b\nc",2\n' * 30))
    assert broken.texts(0) == ["a", "b\nc"] * 30


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["1,139.27", "511.63", "1,200"], [1139.27, 511.63, 1200]),
        (["1 139,27", "511,63", "1,200", "1.200"], [1139.27, 511.63, 1.2, 1200]),
        (["1.200", "\N{MINUS SIGN}3", "1'000", ".5"], [1.2, -3, 1000, 0.5]),
        (["1", "NA", "", "#N/A", "-Inf"], [1, nan, nan, nan, -inf]),
    ],
)
def test_a_column_shows_its_decimal_mark(source_of, either_parser, cells, values):
    table = read_table(source_of("".join(f"g\t{text}\n" for text in cells)))
    np.testing.assert_equal(table.numbers(1), values)


@pytest.mark.parametrize(("other", "value"), [("0.5", 1200), ("0,5", 1.2)])
def test_other_columns_show_it_otherwise(source_of, other, value):
    assert read_table(source_of(f"a\t1,200\t{other}\nb\t7\t{other}\n")).numbers(1).tolist() == [value, 7]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a\t7\nb\t1,200\n", "line 2: '1,200' may have a decimal comma"),
        ("a\t7\nb\t<0.01\n", "line 2: '<0.01' is not a number"),
        ("a\t7\nb\t1e999\n", "line 2: '1e999' is not a number"),
        ("gene,fold\nGAL1,2\nARG5,6,3\nGAL2,1\n", "line 3: the row has more fields than the header"),
        ("gene,fold,p\nGAL1,2,1\nARG5,6,3,NA\nGAL2,1,1\n", "line 3: the row has more fields than the header"),
        ('a,1\nc,"2\ne,3\n', "line 2: a quotation mark"),
        ("a,1\nb,123456789012345678901\n", "line 2: a field is longer"),
    ],
)
def test_refusals(source_of, monkeypatch, text, message):
    monkeypatch.setattr(limits, "MAX_FIELD", 20)
    with pytest.raises(UsageError, match=message):
        read_table(source_of(text)).numbers(1)


def test_whole_numbers():
    assert {whole_number(text) for text in ("1200000", "1,200,000", "1 200 000", "1.200.000", "1200000.0")} == {1200000}
    assert [whole_number(text) for text in ("-2.00E+02", "2.0E+02")] == [-200, None]
    assert [whole_number(text) for text in ("1e+05", "-3", "\N{MINUS SIGN}3")] == [100000, -3, -3]
    assert {whole_number(text) for text in ("", "1.5", "1.000", "1,20", "1.23E+08", "nan", "9" * 5000)} == {None}


def workbook(hidden=(), **sheets):
    with xlsxwriter.Workbook(content := io.BytesIO(), {"in_memory": True}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
            sheet.hide() if name in hidden else sheet.activate()
    return Source("book.xlsx", content.getvalue())


def test_a_workbook_keeps_its_small_numbers():
    rows = [["Results"], [], ["id", "p", "q", "at"], ["a", 1.2e-30, "NA", 123456789], ["b", 5.6e-9, 3e-20, 7]]
    table = read_table(workbook(results=rows))
    assert table.header == rows[2] and table.lines.tolist() == [4, 5]
    np.testing.assert_equal([table.numbers(1), table.numbers(2)], [[1.2e-30, 5.6e-9], [nan, 3e-20]])
    assert table.positions(3).tolist() == [123456789, 7] and table.texts(3) == ["123456789", "7"]


def test_a_workbook_gives_its_first_visible_sheet_that_holds_anything():
    source = workbook(["old"], old=[["a", 1]], blank=[], up=[["b", 2]], down=[["c", 3]])
    assert read_table(source).sample == [["b", "2"]]
    assert source.notes == ["book.xlsx: read the sheet 'up', and left out 'down'."]


def test_csv_in_one_column_of_a_workbook_is_split():
    assert read_table(workbook(pasted=[["a,1"], ["b,2"]])).sample == [["a", "1"], ["b", "2"]]


NAMES = st.text("xyzé µ,;|\"'", max_size=6).map(lambda text: f"g{text}g")
RECORDS = st.tuples(NAMES, st.integers(0, 10**9), st.floats(allow_nan=False, allow_infinity=False))


@settings(derandomize=True, deadline=None, max_examples=150, database=None)
@given(
    st.lists(RECORDS, min_size=1, max_size=5),
    st.sampled_from("\t,;| "),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL, csv.QUOTE_NONNUMERIC]),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]),
    st.sampled_from([0, tables.LONG_TABLE]),
)
def test_a_table_comes_back_however_it_was_saved(records, separator, quoting, line_end, encoding, long_table):
    writer = csv.writer(text := io.StringIO(), delimiter=separator, quoting=quoting, lineterminator=line_end)
    writer.writerows([("name", "start", "score"), *records])
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(tables, "LONG_TABLE", long_table)
        table = read_table(Source("table", text.getvalue().encode(encoding)))
        assert table.header == ["name", "start", "score"]
        assert list(zip(table.texts(0), table.positions(1), table.numbers(2), strict=True)) == records


def test_both_parsers_read_a_damaged_table_alike(tmp_path, monkeypatch):
    def cells(source):
        """They differ in which stray quotation marks they keep."""
        rows = read_table(source).rows()
        return [(line, [text.replace('"', "").strip() for text in fields]) for line, fields in rows]

    def read(source):
        monkeypatch.setattr(tables, "LONG_TABLE", 10**9)
        short = cells(source)
        monkeypatch.setattr(tables, "LONG_TABLE", 0)
        return short, cells(source)

    for short, long in read_mutants('id,note,n\na,"b ""c""",1\n# d\ne,f g,2\nh,,3\n', read, tmp_path):
        assert short == long
