"""A motif of one strand keeps to it in every command and every format."""

from pathlib import Path

import pytest

from motifdb import Motif
from motifdb.dna.alphabet import reverse_complement


def single(word):
    return Motif(Motif.from_sites([word] * 20).counts, word, details={"strands": "+"})


@pytest.mark.parametrize("format", ["meme", "jaspar", "transfac", "homer"])
def test_an_export_keeps_the_mark(catalog, format):
    runs = catalog.ingest_motifs(single("GGACCGA"), Motif.from_sites(["TGACTCA"] * 9, "both"), single("TGTAAATA"))
    catalog.export(runs, format=format, to="back")
    assert [motif.one_strand for motif in catalog.motifs(catalog.ingest_motifs("back"))] == [True, False, True]


def test_variants_agree_with_scan(catalog, toy):
    Path("v.vcf").write_text("##fileformat=VCFv4.2\nchrI\t304\t.\tC\tA\n")
    motifs = single(toy.word), single(reverse_complement(toy.word))
    catalog.variants("v.vcf", *motifs)
    assert catalog.sql("SELECT motif_name, effect FROM variant_effects").rows() == [(toy.word, "breaks")]


def test_enrichment_and_prediction_count_only_the_given_strand(catalog, toy):
    genes, motifs = ["YA000", "YA030", "YB000", "YB030"], [single(toy.word), single(reverse_complement(toy.word))]
    enriched = catalog.enrich(genes, motifs=motifs).table()
    assert enriched["name"][0] == toy.word and enriched["qvalue"][0] < 0.001 and enriched["qvalue"][1] > 0.05
    areas = catalog.evaluate(motifs, regions=genes).table()["auroc"]
    assert areas[0] > 0.99 and areas[1] < 0.9


def test_regions_of_opposite_strands_that_overlap_keep_their_strands(catalog, toy):
    starts = [(chrom, 15_000 * i) for chrom in toy.chromosomes for i in range(4)]
    rows = (f"{c}\t{at + 100}\t{at + 400}\t.\t0\t-\n{c}\t{at + 390}\t{at + 550}\t.\t0\t+\n" for c, at in starts)
    Path("both.bed").write_text("".join(rows))
    assert catalog.enrich("both.bed", motifs=single(reverse_complement(toy.word))).table()["observed"][0] == 8
