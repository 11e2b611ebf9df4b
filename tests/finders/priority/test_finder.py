"""The finder, from sequences to findings."""

import random

import numpy as np
import pytest

from motifdb.dna.alphabet import reverse_complement
from motifdb.dna.background import MarkovModel
from motifdb.dna.motif import Motif
from motifdb.dna.sequences import SequenceSet
from motifdb.errors import UsageError
from motifdb.finders.priority.finder import Priority
from tests.finders.priority.samples import noise, planted, spells

FLAT = MarkovModel(np.full(4, 0.25))


def find(texts, motifs=1, seed=0, threads=1, background=FLAT, **options):
    finder = Priority(**{"restarts": 4, "iterations": 40, "random_sets": 0} | options)
    return finder.find(SequenceSet.from_texts(texts), background, motifs=motifs, seed=seed, threads=threads)


@pytest.mark.parametrize("prior", ["class", "uniform", "discriminative"])
@pytest.mark.parametrize("options", [{}, {"start_from": "random", "refine": False, "iterations": 300}])
def test_a_planted_word_is_found_with_its_sites(prior, options):
    texts = planted("GGCTAAGC")
    [finding] = find(texts, prior=prior, **options)
    assert finding.motif.consensus == "GGCTAAGC"
    assert finding.motif.tf_class == ("other" if prior == "class" else None)
    places = zip(finding.sequence, finding.start, finding.reverse, strict=True)
    sites = [reverse_complement(texts[i][j : j + 8]) if reverse else texts[i][j : j + 8] for i, j, reverse in places]
    assert sites == ["GGCTAAGC"] * 20
    assert (Motif.from_sites(sites).counts == finding.motif.counts).all()


@pytest.mark.parametrize(("word", "tf_class"), [("ATGACTCA", "bZIP"), ("GTAAACAA", "forkhead"), ("CCACCTGC", "bHLH")])
def test_the_class_is_named_with_its_share_and_the_trace(word, tf_class):
    [finding] = find(planted(word), refine=False)
    motif = finding.motif
    assert spells(motif, word) and motif.tf_class == tf_class
    assert motif.details["class_share"] == motif.details["class_shares"][tf_class] > 0.8
    assert len(motif.details["trace"]) == 40 and max(motif.details["trace"]) == round(motif.score, 2)


def test_a_single_or_expected_class_decides_between_equal_motifs():
    texts = planted("ATGACTCA", "GTAAACAA")
    for tf_class, word in (("bzip", "ATGACTCA"), ("FORKHEAD", "GTAAACAA")):
        [single] = find(texts, single_class=tf_class)
        assert spells(single.motif, word) and single.motif.details["class_share"] == 1
        plain, expected = (
            {finding.motif.tf_class: finding.motif.score for finding in find(texts, 2, refine=False, **options)}
            for options in ({}, {"expected_class": tf_class})
        )
        gains = {name: expected[name] - plain[name] for name in plain}
        assert gains.pop(single.motif.tf_class) > 0 > gains.popitem()[1]


def test_a_class_prior_adds_to_the_refined_score_only_if_its_class_is_named():
    flat, unnamed, wrong, named = (
        find(planted("ATGACTCA"), **options)[0].motif.score
        for options in ({"prior": "uniform"}, {}, {"expected_class": "bHLH"}, {"expected_class": "bZIP"})
    )
    assert [unnamed, wrong] == pytest.approx([flat, flat], abs=0.1) and named > flat + 20


def test_refinement_leaves_out_sequences_without_the_motif():
    rng = random.Random(5)
    texts = planted("GGCTAAGCAT", count=15) + [noise(rng, 120) for _ in range(15)]
    refined, sampled = (find(texts, width=10, refine=refine)[0].sequence.tolist() for refine in (True, False))
    assert refined[:15] == list(range(15)) and len(refined) < 20 < len(sampled)


@pytest.mark.parametrize("word", ["GGCTAAG", "GGCTAAGCATC"])
def test_a_range_of_widths_comes_close_to_the_true_one(word):
    [finding] = find(planted(word, count=30), width="5-16", prior="uniform")
    assert spells(finding.motif, word) and finding.motif.width <= len(word) + 2


