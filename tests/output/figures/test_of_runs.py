"""The figures of stored runs, by `export`, by `plot` and on the page."""

import html
import re
import shlex
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from motifdb import Motif
from motifdb.output.figures import of_enrichments, of_tracks
from motifdb.output.report import enrichments, tracks
from tests.catalog.test_upgrade import unpack
from tests.finders.samples import promoters
from tests.output.figures.test_drawings import require_legible, texts_in
from tests.peaks import fasta


def places(figure):
    return {text.get_text(): text.get_position() for text in figure.texts}


def saved_by(motifdb, page):
    """Runs every command that a page offers for its figures, and gives each figure's texts."""
    texts = {}
    for command in re.findall(r"To save [^<]*<code>motifdb (.*?) -o \w+\.pdf</code>", page):
        words = shlex.split(html.unescape(command))
        texts[words[-1]] = texts_in(motifdb(*words, "--format", "svg").out)
    return texts


def test_the_heat_map_holds_the_stored_effects_and_is_the_one_on_the_page(motifdb, catalog, three_sets):
    motifdb("enrich", "a.fa", "b.fa", "c.fa", "--name", "it's $3", "-o", "map.pdf")
    run = catalog.enrich("a.fa", "b.fa", "c.fa", name="it's $3")
    figure = run.plot()
    assert Path("map.pdf").read_bytes() == figure.as_bytes("pdf")
    stored = {(row["name"], row["region_set"]): row["effect"] for row in catalog.sql("FROM enrichments").to_dicts()}
    at = places(figure)
    rows, columns = sorted(three_sets, key=lambda name: at[name][1]), sorted("abc", key=lambda name: at[name][0])
    expected = [[stored[row, column] for column in columns] for row in rows]
    np.testing.assert_allclose(figure.axes[0].collections[0].get_array(), expected)
    assert sum(len(line.get_xdata()) for line in figure.axes[0].lines) == 3 and "Piece" not in at
    page = motifdb("report", run.name).out
    assert figure.as_element() in page and "<b>$Gamma$ &lt;b&gt;</b>" in page
    assert "The background of each set was the other sets together" in page
    saved = saved_by(motifdb, page)
    assert list(saved) == ["heatmap", "families"] and all(set(three_sets) <= set(texts) for texts in saved.values())
    assert "Choose from heatmap, families." in motifdb.refuses("export", run.name, "--figure", "volcano")


@pytest.mark.slow
def test_a_crowded_heat_map_keeps_every_sets_first_family(catalog, three_sets, monkeypatch):
    some_of_b = "".join(f">b{record}" for record in Path("b.fa").read_text().split(">")[1:45])
    Path("ab.fa").write_text(Path("a.fa").read_text() + some_of_b)
    run = catalog.enrich("ab.fa", "c.fa")
    assert set(three_sets) <= set(places(run.plot("heatmap")))
    monkeypatch.setattr(of_enrichments, "MOST_FAMILIES", 1)
    assert set(three_sets) & set(places(run.plot("heatmap"))) == {"Alpha", "$Gamma$ <b>"}


@pytest.mark.parametrize("is_pair", [True, pytest.param(False, marks=pytest.mark.slow)])
def test_each_side_of_a_volcano_is_named_for_the_set_that_it_favours(motifdb, catalog, three_sets, is_pair):
    run = catalog.enrich("a.fa", "b.fa") if is_pair else catalog.enrich("a.fa", background="b.fa")
    figure = run.plot()
    require_legible(figure)
    at, middle = places(figure), figure.width / 2
    assert max(at["← b"][0], at["Beta"][0]) < middle < min(at["a →"][0], at["Alpha"][0]) and "Piece" not in at
    require_legible(run.plot("families"))
    page = motifdb("report", run.name).out
    assert page.index("<b>Alpha</b>") < page.index("it adds little to Alpha") and "<b>Beta</b>" in page
    assert page.count("<span>Best targets</span>") == 2


