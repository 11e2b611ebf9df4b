import csv
import itertools
from pathlib import Path

import numpy as np
import pytest

from motifdb import Motif, UsageError
from motifdb.dna.alphabet import reverse_complement
from motifdb.scan.thresholds import Thresholds
from tests.reference import scan as reference


def random_motif(rng, width):
    sharpness = rng.choice([0.1, 0.4, 2.0])
    counts = [rng.multinomial(rng.integers(15, 40), rng.dirichlet([sharpness] * 4)) for _ in range(width)]
    return Motif(np.array(counts), f"w{width}")


def random_genome(rng, motifs):
    """Sequences that begin and end with sites, with more sites, N runs, lower case and odd letters between."""

    def site():
        shares = motifs[rng.integers(len(motifs))].probabilities
        text = "".join(rng.choice(list("ACGT"), p=column) for column in shares)
        return text if rng.random() < 0.5 else reverse_complement(text)

    def filler():
        text = "".join(rng.choice(list("ACGT"), rng.integers(0, 90), p=[0.3, 0.2, 0.2, 0.3]))
        return rng.choice([text, text, text.lower(), text + "N" * rng.integers(1, 40), text + "R", "A" * 30])

    sequences = {
        f"s{i}": "".join(site() + filler() for _ in range(n)) + site() for i, n in enumerate([60, 0, 3, 0, 40])
    }
    return sequences | {"empty": "", "one": "G", "gap": "N" * 300}


def stored_hits(catalog, run):
    query = "SELECT motif_name, chrom, start, stop, strand, score, pvalue, qvalue FROM hits WHERE run_id = ?"
    return catalog.sql(query, [run.run_id]).rows()


def ingest(catalog, sequences):
    Path("genome.fa").write_text("".join(f">{name}\n{text}\n" for name, text in sequences.items()))
    catalog.ingest_genome("genome.fa")


@pytest.mark.parametrize(
    ("seed", "widths", "pvalue", "chunk", "threads", "mask"),
    [
        (1, range(1, 65), None, 257, 2, False),
        (2, range(1, 65), 1e-3, 1 << 21, 1, False),
        (3, range(1, 65, 3), 0.05, 1000, 2, True),
        (4, [64, 7, 20], 1e-7, 37, 1, False),
        (5, [13], None, 501, 2, False),
        (6, [2, 9, 30], 1.0, 4000, 2, False),
        (7, [100, 17, 25], 1e-5, 64, 2, True),
    ],
)
def test_hits_equal_the_reference(catalog, monkeypatch, seed, widths, pvalue, chunk, threads, mask):
    monkeypatch.setattr("motifdb.dna.chunks.CHUNK", chunk)
    monkeypatch.setattr("motifdb.catalog.contents.bases.BLOCK", 999)
    monkeypatch.setattr("motifdb.jobs.scan_parts.HELD_HITS", 5000)
    monkeypatch.setattr("motifdb.jobs.scan_parts.ROW_GROUP", 700)
    rng = np.random.default_rng(seed)
    motifs = [random_motif(rng, width) for width in widths]
    sequences = random_genome(rng, motifs)
    ingest(catalog, sequences)
    catalog.ingest_motifs(*motifs, collection="random")

    run = catalog.scan("random", pvalue=pvalue, threads=threads, mask=mask)

    counts = np.array(["".join(sequences.values()).upper().count(base) for base in "ACGT"])
    background = (counts + counts[::-1]) / (2 * counts.sum())
    assert list(run.parameters["frequencies"].values()) == pytest.approx(background)
    seen = sequences if mask else {name: text.upper() for name, text in sequences.items()}
    expected = {
        (motif.name, chrom, start, start + motif.width, strand): values
        for motif in motifs
        for (chrom, start, strand), values in reference.scan(motif.counts, seen, background, pvalue).items()
    }
    hits = sorted(stored_hits(catalog, run))
    assert [hit[:5] for hit in hits] == sorted(expected)
    assert len(hits) > 5
    found, wanted = np.array([hit[5:] for hit in hits]), np.array([expected[hit[:5]] for hit in hits])
    np.testing.assert_allclose(found[:, 0], wanted[:, 0], atol=1e-4)
    np.testing.assert_allclose(found[:, 1:], wanted[:, 1:], rtol=1e-9)


