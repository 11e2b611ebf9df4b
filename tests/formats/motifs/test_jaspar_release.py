from importlib import metadata

import numpy as np
import pytest

from motifdb.errors import UsageError
from motifdb.formats.motifs.jaspar_release import database, read_group
from motifdb.formats.motifs.readers import read_motifs
from motifdb.formats.source import Source


def test_each_matrix_comes_once_with_its_class():
    motifs = read_group("jaspar:Fungi")
    assert len({motif.accession.partition(".")[0] for motif in motifs}) == len(motifs) > 150
    [pho4] = [motif for motif in motifs if motif.name == "PHO4"]
    assert "CACGTG" in pho4.consensus
    assert "bHLH" in pho4.tf_class


@pytest.mark.parametrize(("group", "count"), [("fungi", 193), ("vertebrates", 1019)])
def test_agrees_with_the_release_in_meme_format(data, group, count):
    if database().stem != "JASPAR2026":
        pytest.skip("another release is installed")
    expected = read_motifs(Source(data / f"motifs/jaspar2026_{group}.meme"))
    assert len(expected) == count
    for ours, theirs in zip(read_group(group), expected, strict=True):
        assert (ours.accession, ours.name) == (theirs.accession, theirs.name)
        np.testing.assert_allclose(ours.probabilities, theirs.probabilities, atol=2e-6)


def test_all_holds_every_group_once():
    accessions = [motif.accession for motif in read_group("jaspar:all")]
    assert accessions == sorted(set(accessions))
    assert {motif.accession for group in ("fungi", "nematodes") for motif in read_group(group)} < set(accessions)


def test_unknown_group_lists_the_groups():
    with pytest.raises(UsageError, match=r"no group 'yeast'; choose from .*fungi, .*vertebrates"):
        read_group("yeast")


def test_a_missing_package_is_named(monkeypatch):
    def absent(name):
        raise metadata.PackageNotFoundError(name)

    monkeypatch.setattr(metadata, "distribution", absent)
    with pytest.raises(UsageError, match="pip install pyjaspar"):
        database()
