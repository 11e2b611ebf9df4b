import csv
import io
import random
from dataclasses import astuple

import pytest

from motifdb.errors import UsageError
from motifdb.formats.annotation.gff import Features
from motifdb.formats.readers import read_annotation
from motifdb.formats.records import Gene
from motifdb.formats.source import Source
from tests.formats.gene_checks import anchors, assert_valid
from tests.mutation import read_mutants


def rows(*features):
    """Rows of GFF from `chrom type start end strand attributes`."""
    return "".join("{}\t.\t{}\t{}\t{}\t.\t{}\t.\t{}\n".format(*feature.split(None, 5)) for feature in features)


GFF = rows(
    "I gene 101 900 + ID=gene:YA1;Name=ARG5%2C6;Alias=one,two%3Bthree",
    "I mRNA 101 900 + ID=t1;Parent=gene:YA1",
    "I mRNA 151 900 + ID=t2;Parent=gene:YA1",
    "I CDS 301 400 + ID=c1;Parent=t1",
    "I CDS 501 800 + ID=c1;Parent=t1,t2,",
    "I CDS 201 250 + ID=c2;Parent=t2",
    "I five_prime_UTR_intron 11 100 + Parent=t1",
    "I gene 1001 2000 - ID=gene-b2;gene=lacZ;locus_tag=b0002",
    "I CDS 1101 1200 - ID=c3;Parent=gene-b2",
    "I CDS 1501 1900 - ID=c3;Parent=gene-b2",
    "II ncRNA_gene 5 80 + ID=r1",
    "II repeat_region 1 999 + ID=repeat",
)
GTF = rows(
    'I exon 101 900 + gene_id "YA1"; transcript_id "t1"; gene_name "ARG5,6";',
    'I CDS 301 800 + gene_id "YA1"; transcript_id "t1";',
    'I CDS 201 250 + gene_id "YA1"; transcript_id "t2";',
    'I CDS 120 250 + gene_id "YA1"; transcript_id "t3"; tag "cds_start_NF";',
    'I exon 1001 1200 - transcript_id "t4"; gene_id "b0002"; note "a; b=c";',
    'I exon 1501 2000 - transcript_id "t4"; gene_id "b0002";',
    'I CDS 1501 1900 - transcript_id "t4"; gene_id "b0002";',
    "II exon 5 80 + gene_id r1; transcript_id r1.1",
)
ANCHORS = {"YA1": (100, 900, "+", 100, 200), "b0002": (1000, 2000, "-", 2000, 1900), "r1": (4, 80, "+", 4, None)}


def test_gff3_names(source_of):
    assert read_annotation(source_of("##gff-version 3\n" + GFF + "##FASTA\n>I\nACGT\n")).genes == [
        Gene("YA1", "I", 100, 900, "+", 100, 200, "ARG5,6", ("one", "two;three"), "protein_coding"),
        Gene("b0002", "I", 1000, 2000, "-", 2000, 1900, "lacZ", (), "protein_coding"),
        Gene("r1", "II", 4, 80, "+", 4, None, None, (), "ncRNA"),
    ]


@pytest.mark.parametrize("text", [GFF, GTF], ids=["gff3", "gtf"])
def test_the_most_upstream_anchors_win_in_any_order_of_rows(source_of, text):
    lines = text.splitlines(keepends=True)
    for seed in range(20):
        assert anchors(read_annotation(source_of("".join(lines)))) == ANCHORS
        random.Random(seed).shuffle(lines)


@pytest.mark.parametrize("ids", ['gene_id "g"; transcript_id "{}";', "Parent={};locus_tag=g", "ID=x;Parent={}"])
def test_rows_that_follow_one_another_are_read_as_if_they_stood_apart(source_of, ids):
    """After a comment, a row is always parsed whole. Each differs from the one before in one cell."""
    choices = [
        *(["I", "II"], [".", "landmark"], ["exon", "CDS", " CDS", "start_codon", "intron"], ["1", "101", "201"]),
        *(["300", "1,200", "900"], ["."], ["+", "-"], [".", "0", "1", " 2"]),
        [ids.format(name) + more for name in ("t1", "t10") for more in ("", ";partial=true", ";locus_tag=h")],
    ]
    rng = random.Random(0)
    for _ in range(60):
        cells, lines = ["I", ".", "CDS", "201", "300", ".", "+", "0", ids.format("t1")], []
        for column in rng.choices(range(9), k=8):
            lines.append("\t".join(cells) + "\n")
            cells[column] = rng.choice(choices[column])
        together, apart = (read_annotation(source_of(gap.join(lines))).genes for gap in ("", "#\n"))
        assert [*map(astuple, together)] == [*map(astuple, apart)]


def test_a_start_codon_alone_adds_nothing_to_the_gene_that_it_derives_from(source_of):
    text = rows("I gene 1 90 + ID=g", "I mRNA 1 90 + ID=t;Parent=g", "I start_codon 11 13 + Parent=t;Derives_from=g")
    assert anchors(read_annotation(source_of(text))) == {"g": (0, 90, "+", 0, None)}


def test_spaces_for_tabs_and_a_spreadsheets_quotes(source_of):
    csv.writer(saved := io.StringIO(), delimiter="\t").writerows(line.split("\t") for line in GTF.splitlines())
    for text in (GTF.replace("\t", "  "), saved.getvalue()):
        annotation = read_annotation(source_of(text))
        assert anchors(annotation) == ANCHORS
        assert annotation.genes[0].symbol == "ARG5,6"


