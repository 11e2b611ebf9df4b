"""Bare FASTA, which has no background but a model of itself."""

import random

import pytest

from motifdb.formats.readers import read_sequences
from motifdb.formats.source import Source

WORD = "TGACGCATCC"


def with_word(count, length, share, place=None):
    rng, texts = random.Random(0), []
    for row in range(count):
        text, at = "".join(rng.choices("ACGT", k=length)), place or rng.randrange(length - len(WORD))
        texts.append(text[:at] + WORD + text[at + len(WORD) :] if row < share * count else text)
    return texts


@pytest.mark.parametrize(
    ("texts", "significant"),
    [
        (with_word(1000, 200, 0.05), False),
        (with_word(1000, 200, 0.05, place=95), True),
        (with_word(300, 200, 0.3), True),
        (with_word(15, 800, 1), True),
    ],
    ids=["rare", "rare but central", "frequent", "few promoters"],
)
def test_a_motif_must_be_frequent_or_central(catalog, texts, significant):
    first = catalog.discover(texts, motifs=1)[0].table().row(0, named=True)
    assert first["consensus"] in (WORD, "GGATGCGTCA") and first["significant"] == significant
    known = catalog.enrich(texts, motifs=[WORD, "ACGTTGCA"]).table().row(0, named=True)
    assert (known["name"], known["qvalue"] < 0.05, known["depletion_qvalue"]) == (WORD, significant, None)


def test_one_long_sequence_is_tested_in_pieces(catalog):
    [run] = catalog.discover(["".join(with_word(100, 200, 0.6))], motifs=1)
    assert run.table()["significant"].to_list() == [True]


@pytest.mark.slow
@pytest.mark.parametrize("genome", ["human/hg19_chr20_chrX.2bit", "arabidopsis/tair10_chr1.2bit"])
def test_random_windows_of_a_real_genome_hold_nothing(catalog, data, genome):
    text, rng = b"".join(next(read_sequences(Source(data / genome))).blocks).decode().upper(), random.Random(3)
    windows = [text[start : start + 200] for start in rng.sample(range(len(text) - 200), 5000)]
    windows = [window for window in windows if "N" not in window]
    assert not catalog.discover(windows)[0].table()["significant"].any()
    assert catalog.enrich(windows, motifs="jaspar:plants").table()["qvalue"].min() > 0.05


@pytest.mark.slow
@pytest.mark.parametrize(
    ("file", "core"), [("Oct4_peaks_top1000.fa", "ATGCAAAT"), ("Gm12878.CTCF.top500.w200.fa", "GCCASYAG")]
)
def test_real_peaks_still_give_their_motif(catalog, data, file, core):
    [motif] = catalog.motifs(catalog.discover(data / "chipseq" / file, motifs=1))
    assert motif.evalue < 1e-50 and core in f"{motif.consensus} {motif.reverse_complement().consensus}"
