"""What the Hypothesis tests share: seeded settings, and strategies for sequence and intervals."""

import numpy as np
from hypothesis import HealthCheck, settings
from hypothesis import strategies as st

from motifdb.dna.intervals import Intervals


def examples(count):
    """The same examples on every run. They share the test's fixtures, and the first may compile a kernel."""
    return settings(
        max_examples=count,
        derandomize=True,
        deadline=None,
        database=None,
        suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
    )


def dna(longest=60, letters="ACGT" * 3 + "N"):
    """Mixed letters and tandem repeats, of up to about this length."""
    mixed = st.lists(st.sampled_from(letters), max_size=longest // 3).map("".join)
    repeat = st.builds(lambda unit, length: (unit[:3] * length)[:length], mixed, st.integers(0, longest // 3))
    return st.lists(mixed | repeat, min_size=3, max_size=3).map("".join)


@st.composite
def intervals(draw, fewest=0, shortest=0):
    """On three sequences of 100 bases."""
    row = st.tuples(st.integers(0, 2), st.integers(0, 79), st.integers(shortest, 20), st.booleans())
    rows = np.array(draw(st.lists(row, min_size=fewest, max_size=30)), np.int64).reshape(-1, 4)
    sequence, start, length, reverse = rows.T.copy()
    return Intervals(sequence, start, start + length, reverse > 0)
