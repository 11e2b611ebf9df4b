import numpy as np
import pytest

from motifdb.backgrounds import matching
from tests.analysis.test_enrich import text
from tests.reference import matching as reference


def letters_of(text):
    return np.frombuffer(bytearray(text.encode()), np.uint8)


def rough(rng, length):
    return "".join(rng.choice(list("ACGTacgtNn-R\0"), length, p=[0.12] * 8 + [0.008] * 5))


def test_traits_are_the_literal_ones():
    rng = np.random.default_rng(0)
    texts = ["C", "G", "", "cG", "NNN", *(rough(rng, length) for length in range(1, 300, 13))]
    edges = np.cumsum([0, *map(len, texts)])
    assert matching.traits_of(letters_of("".join(texts)), edges).tolist() == list(map(reference.traits, texts))


@pytest.mark.parametrize("lengths", [[7], [3, 20, 9], [5, 4000], [4000]])
@pytest.mark.parametrize("first", [0, 1])
def test_tiling_is_the_literal_one(lengths, first):
    letters = "NN" + rough(np.random.default_rng(1), 1500) + "NNN"
    starts, traits = matching.tile(letters_of(letters), np.array(lengths), first)
    windows = reference.tile(letters, lengths, first)
    assert starts.tolist() == [start for start, _ in windows]
    assert traits.tolist() == [reference.traits(letters[start:stop]) for start, stop in windows]


def test_frequent_words_are_the_literal_ones_and_span_no_gap():
    rng = np.random.default_rng(2)
    common, rare = text(rng, 40), text(rng, 40)
    sample = "N".join([common] * 5 + [common.lower()] + [rare] * 5 + ["A" * 30, "G" * 30, text(rng, 2000)])
    letters = "-".join(
        ["AC" + rare, common[:15], "TT" + common[3:25] + rare, "N" * 20 + "CT", "\0" * 20 + "AC", "A" * 16]
    )
    masked = letters_of(letters)
    matching.FrequentWords(letters_of(sample)).mask(masked)
    assert masked.tobytes().decode() == reference.masked(sample, letters) != letters


@pytest.mark.parametrize("most", [2, 9])
def test_the_nearest_stock_is_taken_first(most):
    rng = np.random.default_rng(3)
    homes, places = rng.uniform(0, 6, (15, 4)), rng.uniform(0, 6, (30, 4))
    lacking, stock = rng.integers(0, 5, 15), rng.integers(0, most, 30)
    left, far = reference.take_nearest(homes, lacking, places, stock, matching.NEAR)
    assert matching._take_nearest(homes, lacking, places, stock) == far and stock.tolist() == left


@pytest.mark.parametrize(("islands", "each"), [(500, 10), (30, 3), (10, 1)])
def test_a_rare_kind_of_input_keeps_its_share_of_the_background(islands, each):
    plain, island, repeat = [100, 40, 1, 0], [100, 70, 10, 0], [100, 40, 1, 100]
    candidates = np.array([plain] * 500 + [island] * islands + [repeat] * 500)
    chosen = matching.match(np.array([plain] * 20 + [island] * 10), candidates, 10, np.random.default_rng(0))
    assert len(set(chosen.tolist())) == len(chosen)
    assert candidates[chosen].tolist() == [plain] * 20 * each + [island] * 10 * each
