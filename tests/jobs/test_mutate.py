"""`mutate`, on one sequence and on two."""

import random
from pathlib import Path

import pytest

from motifdb.dna.alphabet import reverse_complement
from tests.jobs.test_variant_scores import matrix
from tests.jobs.test_variants import vcf

TERT = "CGCGGACCCCGCCCCGTCCCGACCCCTCCCGGGTCCCCGGCCCAGCCCCCTCCGGGCCCTCCCAGCCCCTCCCCTTCCTTTCCGCGGCCCCGCCCTCTCC"
SPACER = "".join(random.Random(3).choices("ACGT", k=90))
WORD, OTHER_WORD = "TGACGCAT", "CCGGAAGT"


@pytest.fixture
def known(catalog):
    catalog.ingest_motifs(matrix(WORD, "WORD"), matrix(OTHER_WORD, "OTHER"), collection="known")


def agrees_with_variants(catalog, **options):
    found = catalog.mutate("1:296-305", **options)
    rows = [(chrom, start + 1, ".", ref, alt) for chrom, start, ref, alt, *_ in found.substitutions.rows()]
    columns = ["chrom", "start", "ref", "alt", "delta", "family"]
    ranked = catalog.variants(vcf(rows), **options).table().sort("start", "alt")
    assert found.substitutions[columns].rows() == ranked[columns].rows()
    assert (len(rows), rows[0][1]) == (30, 296) and ranked["delta"].min() < -0.5


def test_a_regions_substitutions_are_those_of_variants(catalog, toy, known):
    agrees_with_variants(catalog)


@pytest.mark.slow
def test_a_model_scores_the_substitutions_and_the_differences(catalog, toy, toy_model):
    agrees_with_variants(catalog, model=toy_model)
    text = SPACER[:40] + WORD + SPACER[40:]
    alone = catalog.mutate(text, model=toy_model)
    assert alone.sites["members", "start"].row(0) == ("WORD", 40)
    [delta] = alone.substitutions.filter(start=43, alt="A")["delta"]
    pair = catalog.mutate(text, text[:43] + "A" + text[44:], model=toy_model).sites
    assert pair["members", "delta"].rows() == [("WORD", pytest.approx(delta, abs=0.1))]


def test_a_promoters_sites_are_named_and_nothing_is_stored(catalog, toy, known):
    before = catalog.list()
    sites = catalog.mutate("SYMA0").sites.filter(family="WORD").sort("start")
    assert sites["family", "start", "stop", "strand", "sequence"].rows() == [
        ("WORD", at, at + 8, "+", WORD) for at in (300, 600)
    ]
    assert catalog.list().equals(before)


def test_a_sequence_may_be_pasted_in_any_way_or_be_a_file(catalog, known):
    text = f"{SPACER[:20]}N{reverse_complement(WORD)}{SPACER[20:40]}"
    Path("one.fa").write_text(f">mine\n{text}\n")
    spaced = f"  1 {text[:30].lower()}\n 31 {text[30:].replace('T', 'u')}"
    for given in (text, spaced, "one.fa", f">mine\n{text}"):
        found = catalog.mutate(given)
        assert found.sites["family", "start", "strand", "sequence"].rows() == [("WORD", 21, "-", WORD)]
        assert len(found.substitutions) == 3 * 48 and 20 not in found.substitutions["start"]


@pytest.mark.parametrize("turn", [str, reverse_complement])
def test_two_sequences_differ_by_the_sites_that_do_not_just_move(catalog, known, turn):
    a, b, c, d = SPACER[:20], SPACER[20:40], SPACER[40:65], SPACER[65:]
    first = a + WORD + b + WORD + c + "CCGGTTTAAGT" + d
    second = a[:5] + a[11:] + WORD + b + "TGACTTGCAT" + c + OTHER_WORD + d[:-4]
    sites = catalog.mutate(first, turn(second)).sites.sort("start")
    assert sites["change", "family", "start", "ref", "alt"].rows() == [
        ("lost", "WORD", 48, WORD, "TGACTTGCAT"),
        ("gained", "OTHER", 81, "CCGGTTTAAGT", OTHER_WORD),
    ]
    assert catalog.mutate(first, turn(first)).sites.is_empty()


