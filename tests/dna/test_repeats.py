from hypothesis import given
from hypothesis import strategies as st

from motifdb.dna.alphabet import decode, encode
from motifdb.dna.repeats import mask_copies, mask_internal_repeats
from motifdb.dna.sequences import SequenceSet
from tests.reference.prism import mask_recurrences
from tests.strategies import dna, examples


@examples(60)
@given(texts=st.lists(dna(150), min_size=1, max_size=4), length=st.sampled_from([4, 7, 20, 30]))
def test_masks_agree_with_the_reference(texts, length):
    sequences = SequenceSet.from_texts(texts)
    internal = "".join(mask_recurrences(text, length, strands=1) + "N" for text in texts)
    assert decode(mask_internal_repeats(sequences, length)) == internal
    for keep in (1, 2):
        wanted = mask_recurrences(decode(sequences.codes), length, strands=2, keep=keep)
        assert decode(mask_copies(sequences.codes, length, keep)) == wanted


def test_a_tandem_repeat_keeps_its_first_unit():
    masked = mask_internal_repeats(SequenceSet.from_texts(["TT" + "CAG" * 5 + "TT"]), 6)
    assert decode(masked) == "TTCAG" + "N" * 12 + "TTN"


def test_a_copy_on_the_other_strand_is_masked():
    assert decode(mask_copies(encode("AACCGAT-TTCGGTTG"), 6, keep=1)) == "AACCGATNTNNNNNNG"
