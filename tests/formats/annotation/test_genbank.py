import gzip

import pytest
from Bio import SeqIO

from motifdb.errors import UsageError
from motifdb.formats.readers import has_annotation, read_annotation, read_sequences
from motifdb.formats.source import Source
from tests.formats.gene_checks import anchors, assert_valid
from tests.mutation import read_mutants

FEATURES = """\
     source          1..60
                     /chromosome="IV"
     gene            5..25
                     /note="a note whose next line looks like a qualifier:
                     /gene=wrong"
                     /gene="abcA"
                     /locus_tag="T_01"
                     /gene_synonym="one; two"
     CDS             join(8..12,
                     16..22)
                     /locus_tag="T_01"
     tRNA            complement(<27..32)
                     /gene="trnA"
     tRNA            complement(35..40)
                     /gene="trnA"
     CDS             complement(join(52..60,1..3))
                     /locus_tag="T_02"
"""
BASES = "acgtacgtac gtacgtacgt nnnnnacgta cgtacgtacg tacgtacgta cgtacgtacg"
GENBANK = f"""\
LOCUS       TOY                       60 bp    DNA     circular BCT 01-JAN-2020
DEFINITION  A toy.
ACCESSION   AB000001
VERSION     AB000001.2
FEATURES             Location/Qualifiers
{FEATURES}ORIGIN
        1 {BASES}
//
"""
EMBL = f"""\
ID   AB000001; SV 2; circular; genomic DNA; STD; PRO; 60 BP.
XX
AC   AB000001;
XX
DE   A toy.
XX
FH   Key             Location/Qualifiers
{"".join("FT" + line[2:] for line in FEATURES.splitlines(keepends=True))}XX
SQ   Sequence 60 BP;
     {BASES}        60
//
"""
FORMS = {"genbank": GENBANK, "embl": EMBL, "spaced": "\n" + GENBANK.replace("\n", " \r\n\r\n")}


def read(source):
    return {record.name: b"".join(record.blocks).decode() for record in read_sequences(source)}


@pytest.mark.parametrize("form", FORMS)
def test_sequence_and_genes(source_of, form):
    source = source_of(FORMS[form])
    assert has_annotation(source)
    assert read(source) == {"AB000001.2": BASES.replace(" ", "").upper()}
    record = next(read_sequences(source))
    assert record.circular and "IV" in record.aliases
    annotation = read_annotation(source)
    assert anchors(annotation) == {
        "T_01": (4, 25, "+", 4, 7),
        "trnA": (26, 32, "-", 32, None),
        "trnA_2": (34, 40, "-", 40, None),
        "T_02": (51, 63, "-", 63, 63),
    }
    assert (annotation.genes[0].symbol, annotation.genes[0].aliases) == ("abcA", ("one", "two"))
    assert (annotation.circular, annotation.aliases) == ({record.name}, {record.name: record.aliases})


def test_records_that_claim_one_chromosome_do_not_get_its_name(source_of):
    source = source_of(GENBANK + GENBANK.replace("AB000001", "AB000002"))
    assert list(read(source)) == ["AB000001.2", "AB000002.2"]
    assert read_annotation(source, optional=True).aliases == {}


def test_an_editors_file_is_named_by_its_locus(source_of):
    text = GENBANK.replace("AB000001.2", ".").replace("AB000001", ".").replace(FEATURES, "")
    assert list(read(source_of(text))) == ["TOY"]
    assert read_annotation(source_of(text), optional=True).genes == []


def test_a_record_without_bases_still_gives_genes(source_of):
    source = source_of(GENBANK.replace(f"ORIGIN\n        1 {BASES}", "CONTIG      join(AB000009.1:1..60)"))
    assert len(read_annotation(source).genes) == 4
    with pytest.raises(UsageError, match="has no sequence"):
        read(source)


@pytest.mark.parametrize(
    ("reader", "text", "message"),
    [
        (read, GENBANK[:-20], "truncated"),
        (read, GENBANK[:300], "truncated"),
        (read, GENBANK + "LOC", "truncated"),
        (read, GENBANK.replace(" nnnnnacgta", ""), "length 60, found 50"),
        (read, GENBANK.replace("nnnnn", "mvkle"), "'L', which is not a base"),
        (read_annotation, GENBANK.replace("5..25", "5..x"), "location of gene T_01"),
        (read_annotation, GENBANK.replace("5..25", "5.." + "9" * 30), "outside its sequence"),
        (read, GENBANK + GENBANK.replace("LOCUS", ""), "lacks its LOCUS"),
    ],
    ids=range(8),
)
def test_refusals(source_of, reader, text, message):
    with pytest.raises(UsageError, match=message):
        reader(source_of(text))


@pytest.mark.parametrize(
    ("name", "format"),
    [
        ("formats/annotation/NC_005816.gb", "genbank"),
        ("formats/annotation/AE017046.embl", "embl"),
        ("ecoli/NC_000913.3.gbff.gz", "genbank"),
    ],
)
def test_real_files_agree_with_biopython(data, name, format):
    with (gzip.open if name.endswith(".gz") else open)(data / name, "rt") as text:
        record = SeqIO.read(text, format)
    assert read(Source(data / name)) == {record.id: str(record.seq)}
    genes = read_annotation(Source(data / name)).genes
    assert {gene.gene: (gene.start, gene.stop, gene.strand == "+") for gene in genes} == {
        feature.qualifiers["locus_tag"][0]: (feature.location.start, feature.location.end, feature.location.strand == 1)
        for feature in record.features
        if feature.type == "gene"
    }


@pytest.mark.parametrize("form", ["genbank", "embl"])
def test_mutants(tmp_path, form):
    for genome, annotation in read_mutants(FORMS[form], lambda file: (read(file), read_annotation(file)), tmp_path):
        assert set("".join(genome.values())) <= set("ACGTRYSWKMBDHVN")
        assert_valid(annotation)
