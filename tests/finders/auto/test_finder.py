import json
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pytest

from motifdb import Motif
from motifdb.dna.background import MarkovModel
from motifdb.dna.motif import matrix_likeness
from motifdb.dna.sequences import SequenceSet
from motifdb.errors import UsageError
from motifdb.finders.auto.candidates import Candidates
from motifdb.finders.auto.finder import Auto
from motifdb.finders.evidence.scorer import scorer_for
from tests.finders.samples import is_like, promoters, spelled


@pytest.fixture(scope="module")
def background():
    return SequenceSet.from_texts(promoters(600, 0))


@pytest.fixture
def without_tfem(monkeypatch):
    monkeypatch.setattr("motifdb.finders.auto.candidates.TFEM_BASES", 0)


def find(texts, background, motifs=1, threads=1, **options):
    return Auto(**options).find(SequenceSet.from_texts(texts), background, motifs=motifs, seed=0, threads=threads)


def test_a_dyad_and_a_word_are_found_with_their_sites_at_any_thread_count(background):
    texts = promoters(25, 1, "CGGNNNNNNNNNNNCCG", "TGACCTGA")
    word, dyad, noise = found = find(texts, background, motifs=3)
    assert is_like(word, "TGACCTGA") and is_like(dyad, "CGGN{11}CCG") and dyad.motif.details["palindrome"]
    assert dyad.motif.evalue < 1e-3 and noise.motif.evalue > 0.05
    oriented = spelled(word, SequenceSet.from_texts(texts))
    assert Motif.from_sites(oriented).counts.tolist() == word.motif.counts.tolist()
    assert 25 <= len(oriented) <= 27
    again = find(texts, background, motifs=3, threads=2)
    assert [(f.motif.score, f.start.tolist()) for f in again] == [(f.motif.score, f.start.tolist()) for f in found]


def test_a_pattern_is_tried_once_however_often_the_words_are_counted(background, monkeypatch, without_tfem):
    rounds, from_patterns = [], Candidates.from_patterns

    def recorded(candidates, patterns):
        rounds.append(list(patterns))
        return from_patterns(candidates, patterns)

    monkeypatch.setattr(Candidates, "from_patterns", recorded)
    assert len(find(promoters(25, 1, "CGGNNNNNNNNNNNCCG", "TGACCTGA"), background, motifs=8)) == 8
    tried = [pattern for patterns in rounds for pattern in patterns]
    assert len(rounds) == 3 and len(set(tried)) == len(tried)


def test_patterns_are_tried_again_when_more_motifs_are_wanted_than_there_are_candidates(background, without_tfem):
    assert len(find(promoters(25, 1), background, motifs=20)) == 20


def test_the_search_widens_only_if_nothing_is_significant_and_lists_one_version_of_a_motif(background, without_tfem):
    clear, faint = (promoters(30, 47, "TGACCT", share=share, length=300) for share in (1, 0.45))
    with patch.object(Candidates, "long_shots", autospec=True, side_effect=Candidates.long_shots) as long_shots:
        assert find(clear, background)[0].is_significant and not long_shots.called
        found = find(faint, background, motifs=5)
        assert long_shots.called
    assert len(found) == 5 and sum(is_like(finding, "TGACCT") for finding in found) == 1
    assert [f.motif.score for f in find(faint, background, motifs=5, threads=2)] == [f.motif.score for f in found]


def test_the_first_motif_does_not_depend_on_threads_or_on_how_many_are_wanted(background):
    def facts(finding):
        return finding.motif.counts.tolist(), finding.motif.evalue, finding.motif.details, finding.start.tolist()

    texts = promoters(130, 10, "TGACCT", share=0.7, length=100)
    five = find(texts, background, motifs=5)
    assert len(five) == 5 and is_like(five[0], "TGACCT")
    assert [facts(finding) for finding in find(texts, background, threads=3)] == [facts(five[0])]
    assert [finding.motif.details["trial"]["auroc"] is None for finding in five] == [False, True, True, True, True]


def test_a_common_factor_goes_before_a_wide_motif_with_a_higher_score(background, monkeypatch):
    monkeypatch.setattr("motifdb.finders.evidence.scorer.without_copies", lambda codes: codes)
    texts = promoters(130, 11, "TGACCTG", share=0.5, length=100)
    texts[:14] = [text[:70] + "GCGTATCCGGATCGCCTAGGCACGTC" + text[96:] for text in texts[:14]]
    factor, repeat = find(texts, background, motifs=2)
    assert is_like(factor, "TGACCTG") and repeat.motif.width > 20
    assert repeat.motif.score > factor.motif.score


