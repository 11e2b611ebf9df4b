import numpy as np
from hypothesis import given

from tests.strategies import examples, intervals

ORIGINS = np.array([0, 101, 3_000_000_000])


def bases(rows):
    return [{(sequence, place) for place in range(start, stop)} for sequence, start, stop, _ in rows]


@examples(60)
@given(own=intervals())
def test_merged_intervals_hold_each_base_once_and_in_order(own):
    assert [base for each in bases(own.merged()) for base in sorted(each)] == sorted(set().union(*bases(own)))


@examples(60)
@given(own=intervals(), other=intervals())
def test_what_is_shared_with_another_set_is_listed_and_counted(own, other):
    held = set().union(*bases(other))
    shared = [each & held for each in bases(own)]
    assert own.covered(other.merged(), ORIGINS).tolist() == [*map(len, shared)]
    listed = [base for each in bases(own.overlaps(other.merged(), ORIGINS)) for base in sorted(each)]
    assert listed == [base for each in shared for base in sorted(each)]
