import re
import shlex
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import anndata
import numpy as np
import pandas as pd
import polars as pl
import pytest
from polars.testing import assert_frame_equal
from scipy import sparse

from motifdb import Motif, UsageError
from motifdb.dna.intervals import Intervals
from motifdb.ingest.counts.peaks import _without_overlaps

FOLDER = "filtered_peak_bc_matrix"
GUIDE = (Path(__file__).parents[2] / "docs/guide/activity.md").read_text()
LISTED = "SELECT sample_group, members FROM activity_markers WHERE run_id = ? AND listed ORDER BY group_number, rank"
MARKERS = [("erythroid", "GATA1, GATA2"), ("monocyte", "CEBPA")]


def scores(run):
    return run.table()["z"].to_numpy()


def listed(catalog, run):
    return catalog.sql(LISTED, [run.run_id]).rows()


def blocks(language):
    return re.findall(rf"^```{language}\n(.*?)^```", GUIDE, re.MULTILINE | re.DOTALL)


def test_the_planted_families_vary_and_mark_their_types_and_an_echo_is_explained(catalog, cells):
    run = catalog.activity(FOLDER, groups="clusters.csv")
    assert "5 motifs in 90 cells and 480 peaks" in run.summary and not run.notes
    assert listed(catalog, run) == MARKERS
    varied = catalog.sql("SELECT motif_name FROM activity_motifs WHERE qvalue < 0.05").to_series()
    assert set(varied) == {"GATA1", "GATA2", "CEBPA", "ECHO"}
    echo = "SELECT explained_by FROM activity_markers WHERE sample_group = 'erythroid' AND motif_name = 'ECHO'"
    assert catalog.sql(echo).item() == catalog.sql("SELECT family FROM families WHERE motif_name = 'GATA1'").item()
    effect = """SELECT avg(z) FILTER (sample_group = 'monocyte') - avg(z) FILTER (sample_group <> 'monocyte')
                FROM activities WHERE motif_name = 'CEBPA'"""
    stored = catalog.sql("SELECT effect FROM activity_markers WHERE listed AND motif_name = 'CEBPA'").item()
    assert stored == pytest.approx(catalog.sql(effect).item(), abs=1e-3) and stored > 2
    assert catalog.activity(FOLDER, groups="clusters.csv").reused and not list(catalog.path.glob("data/*/*.tmp"))
    assert catalog.remove(run) and catalog.check() == [] and catalog.sql("FROM activities").is_empty()


def test_random_groups_have_no_markers_even_if_one_has_more_cells_of_a_type(catalog, cells):
    lopsided = (np.arange(90) % 2 == 0) | (np.arange(90) % 9 == 0)
    assert listed(catalog, catalog.activity(FOLDER, groups=lopsided)) == []


def test_expression_chooses_the_member(catalog, cells):
    run = catalog.activity(FOLDER, groups="clusters.csv", expressed=["GATA2", "CEBPA"])
    assert listed(catalog, run)[0] == ("erythroid", "GATA2, GATA1")


def test_scores_do_not_depend_on_blocks_threads_or_the_order_of_the_counts(catalog, cells, monkeypatch):
    usual, rng = scores(catalog.activity(cells.anndata(), threads=1)), np.random.default_rng(0)
    monkeypatch.setattr("motifdb.jobs.count_blocks.PIECE", 2000)
    monkeypatch.setattr("motifdb.ingest.counts.peaks.BATCH", 20_000)
    order = rng.permutation(480)
    other = replace(cells, starts=cells.starts[order], counts=cells.counts[:, order])
    reads = rng.permutation(np.repeat(np.arange(other.counts.size), other.counts.ravel()))
    one_by_one = sparse.coo_array((np.ones(len(reads), int), np.divmod(reads, 480)), other.counts.shape)
    run = catalog.activity(other.write_folder("other", one_by_one), threads=3)
    assert len(list(catalog.path.glob("data/*/activity-*"))) > 5 and scores(run) == pytest.approx(usual, abs=1e-4)


