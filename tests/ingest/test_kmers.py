from collections import Counter
from io import StringIO
from pathlib import Path

import numpy as np
import pytest
from Bio import SeqIO

from motifdb import UsageError
from motifdb.dna.alphabet import reverse_complement
from motifdb.formats.sequence.kmers import read_table, recognises
from tests.mutation import read_mutants

TABLES = {
    "jellyfish": "AA 6\nAC 3\nTT 1\n",
    "kmc": "AA\t6\r\nAC\t3\r\nTT\t1",
    "dump": ">6\nAA\n>3\nAC\n>1\nTT\n",
    "csv": "kmer;count\ntt;1\naa;6\nac;3\ngg;0\n",
    "rsat": "; oligo-analysis\n#seq\tid\tobs_freq\tocc\naa\taa\t0.6\t6\nac\tac\t0.3\t3\ntt\ttt\t0.1\t1\n; done\n",
    "frequencies": "AA 6e-1\nAC 0,300\nTT .1\n",
}


def naive_counts(texts, k):
    words = (text.upper()[i : i + k] for text in texts for i in range(len(text) - k + 1))
    return Counter(word for word in words if set(word) <= set("ACGT"))


@pytest.mark.parametrize("name", TABLES)
def test_each_form_of_table(source_of, name):
    source = source_of(TABLES[name])
    table = read_table(source)
    assert recognises(source)
    assert (table.k, table.words.tolist(), table.canonical) == (2, [0, 1, 15], False)
    assert table.frequencies == pytest.approx([0.6, 0.3, 0.1])
    assert table.counts is None if name == "frequencies" else table.counts.tolist() == [6, 3, 1]


def test_a_meme_background_gives_its_highest_order_unless_asked(source_of):
    pairs = "".join(f"{a}{b} 0.0625\n" for a in "ACGT" for b in "ACGT")
    source = source_of(f"# order 0\nA 0.3\nC 0.2\nG 0.2\nT 0.3\n# order 1\n{pairs}")
    assert read_table(source).k == 2
    assert read_table(source, k=1).frequencies == pytest.approx([0.3, 0.2, 0.2, 0.3])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("AA 1\nAA 2\n", "AA is listed twice"),
        ("AA 1\nAN 2\n", "line 2: 'AN' is not a word"),
        ("AA 1\nAC -2\n", "line 2: '-2' is not a count"),
        ("AA 1\nACG 2\n", "2, 3 bases"),
        ("AA 1 2\n", "which column"),
        ("A" * 32 + " 1\n", "limit on k is 31"),
        (">6\nAA\n>3\n", "line 3"),
    ],
)
def test_bad_tables(source_of, text, cause):
    with pytest.raises(UsageError, match=cause):
        read_table(source_of(text))


@pytest.mark.parametrize("name", TABLES)
def test_damaged_tables_are_read_or_refused(tmp_path, name):
    for table in read_mutants(TABLES[name], lambda source: (recognises(source), read_table(source))[1], tmp_path, 150):
        assert table.frequencies.sum() == pytest.approx(1) and (np.diff(table.words) > 0).all()


@pytest.mark.parametrize("k", [1, 4, 12])
def test_counts_of_a_genome_cross_chunk_edges_but_not_gaps(motifdb, monkeypatch, k):
    monkeypatch.setattr("motifdb.dna.chunks.CHUNK", 50 if k < 12 else 200)
    rng = np.random.default_rng(k)
    texts = ["".join(rng.choice(list("ACGTacgtN"), size, p=[0.122] * 8 + [0.024])) for size in (200, 3, 0, 101)]
    Path("g.fa").write_text("".join(f">s{i}\n{text}\n" for i, text in enumerate(texts)))
    motifdb("ingest", "genome", "g.fa")
    motifdb("ingest", "kmers", "-k", k)
    assert dict(motifdb.rows("SELECT kmer, count FROM kmers")) == naive_counts(texts, k)


def test_counts_of_regions_follow_their_strand_and_read_back(motifdb, toy):
    motifdb("ingest", "upstream")
    motifdb("export", "upstream", "-o", "up.fa")
    motifdb("ingest", "kmers", "-k", 3, "--from", "upstream", "--name", "ours")
    motifdb("export", "ours", "-o", "ours.tsv")
    motifdb("ingest", "kmers", "ours.tsv", "--name", "copy")
    expected = naive_counts(
        [str(record.seq) for record in SeqIO.parse(StringIO(Path("up.fa").read_text()), "fasta")], 3
    )
    for name in ("ours", "copy"):
        assert dict(motifdb.rows(f"SELECT kmer, count FROM kmers WHERE kmer_table = '{name}'")) == expected
    assert "from 1 to 12" in motifdb.refuses("ingest", "kmers", "-k", 13)


@pytest.mark.parametrize("k", [4, 21])
def test_a_canonical_table_is_the_same_background_as_one_strand(catalog, toy, k):
    plain, canonical = naive_counts([toy.chromosomes["chrI"][:5000]], k), Counter()
    for word, count in plain.items():
        canonical[min(word, reverse_complement(word))] += count
    results = []
    for name, counts in (("plain", plain), ("canonical", canonical)):
        Path(name).write_text("".join(f"{word} {count}\n" for word, count in counts.items()))
        [motif, *_] = catalog.motifs(*catalog.discover("regulon.txt", finder="prism", background=name))
        results.append([motif.score, *catalog.scan(toy.word, background=name).parameters["frequencies"].values()])
    assert results[0] == pytest.approx(results[1])
    assert results[0][1] == pytest.approx(0.3, abs=0.02)
    assert catalog.sql("SELECT DISTINCT kmer_table FROM kmers WHERE canonical").rows() == [("canonical",)]


def test_real_tables(catalog, data):
    for file in (data / "formats/kmers").iterdir():
        catalog.ingest_kmers(file)
    assert catalog.sql("SELECT k, count FROM kmers WHERE kmer = repeat('A', k) ORDER BY ALL").rows() == [
        (3, 478708),
        (3, None),
        (4, 179797),
        (6, 21965),
    ]
