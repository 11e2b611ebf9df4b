import pytest

from motifdb.errors import UsageError
from motifdb.formats.chromosome_names import match_chromosomes
from motifdb.formats.readers import read_annotation, read_sequences
from motifdb.formats.records import Gene
from motifdb.formats.source import Source
from tests.formats.gene_checks import assert_valid
from tests.mutation import read_mutants

SGD = """\
S000000001,ORF,Verified,YBL001C,ABC1,old|older,chromosome 2,,2,900,601,C,,2011-02-03,2011-02-03,A "quoted" note
S000000002,CDS,,,,,YBL001C,,2,900,801,C,,2011-02-03,2011-02-03,
S000000003,CDS,,,,,YBL001C,,2,700,601,C,,2011-02-03,2011-02-03,
S000000004,five_prime_UTR_intron,,,,,YBL001C,,2,1300,908,C,,2011-02-03,2011-02-03,
S000000005,ARS,,ARS201,,,chromosome 2,,2,5,80,,,2011-02-03,2011-02-03,
S000000006,tRNA_gene,,tP(UGG)Q,,,chromosome 17,,17,731,802,W,,2011-02-03,2011-02-03,
S000000007,not in systematic sequence of S288C,,MAL63,MAL63,,,,,,,,,,,Absent
""".replace(",", "\t")


def test_introns_move_no_anchor_and_chromosome_17_is_mitochondrial(source_of):
    assert read_annotation(source_of(SGD)).genes == [
        Gene("YBL001C", "2", 600, 900, "-", 900, 900, "ABC1", ("old", "older", "S000000001"), "protein_coding"),
        Gene("tP(UGG)Q", "Mito", 730, 802, "+", 730, None, None, ("S000000006",), "tRNA"),
    ]


@pytest.mark.parametrize("ending", ["", "\t5\t9\tX"])
def test_a_broken_gene_row_is_refused(source_of, ending):
    with pytest.raises(UsageError, match="line 8"):
        read_annotation(source_of(SGD + "S000000008\tORF\t\tYBL002W\t\t\t\t\t2" + ending))


@pytest.mark.parametrize("name", ["SGD_features.tab", "Saccharomyces_cerevisiae.R64-1-1.37.gtf.gz"])
def test_yeast_start_codons_read_atg(data, name):
    genome = {record.name: b"".join(record.blocks) for record in read_sequences(Source(data / "yeast/sacCer3.2bit"))}
    genes = [gene for gene in read_annotation(Source(data / "yeast" / name)).genes if gene.biotype == "protein_coding"]
    chroms = match_chromosomes({gene.chrom for gene in genes}, dict.fromkeys(genome, ()))
    nuclear = [gene for gene in genes if chroms.get(gene.chrom, "chrM") != "chrM"]
    assert len(chroms) == 17
    assert len(nuclear) > 6500
    others = set()
    for gene in nuclear:
        codon, start = (b"ATG", gene.start_codon) if gene.strand == "+" else (b"CAT", gene.start_codon - 3)
        if genome[chroms[gene.chrom]][start : start + 3].upper() != codon:
            others.add(gene.gene)
    assert others == {"YIL111W", "YJL041W", "YMR242C", "YOR312C"}  # An intron splits the start codon of each.


def test_mutants(tmp_path):
    for annotation in read_mutants(SGD, read_annotation, tmp_path):
        assert_valid(annotation)
