import json
import random

import numpy as np
import pytest

from benchmarks.tfem import DECOY_MOTIFS, contest
from motifdb.dna.alphabet import allowed_bases, decode, reverse_complement
from motifdb.dna.background import MarkovModel
from motifdb.dna.motif import Motif
from motifdb.dna.sequences import SequenceSet
from motifdb.errors import UsageError
from motifdb.finders.tfem.finder import Tfem

UNIFORM = MarkovModel(np.full(4, 0.25))
SPACED = "CGGANNNNNNNGTCAA"


def planted(*patterns, sequences=20, bare=0, length=120, flip=True, seed=0):
    """Random texts. All but the last `bare` have a site of each pattern, on the other strand in every second one."""
    rng, texts = random.Random(seed), []
    for i in range(sequences):
        text = "".join(rng.choices("ACGT", k=length))
        for k, pattern in enumerate(patterns if i < sequences - bare else ()):
            site = "".join(rng.choices("ACGT", allowed)[0] for allowed in allowed_bases(pattern).tolist())
            start = 50 * k + i
            text = text[:start] + (reverse_complement(site) if flip and i % 2 else site) + text[start + len(site) :]
        texts.append(text)
    return texts


def find(texts, background=UNIFORM, motifs=1, seed=0, threads=1, **options):
    finder = Tfem(**{"starts": 30, "windows": 600} | options)
    return finder.find(SequenceSet.from_texts(texts), background, motifs=motifs, seed=seed, threads=threads)


def site_texts(texts, found):
    sites = [texts[i][start : start + found.motif.width] for i, start in zip(found.sequence, found.start, strict=True)]
    return [reverse_complement(site) if flip else site for site, flip in zip(sites, found.reverse, strict=True)]


def holds(found, word):
    return word in found.motif.consensus or reverse_complement(word) in found.motif.consensus


def test_a_spaced_motif_is_found_with_its_width_shape_and_sites():
    texts = planted(SPACED, sequences=24, bare=4)
    (found,) = find(texts)
    details = json.loads(json.dumps(found.motif.details))
    assert found.motif.width == len(SPACED)
    assert (details["shape"], details["lambda"], details["palindrome"]) == ("bimodal", 20, False)
    assert (details["blocks"], details["change_points"]) in [("1(4),2(7),1(5)", [4, 11]), ("1(5),2(7),1(4)", [5, 12])]
    assert details["likelihood"] > details["penalised_likelihood"] > 0 and found.motif.score > 20
    assert found.sequence.tolist() == found.start.tolist() == list(range(20))
    assert (found.reverse[1:] != found.reverse[:-1]).all()
    assert (Motif.from_sites(site_texts(texts, found)).counts == found.motif.counts).all()


def test_a_compact_motif_is_unimodal():
    (found,) = find(planted("RYGATTCCAKS"))
    assert holds(found, "GATTCCA") and found.motif.details["shape"] == "unimodal"


@pytest.mark.parametrize("pattern", ["TGTGANNNNNNTCACA", "TTGACASTGTCAA"])
def test_a_palindrome_is_recognised_unless_ruled_out(pattern):
    texts = planted(pattern, sequences=10)
    (found,) = find(texts)
    assert found.motif.details["palindrome"] and found.motif.width == len(pattern)
    assert (found.motif.counts == found.motif.reverse_complement().counts).all()
    assert not find(texts, palindrome=False)[0].motif.details["palindrome"]


def test_a_palindrome_can_be_required():
    (found,) = find(planted("GATTCCAGG"), palindrome=True)
    assert found.motif.consensus == reverse_complement(found.motif.consensus)


@pytest.mark.parametrize(("width", "allowed"), [(7, [7]), ("12", [12]), ("5-7", [5, 6, 7]), (50, [50])])
def test_the_width_stays_in_its_range(width, allowed):
    assert find(planted("GATTCCAGG"), width=width, starts=5)[0].motif.width in allowed


@pytest.mark.parametrize("options", [{}, {"paper": True}])
def test_fixed_blocks_set_the_phase_and_the_strand(options):
    (found,) = find(planted(SPACED, flip=not options), blocks="[1(4), 2(7), 1(5)]", windows=5000, **options)
    assert found.motif.consensus.startswith("CGGA") and found.motif.consensus.endswith("GTCAA")
    assert (found.motif.details["blocks"], found.motif.details["penalty"]) == ("1(4),2(7),1(5)", "l1")


def test_one_strand_and_one_site_in_every_sequence():
    texts = planted("GACCAAGACA", sequences=24, bare=4)
    (found,) = find(texts, strands=1)
    assert not found.reverse.any() and len(found.start) < 14
    assert len(find(texts, occurrence="oops")[0].start) == 24


def test_several_motifs_come_best_first_and_do_not_overlap():
    found = find(planted("GATTCCAG", "ACGGTCTTAGCA"), motifs=4)
    assert holds(found[0], "ACGGTCTTAGCA") and holds(found[1], "GATTCCAG")
    assert [one.motif.score for one in found] == sorted((one.motif.score for one in found), reverse=True)
    assert all(one.motif.score < 0 for one in found[2:])
    bases = [
        (i, j + w)
        for one in found
        for i, j in zip(one.sequence, one.start, strict=True)
        for w in range(one.motif.width)
    ]
    assert len(bases) == len(set(bases))


def test_a_markov_background_explains_away_its_repeats():
    patterns = "GATTCCAGG", "A" * 14
    texts, background = planted(*patterns), SequenceSet.from_texts(planted(patterns[1], sequences=100, seed=1))
    assert holds(find(texts, background, order=0)[0], "AAAAAAAA")
    assert holds(find(texts, background, order=5)[0], "GATTCCAGG")


