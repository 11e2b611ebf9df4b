import random
from pathlib import Path

import numpy as np
import pytest

from motifdb.analysis.tiles import Tiles
from motifdb.dna.alphabet import reverse_complement
from motifdb.dna.intervals import Intervals
from tests.reference import modules as reference

A, B, C, PALINDROME = "TGACGCAT", "GGTTACCA", "CTAGGATG", "TCACGTGA"
HITS = "SELECT chrom, start, stop, strand, pvalue, motif_id, motif_name FROM hits"


def sequences(seed, count=300, length=400, weights=(1, 1, 1, 1)):
    rng = random.Random(seed)
    return rng, ["".join(rng.choices("ACGT", weights, k=length)) for _ in range(count)]


def plant(rng, texts, rows, make):
    """Write what `make` returns over a random place and strand of each of these texts."""
    for row in rows:
        word = rng.choice([str, reverse_complement])(make())
        at = rng.randrange(len(texts[row]) - len(word) + 1)
        texts[row] = texts[row][:at] + word + texts[row][at + len(word) :]


def spaced(rng, first, gaps, second):
    return lambda: first + "".join(rng.choices("ACGT", k=rng.choice(gaps))) + second


def scan(catalog, texts, *motifs, **options):
    Path("set.fa").write_text("".join(f">s{i}\n{text}\n" for i, text in enumerate(texts)))
    return catalog.scan(*motifs, regions="set.fa", **options)


def pairs(catalog, scanned, **options):
    query = "SELECT motif_name, partner_name, gap, strands FROM motif_pairs WHERE run_id = ?"
    return set(catalog.sql(query, [catalog.modules(scanned, pairs=True, **options).run_id]).rows())


@pytest.mark.parametrize(
    ("first", "second", "found"),
    [
        (A, reverse_complement(B), (A, B, 12, "+-")),
        (B, A, (A, B, 12, "--")),
        (A, PALINDROME, (A, PALINDROME, 12, "+.")),
        (A, A, (A, A, 12, "++")),
    ],
)
def test_a_planted_pair_is_found_with_its_spacing(catalog, first, second, found):
    rng, texts = sequences(1)
    for word in (A, B, C, PALINDROME):
        plant(rng, texts, rng.sample(range(300), 50), lambda word=word: word)
    plant(rng, texts, range(60), spaced(rng, first, [12], second))
    assert pairs(catalog, scan(catalog, texts, A, B, C, PALINDROME)) == {found, (*found[:2], None, None)}


def test_a_pair_with_a_fixed_spacer_is_not_taken_for_a_repeat(catalog):
    rng, texts = sequences(10)
    plant(rng, texts, range(40), lambda: A + "ACCTGATCCA" + B)
    assert (A, B, 10, "++") in pairs(catalog, scan(catalog, texts, A, B))


def test_a_loose_pair_is_close_but_has_no_spacing(catalog):
    rng, texts = sequences(2)
    plant(rng, texts, range(80), spaced(rng, A, range(60), B))
    assert pairs(catalog, scan(catalog, texts, A, B, C)) == {(A, B, None, None)}


