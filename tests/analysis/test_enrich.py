from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from benchmarks.enrich import SHOWN, factor_rank
from motifdb import Motif
from motifdb.analysis.best_sites import best_sites
from motifdb.analysis.enrichment import PositionFrame, SingleSurvey
from motifdb.backgrounds.controls import cut_like, share_in
from motifdb.dna.alphabet import reverse_complement
from motifdb.dna.background import MarkovModel, drawn_controls
from motifdb.dna.intervals import Intervals
from motifdb.dna.sequences import SequenceSet, gc_counts
from motifdb.scan.thresholds import Thresholds
from tests.analysis.test_compare import random_motifs, table
from tests.reference import enrich as reference

WORD = "TGACGCAT"
COMPOSITION = np.array([0.3, 0.2, 0.2, 0.3])


def text(rng, length, gc=0.4):
    return "".join(rng.choice(list("ACGT"), length, p=np.array([1 - gc, gc, gc, 1 - gc]) / 2))


def write_fasta(path, texts):
    Path(path).write_text("".join(f">s{i}\n{letters}\n" for i, letters in enumerate(texts)))


@pytest.fixture
def known(catalog):
    catalog.ingest_motifs(*random_motifs(0, [8] * 20), Motif.from_sites([WORD] * 9, "Planted"), collection="known")


@pytest.fixture
def planted(catalog):
    """Forty sequences of 300 bases. In thirty, the word's middle is 96 bases from the end."""
    rng = np.random.default_rng(0)
    texts = [text(rng, 200) + (WORD if i < 30 else text(rng, 8)) + text(rng, 92) for i in range(40)]
    write_fasta("planted.fa", texts)
    return texts


def test_best_sites_are_the_literal_ones(monkeypatch):
    monkeypatch.setattr("motifdb.dna.chunks.CHUNK", 700)
    rng = np.random.default_rng(1)
    sequences = SequenceSet.from_texts(["AC", *(text(rng, 150) + "N" + text(rng, 20) for _ in range(15)), WORD])
    motifs = [*random_motifs(1, [3, 7, 12]), Motif.from_pattern("TGACGYAT")]
    for motif, found, pvalue in zip(
        motifs, best_sites(motifs, sequences, COMPOSITION), (None, 1e-3, 1e-3, None), strict=True
    ):
        levels = Thresholds.of([motif], COMPOSITION, pvalue)
        literal = [reference.best_windows(levels.deficits, codes) for codes in sequences]
        holders = [i for i, (deficit, _) in enumerate(literal) if deficit <= levels.budgets[0]]
        assert holders and found.sequence.tolist() == holders
        assert found.pvalue.tolist() == [levels.pvalues[literal[i][0]] for i in holders]
        assert all(start in literal[i][1] for i, start in zip(holders, found.start, strict=True))


