"""Annotations with the habits of the databases and programs that write them."""

import gzip
import random
from collections import Counter

import pytest

from motifdb.formats.readers import read_annotation, read_sequences
from motifdb.formats.source import Source
from motifdb.ingest.genome.gene_names import GeneIndex


def rows(*features):
    """Rows of GFF from `source type start end strand attributes`, all on chr1."""
    return "".join("chr1\t{}\t{}\t{}\t{}\t.\t{}\t.\t{}\n".format(*feature.split(None, 5)) for feature in features)


def places(genes):
    return {gene.gene: (gene.start, gene.stop, gene.start_codon) for gene in genes}


def index(genes):
    return GeneIndex((gene.gene, gene.symbol, gene.aliases, gene.identifiers, gene.chrom) for gene in genes)


# Each file, its genes, and names that must find the first of them.
FILES = {
    "odd transcripts": (
        rows(
            "x pseudogene 101 900 + ID=t0;Parent=g",
            "x gene 101 900 + ID=g;dbxref=SGD:S01",
            "x exon 101 900 + Parent=t0",
            "x NMD_transcript_variant 101 900 + ID=t1;Parent=g",
            "x CDS 301 800 + Parent=t1;Dbxref=CCDS:CCDS7",
            "x novelty 101 900 + ID=t2;Parent=g",
            "x CDS 201 800 + Parent=t2",
            "x uORF 121 150 + ID=u;Parent=g",
            "x CDS 121 150 + Parent=u",
        ),
        {"g": (100, 900, 200)},
        ["t0", "t1", "S01", "CCDS7"],
    ),
    "semicolons in ids": (
        rows(
            'x gene 101 900 + gene_id "PIP1;2";',
            'x exon 101 900 + transcript_id "PIP1;2.1"; gene_id "PIP1;2";',
            'x gene 1101 1900 + gene_id "PIP1;3"; gene_name "PIP1;3";',
        ),
        {"PIP1;2": (100, 900, None), "PIP1;3": (1100, 1900, None)},
        ["PIP1;2.1"],
    ),
    "labelled assembly": (
        rows(
            'StringTie transcript 101 900 + gene_id "S1.1"; transcript_id "S1.1.1"; ref_gene_id "g";',
            'StringTie transcript 51 900 + gene_id "S1.1"; transcript_id "S1.1.2";',
        ),
        {"g": (100, 900, None)},
        ["S1.1.2"],
    ),
    "read-through": (
        "chr1 100 500 Zm00001eb1_T001 0 + 110 490 0 2 50,50, 0,350,\n"
        "chr1 100 2500 NR_000003 0 + 2500 2500 0 2 50,50, 0,2350,\n"
        "chr1 2000 2500 NM_000002 0 + 2010 2490 0 2 50,50, 0,450,\n"
        "chr1 100 520 Zm00001eb1_T002 0 + 110 490 0 2 50,70, 0,350,\n",
        {"Zm00001eb1_T001": (100, 520, 110), "NR_000003": (100, 2500, None), "NM_000002": (2000, 2500, 2010)},
        ["Zm00001eb1_T002"],
    ),
    "tair": (
        rows(
            "TAIR10 gene 101 900 + ID=AT1G1;Name=AT1G1",
            "TAIR10 mRNA 101 900 + ID=AT1G1.1;Parent=AT1G1",
            "TAIR10 protein 201 800 + ID=AT1G1.1-Protein;Derives_from=AT1G1.1",
            "TAIR10 CDS 201 800 + Parent=AT1G1.1,AT1G1.1-Protein;",
            "TAIR10 transposable_element 2001 2900 + ID=AT1TE1",
            "TAIR10 exon 2001 2900 + Parent=AT1TE1",
        ),
        {"AT1G1": (100, 900, 200)},
        ["AT1G1.1"],
    ),
    "wormbase": (
        rows(
            "WormBase gene 101 900 - ID=Gene:WBGene1;Name=WBGene1;locus=homt-1;sequence_name=Y74.3;curie=WB:WBGene1",
            "WormBase mRNA 101 900 - ID=Transcript:Y74.3.1;Parent=Gene:WBGene1",
            "WormBase CDS 201 800 - ID=CDS:Y74.3;Parent=Transcript:Y74.3.1",
            "landmark gene 101 900 - Locus=homt-1;Name=homt-1",
            "absolute_pmap_position gene 101 900 . ID=gmap:homt-1",
            "Genefinder CDS 51 800 - ID=CDS:Y74.gc1",
            "history pseudogenic_transcript 3001 3900 + ID=Pseudogene:Y74.9:wp100",
            "history exon 3001 3900 + Parent=Pseudogene:Y74.9:wp100",
        ),
        {"WBGene1": (100, 900, 800)},
        ["homt-1", "Y74.3", "Y74.3.1", "WB:WBGene1"],
    ),
    "flybase": (
        rows(
            "FlyBase gene 101 900 + ID=FBgn1;Name=dpp;Dbxref=FlyBase_Annotation_IDs:CG9885,EntrezGene:33432",
            "FlyBase mRNA 101 900 + ID=FBtr1;Name=dpp-RA;Parent=FBgn1;Dbxref=REFSEQ:NM_057963",
            "FlyBase CDS 301 800 + Parent=FBtr1",
            "FlyBase protein 301 800 + ID=FBpp1;Derives_from=FBtr1",
            "TRiP sgRNA 5001 5020 + ID=FBsf1",
        ),
        {"FBgn1": (100, 900, 300)},
        ["dpp", "CG9885", "33432", "FBtr1", "dpp-RA", "NM_057963.2", "FBpp1"],
    ),
    "flybase gtf": (
        rows(
            'FlyBase gene 101 900 + gene_id "FBgn1"; gene_symbol "dpp";',
            'FlyBase mRNA 101 900 + gene_id "FBgn1"; transcript_id "FBtr1"; transcript_symbol "dpp-RA";',
        ),
        {"FBgn1": (100, 900, None)},
        ["dpp", "dpp-RA"],
    ),
    "refseq": (
        rows(
            "BestRefSeq gene 101 900 + ID=gene-TP53;Dbxref=GeneID:7157,HGNC:HGNC:11998,MIM:191170;gene=TP53",
            "BestRefSeq mRNA 101 900 + ID=rna-NM_000546.6;Parent=gene-TP53;transcript_id=NM_000546.6",
            "BestRefSeq CDS 201 800 + Parent=rna-NM_000546.6;protein_id=NP_000537.3;partial=true;end_range=800,.",
            "Gnomon gene 2001 2900 - ID=gene-LOC1",
            "Gnomon CDS 2001 2900 - Parent=gene-LOC1;partial=true;end_range=2900,.",
        ),
        {"TP53": (100, 900, 200), "LOC1": (2000, 2900, None)},
        ["7157", "7157.0", "HGNC:11998", "MIM:191170", "NM_000546", "NP_000537"],
    ),
    "refseq gtf": (
        rows(
            'RefSeq gene 101 900 + gene_id "A"; transcript_id ""; db_xref "GeneID:1";',
            'RefSeq CDS 101 900 + gene_id "A"; transcript_id "XM_1"; partial "true";',
            'RefSeq start_codon 101 103 + gene_id "A"; transcript_id "XM_1"; partial "true";',
            'RefSeq CDS 2001 2900 + gene_id "B"; transcript_id "XM_2"; partial "true";',
        ),
        {"A": (100, 900, 100), "B": (2000, 2900, None)},
        ["1", "XM_1"],
    ),
    "ensembl": (
        rows(
            "ensembl gene 101 900 + ID=gene:ENSG00000000001;Name=ABC;gene_id=ENSG00000000001",
            "ensembl mRNA 101 900 + ID=transcript:ENST00000000001;Parent=gene:ENSG00000000001;tag=cds_start_NF",
            "ensembl CDS 101 800 + ID=CDS:ENSP00000000001;Parent=transcript:ENST00000000001;protein_id=ENSP00000000001",
        ),
        {"ENSG00000000001": (100, 900, None)},
        ["ABC", "ENST00000000001.4", "ENSP00000000001"],
    ),
    "stringtie": (
        rows(
            'StringTie transcript 101 900 + gene_id "MSTRG.1"; transcript_id "T1"; gene_name "A"; ref_gene_id "G1";',
            'StringTie transcript 51 1900 + gene_id "MSTRG.1"; transcript_id "MSTRG.1.1";',
            'StringTie transcript 1001 1900 + gene_id "MSTRG.1"; transcript_id "T2"; gene_name "B"; ref_gene_id "G2";',
            'StringTie transcript 3001 3900 + gene_id "MSTRG.2"; transcript_id "MSTRG.2.1";',
        ),
        {"G1": (100, 900, None), "G2": (1000, 1900, None), "MSTRG.2": (3000, 3900, None)},
        ["A", "T1"],
    ),
    "copies": (
        rows(
            'refGene exon 101 900 + gene_id "DUP"; transcript_id "NM_000001";',
            'refGene exon 2001 2900 + gene_id "DUP"; transcript_id "NM_000001_dup1";',
            'refGene exon 50001 50900 + gene_id "DUP"; transcript_id "NM_000002";',
            'refGene exon 51001 51900 + gene_id "DUP"; transcript_id "NM_000003";',
        ),
        {"DUP": (100, 900, None), "DUP_2": (2000, 2900, None), "DUP_3": (50000, 51900, None)},
        ["DUP"],
    ),
    "polycistronic": (
        rows(
            "x operon 51 2000 + ID=op",
            "x gene 101 900 + ID=g1;Parent=op;name=resA",
            "x gene 1001 1900 + ID=g2;Parent=op",
            "x gene 1851 1990 + ID=g3;Parent=op",
            "x mRNA 51 2000 + ID=t;Parent=g1,g2,g3",
            "x exon 51 2000 + Parent=t",
            "x CDS 111 900 + Parent=t",
            "x CDS 1011 1900 + Parent=t;Derives_from=g2",
        ),
        {"g1": (100, 900, 110), "g2": (1000, 1900, 1010), "g3": (1850, 1990, None)},
        ["resA"],
    ),
    "accessions": (
        rows("x SO:0000704 101 900 + ID=g", "x SO:0000234 101 900 + ID=t;Parent=g", "x SO:0000316 201 800 + Parent=t"),
        {"g": (100, 900, 200)},
        ["t"],
    ),
    "prodigal": (
        rows("Prodigal CDS 3 800 + ID=1_1;partial=10", "Prodigal CDS 1001 1900 - ID=1_2;partial=10"),
        {"1_1": (2, 800, None), "1_2": (1000, 1900, 1900)},
        [],
    ),
    "refGene": (
        "585\tNM_000001\tchr1\t+\t100\t900\t200\t800\t2\t100,500,\t300,900,\t0\tA\tcmpl\tcmpl\t0,1,\n"
        "585\tNR_000002\tchr1\t+\t50\t900\t900\t900\t1\t50,\t900,\t0\tA\tunk\tunk\t-1,\n"
        "585\tNM_000003\tchr1\t-\t2000\t2900\t2100\t2900\t1\t2000,\t2900,\t0\tB\tcmpl\tincmpl\t0,\n",
        {"A": (50, 900, 200), "B": (2000, 2900, None)},
        ["NM_000001", "NR_000002"],
    ),
    "refFlat": ("A\tNM_000001\tchr1\t-\t100\t900\t200\t800\t1\t100,\t900,\n", {"A": (100, 900, 800)}, ["NM_000001"]),
    "bed12": (
        "chr1\t100\t900\tNM_000001\t0\t+\t200\t800\t0\t2\t200,400,\t0,400,\n"
        "chr1\t50\t900\tNM_000002\t0\t+\t600\t800\t0\t2\t20,400,\t0,450,\n"
        "chr1\t850\t1900\tNM_000003\t0\t+\t950\t1800\t0\t1\t1050,\t0,\n",
        {"NM_000001": (50, 900, 200), "NM_000003": (850, 1900, 950)},
        ["NM_000002"],
    ),
}


