import gzip
import random
import re
import struct

import pytest
from Bio import SeqIO
from hypothesis import given
from hypothesis import strategies as st

from motifdb.errors import UsageError
from motifdb.formats.readers import read_sequences
from motifdb.formats.source import Source
from tests.mutation import read_mutants
from tests.strategies import dna, examples

RUNS = random.Random(0).choices(["A", "C", "G", "T", "acg", "t", "NNNNNNNNNNN", "nn"], k=60)
GENOME = {"chrA": "".join(RUNS), "empty": "", "chrB": "nACGTAc"}


def packed(letters, order):
    numbers = [len(letters)]
    for pattern in ("[Nn]+", "[a-z]+"):
        runs = list(re.finditer(pattern, letters))
        numbers += [len(runs), *(run.start() for run in runs), *(len(run[0]) for run in runs)]
    digits = letters.upper().translate(str.maketrans("TCAGN", "01230"))
    bases = bytes(int(digits[start : start + 4].ljust(4, "0"), 4) for start in range(0, len(digits), 4))
    return struct.pack(f"{order}{len(numbers) + 1}I", *numbers, 0) + bases


def two_bit(genome=GENOME, order="<", version=0):
    offset = struct.Struct(order + "IQ"[version])
    index, body = struct.pack(f"{order}4I", 0x1A412743, version, len(genome), 0), b""
    start = 16 + sum(1 + len(name) + offset.size for name in genome)
    for name, letters in genome.items():
        index += bytes([len(name)]) + name.encode() + offset.pack(start + len(body))
        body += packed(letters, order)
    return index + body


def read(source):
    return {record.name: b"".join(record.blocks).decode() for record in read_sequences(source)}


@examples(80)
@given(
    genome=st.dictionaries(st.text("chr12_", min_size=1, max_size=6), dna(60, "ACGTNacgtn"), min_size=1, max_size=3),
    order=st.sampled_from("<>"),
    version=st.integers(0, 1),
    saved=st.sampled_from([bytes, gzip.compress]),
    block=st.sampled_from([4, 12, 1 << 20]),
)
def test_runs_of_n_and_lower_case_across_blocks(source_of, monkeypatch, genome, order, version, saved, block):
    monkeypatch.setattr("motifdb.formats.sequence.twobit.BLOCK_BASES", block)
    assert read(source_of(saved(two_bit(genome, order, version)))) == genome


def test_every_truncation_is_refused(source_of):
    for size in range(4, len(two_bit())):
        with pytest.raises(UsageError, match="truncated"):
            read(source_of(two_bit()[:size]))


def test_yeast_agrees_with_biopython(data):
    with (data / "yeast/sacCer3.2bit").open("rb") as stream:
        expected = {record.id: str(record.seq) for record in SeqIO.parse(stream, "twobit")}
    assert read(Source(data / "yeast/sacCer3.2bit")) == expected


def test_mutants(tmp_path):
    for genome in read_mutants(two_bit(), read, tmp_path):
        assert set("".join(genome.values())) <= set("ACGTNacgtn")