def test_equal_sites_favour_no_position():
    sequences = SequenceSet.from_texts(["CACGTGAT" * 50] * 400)
    [found] = best_sites([Motif.from_pattern("CACGTG")], sequences, COMPOSITION)
    assert np.bincount(found.start // 100).tolist() == pytest.approx([100] * 4, abs=30)


def measured(inputs, background, motifs):
    inputs, background = SequenceSet.from_texts(inputs), SequenceSet.from_texts(background)
    return SingleSurvey(inputs, background, PositionFrame(inputs, inputs.lengths, centred=False)).measure(
        motifs, threads=1
    )


@pytest.mark.parametrize(("best", "inputs", "targets"), [(100, 20, 100), (99, 30, 300)])
def test_group_specificity_is_hypergeometric_on_the_best_hundred_and_their_ties(best, inputs, targets):
    strong, weak, none = (f"AAAA{site}AAAA" for site in (WORD, "TGACGCTA", "CCGGATTA"))
    own = [strong] * 20 + [weak] * 10 + [none] * 20
    others = [strong] * (best - 20) + [weak] * (290 - best) + [none] * 680
    [found] = measured(own, others, [Motif.from_sites([WORD] * 6 + ["TGACGCTA"] * 4)])
    assert found.specificity == pytest.approx(stats.hypergeom.sf(inputs - 1, 1000, 50, targets), rel=1e-6, abs=0)


def test_short_inputs_are_not_specific_for_being_short():
    rng = np.random.default_rng(7)
    short, long = ([text(rng, length) for _ in range(300)] for length in (150, 290))
    found = measured(short, long, [Motif.from_pattern(word) for word in ("GATAA", "CACGTG", "TTGCA")])
    assert min(each.specificity for each in found) > 0.01
    assert min(min(*each.tests.log_excess, *each.tests.log_lack) for each in found) > np.log(0.01)


def test_copies_of_the_input_are_known_on_either_strand_however_short():
    rng = np.random.default_rng(3)
    one, two, other, short, stranger = (text(rng, length) for length in (100, 100, 150, 12, 12))
    part = reverse_complement(two)[:60] + text(rng, 40)
    background = SequenceSet.from_texts([one, other, part, short, reverse_complement(short), stranger])
    assert share_in(background, SequenceSet.from_texts([one, two, short])).tolist() == [1, 0, 0.6, 1, 1, 0]


@pytest.mark.parametrize("lengths", [[100] * 20, [100] * 20 + [450]])
def test_long_controls_are_cut_to_the_inputs_usual_length(lengths):
    background = Intervals(np.arange(2), np.array([5, 7]), np.array([155, 1007]), np.zeros(2, bool))
    pieces = cut_like(background, np.array(lengths))
    assert pieces.lengths.tolist() == [150] + [100] * 10 and pieces.start.tolist() == [5, *range(7, 1000, 100)]


def test_drawn_controls_keep_lengths_gaps_composition_and_the_models_words():
    rng = np.random.default_rng(4)
    inputs = SequenceSet.from_texts([text(rng, 300, 0.3) + "NN", text(rng, 200, 0.6)])
    strong, known = gc_counts(drawn := drawn_controls(MarkovModel(COMPOSITION), inputs))
    assert drawn.lengths.tolist() == [302, 200] * 1000 and known.tolist() == [300, 200] * 1000
    assert (strong / known).reshape(-1, 2).mean(axis=0) == pytest.approx(np.divide(*gc_counts(inputs)), abs=0.01)
    without_cpg = MarkovModel.from_counts(np.where(np.arange(16) == 0b01_10, 10, 1000))
    pairs = MarkovModel.fit(drawn_controls(without_cpg, inputs), 1).frequencies.reshape(4, 4)
    assert pairs[1, 2] < 0.05 * pairs[2, 1]


@pytest.mark.parametrize("favoured", ["nothing", "length", "gc"])
def test_length_and_composition_do_not_pass_for_enrichment(favoured):
    rng = np.random.default_rng(5)
    traits = {"length": rng.integers(100, 700, 1200), "gc": rng.uniform(0.3, 0.6, 1200), "nothing": rng.random(1200)}
    texts = [text(rng, traits["length"][i], traits["gc"][i]) for i in np.argsort(traits[favoured])]
    others = [letters for i, letters in enumerate(texts) if i < 900 or i % 3]
    measures = measured(texts[900::3], others, random_motifs(5, [6, 9, 12] * 50))
    for pvalues in np.exp([(*each.tests.log_excess, *each.tests.log_lack) for each in measures]).T:
        assert (pvalues < 0.05).mean() < 0.08 and pvalues.min() > 0.05 / len(pvalues)
    assert np.mean([each.spread.positional_bias < 0.05 for each in measures if each.tests.observed[0]]) < 0.08


def test_a_regulon_is_tested_against_upstream_regions_with_every_loaded_motif(motifdb, catalog, toy, known):
    catalog.ingest_motifs(Motif.from_sites([WORD] * 9, "Planted"), collection="again")
    outcome = motifdb("enrich", "regulon.txt", "--format", "tsv")
    first, *rest = table(outcome)
    assert "1 of 21 motifs enriched" in outcome.err and "background: region set 'upstream'" in outcome.err
    assert (first["name"], first["observed"], first["sequences"], len(rest)) == ("Planted", "8", "8", 20)
    assert float(first["qvalue"]) == pytest.approx(21 * float(first["pvalue"]))
    assert catalog.enrich("regulon", threads=1).reused
    assert "enrichment" in motifdb.refuses("remove", "known")
    assert "Planted" in motifdb("show", "regulon-enrichment").out


@pytest.mark.parametrize(
    ("background", "described"), [(None, "Markov model of the input"), ("uniform", "random bases"), ("k2", "'k2'")]
)
def test_a_model_stands_in_for_real_sequence(catalog, known, planted, background, described):
    catalog.ingest_kmers(k=2, source="planted.fa", name="k2")
    assert described in catalog.enrich("planted.fa", background=background, anchor="end").summary
    [first] = catalog.sql("FROM enrichments WHERE rank = 1").to_dicts()
    assert (first["name"], first["observed"], first["specificity"]) == ("Planted", 30, None)
    assert first["qvalue"] < 1e-15 and first["positional_bias"] < 1e-15 and abs(first["position"] + 96) <= 25


def test_results_depend_on_neither_threads_nor_the_order_of_records(catalog, known, planted):
    write_fasta("reordered.fa", planted[::-1])
    runs = catalog.enrich("planted.fa", threads=1), catalog.enrich("reordered.fa", threads=3)
    query = "SELECT * EXCLUDE (run_id, region_set) FROM enrichments WHERE run_id = ? ORDER BY rank"
    one, other = (catalog.sql(query, [run.run_id]) for run in runs)
    assert runs[0] != runs[1] and one.equals(other)


def test_positions_in_intervals_count_from_the_centre_and_a_genome_can_be_the_background(catalog, toy):
    sites = [(chrom, 1000 * i + 304) for chrom in toy.chromosomes for i in range(0, 60, 15)]
    Path("peaks.bed").write_text("".join(f"{chrom}\t{site - 200}\t{site + 200}\n" for chrom, site in sites))
    catalog.enrich("peaks.bed", motifs=[WORD, "GGGGGGGGGGGGGGGG"], background="genome")
    found, absent = catalog.sql("FROM enrichments ORDER BY rank").to_dicts()
    assert abs(found["position"]) <= 25 and max(found["pvalue"], found["specificity"]) < 1e-6
    assert (absent["observed"], absent["pvalue"], absent["fold"], absent["position"]) == (0, 1, None, None)


def test_masked_sites_do_not_count(catalog, planted):
    write_fasta("masked.fa", [letters.replace(WORD, WORD.lower()) for letters in planted])
    for mask in (False, True):
        catalog.enrich("masked.fa", motifs=WORD, mask=mask)
    assert catalog.sql("SELECT observed FROM enrichments ORDER BY run_id").rows() == [(30,), (0,)]


def test_a_background_of_another_composition_is_warned_of(catalog, planted):
    rng = np.random.default_rng(6)
    write_fasta("rich.fa", [text(rng, 300, 0.8) for _ in range(50)])
    run = catalog.enrich("planted.fa", motifs=WORD, background="rich.fa")
    assert "too little of the same GC content as 40 sequences" in run.notes[0]
    assert catalog.sql("SELECT observed, expected, pvalue FROM enrichments").rows() == [(30, None, 1)]


def test_bad_requests_are_refused(motifdb, planted):
    write_fasta("gaps.fa", ["acgtacgtacgt"])
    assert "no usable bases outside lower case" in motifdb.refuses("enrich", "gaps.fa", "--motifs", WORD, "--mask")
    own = motifdb.refuses("enrich", "planted.fa", "--motifs", WORD, "--background", "planted.fa")
    assert "nothing but the input" in own


@pytest.mark.parametrize("factor", SHOWN)
def test_the_right_yeast_factor_is_in_the_top_three(catalog, data, factor):
    folder = data / "benchmarks/harbison"
    assert factor_rank(catalog, folder / f"{factor}.fa", folder / "background.fa.gz") <= 3
