"""The ranked row of each allele, with and without a model, and its page."""

import random
from pathlib import Path

import numpy as np
import polars as pl
import pytest

from motifdb import Motif
from motifdb.catalog.contents.models import load_model
from motifdb.catalog.storage.snapshot import Snapshot
from motifdb.dna.alphabet import reverse_complement
from motifdb.output.figures.alleles import Columns, DrawnAllele
from tests.jobs.test_variants import vcf
from tests.reference.variants import differing_stretches, responsible, scorer


def matrix(word, name, others=1):
    return Motif(Motif.from_pattern(word).counts + others, name)


def substitutions(chrom, text, places, rng):
    return [(chrom, at + 1, ".", text[at], rng.choice("ACGT".replace(text[at], ""))) for at in places]


def random_variants(rng):
    """A small genome with N and repeats, and an allele of any kind at each of its bases."""
    pieces = rng.choices(["A", "C", "G", "T", "AAAA", "CACACA", "N", "TGACGCAT"], (9, 9, 9, 9, 1, 1, 1, 2), k=120)
    Path("g.fa").write_text(f">a\n{(text := ''.join(pieces))[:50].lower()}{text[50:]}\n")
    rows = []
    for start in range(len(text)):
        ref = text[start : start + rng.choice([1, 1, 2, 3, 12])]
        alts = ref[0], ref + text[start + len(ref) :][:2], "".join(rng.choices("ACGT", k=rng.choice([1, 1, 3, 11])))
        if "N" not in ref + (alt := rng.choice(alts)) and alt != ref:
            rows.append(("a", start + 1, f"v{start}", ref, alt))
    return text, rows


@pytest.mark.parametrize("seed", [0, pytest.param(1, marks=pytest.mark.slow)])
def test_changes_equal_a_literal_rescoring(catalog, monkeypatch, seed):
    monkeypatch.setattr("motifdb.jobs.variants.BATCH", 97)
    text, rows = random_variants(random.Random(seed))
    noise, words = np.random.default_rng(seed), ("TGACGCAT", "TGACGCA", "GACGCAT", "AAAAA", "CACACAG")
    motifs = [matrix(word, f"m{i}", 3 * noise.random((len(word), 4))) for i, word in enumerate(words)]
    catalog.ingest_motifs(*motifs, collection="mine")
    table = catalog.variants(vcf(rows), "mine", genome="g.fa", pvalue=0.01, background="uniform").table()

    families = catalog.sql("SELECT family FROM families ORDER BY motif_id")["family"].to_list()
    scorers, expected = [scorer(motif, np.full(4, 0.25)) for motif in motifs], {}
    for _, position, name, ref, alt in rows:
        stretches = differing_stretches(text, position - 1, ref, alt)
        pvalues = [[best(*stretch)[1] or 1 for stretch in stretches] for best in scorers]
        family, delta = responsible(pvalues, families, 0.01)
        expected[name] = family, pytest.approx(delta, abs=2e-5)
    assert {name: (family, delta) for name, family, delta in table["variant", "family", "delta"].rows()} == expected
    assert len(set(families)) == 3 and (table["delta"] != 0).sum() > 50
    assert table["delta"].abs().is_sorted(descending=True) and table["rank"].to_list() == [*range(1, len(rows) + 1)]


