"""`train`, `predict` and a model's file, page and figure, as a user meets them."""

import shutil
from contextlib import chdir
from pathlib import Path

import numpy as np
import pyBigWig
import pytest

from motifdb import Catalog, Motif, UsageError
from motifdb.dna.alphabet import reverse_complement
from tests.peaks import WORD, fasta

NAME = "<b>$x$</b>"
KNOWN = [Motif.from_sites([word] * 20, name) for name, word in ((NAME, WORD), ("other", "CCCCTTAAGG"))]


def random_texts(count, length=101, seed=0):
    return ["".join(row) for row in np.random.default_rng(seed).choice(list("ACGT"), (count, length))]


@pytest.fixture(scope="module")
def trained_folder(peaks_folder, tmp_path_factory):
    folder = tmp_path_factory.mktemp("trained")
    shutil.copytree(peaks_folder[0], folder, dirs_exist_ok=True)
    with chdir(folder):
        Catalog("catalog.motifdb").train("peaks.narrowPeak", known=KNOWN, name="m")
    return folder


@pytest.fixture
def trained(catalog, trained_folder):
    """`catalog`, with the model `m` of the peaks."""
    shutil.copytree(trained_folder, ".", dirs_exist_ok=True)
    return catalog


def test_the_model_names_the_planted_family_and_says_how_well_it_does(trained, motifdb):
    shown = motifdb("show", "m").out
    assert "for composition alone" in shown and "for the best single motif" in shown
    assert shown.split("-\n")[-1].split()[0] == NAME and "raises" in shown
    terms = trained.sql("SELECT t.*, m.name FROM model_terms t LEFT JOIN motifs m USING (motif_id)")
    assert set(terms.filter(family=NAME)["name"]) == {NAME, None}  # The known motif, and the discovered one.
    assert terms.filter(family="composition")["weight"].to_list() == [None]
    assert trained.train("peaks.narrowPeak", known=KNOWN, name="m").reused


def test_scores_keep_the_inputs_order_whatever_the_lengths(trained, motifdb):
    plain, long = random_texts(1)[0], random_texts(1, 2000)[0]
    bound = plain[:46] + WORD + plain[54:]
    texts = [plain, bound, "N" * 50, reverse_complement(bound), long, long[:1700] + WORD + long[1708:], WORD, plain[:8]]
    Path("new.fa").write_text(fasta(texts))
    printed = motifdb("predict", "m", "new.fa", "--format", "tsv")
    header, *rows = (line.split("\t") for line in printed.out.splitlines())
    assert header == ["name", "score", "symbol"] and [name for name, *_ in rows] == [f"s{i}" for i in range(8)]
    scores = [float(score or "nan") for _, score, _ in rows]
    assert scores[1] > 1 > scores[0] and scores[3] == pytest.approx(scores[1], abs=1e-3)
    assert scores[5] > scores[4] + 1 and scores[6] > scores[7] + 1
    assert rows[2][1] == "" and "no score for 1 region" in printed.err


def test_genes_keep_their_order_and_sequences_their_numbers(catalog, toy, trained_folder):
    Catalog(trained_folder / "catalog.motifdb").export("m", to="m.json")
    genes = ["SYMA2", "SYMA0", "SYMA1"]
    Path("mine.txt").write_text("\n".join(genes))
    for given, order in (("mine.txt", genes), ("mine", genes), (genes, genes), (genes[::-1], genes[::-1])):
        assert catalog.predict("m.json", given).table()["symbol"].to_list() == order
    assert catalog.predict("m.json", [WORD * 3, None, WORD * 4]).table()["name"].to_list() == ["sequence1", "sequence3"]


def test_a_summit_stands_for_the_window_around_it(trained):
    Path("places.bed").write_text("chr1\t500\t501\nchr1\t450\t551\n")
    point, window = trained.predict("m", "places.bed").table()["score"]
    assert point == window


def test_one_sequence_or_region_may_be_typed(trained):
    Path("place.bed").write_text("chr1\t450\t551\n")
    for typed, listed in (("chr1:451-551", "place.bed"), (WORD * 3, [WORD * 3])):
        assert trained.predict("m", typed).table()["score"].equals(trained.predict("m", listed).table()["score"])
    with pytest.raises(UsageError, match="Nothing was given"):
        trained.predict("m", [])


def test_a_models_file_scores_a_gene_and_names_sites_in_another_organism(catalog, toy, trained_folder):
    Catalog(trained_folder / "catalog.motifdb").export("m", to="m.json")
    assert catalog.predict("m.json", "SYMA0").table()["symbol"].to_list() == ["SYMA0"]
    catalog.ingest_motifs(KNOWN[1], collection="foreign")
    [text] = random_texts(1)
    assert catalog.mutate(text[:46] + WORD + text[54:], model="m.json").sites["family"][0] == NAME