@pytest.mark.parametrize("name", FILES)
def test_one_gene_for_each_real_gene_under_all_its_names(source_of, name):
    text, expected, names = FILES[name]
    lines = text.splitlines(keepends=True)
    for seed in range(1 if name == "bed12" else 4):
        genes = read_annotation(source_of("".join(lines))).genes
        assert places(genes) == expected
        loci = list(expected) if name == "copies" else [next(iter(expected))]
        assert [index(genes).loci(each) for each in names] == [loci] * len(names)
        random.Random(seed).shuffle(lines)


@pytest.mark.parametrize(
    ("tags", "expected"),
    [
        (["basic", "appris_principal_2", "appris_principal_1"], (500, 600)),
        (["appris_principal_1", "Ensembl_canonical", "MANE_Plus_Clinical"], (300, 400)),
        (["Ensembl_canonical", "basic", "MANE Select"], (500, 600)),
        (["basic", "appris_alternative_1", "basic"], (None, None)),
    ],
)
def test_the_main_transcript_is_the_most_surely_marked(source_of, tags, expected):
    gtf, gff = [], ["x gene 101 900 + ID=g"]
    for start, tag in zip((101, 301, 501), tags, strict=True):
        for kind, first in (("exon", start), ("CDS", start + 100)):
            gtf.append(f'x {kind} {first} 900 + gene_id "g"; transcript_id "t{start}"; tag "{tag}";')
        gff += [f"x mRNA {start} 900 + ID=t{start};Parent=g;tag=a,{tag}", f"x CDS {start + 100} 900 + Parent=t{start}"]
    for features in (gtf, gff):
        [gene] = read_annotation(source_of(rows(*features))).genes
        assert (gene.tss, gene.start_codon, gene.main_tss, gene.main_start_codon) == (100, 200, *expected)


