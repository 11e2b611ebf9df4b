import gzip
import random
from pathlib import Path

import numpy as np
import polars as pl
import pytest

from motifdb import Motif, UsageError
from motifdb.dna.alphabet import reverse_complement
from tests.reference.variants import scorer

HEADER = "##fileformat=VCFv4.2\n#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\n"


def vcf(rows, header=HEADER):
    Path("v.vcf").write_text(header + "".join("\t".join(map(str, row)) + "\t.\t.\t.\n" for row in rows))
    return "v.vcf"


def test_frames_and_lists_are_read_as_files_are(catalog):
    Path("g.fa").write_text(">a\nCCCCTGACGCATCCCC\n")
    motif, columns = Motif.from_pattern("TGACGCAT"), {"chrom": ["a"], "pos": [7], "ref": ["A"], "alt": ["G"]}
    first, *others = (
        catalog.variants(given, motif, genome="g.fa").table()["start", "ref", "alt", "delta"].rows()
        for given in (vcf([("a", 7, ".", "A", "G")]), pl.DataFrame(columns), ["a:7:A:G"], "a:7:A:G")
    )
    assert others == [first] * 3 and first[0][3] < 0
    for given in ([], 7, columns, [("a", 7)], ["rs1"]):
        with pytest.raises(UsageError, match="variant"):
            catalog.variants(given, motif, genome="g.fa")


def test_a_variant_among_ns_is_left_out_and_not_called_harmless(catalog):
    Path("g.fa").write_text(">a\nNNNNCCTGNCGCATCC\n")
    run = catalog.variants(vcf([("a", 2, "gap", "A", "G"), ("a", 9, "snp", "A", "G")]), "TGACGCAT", genome="g.fa")
    assert run.table()["variant", "effect"].rows() == [("snp", "breaks")] and "has only N" in run.notes[0]


def test_a_few_variants_are_refused_if_they_name_another_build(catalog):
    Path("hg19.fa").write_text(">a\n" + "A" * 30)

    def scored(given):
        return len(catalog.variants(given, "TGACGCAT", genome="hg19.fa").table())

    header, rows = "##fileformat=VCFv4.2\n##reference=/x/GRCh38.fa\n", [("a", at, ".", "A", "G") for at in range(1, 21)]
    for given in (vcf(rows[:19], header), ["a_7_A_G_b38"], ["chr pos_hg38 A1 A2", "a 7 A G"]):
        with pytest.raises(UsageError, match=r"for the assembly '\w+38.*not for 'hg19'"):
            scored(given)
    assert (scored(vcf(rows, header)), scored(["a_7_A_G_b37"])) == (20, 1)


@pytest.mark.parametrize("seed", range(3))
def test_effects_equal_a_literal_rescan_of_both_alleles(catalog, monkeypatch, seed):
    monkeypatch.setattr("motifdb.jobs.variants.BATCH", 37)
    monkeypatch.setattr("motifdb.ingest.variants.placement.CHECKED_AT_ONCE", 23)
    rng, background = random.Random(seed), np.full(4, 0.25)
    genome = {
        name: "".join(rng.choices("ACGTacgN", (9, 9, 9, 9, 2, 2, 2, 1), k=n)) for name, n in (("a", 150), ("b", 7))
    }
    Path("g.fa").write_text("".join(f">{name}\n{text}\n" for name, text in genome.items()))
    motifs = [Motif(np.random.default_rng(seed + w).dirichlet([0.3] * 4, w) * 20, f"m{w}") for w in (4, 6, 9)]
    rows = []
    for chrom, text in genome.items():
        for start in range(len(text)):
            ref = text[start : start + rng.choice([1, 1, 2, 12])].upper()
            alts = {"".join(rng.choices("ACGTN", (5, 5, 5, 5, 1), k=rng.choice([1, 1, 3, 11]))) for _ in range(2)}
            rows.append((chrom, start + 1, ".", ref, ",".join(sorted(alts))))
    rng.shuffle(rows)
    run = catalog.variants(vcf(rows), motifs, genome="g.fa", pvalue=0.01, background="uniform")

    expected = {}
    for motif, best in ((motif, scorer(motif, background)) for motif in motifs):
        for chrom, position, _, ref, alts in rows:
            for alt in alts.split(","):
                text, start = genome[chrom], position - 1
                changed = text[:start] + alt + text[start + len(ref) :]
                both = (*best(text, start, start + len(ref)), *best(changed, start, start + len(alt)))
                if min(both[1] or 1, both[3] or 1) <= 0.01:
                    expected[f"{chrom}:{position}", alt, motif.name] = pytest.approx(both, abs=1e-5)
    table = catalog.sql("FROM variant_effects")
    found = table.select("variant", "alt", "motif_name", "ref_score", "ref_pvalue", "alt_score", "alt_pvalue").rows()
    assert len(found) == len(expected) > 50 and {row[:3]: row[3:] for row in found} == expected
    assert set(table["effect"]) == {"breaks", "makes", "keeps", "unknown"}
    counts = [(table["effect"] == effect).sum() for effect in ("breaks", "makes", "keeps")]
    assert "{:,} broken, {:,} made and {:,} kept".format(*counts) in run.summary


