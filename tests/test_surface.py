"""A program written against a release keeps working."""

import json

import pytest

import motifdb
from tests.surface import FOLDER, surface


@pytest.mark.parametrize("release", sorted(FOLDER.iterdir()), ids=lambda path: path.stem)
def test_all_that_a_release_offered_is_still_there(release):
    assert sorted(set(json.loads(release.read_text())) - set(surface())) == []


def test_all_that_this_release_offers_is_recorded():
    assert json.loads((FOLDER / f"{motifdb.__version__}.json").read_text()) == surface()
