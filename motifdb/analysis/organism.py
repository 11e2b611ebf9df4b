"""Which of JASPAR's groups of organisms a genome belongs to, as far as its own data show."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from motifdb.dna.arrays import Codes
from motifdb.dna.background import MarkovModel
from motifdb.dna.words import count_words


class _Marks(NamedTuple):
    """Patterns of a group's genera and of its model organisms' gene ids, and lengths of their chromosomes."""

    genera: str
    gene_ids: str
    lengths: tuple[int, ...] = ()


_GROUPS = {
    "vertebrates": _Marks(
        "Homo|Mus|Rattus|Macaca|Bos|Sus|Ovis|Canis|Gallus|Xenopus|Danio|Oryzias|Salmo",
        r"ENS(MUS|RNO|DAR|GAL|XET|ORL|SSC|BTA)?G\d{11}|ZDB-GENE",
        (59_578_282, 58_871_917),  # Zebrafish's first chromosome, in GRCz11 and GRCz10.
    ),
    "plants": _Marks(
        "Arabidopsis|Brassica|Oryza|Zea|Triticum|Hordeum|Sorghum|Glycine|Medicago|Solanum|Nicotiana|Populus|Vitis|"
        "Gossypium|Marchantia|Physcomitrium|Physcomitrella",
        r"AT[1-5]G\d{5}|(LOC_)?Os\d\dg\d|Zm\d{5}|GRMZM|Solyc\d|Glyma[._]|Traes|HORVU|Potri\.|Sobic\.|Medtr\d|Pp3c\d",
        (30_427_671, 43_270_923),  # The first chromosomes of Arabidopsis (TAIR10) and rice (IRGSP-1.0).
    ),
    "fungi": _Marks(
        "Saccharomyces|Schizosaccharomyces|Candida|Kluyveromyces|Komagataella|Yarrowia|Aspergillus|Neurospora|"
        "Fusarium|Cryptococcus",
        r"Y[A-P][LR]\d{3}[WC]|SP[ABC][CP]\w+\.\d|orf19\.|NCU\d{5}|CNAG_\d|CAGL0|KLLA0",
        (1_531_933, 5_579_133),  # Budding yeast's fourth chromosome (R64), and fission yeast's first.
    ),
    "insects": _Marks(
        "Drosophila|Anopheles|Aedes|Apis|Bombyx|Tribolium",
        r"FBgn\d|(Dmel_)?CG\d{4,5}$|AGAP\d|AAEL\d",
        (23_513_712, 23_011_544),  # The fly's 2L, in releases 6 and 5.
    ),
    "nematodes": _Marks("Caenorhabditis|Pristionchus", r"WBGene\d|CELE_", (15_072_434, 15_072_423)),  # ce11 and ce10.
}

_KARYOTYPES = {"insects": {"2L", "2R", "3L", "3R"}, "fungi": {"IV", "XIV", "XV", "XVI"}}

MOST_CPG, LEAST_APG = 0.4, 1.1
"""Human DNA has a quarter of the CpG that its bases would give, and a sixth more ApG. Some plants lack CpG too."""


def group_of(lengths: Mapping[str, int], descriptions: str, gene_ids: Sequence[str], sample: Codes) -> str | None:
    """From the sequences' names and lengths, what their file says of them, some ids of genes, and some bases."""
    for group, marks in _GROUPS.items():
        is_named = re.search(rf"\b({marks.genera}) [a-z]{{3}}", descriptions)
        has_ids = 2 * sum(bool(re.match(marks.gene_ids, gene)) for gene in gene_ids) > len(gene_ids)
        if is_named or has_ids or not set(marks.lengths).isdisjoint(lengths.values()):
            return group
    names = {name.removeprefix("chr") for name in lengths}
    pairs = MarkovModel.from_counts(count_words(sample, 2)).frequencies.reshape(4, 4)
    odds = pairs / pairs.sum(axis=1, keepdims=True) / pairs.sum(axis=0)
    if odds[1, 2] < MOST_CPG and odds[0, 2] > LEAST_APG:
        return "vertebrates"
    return next((group for group, wanted in _KARYOTYPES.items() if wanted <= names), None)