def test_a_ranked_list_shows_both_ends_with_targets_and_the_members_own_numbers(motifdb, catalog, toy):
    genes = catalog.sql("SELECT gene FROM genes ORDER BY gene")["gene"].to_list()
    values = {gene: -5 * (gene in toy.regulon) + i % 3 / 10 for i, gene in enumerate(genes)} | {"YA001": 1.25}
    Path("table.tsv").write_text("gene\tlogFC\n" + "".join(f"{gene}\t{value}\n" for gene, value in values.items()))
    Path("levels.tsv").write_text("gene\tTPM\nSYMA1\t42.5\nSYMA2\t1\n")
    run = catalog.enrich("table.tsv", by="logFC", motifs=Motif.from_pattern(toy.word, "SYMA1"), expressed="levels.tsv")
    catalog.ingest_regions("regulon.txt", name=run.name)
    page = motifdb("report", run.run_id).out
    assert list(saved_by(motifdb, page)) == ["families"]  # Although its name now stands for two things.
    assert "With low logFC" in page and "With high" not in page and "(expression 42.5, own change +1.25)" in page
    targets = catalog.sql("SELECT symbol FROM targets ORDER BY rank LIMIT 10")["symbol"].to_list()
    assert re.findall(r"<li>(\w+)", page) == targets and len(targets) >= len(toy.regulon)
    require_legible(figure := run.plot())
    assert "low values" in places(figure) and "← low logFC" in places(run.plot("volcano"))


@pytest.mark.slow
def test_every_figure_of_an_analysis_can_be_saved_by_the_command_beneath_it(motifdb, catalog, peaks):
    rng = np.random.default_rng(0)
    decoys = [Motif(20 * rng.dirichlet([0.3] * 4, 8), f"decoy{number}") for number in range(30)]
    catalog.ingest_motifs(Motif.from_sites([peaks.word] * 9, "Planted"), *decoys, collection="known")
    [found] = catalog.discover("peaks.narrowPeak", finder="prism", motifs=1, name="mine", threads=1)
    placed = catalog.enrich("peaks", motifs="mine")
    saved = saved_by(motifdb, motifdb("report", "mine", placed.name).out)
    assert list(saved) == ["matches", "positions", "sites"] and all("mine.1" in texts for texts in saved.values())
    assert any(text.startswith("Planted, q = ") for text in saved["matches"])
    positions, rates = placed.plot().axes[0].lines[0].get_data()
    assert abs(positions[rates.argmax()]) <= 10
    for figure in (found.plot("matches"), found.plot("sites"), placed.plot()):
        require_legible(figure)


def test_sites_lie_at_their_distance_from_the_gene(catalog, toy):
    regulon, scan = catalog.ingest_regions("regulon.txt"), catalog.scan(toy.word)
    axes = scan.plot().axes[0]
    names = [label.get_text() for label in axes.get_yticklabels()]
    boxes = [path.get_extents() for path in axes.collections[1].get_paths()]
    drawn = sorted((names[round(box.y0)], -box.x1) for box in boxes)
    assert drawn == sorted(catalog.sql("SELECT symbol, distance FROM gene_hits").rows()) and len(names) == 30
    catalog.export(scan, regulon, figure="sites", to="sites.svg")
    assert sum(text.startswith("SYM") for text in texts_in(Path("sites.svg").read_bytes())) == len(toy.regulon)


def test_logos_are_written_in_each_format_and_what_cannot_be_drawn_is_refused(motifdb, catalog, toy):
    catalog.ingest_motifs(Motif.from_pattern("GAT", "<b>&"), Motif.from_pattern("NC", "second"), collection="two")
    assert {"<b>&", "second"} <= set(texts_in(motifdb("export", "two", "--format", "svg").out))
    for name, start in {"one.svg": b"<?xml", "one.PDF": b"%PDF", "one.png": b"\x89PNG"}.items():
        motifdb("export", "second", "-o", name)
        assert Path(name).read_bytes().startswith(start)
    assert "<b>&" not in texts_in(Path("one.svg").read_bytes())
    assert "PDF is written to a file" in motifdb.refuses("export", "two", "--format", "pdf")
    assert "Choose from svg, pdf, png" in motifdb.refuses("export", "two", "--figure", "logos", "-o", "two.tsv")
    assert "has no figure" in motifdb.refuses("export", "genome", "--figure", "logos")
    assert "cannot be written as .jpg" in motifdb.refuses("enrich", "regulon.txt", "-o", "figure.jpg")


@pytest.mark.slow
@pytest.mark.parametrize("format", [1, 2, 3, 4, 5])
def test_the_enrichments_of_old_catalogs_have_pages_and_figures(motifdb, catalog, format):
    unpack(format)
    names = catalog.sql("SELECT name FROM runs WHERE kind = 'enrich'")["name"].to_list()
    for name in names:
        saved_by(motifdb, motifdb("report", name).out)
        assert texts_in(motifdb("export", name, "--format", "svg").out)
    assert names