def test_another_catalog_scores_alike_with_the_exported_file(trained, motifdb):
    motifdb("export", "m", "-o", "m.json")
    assert "motif_id" not in Path("m.json").read_text()
    other, texts = Catalog("other"), random_texts(5, 130)
    assert other.ingest_model("m.json").summary in trained.list("model")["summary"][0]
    assert other.predict("m", texts).table().equals(trained.predict("m", texts).table())
    assert other.sql("SELECT family, weight FROM model_terms").equals(
        trained.sql("SELECT family, weight FROM model_terms")
    )
    Path("cut.json").write_text(Path("m.json").read_text()[:5000])
    assert "cut.json: this is no model" in motifdb.refuses("predict", "cut.json", "peaks.narrowPeak")


def test_a_track_has_each_windows_score_on_any_assembly(trained, motifdb, monkeypatch):
    monkeypatch.setattr("motifdb.catalog.contents.tracks.PART_BASES", 300)
    [text] = random_texts(1, 1010)
    chromosomes = {"z": text[:400] + "N" * 300 + text[700:], "short": text[:20], "a": text[100:333]}
    Path("new.fa").write_text("".join(f">{name}\n{bases}\n" for name, bases in chromosomes.items()))
    motifdb("predict", "m", "--genome", "new.fa", "-o", "m.bedgraph")
    lines = [line.split("\t") for line in Path("m.bedgraph").read_text().splitlines()]
    windows = {
        (name, start, min(start + 25, len(bases))): ("N" * 38 + bases + "N" * 99)[start : start + 101]
        for name, bases in chromosomes.items()
        for start in range(0, len(bases), 25)
    }
    windows = {place: window for place, window in windows.items() if window.count("N") <= 50}
    assert [(name, int(start), int(stop)) for name, start, stop, _ in lines] == list(windows)
    scores = [float(line[3]) for line in lines]
    assert scores == pytest.approx(trained.predict("m", list(windows.values())).table()["score"].to_list(), abs=0.006)

    motifdb("export", "m-track", "-o", "m.bw")
    with pyBigWig.open("m.bw") as track:
        assert track.chroms() == {name: len(bases) for name, bases in chromosomes.items()}
        assert [score for name in "za" for _, _, score in track.intervals(name)] == pytest.approx(scores)
    assert motifdb.rows("SELECT count(*), min(genome) FROM model_tracks") == [(len(lines), "new")]


def test_the_page_and_the_figure_keep_names_as_text(trained, motifdb):
    page = motifdb("report", "m").out
    assert "&lt;b&gt;$x$&lt;/b&gt;" in page and NAME not in page and "composition alone" in page
    motifdb("export", "m", "-o", "m.svg")
    assert "Sites raise the score" in Path("m.svg").read_text()


@pytest.mark.parametrize(
    "background", [pytest.param(None, marks=pytest.mark.slow), random_texts(100, seed=1)], ids=["bare", "controls"]
)
def test_a_model_that_has_learnt_nothing_says_so_and_scores_nothing(catalog, motifdb, background):
    run = catalog.train(random_texts(40), background=background, known=KNOWN, name="m")
    assert "has learnt nothing" in run.notes[0] and run.table().is_empty()
    Path("new.fa").write_text(fasta(random_texts(2)))
    assert "has learnt nothing" in motifdb.refuses("predict", "m", "new.fa")
    assert "has learnt nothing" in motifdb("report", "m").out


@pytest.mark.slow
def test_without_a_real_background_only_discovered_motifs_are_used(catalog):
    run = catalog.train([text[:26] + WORD + text[34:] for text in random_texts(60, 60)], known=KNOWN)
    assert (
        set(run.table()["family"]) == {NAME, "composition"} and "only the motifs that were discovered" in run.notes[0]
    )


@pytest.mark.parametrize(
    ("gap", "length"), [("", 60), pytest.param("NNN", 61, marks=pytest.mark.slow)], ids=["shorter controls", "N"]
)
def test_the_sides_are_not_told_apart_by_their_numbers_of_bases(catalog, gap, length):
    bound = [text[:5] + gap + text[5 + len(gap) : 26] + WORD + text[34:] for text in random_texts(60, 61)]
    run = catalog.train(bound, background=random_texts(120, length, seed=1), known=KNOWN)
    assert run.table()["family"][0] == NAME and float(run.summary.split("against ")[1].split()[0]) < 0.9


def test_too_few_sequences_are_refused(catalog):
    with pytest.raises(UsageError, match="background has fewer bases than one sequence"):
        catalog.train(random_texts(20), background=random_texts(2, 40, seed=1), known=KNOWN)
    with pytest.raises(UsageError, match="nothing from 9 independent sequences"):
        catalog.train(random_texts(9) * 2, known=KNOWN)
