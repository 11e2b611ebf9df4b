"""What users pass, and the slips that they make."""

import gzip
import inspect
from pathlib import Path

import numpy as np
import pytest

from motifdb import Motif, UsageError


def test_what_one_method_returns_goes_to_the_next(catalog, toy):
    catalog.ingest_upstream(length=np.int64(600))
    genes = catalog.sql("SELECT gene FROM genes WHERE gene IN (SELECT unnest(?))", [toy.regulon])["gene"]
    runs = catalog.discover(genes, finder="prism", motifs=2)
    by_run = catalog.scan(runs, regions=set(toy.regulon), pvalue=np.float32(0.5**10))
    by_object = catalog.scan(catalog.motifs(runs), regions=[*toy.regulon, None], pvalue=0.5**10)
    counts = catalog.sql("SELECT count(*) FROM hits GROUP BY run_id").to_series().to_list()
    assert counts[0] == counts[1] >= 16
    assert catalog.remove([by_run, by_object]) == [by_run, by_object]
    with pytest.raises(ValueError, match="list of sites"):
        Motif.from_sites("ACGT")


def test_gene_hits_is_not_empty_for_want_of_upstream_regions(motifdb, toy):
    motifdb("scan", toy.word)
    assert "ingest upstream" in motifdb.refuses("sql", "FROM gene_hits")
    motifdb("ingest", "upstream")
    assert not motifdb("sql", "FROM gene_hits").err


def test_a_factors_name_is_a_pattern_only_on_request_and_hides_no_motif(motifdb, catalog, toy):
    assert "'MYC' is the name of a factor" in motifdb.refuses("scan", "MYC")
    assert "motifdb ingest motifs jaspar:fungi" in motifdb.refuses("scan", "Gal4")
    assert "exact matches" in motifdb("scan", "iupac:MYC").err
    catalog.ingest_motifs(Motif(np.eye(4), "MYC", accession="M1"), collection="known")
    assert "'MYC' names 2 motifs" in motifdb.refuses("scan", "MYC")


def test_a_second_scan_of_a_motif_warns_of_counting_twice(motifdb, toy):
    assert "run_id" not in motifdb("scan", toy.word).err
    assert "also have hits in scan 'scan'" in motifdb("scan", toy.word, "--regions", "regulon.txt").err


def test_a_strange_annotation_is_flagged(motifdb, toy):
    motifdb("ingest", "upstream")
    Path("genome.gff").write_text("##gff-version 3\n1\t.\tgene\t21\t30\t.\t+\t.\tID=DDX11L1\n")
    messages = motifdb("ingest", "genes", "genome.gff").err
    assert "'genome-genes'" in messages and "this organism?" in messages


def test_peaks_taken_for_a_motif_are_flagged(motifdb):
    Path("peaks.fa").write_text(f">a\n{'ACGT' * 50}\n>b\n{'GGCT' * 50}\n")
    assert "use it as regions" in motifdb("ingest", "motifs", "peaks.fa").err


def test_a_name_cannot_shadow_a_runs_id(motifdb, catalog):
    catalog.ingest_motifs("AAAA")
    catalog.ingest_motifs("CCCC", collection="1")
    catalog.ingest_motifs("GGGG", collection="run:1")
    assert "Say motifs:1 or run:1" in motifdb.refuses("remove", "1")
    assert [motif.name for motif in catalog.motifs("run:1", "motifs:1", "motifs:run:1")] == ["AAAA", "CCCC", "GGGG"]


def test_destinations(motifdb, catalog, toy):
    motifdb("sql", "SELECT 1 AS one", "-o", "out.csv.gz")
    assert gzip.decompress(Path("out.csv.gz").read_bytes()) == b"one\n1\n"
    for path in (catalog.path / "catalog.duckdb", next(catalog.path.glob("data/*/*.parquet"))):
        assert "part of a catalog" in motifdb.refuses("sql", "SELECT 1", "-o", path)
    assert "workbooks" in motifdb.refuses("sql", "SELECT 1", "-o", "out.xlsx")
    assert "Cannot reach the catalog" in motifdb.refuses("list", "--catalog", "x" * 5000)


def test_a_column_that_polars_cannot_hold_is_explained(catalog, toy):
    with pytest.raises(UsageError, match=r"epoch\(\) for an INTERVAL"):
        catalog.sql("SELECT started - started FROM runs")


def test_a_method_shows_its_declared_options_and_takes_no_others(catalog):
    assert inspect.signature(catalog.modules).parameters["window"].default == 100
    assert "window: A window's length" in catalog.modules.__doc__
    with pytest.raises(TypeError, match="'windw'"):
        catalog.modules("scan", windw=50)
    with pytest.raises(UsageError, match="--window must be a whole number"):
        catalog.modules("scan", window="wide")


def test_a_locus_keeps_its_thousands_where_only_its_end_has_them(catalog, toy):
    assert catalog.ingest_regions(["chrI:1-60,000"]).table().select("start", "stop").rows() == [(0, 60_000)]
