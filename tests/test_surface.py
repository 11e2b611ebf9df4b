"""A program written against a release keeps working."""

from tests.surface import recorded, surface


def test_all_that_was_offered_is_still_there():
    assert sorted(recorded() - surface()) == []


def test_all_that_is_offered_is_recorded():
    assert sorted(surface() - recorded()) == [], "run `python -m tests.surface`"
