"""A program written against a release keeps working."""

import json
import re

import pytest

import motifdb
from tests.surface import FOLDER, surface

CHANGED = re.compile(r"ingest.upstream(: --|\()(length|anchor|downstream)( defaults|=)")
"""The defaults that CHANGELOG.md says have changed."""


@pytest.mark.parametrize("release", sorted(FOLDER.iterdir()), ids=lambda path: path.stem)
def test_all_that_a_release_offered_is_still_there(release):
    """An argument that was required may have gained a default."""
    offered = {form for line in surface() for form in (line, re.sub(r"(\(\w+)=.*\):", r"\1):", line))}
    assert sorted(line for line in set(json.loads(release.read_text())) - offered if not CHANGED.search(line)) == []


def test_all_that_this_release_offers_is_recorded():
    assert json.loads((FOLDER / f"{motifdb.__version__}.json").read_text()) == surface()