@pytest.mark.parametrize("length", [40, 400])
def test_shuffled_positions_give_no_pair(catalog, length):
    rng, texts = sequences(3, 120_000 // length, length)
    for word in (A, B, C, PALINDROME):
        plant(rng, texts, rng.choices(range(len(texts)), k=300), lambda word=word: word)
    scanned = scan(catalog, texts, A, B, C, PALINDROME, A[1:], "GACGCATN", "AAAAA", mismatches=0)
    assert pairs(catalog, scanned) == set()


def test_look_alikes_make_no_pair_and_no_echo(catalog):
    rng, texts = sequences(4)
    plant(rng, texts, range(40), spaced(rng, A, [7], B))
    plant(rng, texts, range(40, 80), spaced(rng, C, [20], C))
    found = pairs(catalog, scan(catalog, texts, A, B, C, A[:-1], C[:-1] + "R"))
    assert sorted((a[:7], b[:7], gap) for a, b, gap, _ in found if gap and a == b) == [(C[:7], C[:7], 20)]
    assert len(found) == 4


def test_repeats_and_composition_make_no_pair(catalog):
    rng, texts = sequences(5, weights=(4, 1, 1, 4))
    texts += sequences(6, weights=(1, 4, 4, 1))[1]
    element = spaced(rng, spaced(rng, "", [60], A)(), [9], spaced(rng, B, [60], "")())()
    plant(rng, texts, range(40), lambda: element)
    assert pairs(catalog, scan(catalog, texts, A, B, "GCCGGA", "CGCGTC", "ATTAGA", "TTGATA")) == set()


def test_counts_and_spacings_equal_the_reference(catalog, monkeypatch):
    monkeypatch.setattr("motifdb.catalog.contents.scanned_hits.HELD_HITS", 500)
    scanned = scan(catalog, sequences(7, 30, 1000)[1], "TGAC", "GGTW", "CTAA")
    catalog.modules(scanned, pairs=True, window=40, qvalue=1)
    query = "SELECT motif_id, partner_id, strands, gap, places, pvalue FROM motif_pairs WHERE motif_id <> partner_id"
    rows, counts = catalog.sql(query).rows(), reference.pair_counts(catalog.sql(HITS).rows(), 40)
    assert {row[:4]: row[4] for row in rows} == {key: n for key, n in counts.items() if n >= 3} and len(rows) > 20
    spacings = {row[:4]: row[5] for row in rows if row[2]}
    literal = {key: reference.spacing_pvalue(counts, key, 40, lambda gap: 1000 - 8 - gap + 1) for key in spacings}
    assert spacings == pytest.approx(literal)


@pytest.mark.parametrize("length", [50, 2000])
def test_random_sequence_has_about_the_expected_close_pairs(catalog, length):
    scanned = scan(catalog, sequences(11, 600_000 // length, length)[1], "TGACG", "GGTTA", "CTAAC")
    catalog.modules(scanned, pairs=True, window=20, qvalue=1)
    query = "SELECT sum(places) / sum(expected) FROM motif_pairs WHERE test = 'close' GROUP BY motif_id = partner_id"
    assert catalog.sql(query).to_series().to_list() == pytest.approx([1, 1], abs=0.2)


@pytest.mark.parametrize(("count", "length"), [(2, 200_000), (1000, 400)])
def test_probes_give_what_a_whole_survey_does(catalog, monkeypatch, count, length):
    rng, texts = sequences(5, count, length)
    texts += texts[: count // 2]
    plant(rng, texts, [row % count for row in range(0, 900, 13)], spaced(rng, A, [7], B))
    scanned, query = (
        scan(catalog, texts, A, B),
        "SELECT places / expected FROM motif_pairs WHERE run_id = ? AND places > 9 ORDER BY gap",
    )
    whole = catalog.sql(query, [catalog.modules(scanned, pairs=True).run_id]).rows()
    monkeypatch.setattr("motifdb.analysis.tiles.FEWEST_PROBES", 300)
    sampled = catalog.sql(query, [catalog.modules(scanned, pairs=True, qvalue=0.04).run_id]).rows()
    assert len(whole) == 2 and sampled != whole and sampled == [pytest.approx(row, rel=0.2) for row in whole]


def test_a_sequence_that_is_mostly_n_is_surveyed_whole(catalog, monkeypatch):
    rng, texts = sequences(6, 20)
    plant(rng, texts, range(20), spaced(rng, A, [7], B))
    scanned = scan(catalog, [("N" * 30_000).join(texts)], A, B)
    whole = catalog.modules(scanned, pairs=True).table()["expected"].to_list()
    monkeypatch.setattr("motifdb.analysis.tiles.FEWEST_PROBES", 300)
    assert whole and catalog.modules(scanned, pairs=True, qvalue=0.04).table()["expected"].to_list() == whole


def test_placements_count_the_ways_to_fit_a_span():
    start, stop, zeros = np.array([0, 5, 20]), np.array([5, 9, 23]), np.zeros(3, np.int64)
    tiles = Tiles(Intervals(zeros, start, stop, zeros > 0), np.array([0, 0, 2]), zeros, stop - start, np.ones(3))
    assert tiles.placements(6).tolist()[1:] == [sum(max(n - span + 1, 0) for n in (9, 3)) for span in range(1, 7)]


def test_dense_windows_equal_the_reference(catalog):
    scanned = scan(catalog, sequences(8, 20, 1000)[1], "TGAC", "GACGN", "ACGT", "AAAA")
    catalog.modules(scanned, window=50, min_sites=4)
    rows = catalog.sql("SELECT * EXCLUDE (run_id, genome) FROM modules ORDER BY ALL").rows()
    expected = reference.modules(catalog.sql(HITS).rows(), 20 * 997, 50, 4)
    assert [row[:5] for row in rows] == [row[:5] for row in expected] and len(rows) > 10
    np.testing.assert_allclose([row[5:] for row in rows], [row[5:] for row in expected])


def test_a_list_of_motifs_stands_for_several_arguments(catalog):
    scanned = scan(catalog, sequences(8, 20, 1000)[1], "TGAC", "ACGT", "AAAA")
    listed = catalog.modules(scanned, ["TGAC", "ACGT"], min_sites=3).run_id
    assert listed == catalog.modules(scanned, "TGAC", "ACGT", min_sites=3).run_id
    assert listed != catalog.modules(scanned, min_sites=3).run_id


def test_only_a_planted_cluster_is_dense_by_default(motifdb, catalog):
    rng, texts = sequences(9)
    for word in (A, B, PALINDROME):
        plant(rng, texts, rng.sample(range(300), 40), lambda word=word: word)
    texts[7] = "C" * 50 + "CC".join([A, B, PALINDROME, A, B, A]) + "C" * 50
    scan(catalog, texts, A, B, C, PALINDROME)
    assert motifdb("modules", "scan", "--format", "bed").out == f"s7\t50\t108\t{B},{PALINDROME},{A}\t6\t.\n"
    assert motifdb("modules", "scan", A, "--min-sites", 3, "--format", "bed").out == f"s7\t50\t108\t{A}\t3\t.\n"
    assert catalog.check() == []


def test_scans_without_hits_or_usable_bases_give_nothing(catalog):
    scanned = scan(catalog, ["ACCA" + "N" * 90], A)
    assert pairs(catalog, scanned) == set()
    assert catalog.modules(scanned).summary.startswith("0 modules")


def test_bad_requests_are_explained(motifdb, catalog, toy, monkeypatch):
    catalog.scan(A, "ACGTA", within="regulon.txt")
    best = catalog.scan(A, best=True)
    assert "0 close pairs" in motifdb("modules", "scan", A, "--pairs", "--window", 50).err
    monkeypatch.setattr("motifdb.jobs.modules.MOST_PAIRS", 1)
    for arguments, message in {
        "genome": "is not a stored scan",
        f"scan {B}": f"did not look for {B}",
        "scan --window 0": "--window must be from 1",
        "scan --pairs --min-sites 3": "--min-sites is for dense windows",
        "scan --qvalue 0.1": "--qvalue goes with --pairs",
        "scan --pairs --qvalue 0": "--qvalue must be above 0",
        "scan --pairs": "Name fewer motifs",
        best.name: "Scan without --best",
    }.items():
        assert message in motifdb.refuses("modules", *arguments.split())
    monkeypatch.setattr("motifdb.jobs.modules.MOST_HITS", 1)
    assert "hits, and the limit" in motifdb.refuses("modules", "scan", "--pairs")


def test_yeast_promoters_pair_the_pac_and_rrpe_elements(yeast):
    found = pairs(yeast, yeast.scan("GCGATGAG", "TGAAAAWTTT", "TTACCCG", regions="upstream"))
    assert ("GCGATGAG", "TGAAAAWTTT", None, None) in found


def test_a_repeat_too_old_to_align_makes_no_pair_even_in_a_genome(catalog):
    """A third of the bases around the two sites have changed in each copy."""
    rng, texts = sequences(7)
    left, right = sequences(8, 2, 60)[1]

    def aged(text):
        return "".join(rng.choice("ACGT") if rng.random() < 0.4 else base for base in text)

    plant(rng, texts, range(30), lambda: aged(left) + spaced(rng, A, [9], B)() + aged(right))
    Path("genome.fa").write_text(">c\n" + "".join(texts))
    run = catalog.modules(catalog.scan(A, B, genome="genome.fa"), pairs=True)
    assert run.table().is_empty() and "2 in old repeats" in run.summary


def test_a_pair_as_rare_as_ordinary_dnas_is_a_finding_about_a_genome_but_not_about_some_regions(catalog):
    rng, texts = sequences(9, 1500)
    plant(rng, texts, range(9), spaced(rng, A, [9], B))
    assert pairs(catalog, scan(catalog, texts, A, B)) == set()
    assert (A, B, 9, "++") in pairs(catalog, catalog.scan(A, B, genome="set.fa"))


def test_alu_is_no_pair_in_tal1_peaks_and_the_half_e_box_is(catalog, data):
    given = {"regions": data / "benchmarks/encode/TAL1.narrowPeak", "genome": data / "human/hg19_chr20_chrX.2bit"}
    assert pairs(catalog, catalog.scan("jaspar:vertebrates", **given)) == set()
    assert ("WGATAA", "CTG", 8, "--") in pairs(catalog, catalog.scan("WGATAA", "CTG", **given))


@pytest.mark.slow
def test_many_arbitrary_windows_of_a_genome_hold_no_pair(catalog, data):
    """Hundreds of tests pass in them, for what any human DNA holds."""
    starts = range(30_000_000, 62_000_000, 1600)
    Path("windows.bed").write_text("".join(f"chr20\t{start}\t{start + 300}\n" for start in starts))
    scanned = catalog.scan("jaspar:vertebrates", regions="windows.bed", genome=data / "human/hg19_chr20_chrX.2bit")
    assert pairs(catalog, scanned) == set()
