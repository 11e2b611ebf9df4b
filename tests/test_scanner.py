"""`Scanner` gives the hits of `scan`, however the sequences come and whichever path their size takes."""

import pickle
import random
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pytest
from Bio.Seq import Seq
from Bio.SeqRecord import SeqRecord

from motifdb import Motif, Scanner, UsageError
from motifdb.dna.alphabet import encode, reverse_complement
from tests.analysis.test_compare import random_motifs, table

MOTIFS = [*random_motifs(3, [1, 4, 7, 12, 33]), Motif.from_pattern("TGASTCA"), Motif.from_pattern("UGCAUG")]


def texts(lengths, seed=0):
    rng = random.Random(seed)
    return ["".join(rng.choices("ACGTacgtN", [6, 6, 6, 6, 2, 2, 2, 2, 0.2], k=length)) for length in lengths]


def rows(hits):
    return hits.frame().select("sequence", "motif", "start", "stop", "strand", "score", "pvalue").rows()


@pytest.mark.parametrize(
    ("lengths", "options"),
    [([3000], {}), ([1, 200, 5, 9000], {"pvalue": 0.02, "mask": True}), ([30_000, 7, 400], {"pvalue": 1e-3})],
)
def test_the_hits_are_those_of_a_stored_scan(catalog, lengths, options):
    given = texts(lengths)
    catalog.scan(
        *catalog.ingest_motifs(*MOTIFS), regions={f"{i}": Seq(text) for i, text in enumerate(given)}, **options
    )
    query = "SELECT chrom::INT, motif_id - 1, start, stop, strand, score, pvalue FROM hits ORDER BY ALL"
    found = Scanner(MOTIFS, **options).scan(given)
    assert len(found) > 100 and rows(found) == catalog.sql(query).rows()
    assert found.strand.tolist() == found.frame()["strand"].to_list()


def test_neither_chunks_nor_batches_nor_threads_change_the_hits(monkeypatch):
    given, scanner = texts([9000, 3000, 15_000]), Scanner(MOTIFS * 12, 0.5, threads=2)
    alone = pl.concat(
        scanner.scan(text).frame().with_columns(sequence=pl.lit(i, pl.Int64)) for i, text in enumerate(given)
    )
    monkeypatch.setattr("motifdb.dna.chunks.CHUNK", 4096)
    monkeypatch.setattr("motifdb.scanner.CHUNK", 4096)
    assert alone.height > 400_000 and scanner.scan(given).frame().equals(alone)
    whole = "".join(given)
    assert scanner.scan(whole).frame().equals(scanner.scan([whole, ""]).frame())


def test_best_scores_are_the_literal_ones():
    given, scanner = [*texts([0, 3, 40, 90]), "N" * 50] * 60, Scanner(MOTIFS, background=[3, 2, 2, 3])

    def literal(text, motif):
        scores, strands = motif.log_odds(scanner.background).scores, [text, reverse_complement(text)]
        windows = (
            encode(own[i : i + motif.width])
            for own in strands[: 2 - motif.one_strand]
            for i in range(len(own) - motif.width + 1)
        )
        return max((scores[range(motif.width), codes].sum() for codes in windows if codes.max() < 4), default=np.nan)

    expected = [[literal(text, motif) for motif in MOTIFS] for text in given[:5]]
    assert scanner.best(given) == pytest.approx(np.tile(expected, (60, 1)), abs=1e-3, nan_ok=True)


def test_every_form_of_the_same_sequences_gives_the_same_hits():
    given, scanner = [text.upper() for text in texts([300] * 3)], Scanner(MOTIFS)
    hot = np.array([np.vstack([np.eye(4), np.zeros(4)])[encode(text)] for text in given])
    quarters = np.where(hot.any(axis=2, keepdims=True), hot, 0.25).astype(np.float32)
    forms = [hot, hot.astype(bool), quarters.swapaxes(1, 2), np.array(given), pl.Series(given), iter(given)]
    forms += [[Seq(text) for text in given], [text.replace("T", "U").encode() for text in given]]
    assert all(rows(scanner.scan(form)) == rows(scanner.scan(given)) for form in forms)
    assert rows(scanner.scan(hot[0])) == rows(scanner.scan(given[0])) == rows(scanner.scan(Seq(given[0])))
    by_name = dict(zip("abc", given, strict=True))
    for named in (by_name, pd.Series(by_name), [*map(SeqRecord, map(Seq, given), "abc")]):
        assert scanner.scan(named).frame()["sequence"].unique(maintain_order=True).to_list() == ["a", "b", "c"]
    assert scanner.scan([]).frame().is_empty() and scanner.best([]).shape == (0, len(MOTIFS))