def test_a_copied_stretch_is_not_a_motif():
    copy = "".join(random.Random(9).choices("ACGT", k=60))
    assert holds(find([text + copy for text in planted("GATTCCAGG")])[0], "GATTCCAGG")


@pytest.mark.parametrize("options", [{}, {"paper": True, "shape": "bimodal", "width": 9}])
def test_the_result_depends_on_the_seed_but_not_on_the_threads(options):
    def outcome(**run):
        found = find(planted(), motifs=2, windows=300, **options, **run)
        return [(one.motif.counts.tolist(), one.motif.score, one.motif.details, one.start.tolist()) for one in found]

    assert outcome(threads=1) == outcome(threads=3) != outcome(seed=1)


@pytest.mark.parametrize("options", [{}, {"occurrence": "oops"}, {"paper": True, "blocks": "1(6)", "lambda_": 10_000}])
def test_tiny_and_monotonous_inputs_give_sound_motifs_or_none(options):
    for texts in ([], ["ACG", "N" * 30], ["GATTACAGATCCGATAGGCT"]):
        assert find(texts, motifs=3, **options) == []
    rng = np.random.default_rng(0)
    ragged = [decode(rng.integers(5, size=length, dtype=np.uint8)) for length in rng.integers(60, size=12)]
    for texts in (["GATTAC"] * 3, ["A" * 25] * 4, ["A" * 200, "AT" * 100], ["", "GATTACA", "CGATTAC"], ragged):
        for found in find(texts, motifs=50, **options):
            assert len(found.start) >= 2 and set("".join(site_texts(texts, found))) <= set("ACGT")
            json.dumps([found.motif.score, found.motif.details], allow_nan=False)
    assert len(find(["GATTAC"] * 3, **options)[0].start) == 3


def test_the_penalty_prefers_blocks_to_a_decoy_with_the_same_columns():
    counts = Motif.from_pattern("TCACNNNNNACG").counts.astype(int) * 3 // 5
    plain, penalised = (
        contest(counts, Tfem(paper=True, blocks="1(4),2(5),1(3)", starts=20, lambda_=weight), 40)[0]
        for weight in (0, 50)
    )
    assert plain <= 60 and penalised >= 90


@pytest.mark.parametrize("factor", ["GAL4", "ABF1"])
def test_real_sites_beat_their_decoy_only_with_the_penalty(catalog, data, factor):
    catalog.ingest_motifs(data / "motifs/scpd_matrix.meme")
    counts, blocks = catalog.motifs(factor)[0].counts.round().astype(int), DECOY_MOTIFS[factor][0]
    plain, penalised = (
        contest(counts, Tfem(paper=True, blocks=blocks, starts=20, lambda_=weight), 30)[0] for weight in (0, 50)
    )
    assert 25 <= plain <= 75 and penalised >= 90


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"width": "12-6"}, "--width"),
        ({"shape": "flat"}, "unimodal, bimodal"),
        ({"blocks": "1(3),3(4)"}, "regime 1 or 2"),
        ({"blocks": ""}, "regime 1 or 2"),
        ({"blocks": "1(30),2(30)"}, "not 60"),
        ({"blocks": "1(3),2(4)", "width": 8}, "width of 7"),
        ({"blocks": "1(3),2(4)", "shape": "bimodal"}, "Leave out --shape"),
        ({"blocks": "1(3),2(4)", "palindrome": True}, "both ends"),
        ({"penalty": "l3"}, "l1, l2"),
        ({"lambda_": -1}, "--lambda"),
        ({"lambda_": float("nan")}, "--lambda"),
        ({"lambda_": "20"}, "--lambda"),
        ({"strands": 3}, "--strands"),
        ({"occurrence": "anr"}, "zoops, oops"),
        ({"order": 8}, "--order"),
        ({"starts": 0}, "--starts"),
        ({"windows": 2.5}, "--windows"),
        ({"paper": True, "shape": "bimodal"}, "single --width"),
        ({"paper": True, "blocks": "1(6)", "strands": 2}, "no option --strands"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(UsageError, match=message):
        Tfem(**options)


def test_the_command_stores_the_motif_its_sites_and_its_details(motifdb, catalog, tmp_path):
    (tmp_path / "set.fa").write_text("".join(f">s{i}\n{text}\n" for i, text in enumerate(planted(SPACED))))
    command = "discover", "set.fa", "--finder", "tfem", "--motifs", 1, "--starts", 20, "--no-palindrome"
    motifdb(*command, "--blocks", "1(4),2(7),1(5)", "--lambda", 7, "--penalise-moderate", "--name", "spaced")
    (motif,) = catalog.motifs("spaced")
    assert (motif.details["lambda"], motif.details["change_points"]) == (7, [4, 11])
    assert motifdb.rows("SELECT count(*) FROM sites WHERE sequence LIKE 'CGGA%GTCAA'") == [(20,)]
    assert "--lambda must be" in motifdb.refuses(*command, "--lambda", -1)
    assert "does not take --shape" in motifdb.refuses("discover", "set.fa", "--finder", "prism", "--shape", "bimodal")


def test_the_lexa_box_is_found_in_real_promoters(catalog, data):
    folder = data / "benchmarks/collectf"
    runs = catalog.discover(folder / "LexA.fa", background=folder / "background.fa.gz", finder="tfem", motifs=1)
    (motif,) = catalog.motifs(*runs)
    assert "CTGTATA" in motif.consensus and motif.details["palindrome"] and motif.nsites >= 25
