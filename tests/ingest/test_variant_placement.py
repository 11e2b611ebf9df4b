"""The genome decides which allele is the reference, and what does not fit it is left out or refused."""

import random
import shutil
from pathlib import Path

import pytest

from motifdb import Catalog
from motifdb.dna.alphabet import reverse_complement
from motifdb.errors import UsageError

PLINK = "##fileformat=VCFv4.2\n##source=PLINKv1.90\n##contig=<ID=1,length=1901>\n"
WORD = "TGACTCAGCA"
POSITIONS = range(100, 2100, 100)
"""At each of these, counted from 1, every sequence has the A that is the third base of WORD. An N stands at 50."""


def sequence(name):
    bases = random.Random(name).choices("ACGT", k=3000)
    for position in POSITIONS:
        bases[position - 3 : position + 7] = WORD
    bases[49] = "N"
    return "".join(bases)


@pytest.fixture(scope="module")
def genomes(tmp_path_factory):
    folder = tmp_path_factory.mktemp("genomes")
    titles = {"human": ["chr1", "chr2", "chrX", "chrY", "NC_9 Homo mitochondrion"], "cow": ["1", "23", "X", "Y"]}
    for name, chroms in titles.items():
        (folder / name).write_text("".join(f">{chrom}\n{sequence(chrom)}\n" for chrom in chroms))
        Catalog(folder / "catalog").ingest_genome(folder / name)
    return folder / "catalog"


@pytest.fixture
def run(catalog, genomes):
    shutil.copytree(genomes, catalog.path)

    def run(rows, header="##fileformat=VCFv4.2\n", info=".", genome="human"):
        lines = (f"{chrom}\t{position}\t.\t{ref}\t{alt}\t.\t.\t{info}\n" for chrom, position, ref, alt in rows)
        Path("v").write_text(header + "".join(lines))
        return catalog.variants("v", WORD, genome=genome, background="uniform", pvalue=1e-6)

    return run


def effects(run):
    return (
        run.table().drop_nulls("effect").sort("chrom", "start").select("chrom", "start", "ref", "alt", "effect").rows()
    )


def snvs(chrom="1", alleles="AC"):
    return [(chrom, position, *alleles) for position in POSITIONS]


def broken(chrom="chr1", alt="C"):
    return [(chrom, position - 1, "A", alt, "breaks") for position in POSITIONS]


def unrelated(chrom, count=40):
    rng = random.Random(0)
    return [(chrom, position, *rng.sample("ACGT", 2)) for position in rng.sample(range(2200, 3000), count)]


@pytest.mark.parametrize("alt", "CT")
def test_plinks_alleles_are_put_in_the_genomes_order(run, alt):
    result = run(snvs("1", f"A{alt}")[:12] + snvs("1", f"{alt}A")[12:], PLINK, "AC=1;PR")
    assert effects(result) == broken(alt=alt) and "other one for 8" in result.summary and not result.notes


def test_a_swapped_ref_without_plinks_flag_is_refused_with_the_cure(run):
    with pytest.raises(UsageError, match=r"20 of 20 .* `bcftools norm"):
        run(snvs(alleles="CA"), info="PRECISE")


def test_plinks_numbers_are_sex_chromosomes_unless_the_genome_has_a_23(run):
    rows = [(chrom, position, "A", "C") for chrom, position in zip((23, 24, 25, "XY", 26), POSITIONS, strict=False)]
    places = [("NC_9", 499), ("chrX", 99), ("chrX", 299), ("chrX", 399), ("chrY", 199)]
    assert [row[:2] for row in effects(run(rows, PLINK, "PR"))] == places
    cow = run(snvs("23") + snvs("24")[:1], PLINK, "PR", "cow")
    assert effects(cow) == broken("23") and "lacks: 24" in cow.notes[0]


