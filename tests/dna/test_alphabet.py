from Bio.Seq import reverse_complement

from motifdb.dna.alphabet import SIZES, reverse_complement_patterns, to_bits, to_text
from tests.reference.prism import BASES_OF

SYMBOLS = "".join(BASES_OF)


def test_other_strand_agrees_with_biopython():
    assert to_text(reverse_complement_patterns(to_bits(SYMBOLS))) == reverse_complement(SYMBOLS)


def test_sizes():
    assert SIZES[to_bits(SYMBOLS)].tolist() == [len(bases) for bases in BASES_OF.values()]
