from pathlib import Path

import pytest
from Bio import bgzf

from motifdb.catalog.runs.kinds import KINDS, TABLES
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


def test_no_command_writes_over_its_input_under_any_name(motifdb, catalog, toy):
    Path("peaks.bed").write_text(text := "chrI\t0\t900\tmine\n")
    Path("link.bed").symlink_to("peaks.bed")
    for output in ("peaks.bed", "./link.bed"):
        assert "one of the inputs" in motifdb.refuses("scan", toy.word, "--regions", "peaks.bed", "-o", output)
    Path("genes.tsv").write_text("\n".join(toy.regulon))
    assert "one of the inputs" in motifdb.refuses(
        "enrich", "regulon.txt", "--background", "genes.tsv", "-o", "genes.tsv"
    )
    assert "one of the inputs" in motifdb.refuses("sql", "FROM read_csv('genes.tsv')", "-o", "genes.tsv")
    with pytest.raises(UsageError, match="one of the inputs"):
        catalog.export(catalog.scan(toy.word, regions="peaks.bed"), to="peaks.bed")
    assert Path("peaks.bed").read_text() == text


def test_nothing_is_written_into_the_catalog(motifdb, catalog, toy):
    for path in (catalog.path / "runs.tsv", catalog.path / "data" / "runs.tsv"):
        assert "part of a catalog" in motifdb.refuses("list", "-o", path)


@pytest.mark.parametrize("name", ["runs.tsv", "runs.parquet"])
def test_a_file_that_is_replaced_keeps_its_mode(motifdb, toy, name):
    Path(name).touch()
    Path(name).chmod(0o640)
    motifdb("list", "-o", name)
    assert Path(name).stat().st_mode & 0o777 == 0o640 and Path(name).stat().st_size


@pytest.mark.parametrize("name", ["sites.bed.gz", "sites.bed.bgz"])
def test_compressed_bed_is_bgzf_in_order_of_place(motifdb, toy, monkeypatch, name):
    monkeypatch.setattr("motifdb.output.destination.BGZF_BLOCK", 100)
    motifdb("discover", "regulon.txt", "--motifs", 2, "-o", name)
    with bgzf.open(name) as file:
        rows = [line.split() for line in file]
    places = [(row[0], int(row[1])) for row in rows]
    assert len({row[3] for row in rows}) == 2 and places == sorted(places)
    assert Path(name).read_bytes().endswith(bgzf._bgzf_eof)


def test_peaks_come_back_from_an_export_with_their_summits_and_scores(motifdb, toy):
    Path("s.narrowPeak").write_text(
        "chrI\t1000\t2000\tp\t9\t.\t1234567\t1\t1\t50\nchrI\t3000\t3100\tq\t9\t+\t0.1234567891\t1\t1\t-1\n"
    )
    motifdb("ingest", "regions", "s.narrowPeak")
    assert motifdb("export", "s").out.startswith("chrI\t1000\t2000\tp\t1000\t.\t1234567\t-1\t-1\t50\n")
    assert motifdb("export", "s", "--format", "bed").out.split()[4::6] == ["1234567", "0.1234567891"]
    motifdb("export", "s", "-o", "back.narrowPeak")
    motifdb("ingest", "regions", "back.narrowPeak")
    rows = motifdb.rows("SELECT name, start, stop, strand, summit, score FROM regions")
    assert rows[:2] == rows[2:]
