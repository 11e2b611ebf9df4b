from dataclasses import astuple

import pytest

from motifdb.errors import UsageError
from motifdb.formats.records import Region
from motifdb.formats.regions.bed import read_regions
from motifdb.formats.source import Source
from tests.mutation import read_mutants

BED = "chrI\t1000\t1500\tp1\t5\t+\nchrII\t0\t1\t.\t0\t-\n"
PEAKS = "chr1\t100\t300\tp1\t47\t.\t5.2\t7.1\t4.7\t133\nchr1\t500\t600\tp2\t9\t.\t5\t-1\t-1\t-1\n"


@pytest.mark.parametrize(
    "text",
    [
        BED,
        'browser position chrI:1-9\ntrack name="a, b" useScore=1\n# note\n\n' + BED,
        BED.replace("\t", "  "),
        BED.replace("\t", " ", 5),
        BED.replace("\t", ","),
        BED.replace("\t", ";").replace("1000", "1,000").replace("1500", "1500.0"),
        BED.replace("+", "1").replace("-", "-1"),
        BED.replace("\n", "\t0\t0\t255,0,0\n").replace("\t", " "),
        BED.replace("+", "+\t1100\t1400\t0\t1").replace("-", "-\t0\t1\t0\t1"),
        "My peaks\nchrom\tstart\tend\tname\tscore\tstrand\n" + BED,
        "strand,name,end,start,chr\n+,p1,1500,1000,chrI\n-,,1,0,chrII\n",
        '"","seqnames","start","end","width","strand","name"\n"1","chrI",1001,1500,500,"+","p1"\n"2","chrII",1,1,1,"-",""',
        "chrI\t1e+03\t1500\tp1\t+\nchrII\t0\t1\t.\t-\n",
    ],
)
def test_forms_of_one_file(source_of, text):
    source = source_of(text)
    assert [astuple(region)[:6] for region in read_regions(source)] == [
        ("chrI", 1000, 1500, "+", "p1", None),
        ("chrII", 0, 1, "-", None, None),
    ]


def test_extra_columns_are_not_taken_for_strands(source_of):
    assert [*read_regions(source_of("\n1\t5\t9\tp\t3.5\t12.5\n"))] == [Region("1", 5, 9, ".", "p", line=2, score=3.5)]


def test_summits_are_positions(source_of):
    assert [region.summit for region in read_regions(source_of(PEAKS))] == [233, None]


def test_a_summit_equal_to_the_width_is_the_last_base(source_of):
    assert read_regions(source_of(PEAKS.replace("133", "200"))).summit[0] == 299


@pytest.mark.parametrize(
    ("text", "scores"),
    [
        (BED, [5, 0]),
        (PEAKS, [5.2, 5]),
        (PEAKS.replace("\t5.2\t", "\t-1\t").replace("\t5\t", "\t-1\t"), [47, 9]),
        ("chr1\t1\t9\nchr1\t20\t30\n", [None, None]),
        ("chr1\t1\t9\ta\t.\nchr1\t20\t30\tb\tnan\n", [None, None]),
        ("chrom\tstart\tend\tScore\tdepth\nchr1\t1\t9\t2.5\t70\n", [2.5]),
        ("chrom\tstart\tend\tname\tdepth\nchr1\t1\t9\ta\t70\n", [None]),
    ],
)
def test_the_score_is_the_signal_or_else_the_score_column(source_of, text, scores):
    assert [region.score for region in read_regions(source_of(text))] == scores


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (BED + "chrI\t7\t7\n", "line 3: the region has no length; in BED, base 7 is 6 to 7"),
        (BED + "chrI\t9\t5\n", "line 3: the region runs from 9 to 5"),
        (BED + "chrI\t-1\t5\n", "line 3: '-1' is not a position"),
        (BED + "chrI\t1\t1.23E+08\n", r"line 3: '1.23E\+08' is not a position"),
        (BED + f"chrI\t1\t{10**13}\n", "line 3: .* over the limit"),
        (BED + "chrI\t1\t \t5\n", "line 3: the row lacks a position"),
        (BED + "chrI\t1\n", "line 3: the row lacks a position"),
        (BED + "chrI\t1\t5\tp\t0\tup\n", "line 3: the strand is 'up'"),
        ("chrI\tone\tfive\n" + BED, "line 1: 'one' is not a position"),
        (BED + "chrI\t1\t5\tp\t7x\t+\n", "line 3: '7x' is not a number"),
        ("chr,start,end,score\nchrI,1,5,>100\n", "line 2: '>100' is not a number"),
        (PEAKS.replace("133", "201"), "line 1: the summit is '201'"),
    ],
)
def test_refusals(source_of, text, message):
    with pytest.raises(UsageError, match=message):
        read_regions(source_of(text))


def test_real_peaks(data):
    path = data / "formats/annotation/test.narrowPeak"
    rows = [line.split("\t") for line in path.read_text().splitlines()]
    assert [(region.chrom, region.start, region.stop, region.summit) for region in read_regions(Source(path))] == [
        (row[0], int(row[1]), int(row[2]), int(row[1]) + int(row[9])) for row in rows
    ]


@pytest.mark.parametrize("text", ["chr\tstart\tend\n" + BED, PEAKS], ids=["bed", "narrowPeak"])
def test_mutants(tmp_path, text):
    for regions in read_mutants(text, read_regions, tmp_path):
        for region in regions:
            assert region.chrom and 0 <= region.start < region.stop and region.strand in ("+", "-", ".")
            assert region.summit is None or region.start <= region.summit < region.stop


def test_a_subset_counts_its_sequences_in_their_new_order(source_of):
    regions = read_regions(source_of("chr1\t1\t9\nchr2\t1\t9\tp\nchr3\t1\t9\nchr1\t5\t8\nchr2\t2\t3\n"))
    kept = regions.subset(regions.line % 2 == 0)
    assert list(kept) == [Region("chr2", 1, 9, name="p", line=2), Region("chr1", 5, 8, line=4)]
    assert list(kept.counts().items()) == [("chr2", 1), ("chr1", 1)]
