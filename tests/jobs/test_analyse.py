from pathlib import Path

import pytest

from motifdb import Catalog, Motif
from motifdb.finders.protocol import SearchTask
from motifdb.jobs import analyse
from motifdb.jobs.chosen_finder import choose_finder
from tests.analysis.test_compare import random_motifs
from tests.peaks import WORD

MARKUP = '"><img src=x>'


@pytest.fixture(autouse=True)
def quick_finder(monkeypatch):
    monkeypatch.setattr(analyse, "choose_finder", lambda change, *_: choose_finder(change, "prism", {}))


@pytest.fixture
def nothing_found(monkeypatch):
    monkeypatch.setattr(SearchTask, "run", lambda *_: [])


def test_one_command_stores_ordinary_runs_and_writes_a_page_where_names_stay_text(motifdb, catalog, peaks):
    owner = Motif(Motif.from_sites([WORD] * 9).counts, f"Owner{MARKUP}", accession=f"A{MARKUP}")
    catalog.ingest_motifs(owner, *random_motifs(0, [8] * 50), collection=f"known{MARKUP}")
    Path(f"{MARKUP}.narrowPeak").write_text(peaks.narrow_peak().replace("\tp1\t", f"\t</script>{MARKUP}\t"))
    arguments = (f"{MARKUP}.narrowPeak", "--motifs", 1, "--name", f"../{MARKUP}", "--known", f"known{MARKUP}")
    first = motifdb("analyse", *arguments)
    stored = catalog.list()
    assert stored["kind"].to_list()[2:] == ["regions", "regions", "discover", "compare", "enrich", "enrich"]
    discovered, known = first.out.split("Known motifs")
    assert "Owner" in discovered and "Owner" in known and "45 (75.0%)" in known

    [page] = (path.read_text() for path in Path().glob("*.html"))
    assert "<img" not in page and "Owner&#34;&gt;&lt;img src=x&gt;" in page
    assert page.count('class="curve"') == 2 and "Position from the summit" in page
    assert "The 101 bases around the summit of each of 60 peaks" in page and "random genomic windows" in page

    again = motifdb("analyze", *arguments, "-o", "-")
    assert again.out == page and again.err.count("Already stored") == 4 and catalog.list().equals(stored)


def test_with_no_motif_found_the_known_ones_are_still_tested_from_gene_names(motifdb, toy, nothing_found):
    files = ("--genome", "genome.fa", "--genes", "genes.gff", "--catalog", "fresh.motifdb")
    outcome = motifdb("analyse", *toy.regulon, *files, "--known", WORD, "-o", "page.html")
    assert Catalog("fresh.motifdb").list()["kind"].to_list()[-2:] == ["discover", "enrich"]
    page = Path("page.html").read_text()
    assert "8 (100.0%)" in outcome.out and "Nothing significant was found" in page
    assert "Position from the start codon" in page and "the same regions of the other genes" in page


def test_jaspar_stands_in_for_known_motifs_and_a_rerun_finds_its_runs(catalog, peaks, nothing_found, monkeypatch):
    asked = []
    monkeypatch.setattr(
        "motifdb.formats.motifs.jaspar_release.read_group",
        lambda group: asked.append(group) or random_motifs(0, [8] * 50),
    )
    first, again = (catalog.analyse("peaks.narrowPeak") for _ in "12")
    assert first[-1].parameters["motifs"] == ["jaspar:all"] and len(asked) == 1
    assert first == again and all(run.reused for run in again)


def test_a_page_that_cannot_be_written_is_refused_before_any_work(motifdb, peaks):
    assert "cannot be written as .png" in motifdb.refuses("analyse", "peaks.narrowPeak", "-o", "page.png")