def test_pvalues_equal_a_sum_over_every_word():
    rng, background = np.random.default_rng(0), np.array([0.35, 0.15, 0.15, 0.35])
    motif = random_motif(rng, 6)
    thresholds = Thresholds.of([motif], background, 0.3)
    words = np.array(list(itertools.product(range(4), repeat=6)))
    deficits, chances = thresholds.deficits[np.arange(6), words].sum(axis=1), background[words].prod(axis=1)
    expected = [chances[deficits <= deficit].sum() for deficit in range(len(thresholds.pvalues) + 1)]
    assert thresholds.pvalues == pytest.approx(expected[:-1])
    assert expected[-2] <= 0.3 < expected[-1]


def test_scores_agree_with_biopython(catalog, toy):
    motif = random_motif(np.random.default_rng(3), 11)
    run = catalog.scan(motif, pvalue=1e-3)
    background = run.parameters["frequencies"]
    pseudocounts = {base: 0.1 * share for base, share in background.items()}
    forward = motif.to_biopython().counts.normalize(pseudocounts).log_odds(background)
    theirs = {
        (chrom, strand): matrix.calculate(text)
        for chrom, text in toy.chromosomes.items()
        for strand, matrix in (("+", forward), ("-", forward.reverse_complement()))
    }
    hits = stored_hits(catalog, run)
    assert len(hits) > 100
    assert [hit[5] for hit in hits] == pytest.approx([theirs[h[1], h[4]][h[2]] for h in hits], abs=1e-4)


def test_hits_agree_with_fimo(yeast, data):
    Path("chrIII.bed").write_text("chrIII\t0\t316620\n")
    run = yeast.scan(data / "expected/five.meme", regions="chrIII.bed", background="uniform")
    ours = {(name, start, strand): p for name, _, start, _, strand, _, p, _ in stored_hits(yeast, run)}
    with (data / "expected/fimo_five_chrIII.tsv").open() as file:
        rows = [row for row in csv.DictReader(file, delimiter="\t") if row["p-value"]]
    theirs = {(row["motif_alt_id"], int(row["start"]) - 1, row["strand"]): float(row["p-value"]) for row in rows}
    assert len(theirs) > 200
    assert all((ours | theirs)[hit] > 0.9e-4 for hit in ours.keys() ^ theirs.keys())
    assert all(ours[hit] == pytest.approx(theirs[hit], rel=0.1) for hit in ours.keys() & theirs.keys())


def test_a_subset_gives_the_full_scans_hits_once(catalog, toy):
    motif = random_motif(np.random.default_rng(5), 9)
    Path("some.bed").write_text("chrII\t100\t9000\n2\t5000\t20000\t.\t0\t-\nI\t7\t30000\nI\t30001\t31000\n")
    full, part = catalog.scan(motif, pvalue=1e-3), catalog.scan(motif, pvalue=1e-3, regions="some.bed")
    spans = [("chrII", 100, 20000), ("chrI", 7, 30000), ("chrI", 30001, 31000)]
    inside = [
        hit[:7]
        for hit in stored_hits(catalog, full)
        if any(hit[1] == c and a <= hit[2] and hit[3] <= b for c, a, b in spans)
    ]
    assert len(inside) > 50
    assert sorted(hit[:7] for hit in stored_hits(catalog, part)) == sorted(inside)


