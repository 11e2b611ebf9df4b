import subprocess
import sys

import pytest

from motifdb.errors import UsageError
from motifdb.formats import readers
from motifdb.formats.regions.bed import read_regions
from motifdb.formats.regions.table import recognise

FASTA = ">a\nACGT\n"
BED = "chrI\t1\t9\n"
GFF = "chrI\t.\tgene\t1\t9\t.\t+\t.\tID=g\n"


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("; comment\n" + FASTA, "fasta"),
        ("track name=x\n" + BED, "bed"),
        ("chrom,start,end\n", "bed"),
        ("chrI\t1\tx\n" + BED * 2, "bed"),
        ("GAL1\n", "genes"),
    ],
)
def test_region_formats(source_of, text, kind):
    assert readers.region_format(source_of(text)) == ("fasta" if kind == "fasta" else "table")
    assert bool(recognise(source_of(text))) == (kind == "bed")


def test_a_format_can_be_named(source_of):
    assert readers.region_format(source_of("GAL1\t10\t250\n"), "genes") == "genes"
    assert readers.region_format(source_of(BED), "narrowPeak") == "bed"
    with pytest.raises(UsageError, match="expected GenBank"):
        list(readers.read_sequences(source_of(FASTA), "genbank"))
    with pytest.raises(UsageError, match="unknown format 'fastq'; choose from 2bit, fasta, genbank, embl"):
        readers.read_sequences(source_of(FASTA), "fastq")


@pytest.mark.parametrize(
    ("read", "text", "expected"),
    [
        (readers.read_sequences, GFF, "DNA sequence as FASTA"),
        (readers.read_sequences, "<!DOCTYPE html>\n", "starts with '<!DOCTYPE html>'"),
        (readers.read_annotation, FASTA, "genes as GFF3"),
        (readers.read_annotation, BED, "genes as GFF3"),
        (read_regions, "GAL1\nGAL2\n", "BED"),
        (readers.region_format, GFF, "regions as BED"),
        (readers.region_format, "MEME version 4\n", "regions as BED"),
    ],
)
def test_a_file_of_another_kind(source_of, read, text, expected):
    with pytest.raises(UsageError, match=f"input: expected .*{expected}"):
        read(source_of(text))


def test_names_are_unique_across_files(source_of):
    records = (record for name in "ab" for record in readers.read_sequences(source_of(FASTA, name)))
    with pytest.raises(UsageError, match="two sequences are named 'a'"):
        list(readers.unique_names(records))


def test_fasta_is_read_without_biopython(source_of):
    program = (
        "import sys; from motifdb.formats import readers, source;"
        "print(readers.has_annotation(source.Source(sys.argv[1])), 'Bio' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", program, source_of(FASTA).label]).split() == [b"False"] * 2
