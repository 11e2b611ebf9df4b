"""Hits by region: the matrix, the views that join them, and exports in the user's own names."""

import random
from pathlib import Path

import numpy as np
import polars as pl
import pytest
from scipy.io import mmread

from motifdb import Motif
from motifdb.dna.alphabet import reverse_complement
from tests.ingest.test_jobs import annotate


@pytest.fixture
def scanned(catalog, toy):
    """Overlapping, nested, repeated and tiny regions in no order, and motifs from everywhere to nowhere."""
    rng = random.Random(0)
    starts = [rng.randrange(5000) for _ in range(40)]
    regions = [
        (rng.choice(["chrI", "chrII"]), s, s + rng.choice([3, 40, 700, 9000]), f"p{i}") for i, s in enumerate(starts)
    ]
    regions.append((*regions[0][:3], "=p0"))
    Path("p.bed").write_text("".join("\t".join(map(str, region)) + "\n" for region in regions))
    loose = Motif(np.random.default_rng(0).dirichlet([1] * 4, 5) * 20, "loose")
    catalog.scan("AT", loose, "GCGCGCGCGCGCGCGCGC", regions="p.bed", pvalue=0.6)
    catalog.scan("AT", loose, "GCGCGCGCGCGCGCGCGC", regions="p.bed", name="strict")
    return regions


def literal(catalog, regions, scan):
    hits = catalog.sql("SELECT h.* FROM hits h JOIN runs r USING (run_id) WHERE r.name = ?", [scan])
    return [
        [
            hits.filter(chrom=chrom, motif_name=name).filter(pl.col("start") >= start, pl.col("stop") <= stop)["score"]
            for name in ("AT", "loose", "GCGCGCGCGCGCGCGCGC")
        ]
        for chrom, start, stop, _ in regions
    ]


@pytest.mark.parametrize("scan", ["scan", "strict"])
def test_the_matrix_equals_a_literal_count_in_every_format(motifdb, catalog, scanned, monkeypatch, scan):
    monkeypatch.setattr("motifdb.analysis.region_matrix.BLOCK_CELLS", 30)
    cells = literal(catalog, scanned, scan)
    for value, expected in (
        ("count", [[len(c) for c in row] for row in cells]),
        ("score", [[c.max() for c in row] for row in cells]),
    ):
        expected = np.array(expected, np.float64)
        for file in ("m.tsv.gz", "m.csv", "m.parquet", "m.mtx"):
            motifdb("matrix", scan, "--value", value, "-o", file)
        frames = [
            catalog.matrix(scan, value=value),
            pl.read_csv("m.tsv.gz", separator="\t"),
            pl.read_parquet("m.parquet"),
        ]
        for frame in frames:
            assert frame.columns == ["region", "AT", "loose", "GCGCGCGCGCGCGCGCGC"]
            assert frame["region"].to_list() == [name for *_, name in scanned]
            np.testing.assert_allclose(frame.drop("region").cast(pl.Float64).to_numpy(), expected, atol=1e-5)
        np.testing.assert_allclose(mmread("m.mtx").toarray(), np.nan_to_num(expected), atol=1e-5)
        assert Path("m.rows.txt").read_text().split() == frames[0]["region"].to_list()
        assert Path("m.columns.txt").read_text().split() == frames[0].columns[1:]
        assert pl.read_csv("m.csv")["region"][-1] == "'=p0"
    counts = catalog.sql(
        "SELECT ordinal, count(*) FROM region_hits JOIN runs r USING (run_id) WHERE r.name = ? GROUP BY ALL", [scan]
    )
    assert dict(counts.rows()) == {i: total for i, row in enumerate(cells, 1) if (total := sum(map(len, row)))}


def test_a_genomes_scan_needs_regions_and_unscanned_regions_are_refused(motifdb, toy):
    Path("a.bed").write_text("chrI\t290\t320\tx\nchrI\t0\t900\tx\n")
    Path("b.bed").write_text("chrI\t800\t1000\n")
    motifdb("scan", toy.word, "--name", "all")
    motifdb("scan", toy.word, "--regions", "a.bed", "--name", "part")
    assert "--regions" in motifdb.refuses("matrix", "all")
    assert "'a' is not a stored scan" in motifdb.refuses("matrix", "a")
    assert "does not cover" in motifdb.refuses("matrix", "part", "--regions", "b.bed")
    assert motifdb("matrix", "all", "--regions", "a").out == f"region\t{toy.word}\nx\t1\nx.2\t2\n"


def test_a_region_across_the_origin_holds_the_hits_on_both_sides(motifdb):
    annotate(motifdb, 100, [("a", 8, 20, "+")], circular=True)
    motifdb("ingest", "upstream", "--length", 20)
    motifdb("scan", "CGTT", "--regions", "upstream")
    assert motifdb("matrix", "scan").out.split()[-1] == "2"
    assert motifdb.rows('SELECT start, "offset" FROM region_hits ORDER BY 2') == [(91, -5), (1, 5)]


def test_hits_know_their_peak_and_peaks_their_gene(motifdb, toy):
    peaks = {"before": (200, 400, 110), "inside": (800, 900, -1), "minus": (1200, 1300, 9), "first": (0, 10, 0)}
    rows = (f"I\t{start}\t{stop}\t{name}\t0\t.\t1\t1\t1\t{summit}\n" for name, (start, stop, summit) in peaks.items())
    Path("p.narrowPeak").write_text("".join(rows))
    motifdb("scan", toy.word, "--regions", "p.narrowPeak")
    assert motifdb.rows('SELECT region_set, region, start, "offset" FROM region_hits') == [("p", "before", 300, -6)]
    assert motifdb.rows("SELECT region, symbol, distance FROM region_genes") == [
        ("before", "SYMA0", -540),
        ("inside", "SYMA0", 0),
        ("minus", "SYMA1", -60),
        ("first", "SYMA0", -850),
    ]
    shown = motifdb("show", "syma0").out
    assert "YA000" in shown and shown.partition("Hits in 'scan' (which covers 310 of these 1,050 bases)")[2].split()[
        8:10
    ] == [toy.word, "1"]
    assert "-550" in shown and "inside" in shown
    assert "Nothing has scanned this promoter" in motifdb("show", "gene:YB005").out
    assert "not a stored name" in motifdb.refuses("show", "nothing")

    Path("sizes").write_text("Chr1\t60000\n")
    for names, first in (("p", "I"), ("ensembl", "I"), ("ucsc", "chrI"), ("sizes", "Chr1")):
        assert motifdb("export", "scan", "--chrom-names", names).out.split()[:2] == [first, "300"]
    assert "has none" in motifdb.refuses("export", toy.word, "--chrom-names", "ucsc")


def test_fimos_format_counts_along_a_fasta_file_whatever_genome_is_stored(motifdb, toy):
    text = toy.chromosomes["chrI"][280:330]
    Path("s.fa").write_text(f">a chrI:280-330\n{text}\n>b chrI:280-330(-)\n{reverse_complement(text)}\n")
    command = ["scan", toy.word, "--regions", "s.fa", "--format", "fimo"]
    placed, alone = motifdb(*command), motifdb(*command, "--catalog", "empty")
    places = [
        [row.split("\t")[2:6] + row.split("\t")[9:] for row in each.out.splitlines()[1:]] for each in (placed, alone)
    ]
    assert "placed by their headers" in placed.err
    assert places[0] == places[1] == [["a", "21", "28", "+", toy.word], ["b", "23", "30", "-", toy.word]]
    assert motifdb("sql", "SELECT region FROM region_hits ORDER BY 1", "--catalog", "empty").out.split()[2:] == [
        "a",
        "b",
    ]
