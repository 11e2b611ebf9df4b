import io
import re

import polars as pl
import pytest

from motifdb.errors import UsageError
from motifdb.formats.sites.readers import read_sites
from motifdb.formats.source import Source
from tests.formats.sites import site_samples as samples
from tests.mutation import read_mutants


@pytest.fixture
def read(source_of):
    return lambda content, format=None: read_sites(source_of(content), format)[0]


def places(sites):
    return [(site.factor, site.chrom, site.start, site.stop, site.strand) for site in sites]


def offsets(sites):
    return [(site.factor, site.gene, site.details["first"], site.details.get("last")) for site in sites]


def test_transfac_gives_a_site_for_each_factor_and_element(read):
    *natural, artificial = read(samples.SITE_DAT)
    assert [(site.factor, site.sequence) for site in natural] == [
        (factor, sequence) for factor in ("abc1", "Def2p") for sequence in ("aaTGACGCATcc", "GGGTTTAAAC")
    ]
    assert offsets(natural[:1]) == [("abc1", "SYMA0", -560, -540)]
    assert natural[0].details["anchor"] == "start-codon"
    assert (artificial.accession, artificial.gene, artificial.details.get("first")) == ("R90002", None, None)


def test_a_factors_protein_and_links_are_not_sites(source_of):
    sites, factors = read_sites(source_of(samples.FACTOR_DAT))
    assert (sites, factors) == ([], [("T90001", "ABC1", "bZIP"), ("T90002", "DEF2", None)])


def test_matrix_sites(read):
    assert [(s.factor, s.sequence, s.accession) for s in read(samples.MATRIX_DAT)] == [
        ("abc", "TGAC", "R90001"),
        ("abc", "TGAG", "R90003"),
    ]


def test_sections_with_relative_positions(read):
    sites = read(samples.SCPD)
    assert offsets(sites) == [
        ("GAL4", "YBR020W", -451, -435),
        ("GAL4", "YBR018C", -280, -264),
        ("MIG1", "YIL162W", -499, -488),
    ]
    assert [site.details.get("gene_strand") for site in sites] == [None, "-", None]


@pytest.mark.parametrize(
    "text",
    [
        "GCN4 HIS4 -200 -194 TGACTCA\n",
        "TGACTCA;-200;-194;GCN4;HIS4\n",
        "My sites\n\nTF\tTarget gene\tPosition\tSite\nGCN4\tHIS4\t-200..-194\tTGACTCA\n",
        "#factor\tgene\tfrom\tto\nGCN4\tHIS4\t\N{MINUS SIGN}200\t\N{MINUS SIGN}194\n",
        ">GCN4\ngene start end\nHIS4 -200 -194\n",
        "gene start end\n>GCN4\nHIS4 -200 -194\n",
        ">GCN4\nHIS4\t-200\t-194\n",
    ],
)
def test_columns_by_header_or_content(read, text):
    assert offsets(read(text)) == [("GCN4", "HIS4", -200, -194)]


def test_a_thousands_separator_does_not_make_a_span(read):
    assert offsets(read("A\tHIS4\t-1,280\t-1 274\tTGACTCA")) == [("A", "HIS4", -1280, -1274)]


def test_a_table_keeps_its_other_columns(read):
    sites = read(samples.TABLE)
    assert places(sites)[:2] == [("GCN4", "chrI", 1100, 1107, "+"), ("GCN4", "chrII", 200, 207, "-")]
    assert (sites[0].details, sites[1].genes) == ({"evidence": "EMSA, footprint"}, ["ARG5,6"])


