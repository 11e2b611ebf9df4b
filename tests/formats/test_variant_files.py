import gzip

import pytest

from motifdb.errors import UsageError
from motifdb.formats.variants.readers import read_variants
from tests.mutation import read_mutants

VARIANTS = [("rs1", "1", 100, "A", "G"), ("rs2", "1", 250, "T", "C"), ("rs3", "2", 300, "CT", "C")]
WORD = "{chrom}:{pos}:{ref}:{alt}"
BED = "{chrom}\t{start}\t{stop}\t"

# The header, a row, the variant's name, and whether the file says which allele is the reference.
TABLES = {
    "GWAS-SSF": (
        "chromosome\tbase_pair_location\teffect_allele\tother_allele\tbeta\tref_allele\tvariant_id\trsid",
        "{chrom}\t{pos}\t{alt}\t{ref}\t0.1\tOA\t{chrom}_{pos}_{ref}_{alt}\t{id}",
        "{id}",
        False,
    ),
    "harmonised": (
        "hm_rsid hm_chrom hm_pos hm_other_allele hm_effect_allele chromosome base_pair_location",
        "{id} {chrom} {pos} {ref} {alt} 9 9",
        "{id}",
        False,
    ),
    "FinnGen": ("#chrom\tpos\tref\talt\trsids\tpval", "{chrom}\t{pos}\t{ref}\t{alt}\t{id}\t1e-9", "{id}", True),
    "PLINK 1": (" CHR   SNP    BP  A1   F_A  A2  P", "   {chrom}  {id}  {pos}  {alt}  NA  {ref}  0.5", "{id}", False),
    "PLINK 2": ("#CHROM\tPOS\tID\tREF\tALT\tA1\tP", "{chrom}\t{pos}\t{id}\t{ref}\t{alt}\t{ref}\t0.5", "{id}", True),
    "bim": ("", "{chrom}\t{id}\t0\t{pos}\t{ref}\t{alt}", "{id}", False),
    "BOLT": ("SNP CHR BP GENPOS ALLELE1 ALLELE0", "{id} {chrom} {pos} 0.07 {alt} {ref}", "{id}", False),
    "REGENIE": ("CHROM GENPOS ID ALLELE0 ALLELE1", "{chrom} {pos} {id} {ref} {alt}", "{id}", False),
    "METAL": ("MarkerName\tAllele1\tAllele2\tP", "{chrom}:{pos}\t{lower}\t{ref}\t0.1", "{chrom}:{pos}", False),
    "R": ('"","chr","pos_hg19","EA","NEA"', '"{id}",{chrom},{pos},"{alt}","{ref}"', "{chrom}:{pos}", False),
    "Neale": ("variant\tminor_allele\tpval", WORD + "\t{alt}\t0.1", WORD, True),
    "GTEx ids": ("", "{chrom}_{pos}_{ref}_{alt}_b38", "{chrom}_{pos}_{ref}_{alt}_b38", True),
    "motifbreakR": ("track name=snps", BED + WORD + "\t0\t-", WORD, True),
    "BED with a pair": ("", BED + "{id}\t{ref}/{alt}", "{id}", False),
    "BEDOPS": ("", BED + "{id}\t50\t{ref}\t{alt}", "{id}", False),
    "ANNOVAR": ("", "{chrom}\t{pos}\t{stop}\t{ref}\t{alt}", "{chrom}:{pos}", False),
    "GRanges": ("seqnames,start,end,REF,ALT", "{chrom},{pos},{stop},{ref},{alt}", "{chrom}:{pos}", True),
    "four columns": ("", "{chrom} {pos} {ref} {alt}", "{chrom}:{pos}", False),
}
VCF_HEADER = "#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO"
VCF_ROW = "{chrom}\t{pos}\t{id}\t{ref}\t{alt}\t.\t.\t."


def filled(template):
    return [
        template.format(
            id=id, chrom=chrom, pos=pos, start=pos - 1, stop=pos - 1 + len(ref), ref=ref, alt=alt, lower=alt.lower()
        )
        for id, chrom, pos, ref, alt in VARIANTS
    ]


def text(header, row):
    return "\n".join([header, *filled(row), ""]).lstrip("\n")


