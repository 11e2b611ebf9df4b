"""Priors from files, through the catalog."""

import json
import random
from pathlib import Path

import numpy as np
import pytest

from motifdb.catalog.contents.regions import RegionSet
from motifdb.catalog.storage.snapshot import Snapshot
from motifdb.formats.source import Source
from motifdb.formats.tracks.bedgraph import read_tracks
from motifdb.formats.tracks.psp import read_priors
from motifdb.jobs.input_sequences import InputSequences
from motifdb.jobs.prior_tracks import base_scores, window_odds
from tests.finders.priority.samples import noise, planted

WORDS = ("GGCTAAGC", "CCGATACG")
DISCOVER = "discover", "in.fa", "--finder", "priority", "--motifs", 1, "--iterations", 30, "--random-sets", 3


def write(name, lines):
    Path(name).write_text("".join(f"{line}\n" for line in lines))
    return name


@pytest.fixture
def two_motifs(catalog):
    write("in.fa", (f">s{i}\n{text}" for i, text in enumerate(planted(*WORDS))))


def bedgraph(word):
    return (f"s{i}\t{10 + 40 * word + i}\t{18 + 40 * word + i}\t1" for i in range(20))


def psp(word):
    rows = (["0.5" if j == 10 + 40 * word + i else "0.001" for j in range(120)] for i in range(20))
    return (f">s{i} 8\n{' '.join(row)}" for i, row in enumerate(rows))


@pytest.mark.parametrize("lines", [bedgraph, psp])
def test_the_prior_picks_the_motif_and_its_content_identifies_the_run(motifdb, two_motifs, lines):
    for word, reused in ((0, False), (1, False), (0, True)):
        outcome = motifdb(*DISCOVER, "--prior", write("prior.txt", lines(word)), "--format", "json")
        [row] = json.loads(outcome.out)
        assert row["consensus"] == WORDS[word] and row["evalue"] < 0.05
        assert ("Already stored" in outcome.err) == reused


@pytest.fixture
def mapped(catalog):
    """Maps a prior onto a lone minus-strand region, and onto two that overlap on opposite strands."""
    catalog.ingest_genome(write("genome.fa", [">chrI", noise(random.Random(0), 100)]))
    run = catalog.ingest_regions(write("in.bed", ["chrI 10 20 a 0 -", "chrI 40 50 b 0 +", "chrI 44 54 c 0 -"]))

    def values(*lines):
        source, notes = Source(write("prior.txt", lines)), []
        with Snapshot(catalog.path) as snapshot:
            search = InputSequences(RegionSet.load(snapshot, run), mask=False)
            if lines[0].startswith(">"):
                prior = window_odds(source, read_priors(source), search, notes)
            else:
                prior = base_scores(source, read_tracks(source), snapshot, search, notes)
        return *sorted((part[:-1] for part in np.split(prior, search.sequences.offsets[1:-1])), key=len), notes

    return values


def test_a_bedgraph_follows_merging_and_strand(mapped):
    lone, merged, [note] = mapped("I 50 60 0.25", "I 0 12 0.5", "I 41 43 1", "plasmid 0 5 1")
    assert lone.tolist() == [0] * 8 + [0.5] * 2
    assert merged.tolist() == [0, 1, 1] + [0] * 7 + [0.25] * 4
    assert "16 of 24 bases" in note


def test_values_that_are_no_probabilities_are_ranked(mapped):
    lone, merged, _ = mapped("chrI 10 16 -3", "chrI 40 46 5000")
    assert lone.tolist() == [0.5] * 4 + [0.125] * 6
    assert merged.tolist() == [0.875] * 6 + [0.5] * 8


def test_a_psp_follows_merging_and_strand(mapped):
    lone, merged, notes = mapped(">a 4", "0 .5 0 0 0 0 0 0 0 0", ">b 4", "0 0 0 0 0 .75 0", ">c 4", ".25 0 0 0 0 .25 0")
    assert lone.tolist() == [0, 1] + [0] * 8 and not notes
    assert merged.tolist() == [0] * 5 + [(3 + 0.5) / 2] + [0] * 4 + [0.5] + [0] * 3


def test_regions_that_a_psp_lacks_get_its_mean(mapped):
    _, merged, [note] = mapped(">a 4", "0 .5 0 0 0 0 0")
    assert merged == pytest.approx([1 / 7] * 11 + [0] * 3) and "b, c" in note


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (["chrI 0 10 1"], "The file has chrI"),
        (["s1 100 121 1"], "past the end of s1"),
        ([">x 8", "0.1"], "no name is in the input"),
        ([">s1 8", "0.1 0.1"], "2 priors for 120 bases"),
        ([">s1 8", "0 " * 120], "no site is possible"),
        (["fixedStep chrom=s1 start=1", "0.5"], "expected bedGraph"),
        (["tf_class\tfeature\tweight", "x\tACGTAC\t1"], "line 2"),
    ],
)
def test_priors_that_do_not_fit_are_refused(motifdb, two_motifs, lines, message):
    assert message in motifdb.refuses(*DISCOVER, "--prior", write("prior.txt", lines))


def test_unknown_priors_and_other_finders_are_refused(motifdb, two_motifs):
    assert "class, uniform, discriminative" in motifdb.refuses(*DISCOVER, "--prior", "flat")
    assert "does not take --prior" in motifdb.refuses("discover", "in.fa", "--finder", "prism", "--prior", "uniform")
    assert "need a class prior" in motifdb.refuses(*DISCOVER, "--prior", write("p", psp(0)), "--single-class", "bZIP")
