"""Genomes, genes and regions on their way into a catalog."""

import gzip
import io
from pathlib import Path

import pytest

from motifdb.dna.alphabet import reverse_complement

REGIONS = "SELECT name, start, stop, strand FROM regions ORDER BY name"


def annotate(motifdb, length, genes, circular=False):
    Path("g.fa").write_text(">c\n" + ("ACGTTGCAAT" * length)[:length])
    rows = [f"c\t.\tregion\t1\t{length}\t.\t+\t.\tIs_circular={circular}"]
    rows += [f"c\t.\tCDS\t{start + 1}\t{stop}\t.\t{strand}\t0\tID={name}" for name, start, stop, strand in genes]
    Path("g.gff").write_text("\n".join(["##gff-version 3", *rows]))
    motifdb("ingest", "genome", "g.fa")
    motifdb("ingest", "genes", "g.gff")


def test_a_genome_comes_from_several_files_and_skipped_bases_are_counted(motifdb, monkeypatch):
    Path("a.fa").write_bytes(gzip.compress(b">one first\r\nACgtNN\r\nRU\r\n>none\r\n"))
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(b">two\nAAAA")))
    summary = motifdb("ingest", "genome", "a.fa", "-").err
    assert "12 bases; skipped as not A, C, G or T: 3" in summary and "lower case: 2; empty sequences: 1" in summary
    assert motifdb.rows("SELECT genome, chrom, length FROM chromosomes") == [
        ("a", "one", 8),
        ("a", "none", 0),
        ("a", "two", 4),
    ]
    assert motifdb("export", "a").out == ">one\nACgtNNRT\n>none\n>two\nAAAA\n"


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b">a\nACGT\n>a\nACGT\n", "two sequences are named 'a'"),
        (b">a\nMKVLEEFPQ\n", "protein"),
        (gzip.compress(b">a\n" + b"ACGT" * 900_000)[:-20], "truncated"),
        (b"hello", "expected DNA sequence"),
        (None, "no such file"),
    ],
    ids=["repeat", "protein", "truncated", "other", "missing"],
)
def test_a_failed_ingest_leaves_not_even_a_folder(motifdb, catalog, content, cause):
    if content:
        Path("bad").write_bytes(content)
    assert cause in motifdb.refuses("ingest", "genome", "bad")
    assert not catalog.path.exists()


def test_upstream_regions_are_oriented_clipped_and_counted(motifdb):
    annotate(motifdb, 1000, [("a", 0, 30, "+"), ("b", 60, 200, "+"), ("c", 400, 500, "-"), ("d", 900, 950, "-")])
    summary = motifdb("ingest", "upstream", "--length", "100").err
    assert "2 clipped at a sequence's end; 1 left out for lack of room" in summary
    assert motifdb.rows(REGIONS) == [("b", 0, 60, "+"), ("c", 500, 600, "-"), ("d", 950, 1000, "-")]


def test_upstream_regions_stop_at_a_neighbour(motifdb):
    genes = [
        ("a", 10, 300, "-"),
        ("in", 100, 150, "+"),
        ("b", 350, 400, "+"),
        ("c", 400, 450, "+"),
        ("d", 700, 800, "+"),
    ]
    annotate(motifdb, 1000, genes)
    summary = motifdb("ingest", "upstream", "--length", "100", "--stop-at-gene").err
    assert "2 left out for lack of room; 2 shortened by a neighbour" in summary
    assert motifdb.rows(REGIONS) == [("a", 300, 350, "-"), ("b", 300, 350, "+"), ("d", 600, 700, "+")]


def test_upstream_regions_wrap_around_a_circle(motifdb):
    annotate(motifdb, 100, [("a", 5, 20, "+"), ("b", 60, 97, "-")], circular=True)
    assert "2 wrapped around the origin" in motifdb("ingest", "upstream", "--length", "10").err
    assert motifdb.rows(REGIONS) == [("a", 95, 105, "+"), ("b", 97, 107, "-")]
    assert motifdb("export", "upstream", "--format", "fasta").out.split()[2::3] == [
        "GCAATACGTT",
        reverse_complement("AATACGTTGC"),
    ]
    motifdb("scan", "CGTT")
    assert motifdb.rows("SELECT gene, start, distance FROM gene_hits ORDER BY gene") == [("a", 1, 0), ("b", 1, 4)]


def test_the_anchor_is_the_start_codon_or_the_transcripts_start(motifdb):
    Path("g.fa").write_text(">c\n" + "ACGT" * 100)
    rows = [f'c\t.\t{kind}\t{start}\t300\t.\t+\t0\tgene_id "a";' for kind, start in (("exon", 201), ("CDS", 251))]
    Path("g.gtf").write_text("\n".join(rows))
    motifdb("ingest", "genes", "g.gtf", "--genome", "g.fa")
    motifdb("ingest", "upstream", "--length", "80", "--stop-at-gene")
    motifdb("ingest", "upstream", "--length", "80", "--anchor", "tss")
    assert motifdb.rows("SELECT region_set, start, stop FROM regions ORDER BY 1") == [
        ("upstream", 120, 200),
        ("upstream-v1", 170, 250),
    ]


def test_chromosome_names_are_matched_and_the_match_reported(motifdb, toy):
    Path("p.bed").write_text("1\t10\t20\n2\t30\t40\nplasmid\t1\t5\n")
    messages = motifdb("ingest", "regions", "p.bed").err
    assert (
        "matched 1 to chrI, 2 to chrII" in messages
        and "1 region on sequences that the genome lacks: plasmid" in messages
    )
    assert motifdb.rows("SELECT chrom, start FROM regions") == [("chrI", 10), ("chrII", 30)]


