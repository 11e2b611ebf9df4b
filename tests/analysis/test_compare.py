import csv
import io

import numpy as np
import pytest
from scipy.stats import false_discovery_control

from benchmarks.compare import agreement
from motifdb import Motif
from motifdb.analysis.alignment import Targets
from motifdb.analysis.cluster import average_linkage, likeness_table
from motifdb.analysis.tomtom import match
from motifdb.dna.motif import matrix_likeness
from tests.reference import compare as reference


def random_motifs(seed, widths):
    rng = np.random.default_rng(seed)
    return [
        Motif(20 * rng.dirichlet([0.3] * 4, width), f"factor{i}", accession=f"M{i}") for i, width in enumerate(widths)
    ]


def table(outcome):
    return list(csv.DictReader(io.StringIO(outcome.out), delimiter="\t"))


@pytest.fixture
def known(catalog):
    motifs = random_motifs(0, [8, 10, 12] * 20)
    catalog.ingest_motifs(*motifs, collection="known")
    return motifs


@pytest.mark.parametrize("width", [1, 2, 5, 9])
def test_alignments_and_pvalues_are_the_literal_ones(width):
    [query], targets = random_motifs(width, [width]), random_motifs(10, [3, 7, 1, 5, 7, 2])
    found, expected = match(query, Targets.of(targets)), reference.tomtom(query, targets)
    pvalues, *alignments = zip(*(expected[target] for target in found.target), strict=True)
    assert found.pvalue == pytest.approx(pvalues, rel=1e-9)
    assert [tuple(found.shift), tuple(found.overlap), tuple(found.reverse)] == alignments
    assert list(found.pvalue) == sorted(found.pvalue)
    assert found.qvalue == pytest.approx(false_discovery_control(found.pvalue))


def test_pvalues_of_unrelated_motifs_are_near_uniform():
    targets = Targets.of(random_motifs(1, [6, 9, 14] * 70))
    pvalues = np.concatenate([match(query, targets).pvalue for query in random_motifs(2, [7, 11] * 25)])
    for level in (0.01, 0.1, 0.5):
        assert 0.7 * level < (pvalues < level).mean() < 1.3 * level


def test_the_answers_are_tomtoms(catalog, data):
    found = agreement(catalog, data)
    assert found["best target in the top two"] >= 0.9 * found["queries matched at q < 0.01"] > 10
    assert found["same shift and strand"] >= 0.95 * found["pairs"]
    assert found["median factor between p-values"] < 1.2


def test_a_piece_of_a_motif_finds_it_on_the_other_strand(motifdb, catalog, known):
    catalog.ingest_motifs(Motif(known[5].reverse_complement().counts[3:], "piece"), collection="mine")
    first, *rest = table(motifdb("compare", "mine", "--against", "known", "--qvalue", 1, "--format", "tsv"))
    shown = [first[name] for name in ("query", "target", "target_name", "rank", "shift", "overlap", "strand")]
    assert shown == ["piece", "M5", "factor5", "1", "3", "9", "-"]
    assert float(first["evalue"]) == pytest.approx(60 * float(first["pvalue"]))
    assert len(rest) == 59 and float(first["qvalue"]) < 1e-9
    assert [row["target"] for row in table(motifdb("compare", "mine", "--qvalue", 1e-6, "--format", "tsv"))] == ["M5"]


def test_motifs_ingested_on_the_spot_keep_their_identity_and_the_run_is_reused(catalog, known):
    queries = random_motifs(0, [8, 10, 12])
    run = catalog.compare(*queries[::-1], against="known", qvalue=1e-6, threads=1)
    pairs = catalog.sql("SELECT query, target, query_id > 60 FROM matches ORDER BY query").rows()
    assert pairs == [(f"M{i}", f"M{i}", True) for i in range(3)]
    assert catalog.compare(*queries[::-1], against=["known"], qvalue=1e-6, threads=2).reused
    assert not catalog.compare(queries[0], against="known", qvalue=1e-6).reused
    assert run.summary == "3 of 3 motifs matched at q < 0.05 among 60 targets of known" and not run.notes
    assert catalog.check() == []


def test_a_collection_against_itself_matches_each_motif_first_with_itself(motifdb, known):
    rows = table(motifdb("compare", "known", "--against", "known", "--format", "tsv"))
    assert [(row["query"], row["target"]) for row in rows if row["rank"] == "1"] == [(m.accession,) * 2 for m in known]