def test_peaks_that_cover_the_same_bases_count_as_one(catalog, cells):
    usual, part = scores(catalog.activity(FOLDER)), np.random.default_rng(0).binomial(cells.counts, 0.5)
    twice = replace(cells, starts=np.tile(cells.starts, 2), counts=np.c_[part, cells.counts - part])
    inner = cells.peaks() + [f"chr1:{start + 20}-{start + 100}" for start in cells.starts]
    run = catalog.activity(twice.write_folder("twice", features=inner))
    assert "and 480 peaks" in run.summary and "Joined 480 peaks" in run.notes[0]
    assert scores(run) == pytest.approx(usual, abs=1e-4)
    sliding = replace(cells, starts=30 * np.arange(480)).write_folder("sliding")
    assert "and 240 peaks" in catalog.activity(sliding).summary


@pytest.mark.parametrize(
    ("given", "left", "joined"),
    [
        ([(0, 0, 500), (0, 300, 800), (0, 700, 1200)], [(0, 400), (400, 750), (750, 1200)], [0, 1, 2]),
        ([(0, 0, 2000), (0, 100, 300), (0, 900, 1100), (0, 2000, 2100)], [(0, 2000), (2000, 2100)], [0, 0, 0, 1]),
        ([(0, 0, 100), (0, 0, 900), (0, 400, 500), (1, 0, 900)], [(0, 900), (0, 900)], [0, 0, 0, 1]),
    ],
)
def test_no_base_lies_in_two_peaks(given, left, joined):
    places, parts = _without_overlaps(Intervals(*np.array(given).T, np.zeros(len(given), bool)))
    assert list(zip(places.start, places.stop, strict=True)) == left and parts.tolist() == joined


@pytest.mark.parametrize(("depths", "noise", "is_scaled"), [((3000, 30, 30), 0.5, False), ((66, 2), 0.01, True)])
def test_a_motif_of_strong_peaks_does_not_tell_deep_samples_from_shallow_ones(catalog, cells, depths, noise, is_scaled):
    rng, z = np.random.default_rng(0), []
    rates = np.outer(depths, np.where(np.arange(480) % 6 == 0, 2.0, 1.0))
    for _ in range(4):
        counts = rng.poisson(rates * rng.gamma(noise**-2, noise**2, rates.shape) * rng.lognormal(0, 0.2, 480))
        values = (50 * counts / counts.mean(axis=1, keepdims=True)).round(2) if is_scaled else counts
        frame = pd.DataFrame(values.T, cells.peaks(), list("abc")[: len(depths)])
        z.append(scores(catalog.activity(frame, motifs=["GATA1"]))[0])
    assert abs(np.mean(z)) < 1.5


def test_no_q_value_is_zero(catalog, cells, monkeypatch):
    monkeypatch.setattr("motifdb.analysis.markers._log_tail", lambda z, _: -1000 * np.maximum(z, 0))
    monkeypatch.setattr("scipy.special.chdtrc", lambda freedom, _: 0 * freedom)
    catalog.activity(FOLDER, groups="clusters.csv")
    for view in ("activity_markers", "activity_motifs"):
        assert catalog.sql(f"SELECT min(qvalue) FROM {view}").item() == 1e-300


def test_what_is_empty_is_left_out_and_counted_and_the_rest_is_exported_in_order(catalog, cells, monkeypatch):
    monkeypatch.setattr("motifdb.jobs.count_blocks.PIECE", 2000)
    counts = cells.counts.copy()
    counts[1:25], counts[:, 7:10] = 0, 0
    data = replace(cells, counts=counts, starts=np.r_[cells.starts[:-1], 72_100]).anndata()
    data.obs.loc[data.obs_names[-1], "cell_type"] = None
    data.obsm["X_umap"][30] = np.nan
    absent = Motif.from_pattern("ACGTACGTACGTACGTACGT")
    run = catalog.activity(data, groups="cell_type", motifs=["factors", absent])
    assert catalog.sql("SELECT ordinal FROM activity_samples WHERE x IS NULL").item() == 31
    assert "66 cells and 476 peaks" in run.summary and "left out 24 empty cells, 3 empty peaks" in run.summary
    assert re.search("1 peak in gaps.*1 motif with a site in no peak.*No group was given for 1 cell", str(run.notes))
    catalog.export(run, to="out.h5ad")
    out, kept = anndata.read_h5ad("out.h5ad"), data[np.r_[0, 25:90]]
    assert out.obs_names.equals(kept.obs_names) and np.array_equal(
        out.obsm["X_umap"], kept.obsm["X_umap"], equal_nan=True
    )
    assert out.obs["group"].tolist()[:-1] == kept.obs["cell_type"].tolist()[:-1]
    viewed = catalog.sql("FROM activities ORDER BY ordinal, motif_id")
    assert list(out.var_names) == viewed["motif_name"][:5].to_list()
    assert np.array_equal(out.X.ravel(), viewed["z"])
    assert np.array_equal(out.layers["deviation"].ravel(), viewed["deviation"])
    monkeypatch.setattr("motifdb.catalog.views.selection.SCORES_AT_ONCE", 55)
    table = viewed.select(run.table().columns)
    for name, read in (("out.parquet", pl.read_parquet), ("out.csv", pl.read_csv), ("out.json", pl.read_json)):
        catalog.export(run, to=name)
        assert_frame_equal(read(name), table, check_dtypes=False)
    assert run.table().equals(table)


