import csv
import io
import random

import pytest

from motifdb.errors import UsageError
from motifdb.formats import limits
from motifdb.formats.tables.rows import read_rows, whole_number
from tests.mutation import read_mutants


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
    ],
)
def test_dialects(source_of, text):
    assert [row.fields for row in read_rows(source_of(text))] == [["Gal4", "site, one", "12"], ["Reb1", "", "7"]]


def test_the_caller_can_tell_which_split_is_right(source_of):
    rows = read_rows(source_of("chrI 5 9 255,0,0\n"), lambda fields: len(fields) == 4)
    assert list(rows) == [(1, ["chrI", "5", "9", "255,0,0"])]


def test_quotes_inside_a_field_are_text(source_of):
    assert next(read_rows(source_of('5" end\t"big" one\n'))).fields == ['5" end', '"big" one']


def test_rows_keep_the_number_of_their_first_line(source_of):
    assert list(read_rows(source_of('\na,"x\n\ny"\nb,z\n'))) == [(2, ["a", "x\n\ny"]), (5, ["b", "z"])]


@pytest.mark.parametrize("delimiter", ",;\t")
def test_reads_what_the_csv_module_writes(source_of, delimiter):
    rng = random.Random(1)
    rows = [["a" + "".join(rng.choices('ab ,;"\n', k=4)) + "z" for _ in range(3)] for _ in range(200)]
    csv.writer(text := io.StringIO(), delimiter=delimiter).writerows(rows)
    assert [row.fields for row in read_rows(source_of(f"sep={delimiter}\n{text.getvalue()}"))] == rows


def test_refusals(source_of, monkeypatch):
    with pytest.raises(UsageError, match="line 2: a quotation mark"):
        list(read_rows(source_of('a,b\nc,"d\ne,f\n')))
    monkeypatch.setattr(limits, "MAX_FIELD", 5)
    with pytest.raises(UsageError, match="line 2: a field is longer"):
        list(read_rows(source_of("abcde,abcde\na,abcdef\n")))


def test_whole_numbers():
    assert {whole_number(text) for text in ("1200000", "1,200,000", "1 200 000", "1.200.000", "1200000.0")} == {1200000}
    assert [whole_number(text) for text in ("-2.00E+02", "2.0E+02")] == [-200, None]
    assert [whole_number(text) for text in ("1e+05", "-3", "\N{MINUS SIGN}3")] == [100000, -3, -3]
    assert {whole_number(text) for text in ("", "1.5", "1.000", "1,20", "1.23E+08", "nan", "9" * 5000)} == {None}


def test_mutants(tmp_path):
    for rows in read_mutants('a,"b ""c""",1\n# d\ne,"f\ng",2\n', lambda source: list(read_rows(source)), tmp_path):
        assert all(row.fields[-1] and row.fields == [field.strip() for field in row.fields] for row in rows)
