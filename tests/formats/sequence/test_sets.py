import gzip
from pathlib import Path

import pytest

from motifdb.errors import UsageError
from motifdb.formats.readers import region_format
from motifdb.formats.sequence.sets import read_sequences

FASTQ = "@r1 lane 1\nACGTAC\n+\n@IIII+\n@r2\nGGU.aa\n+r2\nIIIIII\n"


def read(source):
    return [(record.name, b"".join(record.blocks).decode()) for record in read_sequences(source)]


def test_a_repeated_record_is_left_out_and_a_repeated_name_is_numbered(source_of, any_block_size):
    source = source_of(">a\nAAAA\n>b\nCCCC\n>a\nAA\nAA\n>a\nGGGG\n>a_2\nTTTT\n>b 2.5\nCCCC\n")
    assert read(source) == [("a", "AAAA"), ("b", "CCCC"), ("a_3", "GGGG"), ("a_2", "TTTT"), ("b_2", "CCCC")]
    assert "left out 1 record" in source.notes[0] and "numbered 2 sequences" in source.notes[1]


def test_a_peak_cut_once_for_each_summit_is_placed_once(motifdb, toy):
    text = toy.chromosomes["chrI"]
    Path("p.fa").write_text("".join(f">chrI:{at}-{at + 50}\n{text[at : at + 50]}\n" for at in (100, 100, 900)))
    assert "left out 1 record" in motifdb("ingest", "regions", "p.fa").err
    assert motifdb.rows("SELECT chrom, start FROM regions ORDER BY start") == [("chrI", 100), ("chrI", 900)]


@pytest.mark.parametrize("content", [FASTQ, f"\n{FASTQ}\n".replace("\n", "\r\n"), gzip.compress(FASTQ.encode())])
def test_fastq(source_of, content):
    assert read(source_of(content)) == [("r1", "ACGTAC"), ("r2", "GGTNaa")]


@pytest.mark.parametrize("heading", ["", "# round 4\n", '"Sequence"\n'])
def test_one_sequence_a_line_keeps_its_repeats(source_of, heading):
    sequences = [("sequence1", "ACGTAC"), ("sequence2", "ACGTAC"), ("sequence3", "ggtnaa")]
    assert read(source_of(heading + "ACGTAC\n\nACGTAC\nggunaa\n")) == sequences


@pytest.mark.parametrize("text", [FASTQ, "ACGTAC\nGGTNAA\n"])
def test_reads_are_regions_but_no_genome(motifdb, text):
    Path("reads").write_text(text)
    assert "2 sequences, 12 bases" in motifdb("ingest", "regions", "reads").err
    assert "expected DNA sequence as FASTA" in motifdb.refuses("ingest", "genome", "reads")


def test_genes_that_are_spelt_in_bases_stay_genes(source_of):
    assert region_format(source_of("CAT\nGATA\nTAT\nBRCA\nCHMWARD\n")) == "table"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (FASTQ[:-3], "read 2 of the FASTQ is cut short"),
        (FASTQ.replace("GGU", "GGZ"), "in read 2, 'Z' is not a base"),
        ("ACGTAC\nACGTAC\nGAL1\n", "in line 3, 'L' is not a base"),
        (("ACG" * 20 + "\n") * 3 + "ACGTACGT\n", "one long sequence"),
    ],
)
def test_refusals(source_of, text, message):
    with pytest.raises(UsageError, match=message):
        read(source_of(text))