def test_a_variant_names_its_site_and_joins_to_genes(motifdb, toy):
    back = reverse_complement(toy.word)
    motifdb("variants", vcf([("1", 303, "rs1", "A", f"C,A{back}"), ("I", 5, ".", "N", "<DEL>,*")]), toy.word)
    columns = "variant, chrom, start, alt, effect, ref_start, ref_strand, alt_start, alt_strand"
    broken, moved = motifdb.rows(f"SELECT {columns} FROM variant_effects ORDER BY length(alt)")
    assert broken[:7] == ("rs1", "chrI", 302, "C", "breaks", 300, "+") and moved[4:] == ("keeps", 300, "+", 303, "-")
    motifdb("ingest", "upstream")
    join = "FROM variant_effects v JOIN regions r ON r.chrom = v.chrom AND v.start >= r.start AND v.start < r.stop"
    assert motifdb.rows(f"SELECT DISTINCT gene {join}") == [("YA000",)]
    assert "\nrs1\t1\t302" in motifdb("export", "v", "--format", "tsv", "--chrom-names", "v").out


def test_what_does_not_fit_the_genome_is_left_out_or_refused(motifdb, toy):
    text = toy.chromosomes["chrI"]
    right = [("chrI", i + 1, ".", text[i], "ACGT".replace(text[i], "")[0]) for i in range(100, 120)]
    wrong = [(chrom, position, name, alt, ref) for chrom, position, name, ref, alt in right]
    odd = [("chrI", 70000, ".", "A", "C"), ("plasmid", 5, ".", "A", "C"), ("chrI", 5, ".", "N", "<DUP>")]
    messages = motifdb("variants", vcf(right + wrong[:1] + odd), toy.word).err
    assert "of 20 alleles" in messages and "2 alleles with a wrong REF: line 23" in messages
    assert "lacks: plasmid" in messages and "<DUP>" in messages

    named = "##fileformat=VCFv4.2\n##reference=file:///x/old.fa\n"
    assert "for the assembly 'old.fa', not for 'genome'" in motifdb.refuses("variants", vcf(wrong, named), toy.word)
    longer = '##contig=<ID=chrI,length=300000,assembly="other">\n'
    assert "'other', not for 'genome': its chrI has 300,000" in motifdb.refuses(
        "variants", vcf(right, longer), toy.word
    )
    assert "--aliases" in motifdb.refuses("variants", vcf(odd[1:2]), toy.word)
    assert "line 3: the alleles 'A' and '-'" in motifdb.refuses("variants", vcf([("chrI", 5, ".", "A", "-")]), toy.word)
    assert "expected VCF" in motifdb.refuses("variants", "regulon.txt", toy.word)
    assert "0 of 0 alleles" in motifdb("variants", vcf([]), toy.word).err


@pytest.mark.parametrize(("factor", "accession", "share"), [("CTCF", "MA0139.2", 0.93), ("SPI1", "MA0080.7", 0.86)])
def test_the_more_bound_allele_scores_higher(catalog, data, factor, accession, share):
    with gzip.open(data / "chipseq/allele_pairs.tsv.gz") as file:
        pairs = pl.read_csv(file.read(), separator="\t").filter(pl.col("factor") == factor)
    records = list(enumerate(pairs.select("snv_pos", "strong_seq", "weak_seq").rows()))
    Path("g.fa").write_text("".join(f">s{i}\n{strong}\n" for i, (_, strong, _) in records))
    rows = [(f"s{i}", at, ".", strong[at - 1], weak[at - 1]) for i, (at, strong, weak) in records]
    catalog.ingest_motifs("jaspar:vertebrates")
    catalog.variants(vcf(rows), accession, genome="g.fa", pvalue=0.01, background="uniform")
    table = catalog.sql("FROM variant_effects")
    sites = table.filter(pl.max_horizontal("ref_score", "alt_score") > 7)
    assert (sites["ref_score"] > sites["alt_score"]).mean() == pytest.approx(share, abs=0.01)
