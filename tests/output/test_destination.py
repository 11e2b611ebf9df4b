from pathlib import Path

import pytest

from motifdb.catalog.kinds import KINDS, TABLES
from motifdb.errors import UsageError
from motifdb.output.destination import choose_format

REGIONS = KINDS["upstream"].formats


@pytest.mark.parametrize(
    ("format", "name", "choices"),
    [
        (None, "a.png", ("html",)),
        (None, "a.PDF", ("html",)),
        (None, "a.tsv", ("html",)),
        (None, "a.bb", REGIONS),
        ("bed", "a.bb", REGIONS),
        (None, "a.bw.gz", REGIONS),
        (None, "a.meme", TABLES),
        (None, "a.html", TABLES),
        ("tsv", "a.parquet", TABLES),
        (None, "a.XLSX", TABLES),
    ],
)
def test_a_file_is_never_filled_with_what_its_extension_rules_out(tmp_path, format, name, choices):
    with pytest.raises(UsageError, match="Cannot write"):
        choose_format(format, tmp_path / name, choices)


@pytest.mark.parametrize(
    ("format", "name", "chosen"),
    [
        (None, "a.txt", "bed"),
        (None, "a.v2", "bed"),
        (None, "a.FA.gz", "fasta"),
        (None, "a.parquet", "parquet"),
        ("tsv", "a.bed", "tsv"),
    ],
)
def test_other_names_get_the_format_asked_for_or_named_or_the_first(tmp_path, format, name, chosen):
    assert choose_format(format, tmp_path / name, REGIONS) == chosen


def test_a_dash_is_standard_output(motifdb):
    motifdb("ingest", "motifs", "ACGT")
    assert motifdb("sql", "SELECT 7 AS n", "--format", "csv", "-o", "-").out == "n\n7\n"
    assert not Path("-").exists()
