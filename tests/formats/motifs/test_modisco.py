from pathlib import Path

import numpy as np
import pytest

from motifdb.errors import UsageError
from motifdb.formats.motifs.jaspar_release import read_group
from tests.formats.motifs.samples import table

MEME = "MEME version 5\nMOTIF pos_patterns.pattern_0\nletter-probability matrix: alength= 4 nsites= 1\n"
CORE = np.eye(4)[[3, 2, 0, 1, 3, 1, 0]]


def contributions(height):
    return np.pad(height * CORE, [(5, 5), (0, 0)]) + np.random.default_rng(0).normal(0, abs(height) / 100, (17, 4))


@pytest.mark.parametrize("height", [0.002, 0.1, 0.7, 3, -0.1])
@pytest.mark.parametrize("centred", [False, True], ids=["CWM", "hCWM"])
def test_contributions_are_refused_with_the_cure(read, height, centred):
    scores = contributions(height)
    rows = table((scores - centred * scores.mean(axis=1, keepdims=True)).round(6))
    for text in (f">pattern_0\n{rows}", MEME + rows):
        with pytest.raises(UsageError, match=r"TF-MoDISco.*modisco meme -t PFM"):
            read(text)


def test_the_results_file_is_refused_with_the_cure(motifdb):
    Path("results").write_bytes(b"\x89HDF\r\n\x1a\n" + bytes(99))
    assert "modisco meme -t PFM" in motifdb.refuses("ingest", "motifs", "results")


def test_the_softmax_is_refused_but_frequencies_are_read(read):
    odds = np.exp(contributions(0.1))
    with pytest.raises(UsageError, match=r"TF-MoDISco.*modisco meme -t PFM"):
        read(MEME + table((odds / odds.sum(axis=1, keepdims=True)).round(6)))
    assert read(MEME + table(0.8 * CORE + 0.05))[0].consensus == "TGACTCA"


@pytest.mark.parametrize("pseudocount", [0.01, 1], ids=["sharp", "weak"])
def test_real_log_odds_are_still_read(read, pseudocount):
    shares = [(motif.probabilities + pseudocount) / (1 + 4 * pseudocount) for motif in read_group("nematodes")]
    motifs = read("".join(f">m\nA C G T\n{table(np.log2(4 * each).round(2))}" for each in shares))
    np.testing.assert_allclose(np.vstack([motif.probabilities for motif in motifs]), np.vstack(shares), atol=0.005)
