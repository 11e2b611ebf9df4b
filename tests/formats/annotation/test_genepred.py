import pytest

from motifdb.errors import UsageError
from motifdb.formats.readers import read_annotation
from tests.mutation import read_mutants

TABLE = "585\tNM_1\tchr1\t-\t100\t900\t150\t800\t2\t100,500,\t300,900,\t0\tABC\tcmpl\tcmpl\t0,0,\n"
BED12 = "chr1\t100\t900\tABC\t0\t-\t150\t800\t0\t2\t200,400\t0,400\n"


@pytest.mark.parametrize(("text", "tss"), [(TABLE, 900), (BED12, 900), (BED12.replace("200,400", "201,401"), 901)])
def test_a_row_is_read_even_if_its_converter_was_off_by_one(source_of, text, tss):
    [gene] = read_annotation(source_of(text)).genes
    assert (gene.gene, gene.start, gene.tss, gene.start_codon) == ("ABC", 100, tss, 800)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (BED12[:-2], "the exons do not span the transcript, from 100 to 900"),
        (TABLE.replace("100,500", "10,500"), "the exons do not span"),
        (TABLE.replace("\t800", "\t8000"), "the coding sequence lies outside"),
    ],
)
def test_a_row_that_contradicts_itself_is_refused(source_of, text, message):
    with pytest.raises(UsageError, match=f"line 1: {message}"):
        read_annotation(source_of(text))


@pytest.mark.parametrize("text", [TABLE, BED12])
def test_damage_does_not_move_a_gene(tmp_path, text):
    genes = [gene for annotation in read_mutants(text, read_annotation, tmp_path) for gene in annotation.genes]
    assert all(abs(gene.start - 100) <= 3 and abs(gene.stop - 900) <= 3 for gene in genes)
