import json
import random
from pathlib import Path

import pytest

from motifdb import Motif
from motifdb.dna.alphabet import decode, reverse_complement
from motifdb.dna.background import MarkovModel
from motifdb.dna.motif import matrix_likeness
from motifdb.dna.sequences import SequenceSet
from motifdb.finders.auto.finder import Auto
from motifdb.finders.evidence.scorer import evalue, scorer_for


def promoters(count, seed, *patterns, share=1.0, length=200, weights=(3, 2, 2, 3)):
    """Random sequences, some with a site of each pattern, on either strand."""
    rng, texts = random.Random(seed), []
    for _ in range(count):
        bases = rng.choices("ACGT", weights, k=length)
        for slot, pattern in enumerate(patterns):
            if rng.random() < share:
                site = "".join(rng.choice("ACGT") if letter == "N" else letter for letter in pattern)
                start = 100 * slot + rng.randrange(80)
                bases[start : start + len(site)] = site if rng.random() < 0.5 else reverse_complement(site)
        texts.append("".join(bases))
    return texts


@pytest.fixture(scope="module")
def background():
    return SequenceSet.from_texts(promoters(600, 0))


def find(texts, background, motifs=1, threads=1):
    return Auto().find(SequenceSet.from_texts(texts), background, motifs=motifs, seed=0, threads=threads)


def is_like(finding, pattern):
    return matrix_likeness(finding.motif.probabilities, Motif.from_pattern(pattern).probabilities) > 0.85


def test_a_dyad_and_a_word_are_found_with_their_sites_at_any_thread_count(background):
    texts = promoters(25, 1, "CGGNNNNNNNNNNNCCG", "TGACCTGA")
    word, dyad, noise = found = find(texts, background, motifs=3)
    assert is_like(word, "TGACCTGA") and is_like(dyad, "CGGN{11}CCG") and dyad.motif.details["palindrome"]
    assert dyad.motif.evalue < 1e-3 and noise.motif.evalue > 0.05
    sequences = SequenceSet.from_texts(texts)
    letters = (decode(sequences[i][s : s + word.motif.width]) for i, s in zip(word.sequence, word.start, strict=True))
    oriented = [reverse_complement(site) if flag else site for site, flag in zip(letters, word.reverse, strict=True)]
    assert Motif.from_sites(oriented).counts.tolist() == word.motif.counts.tolist()
    assert 25 <= len(oriented) <= 27
    again = find(texts, background, motifs=3, threads=2)
    assert [(f.motif.score, f.start.tolist()) for f in again] == [(f.motif.score, f.start.tolist()) for f in found]


def test_poly_a_repeats_paralogues_and_gc_rich_sequence_do_not_win(background):
    texts = promoters(14, 2, "TGACCTGA") + promoters(6, 3, weights=(1, 3, 3, 1))
    texts = [text + "A" * 13 + "GT" * 7 for text in texts]
    texts += [text[:i] + "C" + text[i + 1 :] for text in promoters(1, 4) for i in range(20, 200, 30)]
    first, second = find(texts, background, motifs=2)
    assert is_like(first, "TGACCTGA") and first.motif.evalue < 0.05 < second.motif.evalue


def test_a_motif_that_is_as_common_in_the_background_is_not_significant(background):
    motif, sequences = Motif.from_pattern("TGACCTGA"), SequenceSet.from_texts(promoters(60, 5, "TGACCTGA", share=0.5))
    common = SequenceSet.from_texts(promoters(600, 6, "TGACCTGA", share=0.5))
    assert evalue(scorer_for(sequences, background).assess(motif)) < 1e-6
    assert evalue(scorer_for(sequences, common).assess(motif)) > 1


def test_a_large_input_is_searched_in_a_sample_and_fitted_whole(background, monkeypatch):
    monkeypatch.setattr("motifdb.finders.auto.finder.SEARCHED_BASES", 20_000)
    [found] = find(promoters(1000, 7, "TGACCTGAAT", length=100), MarkovModel.fit(background, 2))
    assert is_like(found, "TGACCTGAAT") and len(set(found.sequence.tolist())) == 1000


@pytest.mark.parametrize(
    "texts", [["A"], ["ACGTTGCA"], ["N" * 50, "ACG"], ["A" * 300] * 3, promoters(1, 8, length=5000)]
)
def test_odd_input_finds_nothing_significant(background, texts):
    assert [f for f in find(texts, background, motifs=2) if f.motif.evalue < 0.05] == []


@pytest.mark.parametrize("finder", ["auto", "prism", "priority", "tfem"])
def test_every_finder_says_what_is_significant(motifdb, finder):
    for name, patterns in (("signal", ["TGACCTGA"]), ("noise", [])):
        Path(f"{name}.fa").write_text("".join(f">s{i}\n{t}\n" for i, t in enumerate(promoters(15, 9, *patterns))))
    options = ["--finder", finder, "--motifs", 1, "--format", "json"]
    signal, noise = (motifdb("discover", file, *options) for file in ("signal.fa", "noise.fa"))
    assert [row["significant"] for row in json.loads(signal.out)] == [True] and "1 significant" in signal.err
    assert not any(row["significant"] for row in json.loads(noise.out)) and "Nothing significant" in noise.err


def test_real_ctcf_peaks(catalog, data):
    [found] = catalog.motifs(*catalog.discover(data / "chipseq/Gm12878.CTCF.top500.w200.fa", motifs=1))
    catalog.ingest_motifs(data / "motifs/jaspar2026_vertebrates.meme", collection="known")
    assert (
        max(catalog.motifs("known"), key=lambda m: matrix_likeness(m.probabilities, found.probabilities)).name == "CTCF"
    )
