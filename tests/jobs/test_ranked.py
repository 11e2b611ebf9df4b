"""`enrich --by`, and its statistic."""

import random
from pathlib import Path

import numpy as np
import polars as pl
import pytest

from motifdb import Motif
from motifdb.analysis.ranked import SATURATION, RankedLists, ResampledSums, against_the_rest, tamed
from motifdb.dna.alphabet import reverse_complement
from motifdb.dna.sequences import SequenceSet

MOTIFS = ["--motifs", "TGACGCAT", "--motifs", "CCGGTTAA", "--motifs", "GATAAG"]


def changes(toy):
    rng = random.Random(0)
    genes = [f"Y{letter}{i:03}" for letter in "AB" for i in range(0, 60)]
    return {gene: round(rng.gauss(-3 * (gene in toy.regulon[::2]), 0.5), 3) for gene in genes}


@pytest.mark.parametrize(
    ("header", "row", "by"),
    [
        ("gene\tbaseMean\tlog2FoldChange", "{gene}\t10\t{value}", "log2foldchange"),
        ('"logFC" "t"', '"{gene}" {value} 1', "logFC"),
        ("Results;;\nFold (log2);Gene;Note", "{comma};{gene};", "Fold (log2)"),
        ("#id\tYA001\tYA002", "{gene}\t1\t{value}", "YA002"),
        ("", "{gene}\t{value}", "2"),
        ('"","logFC"', '"MSTRG.1|{gene}",{value}', "logFC"),
        ('"","avg_log2FC","gene"', '"{gene}.1",{value},"{gene}"', "avg_log2FC"),
    ],
)
def test_a_planted_motif_goes_with_low_values_however_the_table_is_written(motifdb, toy, header, row, by):
    values = changes(toy) | {"YB059": "NA"}
    rows = (row.format(gene=gene, value=value, comma=str(value).replace(".", ",")) for gene, value in values.items())
    Path("de").write_text("\n".join([header, *rows]))
    messages = motifdb("enrich", "de", "--by", by, *MOTIFS).err
    assert "0 of 3 motifs go with high values and 1 with low" in messages and "Left out 1 row" in messages
    assert dict(motifdb.rows("SELECT gene, score FROM regions WHERE score IS NOT NULL")).items() <= values.items()
    [first, *_] = motifdb.rows("SELECT name, direction, effect < -0.3, observed FROM enrichments ORDER BY rank")
    assert first[:3] == (toy.word, "low", True) and first[3] >= 4


def test_peaks_are_ranked_too_and_the_page_draws_them(motifdb, toy):
    rows = (f"chrI,{1000 * i + 201},{1000 * i + 700},{2.5 * (i % 15 == 0) + i % 4 / 10}\n" for i in range(60))
    Path("dba.csv").write_text("seqnames,start,end,Fold\n" + "".join(rows))
    assert (
        motifdb("enrich", "dba.csv", "--by", "Fold", *MOTIFS, "--format", "tsv").out.split("\n")[1].split("\t")[4]
        == "high"
    )
    page = motifdb("report", "dba-Fold-enrichment").out
    assert "With high Fold" in page and '"r">+0.8' in page and "saddlepoint" in page
    assert "high" in motifdb("show", "dba-Fold-enrichment").out


def test_bad_values_are_refused(motifdb, toy):
    rows = [f"{gene},{value},1" for gene, value in changes(toy).items()]
    Path("de").write_text("\n".join(["gene,logFC,same", *rows]))
    assert "did you mean logFC?" in motifdb.refuses("enrich", "de", "--by", "log2FC", *MOTIFS)
    assert "do not differ" in motifdb.refuses("enrich", "de", "--by", "same", *MOTIFS)
    assert "line 2: 'YA000' is not a number" in motifdb.refuses("enrich", "de", "--by", "gene", *MOTIFS)
    assert "no --background" in motifdb.refuses("enrich", "de", "--by", "logFC", "--background", "uniform", *MOTIFS)
    Path("de").write_text("\n".join(["gene,logFC,same", *rows[:9]]))
    assert "at least 20" in motifdb.refuses("enrich", "de", "--by", "logFC", *MOTIFS)


def test_the_effect_is_the_partial_correlation_of_literally_counted_sites():
    rng = np.random.default_rng(0)
    texts = ["".join(rng.choice(list("ACGT"), rng.integers(200, 900))) for _ in range(100)]
    values, word = rng.standard_t(3, 100), "TGACT"
    sequences = SequenceSet.from_texts(texts)
    ranked = RankedLists(sequences, [(np.arange(100), values)])
    [found] = ranked.measure([motif := Motif.from_pattern(word)], 1)

    odds = 2 ** motif.log_odds(ranked.composition).scores.max(axis=1).sum()
    counts = np.array([text.count(word) + text.count(reverse_complement(word)) for text in texts])
    lengths, gc = sequences.lengths, np.array([text.count("C") + text.count("G") for text in texts])
    design = np.column_stack([np.ones(100), gc / lengths, np.log(lengths)])
    rests = [
        y - design @ np.linalg.lstsq(design, y)[0]
        for y in (np.log1p(counts * odds / (2 * SATURATION * lengths)), values)
    ]
    assert found.effect[0] == pytest.approx(np.corrcoef(rests)[0, 1], abs=0.01) and found.observed == (counts > 0).sum()


@pytest.mark.parametrize("size", [60, 1500])
def test_the_saddlepoint_follows_resampling_into_a_long_tail(size):
    rng = np.random.default_rng(size)
    values, weights = rng.lognormal(0, 1, size), rng.exponential(1, size) ** 2
    values, weights = (values - values.mean()) / values.std(), weights - weights.mean()
    weights /= np.linalg.norm(weights)
    sums = np.concatenate([rng.choice(values, (2000, size)) @ weights for _ in range(15)])
    for share in (0.03, 0.003):
        assert 0.7 < np.exp(ResampledSums(values).log_tail(weights, np.quantile(sums, 1 - share))) / share < 2


