import json
import math
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import binom

from motifdb.analysis import words
from motifdb.dna.sequences import SequenceSet
from tests.analysis.test_enrich import text
from tests.reference import words as reference
from tests.strategies import dna, examples


def test_statistics_follow_their_formulas(motifdb):
    Path("r.fa").write_text(">a\nAAAAAAC\n>b\nTTGCGC\n")
    Path("table.txt").write_text("".join(f"{a}{b} {30 if a == 'A' else 10}\n" for a in "ACGT" for b in "ACGT"))
    for options, word, count, chance, tests in (
        ([], "AA", 6, 4 / 24, 10),
        (["--one-strand"], "AA", 5, 3 / 24, 16),
        ([], "GC", 2, 1 / 24, 10),
    ):
        rows = json.loads(motifdb("words", "r.fa", "--background", "table.txt", "--format", "json", *options).out)
        expected, pvalue = 11 * chance, binom.sf(count - 1, 11, chance)
        assert next(row for row in rows if row["kmer"] == word) == pytest.approx(
            {
                "kmer": word,
                "count": count,
                "expected": expected,
                "pvalue": pvalue,
                "sig": -math.log10(pvalue * tests),
                "z": (count - expected) / math.sqrt(expected * (1 - chance)),
                "chi2": (count - expected) ** 2 / expected,
            }
        )


@pytest.mark.parametrize("background", [[], ["--background", "genome-3mers"]])
def test_a_planted_word_comes_first(motifdb, toy, background):
    motifdb("ingest", "kmers", "-k", 3)
    first = motifdb("words", "regulon.txt", "-k", 8, "--format", "tsv", *background).out.splitlines()[1]
    assert first.split("\t")[:2] == ["ATGCGTCA", "16"]


SOME_TEXTS = st.lists(dna(90), max_size=5).map(lambda texts: ["ACG", *texts])


@pytest.mark.parametrize("by_sequence", [False, True])
@examples(25)
@given(inputs=SOME_TEXTS, controls=SOME_TEXTS, strands=st.integers(1, 2))
def test_words_against_sequences_are_the_literal_ones(monkeypatch, by_sequence, inputs, controls, strands):
    monkeypatch.setattr(words, "BATCH", 150)
    seen, columns = words.against_sequences(
        SequenceSet.from_texts(inputs), SequenceSet.from_texts(controls), 2, strands, by_sequence=by_sequence
    )
    literal = reference.against_sequences(inputs, controls, 2, strands, by_sequence)
    assert ["ACGT"[word // 4] + "ACGT"[word % 4] for word in seen] == list(literal)
    found = np.column_stack([columns[name] for name in ("count", "expected", "pvalue")])
    assert found == pytest.approx(np.array(list(literal.values())))


def test_one_tandem_repeat_is_not_significant_but_as_many_scattered_copies_are():
    rng = np.random.default_rng(1)
    texts = [text(rng, 200) for _ in range(250)]
    controls = SequenceSet.from_texts(texts[50:])
    clumped, scattered = ["ACGGTC" * 50, *texts[:50]], [letters + "ACGGTC" for letters in texts[:50]]
    best = [
        words.against_sequences(SequenceSet.from_texts(own), controls, 6, 2)[1]["sig"].max()
        for own in (clumped, scattered)
    ]
    assert best[0] < 0 and best[1] > 10


def test_regions_are_compared_with_matched_windows_and_never_with_a_model_of_themselves(motifdb, peaks):
    outcome = motifdb("words", "peaks.narrowPeak", "-k", 8, "--format", "tsv")
    assert "against peaks-background" in outcome.err
    assert outcome.out.splitlines()[1].split("\t")[:2] == ["ATGCGTCA", "45"]
    assert "not compared with the input itself" in motifdb.refuses("words", "peaks", "--background", "input")
