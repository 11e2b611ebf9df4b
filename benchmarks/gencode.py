"""A made-up annotation of chr20 and chrX, written as GENCODE writes its GTF files.

60,000 genes have about 250,000 transcripts and 3 million rows, as the human ones do.
"""

import random
from collections.abc import Iterator

LENGTHS = {"chr20": 63_025_520, "chrX": 69_999_930}

Exon = tuple[int, int]


def annotation(genes: int) -> Iterator[str]:
    """The lines of the file. Gene 7 has the symbol SYM7."""
    rng, gene = random.Random(0), 0
    yield "##format: gtf\n"
    for chrom, length in LENGTHS.items():
        for place in sorted(rng.sample(range(1, length - 100_000), round(genes * length / sum(LENGTHS.values())))):
            gene, strand = gene + 1, rng.choice("+-")
            for kind, start, end, phase, attributes in _gene_rows(rng, gene, place, strand):
                yield f"{chrom}\tgencode\t{kind}\t{start}\t{end}\t.\t{strand}\t{phase}\t{attributes}\n"


def _gene_rows(rng: random.Random, gene: int, place: int, strand: str) -> Iterator[tuple[str, int, int, str, str]]:
    coding, exons = rng.random() < 1 / 3, list[Exon]()
    for _ in range(rng.randint(3, 17) if coding else rng.randint(1, 5)):
        exons.append((place, place := place + rng.randint(60, 400)))
        place += rng.randint(100, 4000)
    biotype = "protein_coding" if coding else "lncRNA"
    gene_id, own = f'gene_id "ENSG{gene:011}.7";', f'gene_type "{biotype}"; gene_name "SYM{gene}";'
    shared = f'level 2; hgnc_id "HGNC:{gene}"; havana_gene "OTTHUMG{gene:011}.2";'
    yield "gene", exons[0][0], exons[-1][1], ".", f"{gene_id} {own} {shared}"
    for isoform in range(rng.randint(1, 16) if coding else rng.randint(1, 3)):
        number, is_coding = gene * 20 + isoform, coding and (not isoform or rng.random() < 0.65)
        kept, tags = exons, ["basic", "Ensembl_canonical", *["MANE_Select", "appris_principal_1"] * coding]
        if isoform:
            kept = sorted(rng.sample(exons, rng.randint(max(1 + coding, len(exons) // 2), len(exons))))
            tags = ["mRNA_start_NF", "cds_start_NF"] if is_coding and rng.random() < 0.15 else ["basic"]
        head = f'{gene_id} transcript_id "ENST{number:011}.3"; {own} transcript_type "{biotype}"; '
        head += f'transcript_name "SYM{gene}-{201 + isoform}"; '
        tail = f'protein_id "ENSP{number:011}.3"; ' * is_coding + 'transcript_support_level "1"; '
        tail += "".join(f'tag "{tag}"; ' for tag in tags) + f'{shared} havana_transcript "OTTHUMT{number:011}.1";'
        yield "transcript", kept[0][0], kept[-1][1], ".", head + tail
        for kind, start, end, phase, rank in _parts(rng, kept, strand, is_coding):
            yield kind, start, end, phase, f'{head}exon_number {rank}; exon_id "ENSE{start:011}.1"; {tail}'


def _parts(
    rng: random.Random, exons: list[Exon], strand: str, coding: bool
) -> Iterator[tuple[str, int, int, str, int]]:
    """Each row's type, start, end, phase and exon number, from the 5' end."""
    step, coded = 1 if strand == "+" else -1, 0
    first, last = (1 + rng.randrange(min(2, len(exons) - 1)), len(exons)) if coding else (0, 0)
    for rank, (start, end) in enumerate(exons[::step], 1):
        yield "exon", start, end, ".", rank
        middle, cds = (start + end) // 2, (start, end)
        early, late = ((start, middle), (middle + 1, end))[::step]
        codon = (late[0], late[0] + 2) if strand == "+" else (late[1] - 2, late[1])
        if rank in (first, last):
            cds, untranslated, kind = (late, early, "start_codon") if rank == first else (early, late, "stop_codon")
            yield "UTR", *untranslated, ".", rank
            yield kind, *codon, "0", rank
        if first <= rank <= last:
            yield "CDS", *cds, str(-coded % 3), rank
            coded += cds[1] - cds[0] + 1