def test_different_motifs_of_one_collection_are_different_runs(catalog, known):
    assert catalog.compare("M1").run_id != catalog.compare("M2").run_id
    assert catalog.sql("FROM matches WHERE query = target").is_empty()


def test_no_match_is_an_empty_table(motifdb):
    outcome = motifdb("compare", "AAAAAA", "--against", "CCGG", "--format", "tsv")
    assert outcome.out.startswith("query\ttarget\t") and not table(outcome)
    assert "0 of 1 motif" in outcome.err


def test_the_widest_motif_and_an_empty_one_can_be_compared():
    wide, flat = *random_motifs(3, [500]), Motif.from_pattern("NNNN")
    targets = Targets.of([wide, flat, *random_motifs(4, [8] * 5)])
    assert match(Motif(wide.counts[400:460]), targets).shift[0] == 400
    assert np.isfinite(match(flat, targets).pvalue).all()
    assert match(wide, Targets.of([flat, Motif(wide.counts[100:120])])).shift[0] == -100


def test_bad_requests_are_refused(motifdb, known):
    assert "--qvalue must be from 0 to 1" in motifdb.refuses("compare", "M1", "--qvalue", 2)
    assert "Did you mean known" in motifdb.refuses("compare", "M1", "--against", "knwon")
    assert "--similarity must be from 0 to 1" in motifdb.refuses("cluster", "known", "--similarity", 80)


def test_a_discovery_shows_its_best_match_among_the_motifs_loaded_now(motifdb, catalog, toy, known):
    discover = "discover", "regulon.txt", "--finder", "prism", "--motifs", 2
    catalog.ingest_motifs(Motif.from_sites([toy.word] * 9, "Planted"), collection="more")
    before = motifdb(*discover).out.splitlines()
    *_, name, qvalue = before[2].split()
    assert before[0].split()[-2:] == ["best_match", "match_qvalue"] and name == "Planted" and float(qvalue) < 0.01
    [chance_qvalue] = before[3][before[0].index("best_match") :].split()
    assert float(chance_qvalue) > 0.05

    catalog.remove("more", "known")
    catalog.scan(toy.word)
    after = motifdb(*discover)
    assert "Already stored" in after.err and "best_match" not in after.out
    cut = before[0].index("family")
    assert [line[:cut].split() for line in before] == [line.split() for line in after.out.splitlines()]


def test_likeness_is_that_of_each_pair():
    motifs = [*random_motifs(5, [1, 4, 9, 9, 15, 6]), Motif.from_pattern("ACNNGW")]
    expected = [[matrix_likeness(a.probabilities, b.probabilities) for b in motifs] for a in motifs]
    assert likeness_table(motifs) == pytest.approx(np.array(expected), abs=2e-5)


@pytest.mark.parametrize("least", [0.4, 0.5, 0.6])
def test_groups_are_those_of_literal_average_linkage(least):
    likeness = likeness_table(random_motifs(6, [5, 6, 7] * 7))
    groups = sorted(group.tolist() for group in average_linkage(likeness, least))
    assert groups == reference.average_linkage(likeness, least) and 1 < len(groups) < 21


def test_variants_cluster_around_the_motif_that_they_come_from(motifdb, catalog):
    whole, other = random_motifs(7, [12, 12])
    variants = Motif(whole.counts[:10], "head"), Motif(whole.reverse_complement().counts[:10], "tail")
    catalog.ingest_motifs(other, *variants, whole, Motif.from_pattern("NNN"), collection="all")
    rows = table(motifdb("cluster", "all", "--format", "tsv"))
    assert {
        tuple(row[name] for name in ("cluster", "accession", "representative", "shift", "strand")) for row in rows
    } == {
        ("1", "M0", "true", "0", "+"),
        ("1", "head", "false", "0", "+"),
        ("1", "tail", "false", "-2", "-"),
        ("2", "M1", "true", "0", "+"),
        ("3", "NNN", "true", "0", "+"),
    }
    assert catalog.cluster("M0").summary == "1 motif in 1 cluster, the largest of 1"


def test_a_similarity_of_one_joins_only_copies(catalog):
    motifs = random_motifs(8, range(5, 25))
    catalog.ingest_motifs(*motifs, *(motif.reverse_complement() for motif in motifs), collection="twice")
    assert catalog.cluster("twice", similarity=1).summary == "40 motifs in 20 clusters, the largest of 2"
