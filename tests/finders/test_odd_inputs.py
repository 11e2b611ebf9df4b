"""Every built-in finder, with the trial that follows it, on inputs and backgrounds at the edges."""

import json
from pathlib import Path

import pytest

from motifdb.dna.background import Controls, MarkovModel
from motifdb.dna.sequences import SequenceSet
from motifdb.finders.protocol import SearchTask
from motifdb.finders.registry import make_finder
from tests.finders.samples import is_like, promoters
from tests.peaks import fasta

QUICK = {"auto": {}, "prism": {}, "priority": {"restarts": 3}, "tfem": {"starts": 5}}
WORD = "TGACGCAT"
PLANTED = promoters(10, 1, WORD, length=90)

pytestmark = [pytest.mark.parametrize("finder", QUICK), pytest.mark.filterwarnings("error")]


@pytest.fixture(autouse=True)
def a_short_search(monkeypatch):
    monkeypatch.setattr("motifdb.finders.auto.finder.FEWEST_TAKEN", 1)
    monkeypatch.setattr("motifdb.finders.auto.candidates.TFEM_BASES", 0)


def search(finder, texts, background=None):
    sequences, background = SequenceSet.from_texts(texts), background or MarkovModel.uniform()
    found = SearchTask(make_finder(finder, QUICK[finder]), sequences, background, 1, 0, 1).run({})
    json.dumps([finding.motif.details for finding in found], allow_nan=False)
    return found


@pytest.mark.parametrize("texts", [["N" * 50] * 3, ["ACG", "TTGA", "CC"]])
def test_input_without_a_window_gives_no_motif(finder, texts):
    assert search(finder, texts) == []


def test_one_long_sequence_has_no_held_out_figures(finder):
    found = search(finder, ["".join(promoters(24, 2, WORD, length=90))])
    assert found or finder == "tfem"
    assert not any("trial" in finding.motif.details for finding in found)


@pytest.mark.parametrize(
    "background", [SequenceSet.from_texts(["ACGT"]), Controls.from_texts(promoters(1, 3, length=90))]
)
def test_a_tiny_background_and_sequences_without_a_window_do_no_harm(finder, background):
    [found] = search(finder, ["", "AC", "N" * 90, *PLANTED], background)
    trial = found.motif.details["trial"]
    assert is_like(found, WORD) and trial["sequences"] == 13 and trial["observed"] in (9, 10)


def test_masked_input_against_a_table_of_words(finder, catalog):
    Path("input.fa").write_text(fasta(text + "ggatccttagcg" for text in PLANTED))
    Path("words.txt").write_text("".join(f"{a}{b}\t{300 if a in 'AT' else 200}\n" for a in "ACGT" for b in "ACGT"))
    table = catalog.ingest_kmers("words.txt")
    catalog.discover("input.fa", finder=finder, motifs=1, mask=True, background=table, **QUICK[finder])
    [(consensus, auroc, share)] = catalog.sql("SELECT consensus, auroc, share FROM motifs").rows()
    assert (WORD in consensus or "ATGCGTCA" in consensus) and auroc > 0.95 and share >= 0.9