def test_it_can_be_pickled_and_shared_by_threads():
    given, scanner = texts([200] * 200), Scanner(MOTIFS, 1e-3, {"A": 0.1, "C": 0.4, "G": 0.4, "T": 0.1})
    copy = pickle.loads(pickle.dumps(scanner))
    with ThreadPoolExecutor(4) as pool:
        assert [hits.score.tolist() for hits in pool.map(scanner.scan, given)] == [
            copy.scan(text).score.tolist() for text in given
        ]


def test_motifs_come_from_files_patterns_and_biopython_and_nothing_is_stored(catalog):
    Path("m.jaspar").write_text(">M1 mine\nA [9 0 0 0]\nC [0 9 0 0]\nG [0 0 9 9]\nT [0 0 0 0]\n")
    scanner = Scanner([Path("m.jaspar"), "CACGTG", MOTIFS[2].to_biopython()])
    assert [motif.name for motif in scanner.motifs] == ["mine", "CACGTG", MOTIFS[2].name]
    assert [path.name for path in Path().iterdir()] == ["m.jaspar"]
    assert Scanner({"a": "CACGTG"}).scan("TTCACGTGAA").frame()["motif_name", "start"].rows() == [("a", 2)] * 2


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: Scanner([]), "at least one motif"),
        (lambda: Scanner(7), "not 7"),
        (lambda: Scanner("GATA1"), "name of a factor"),
        (lambda: Scanner("CACGTG").scan(list("TTCACGTGAA")), "single letter"),
        (lambda: Scanner("CACGTG").scan(np.tile([0, 1, 2, 3, 3], (4, 1))), "not one-hot"),
        (lambda: Scanner("CACGTG", 0), "above 0"),
        (lambda: Scanner("CACGTG", background=[0.5, 0.5, 0, 0]), "four positive"),
        (lambda: Scanner("CACGTG").scan(["ACGT", "AC\nGT"]), r"Sequence 1 has '\\n' at position 2"),
        (lambda: Scanner("CACGTG").scan("peaks.fa"), "no base"),
        (lambda: Scanner("CACGTG").scan(["ACGT", None]), "must be text"),
        (lambda: Scanner("CACGTG").scan(np.zeros((9, 5))), "shape"),
        (lambda: Scanner("CACGTG").best(np.tile([0.7, 0.1, 0.1, 0.1], (9, 1))), "not one-hot"),
    ],
)
def test_bad_input_is_refused_with_its_cause(call, cause):
    with pytest.raises(UsageError, match=cause):
        call()


def test_the_command_line_scans_a_pasted_sequence_and_stores_nothing(motifdb, catalog):
    command = ("scan", "TGASTCA", "--sequence", "cc TGAC\nTCAgg")
    found = table(motifdb(*command, "--format", "tsv"))
    assert [(row["start"], row["strand"], row["letters"]) for row in found] == [("2", each, "TGACTCA") for each in "+-"]
    assert not catalog.path.exists()
    assert "takes no --best" in motifdb.refuses(*command, "--best")
    assert "takes no --relative-score" in motifdb.refuses(*command, "--relative-score", 0)
    for pasted in (">my enhancer\nccTGAC\nTCAgg", "1 ccTGAC 7 TCAgg"):
        assert table(motifdb(*command[:3], pasted, "--format", "tsv")) == found
    for pasted in ("", ">a\nACGT\n>b\nACGT", __file__):
        assert "bases of one sequence" in motifdb.refuses(*command[:3], pasted)
