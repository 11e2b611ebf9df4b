"""Long measurements. Each module runs as `python -m benchmarks.NAME` and prints Markdown for the docs.

MOTIFDB_TEST_DATA names the folder of data, which docs/methods/benchmarks.md credits. It holds:

    benchmarks/NAME     The sets of encode, dapseq, harbison, collectf or tompa, as a FASTA file each. With them lies
                        background.fa.gz, or else genome.txt, which names the genome of the sets' peak files. The
                        answers are JASPAR matrices in answers.meme, known sites in sites.tsv, or other peaks and
                        their controls in test/. control/ has windows to train against.
    yeast, ecoli        Genomes, annotation and regulons. yeast/induction_15min.tsv.gz has the fold changes after each
                        of some factors is induced, and yeast/BY_RM.vcf.gz the variants between two strains.
    human, arabidopsis  Chromosome 20 and part of X from hg19, with the open chromatin of K562 and GM12878, and
                        chromosome 1 of TAIR10.
    chipseq             Peaks of CTCF, YY1 and Oct4. allele_pairs.tsv.gz has alleles that a factor binds unequally.
    motifs              Known matrices.
    expected, formats   FIMO's and Tomtom's results, and samples of file formats.
"""