def test_numbered_groups_are_exported_in_their_order(catalog, cells):
    catalog.export(catalog.activity(FOLDER, groups=np.arange(90) % 3 + 9), to="out.h5ad")
    groups = anndata.read_h5ad("out.h5ad").obs["group"]
    assert list(groups.cat.categories) == groups[:3].tolist() == ["9", "10", "11"]


def test_a_table_of_a_few_samples_gives_a_heat_map_and_markers(catalog, cells):
    pooled = {f"bams/s{n}.bam": cells.counts[n::6].sum(axis=0) for n in range(6)}
    frame = pd.DataFrame(pooled, index=cells.peaks())
    assert "bams/s4.bam" in [text.get_text() for text in catalog.activity(frame).plot().texts]
    Path("sheet.csv").write_text("id,batch,condition\n" + "".join(f"s{n},{n},{cells.types[n]}\n" for n in range(6)))
    run = catalog.activity(frame, groups="sheet.csv")
    assert "6 samples" in run.summary and listed(catalog, run) == MARKERS
    assert "column 'condition'" in run.summary and "another column ('batch'), head that one 'group'" in run.notes[0]


def test_the_page_draws_the_heat_map_and_the_embedding_and_keeps_names_as_text(catalog, cells):
    names = {"erythroid": "<b>$x^$", "monocyte": "it's", "stem": "10"}
    run = catalog.activity(cells.anndata(), groups=[names[each] for each in cells.types])
    catalog.export(run, to="page.html")
    page = Path("page.html").read_text(encoding="utf-8")
    assert re.findall(r'<figure class="(\w+)"', page) == ["heatmap", "embedding", "variability"]
    assert "&lt;b&gt;$x^$" in page and "<b>$" not in page and "Schep" in page and "No family marks 10" in page
    assert "CEBPA" in run._repr_html_() and "CEBPA" in catalog.show(run)


@pytest.mark.parametrize(
    ("groups", "cause"),
    [
        ("celltype", "no file, nor a column of the AnnData, which has cell_type"),
        (["a", "b"], "2 labels for 90 cells"),
        (np.linspace(900, 2000, 90), "is a measurement, with 90 different numbers"),
        (np.arange(90) % 70 + 900, "is a measurement"),
        (["a"] * 90, "in 1 group"),
        ({"cell0": "a", "cell37": "b"}, "only 0 of its 2 names .* the matrix has cell0-1"),
    ],
)
def test_groups_that_do_not_fit_are_refused(catalog, cells, groups, cause):
    with pytest.raises(UsageError, match=cause):
        catalog.activity(cells.anndata(), groups=groups)


def test_a_typed_sheet_gives_no_groups_of_slips_or_gaps(catalog, cells):
    sheet = Path("clusters.csv").read_text()
    Path("slip.csv").write_text(sheet.replace("stem", "Stem.", 1))
    with pytest.raises(UsageError, match=r"'Stem\.' and 'stem' differ only in spelling"):
        catalog.activity(FOLDER, groups="slip.csv")
    Path("gaps.csv").write_text(sheet.replace("stem", "#N/A", 2) + ",a remark\n,another\n")
    run = catalog.activity(FOLDER, groups="gaps.csv", motifs=["GATA1", "CEBPA"])
    assert "of 3 groups" in run.summary and "No group was given for 2 cells" in run.notes[-1]
    catalog.export(run, to="page.html")
    assert "The activity of 2 motifs of factors was" in Path("page.html").read_text(encoding="utf-8")


