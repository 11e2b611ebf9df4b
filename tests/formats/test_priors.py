"""The readers of .psp, bedGraph and classifier weights."""

import gzip

import numpy as np
import pytest

from motifdb.errors import UsageError
from motifdb.finders.priority.classifiers import read_classifiers
from motifdb.formats.source import Source
from motifdb.formats.tracks.bedgraph import read_tracks
from motifdb.formats.tracks.psp import read_priors
from tests.mutation import read_mutants

PSP = ">a 4 scaledmin = 0.1 scaledmax = 0.9\n0.1 0.25\n5e-2 0 0 0\n\n>b 4\n1 0 0 0\n"
BEDGRAPH = 'track type=bedGraph name="a b"\nchrI\t5\t8\t-1.5\nchrII\t0\t1\t2e3\nchrI\t0\t3\t0.25\nchrI\t3\t5\tNA\n'
WEIGHTS = "tf_class\tfeature\tweight\nzinc finger\tcore CANNTG\t1.5\nzinc finger\tintercept\t-2\nMYB\tAAC\t0.25\n"
SAVINGS = [
    str.encode,
    lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    lambda text: gzip.compress(text.rstrip().encode("utf-8-sig")),
    lambda text: text.replace("\t", ";").replace(".", ",").encode(),
    lambda text: ("# made by hand\n" + text.replace("\t", ",")).encode(),
]


@pytest.fixture
def source(tmp_path):
    def saved(content):
        (tmp_path / "prior").write_bytes(content.encode() if isinstance(content, str) else content)
        return Source(tmp_path / "prior")

    return saved


@pytest.mark.parametrize("save", SAVINGS)
def test_files_read_alike_however_they_were_saved(source, save):
    priors = read_priors(source(save(PSP)))
    assert priors.width == 4
    assert {name: list(row) for name, row in priors.chances.items()} == {
        "a": [0.1, 0.25, 0.05, 0, 0, 0],
        "b": [1, 0, 0, 0],
    }
    tracks = read_tracks(source(save(BEDGRAPH)))
    np.testing.assert_equal(tracks["chrI"].at(np.array([0, 2, 3, 5, 7, 8])), [0.25, 0.25, np.nan, -1.5, -1.5, np.nan])
    assert tracks["chrII"].value.tolist() == [2000]
    model = read_classifiers(source(save(WEIGHTS)))
    assert model.classes == ("MYB", "zinc finger") and model.weights.sum(axis=1).tolist() == [0.25, -0.5]


def test_a_bedgraph_may_have_a_header_and_spaces(source):
    assert read_tracks(source("chrom start end score\nI 0  3 7\nI\t3\t4\t8\nI 4 5 9\n"))["I"].value.tolist() == [
        7,
        8,
        9,
    ]


@pytest.mark.parametrize(
    ("read", "content", "message"),
    [
        (read_priors, ">a\nACGT\n", "line 1: expected '>name width'"),
        (read_priors, ">a 4\n0.1 -0.1\n", "line 2: '-0.1' is not a probability"),
        (read_priors, ">a 4\n0.6\n0.6\n", "line 3: .* sum to over 1"),
        (read_priors, ">a 4\n0\n>b 5\n0\n", "line 3: the width is 5"),
        (read_priors, ">a 4\n0\n>a 4\n0\n", "line 3: .* second entry"),
        (read_tracks, "I\t0\t5\t1\nI\t4\t6\t1\n", "line 2: .* overlaps that of line 1"),
        (read_tracks, "I\t5\t0\t1\n", "before its start"),
        (read_tracks, "I\t0\t5\tpeak1\n", "'peak1' is not a number"),
        (read_tracks, "I\t0\t5\t1,200\n", "'1,200' may have a decimal comma"),
        (read_tracks, "I\t0\t5\t1e999\n", "not a number"),
        (read_tracks, "I\t0\t5\t1\t0\t+\n", "expected bedGraph"),
        (read_tracks, "I\t0\t5\n", "expected bedGraph"),
        (read_tracks, b"\x26\xfc\x8f\x88\0\0", "bigWigToBedGraph"),
        (read_classifiers, WEIGHTS + "MYB\tAAC\t1\n", "line 5: .* already"),
        (read_classifiers, WEIGHTS + "Other\tAAC\t1\n", "line 5: 'other'"),
        (read_classifiers, "tf_class\tfeature\tweight\n", "no weights"),
    ],
)
def test_faults_are_named(source, read, content, message):
    with pytest.raises(UsageError, match=message):
        read(source(content))


def test_damaged_files_are_read_validly_or_refused(tmp_path):
    for priors in read_mutants(PSP, read_priors, tmp_path):
        assert priors.width > 0 and all((row >= 0).all() and row.sum() <= 1.01 for row in priors.chances.values())
    for tracks in read_mutants(BEDGRAPH, read_tracks, tmp_path):
        for track in tracks.values():
            assert np.isfinite(track.value).all() and (track.start < track.stop).all()
            assert (np.r_[0, track.stop[:-1]] <= track.start).all()
    for model in read_mutants(WEIGHTS, read_classifiers, tmp_path):
        assert np.isfinite(model.weights).all() and len(model.weights) == len(model.classes) > 0
