"""A model's scores and changes, against a literal rescoring, and its file."""

import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from motifdb.dna.alphabet import reverse_complement
from motifdb.dna.sequences import SequenceSet
from motifdb.models.composition import PRIOR_WIDTHS
from motifdb.models.file import model_text, parse_model
from motifdb.models.model import Learnt, Model, Term, Validation
from motifdb.models.training import weighings_for
from motifdb.models.words import WORD_COUNT
from tests.reference import model as literal
from tests.strategies import dna, examples


def drawn_model(width):
    """It has more than one block of matrices, of every width."""
    rng, count = np.random.default_rng(width), len(PRIOR_WIDTHS)
    places = [("anywhere", 1 + i % 32) for i in range(35)] + [("centre", 5), ("centre", 8)]
    terms = [
        Term(f"m{i}", f"f{i % 3}", rng.dirichlet([1] * 4, columns) * 0.99 + 0.0025, place, rng.normal(), 1.0)
        for i, (place, columns) in enumerate(places)
    ]
    weights = rng.normal(0, 0.1, WORD_COUNT).round(2), rng.random(count), rng.normal(0, 0.3, count)
    return Model(width, weighings_for(width), terms, *weights, 0.5, np.ones(2), Validation(1, 0.5, 1, Learnt.MOTIFS))


MODELS = {width: drawn_model(width) for width in (6, 36, 41)}
models = st.sampled_from(list(MODELS)).map(MODELS.get)


@examples(25)
@given(models, dna(90))
def test_a_sequence_has_the_literal_score_of_its_best_window(model, text):
    slack, half = len(text) - model.width, model.width // 2
    starts = {min(max(start, 0), slack) for start in range(slack // 2 % model.step - model.step, 200, model.step)}
    centres = [start + half for start in starts] if slack > 0 else [len(text) // 2]
    expected = max(literal.score(model, literal.window_at(text, centre, model.width)) for centre in centres)
    assert model.score(SequenceSet.from_texts(["ACGT", text, ""]))[1] == pytest.approx(expected, abs=1e-3)


@examples(25)
@given(models, dna(60), dna(6), dna(6), dna(60))
def test_a_change_is_that_of_a_literal_rescoring(model, before, ref, alt, after):
    half, alleles = model.width // 2, (ref[: model.step], alt[: model.step])
    texts = [before[-half:].rjust(half, "N") + allele + after[:half].ljust(half, "N") for allele in alleles]
    old, new = (literal.parts(model, literal.window_at(text, len(text) // 2, model.width)) for text in texts)
    [delta], [family] = model.changes(*(SequenceSet.from_texts([text]) for text in texts))
    assert delta == pytest.approx(sum(new.values()) - sum(old.values()), abs=1e-3)
    assert (new[model.families[family]] - old[model.families[family]]) * delta > -1e-3


def test_a_lost_site_is_put_down_to_its_family_though_its_words_say_more():
    site = np.where(np.eye(4)[[2, 0, 3, 0, 0]] > 0, 0.97, 0.01)
    words, nothing = np.zeros(WORD_COUNT), np.zeros(len(PRIOR_WIDTHS))
    words[int("12030011", 4)] = 5
    terms = [Term("GATA1", "GATA", site, "anywhere", 1, 1)]
    model = replace(MODELS[36], terms=terms, word_weights=words, composition_weights=nothing)
    before, after = (SequenceSet.from_texts(texts) for texts in (["CCGATAACCC"] * 2, ["CCGACAACCC", "CCGATAATCC"]))
    changes = model.changes(before, after)
    assert [model.families[family] for family in changes.family] == ["GATA", "other words"]
    assert -10 < changes.delta[0] < -7


def test_nothing_to_score_gives_nothing():
    none = SequenceSet.from_texts([])
    assert len(MODELS[41].score(none)) == len(MODELS[41].changes(none, none).delta) == 0


def test_motifs_and_composition_are_the_same_on_either_strand():
    text = "".join(np.random.default_rng(0).choice(list("ACGT"), 41))
    scores = replace(MODELS[41], word_weights=np.zeros(0)).score(
        SequenceSet.from_texts([text, reverse_complement(text)])
    )
    assert scores[0] == pytest.approx(scores[1], abs=1e-4)


def test_a_model_comes_back_from_its_file_as_it_was():
    text, sequences = model_text(MODELS[41]), SequenceSet.from_texts(["ACGTTGCATGCATGGGATCCAT" * 3])
    assert parse_model(text).score(sequences) == MODELS[41].score(sequences)


@pytest.mark.parametrize(
    ("path", "value", "problem"),
    [
        (["format"], "other", "lacks the mark"),
        (["version"], 2, "version 2"),
        (["width"], 6.5, "whole number"),
        (["width"], 7, "'profile' must be 8 numbers"),
        (["constant"], float("nan"), "'constant' must be a number"),
        (["word_weights"], [1, 2], "65,536 numbers"),
        (["terms"], [1], "list of up to"),
        (["terms", 0, "place"], "edge", "one of the 'weighings'"),
        (["terms", 0, "name"], None, "'name' must be text"),
        (["terms", 0, "weight"], "1", "'weight' must be a number"),
        (["terms", 0, "probabilities"], [[0.25] * 4] * 33, "32 by 4"),
        (["terms", 0, "probabilities"], [[0.25] * 4, [1]], "2 by 4"),
        (["terms", 0, "probabilities"], [[1, -1, 1, 0]], "from 1e-06 to 1"),
        (["validation", "learnt"], "all", "what was 'learnt'"),
    ],
)
def test_a_faulty_file_is_refused(path, value, problem):
    place = data = json.loads(model_text(replace(MODELS[6], word_weights=np.zeros(0), terms=MODELS[6].terms[:1])))
    for key in path[:-1]:
        place = place[key]
    place[path[-1]] = value
    with pytest.raises(ValueError, match=problem):
        parse_model(json.dumps(data))
