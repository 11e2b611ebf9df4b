"""A table of all genes or peaks is ranked, and one that was cut to those that changed is a set."""

import math
import random
from pathlib import Path

import pytest

from tests.peaks import WORD

LAYOUTS = {
    "DESeq2": ('"","baseMean","log2FoldChange","lfcSE","stat","pvalue","padj"', "{g},90,{x},0.3,{z},{p},{q}"),
    "edgeR": ("logFC\tlogCPM\tF\tPValue\tFDR", "{g}\t{x}\t{z}\t3\t{p}\t{q}"),
    "limma": ("ID,logFC,AveExpr,t,P.Value,adj.P.Val,B", "{g},{x},7,{z},{p},{q},{z}"),
    "Seurat": (",p_val,avg_log2FC,pct.1,pct.2,p_val_adj", "{g},{p},{x},0.5,0.4,{q}"),
    "scanpy": (",names,scores,logfoldchanges,pvals,pvals_adj", "{i},{g},{z},{x},{p},{q}"),
    "with more folds": (
        "gene,logFC,unshrunk.logFC,FoldChange,absLog2FC,PValue,group",
        "{g},{x},{z},{r},{r},{p},{label}",
    ),
    "plain": ("gene\tlog2FC", "{g}\t{x}"),
}


def write(toy, header, row, keep=lambda change: True):
    """The regulon goes up, and another sixteen genes go up or down."""
    rng, lines = random.Random(0), [header]
    for i, gene in enumerate(f"Y{letter}{number:03}" for letter in "AB" for number in range(60)):
        x = rng.gauss(0, 0.15) + (4 if gene in toy.regulon else rng.choice([-1.5, 1.5]) * (i % 7 == 1))
        p = math.erfc(abs(x) / 0.3)
        if keep(x):
            lines.append(
                row.format(
                    i=i,
                    g=gene,
                    x=x,
                    z=x / 0.3,
                    p=p,
                    q=min(5 * p, 1),
                    r=2**x,
                    at=1000 * (i % 60) + 201,
                    label="up" if x > 1 else "ns",
                    c="I" * (1 + i // 60),
                )
            )
    Path("de").write_text("\n".join(lines))


@pytest.mark.parametrize("program", LAYOUTS)
def test_a_whole_result_is_ranked_by_its_fold_change_and_a_cut_one_is_a_set(catalog, toy, program):
    write(toy, *LAYOUTS[program])
    run = catalog.enrich("de", motifs=[WORD, "GATAAG"])
    assert "log" in run.parameters["by"] and f"ranked by {run.parameters['by']}" in run.summary
    assert run.table().select("name", "direction").row(0) == (WORD, "high")
    write(toy, *LAYOUTS[program], keep=lambda change: abs(change) > 1)
    run = catalog.enrich("de", motifs=WORD)
    assert "by" not in run.parameters and run.table()["observed"][0] >= 8


def test_diffbinds_peaks_are_ranked_and_analysed_at_both_ends(motifdb, toy):
    write(toy, "seqnames,start,end,Conc,Fold,p.value,FDR", "chr{c},{at},{at}9,5,{x},{p},{q}")
    rows = [line.split(",") for line in Path("de").read_text().split("\n")]
    Path("de").write_text(
        "\n".join(",".join([*r[:2], str(int(r[1]) + 499) if i else r[2], *r[3:]]) for i, r in enumerate(rows))
    )
    outcome = motifdb("analyse", "de", "--known", WORD, "--motifs", 1, "--name", "mine")
    assert "ranked by Fold" in outcome.err and "mine.1" in outcome.out and "mine-low" not in outcome.out
    assert motifdb.rows("SELECT name, significant FROM motifs WHERE finder = 'auto'") == [
        ("mine.1", True),
        ("mine-low.1", False),
    ]
    page = Path("mine.html").read_text()
    assert "high values" in page and "regions with the lowest values were analysed" in page


def test_analyse_takes_by_for_sequences_too(catalog, toy):
    text = toy.chromosomes["chrI"]
    Path("s.fa").write_text(
        "".join(f">s{i} {(i % 15 == 0) + i / 999}\n{text[1000 * i + 200 :][:500]}\n" for i in range(60))
    )
    found, *_, known = catalog.analyse("s.fa", by="value", known=WORD, motifs=1, to="page.html")
    assert found.parameters["input"] == "s-value-high" and known.table()["qvalue"][0] < 0.001


@pytest.mark.parametrize(
    ("header", "row", "cause"),
    [
        ("gene,logFC_2h,logFC_8h", "{g},{x},{z}", "no single log fold change"),
        ("gene,heat,cold", "{g},{x},{z}", "no single log fold change"),
        ("# ranked", "{g}\t{z}", "no single log fold change"),
        ("gene,FoldChange,pvalue", "{g},{r},{p}", "no single log fold change"),
    ],
)
def test_a_whole_result_without_one_statistic_asks_for_by(motifdb, toy, header, row, cause):
    write(toy, header, row)
    for command in ("enrich", "analyse", "discover"):
        message = motifdb.refuses(command, "de")
        assert cause in message and "--by" in message
    motifdb("ingest", "regions", "de", "--name", "stored")
    assert "whole result" in motifdb.refuses("enrich", "stored")


def test_a_whole_result_is_a_set_only_as_a_background_or_on_request(motifdb, toy):
    write(toy, *LAYOUTS["DESeq2"])
    assert "whole result" in motifdb.refuses("discover", "de")
    assert "8 sequences against 112" in motifdb("enrich", "regulon.txt", "--background", "de", "--motifs", WORD).err
    assert "whole result" in motifdb.refuses("enrich", "regions:de")
    motifdb("ingest", "regions", "de", "--name", "stored")
    assert "ranked by log2FoldChange" in motifdb("enrich", "stored", "--motifs", WORD).err
    motifdb("ingest", "regions", "de", "--name", "all", "--format", "genes")
    assert "enriched at" in motifdb("enrich", "all", "--motifs", WORD, "--background", "uniform").err


def test_overlapping_regions_count_once_when_ranked(catalog, toy):
    rng = random.Random(0)
    places = [(1000 * i + 100, rng.gauss(0, 1)) for i in range(60)]
    tables = []
    for shifts in ([(0, 20)], [(0, 0), (9, 13), (20, 20)]):
        rows = (f"chrI\t{at + left}\t{at + 400 + right}\t{value}\n" for at, value in places for left, right in shifts)
        Path("ranked.tsv").write_text("chr\tstart\tend\tlogFC\n" + "".join(rows))
        tables.append(catalog.enrich("ranked.tsv", motifs=[WORD, "GATAAG"]).table())
    assert tables[1]["sequences"][0] == 60 and tables[1]["pvalue"].to_list() == pytest.approx(
        tables[0]["pvalue"].to_list()
    )


def test_a_short_list_with_a_signed_measure_stays_a_set(catalog, toy):
    write(toy, "gene,kME,PC1", "{g},{p},{x}", keep=lambda change: abs(change) > 0.12)
    Path("de").write_text("\n".join(Path("de").read_text().split("\n")[:50]))
    assert "by" not in catalog.enrich("de", motifs=WORD).parameters
