import gzip
import io
import random
import tracemalloc

import pytest
from Bio import SeqIO

from motifdb.errors import UsageError
from motifdb.formats import limits
from motifdb.formats.readers import read_sequences
from motifdb.formats.source import Source
from tests.mutation import read_mutants

FASTA = ">a first > one\nACGTacgt\nNNNNRYKM\n>empty\n>b\nACGU\nuXx\n>last\n"
EXPECTED = [("a", "ACGTacgtNNNNRYKM"), ("empty", ""), ("b", "ACGTtNn"), ("last", "")]


def read(source):
    return [(record.name, b"".join(record.blocks).decode()) for record in read_sequences(source)]


@pytest.mark.parametrize(
    "text",
    [
        FASTA,
        FASTA.replace("\n", "\r\n").rstrip(),
        FASTA.replace("\n", " \t\n\n"),
        FASTA.replace("ACG", "A C\xa0G").replace(">b", "  > b"),
        "; from a > b\n" + FASTA.replace("NNNN", "# é > ACGT\nNNNN"),
    ],
)
def test_letters_case_and_empty_records(source_of, any_block_size, text):
    assert read(source_of(text)) == EXPECTED


def test_records_may_be_left_unread(source_of):
    assert [record.name for record in read_sequences(source_of(FASTA))] == ["a", "empty", "b", "last"]


def test_descriptions(source_of):
    record = next(read_sequences(source_of(">NC_1\t[location=mitochondrion] [topology=circular]\nAC\n")))
    assert record.description == "[location=mitochondrion] [topology=circular]"
    assert (record.name, record.aliases, record.circular) == ("NC_1", ("MT",), True)


@pytest.mark.parametrize("width", [1, 60, 10_000])
def test_any_line_length_agrees_with_biopython(source_of, monkeypatch, width):
    monkeypatch.setattr("motifdb.formats.source.BLOCK_SIZE", 37)
    monkeypatch.setattr(limits, "MAX_FIELD", 100)
    monkeypatch.setattr(limits, "MAX_LINE", 100)
    rng = random.Random(width)
    lines = []
    for number in range(20):
        letters = "".join(rng.choices("ACGTacgtN", k=rng.randrange(500)))
        lines += [f">s{number} text", *(letters[start : start + width] for start in range(0, len(letters), width))]
    text = "\n".join(lines)
    assert read(source_of(text)) == [(record.id, str(record.seq)) for record in SeqIO.parse(io.StringIO(text), "fasta")]


def test_memory_does_not_grow_with_a_chromosome(source_of):
    source = source_of(b">one\n" + b"ACGT" * 10_000_000)
    tracemalloc.start()
    length = sum(len(block) for record in read_sequences(source) for block in record.blocks)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert length == 40_000_000
    assert peak < 15_000_000


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (">a x\nAC\n>a y\nGT\n", "two sequences are named 'a'"),
        (">p\nMVKLTSIAAGEQ\n", "line 2: the sequence looks like protein"),
        (">a\nAC\n\n; note\n>b\nAC GT\nAC7T\n", "line 7: '7' is not a base"),
        (">a\nAC--GT\n", "line 2: the sequence holds the gap"),
        (">a\nACGT>b\nAC\n", "line 2: a header starts in the middle"),
        (">a\nAC\n>\nAC\n", "line 3: the sequence has no name"),
        (">" + "a" * 1001 + "\nAC\n", "line 1: the name .* over the limit"),
        (gzip.compress(FASTA.encode())[:-9], "truncated"),
    ],
    ids=range(8),
)
def test_refusals(source_of, any_block_size, content, message):
    with pytest.raises(UsageError, match=message):
        read(source_of(content))


def test_an_endless_header_is_refused(source_of):
    with pytest.raises(UsageError, match="line 1: the header is longer"):
        read(source_of(">a " + "x" * 3_000_000))


@pytest.mark.parametrize("name", ["ecoli/NC_000913.3.fna.gz", "chipseq/Oct4_peaks_top1000.fa"])
def test_real_files_agree_with_biopython(data, name):
    with (gzip.open if name.endswith(".gz") else open)(data / name, "rt") as text:
        assert read(Source(data / name)) == [(record.id, str(record.seq)) for record in SeqIO.parse(text, "fasta")]


def test_mutants(tmp_path):
    for records in read_mutants(FASTA, read, tmp_path):
        assert all(name and set(letters.upper()) <= set("ACGTRYSWKMBDHVN") for name, letters in records)
