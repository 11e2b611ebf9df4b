import io

import numpy as np
import pytest
from Bio import motifs as biopython

from motifdb.dna.motif import Motif
from motifdb.errors import UsageError
from motifdb.formats.motifs.readers import WRITERS, write_motifs
from tests.formats.motifs.samples import COUNTS, SAMPLES

BIOPYTHON = {"meme": "minimal", "jaspar": "jaspar", "transfac": "transfac", "homer": "pfm-four-columns"}
NAMES = [
    "two  words",
    "a/b",
    'it\'s "x"',
    "A::B",
    "<script>",
    "=1+1",
    "same",
    "same",
    "é",
    "#1",
    ">x",
    "1",
    "//",
    "a,b;",
]


def export(motifs, format):
    return "".join(write_motifs(motifs, format))


def random_motifs():
    rng = np.random.default_rng(1)
    shapes = [(4, 1), (1, 7), (5, 20), (12, 997), (120, 33), (9, 12_345_678)]
    return [Motif(rng.multinomial(n, rng.dirichlet([0.5] * 4, width)), f"m{width}") for width, n in shapes]


@pytest.mark.parametrize("format", WRITERS)
def test_counts_read_back(read, format):
    motifs = random_motifs()
    for written, back in zip(motifs, read(export(iter(motifs), format)), strict=True):
        np.testing.assert_allclose(back.probabilities, written.probabilities, atol=2e-6)
        assert format == "homer" or back.counts.tolist() == written.counts.tolist()


@pytest.mark.parametrize("format", ["jaspar", "transfac"])
def test_fractional_and_uneven_counts_are_exact(read, format):
    counts = np.random.default_rng(2).gamma(0.1, 50, (30, 4))
    assert read(export([Motif(counts)], format))[0].counts.tolist() == counts.tolist()


@pytest.mark.parametrize("accession", [None, "MA9.1"])
@pytest.mark.parametrize("format", WRITERS)
def test_awkward_names_read_back(read, format, accession):
    motifs = [Motif(COUNTS, name, accession=accession) for name in NAMES]
    assert [motif.name for motif in read(export(motifs, format))] == NAMES
    for motif in motifs:
        [back] = read(export([motif], format))
        assert back.name == motif.name
        assert format == "homer" or accession in (None, back.accession)


@pytest.mark.parametrize("format", WRITERS)
def test_a_name_is_one_line_and_never_empty(read, format):
    motifs = [Motif(COUNTS, "a\nMOTIF\tb"), Motif.from_sites(["ACGTT"])]
    assert [motif.name for motif in read(export(motifs, format))] == ["a MOTIF b", "ACGTT"]


@pytest.mark.parametrize("format", WRITERS)
def test_biopython_reads_exports(format):
    motifs = [*random_motifs(), Motif(np.array(COUNTS) * 1.01), *(Motif(COUNTS, name) for name in NAMES)]
    parsed = biopython.parse(io.StringIO(export(motifs, format)), BIOPYTHON[format])
    for ours, theirs in zip(motifs, parsed, strict=True):
        np.testing.assert_allclose(np.transpose([theirs.pwm[base] for base in "ACGT"]), ours.probabilities, atol=2e-6)


def test_meme_identifiers_are_distinct_and_evalues_kept(read):
    motifs = [Motif(COUNTS, name, evalue=evalue) for name, evalue in [("X", 1 / 3e50), ("X", None), ("X_2", 7.0)]]
    back = read(export(motifs, "meme"))
    assert [(motif.accession, motif.evalue) for motif in back] == [("X", 1 / 3e50), ("X_3", None), ("X_2", 7)]


def test_transfac_keeps_class_and_factors(read):
    [motif] = read(SAMPLES["transfac"][0])
    [back] = read(export([motif], "transfac"))
    assert (back.tf_class, back.details["factors"]) == (motif.tf_class, motif.details["factors"])


def test_homer_threshold_is_a_share_of_the_best_score(read):
    [back] = read(export([Motif.from_pattern("CACGTG")], "homer"))
    assert back.details["threshold"] == pytest.approx(0.6 * 6 * np.log(4))


def test_no_motifs_is_still_a_meme_file():
    assert biopython.parse(io.StringIO(export([], "meme")), "minimal") == []


def test_unknown_format_is_refused_before_any_output():
    with pytest.raises(UsageError, match="choose from meme, jaspar, transfac, homer"):
        write_motifs([], "pdf")
