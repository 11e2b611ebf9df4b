"""What is particular to one format."""

import subprocess
import sys

import numpy as np
import pytest

from motifdb.errors import UsageError
from tests.formats.motifs.samples import COUNTS, SAMPLES, SHARES, SITES, log_odds, table

THIRDS = [["0.333333", "0.666667", "0.000000", "0.000000"]]


def meme(settings, rows, title="X", kind="letter-probability"):
    return f"MEME version 4\nMOTIF {title}\n{kind} matrix: {settings}\n{table(rows)}"


@pytest.mark.parametrize(("settings", "nsites"), [("", 20), ("nsites= 0", 20), ("nsites= 7.5", 7.5), ("nsites=4", 4)])
def test_meme_nsites_may_be_missing_or_fractional(read, settings, nsites):
    np.testing.assert_allclose(read(meme(settings, SHARES))[0].counts, nsites * np.array(SHARES))


def test_counts_are_whole_only_where_the_rounding_allows(read):
    assert read(meme("nsites= 3", THIRDS))[0].counts.tolist() == [[1, 2, 0, 0]]
    assert read(meme("nsites= 3", [["0.33", "0.67", "0.00", "0.00"]]))[0].counts.tolist() == [[1, 2, 0, 0]]
    assert read(meme("nsites= 3", [["0.330000", "0.670000", 0, 0]]))[0].counts[0, 0] == pytest.approx(0.99)


@pytest.mark.parametrize(("text", "evalue"), [("0", None), ("0.0e+000", None), ("2e-400", 0), ("3.1e+002", 310)])
def test_meme_evalues(read, text, evalue):
    assert read(meme(f"E= {text}", THIRDS))[0].evalue == evalue


def test_streme_has_no_evalue_without_a_test_set(read):
    assert read(SAMPLES["streme-xml"][0].replace('count="9"', 'count="0"'))[0].evalue is None


def test_meme_with_only_log_odds(read, notes):
    scores = (100 * np.array(log_odds(2))).round()
    np.testing.assert_allclose(read(meme("w= 5", scores, kind="log-odds"))[0].counts, COUNTS, atol=0.1)
    assert "base 2 and a uniform background" in notes[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (meme("w= 6", SHARES), "line 3: the matrix should have 6 positions, and has 5"),
        (meme("", COUNTS), "position 1 sum to 20"),
        (meme("", SHARES).replace("0.85", "O.85"), "found 'O.85'"),
        (meme("nsites= -3", SHARES), "number of sites"),
        (meme("", SHARES) + "MOTIF Y\n", "line 9: motif Y has no matrix"),
        (meme("", SHARES) + "letter-probability matrix:\n", "no MOTIF line of its own"),
        ("MEME version 4\nALPHABET= ACDEFGHIKLMNPQRSTVWY\n", "line 2: the alphabet is not ACGT"),
        (SAMPLES["transfac"][0].replace("03 4 1 14 1 N\n", ""), "is one missing"),
        ("AC  R00001\nXX\nSQ  ACGT.\n//\n", "no P0 line"),
        (SAMPLES["rsat"][0].replace("//", "") + SAMPLES["rsat"][0], "more than one matrix"),
        (">a\nACGTA\n>b\nACGT\n", "line 3: this site has 4 bases and the first has 5"),
        (">a\nACGTA\n>b\nMEEPL\n", "line 3: this site holds 'E'"),
        (">chrI\n" + "ACGT" * 5000, "not a site or a motif"),
        ("CACGTG\nGATAAG\nCAC-GTG\n", "line 3: 'CAC-GTG' is not an IUPAC pattern"),
        ("AN{600}T\n", "wider than the limit"),
    ],
)
def test_faults_are_named(read, text, message):
    with pytest.raises(UsageError, match=message):
        read(text)


def test_xml_entities_are_refused(read, tmp_path):
    other = tmp_path / "other.txt"
    other.write_text("elsewhere")
    body = SAMPLES["xms"][0].replace("Abc1", "&e9;")
    nested = "".join(f'<!ENTITY e{level + 1} "{f"&e{level};" * 10}">' for level in range(9))
    for doctype in (f'[<!ENTITY e0 "x">{nested}]', f'[<!ENTITY e9 SYSTEM "{other.as_uri()}">]', f'SYSTEM "{other}"'):
        with pytest.raises(UsageError, match="XML entities are not read"):
            read(f"<!DOCTYPE motifset {doctype}>\n{body}")
    assert read(SAMPLES["xms"][0].replace("Abc1", "&lt;b&gt;&#233;"))[0].name == "<b>é"


def test_transfac_keeps_factors_sites_and_class(read):
    [motif] = read(SAMPLES["transfac"][0])
    assert motif.tf_class == "bZIP::Ets"
    assert motif.details == {
        "id": "F$ABC1_01",
        "factors": [{"accession": "T00001", "name": "Abc1"}, {"accession": "T00002", "name": "Abc1::Def2"}],
        "sites": ["ACGTA"],
    }


def test_cisbp_leaves_out_withheld_matrices(read, notes):
    [motif] = read("TF Name\tDef2\nMotif\tM8_2.00\nPos\tA\tC\tG\tT\n\n\n" + SAMPLES["cisbp"][0])
    assert (motif.name, motif.tf_class) == ("Abc1", "bZIP")
    assert "no values: M8_2.00" in notes[0]


def test_homer_and_alignace_keep_their_figures(read):
    assert read(SAMPLES["homer"][0])[0].details == {"threshold": 6.5, "log_pvalue": -1700}
    assert read(SAMPLES["alignace"][0])[0].score == 5.5


def test_jaspar_sites_of_two_factors_are_two_motifs(read):
    motifs = read(">MA0001 A 1\nttACGt\n>MA0002 B 1\nGGGGa\n>MA0001 A 2\nACGaa\n")
    assert [(motif.name, motif.consensus, motif.nsites) for motif in motifs] == [("A", "ACG", 2), ("B", "GGGG", 1)]


def test_masked_and_gapped_sites_count_whole(read):
    assert read(">a\nacGT\n>b\nACG-\n")[0].counts.tolist()[::3] == [[2, 0, 0, 0], [0.25, 0.25, 0.25, 1.25]]


@pytest.mark.parametrize(
    "text",
    [
        "Gal4 CGGN{11}CCG\nMYC cac[gt]tg\n",
        "# known\nCGGN{11}CCG\tGal4\nCACKTG\tMYC\n",
        'Our motifs\nname,consensus,note\n"Gal4",CGGN{11}CCG,old\nMYC,CACKTG,new\n',
        ">Gal4\nCGGN{11}CCG\n>MYC\nCACKTG\n",
    ],
)
def test_named_patterns(read, text):
    assert [(motif.name, motif.pattern, motif.exact) for motif in read(text)] == [
        ("Gal4", "CGGNNNNNNNNNNNCCG", True),
        ("MYC", "CACKTG", True),
    ]


def test_words_of_one_length_are_patterns_with_a_note(read, notes):
    text = "\n".join(SITES)
    assert [motif.name for motif in read(text)] == SITES
    assert "the format sites" in notes[0]
    assert read(text, "sites")[0].counts.tolist() == COUNTS


def test_no_heavy_library_is_imported():
    program = "import sys, motifdb.formats.motifs.jaspar_release; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True).stdout.split()
    assert not {"Bio", "polars", "numba", "pyjaspar"}.intersection(loaded)