@pytest.mark.parametrize(
    "rows",
    [
        unrelated("1"),
        unrelated("1", 6),
        [(chrom, position - 1, *alleles) for chrom, position, *alleles in snvs(alleles="AG")[:10] + snvs()[10:]],
        snvs()[:14] + snvs(alleles=reverse_complement("CA"))[14:],
        snvs() * 20 + unrelated("2", 20),
    ],
    ids=["another assembly", "few", "off by one", "both strands", "one chromosome"],
)
def test_a_choice_of_alleles_does_not_hide_a_misfit(run, rows):
    with pytest.raises(UsageError, match=r"another assembly.*off by one, or alleles of the minus strand"):
        run(rows, PLINK, "PR")


def test_a_stray_strand_and_what_the_genome_cannot_decide_are_left_out(run):
    result = run([*snvs(), ("1", 100, "T", "G"), ("1", 50, "A", "C"), ("1", 200, "D", "I")], PLINK, "PR")
    assert effects(result) == broken()
    assert [note.split(":")[0].split(",")[0] for note in result.notes] == [
        "Left out 1 allele that the genome does not have",
        "Left out 1 allele not given as bases at a position",
        "Left out 1 allele where the genome has an N",
    ]


@pytest.mark.parametrize(
    ("others", "expected"),
    [
        (snvs(), [("AC", "A")]),
        (snvs(alleles="CA"), [("A", "AC")]),
        (snvs() + snvs(alleles="GA"), []),
        (snvs()[:5], []),
    ],
    ids=["reference first", "reference second", "mixed", "too few"],
)
def test_an_indel_that_fits_both_ways_follows_the_files_order(run, others, expected):
    result = run([("2", 100, "AC", "A"), *others], PLINK, "PR")
    assert [row[2:4] for row in effects(result) if row[0] == "chr2"] == expected
    assert ("an insertion or a deletion" in "".join(result.notes)) == (not expected)


def test_an_indel_that_fits_one_way_needs_no_order(run):
    assert effects(run([("1", 100, "AG", "A")], PLINK, "PR")) == [("chr1", 99, "A", "AG", "breaks")]


def test_an_n_for_ref_is_no_sign_of_another_assembly(run):
    result = run([*snvs()[:2], ("1", 700, "N", f"N{WORD}"), ("1", 800, "N", "C"), ("1", 900, "ANT", "A")])
    assert effects(result) == broken()[:2] and result.notes == ("Left out 3 alleles with an N for the reference.",)


def test_another_build_of_an_organelle_is_left_out_whatever_its_size(run):
    header = "##contig=<ID=1,length=3000>\n##contig=<ID=mitochondria,length=366924>\n"
    assert not run(snvs(), header).notes
    for result in run(snvs() + snvs("mitochondria"), header), run(snvs() + unrelated("MT") + snvs("MT")[:9]):
        assert effects(result) == broken() and "on NC_9, of which the file has another build" in result.notes[0]
    with pytest.raises(UsageError, match="its mitochondria has 366,924 bases"):
        run(snvs("mitochondria"), header)
    with pytest.raises(UsageError, match="its 2 has 2,999 bases"):
        run(snvs(), header + "##contig=<ID=2,length=2999>\n")


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("chromosome\tbase_pair_location\teffect_allele\tother_allele\n", "23\t{stop}\t{0}\t{1}\n"),
        ("", "chrX\t{start}\t{stop}\tchrX:{stop}:{0}:{1}\t0\t+\n"),
    ],
    ids=["GWAS", "BED"],
)
def test_a_table_gives_what_vcf_does_unless_it_is_off_by_one(run, catalog, header, row):
    def scored(shift):
        rows = (row.format(*("CA" if at % 300 else "AC"), start=at + shift - 1, stop=at + shift) for at in POSITIONS)
        Path("table").write_text(header + "".join(rows))
        return catalog.variants("table", WORD, genome="human", background="uniform", pvalue=1e-6)

    assert effects(scored(0)) == effects(run(snvs("X"))) == broken("chrX")
    with pytest.raises(UsageError, match="off by one"):
        scored(-1)