def test_peaks_of_another_assembly_and_too_few_counts_are_refused(motifdb, cells):
    moved = replace(cells, starts=cells.starts + 1000).write_folder("moved")
    assert re.search("past the end of chr1.* another assembly", motifdb.refuses("activity", moved))
    mouse = cells.write_folder("mouse", features=cells.peaks("scaffold9:{}-{}"))
    assert "sequences that the genome 'genome' lacks" in motifdb.refuses("activity", mouse)
    alone = replace(cells, counts=cells.counts * (np.arange(90) == 3)[:, None]).write_folder("alone")
    assert "only 1 cell and" in motifdb.refuses("activity", alone)


def follow_the_guide(motifdb):
    printed = [motifdb(*shlex.split(line)[1:]).out for line in "".join(blocks("sh")).splitlines()]
    assert Path("heatmap.pdf").read_bytes().startswith(b"%PDF") and Path("activity.html").exists()
    return printed[0]


@pytest.mark.slow
def test_the_guides_example_runs(motifdb, cells):
    Path("genome.fa").rename("hg19.2bit")
    assert re.search(r"erythroid .*GATA1, GATA2", follow_the_guide(motifdb))
    cells.anndata().write_h5ad("cells.h5ad")
    exec(blocks("python")[0], found := {})
    assert found["cells"].obs.groupby("cell_type", observed=True)["GATA1"].mean().idxmax() == "erythroid"
    assert "erythroid" in motifdb("sql", *blocks("sql")).out


@pytest.fixture
def human(catalog, data):
    Path("hg19.2bit").symlink_to(data / "human/hg19_chr20_chrX.2bit")
    return catalog


def draw_cells(data, *options):
    if not (program := data.parent / "tools/make_cells.py").exists():
        pytest.skip("make_cells.py is not beside the data")
    subprocess.run([sys.executable, program, FOLDER, *options], check=True)
    Path(FOLDER, "cells.tsv").rename("clusters.csv")


def test_blood_cells_give_the_guides_table_and_can_be_told_apart(motifdb, human, data):
    from benchmarks.activity import nearest_centroid

    draw_cells(data)
    printed = {tuple(line.split()[:3]) for line in follow_the_guide(motifdb).splitlines()}
    assert {tuple(line.split()[:3]) for line in blocks("text")[0].splitlines()[2:]} <= printed
    out = anndata.read_h5ad("activity.h5ad")
    assert nearest_centroid(out.X, out.obs["group"].to_numpy()) >= 0.92
    highest = out.to_df().groupby(out.obs["group"], observed=True).mean().idxmax()
    assert highest[["GATA1", "CEBPA", "EBF1"]].tolist() == ["Ery", "Mono", "CLP"]


def test_cells_that_differ_only_in_depth_and_gc_bias_show_nothing(human, data):
    draw_cells(data, "--null")
    run = human.activity(FOLDER, genome="hg19.2bit", groups="clusters.csv")
    assert "no family varies beyond chance; markers for 0 of 16" in run.summary and not run.notes
    spreads = human.sql("SELECT variability FROM activity_motifs WHERE peaks >= 50").to_series()
    assert 0.9 < spreads.min() < spreads.max() < 1.1


def test_real_peaks_that_are_shifted_within_their_chromosomes_are_noticed(human, data):
    table = pd.read_csv(data / "activity/blood_16_types.tsv.gz", sep="\t").query("end < 60_000_000")
    table[["start", "end"]] += 1_500_000
    with pytest.raises(UsageError, match=r"in gaps of 'hg19'.* another assembly"):
        human.activity(table, genome="hg19.2bit")
    run = human.activity(table.query("chrom == 'chr20' and end < 25_000_000"), genome="hg19.2bit")
    assert "Check that they are of this assembly" in run.notes[0]
