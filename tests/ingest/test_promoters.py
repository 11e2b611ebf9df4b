"""The default promoter follows the organism."""

import random
from pathlib import Path

import numpy as np
import pytest

from motifdb.ingest.genome.promoters import usual_rule


@pytest.mark.parametrize(
    ("size", "leaders", "anchor"),
    [
        (4_600_000, [0] * 4300, "start-codon"),
        (12_000_000, [60] * 6000, "start-codon"),
        (12_500_000, [150] * 4500 + [1200] * 600, "start-codon"),
        (12_000_000, [0] * 30, "start-codon"),
        (2_000_000, [150] * 480, "tss"),
        (100_000_000, [0] * 20_000, "tss"),
        (50_000, [100, 100, 2000] * 7, "tss"),
    ],
    ids=["bacterium", "yeast", "fission yeast", "some yeast genes", "piece of a plant", "no UTRs", "long leaders"],
)
def test_the_anchor_follows_the_genome_and_its_genes(size, leaders, anchor):
    assert usual_rule(size, np.array(leaders)).anchor == anchor


def test_an_animals_gene_list_is_searched_at_the_transcription_start(motifdb):
    Path("g.fa").write_text(">c\n" + "".join(random.Random(0).choices("ACGT", k=100_000)))
    parts = (("exon", 1, 200), ("exon", 11_901, 13_000), ("CDS", 12_001, 12_900))
    rows = (
        f'c\t.\t{kind}\t{20_000 * gene + start}\t{20_000 * gene + stop}\t.\t+\t0\tgene_id "G{gene}";\n'
        for gene in range(1, 5)
        for kind, start, stop in parts
    )
    Path("g.gtf").write_text("".join(rows))
    query = "SELECT start, stop FROM regions WHERE region_set = 'genes' AND gene = 'G1'"
    assert "Warning" not in motifdb("-q", "ingest", "genes", "g.gtf", "--genome", "g.fa").err
    motifdb("enrich", "G1", "G2", "--motifs", "GGGCGG")
    assert motifdb.rows(query) == [(19_000, 20_100)]
    for options, place in ((("--length", 500), (19_500, 20_000)), (("--anchor", "start-codon"), (31_200, 32_000))):
        motifdb("ingest", "upstream", *options)
        motifdb("enrich", "G1", "G2", "--motifs", "GGGCGG")
        assert motifdb.rows(query) == [place]


def test_a_symbol_with_several_loci_means_them_all(motifdb):
    Path("g.fa").write_text(">c\n" + "".join(random.Random(0).choices("ACGT", k=60_000)))
    rows = (
        f"{symbol}\tNM_00000{i}\tc\t+\t{at}\t{at + 900}\t{at}\t{at + 900}\t1\t{at},\t{at + 900},\n"
        for i, (symbol, at) in enumerate([("AAA", 5000), ("AAA", 50_000), ("BBB", 30_000)])
    )
    Path("refFlat.txt").write_text("".join(rows))
    Path("list").write_text("AAA\nBBB\n")
    motifdb("ingest", "genes", "refFlat.txt", "--genome", "g.fa")
    assert "AAA (2)" in motifdb("ingest", "regions", "list").err
    assert motifdb.rows("SELECT stop FROM regions WHERE region_set = 'list' ORDER BY 1") == [
        (5000,),
        (30_000,),
        (50_000,),
    ]
    assert motifdb("show", "AAA").out.count("place ") == 2 and motifdb("show", "AAA_2").out.count("place ") == 1