@pytest.mark.slow
def test_only_a_figure_loads_matplotlib_and_none_loads_pyplot(catalog):
    catalog.ingest_motifs("GGAT")
    script = """import sys, motifdb
catalog = motifdb.Catalog()
catalog.report("GGAT", to="page.html"), catalog.export("GGAT", to="motifs.meme")
assert "matplotlib" not in sys.modules
catalog.export("GGAT", to="logo.png")
assert "matplotlib" in sys.modules and "matplotlib.pyplot" not in sys.modules"""
    subprocess.run([sys.executable, "-c", script], check=True)


@pytest.mark.slow
def test_jupyter_shows_a_figure_once_with_or_without_pyplot(catalog):
    nbclient, nbformat = pytest.importorskip("nbclient"), pytest.importorskip("nbformat")
    plot = "import motifdb\nmotifdb.Catalog().ingest_motifs('GGAT')[0].plot()"
    sources = (plot, "%matplotlib inline\nimport matplotlib.pyplot\n" + plot)
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(source) for source in sources])
    nbclient.NotebookClient(notebook).execute()
    assert [sum("image/png" in each.get("data", ()) for each in cell.outputs) for cell in notebook.cells] == [1, 1]


@pytest.mark.slow
def test_a_page_says_what_it_had_no_room_for(motifdb, catalog, monkeypatch):
    rng = np.random.default_rng(0)
    words = ["".join(rng.choice(list("ACGT"), 10)) for _ in range(5)]

    def text(planted):
        return "".join(word if rng.random() < planted else "".join(rng.choice(list("ACGT"), 10)) for word in words)

    Path("with.fa").write_text(fasta([text(0.4) + text(0) for _ in range(100)]))
    Path("without.fa").write_text(fasta([text(0) + text(0) for _ in range(100)]))
    run = catalog.enrich("with.fa", "without.fa", motifs=words)
    for limit in ("MOST_ROWS", "MOST_UNLISTED"):
        monkeypatch.setattr(enrichments, limit, 1)
    page = motifdb("report", run.name).out
    assert "no room here for 2 more" in page and "the first 3 of 5 families" in page
    assert page.count("<span>Best targets</span>") == page.count("it is depleted") == 3


def test_a_figure_has_every_site_of_its_motifs_however_many_the_other_motifs_have(catalog, monkeypatch):
    Path("one.fa").write_text(fasta([("TGACGCATCC" + "A" * 30) * 12]))
    scan = catalog.scan("TGACGCAT", "AAAAAAAA", regions="one.fa")
    for module in (tracks, of_tracks):
        monkeypatch.setattr(module, "MOST_IN_SEQUENCE", 20)
    [axes] = scan.plot().axes
    assert len(axes.collections[1].get_paths()) == 12 + 20 and "only the best 20 sites" in axes.get_xlabel()


def test_the_key_tells_namesakes_apart_and_has_room_for_more_tracks_than_colours(motifdb, catalog):
    words = [f"GAT{first}{second}CC" for first in "ACG" for second in "ACG"]
    Path("one.fa").write_text(fasta(["TT".join(words)]))
    motifs = (Motif(Motif.from_pattern(word).counts, "Same", accession=f"X-{word}") for word in words)
    catalog.ingest_motifs(*motifs, collection="known")
    scans = [catalog.scan(f"X-{word}", regions="one.fa").name for word in words]
    assert {f"Same (X-{word})" for word in words} <= set(texts_in(motifdb("export", *scans, "--format", "svg").out))


def test_every_figure_of_a_chance_find_says_that_it_is_not_significant(catalog):
    Path("none.fa").write_text(fasta(promoters(30, 1, length=100)))
    [found] = catalog.discover("none.fa", motifs=1, name="mine", threads=1)
    placed = catalog.enrich("none", motifs="mine")
    assert catalog.sql("SELECT significant FROM motifs").item() is False
    for figure in (found.plot(), found.plot("sites"), placed.plot("positions")):
        assert any("not significant" in text for text in places(figure))


def test_the_saved_tracks_have_the_motifs_that_the_page_ticks(motifdb, catalog, toy):
    catalog.ingest_motifs(
        Motif.from_pattern(toy.word, "planted"), Motif.from_pattern("AATTA", "idle"), collection="two"
    )
    runs = catalog.scan("two"), catalog.enrich("regulon.txt", motifs="two"), catalog.variants("chrI:301:T:A", "two")
    saved = saved_by(motifdb, motifdb("report", *(run.run_id for run in runs)).out)
    assert "planted" in saved["sites"] and "idle" not in saved["sites"]
