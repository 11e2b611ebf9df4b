"""One matrix, of 20 sites and 5 positions, in every format."""

import math

COUNTS = [[10, 5, 3, 2], [1, 16, 2, 1], [4, 1, 14, 1], [2, 3, 4, 11], [17, 1, 1, 1]]
SHARES = [[count / 20 for count in position] for position in COUNTS]
BY_BASE = dict(zip("ACGT", zip(*COUNTS, strict=True), strict=True))
SITES = ["".join(site) for site in zip(*("A" * a + "C" * c + "G" * g + "T" * t for a, c, g, t in COUNTS), strict=True)]


def table(rows, separator=" "):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def numbered(rows, separator=" "):
    return table(([index, *row] for index, row in enumerate(rows, 1)), separator)


def labelled(order, layout, scale=1):
    return "".join(layout.format(base, " ".join(f"{n / scale:g}" for n in BY_BASE[base])) + "\n" for base in order)


def elements(outer, inner, labels="ACGT"):
    return "".join(outer.format("".join(map(inner.format, labels, position))) + "\n" for position in SHARES)


def log_odds(base, background=(0.25, 0.25, 0.25, 0.25)):
    return [[math.log(p / q, base) for p, q in zip(position, background, strict=True)] for position in SHARES]


PROBABILITIES = f"letter-probability matrix: alength= 4 w= 5 nsites= 20 E= 1.5e-007\n{table(SHARES)}"

# Each sample is its text, then the accession and name that it gives.
SAMPLES = {
    "meme": (f"MEME version 4\n\nALPHABET= ACGT\n\nMOTIF MA9.1 Abc1\n{PROBABILITIES}URL none\n", "MA9.1", "Abc1"),
    "meme-full": (
        "MEME - Motif discovery tool\nMEME version 5.4.1\nALPHABET= ACGT\n"
        "MOTIF ACGTA MEME-1\twidth =   5  sites =  20  llr = 42  E-value = 1.5e-007\n"
        f"BL   MOTIF ACGTA width=5 seqs=20\nlog-odds matrix: alength= 4 w= 5\n{table([[1, -2, 3, -4]] * 5)}"
        f"-----\n{PROBABILITIES}-----\nStopped because requested number of motifs (1) found.\n",
        "ACGTA",
        "MEME-1",
    ),
    "streme": (
        f"STREME - Sensitive, Thorough\nMEME version 5.4.1\nMOTIF 1-ACGTA STREME-1\n{PROBABILITIES}Stopped because\n",
        "1-ACGTA",
        "STREME-1",
    ),
    "dreme": (
        '# DREME 5.1.1\nMEME version 5.1.1\nALPHABET "DNA" DNA-LIKE\nEND ALPHABET\nMOTIF ACGTA DREME-1\n'
        f"# BEST ACGTA TACGT 20 1 1e-9 1.5e-007\n{PROBABILITIES}\n# Stopping reason: enough\n",
        "ACGTA",
        "DREME-1",
    ),
    "meme-xml": (
        "<?xml version='1.0' encoding='UTF-8'?>\n<!DOCTYPE MEME[<!ELEMENT MEME (motifs)>]>\n<MEME><motifs>\n"
        '<motif id="motif_1" name="ACGTA" alt="MEME-1" width="5" sites="20" e_value="1.5e-007">\n'
        "<probabilities><alphabet_matrix>\n"
        + elements("<alphabet_array>{}</alphabet_array>", '<value letter_id="{}">{}</value>')
        + "</alphabet_matrix></probabilities></motif></motifs></MEME>\n",
        "ACGTA",
        "MEME-1",
    ),
    "streme-xml": (
        '<STREME><model><test_positives count="9"/></model><motifs>\n'
        '<motif id="1-ACGTA" alt="STREME-1" width="5" total_sites="20" test_evalue="1.5e-007">\n'
        + elements("<pos{}/>", ' {}="{}"')
        + "</motif></motifs></STREME>\n",
        "1-ACGTA",
        "STREME-1",
    ),
    "xms": (
        '<motifset xmlns="urn:xms"><motif><name>Abc1</name><weightmatrix alphabet="DNA" columns="5">\n'
        + elements(
            "<column>{}</column>", '<weight symbol="{}">{}</weight>', ["adenine", "cytosine", "guanine", "thymine"]
        )
        + "</weightmatrix></motif></motifset>\n",
        "Abc1",
        "Abc1",
    ),
    "jaspar": (">MA9.1\tAbc1\n" + labelled("ACGT", "{}  [ {} ]"), "MA9.1", "Abc1"),
    "jaspar-pfm": (">MA9.1 Abc1\n" + table(BY_BASE.values()), "MA9.1", "Abc1"),
    "transfac": (
        "VV  release 1\nXX\n//\nAC  M00009\nXX\nID  F$ABC1_01\nNA  Abc1\n"
        "BF  T00001; Abc1; Species: yeast.\nBF  T00002 Abc1::Def2; Species: yeast.\nP0  A  C  G  T\n"
        + table([f"{index:02}", *row, "N"] for index, row in enumerate(COUNTS, 1))
        + "XX\nBS  ACGTA; R00001; 1; 5;; p.\nCC  tf_class:bZIP; bZIP; Ets\nXX\n//\n",
        "M00009",
        "Abc1",
    ),
    "rsat": (f"AC  Abc1\nXX\nPO  t  g  c  a\n{numbered(row[::-1] for row in COUNTS)}XX\n//\n", "Abc1", "Abc1"),
    "scpd": (">ABC1   20   524   a journal\n" + labelled("ATGC", "{}  {}"), "ABC1", "ABC1"),
    "homer": (">ACGTA\tAbc1(bZIP)/Homer\t6.5\t-1.7e+03\t0\tT:9\n" + table(SHARES, "\t"), *["Abc1(bZIP)/Homer"] * 2),
    "cisbp": (
        "TF\tT1_2.00\nTF Name\tAbc1\nGene\tYAL1\nMotif\tM9_2.00\nFamily\tbZIP\nPos\tA\tC\tG\tT\n"
        + numbered(SHARES, "\t"),
        "M9_2.00",
        "Abc1",
    ),
    "hocomoco": ("> ABC1_HUMAN.H11MO.0.A\n" + table(log_odds(math.e), "\t"), *["ABC1_HUMAN.H11MO.0.A"] * 2),
    "uniprobe": ("Gene:  Abc1  Motif:  A.GTA  Score:  0.49\n" + labelled("ACGT", "{}:\t{}", 20), "Abc1", "Abc1"),
    "cluster-buster": (">Abc1\n# WEIGHT: 3.0\n" + table(COUNTS), "Abc1", "Abc1"),
    "alignace": (
        "AlignACE 4.0\n#0\tseq\n\nMotif 1\n" + table([site, 0, 7, 1] for site in SITES) + "** **\nMAP Score: 5.5\n",
        "Motif 1",
        "Motif 1",
    ),
    "positions-as-rows": (table(COUNTS), "sample", "sample"),
    "positions-as-columns": (table(BY_BASE.values()), "sample", "sample"),
    "sites": ("".join(f">site {index}\n{site}\n" for index, site in enumerate(SITES)), "sample", "sample"),
    "jaspar-sites": (
        "".join(f">MA0009\tAbc1\t{index}\n{'t' * (index % 3)}{site}ga\n" for index, site in enumerate(SITES)),
        "MA0009",
        "Abc1",
    ),
}