@pytest.mark.parametrize(
    ("text", "format", "start"),
    [
        ("tf chr start end seq\nA I 10 16 CACGTG", None, 10),
        ("tf chr start end seq\nA I 11 16 CACGTG", None, 10),
        ("I 11 16 CACGTG A", None, 10),
        ("1 11 16 CACGTG A", None, 10),
        ("tf chr start end seq\nA I 16 11 CACGTG", None, 10),
        ("tf chrom chromStart chromEnd\nA I 10 16", None, 10),
        ("tf seqnames start end\nA I 11 16", None, 10),
        ("set sequence start end\nA seq_1 10 16", None, 10),
        ("tf chr start end\nA I 0 16", None, 0),
        ("tf chr start end\nA I 10 16", "table-0-based", 10),
        ("tf chr start end\nA I 10 16", "table-1-based", 9),
        ("tf chr start seq\nA I 11 CACGTG", "table-1-based", 10),
    ],
)
def test_the_first_base(read, text, format, start):
    assert [(site.factor, site.start, site.stop) for site in read(text, format)] == [("A", start, 16)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("tf chr start end\nA I 10 16", "--format table-0-based or --format table-1-based"),
        ("tf chr start end seq\nA I 10 16 CACGTG\nA I 11 16 CACGTG", "nothing shows whether the first base is 0"),
        ("tf gene start end\nA HIS4 10 16", "line 2: the positions have no chromosome"),
        ("tf,seq\nA,CACGTG\nA,CAXGTG", "line 3: the sequence 'CAXGTG' holds 'X'"),
        ("tf,seq\nA,CACGTG\nA,B,CACGTG", "line 3: the row has 3 columns"),
        ("tf,gene,from,to\nA,HIS4,-9,-2\nA,,-9,-2", "line 3: the row has no|names no gene"),
        ("A\tHIS4\t(200)\t(194)\tTGACTCA", "line 1: '.200.' is not a position"),
        ("I\t0\t20000\tA", "line 1: 20,000 bases are over the limit"),
        ("I\t.\tgene\t1\t9\t.\t+\t.\tID=a", "ingest genes"),
        ("Dear all\nthe sites follow tomorrow", "expected sites"),
        (samples.SITE_DAT.replace("-560", "-5x0"), "line 11: SF is '-5x0'"),
        (samples.MATRIX_DAT.replace("BS ", "CC "), "holds no sites"),
    ],
)
def test_refusals(read, text, message):
    with pytest.raises(UsageError, match=message):
        read(text)


def test_bare_sequences(read):
    def pairs(text):
        return [(site.factor, site.sequence) for site in read(text)]

    assert pairs(samples.JASPAR) == [("ARNT", "CACGTGatgt"), ("ARNT", "ggAACGTGc")]
    both = [("input", "CACGTG"), ("input", "CACGTT")]
    assert pairs(">a\nCACGTG\n>b\nCACGUU\n") == pairs("CACGTG\nCACGTT\n") == both
    assert pairs(">CBF1\nCACGTG\nCACGTT\n") == [("CBF1", "CACGTG"), ("CBF1", "CACGTT")]
    assert pairs(f">a\n{'A' * 60}\nCC\n") == [("input", "A" * 60 + "CC")]


def test_features(read):
    assert places(read(samples.GFF)) == [("MSN2", "chrI", 10, 16, "-"), ("A;B", "chrII", 4, 9, "+")]
    assert places(read(samples.BED)) == [("MSN2", "chrI", 10, 16, "-"), ("GATA", "chrII", 4, 9, "+")]
    assert places(read(samples.FIMO)) == [("Arnt", "chrI", 10, 16, "-"), ("MA0005.1", "chrII", 0, 6, "+")]


def parquet():
    stream = io.BytesIO()
    pl.read_csv(samples.TABLE.encode()).write_parquet(stream)
    return stream.getvalue()


@pytest.mark.parametrize("name", [*(name for name in vars(samples) if name.isupper()), "parquet"])
def test_damaged_files_give_valid_sites_or_a_refusal(name, tmp_path):
    content = parquet() if name == "parquet" else getattr(samples, name)
    for sites, factors in read_mutants(content, read_sites, tmp_path, count=200):
        assert sites or factors
        for site in sites:
            assert site.sequence is None or re.fullmatch("[ACGTMRWSYKVHDBN]+", site.sequence.upper())
            assert site.chrom is None or (site.chrom and 0 <= site.start < site.stop)
            assert site.strand in (None, "+", "-", ".")


def test_real_tables_agree_with_polars(data):
    def table(path, **options):
        return pl.read_csv(data / path, separator="\t", **options), read_sites(Source(data / path))[0]

    rows, sites = table("formats/sites/collectf_excerpt.tsv")
    strand = pl.col("site_strand").replace_strict({1: "+", -1: "-"})
    assert places(sites) == rows.select("TF", "genome_accession", pl.col("site_start") - 1, "site_end", strand).rows()
    rows, sites = table("formats/sites/macisaac_sacCer3.gff", has_header=False)
    assert places(sites) == [(row[8][5:-1], row[0], row[3] - 1, row[4], row[6]) for row in rows.rows()]
    for benchmark in ("collectf", "tompa"):
        rows, sites = table(f"benchmarks/{benchmark}/sites.tsv")
        assert places(sites) == [(*row, None) for row in rows.rows()]
