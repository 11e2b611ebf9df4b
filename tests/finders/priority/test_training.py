"""Training class priors, and discovery with them."""

import json
import random
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from motifdb.dna.alphabet import encode
from motifdb.dna.motif import Motif
from motifdb.finders.priority.classifiers import TERMS, built_in, mirrored_features
from motifdb.finders.priority.training import draw_sites, train
from tests.finders.priority.samples import noise, planted

CORES = {"Zinc knuckle": "GGCTAAG", "Winged thing": "CCGATAC"}
DISCOVER = "discover", "in.fa", "--finder", "priority", "--motifs", 1, "--random-sets", 0, "--format", "json"


def test_a_shared_core_is_learnt_sparsely_and_for_both_strands():
    rng = random.Random(0)
    groups = [[encode(noise(rng, n) + "GGCTAAG" + noise(rng, 2)) for _ in range(20)] for n in (0, 1, 2, 3, 1)]
    fit = train(groups, None, np.random.default_rng(0))
    assert fit.accuracy > 0.97 and 0 < np.count_nonzero(fit.weights) < 60
    assert (fit.weights[mirrored_features()] == fit.weights[:-1]).all()


def test_cross_validation_gives_no_credit_for_memorising_a_factor():
    rng = random.Random(0)
    groups = [[encode(noise(rng, 10))] * 30 for _ in range(10)]
    assert train(groups, None, np.random.default_rng(0)).sensitivity <= 0.2
    mixed = [[group[0] for group in groups]] * 30
    assert train(mixed, None, np.random.default_rng(0)).sensitivity > 0.9


def test_sites_are_drawn_by_the_matrix():
    motif, rng = Motif([[1, 0, 3, 0], [0, 0, 0, 5]]), np.random.default_rng(0)
    sites = np.array([site for _ in range(100) for site in draw_sites(motif, rng)])
    assert np.eye(4)[sites].mean(axis=0) == pytest.approx(motif.probabilities, abs=0.03)


@pytest.fixture
def known(catalog):
    """Ten matrices of each class in `matrices`, and sites of three factors of each in `sites`. Two share one."""
    rng = random.Random(0)
    patterns = [(noise(rng, 1) + core + "N", tf_class) for tf_class, core in CORES.items() for _ in range(10)]
    patterns.append(("ACGTACGT", "Zinc knuckle::Winged thing"))
    catalog.ingest_motifs(*(replace(Motif.from_pattern(p), tf_class=c) for p, c in patterns), collection="matrices")
    sites = [(tf_class, noise(rng, 5) + core + noise(rng, 5)) for tf_class, core in CORES.items() for _ in range(60)]
    rows = (f"{tf_class[0]}{i % 3}\t{tf_class}\t{site}" for i, (tf_class, site) in enumerate([*sites, sites[1]]))
    Path("sites.tsv").write_text("\n".join(["factor\tclass\tsequence", *rows]))
    catalog.ingest_sites("sites.tsv")
    Path("in.fa").write_text("".join(f">s{i}\n{text}\n" for i, text in enumerate(planted("CCGATACG"))))


@pytest.mark.parametrize(("source", "factors", "sites"), [("matrices", 10, 200), ("sites", 3, 60)])
def test_a_trained_prior_is_stored_used_and_exported(motifdb, known, source, factors, sites):
    command = "train-prior", source, "--class", "zinc", "--class", "wing=WINGED-thing", "--name", "mine"
    rows = json.loads(motifdb(*command, "--format", "json").out)
    assert [(row["tf_class"], row["factors"], row["sites"]) for row in rows] == [
        (name, factors, sites) for name in ("wing", "zinc")
    ]
    assert all(row["accuracy"] > 0.95 for row in rows)
    assert "Already stored" in motifdb(*command).err

    motifdb("export", "mine", "-o", "mine.tsv")
    stored, filed = (json.loads(motifdb(*DISCOVER, "--prior", prior).out)[0] for prior in ("mine", "mine.tsv"))
    assert (stored["consensus"], stored["tf_class"]) == ("CCGATACG", "wing")
    assert stored["score"] == filed["score"]
    assert "wing, zinc or other" in motifdb.refuses(*DISCOVER, "--prior", "mine", "--expected-class", "bZIP")
    assert "in-priority" in motifdb.refuses("remove", "mine")
    motifdb("check")


def test_large_classes_are_trained_by_default_and_the_background_matters(catalog, known):
    runs = [catalog.train_prior("matrices", background=background) for background in (None, "uniform", "in.fa")]
    query = "SELECT tf_class, sum(weight) FROM classifier_weights WHERE run_id = ? GROUP BY ALL"
    sums = [dict(catalog.sql(query, [run.run_id]).rows()) for run in runs]
    assert all(each.keys() == CORES.keys() for each in sums)
    assert len({round(each["Winged thing"], 3) for each in sums}) == 3


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["sites"], "No class has 10 factors"),
        (["sites", "--class", "MYB"], "Zinc knuckle (3)"),
        (["sites", "--class", "other=zinc"], "a name of its own"),
        (["sites", "--class", "zinc", "--class", "Zinc"], "a name of its own"),
        (["sites", "--class", "x=--"], "matches 0 factors"),
        (["CACGTG"], "has a structural class"),
        (["missing"], "is not a file"),
    ],
)
def test_what_cannot_be_trained_is_refused(motifdb, known, arguments, message):
    assert message in motifdb.refuses("train-prior", *arguments)


def test_a_missing_extra_is_named(motifdb, monkeypatch):
    monkeypatch.setitem(sys.modules, "sklearn", None)
    assert "train extra" in motifdb.refuses("train-prior", "sites")


@pytest.mark.slow
def test_the_shipped_forkhead_classifier_is_reproduced(catalog):
    groups = (f"jaspar:{group}" for group in ("vertebrates", "insects", "nematodes", "plants", "urochordates"))
    catalog.train_prior(*groups, classes=["forkhead"])
    trained = dict(catalog.sql("SELECT feature, weight FROM classifier_weights").rows())
    model = built_in()
    shipped = model.weights[model.classes.index("forkhead")]
    assert [trained.get(term, 0) for term in TERMS] == pytest.approx(shipped, abs=0.05)