def test_a_short_motif_reports_its_best_words_unless_a_pvalue_is_given(motifdb, toy):
    Path("short.txt").write_text(">short\nCACGT\n>short\nCACGT\n>short\nCACGA\n")
    assert "best-scoring words" in motifdb("scan", "short.txt", "--background", "uniform").err
    copies = sum(text.count(word) for text in toy.chromosomes.values() for word in ("CACGT", "ACGTG"))
    assert motifdb.rows("SELECT count(*), min(pvalue), max(pvalue) FROM hits") == [(copies, 4**-5, 4**-5)]

    outcome = motifdb("scan", "short.txt", "--pvalue", "1e-4", "--format", "bed")
    assert not outcome.out
    assert "cannot reach p <= 0.0001" in outcome.err and "no hits" in outcome.err


def test_a_pattern_matches_exactly_its_words(catalog):
    ingest(catalog, {"s": "AAAAAAAATT" + "CGGAAAAAAAAAAACCG" + "CGGGCGCGCGCGCGCCG" + "CGGAAAAAAAAAAACCA"})
    hits = stored_hits(catalog, catalog.scan("CGGN{11}CCG"))
    assert sorted(hit[2:5] for hit in hits) == [(10, 27, "+"), (10, 27, "-"), (27, 44, "+"), (27, 44, "-")]


def test_fasta_regions_are_scanned_without_a_genome(motifdb):
    Path("peaks.fa").write_text(">a\nTTTTGACGCATTT\n>b\nATGCGTCAGG\n")
    assert motifdb("scan", "TGACGCAT", "--regions", "peaks.fa", "--format", "fimo").out.splitlines()[1:] == [
        f"TGACGCAT\tTGACGCAT\t{place}\t15.9568\t1.53e-05\t0.000137\tTGACGCAT" for place in ("a\t4\t11\t+", "b\t1\t8\t-")
    ]


def test_a_loose_threshold_is_refused_with_its_forecast(catalog, toy, monkeypatch):
    monkeypatch.setattr("motifdb.jobs.scan.MAX_HITS", 1000)
    motif = random_motif(np.random.default_rng(1), 10)
    with pytest.raises(UsageError, match=r"expects about 2[34],\d\d\d hits.*--max-hits"):
        catalog.scan(motif, pvalue=0.1)
    assert len(stored_hits(catalog, catalog.scan(motif, pvalue=0.1, max_hits=1e6))) > 20_000


def test_a_background_without_some_base_is_refused(motifdb, toy):
    Path("odd.txt").write_text("A 0.5\nC 1e-310\nG 1e-310\nT 0.5\n")
    assert "too low for a background" in motifdb.refuses("scan", toy.word, "--background", "odd.txt")


def test_gene_hits_give_the_distance_to_the_anchor(motifdb, toy):
    motifdb("ingest", "upstream", "--length", "552")
    motifdb("scan", toy.word)
    query = "SELECT gene, symbol, start, distance FROM gene_hits WHERE gene IN ('YA000', 'YA015') ORDER BY start"
    assert motifdb.rows(query) == [
        ("YA000", "SYMA0", 300, 542),
        ("YA000", "SYMA0", 600, 242),
        ("YA015", "SYMA15", 15300, 150),
        ("YA015", "SYMA15", 15600, 450),
    ]


def test_a_short_gc_rich_input_is_not_scored_against_itself(catalog, toy):
    Path("promoter.fa").write_text(">p\n" + "GCCGCGGCAG" * 8 + "GGGGCGGGG" + "CTCGGCCGCC" * 8)
    sp1 = Motif.from_sites(["GGGGCGGGG"] * 20, "SP1")
    for given, background in (({}, "uniform"), ({"genome": "genome"}, "genome, 40% GC")):
        run = catalog.scan(sp1, regions="promoter.fa", pvalue=1e-5, **given)
        assert run.summary.endswith(f"background: {background}") and run.table()["start"].to_list() == [80]
    assert catalog.scan(sp1, genome="promoter.fa").parameters["background"] == "uniform"
    assert catalog.scan(sp1, regions="genome.fa").summary.endswith("40% GC")