def test_unmatched_names_need_aliases(motifdb, toy):
    Path("p.bed").write_text("left\t10\t20\nright\t30\t40\n")
    message = motifdb.refuses("ingest", "regions", "p.bed")
    assert "file has left, right; the genome has chrI, chrII" in message and "--aliases" in message
    Path("names.txt").write_text("chrI left\nright chrII\n")
    motifdb("ingest", "regions", "p.bed", "--aliases", "names.txt")
    assert motifdb.rows("SELECT chrom FROM regions") == [("chrI",), ("chrII",)]


def test_summits_are_widened_by_flank(motifdb, toy):
    Path("s.bed").write_text("chrI\t10\t11\ta\nchrI\t59990\t59991\tb\n")
    Path("n.narrowPeak").write_text("chrI\t1000\t2000\tc\t0\t.\t5.5\t3.1\t2.2\t300\n")
    for file in ("s.bed", "n.narrowPeak"):
        motifdb("ingest", "regions", file, "--flank", "50")
    assert motifdb.rows(REGIONS) == [("a", 0, 61, "."), ("b", 59940, 60000, "."), ("c", 1250, 1351, ".")]
    assert "--flank" in motifdb("ingest", "regions", "s.bed").err


def test_genes_and_regions_wait_unplaced_for_their_genome(motifdb):
    Path("g.gff").write_text("##gff-version 3\n1\t.\tgene\t21\t30\t.\t+\t.\tID=a\n")
    Path("p.bed").write_text("1\t0\t8\n")
    assert "unplaced" in motifdb("ingest", "genes", "g.gff").err
    motifdb("ingest", "regions", "p.bed")
    assert "no genome" in motifdb.refuses("scan", "ACGT", "--regions", "p")

    Path("g.fa").write_text(">chr1\n" + "TTACGATT" * 5)
    motifdb("ingest", "upstream", "--genome", "g.fa")
    assert motifdb.rows("SELECT genome, gene, chrom FROM genes") == [("g", "a", "chr1")]
    assert motifdb("scan", "TACGA", "--regions", "p", "--format", "bed").out.split()[:3] == ["chr1", "1", "6"]


def test_a_second_annotation_counts_no_gene_twice(motifdb, toy):
    Path("more.gff").write_text(
        "##gff-version 3\nI\t.\tgene\t841\t1000\t.\t+\t.\tID=YA000;Name=NEW\n"
        "I\t.\tgene\t59999\t60009\t.\t+\t.\tID=far\n"
    )
    assert "1 gene past the end of a sequence: far" in motifdb("ingest", "genes", "more.gff").err
    assert motifdb.rows("SELECT count(*), min(start) FILTER (gene = 'YA000') FROM genes") == [(120, 840)]
    Path("list.txt").write_text("OLDA0\nSYMA0\nNEW\n")
    assert "regions of 1 gene" in motifdb("ingest", "regions", "list.txt").err


def test_a_gene_list_resolves_any_name_and_reports_the_unknown(motifdb, toy):
    Path("list.csv").write_text("Gene,fold\nya001,2.5\nSYMA2,1.0\nolda3,0.3\nYA001,7\nSYMB77,1\n")
    warning = motifdb("ingest", "regions", "list.csv").err
    assert "Left out 1 name: SYMB77" in warning.replace("'", "") and "SYMB7" in warning.replace("SYMB77", "")
    assert motifdb.rows("SELECT gene FROM regions WHERE region_set = 'list'") == [("YA001",), ("YA002",), ("YA003",)]

    Path("human.txt").write_text("TP53\nBRCA1\nYA001\n")
    assert "most names are not genes of 'genome'" in motifdb.refuses("ingest", "regions", "human.txt")


def test_fasta_is_placed_only_if_its_headers_hold_true(motifdb, toy):
    text = toy.chromosomes["chrII"][100:150]
    Path("true.fa").write_text(f">chrII:100-150\n{text}\n>x chrII:101-150(-)\n{reverse_complement(text)}\n")
    Path("false.fa").write_text(f">chrI:100-150\n{text}\n")
    for file in ("true.fa", "false.fa"):
        motifdb("ingest", "regions", file)
    assert motifdb.rows("SELECT genome, chrom, start, strand FROM regions ORDER BY run_id, strand") == [
        ("genome", "chrII", 100, "+"),
        ("genome", "chrII", 100, "-"),
        (None, "chrI:100-150", 0, "+"),
    ]


def test_several_genomes_must_be_told_apart(motifdb, toy):
    Path("other.fa").write_text(">x\nACGT\n")
    motifdb("ingest", "genome", "other.fa")
    assert "choose with --genome: genome, other" in motifdb.refuses("scan", "ACGT")
    assert "Did you mean other?" in motifdb.refuses("scan", "ACGT", "--genome", "othre")
    assert "has no genes" in motifdb.refuses("ingest", "upstream", "--genome", "other")


def test_real_annotations_give_the_same_upstream_regions(catalog, data):
    catalog.ingest_genome(data / "ecoli/NC_000913.3.gbff.gz", name="genbank")
    catalog.ingest_genome(data / "ecoli/NC_000913.3.fna.gz", name="fasta")
    catalog.ingest_genes(data / "ecoli/NC_000913.3.gff.gz", genome="fasta")
    for genome in ("genbank", "fasta"):
        catalog.export(catalog.ingest_upstream(genome=genome, length=300), to=f"{genome}.fa")
    assert Path("genbank.fa").read_text() == Path("fasta.fa").read_text()
    assert ">b0001 NC_000913.3:4641541-4641841(+)" in Path("fasta.fa").read_text()
