from collections import defaultdict

import numpy as np
import pytest
from scipy.stats import gmean, poisson

from motifdb.dna.alphabet import decode, reverse_complement
from motifdb.dna.sequences import SequenceSet
from motifdb.finders.auto import seeds
from motifdb.finders.evidence.null_model import GcBandedModel, WeightedSequences
from tests.finders.samples import promoters

ISLAND = (1, 6, 6, 1)


@pytest.fixture(scope="module")
def model():
    return GcBandedModel.fit(SequenceSet.from_texts(promoters(300, 0) + promoters(300, 1, weights=ISLAND)))


def literal_ratios(weighted, left, gap, right):
    """Every recurring pattern's log likelihood ratio."""
    text, weights, free, windows = decode(weighted.codes), defaultdict(list), {}, 0
    for start in range(len(text) - left - gap - right):
        places = np.r_[start : start + left, start + left + gap : start + left + gap + right]
        if "N" not in (word := "".join(text[place] for place in places)):
            windows += 1
            if start >= free.get(word := min(word, reverse_complement(word)), 0):
                free[word] = start + left + gap + right
                weights[word].append(weighted.null_weights[places].prod())
    ratios = {}
    for word, own in weights.items():
        count, usual = len(own), len({word, reverse_complement(word)}) * windows / 4 ** len(word)
        expected = usual / gmean(own)
        if count > max(expected, 1):
            ratios[word] = poisson.logpmf(count, count) - poisson.logpmf(count, expected)
    return ratios


@pytest.mark.parametrize("shape", [(4, 0, 3), (3, 5, 3)])
def test_log_ratios_equal_a_literal_count(model, shape):
    texts = [*promoters(8, 2, "TGACCTGNTCA"), *promoters(4, 3, weights=ISLAND), "A" * 40, "ACGTNACGTACNGTTGCA"]
    weighted = WeightedSequences.of(SequenceSet.from_texts(texts), model)
    expected, size = literal_ratios(weighted, *shape), shape[0] + shape[2]
    words = (decode(np.array(word, np.uint8)) for word in np.ndindex(*[4] * size))
    ratios = [expected.get(word, 0) for word in words if word <= reverse_complement(word)]
    assert max(ratios) > 10 and seeds.log_ratios(weighted, shape) == pytest.approx(ratios, abs=1e-4)


def test_matches_in_sequence_of_the_opposite_gc_content_do_not_crowd_out_a_true_dyad(model):
    texts = promoters(30, 4, "GACNNNGTC") + promoters(120, 5, weights=ISLAND)
    weighted = WeightedSequences.of(SequenceSet.from_texts(texts), model)
    assert seeds.best_patterns(weighted, seeds.DYADS, 1) == ["GACNNNGTC"]
