"""Checks shared by the tests of the annotation formats."""


def anchors(annotation):
    return {gene.gene: (gene.start, gene.stop, gene.strand, gene.tss, gene.start_codon) for gene in annotation.genes}


def assert_valid(annotation):
    assert len(anchors(annotation)) == len(annotation.genes)
    for gene in annotation.genes:
        assert gene.gene and gene.chrom
        assert 0 <= gene.start < gene.stop
        assert gene.tss == {"+": gene.start, "-": gene.stop}[gene.strand]
        assert gene.start_codon is None or gene.start <= gene.start_codon <= gene.stop