def test_gff3_without_gene_rows(source_of):
    text = rows(
        "I CDS 21 50 + Parent=t1",
        "I mRNA 11 90 + ID=t1;Parent=lost",
        "I CDS 101 190 - ID=cds1;locus_tag=P_001",
        "I transcript 201 290 + ID=t2;geneID=g2",
    )
    assert anchors(read_annotation(source_of(text))) == {
        "lost": (10, 90, "+", 10, 20),
        "P_001": (100, 190, "-", 190, 190),
        "g2": (200, 290, "+", 200, None),
    }


def test_repeated_ids(source_of):
    text = rows(
        "X gene 1 9 + ID=par",
        "Y gene 1 9 + ID=par",
        "X gene 101 190 + ID=speB;locus_tag=M_1",
        "X gene 501 590 + ID=speB;locus_tag=M_2",
        "X CDS 111 190 + Parent=speB;locus_tag=M_1",
    )
    genes = read_annotation(source_of(text)).genes
    assert [(gene.gene, gene.aliases, gene.start_codon) for gene in genes] == [
        ("par", (), None),
        ("par_2", ("par",), None),
        ("M_1", (), 110),
        ("M_2", (), None),
    ]


@pytest.mark.parametrize("parts", [["951 1050"], ["951 1000", "1 50"]])
def test_a_gene_across_the_origin(source_of, parts):
    genes = [f"P gene {part} - ID=g" for part in parts]
    text = rows("P region 1 1000 + Is_circular=true;genome=mitochondrion", *genes, "P CDS 11 40 - Parent=g")
    annotation = read_annotation(source_of(text))
    assert anchors(annotation) == {"g": (950, 1050, "-", 1050, 1040)}
    assert (annotation.circular, annotation.aliases) == ({"P"}, {"P": ("MT",)})


def test_genes_without_a_strand_are_named_in_a_warning(source_of):
    assert anchors(read_annotation(source := source_of(GFF + rows("I gene 1 9 . ID=vague")))) == ANCHORS
    assert "1 gene with no strand: vague" in source.notes[0]


def test_rows(source_of):
    (feature,) = Features(source_of("# note\nchr%201\tlab\tTF_binding_site\t5\t9\t0.5\t?\t.\tName=Gal4;x=a,b\n"))
    assert (feature.line, feature.chrom, feature.start, feature.stop, feature.strand) == (2, "chr 1", 4, 9, ".")
    assert (feature.values("Name"), feature.values("x")) == (["Gal4"], ["a", "b"])


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("I\t.\tgene\t5\n", "line 2: expected the 9 columns"),
        (rows("I gene 9 5 + ID=g"), "line 2: the feature runs from 9 to 5"),
        (rows("I gene 0 5 + ID=g"), "line 2: the feature runs from 0 to 5"),
        (rows("I gene 1 x + ID=g"), "line 2: 'x' is not a position"),
        (rows("I exon 1 5 + Parent=t", "I exon 7 9 + Parent=t", "I exon 9 7 + Parent=t"), "line 4: the feature runs"),
        (rows("I exon 1 5 + Parent=t", "I exon 7 1_0 + Parent=t"), "line 3: '1_0' is not a position"),
        (rows("I gene 1 5 W ID=g"), "line 2: the strand is 'W'"),
        (rows("I gene 1 5 + ."), "line 2: the gene has no name"),
        (rows("I TF_binding_site 1 5 + ID=s"), "found no genes"),
    ],
)
def test_refusals(source_of, row, message):
    with pytest.raises(UsageError, match=message):
        read_annotation(source_of("##gff-version 3\n" + row))


@pytest.mark.parametrize(
    ("name", "count", "gene", "expected"),
    [
        ("FBgn0031208.gff", 3, "FBgn0031208", (7528, 9484, "+", 7528, 7679)),
        ("FBgn0031208.gtf", 3, "FBgn0031208", (7528, 9484, "+", 7528, 7679)),
        ("ensembl_gtf.txt", 2, "Y74C9A.6", (3746, 3909, "-", 3909, None)),
        ("gencode-v19.gtf", 1, "ENSG00000223972.4", (11868, 14412, "+", 11868, None)),
        ("mouse_extra_comma.gff3", 1, "NC_000083.5:LOC100040603", (6797759, 6818159, "+", 6797759, 6806526)),
        ("ncbi_gff3.txt", 5, "MSMEG_3535", (3597068, 3598112, "+", 3597068, 3597068)),
    ],
)
def test_real_excerpts(data, name, count, gene, expected):
    found = anchors(read_annotation(Source(data / "formats/annotation" / name)))
    assert (len(found), found[gene]) == (count, expected)


def test_ecoli_has_the_same_genes_in_gff_and_genbank(data):
    gff, genbank = (read_annotation(Source(data / f"ecoli/NC_000913.3.{kind}.gz")) for kind in ("gff", "gbff"))
    assert len(gff.genes) == 4639
    assert (gff.genes, gff.circular) == (genbank.genes, genbank.circular)


@pytest.mark.parametrize("text", [rows("I region 1 1950 + Is_circular=true") + GFF, GTF], ids=["gff3", "gtf"])
def test_mutants(tmp_path, text):
    for annotation in read_mutants(text, read_annotation, tmp_path):
        assert_valid(annotation)