def test_a_models_changes_equal_its_scores_of_both_alleles(catalog, toy_model):
    text, rows = random_variants(random.Random(0))
    table = catalog.variants(vcf(rows), genome="g.fa", model=toy_model).table()
    with Snapshot(catalog.path) as snapshot:
        width = load_model(snapshot, toy_model).width
    padded, windows = "N" * width + text + "N" * width, {}
    for _, position, name, ref, alt in rows:
        start = width + position - 1
        while ref and alt and ref[-1] == alt[-1]:
            ref, alt = ref[:-1], alt[:-1]
        while ref and alt and ref[0] == alt[0]:
            ref, alt, start = ref[1:], alt[1:], start + 1
        for which, allele in (("ref", ref), ("alt", alt)):
            whole = padded[:start] + allele + padded[start + len(ref) :]
            windows[f"{name}.{which}"] = whole[start + len(allele) // 2 - width // 2 :][:width]
    Path("both.fa").write_text("".join(f">{name}\n{window}\n" for name, window in windows.items()))
    scores = dict(catalog.predict(toy_model, "both.fa").table()["name", "score"].rows())
    expected = [scores[f"{name}.alt"] - scores[f"{name}.ref"] for name in table["variant"]]
    assert table["delta"].to_list() == pytest.approx(expected, abs=1e-3)
    assert table["members"][0] == "WORD" and abs(table["delta"][0]) > 1
    assert set(table.filter(pl.col("motif_name").is_null(), family=table["family"][0])["members"]) == {"WORD"}
    catalog.report("v", to="page.html")
    assert "the score of the model" in Path("page.html").read_text()


def test_a_model_sees_a_site_at_the_edge_of_a_long_allele(catalog, toy_model):
    rng, word = random.Random(1), "TGACGCAT"
    left, right, extra = ("".join(rng.choices("ACGT", k=300)) for _ in range(3))
    Path("g.fa").write_text(f">a\n{left}{word}{right}\n")
    rows = [
        ("a", 304, "snv", "C", "A"),
        ("a", 304, "padded", word[3:] + right[:90], "A" + word[4:] + right[:90]),
        ("a", 300, "deleted", left[-1] + word + right[:200], left[-1]),
        ("a", 100, "inserted", left[99], left[99] + word + extra),
    ]
    table = catalog.variants(vcf(rows), genome="g.fa", model=toy_model).table()
    found = {name: rest for name, *rest in table["variant", "delta", "pvalue", "members"].rows()}
    assert found["padded"] == found["snv"] and {members for *_, members in found.values()} == {"WORD"}
    assert found["deleted"][0] < found["snv"][0] < -1 and found["inserted"][0] > -found["snv"][0]


def test_a_site_that_an_indel_only_moves_is_no_change(catalog):
    Path("g.fa").write_text(">a\nGTCAGCAAAAAAAAAGTCCGT\n")
    rows = [("a", 6, "longer", "C", "CA"), ("a", 6, "shorter", "CAAAA", "C"), ("a", 10, "vague", "A", "N")]
    table = catalog.variants(vcf(rows), "iupac:AAAAAAAA", genome="g.fa").table()
    assert table["variant", "effect"].rows() == [("shorter", "breaks"), ("longer", None), ("vague", None)]
    assert table["delta"][0] < -1 and table["delta", "pvalue"].rows()[1:] == [(0, 1), (None, None)]


def test_empty_cells_do_not_outweigh_a_rare_site(catalog):
    Path("g.fa").write_text(">a\nAGTCTTGGTCAGATCTGACGCATTGCAGTCAG\n")
    short, long = Motif(1000 * Motif.from_pattern("TTGGT").counts, "short"), matrix("TGACGCATTGC", "long", 3)
    table = catalog.variants(
        vcf([("a", 7, ".", "G", "A"), ("a", 19, ".", "C", "A")]), short, long, genome="g.fa"
    ).table()
    assert table["family"].to_list() == ["long", "short"]
    assert (table["ref_score"] - table["alt_score"]).is_sorted()


@pytest.mark.slow
def test_expression_orders_the_members_and_nothing_else(catalog, toy):
    catalog.ingest_motifs(matrix(toy.word, "ABC1"), matrix(toy.word, "ABC2", 2), collection="mine")
    file, columns = vcf([("chrI", 304, ".", "C", "A")]), ["family", "delta", "members"]
    one, two = (catalog.variants(file, expressed=[gene]).table()[columns].row(0) for gene in ("ABC1", "ABC2"))
    assert one[:2] == two[:2] and (one[2], two[2]) == ("ABC1, ABC2", "ABC2, ABC1")


def test_pvalues_are_uniform_at_any_gc_content_and_the_same_in_any_file(catalog):
    rng = random.Random(0)
    genome = {
        name: "".join(rng.choices("ACGT", odds, k=20_000))
        for name, odds in (("at", (4, 1, 1, 4)), ("gc", (1, 4, 4, 1)))
    }
    Path("g.fa").write_text("".join(f">{name}\n{text}\n" for name, text in genome.items()))
    motif = matrix("GCGGCC", "gc", np.random.default_rng(0).random((6, 4)) * 5)
    rows = [row for name, text in genome.items() for row in substitutions(name, text, range(0, 20_000, 10), rng)]
    table = catalog.variants(vcf(rows), motif, genome="g.fa", pvalue=0.1).table()
    for chrom in genome:
        pvalues = table.filter(chrom=chrom)["pvalue"]
        assert [(pvalues <= level).mean() for level in (0.05, 0.2)] == pytest.approx([0.05, 0.2], rel=0.3)
    [row] = [row for row in rows if f"{row[0]}:{row[1]}" == table["variant"][100]]
    alone = catalog.variants(vcf([row]), motif, genome="g.fa", pvalue=0.1).table()
    assert alone["delta", "pvalue"].row(0) == table["delta", "pvalue"].row(100)


def test_peaks_genes_and_within(motifdb, toy):
    text, rng = toy.chromosomes["chrI"], random.Random(0)
    file = vcf(
        [*substitutions("chrI", text, [199, 200, 303, 399, 400], rng), ("chrI", 199, "gap", text[198:202], text[198])]
    )
    Path("peaks.bed").write_text("chrI\t200\t400\twide\nchrI\t290\t320\tnarrow\n")
    Path("other.bed").write_text("chrI\t0\t200\tother\n")

    def peaks(name):
        return motifdb.rows(
            f"SELECT start, peak FROM variant_scores JOIN runs USING (run_id) WHERE name = '{name}' ORDER BY 1"
        )

    assert (
        "2 more lie outside peaks" in motifdb("variants", file, toy.word, "--within", "peaks.bed", "--name", "in").err
    )
    inside = [(198, "wide"), (200, "wide"), (303, "narrow"), (399, "wide")]
    assert "chrI:304" in motifdb("variants", file, toy.word, "--name", "all").out.splitlines()[2]
    assert peaks("in") == inside and peaks("all") == sorted([*inside, (199, None), (400, None)])
    motifdb("ingest", "regions", "other.bed")
    assert peaks("in") == inside and not any(peak for _, peak in peaks("all"))
    assert set(motifdb.rows("SELECT gene, symbol, distance FROM variant_scores WHERE start = 303")) == {
        ("YA000", "SYMA0", -547)
    }


def test_the_rows_by_motif_are_one_flag_away(motifdb, toy):
    file = vcf([("chrI", 304, ".", "C", "A")])
    ranked, by_motif = (
        motifdb("variants", file, toy.word, toy.word[1:], "--format", "tsv", *more).out for more in ([], ["--by-motif"])
    )
    assert (ranked.count("\n"), by_motif.count("\n")) == (2, 3)
    assert set(by_motif.split("\n")[0].split()) < set(ranked.split("\n")[0].split())
    assert motifdb("export", "v", "--by-motif", "--format", "tsv").out == by_motif
    assert "is for a variant analysis" in motifdb.refuses("export", "genome", "--by-motif")


def test_the_page_and_the_figure_show_the_leading_alleles(catalog, motifdb, toy):
    rows = substitutions("chrI", toy.chromosomes["chrI"], range(295, 315), random.Random(0))
    run = catalog.variants(vcf([*rows, ("chrI", 303, "<b>$x$", "AC", "A")]), reverse_complement(toy.word))
    assert {"<b>$x$", "SYMA0", "ref", "alt"} <= {text.get_text() for text in run.plot().texts}
    page = motifdb("report", run.name).out
    assert page.count("<tr>\n  <td") == (run.table()["delta"] != 0).sum() and "<b>$x$" not in page
    catalog.variants(vcf(rows[:1]), toy.word, name="idle")
    assert "No allele makes any change" in motifdb("report", "idle").out
    assert "nothing to draw" in motifdb.refuses("export", "idle", "-o", "idle.pdf")


@pytest.mark.parametrize(
    ("ref", "alt", "delta", "expected"),
    [
        ("T", "G", -1, ("CCCGATAACCC", "CCCGAGAACCC", [3, 4, 5, 6, 7])),
        ("T", "TGG", -1, ("CCCGAT--AACCC", "CCCGATGGAACCC", [3, 4, 5, 8, 9])),
        ("TAAC", "TGGAAC", -1, ("CCCGAT--AACAA", "CCCGATGGAACAA", [3, 4, 5, 8, 9])),
        ("T" + 20 * "G", "T", 1, ("CCCGATGGGGGGG…AACCC", "CCCGAT--------AACCC", [3, 4, 5, 14, 15])),
    ],
)
def test_the_logo_stands_over_the_better_allele(ref, alt, delta, expected):
    edit, motif = ("TTCCCGA", ref, alt, "AACCCTT"), Motif.from_pattern("GATAA")
    assert Columns.of(DrawnAllele("", "", "", [], delta, 1, edit, motif, -2)) == expected


def test_no_short_matrix_swamps_the_yeast_ranking(yeast, data):
    first = yeast.variants(data / "yeast/BY_RM.vcf.gz").table().head(100)
    assert (
        first["family"].value_counts()["count"].max() < 15 and first.filter(pl.col("motif_name") == "HAP2").is_empty()
    )
