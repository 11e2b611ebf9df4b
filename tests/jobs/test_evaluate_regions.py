"""What motifs predict: `evaluate --regions`, and a discovery's own figures in the view, the table and the page."""

import json
import re
from pathlib import Path

import pytest

from motifdb import Motif
from motifdb.errors import UsageError
from motifdb.jobs import evaluate_regions
from tests.finders.samples import promoters
from tests.peaks import WORD, fasta
from tests.reference import occupancy as reference

INPUTS, CONTROLS = promoters(20, 1, WORD, share=0.6, length=90), promoters(30, 2, length=90)
MOTIFS = [Motif.from_sites([WORD, WORD, "TGACGTAT"], "near"), Motif.from_sites(["CCCTAGG", "CCATAGG"], "other")]


@pytest.fixture
def files(catalog):
    Path("inputs.fa").write_text(fasta(INPUTS))
    Path("controls.fa").write_text(fasta(CONTROLS))


def literal(motif):
    odds = (motif.probabilities + evaluate_regions.FLOOR).tolist()
    return reference.auroc(*([sum(reference.windows(odds, t).values()) for t in side] for side in (INPUTS, CONTROLS)))


def test_the_auroc_of_a_file_of_motifs_is_stored_shown_exported_and_removed(motifdb, catalog, files):
    catalog.export(*catalog.ingest_motifs(*MOTIFS, collection="pair"), to="two.meme")
    catalog.remove("pair")
    arguments = ("evaluate", "two.meme", "--regions", "inputs.fa", "--background", "controls.fa")
    outcome = motifdb(*arguments, "--format", "json")
    rows = json.loads(outcome.out)
    assert {row["name"]: row["auroc"] for row in rows} == pytest.approx({m.name: literal(m) for m in MOTIFS}, abs=1e-4)
    assert [(r["name"], r["region_set"], r["sequences"], r["background_sequences"]) for r in rows] == [
        ("near", "inputs", 20, 30),
        ("other", "inputs", 20, 30),
    ]
    assert "fitted" not in outcome.err

    run = catalog.evaluate("two.meme", regions="inputs.fa", background="controls.fa", threads=1)
    assert run.name == "inputs-prediction" and motifdb.rows("SELECT count(*) FROM predictions") == [(2,)]
    assert run.name in motifdb("list").out and f"best AUROC {rows[0]['auroc']:.3f}" in motifdb("show", run.name).out
    assert json.loads(motifdb("export", run.name, "--format", "json").out) == rows
    assert run.name in motifdb.refuses("remove", "two") and run.name in motifdb.refuses("remove", "controls")
    motifdb("remove", run.name)
    assert motifdb.rows("SELECT count(*) FROM store.prediction") == [(0,)] and catalog.check() == []


def test_peaks_are_cut_to_size_and_get_a_matched_background(catalog, peaks):
    run = catalog.evaluate(WORD, Motif.from_pattern("A" * 60), regions="peaks.narrowPeak", size=41)
    assert "41 bases around each summit" in run.summary and "matched" in run.summary
    word, too_wide = catalog.sql("SELECT auroc FROM predictions ORDER BY motif_id")["auroc"]
    assert word == pytest.approx(0.875, abs=0.05) and too_wide == 0.5


def test_long_sequences_get_fewer_controls(catalog, monkeypatch):
    monkeypatch.setattr(evaluate_regions, "CONTROL_BASES", 50_000)
    Path("long.fa").write_text(fasta(promoters(2, 3, length=5000)))
    catalog.evaluate(WORD, regions="long.fa", background="uniform")
    assert 8 <= catalog.sql("SELECT background_sequences FROM predictions").item() <= 10


def test_mixed_or_missing_arguments_are_refused(motifdb, catalog, files):
    regions, known = ("--regions", "inputs.fa"), ("--against", "known")
    for options in (
        (),
        regions + known,
        (*regions, "--factor", "A"),
        (*known, "--size", 50),
        ("--background", "uniform"),
    ):
        assert "Give either known sites" in motifdb.refuses("evaluate", WORD, *options)
    assert "nothing but the input" in motifdb.refuses("evaluate", WORD, *regions, "--background", "inputs.fa")
    assert "absent" in motifdb.refuses("evaluate", "absent", *regions)
    assert "absent" in motifdb.refuses("evaluate", WORD, "--regions", "absent")
    assert "--threads" in motifdb.refuses("evaluate", WORD, *regions, "--threads", 0)
    with pytest.raises(UsageError, match="at least one motif"):
        catalog.evaluate(regions="inputs.fa")


def test_the_view_the_tables_and_the_page_agree_and_own_regions_bring_a_warning(motifdb, catalog, peaks):
    analysis = motifdb("analyse", "peaks.narrowPeak", "--motifs", 2, "--known", WORD, "-o", "page.html").out
    query = "SELECT collection, auroc, share, background_share FROM motifs WHERE finder IS NOT NULL ORDER BY rank"
    (name, auroc, share, background_share), noise = motifdb.rows(query)
    [(holders,)] = motifdb.rows("SELECT count(DISTINCT region) FROM sites JOIN motifs USING (motif_id) WHERE rank = 1")
    assert share == holders / 60 == pytest.approx(0.75, abs=0.02)
    assert background_share < 0.02 and 0.8 < auroc < 0.95 and noise[1] is None
    shares = [f"{100 * part:.1f}%" for part in (share, background_share)]
    for table in (analysis, motifdb("show", name).out):
        assert re.search(rf"{round(auroc, 3)}\s+{shares[0]}\s+{shares[1]}", table), table
    for page in (Path("page.html").read_text(), motifdb("report", name).out):
        assert re.findall(r'data-label="AUROC" data-number="(.*?)"', page) == [str(auroc)]
        assert re.findall(r"<em>(.*?%)</em>", page)[:2] == shares

    assert "fitted to these very regions" in motifdb("evaluate", name, "--regions", "peaks.narrowPeak").err
    Path("others.fa").write_text(fasta(INPUTS))
    assert "fitted" not in motifdb("evaluate", name, "--regions", "others.fa").err

    catalog.ingest_motifs(*catalog.motifs(name), collection="copy")
    assert motifdb.rows("SELECT DISTINCT auroc, share, background_share FROM motifs WHERE finder IS NULL") == [
        (None,) * 3
    ]
