import pytest

from motifdb.errors import UsageError
from motifdb.formats.source import Source
from motifdb.formats.transfac_records import read_records

SITES = """VV  release 1
XX
//
AC  R00001
XX
SQ  acGT
SQ  ACgt.
BF  T00001; Abc1; Quality: 2; Species: yeast.
BF  T00002 Def2; Species: yeast.
BF  TBP.
//
AC  R00002
//
"""


def records(tmp_path, text):
    path = tmp_path / "site.dat"
    path.write_text(text)
    return list(read_records(Source(path)))


def test_fields_and_factors(tmp_path):
    first, second = records(tmp_path, SITES)
    assert (first.line, first.first("AC"), first.texts("SQ")) == (4, "R00001", ["acGT", "ACgt."])
    assert first.factors() == [("T00001", "Abc1"), ("T00002", "Def2"), ("", "TBP")]
    assert (second.first("SQ"), second.factors()) == ("", [])


def test_an_unfinished_record_is_refused(tmp_path):
    with pytest.raises(UsageError, match="line 12: this record does not end with //"):
        records(tmp_path, SITES.removesuffix("//\n"))