@pytest.mark.parametrize(
    ("width", "least", "most"), [(4, 4, 4), (9, 9, 9), ("12", 12, 12), ("33-40", 33, 40), (50, 50, 50)]
)
def test_every_motif_has_a_width_that_was_asked_for(width, least, most, without_tfem):
    texts = [text[-25:] + text[:55] for text in promoters(12, 12, length=80)]
    texts = [text[: 30 + i] + "TGACGCGTCA" + text[40 + i :] for i, text in enumerate(texts)]
    found = find(texts, MarkovModel.uniform(), motifs=5, width=width)
    assert all(least <= finding.motif.width <= most for finding in found)
    site = "TGACGCGTCA"
    assert sum(site in text or text in site for text in spelled(found[0], SequenceSet.from_texts(texts))) >= 11
    if width == "12":
        assert found[0].motif.details["palindrome"]


def test_a_palindrome_narrower_than_the_least_width_stays_symmetric(without_tfem):
    texts = promoters(30, 13, "GACGTC", length=90)
    [found] = find(texts, MarkovModel.uniform(), width="7-12")
    assert found.motif.details["palindrome"] and found.motif.consensus[1:-1] == "GACGTC"
    assert found.motif.counts == pytest.approx(found.motif.counts[::-1, ::-1])


@pytest.mark.parametrize("width", [3, 51, "12-6", "4-51", "wide", "", 8.5, "-8", True])
def test_a_bad_width_is_refused(width):
    with pytest.raises(UsageError, match="--width must be"):
        Auto(width=width)


def test_the_width_is_a_flag_and_is_recorded_in_one_spelling(motifdb, catalog):
    Path("few.fa").write_text("".join(f">s{i}\n{t}\n" for i, t in enumerate(promoters(3, 9, length=30))))
    motifdb("discover", "few.fa", "--width", "7-7")
    [run] = catalog.discover("few.fa", width=7)
    assert run.parameters["width"] == "7" and motifdb.rows("SELECT DISTINCT run_id, width FROM motifs") == [
        (run.run_id, 7)
    ]
    assert "from 4 to 50" in motifdb.refuses("discover", "few.fa", "--width", 51)


@pytest.mark.slow
def test_a_few_short_random_sequences_seldom_hold_a_significant_motif(monkeypatch):
    monkeypatch.setattr("motifdb.finders.auto.finder.FEWEST_TAKEN", 1)
    sets = (promoters(count, seed, length=60, weights=(1,) * 4) for seed, count in enumerate([2, 3, 4, 6, 12] * 2))
    evalues = np.array([find(texts, MarkovModel.uniform())[0].motif.evalue for texts in sets])
    assert (evalues < 0.05).sum() <= 1 and np.median(evalues) < 20
    [planted] = find(promoters(4, 0, "TGACCTGAATCG", length=100), MarkovModel.uniform())
    assert planted.is_significant


def test_poly_a_repeats_paralogues_and_gc_rich_sequence_do_not_win(background):
    texts = promoters(14, 2, "TGACCTGA") + promoters(6, 3, weights=(1, 3, 3, 1))
    texts = [text + "A" * 13 + "GT" * 7 for text in texts]
    texts += [text[:i] + "C" + text[i + 1 :] for text in promoters(1, 4) for i in range(20, 200, 30)]
    first, second = find(texts, background, motifs=2)
    assert is_like(first, "TGACCTGA") and first.motif.evalue < 0.05 < second.motif.evalue


def test_a_motif_that_is_as_common_in_the_background_is_not_significant(background):
    motif, sequences = Motif.from_pattern("TGACCTGA"), SequenceSet.from_texts(promoters(60, 5, "TGACCTGA", share=0.5))
    common = SequenceSet.from_texts(promoters(600, 6, "TGACCTGA", share=0.5))
    assert scorer_for(sequences, background).assess(motif) < 1e-6
    assert scorer_for(sequences, common).assess(motif) > 1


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
@pytest.mark.slow
def test_every_finder_says_what_is_significant(motifdb, finder):
    for name, patterns in (("signal", ["TGACCTGA"]), ("noise", [])):
        Path(f"{name}.fa").write_text("".join(f">s{i}\n{t}\n" for i, t in enumerate(promoters(15, 9, *patterns))))
    options = ["--finder", finder, "--motifs", 1, "--format", "json"]
    signal, noise = (motifdb("discover", file, *options) for file in ("signal.fa", "noise.fa"))
    assert [row["significant"] for row in json.loads(signal.out)] == [True] and "1 significant" in signal.err
    assert not any(row["significant"] for row in json.loads(noise.out)) and "Nothing significant" in noise.err


@pytest.mark.slow
def test_real_ctcf_peaks(catalog, data):
    [found] = catalog.motifs(*catalog.discover(data / "chipseq/Gm12878.CTCF.top500.w200.fa", motifs=1))
    catalog.ingest_motifs(data / "motifs/jaspar2026_vertebrates.meme", collection="known")
    assert (
        max(catalog.motifs("known"), key=lambda m: matrix_likeness(m.probabilities, found.probabilities)).name == "CTCF"
    )