def test_a_name_finds_the_copy_on_a_main_chromosome(source_of):
    copies = {"chr6_ssto_hap7": "A", "chr6": "A", "chrY": "ENSG00000000002.1_PAR_Y", "chrX": "ENSG00000000002.1"}
    text = "".join(
        f'{chrom}\t.\tgene\t1\t9\t.\t+\t.\tgene_id "{name}"; gene_name "S{name[0]}";\n'
        for chrom, name in copies.items()
    )
    genes = read_annotation(source_of(text)).genes
    chroms = {gene.gene: gene.chrom for gene in genes}
    found = [index(genes).find(name) for name in ("A", "SA", "SE", "ENSG00000000002", "ENSG00000000002.1_PAR_Y")]
    assert [chroms[gene] for [gene] in found] == ["chr6", "chr6", "chrX", "chrX", "chrY"]


def test_prokkas_gff_holds_the_genome(source_of):
    source = source_of("##gff-version 3\n" + rows("P CDS 1 6 + ID=a") + "##FASTA\n>chr1 x\nATG\nTAA\n")
    assert [(record.name, b"".join(record.blocks)) for record in read_sequences(source)] == [("chr1", b"ATGTAA")]


def test_prokkas_name_may_touch_the_length_and_a_partial_cds_has_no_start(source_of):
    features = {"<1..6": "a", "complement(4..>9)": "b", "7..>12": "c"}
    source = source_of(
        "LOCUS       NODE_1_length_12_cov_5.0725112 bp   DNA linear\nFEATURES             Location/Qualifiers\n"
        + "".join(f'     CDS             {place}\n{" " * 21}/locus_tag="{tag}"\n' for place, tag in features.items())
        + "ORIGIN\n        1 atgaaatttt aa\n//\n"
    )
    assert [record.name for record in read_sequences(source)] == ["NODE_1_length_12_cov_5.07251"]
    assert [gene.start_codon for gene in read_annotation(source).genes] == [None, None, 6]


def test_arabidopsis_has_as_many_genes_as_its_file_has_gene_rows(data):
    path = data / "arabidopsis/tair10_chr1.gff.gz"
    with gzip.open(path, "rt") as lines:
        kinds = Counter(line.split("\t")[2] for line in lines if not line.startswith("#"))
    genes = read_annotation(Source(path)).genes
    assert len(genes) == kinds["gene"] + kinds["pseudogene"] == 9701
    assert [index(genes).find(name) for name in ("NAC001", "839580", "NM_099983", "AT1G01010.1")] == [["AT1G01010"]] * 4
