import numpy as np

from motifdb.dna.sequences import SequenceSet
from motifdb.finders.auto.findings import first_versions
from tests.finders.samples import finding_at

SEQUENCES = SequenceSet.from_texts(["TGACCTGAATCGCCCAGGGTTATGACCTGA"] * 10)


def sites_at(start, rows=10):
    return finding_at(SEQUENCES, np.arange(rows), np.full(rows, start), np.zeros(rows, bool), 8)


def test_a_later_version_of_a_motif_is_left_out_whether_it_shares_the_sites_or_the_matrix():
    first, half_shared, other, same_matrix = sites_at(0), sites_at(4, rows=3), sites_at(7), sites_at(22)
    assert list(first_versions([first, half_shared, other, same_matrix], SEQUENCES)) == [first, other]
    assert list(first_versions([half_shared, first, same_matrix], SEQUENCES)) == [half_shared, same_matrix]
