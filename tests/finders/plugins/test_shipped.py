"""ELPH is the real program. The others are stand-ins that check their arguments and answer in the real layouts."""

import re
import shutil
from pathlib import Path

import pytest

from motifdb.finders.plugins.outputs import read_output
from motifdb.formats.source import Source

needs_elph = pytest.mark.skipif(not shutil.which("elph"), reason="elph is not installed")

ANSWER = """
option = lambda flag: sys.argv[sys.argv.index(flag) + 1]
rows = "\\n".join("\\t".join(str(float(base == letter)) for base in "ACGT") for letter in "TGACGCATCC")
matrix = f"letter-probability matrix: alength= 4 w= 10 nsites= 12 E= 1.5e-009\\n{rows}"
"""
MEME = """
assert [option(flag) for flag in ("-minw", "-maxw", "-nmotifs")] == ["6", "20", "5"]
assert open(option("-bfile")).read().startswith("A ")
print("MOTIF TGACGCATCC MEME-1\\n\\tMotif TGACGCATCC MEME-1 sites sorted by position p-value\\n" + "-" * 80)
print("Sequence name  Strand  Start   P-value   ReportedSite\\n-------------  ------  ----- ---------  ----")
for name, text in fasta(sys.argv[1]).items():
    strand, word = ("+", "TGACGCATCC") if "TGACGCATCC" in text else ("-", "GGATGCGTCA")
    print(name, strand, text.index(word) + 1, "1.00e-06", ".", "TGACGCATCC")
print("-" * 80, matrix, sep="\\n")
"""
STREME = """
assert len(fasta(option("--p"))) == 12 < len(fasta(option("--n"))) and option("--maxw") == "15"
print("MOTIF 1-TGACGCATCC STREME-1", matrix, sep="\\n")
"""
HOMER = """
assert sys.argv[1] == "denovo" and len(fasta(option("-i"))) == 12 < len(fasta(option("-b"))) and option("-len") == "10"
print(">TGACGCATCC\\t1-TGACGCATCC\\t8.1\\t-50.2\\t0\\tT:12.0(100.00%)", rows, sep="\\n", file=open(option("-o"), "w"))
"""


@pytest.mark.parametrize(
    ("finder", "executable", "code", "details"),
    [
        ("meme", "meme", MEME, {"sites_from": "finder", "reported_name": "MEME-1", "reported_evalue": 1.5e-9}),
        ("streme", "streme", STREME, {"sites_from": "matrix", "reported_name": "STREME-1"}),
        ("homer", "homer2", HOMER, {"sites_from": "matrix", "log_pvalue": -50.2}),
    ],
    ids=["meme", "streme", "homer"],
)
def test_a_shipped_definition(catalog, program, planted, stored_sites, finder, executable, code, details):
    program(executable, ANSWER + code)
    [motif] = catalog.motifs(*catalog.discover("in.fa", finder=finder))
    assert motif.consensus == planted.word and motif.details.items() >= details.items()
    assert stored_sites() == planted.sites


def test_a_missing_program_is_named(motifdb, planted, monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    message = motifdb.refuses("discover", "in.fa", "--finder", "homer")
    assert message == "Error: --finder homer: the program 'homer2' is not on the PATH; install it\n"


def test_the_sites_in_real_meme_text_are_those_in_its_xml(data):
    folder = data / "formats/motifs/meme_suite"
    xml = (folder / "meme.xml").read_text()
    names = dict(re.findall(r'<sequence id="(\w+)" name="(.*?)"', xml))
    listed = re.findall(r'<contributing_site sequence_id="(\w+)" position="(\d+)" strand="(\w+)"', xml)
    found = read_output(Source(folder / "meme.txt"), "meme")
    assert [len(each.sites) for each in found] == [each.motif.nsites for each in found]
    assert [site for each in found for site in each.sites] == [
        (names[key][:24], int(start), int(start) + 20, strand == "minus") for key, start, strand in listed
    ]


@needs_elph
def test_real_elph_finds_the_planted_sites(motifdb, catalog, planted, stored_sites):
    with Path("in.fa").open("a") as file:
        file.write(f">short\nACG\n>gap\n{'N' * 30}\n>whole\n{planted.word}\n")
        file.write(f">first\n{planted.word}A\n>masked\nCANNNNNCA{planted.word}\n")
    motifdb("discover", "in.fa", "--finder", "elph")
    [motif] = catalog.motifs("in-elph")
    assert (motif.consensus, motif.nsites) == (planted.word, 14) and motif.evalue < 1e-6
    forward = {site for site in planted.sites if site[2] == "+"}
    assert stored_sites() >= forward | {("first", 0, "+"), ("masked", 9, "+")}


@needs_elph
def test_the_manuals_definition_runs_real_elph(catalog, planted):
    manual = (Path(__file__).parents[3] / "docs/reference/plugins.md").read_text()
    Path("gibbs.toml").write_text(re.findall(r"```toml\n(.*?)```", manual, re.DOTALL)[0])
    [motif] = catalog.motifs(*catalog.discover("in.fa", finder="gibbs.toml", width=8))
    assert motif.consensus in planted.word and motif.width == 8