def test_values_that_follow_only_gc_and_length_find_nothing_in_real_promoters(yeast):
    table = yeast.sql("SELECT gene FROM regions ORDER BY hash(gene) LIMIT 1500")
    yeast.export(yeast.ingest_regions(table), to="p.fa")
    records = [record.split("\n") for record in Path("p.fa").read_text().split(">")[1:]]
    gc = {lines[0].split()[0]: np.mean([base in "CG" for base in "".join(lines[1:])]) for lines in records}
    rng = random.Random(0)
    changes = {f"x{n}": [30 * share - 11 + rng.gauss(0, 1) for share in gc.values()] for n in range(10)}
    found = yeast.enrich(pl.DataFrame({"gene": list(gc), **changes}), by="all", motifs="jaspar:fungi").table()
    assert (found["pvalue"] < 0.01).mean() < 0.02


def test_values_that_follow_width_favour_no_motif_of_what_masking_leaves():
    """Wide peaks hold more copies of a repeat. Those are masked, but not the run of A that follows each."""
    rng = random.Random(0)
    copies = np.array([rng.randrange(4) for _ in range(300)])
    texts = ["".join(rng.choices("ACGT", k=400 - 10 * n)) + ("N" * 300 + "A" * 5 + "C" * 5) * n for n in copies]
    values = np.log([len(text) + rng.gauss(0, 50) for text in texts])
    ranked = RankedLists(SequenceSet.from_texts(texts), [(np.arange(300), values)])
    assert ranked.measure([Motif.from_pattern("AAAAACCCCC")], 1)[0].log_pvalue > np.log(0.01)


@pytest.mark.parametrize(("by", "huge", "count"), [("stat", 1e300, 1), ("logfoldchanges", -25, 30)])
def test_huge_values_hide_nothing(catalog, toy, by, huge, count):
    values = changes(toy)
    values |= dict.fromkeys([gene for gene in values if gene not in toy.regulon][:count], huge)
    [found] = (
        catalog.enrich(pl.DataFrame({"gene": [*values], by: [*values.values()]}), by=by, motifs=toy.word)
        .table()
        .rows(named=True)
    )
    assert found["listed"] and found["direction"] == "low"


def test_levels_are_put_on_a_log_scale_and_no_distance_is_far_beyond_the_others():
    assert tamed(np.array([-3, -1, 0, 2, 1000, np.nan])) == pytest.approx([-3, -1, 0, 2, 6, np.nan], nan_ok=True)
    assert tamed(tail := np.r_[np.linspace(-1, 1, 499), -2, -4, 2, 4]) == pytest.approx(tail)
    assert tamed(np.array([0, 1, 10, 10, 30])) == pytest.approx(np.log([1, 1.1, 2, 2, 4]) - np.log(2))


def test_a_sample_with_more_background_differs_nowhere():
    signal = np.random.default_rng(0).lognormal(size=200)
    assert abs(np.array(against_the_rest([np.arange(200)] * 2, [signal, 3 * signal + 5]))).max() < 1e-9


def test_columns_may_be_headed_by_numbers(motifdb, toy):
    Path("de").write_text("gene\t1\t2\t3\n" + "".join(f"{g}\t0\t0\t{v}\n" for g, v in changes(toy).items()))
    assert "1 with low" in motifdb("enrich", "de", "--by", "3", *MOTIFS).err


def test_values_go_in_as_a_dictionary(catalog, toy):
    assert catalog.enrich(changes(toy), by="value", motifs=toy.word).table()["direction"][0] == "low"


def test_values_that_follow_cpg_content_favour_no_motif():
    rng = random.Random(1)
    shares = [rng.random() for _ in range(900)]
    pairs = ["AT", "TA", "CC", "GG", "CG", "GC"]
    texts = ["A".join(rng.choices(pairs, [1, 1, 1, 1, 3 * share, 3 - 3 * share], k=100)) for share in shares]
    values = np.array([text.count("CG") / 10 + rng.gauss(0, 1) for text in texts])
    [found] = RankedLists(SequenceSet.from_texts(texts), [(np.arange(900), values)]).measure(
        [Motif.from_pattern("CGACGA")], 1
    )
    assert found.observed > 400 and abs(found.effect) < 0.08


@pytest.mark.parametrize("form", ["polars", "pandas", "fasta"])
def test_sequences_with_values_need_no_genome(catalog, form, caplog):
    rng, word = np.random.default_rng(0), "GATTACAGGC"
    texts = ["".join(rng.choice(list("ACGT"), 60)) + word * (i < 20) + "T" * 10 * (i >= 20) for i in range(80)]
    values = [float("nan"), *(rng.normal(size=79) - 5 * (np.arange(1, 80) < 20))]
    given = pl.DataFrame({"name": [f"oligo {i}" for i in range(80)], "sequence": texts, "logFC": values})
    if form == "fasta":
        (given := Path("in.fa")).write_text("".join(f">s{i} {values[i]}\n{text}\n" for i, text in enumerate(texts)))
    run = catalog.enrich(given.to_pandas() if form == "pandas" else given, by="logFC", motifs=word)
    table = run.table()
    assert table.select("direction", "sequences").row(0) == ("low", 79) and table["qvalue"][0] < 1e-4
    catalog.report(run, to="page.html")
    assert "Left out 1 row" in caplog.text and word in Path("page.html").read_text()
