from dataclasses import replace

import numpy as np
import pytest

from motifdb import Motif
from motifdb.backgrounds.copies import without_copies
from motifdb.dna.alphabet import encode, reverse_complement
from motifdb.dna.background import Controls
from motifdb.dna.sequences import SequenceSet
from motifdb.finders.prediction.sites import SiteChoice, best_matches
from motifdb.finders.prediction.trial import Trial
from tests.finders.samples import best_sites, promoters, spelled

WORD = "TGACCTGA"
PLANTED = promoters(30, 1, WORD, length=90)
CONTROLS = SequenceSet.from_texts(promoters(12, 3, WORD, length=90) + promoters(188, 4, length=90))


def matches(texts, searched):
    """Of a finding that has the best window of each of the first `searched` sequences."""
    sequences = SequenceSet.from_texts(texts)
    finding = best_sites(sequences.subset(np.arange(searched)), Motif.from_pattern(WORD).probabilities + 0.01)
    finding = replace(finding, motif=replace(finding.motif, details={"trial": {}}))
    trial = Trial.of(sequences, Controls(CONTROLS.codes, CONTROLS.offsets), None, seed=0)
    return SiteChoice(finding, trial, without_copies(sequences.codes), np.full(4, 0.25))


@pytest.mark.parametrize("width", [2, 4, 9])
def test_the_kernel_keeps_the_windows_that_a_literal_search_keeps(width):
    rng = np.random.default_rng(width)
    text, log_odds = "".join(rng.choice(list("ACGTN"), 600, p=[0.24] * 4 + [0.04])), rng.normal(size=(width, 4))
    kept = []
    for start in range(len(text) - width + 1):
        if "N" not in (word := text[start : start + width]):
            plus, minus = (log_odds[range(width), encode(each)].sum() for each in (word, reverse_complement(word)))
            rival = kept.pop() if kept and start < kept[-1][0] + width else None
            windows = filter(None, (rival, (start, minus > plus, max(plus, minus))))
            if (best := max(windows, key=lambda window: round(window[2], 6)))[2] >= 0.5:
                kept.append(best)
    assert len(kept) > 10
    assert np.transpose(best_matches(log_odds, encode(text), 0.5)) == pytest.approx(np.array(kept))


@pytest.mark.parametrize("choose", [SiteChoice.as_sites, SiteChoice.added_in_copies])
def test_a_copy_has_its_sites_and_the_shares_count_the_sequences_that_have_one(choose):
    found = matches([*PLANTED, PLANTED[0], reverse_complement(PLANTED[1]), *promoters(8, 2, length=90)], 30)
    finding = choose(found)
    assert finding.sequence.tolist() == list(range(32)) and set(spelled(finding, found.trial.sequences)) == {WORD}
    counts = {"sequences": 40, "observed": 32, "background_sequences": 200, "background_observed": 12}
    assert finding.motif.details["trial"] == counts and (finding.motif.counts == found.finding.motif.counts).all()


def test_a_word_is_a_site_wherever_it_lies_unless_the_method_chose_its_own():
    found = matches(PLANTED, 20)
    assert (len(found.as_sites().start), len(found.added_in_copies().start)) == (30, 20)


def test_a_method_that_gives_each_sequence_a_site_is_as_generous_to_the_background():
    trial = matches(promoters(40, 5, length=90), 40).added_in_copies().motif.details["trial"]
    assert trial["observed"] == 40 and trial["background_observed"] > 180