def read(source):
    return [variant[:5] for variant in read_variants(source).variants]


def expected(name="{id}"):
    return [(name, row[1], row[2] - 1, *row[3:]) for name, row in zip(filled(name), VARIANTS, strict=True)]


@pytest.mark.parametrize("program", TABLES)
def test_tables(source_of, program):
    header, row, name, names_reference = TABLES[program]
    file = read_variants(source_of(gzip.compress(text(header, row).encode())))
    variants = list(file.variants)
    assert [variant[:5] for variant in variants] == expected(name)
    assert all(variant.is_provisional for variant in variants) and file.names_reference == names_reference


@pytest.mark.parametrize("header", ["##fileformat=VCFv4.2\n" + VCF_HEADER, VCF_HEADER, ""])
@pytest.mark.parametrize("separator", "\t,; ")
def test_vcf_keeps_its_ref_without_its_header_and_in_any_separator(source_of, header, separator):
    variants = list(read_variants(source_of(text(header, VCF_ROW).replace("\t", separator))).variants)
    assert [variant[:5] for variant in variants] == expected()
    assert not any(variant.is_provisional for variant in variants)


def test_rows_without_bases_or_a_place_are_counted_and_repeats_are_read_once(source_of):
    rows = ["1 5 A C,g", "1 5 C A", "1 6 D I", "1 7 - AT", "1 8 A NA", "NA NA A C", "0 0 A C"]
    file = read_variants(source_of("\n".join(["CHR BP A2 A1", *rows])))
    assert [variant[2:6] for variant in file.variants] == [(4, "A", "C", 2), (4, "A", "G", 2)]
    assert file.skipped == {"D": 1, "-": 1, "NA": 1, "no position": 2}


def test_an_insertion_and_a_deletion_at_one_place_are_two_variants(source_of):
    rows = read(source_of("chrom pos ref alt rsid\n1 5 A AT rs1\n1 5 AT A rs1\n1 5 A AT rs1\n"))
    assert [row[3:] for row in rows] == [("A", "AT"), ("AT", "A")]


@pytest.mark.parametrize("content", ["1 5 5 A/G/T +\n", "1:5:A:G/T\n", "chrom pos ref alt\n1 5 A G/T\n"])
def test_several_alternatives_may_be_parted_by_slashes(source_of, content):
    assert [row[2:] for row in read(source_of(content))] == [(4, "A", "G"), (4, "A", "T")]


def test_25_is_the_mitochondrion_only_in_gwas_ssf(source_of):
    files = (read_variants(source_of(text(*TABLES[program][:2]))) for program in ("GWAS-SSF", "PLINK 1"))
    assert [file.chromosome_codes["25"] for file in files] == ["MT", "X"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("SNP A1 A2 P\nrs1 A G 0.1\n", "expected VCF, BED, or a table with each variant's chromosome, position"),
        ("CHR BP A1 A2\n", "found no variants"),
        ("CHR SNP BP A1 P\n1 rs1 5 A 0.1\n", "not both their alleles"),
        ("chr1\t99\t100\trs1\t0\t+\n", "not both their alleles"),
        ("chr pos_b37 pos_b38 A1 A2\n1 5 6 A G\n", "several assemblies"),
        ("CHR BP A1 A2\n1 5 A G\n1 6 1 2\n", "line 3: the alleles '2' and '1' are not both bases"),
        ("CHR BP A1 A2\n1 5 A G\n1 1.23E+08 A G\n", "line 3: '1.23E\\+08' is not a position"),
        ("1\t4\t5\tA/G\n1\t5\t6\tA/G\n1\t6\t16\tA/G\n", "line 3: one base changes, but the interval is from 6 to 16"),
    ],
)
def test_refusals(source_of, content, message):
    with pytest.raises(UsageError, match=message):
        read(source_of(content))


@pytest.mark.parametrize("layout", [(VCF_HEADER, VCF_ROW), TABLES["GWAS-SSF"][:2], TABLES["motifbreakR"][:2]])
def test_mutants(tmp_path, layout):
    for variants in read_mutants(text(*layout), read, tmp_path, 100):
        assert all(name and chrom and start >= 0 and (ref + alt).isalpha() for name, chrom, start, ref, alt in variants)
