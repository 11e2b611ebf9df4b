"""What an enrichment reports, and whether a reader could check it."""

from pathlib import Path

import numpy as np
import pytest

from motifdb import Motif
from motifdb.dna.alphabet import reverse_complement
from tests.analysis.test_compare import random_motifs, table
from tests.analysis.test_enrich import text
from tests.peaks import WORD, fasta

LONG, APART, AVOIDED = "TGACGCATCCGATTAGGCTA", "GGTACTTCAG", "CATTGCGAAC"


def rows(catalog, run):
    return {row["name"]: row for row in catalog.sql("FROM enrichments WHERE run_id = ?", [run.run_id]).to_dicts()}


def holding(texts, word):
    return sum(word in letters or reverse_complement(word) in letters for letters in texts)


@pytest.fixture
def two_sets(catalog):
    """Two sets of like size. The first holds LONG and APART, and the second AVOIDED."""
    rng = np.random.default_rng(0)

    def sequences(count, shares):
        return [
            "".join(text(rng, 40) + (word if rng.random() < share else text(rng, len(word))) for word, share in shares)
            for _ in range(count)
        ]

    own = sequences(200, [(LONG, 0.6), (APART, 0.3), (AVOIDED, 0.02), (LONG[6:14], 0.1)])
    others = sequences(240, [(LONG, 0.03), (APART, 0.02), (AVOIDED, 0.4), (LONG[6:14], 0.1)])
    Path("own.fa").write_text(fasta(own))
    Path("others.fa").write_text(fasta(others))
    words = {
        "Long": LONG,
        "Twin": reverse_complement(LONG[:-2]),
        "Piece": LONG[6:14],
        "Apart": APART,
        "Avoided": AVOIDED,
    }
    catalog.ingest_motifs(*(Motif.from_pattern(word, name) for name, word in words.items()), collection="known")
    return own, others, words


def test_counts_shares_fold_depletion_and_families(catalog, two_sets):
    own, others, words = two_sets
    run = catalog.enrich("own.fa", background="others.fa")
    found = rows(catalog, run)
    for name, word in words.items():
        row, ours, theirs = found[name], holding(own, word), holding(others, word)
        assert [row[column] for column in ("observed", "sequences", "background_observed", "background_sequences")] == [
            ours, 200, theirs, 240,
        ]  # fmt: skip
        assert (row["share"], row["background_share"]) == (ours / 200, theirs / 240)
        assert row["fold"] == pytest.approx(row["observed"] / row["expected"])
        assert row["fold"] == pytest.approx(row["share"] / row["background_share"], rel=0.3)
        assert (row["qvalue"] < 1e-6, row["depletion_qvalue"] < 1e-6) == (name != "Avoided", name == "Avoided")
    assert found["Avoided"]["rank"] == 5 and run.notes == ()
    assert {name: (row["leads_family"], row["explained_by"], row["listed"]) for name, row in found.items()} == {
        "Long": (True, None, True),
        "Twin": (False, None, False),
        "Piece": (True, "Long", False),
        "Apart": (True, None, True),
        "Avoided": (True, None, True),
    }
    assert (found["Twin"]["family"], found["Twin"]["members"]) == (found["Long"]["family"], "Long, Twin")
    assert (
        run.summary.startswith("3 families listed")
        and "4 of 5 motifs enriched at q < 0.05 and 1 depleted" in run.summary
    )


def test_a_terminal_and_a_page_lead_with_distinct_families_and_a_pipe_gets_all(motifdb, two_sets, monkeypatch):
    command = ("enrich", "own.fa", "--background", "others.fa")
    assert [row["name"] for row in table(motifdb(*command, "--format", "tsv"))] == [
        "Long",
        "Apart",
        "Avoided",
        "Piece",
        "Twin",
    ]
    page = motifdb("report", "own-enrichment").out
    landmarks = [
        "<b>Long/Twin</b>",
        "<b>Apart</b>",
        "Depleted in own",
        "<b>Avoided</b>",
        "it adds little to Long",
        "Fisher",
    ]
    assert sorted(landmarks, key=page.index) == landmarks
    monkeypatch.setattr("sys.stdout.isatty", lambda: True)
    outcome = motifdb(*command)
    _, _, *lines = outcome.out.splitlines()
    assert [line.split()[0] for line in lines] == ["Long/Twin", "Apart", "Avoided"]
    count = holding(two_sets[0], LONG)
    assert f"{count} ({count / 2:.1f}%)" in lines[0] and "motifdb export own-enrichment" in outcome.err


