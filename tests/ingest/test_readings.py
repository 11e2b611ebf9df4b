"""Which reading a table gets, and promoters by each rule."""

import struct
import zlib
from pathlib import Path

import pytest

from motifdb.formats.regions.table import recognise
from motifdb.ingest.regions.genes_or_intervals import choose_reading
from tests.ingest.test_jobs import REGIONS, annotate

PROMOTERS = [("YA000", 50, 850), ("YA002", 2050, 2850)]
BODIES = [(851, 1000), (2851, 3000)]


def ingested(motifdb, header, row, places, *options):
    rows = (row.format(gene=2 * i, s=start, e=end) for i, (start, end) in enumerate(places))
    Path("table").write_text("\n".join([header, *rows]))
    messages = motifdb("ingest", "regions", "table", "--name", "t", *options).err
    return motifdb.rows("SELECT gene, start, stop FROM regions WHERE region_set = 't' ORDER BY start"), messages


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("ensembl_gene_id,log2FoldChange,chromosome,start,end", "YA00{gene},2.5,chrI,{s},{e}"),
        ('"","logFC","chr","start","end"', '"SYMA{gene}",2.5,"I",{s},{e}'),
        ("logFC\tseqnames\tstart\tend", "YA00{gene}\t2.5\tchrI\t{s}\t{e}"),
        ("chr;start;end;Kandidat;FC", "chrI;{s};{e};OLDA{gene};2,5"),
        ("test_id\tgene\tlocus", "XLOC_{gene}\tSYMA{gene}\tchrI:{s}-{e}"),
        ("Geneid\tChr\tStart\tEnd\tStrand\tLength", "YA00{gene}\tchrI\t{s}\t{e}\t+\t150"),
    ],
)
def test_a_table_of_genes_with_their_coordinates_gives_promoters(motifdb, toy, header, row):
    regions, messages = ingested(motifdb, header, row, BODIES)
    assert regions == PROMOTERS and "--format bed" in messages


def test_a_doubt_about_the_reading_is_told_of_a_ranked_table_too(motifdb, toy):
    rows = (f"YA{i:03},{i % 7 - 3.1},chrI,{100 * i + 1},{100 * i + 90}" for i in range(40))
    Path("table").write_text("\n".join(["gene,logFC,chr,start,end", *rows]))
    assert "both genes and coordinates" in motifdb("enrich", "table", "--by", "logFC", "--motifs", "GATAAG").err


@pytest.mark.parametrize(
    "text",
    [
        "YBR020W\tGAL1\t2\t278977\t280563\n",
        "gene\tcontrol\ttreated\nGAL1\t10\t250\n",
        "gene_id,chrom,start,end\nGAL1,chrII,10,250\n",
    ],
)
def test_with_no_genes_stored_their_ids_or_their_heading_tell(source_of, text):
    assert choose_reading(None, recognise(source_of(text)), None).as_genes


def test_genes_with_two_counts_are_not_bed(motifdb, toy):
    assert ingested(motifdb, "", "SYMA{gene}\t{s}\t{e}", BODIES)[0] == PROMOTERS


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("gene\tseqnames\tstart\tend\tcount", "site{gene}\tchrI\t{s}\t{e}\t7"),
        ("Geneid\tChr\tStart\tEnd\tStrand\tLength", "SYMA{gene}\tchrI\t{s}\t{e}\t.\t400"),
        ("seqnames,start,end,annotation,geneId", "chrI,{s},{e},Promoter,YA00{gene}"),
    ],
)
def test_peaks_are_intervals_whatever_genes_they_name(motifdb, toy, header, row):
    regions, messages = ingested(motifdb, header, row, [(301, 700), (2301, 2700)])
    assert regions == [(None, 300, 700), (None, 2300, 2700)] and "1-based intervals" in messages


def test_bed_of_genes_is_intervals_and_a_format_settles_any_doubt(motifdb, toy):
    assert ingested(motifdb, "", "chrI\t{s}\t{e}\tYA00{gene}", BODIES)[0][0] == (None, 851, 1000)
    for format, first in (("table-1-based", 850), ("table-0-based", 851), ("genes", 50)):
        regions, messages = ingested(
            motifdb, "gene,chr,start,end", "YA00{gene},I,{s},{e}", BODIES, "--format", format, "--replace"
        )
        assert regions[0][1] == first and "Nothing shows" not in messages