def test_a_site_opposite_an_n_is_neither_lost_nor_gained(catalog, known, caplog):
    first = SPACER[:30] + WORD + SPACER[30:60] + OTHER_WORD + SPACER[60:]
    second = first.replace(WORD, "TGANGCAT").replace(OTHER_WORD, "CCGTAAGT")
    assert catalog.mutate(first, second).sites["family"].to_list() == ["OTHER"]
    assert catalog.mutate(second, first).sites["family"].to_list() == ["OTHER"] and "over 1 letter" in caplog.text


def test_a_family_has_one_row_for_a_place_where_its_best_site_moves(catalog):
    catalog.ingest_motifs(matrix("AAAAAAAC", "RUN"), collection="known")
    first = "GCGTAAAAAAACGCGTCG"
    for second, changes in (("GCGTAAAAAAAACCGTCG", []), ("GCGTAAAAAAAAGCGTCG", ["lost"])):
        assert catalog.mutate(first, second).sites["change"].to_list() == changes


@pytest.mark.slow
def test_a_damaged_site_is_not_also_gained_by_a_lesser_motif(catalog):
    sites = catalog.mutate("GGCTAGATTGCGCAATCCGTA", "GGCTAGATGGCGCAATCCGTA").sites
    assert [sites.filter(family=name)["change"].to_list() for name in ("C/EBP", "MYPOP")] == [["weaker"], ["stronger"]]


def test_the_command_prints_sites_and_writes_a_table_or_a_figure(motifdb, known):
    text = SPACER + WORD + 2 * SPACER
    assert "WORD" in motifdb("mutate", text, "-o", "bases.tsv").out
    assert Path("bases.tsv").read_text().count("\n") == 1 + 3 * len(text)
    Path("pair.fa").write_text(f">$a$\n{text}\n>b\n{text.replace(WORD, 'TGAGCAT')}\n")
    assert motifdb("mutate", "pair.fa", "--format", "csv").out.splitlines()[1].startswith("lost,WORD")
    for given, names in ((text, ["WORD"]), ("pair.fa", ["WORD", "$a$"])):
        motifdb("mutate", given, "-o", "bases.svg")
        assert all(f">{name}<" in Path("bases.svg").read_text() for name in names)


def test_what_cannot_be_mutated_is_refused(motifdb, toy, known):
    Path("three.fa").write_text(">a\nACGT\n>b\nACGT\n>c\nACGT\n")
    for arguments, cause in {
        ("ACGT" * 1251,): "longer than 5,000 bases",
        ("chrI:1-60,000",): "longer than 5,000 bases",
        ("three.fa",): "one sequence, or two",
        ("NNNNNNNN",): "holds no A, C, G or T",
        (SPACER, "A" * 80): "too unlike",
        ("gata_atac_cutandtag.txt",): "is not a file",
        ("NOSUCH1",): "NOSUCH1",
        (SPACER, "-o", "bases.bed"): "cannot be written",
    }.items():
        assert cause in motifdb.refuses("mutate", *arguments)


@pytest.mark.slow
def test_an_ets_site_is_the_first_gain_of_terts_c228t(catalog, caplog):
    sites = catalog.mutate(TERT, f"{TERT[:49]}T{TERT[50:]}").sites
    assert sites.filter(change="gained")["family"][0] == "ETS" and "vertebrates" in caplog.text
    Path("g.fa").write_text(f">TERT\n{TERT}\n")
    table = catalog.variants(vcf([("TERT", 50, "C228T", "C", "T")]), "jaspar:vertebrates", genome="g.fa").table()
    assert table["gains"].to_list() == ["ETS"]