@pytest.mark.parametrize("size", [None, "given"])
def test_positions_count_from_summits_that_are_off_centre(catalog, peaks, size):
    [row] = rows(catalog, catalog.enrich("peaks.narrowPeak", motifs=WORD, size=size)).values()
    assert row["observed"] == 45 and row["centrality"] < 1e-50 and abs(row["position"]) <= 25
    assert catalog.sql("SELECT position, sites FROM site_positions WHERE sites > 0").rows() == [(0, 45)]


def test_centrality_in_fasta_of_unequal_lengths(catalog):
    rng, texts = np.random.default_rng(1), []
    for half in rng.integers(40, 300, 80):
        letters, start = text(rng, half) + WORD + text(rng, half), rng.integers(0, 2 * half - 2)
        texts.append(letters[:start] + APART + letters[start + len(APART) :])
    Path("unequal.fa").write_text(fasta(texts))
    motifs = [Motif.from_pattern(WORD, "central"), Motif.from_pattern(APART, "anywhere")]
    found = rows(catalog, catalog.enrich("unequal.fa", motifs=motifs))
    assert found["central"]["centrality"] < 1e-50 and found["anywhere"]["centrality"] > 0.05
    assert found["anywhere"]["observed"] == 80


def test_windows_drawn_for_their_composition_hold_nothing(catalog, peaks):
    places = [(chrom, 4000 * i + start) for chrom in peaks.chromosomes for i in range(30) for start in (700, 850)]
    Path("rich.bed").write_text("".join(f"{chrom}\t{start}\t{start + 100}\n" for chrom, start in places))
    motifs = [*random_motifs(0, [6, 8] * 15), Motif.from_pattern("CGCG")]
    assert catalog.enrich("rich.bed", motifs=motifs).summary.startswith(
        "no family listed; 0 of 31 motifs enriched at q < 0.05 and 0 depleted"
    )


def test_one_long_peak_hardly_changes_the_fold(catalog, toy):
    sites = [(chrom, 1000 * i + at) for chrom in toy.chromosomes for i in range(0, 60, 15) for at in (250, 550)]
    short = "".join(f"{chrom}\t{start}\t{start + 100}\n" for chrom, start in sites)
    Path("short.bed").write_text(short)
    Path("long.bed").write_text(short + "chrI\t5000\t5450\n")
    folds = [
        rows(catalog, catalog.enrich(file, motifs="TGACG", background="upstream")) for file in ("short.bed", "long.bed")
    ]
    assert (
        folds[1]["TGACG"]["fold"] == pytest.approx(folds[0]["TGACG"]["fold"], rel=0.2) and folds[0]["TGACG"]["fold"] > 4
    )


def test_a_word_in_a_repeat_that_the_genome_holds_as_often_is_not_enriched(catalog):
    """The inputs are every other copy. The repeat counts once on each side."""
    rng = np.random.default_rng(2)
    repeat = text(rng, 46, 0.2) + WORD + text(rng, 46, 0.2)
    pieces = [repeat if i % 10 < 2 else text(rng, 100, 0.2) for i in range(400)]
    Path("genome.fa").write_text(fasta(["".join(pieces)]))
    Path("half.bed").write_text("".join(f"s0\t{100 * i}\t{100 * i + 100}\n" for i in range(0, 400, 2)))
    [row] = rows(catalog, catalog.enrich("half.bed", genome="genome.fa", background="genome", motifs=WORD)).values()
    assert (row["observed"], row["background_observed"], row["background_sequences"]) == (1, 1, 161)
    assert row["fold"] == pytest.approx(1, abs=0.1) and row["pvalue"] > 0.05