@pytest.mark.parametrize(
    ("text", "genes"),
    [
        ("30\n10\n", ["c", "a"]),
        ("30, 10", ["c", "a"]),
        ('"","x"\n"1",30\n"2",10\n', ["c", "a"]),
        ('"ENTREZID" "logFC"\n"2" 30 1.5\n"1" 10 -2\n', ["c", "a"]),
        ("\tsymbol\tcount\n1\tSYM10\t30\n2\tSYM30\t10\n", ["a", "c"]),
    ],
)
def test_entrez_numbers_find_genes_but_counts_and_row_numbers_do_not(motifdb, text, genes):
    Path("g.fa").write_text(">c\n" + "ACGT" * 500)
    ids = {"one": 1, "two": 2, "a": 10, "c": 30}
    rows = (
        f"c\t.\tgene\t{100 * i}\t{100 * i + 9}\t.\t+\t.\tID={name};Name=SYM{number};Dbxref=GeneID:{number}\n"
        for i, (name, number) in enumerate(ids.items(), 1)
    )
    Path("g.gff").write_text("".join(rows))
    Path("list").write_text(text)
    motifdb("ingest", "genes", "g.gff", "--genome", "g.fa")
    motifdb("ingest", "regions", "list")
    assert motifdb.rows("SELECT gene FROM regions WHERE region_set = 'list'") == [(gene,) for gene in genes]


def test_a_few_peaks_past_the_end_are_clipped_and_many_refused(motifdb, toy):
    Path("p.bed").write_text("chrI 5 10\nchrI 59990 60001\n")
    assert "Clipped 1 region" in motifdb("ingest", "regions", "p.bed").err
    assert motifdb.rows("SELECT max(stop) FROM regions") == [(60000,)]
    for rows in ("chrI 59990 60001\n" * 3, "chrI 5 10\n" * 2 + "chrI 70000 70100\n"):
        Path("q.bed").write_text(rows)
        message = motifdb.refuses("ingest", "regions", "q.bed")
        assert "q.bed, line 3" in message and "another assembly" in message


def test_peaks_stored_in_several_parts_keep_their_order(motifdb, toy, monkeypatch):
    monkeypatch.setattr("motifdb.catalog.contents.regions.ROWS_AT_ONCE", 2)
    peaks = [("chrI", 900 - 100 * n, 1000, f"a_peak_with_a_long_name_{n}") for n in range(5)]
    Path("p.bed").write_text("".join("\t".join(map(str, peak)) + "\n" for peak in peaks))
    motifdb("ingest", "regions", "p.bed")
    assert motifdb.rows("SELECT chrom, start, stop, name FROM store.region ORDER BY rowid") == peaks


def test_a_window_may_pass_the_start_and_distances_still_count_from_it(motifdb):
    annotate(motifdb, 1000, [("a", 100, 200, "+"), ("b", 400, 500, "-"), ("c", 985, 999, "+")])
    motifdb("ingest", "upstream", "--length", 12, "--downstream", 20)
    assert motifdb.rows(REGIONS) == [("a", 88, 120, "+"), ("b", 480, 512, "-"), ("c", 973, 1000, "+")]
    motifdb("scan", "ACGTTG")
    assert motifdb.rows("SELECT distance FROM gene_hits WHERE gene = 'a' ORDER BY start") == [(4,), (-6,), (-16,)]


def test_the_main_transcript_sets_the_promoter(motifdb):
    Path("g.fa").write_text(">c\n" + "ACGT" * 500)
    row = 'c\t.\ttranscript\t{}\t1900\t.\t+\t.\tgene_id "g"; transcript_id "{}"; tag "{}";\n'
    Path("g.gtf").write_text(row.format(101, "t1", "basic") + row.format(1501, "t2", "MANE_Select"))
    motifdb("ingest", "genes", "g.gtf", "--genome", "g.fa")
    for transcript in ("main", "first"):
        motifdb("ingest", "upstream", "--length", 50, "--transcript", transcript)
    assert motifdb.rows("SELECT stop FROM regions") == [(1500,), (100,)]


def test_an_operons_genes_take_its_leaders_region(motifdb):
    genes = [
        ("a", 100, 200, "+"),
        ("b", 210, 300, "+"),
        ("c", 296, 400, "+"),
        ("d", 420, 500, "-"),
        ("e", 505, 600, "-"),
    ]
    annotate(motifdb, 1000, [*genes, ("f", 800, 900, "-")])
    assert "3 inside operons" in motifdb("ingest", "upstream", "--length", 50, "--operon-gap", 30).err
    assert [start for _, start, _, _ in motifdb.rows(REGIONS)] == [50, 50, 50, 600, 600, 900]


def test_a_short_leader_may_overlap_the_next_gene_of_its_operon(motifdb):
    annotate(motifdb, 2000, [("short", 400, 504, "+"), ("long", 500, 1500, "+")])
    motifdb("ingest", "upstream", "--length", 50, "--operon-gap", 30)
    assert [start for _, start, _, _ in motifdb.rows(REGIONS)] == [350, 350]


