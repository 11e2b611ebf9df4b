import io

import numpy as np
import pytest
from Bio import motifs as biopython

from motifdb.formats.motifs.readers import read_motifs
from motifdb.formats.source import Source

BIOPYTHON = {
    "biopython/Arnt.sites": "sites",
    "biopython/MA0056.1.transfac": "transfac",
    "biopython/REB1.pfm": "pfm",
    "biopython/SRF.pfm": "pfm",
    "biopython/abdb.xms": "xms",
    "biopython/alignace.out": "alignace",
    "biopython/clusterbuster.pfm": "clusterbuster",
    "biopython/meme.INO_up800.classic.oops.xml": "meme",
    "biopython/meme.psp_test.classic.zoops.xml": "meme",
    "biopython/transfac.dat": "transfac",
    "jaspar2024_core.transfac.gz": "transfac",
    "meme_suite/meme.xml": "meme",
    "rsat.tf": "transfac",
    "scpd_native.txt": "pfm-four-rows",
    "universalmotif/cisbp.txt": "pfm-four-columns",
    "universalmotif/homer.txt": "pfm-four-columns",
    "universalmotif/jaspar.txt": "jaspar",
    "universalmotif/sites.txt": "sites",
    "universalmotif/transfac.txt": "transfac",
}
MINIMAL = [
    "formats/motifs/biopython/minimal_test.meme",
    "formats/motifs/biopython/minimal_test_rna.meme",
    "formats/motifs/meme_suite/streme.txt",
    "formats/motifs/universalmotif/meme_minimal.txt",
    "motifs/jaspar2026_fungi.meme",
    "motifs/jaspar2026_vertebrates.meme",
    "motifs/macisaac_yeast.v1.meme",
    "motifs/scpd_matrix.meme",
]


def beside_biopython(path, format):
    source = Source(path)
    text = b"".join(source.blocks()).decode()
    parsed = biopython.parse(io.StringIO(text), format, strict=False)
    return zip(read_motifs(source), parsed, strict=True)


def as_array(matrix):
    return np.transpose([matrix[base] for base in sorted(matrix)])


def test_every_file_loads(data):
    paths = [path for folder in ("formats/motifs", "motifs") for path in (data / folder).rglob("*.*")]
    assert len(paths) >= 32
    assert all(read_motifs(Source(path)) for path in paths)


@pytest.mark.parametrize("name", BIOPYTHON)
def test_probabilities_agree_with_biopython(data, name):
    for ours, theirs in beside_biopython(data / "formats/motifs" / name, BIOPYTHON[name]):
        np.testing.assert_allclose(ours.probabilities, as_array(theirs.pwm), atol=1e-9)


@pytest.mark.parametrize("name", MINIMAL)
def test_meme_counts_agree_with_biopython_which_rounds_them(data, name):
    for ours, theirs in beside_biopython(data / name, "minimal"):
        assert (ours.accession, ours.nsites, ours.evalue or 0) == (theirs.name, theirs.num_occurrences, theirs.evalue)
        np.testing.assert_allclose(ours.counts, as_array(theirs.counts), atol=0.5, rtol=2e-6)


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("meme_suite/meme.txt", "meme_suite/meme.xml"),
        ("meme_suite/streme.txt", "meme_suite/streme.xml"),
        ("scpd_native.txt", "../../motifs/scpd_matrix.meme"),
    ],
)
def test_two_forms_of_one_result_agree(data, one, other):
    others = {motif.accession: motif for motif in read_motifs(Source(data / "formats/motifs" / other))}
    for motif in read_motifs(Source(data / "formats/motifs" / one)):
        twin = others[motif.accession]
        assert (motif.name, motif.evalue) == (twin.name, twin.evalue)
        np.testing.assert_allclose(motif.probabilities, twin.probabilities, atol=2e-6)


def test_uniprobe_agrees_with_numpy(data):
    path = data / "formats/motifs/universalmotif/uniprobe_minimal.txt"
    for motif, text in zip(read_motifs(Source(path)), path.read_text().split("\n\n"), strict=True):
        name, *rows = text.splitlines()
        assert motif.name == name
        np.testing.assert_allclose(motif.probabilities, np.loadtxt(row[2:] for row in rows).T, atol=1e-9)


def test_log_odds_give_the_probabilities_that_they_were_made_from(data):
    folder = data / "formats/motifs/universalmotif"
    [motif] = read_motifs(Source(folder / "hocomoco.txt"))
    original = read_motifs(Source(folder / "meme_minimal.txt"))[0]
    np.testing.assert_allclose(motif.probabilities, original.probabilities, atol=2e-6)