def test_later_motifs_are_new_although_the_first_occurs_twice_in_each_sequence():
    first, second, third = find(planted("GGCTAAGC", "GGCTAAGC", "CCGATACG"), 3, prior="uniform", random_sets=8)
    assert {first.motif.consensus, second.motif.consensus} == {"GGCTAAGC", "CCGATACG"}
    assert first.motif.score >= second.motif.score > third.motif.score
    assert second.motif.details["pvalue"] < 1e-4 and third.motif.details["pvalue"] > 0.01


def test_the_result_depends_on_the_seed_but_not_on_threads():
    def result(seed, threads):
        findings = find(planted(), 2, seed, threads, width="7-8", random_sets=3)
        return [(finding.motif.score, finding.motif.details, finding.start.tolist()) for finding in findings]

    assert result(1, 1) == result(1, 3) != result(2, 1)


def test_the_background_order_follows_its_size_and_discounts_its_common_words():
    texts, background = planted("AAAAAAAA", "GGCTAAGC"), SequenceSet.from_texts(planted("A" * 12, count=3000, seed=1))
    scores = [
        {finding.motif.consensus: finding.motif.score for finding in find(texts, 2, background=background, **options)}
        for options in ({"prior": "uniform"}, {"prior": "uniform", "order": 5}, {"prior": "uniform", "order": 0})
    ]
    assert scores[0] == scores[1]
    assert scores[0].get("AAAAAAAA", -np.inf) < 0 < scores[2]["AAAAAAAA"]


def test_a_long_trace_is_thinned():
    [finding] = find(planted("GGCTAAGC", count=5), restarts=1, iterations=2500)
    assert (finding.motif.details["trace_step"], len(finding.motif.details["trace"])) == (3, 833)


@pytest.mark.parametrize("prior", ["class", "uniform", "discriminative"])
@pytest.mark.parametrize("texts", [["ACG"], ["N" * 30], ["ACGTTGCA"], ["A" * 60] * 3, ["", "ACGTTGCATG", "AC"]])
def test_tiny_inputs_give_valid_sites_or_nothing(prior, texts):
    for finding in find(texts, 5, prior=prior, width="8-9", random_sets=3):
        assert np.isfinite(finding.motif.score) and 0 <= finding.motif.details["pvalue"] <= 1
        assert all(
            0 <= j <= len(texts[i]) - finding.motif.width for i, j in zip(finding.sequence, finding.start, strict=True)
        )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"prior": "flat"}, "class, uniform, discriminative"),
        ({"width": "9-7"}, "--width"),
        ({"dilution": float("nan")}, "--dilution"),
        ({"order": 8}, "--order"),
        ({"restarts": 0}, "--restarts"),
        ({"iterations": 2.5}, "--iterations"),
        ({"iterations": 2.0}, "--iterations"),
        ({"start_from": "x"}, "--start-from"),
        ({"random_sets": 2}, "--random-sets"),
        ({"expected_class": "MYB"}, "bHLH, bZIP, forkhead or other"),
        ({"expected_class": "bZIP", "single_class": "bZIP"}, "not both"),
        ({"single_class": "bZIP", "prior": "uniform"}, "need a class prior"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(UsageError, match=message):
        Priority(**options)


@pytest.mark.parametrize(
    ("factor", "core", "tf_class"),
    [("GCN4", "TGACTCA", "bZIP"), ("CBF1", "CACGTG", "bHLH"), ("FKH2", "TAAACA", "forkhead")],
)
def test_yeast_factors_and_their_classes(catalog, data, factor, core, tf_class):
    folder, options = data / "benchmarks/harbison", {"finder": "priority", "motifs": 1, "random_sets": 0}
    [motif] = catalog.motifs(
        *catalog.discover(folder / f"{factor}.fa", background=folder / "background.fa.gz", **options)
    )
    assert spells(motif, core) and motif.tf_class == tf_class