def test_a_tiny_overlapping_orf_does_not_cost_a_gene_its_region(motifdb):
    annotate(motifdb, 2000, [("a", 10, 420, "+"), ("tiny", 480, 540, "-"), ("b", 500, 1500, "+")])
    motifdb("ingest", "upstream", "--stop-at-gene")
    assert ("b", 420, 500, "+") in motifdb.rows(REGIONS)


def bgzf_block(data):
    packed = zlib.compress(data, wbits=-15)
    header = bytes.fromhex("1f8b08040000000000ff060042430200") + struct.pack("<H", len(packed) + 25)
    return header + packed + struct.pack("<II", zlib.crc32(data), len(data))


def test_bgzf_is_cut_short_only_without_its_end_marker(motifdb):
    blocks = bgzf_block(b">a\nACGT\n") + bgzf_block(b">b\nAC\n")
    Path("g.gz").write_bytes(blocks)
    assert "cut short" in motifdb.refuses("ingest", "genome", "g.gz")
    for end in (bgzf_block(b""), bgzf_block(b"") + zlib.compress(b"\n", wbits=31)):
        Path("g.gz").write_bytes(blocks + end)
        assert "2 sequences" in motifdb("ingest", "genome", "g.gz").err


@pytest.mark.parametrize(
    ("header", "row", "is_genes"),
    [
        ("chr,start,end,name,score,strand,log2FoldChange", "chrI,{s},{e},SYMA{gene},0,+,2.5", True),
        ("seqnames,start,end,strand,name,Log2FC", "chrI,{e},{s},2,SYMA{gene},2.5", True),
        ("gene_id,a,b,c", "YA00{gene}|SYMA{gene},{s},{e},7", True),
        ("chr,start,end,name,score,strand", "chrI,{s},{e},SYMA{gene},0,+", False),
        ("seqnames,start,end,geneId,distanceToTSS", "chrI,{s},{e},YA00{gene},0", False),
    ],
)
def test_headings_tell_expression_from_peaks_that_cover_a_gene(motifdb, toy, header, row, is_genes):
    assert (ingested(motifdb, header, row, BODIES)[0] == PROMOTERS) == is_genes


def test_with_no_genes_to_look_up_a_table_of_expression_gets_a_warning(motifdb):
    Path("g.fa").write_text(">chrI\n" + "ACGT" * 1000)
    motifdb("ingest", "genome", "g.fa")
    assert "annotation first" in ingested(motifdb, '"",seqnames,start,end,logFC', "TP5{gene},chrI,{s},{e},2", BODIES)[1]


@pytest.mark.parametrize(
    ("text", "genes"),
    [
        ('"","gene","logFC"\n"110",130,2.1\n"120",110,2.1\n', ["x", "z"]),
        ('"","seqnames","start","end","padj"\n"130","chr1",1501,1700,0.1\n"110","chr1",501,700,0.1\n', ["x", "z"]),
        ('"","seqnames","start","end","log2FC"\n"130","chr1",1501,1700,0.1\n"110","chr1",501,700,0.1\n', ["x", "z"]),
        ("130\t5\t9\n110\t7\t12\n", ["x", "z"]),
        ("Name\tLength\tEffective\nENSG00000000003.1\t100\t200.5\nENSG00000000004.1\t100\t200.5\n", None),
        ('"",a,b\n130,5,9\n110,7,12\n', ["x", "z"]),
        ("gene,count\nXist,110\nActb,130\n", None),
        ('"","gene"\n"110","Xist"\n"130","Actb"\n', None),
    ],
)
def test_numbers_are_genes_only_where_genes_are_expected(motifdb, text, genes):
    Path("g.fa").write_text(">chr1\n" + "ACGT" * 500)
    row = "chr1\tx\tgene\t{}\t{}\t.\t+\t.\tID={};Dbxref=GeneID:{}\n"
    Path("g.gff").write_text(
        "".join(row.format(500 * i + 1, 500 * i + 200, "-xyz"[i], 100 + 10 * i) for i in (1, 2, 3))
    )
    Path("list").write_text(text)
    motifdb("ingest", "genome", "g.fa")
    motifdb("ingest", "genes", "g.gff")
    if genes:
        motifdb("ingest", "regions", "list")
        assert motifdb.rows("SELECT list(gene ORDER BY gene) FROM regions WHERE region_set = 'list'") == [(genes,)]
    else:
        assert "not genes" in motifdb.refuses("ingest", "regions", "list")


def test_the_same_genes_under_other_ids_do_not_count_twice(motifdb):
    annotate(motifdb, 1000, [("a", 100, 200, "+")])
    chrom = motifdb.rows("SELECT chrom FROM genes")[0][0]
    Path("other.bed").write_text(f"{chrom}\t100\t200\tNM_900001\t0\t+\t100\t200\t0\t1\t100,\t0,\n")
    motifdb("ingest", "genes", "other.bed")
    assert motifdb.rows("SELECT gene FROM genes") == [("NM_900001",)]
