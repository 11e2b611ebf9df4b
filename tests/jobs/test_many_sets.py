"""Several sets or lists in one enrichment, and the members and targets of its families."""

import random
from pathlib import Path

import polars as pl
import pytest

from motifdb import Motif
from tests.jobs.test_enrich import holding
from tests.peaks import fasta

WORDS = {"Ant": "TGACGCATCC", "Bee": "GGTACTTCAG", "Common": "CATTGCGAAC"}
SETS = ("ant.bed", "bee.bed", "none.bed")
PEAKS, LENGTH = 600, 100


def kind_of(peak):
    return ("Ant", "Bee", None, "Common", None, None)[peak // 100]


def write_bed(name, peaks):
    Path(name).write_text("".join(f"s0\t{200 * i}\t{200 * i + LENGTH}\tp{i}\n" for i in peaks))


@pytest.fixture
def texts(catalog):
    """Each hundred peaks are of one kind, and six in ten hold its word. Every set also has the common hundred."""
    rng = random.Random(0)
    found = ["".join(rng.choices("ACGT", k=LENGTH)) for _ in range(PEAKS)]
    for i, text in enumerate(found):
        if kind_of(i) and i % 10 < 6:
            found[i] = text[:20] + WORDS[kind_of(i)] + (WORDS[kind_of(i)] if i % 100 == 31 else text[30:40]) + text[40:]
    Path("genome.fa").write_text(fasta(["".join(text + "N" * LENGTH for text in found)]))
    catalog.ingest_genome("genome.fa")
    catalog.ingest_motifs(*(Motif.from_pattern(word, name) for name, word in WORDS.items()), collection="known")
    for number, name in enumerate(SETS):
        write_bed(name, [*range(100 * number, 100 * number + 100), *range(300, 400)])
    return found


def answer(catalog, run):
    query = (
        "SELECT region_set, family, direction FROM enrichments WHERE run_id = ? AND listed ORDER BY set_number, rank"
    )
    return catalog.sql(query, [run.run_id]).rows()


def test_each_set_is_told_from_the_rest_and_what_all_share_is_in_none(catalog, texts):
    run = catalog.enrich(*SETS)
    assert answer(catalog, run) == [("ant", "Ant", "enriched"), ("bee", "Bee", "enriched")]
    assert catalog.enrich([*map(Path, SETS)], threads=1).reused and "in 2 of 3 sets" in run.summary
    rows = run.table().filter(name="Common")
    assert rows.columns[0] == "region_set"
    assert rows["region_set"].to_list() == ["ant", "bee", "none"] and rows["threshold"].n_unique() == 1
    assert rows["observed"].to_list() == [60] * 3 and rows["background_observed"].to_list() == [120] * 3
    assert rows["fold"].to_list() == pytest.approx([1] * 3, abs=0.15)
    formula = "leads_family AND explained_by IS NULL AND qvalue < 0.05"
    assert catalog.sql(f"FROM enrichments WHERE listed <> ({formula})").is_empty()


def test_a_terminal_shows_each_sets_families(motifdb, texts, monkeypatch):
    monkeypatch.setattr("sys.stdout.isatty", lambda: True)
    _, _, *lines = motifdb("enrich", *SETS).out.splitlines()
    assert [line.split()[:3] for line in lines] == [["ant", "Ant", "Ant"], ["bee", "Bee", "Bee"]]


def test_groups_of_a_table_and_fasta_files_give_what_peak_files_do(catalog, texts):
    lines = (f"{line}\t{name[:-4]}\n" for name in SETS for line in Path(name).read_text().splitlines())
    Path("all.tsv").write_text("chrom\tstart\tend\tname\tkind\n" + "".join(lines))
    for number, name in enumerate(SETS):
        Path(f"{name[:-4]}.fa").write_text(fasta(texts[100 * number :][:100] + texts[300:400]))
    runs = catalog.enrich(*SETS), catalog.enrich("all.tsv", group="kind"), catalog.enrich("ant.fa", "bee.fa", "none.fa")
    files, table, sequences = (run.table().drop("region_set") for run in runs)
    assert files.equals(table) and files.equals(sequences)


def test_sets_against_one_background_agree_with_runs_of_their_own(catalog, texts):
    write_bed("everything.bed", range(PEAKS))
    together = catalog.enrich(*SETS, background="everything.bed").table()
    columns = ["observed", "background_observed", "background_sequences", "fold", "pvalue"]
    for name in SETS:
        alone, own = catalog.enrich(name, background="everything").table(), together.filter(region_set=name[:-4])
        assert own.sort("name")[columns].to_numpy() == pytest.approx(alone.sort("name")[columns].to_numpy())
    assert together.filter("listed", name="Common").height == 3


def test_targets_are_the_peaks_with_sites_and_a_depleted_familys_lie_in_the_background(catalog, texts):
    run = catalog.enrich("ant.bed", background="bee.bed")
    assert answer(catalog, run) == [("ant", "Ant", "enriched"), ("ant", "Bee", "depleted")]
    for family, best in (("Ant", 31), ("Bee", 131)):
        rows = catalog.sql("FROM targets WHERE family = ? ORDER BY rank", [family])
        own = {f"p{i}" for i in range(best - 31, best + 69) if holding([texts[i]], WORDS[family])}
        assert set(rows["region"]) == own and set(rows["region_set"]) == {family.lower()}
        assert (rows["region"][0], rows["start"][0]) == (f"p{best}", 200 * best)
        assert rows["score"][0] == pytest.approx(rows["score"][1] + 1, abs=1e-3)


def test_columns_of_changes_are_taken_as_they_are_and_levels_against_each_other(catalog, texts):
    rng = random.Random(1)
    has = {name: [holding([text], word) for text in texts] for name, word in WORDS.items()}
    values = {
        column: [3 * own + 3 * common + rng.gauss(0, 1) for own, common in zip(has[name], has["Common"], strict=True)]
        for column, name in (("a", "Ant"), ("b", "Bee"))
    }
    peaks = pl.DataFrame({"chrom": "s0", "start": range(0, 200 * PEAKS, 200), **values})
    peaks = peaks.select("chrom", "start", (pl.col("start") + LENGTH).alias("end"), "a", "b")
    together = catalog.enrich(peaks, by=["a", "b"])
    assert {row for row in answer(catalog, together) if row[2] == "high"} == {
        ("a", "Ant", "high"), ("a", "Common", "high"), ("b", "Bee", "high"), ("b", "Common", "high"),
    }  # fmt: skip
    alone, own = catalog.enrich(peaks, by="b").table(), together.table().filter(region_set="b")
    assert own.sort("name")["effect"].to_list() == pytest.approx(alone.sort("name")["effect"].to_list())
    levels = catalog.enrich(peaks.with_columns(pl.col("a", "b") + 10), by=["a", "b"])
    assert set(answer(catalog, levels)) == {
        ("a", "Ant", "high"),
        ("a", "Bee", "low"),
        ("b", "Bee", "high"),
        ("b", "Ant", "low"),
    }
    logs = peaks.with_columns(pl.col("a", "b") + 1)
    assert logs["a"].min() < 0 and answer(catalog, catalog.enrich(logs, by=["a", "b"])) == answer(catalog, levels)
    ratios = catalog.enrich(peaks.with_columns(FC_a=2 ** pl.col("a"), FC_b=2 ** pl.col("b")), by=["FC_a", "FC_b"])
    assert {("FC_a", "Common", "high"), ("FC_b", "Common", "high")} <= set(answer(catalog, ratios))
    query = "FROM targets WHERE run_id = ? AND region_set = 'a' AND family = 'Ant' ORDER BY rank"
    targets = catalog.sql(query, [together.run_id])
    assert targets["score"].is_sorted(descending=True) and targets["value"].min() > peaks["a"].median()


def test_members_are_chosen_by_expression_and_show_their_own_changes(catalog, toy):
    motifs = [Motif.from_pattern(word, name) for name, word in (("SYMA1", toy.word), ("SYMA2", toy.word[:-1]))]
    catalog.ingest_motifs(*motifs, collection="known")
    genes = [f"Y{letter}{i:03}" for letter in "AB" for i in range(60)]
    changes = {gene: 4.0 * (gene in toy.regulon) + number % 7 / 10 - 0.3 for number, gene in enumerate(genes)}
    Path("tpm.tsv").write_text("gene\tTPM\nSYMA1\t0.1\nSYMA2\t80\nSYMA3\t5\n")
    plain, chosen = (catalog.enrich(changes, by="value", expressed=file) for file in (None, "tpm.tsv"))
    assert plain.table().select("name", "members", "listed").row(0) == ("SYMA1", "SYMA1, SYMA2", True)
    assert chosen.table().select("name", "members", "rank").row(0) == ("SYMA1", "SYMA2, SYMA1", 1)
    assert chosen.table()["qvalue"].equals(plain.table()["qvalue"])
    members = catalog.sql(
        "SELECT factor, expression, change FROM members WHERE run_id = ? ORDER BY rank", [chosen.run_id]
    )
    assert members.rows() == [("SYMA2", 80, pytest.approx(-0.1)), ("SYMA1", 0.1, pytest.approx(-0.2))]
    targets = catalog.sql("SELECT gene FROM targets WHERE run_id = ? AND rank <= 8", [chosen.run_id])
    assert sorted(targets["gene"]) == toy.regulon


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("ant.bed", "ant.bed"), "is given twice"),
        ((*SETS, "--background", "uniform"), "need real sequence"),
        ((*SETS, "--background", "ant.bed"), "also one of the inputs"),
        ((*SETS, "--group", "4"), "only one table"),
        ((*SETS, "--anchor", "end"), "no positions"),
    ],
)
def test_what_several_sets_cannot_take_is_refused(motifdb, texts, arguments, cause):
    assert cause in motifdb.refuses("enrich", *arguments)


@pytest.mark.parametrize("as_background", [False, True])
def test_the_same_peaks_at_two_widths_do_not_differ(catalog, texts, as_background):
    for name, reach in (("narrow.bed", 25), ("wide.bed", 90)):
        Path(name).write_text("".join(f"s0\t{200 * i + 25 - reach}\t{200 * i + 25 + reach}\n" for i in range(1, 150)))
    Path("wide.bed").write_text(
        Path("wide.bed").read_text() + "".join(f"s0\t{200 * i - 65}\t{200 * i + 115}\n" for i in range(401, 440))
    )
    given = (
        {"regions": "narrow.bed", "background": "wide.bed"}
        if as_background
        else {"regions": ["narrow.bed", "wide.bed"]}
    )
    run = catalog.enrich(**given)
    assert run.parameters["size"] == 50 and (as_background or answer(catalog, run) == [])


@pytest.mark.parametrize(
    ("narrow", "name", "spread", "as_background", "size"),
    [
        ("narrow.fa", "s{}", 0, False, 50),
        ("narrow.fa", "s0:{0}-{0}", 20, True, 318),
        ("narrow.bed", "peak_{}", 20, False, 318),
        ("narrow.fa", "gene{}", 20, True, 318),
    ],
)
def test_fasta_of_peaks_is_cut_like_peaks(catalog, texts, narrow, name, spread, as_background, size):
    """Half of the ants are given at 50 bases, and half at 300 or more."""
    rng = random.Random(1)
    flanks = [["".join(rng.choices("ACGT", k=125 + i % (spread + 1))) for _ in "lr"] for i in range(50)]
    Path("narrow.fa").write_text(fasta([text[:50] for text in texts[:50]]))
    Path("narrow.bed").write_text("".join(f"s0\t{200 * i}\t{200 * i + 50}\n" for i in range(50)))
    wide = (f">{name.format(i)}\n{left}{texts[50 + i][:50]}{right}\n" for i, (left, right) in enumerate(flanks))
    Path("wide.fa").write_text("".join(wide))
    run = catalog.enrich(narrow, background="wide.fa") if as_background else catalog.enrich([narrow, "wide.fa"])
    assert run.parameters["size"] == size and answer(catalog, run) == []


@pytest.mark.parametrize(
    ("given", "background", "size"),
    [(["summits"], "uneven", "given"), (["points"], "uneven", 278), (["windows", "uneven"], None, 278),
     (["summits", "points"], "uneven", 278), (["summits", "few"], None, "given")],
)  # fmt: skip
def test_peaks_whose_sites_lie_off_their_middles_are_not_cut(catalog, given, background, size):
    """All the peaks have the word, 30 bases from their start. The sets differ only in how they were called."""
    rng = random.Random(0)
    texts = ["".join(rng.choices("ACGT", k=600)) for _ in range(200)]
    Path("genome.fa").write_text(fasta(["".join(text[:195] + WORDS["Ant"] + text[205:] for text in texts)]))
    catalog.ingest_genome("genome.fa")
    rows = {
        "uneven": lambda at, i: f"{at - 30}\t{at + 228 + i}",
        "summits": lambda at, i: f"{at - 30}\t{at + 228 + i}\t.\t0\t.\t5.5\t-1\t-1\t30",
        "few": lambda at, i: f"{at - 30}\t{at + 228 + i}\t.\t0\t.\t5.5\t-1\t-1\t{30 if i < 4 else -1}",
        "points": lambda at, _: f"{at}\t{at + 1}",
        "windows": lambda at, _: f"{at - 50}\t{at + 50}",
    }
    for number, (name, row) in enumerate(rows.items()):
        Path(name).write_text("".join(f"s0\t{row(600 * (40 * number + i) + 200, i)}\n" for i in range(40)))
    run = catalog.enrich(*given, background=background, motifs=WORDS["Ant"])
    assert run.parameters["size"] == size and set(run.table()["fold"].round(3)) == {1}


def test_a_background_cuts_no_base_off_fasta_but_is_cut_like_peaks_if_it_is_wider(catalog, texts):
    records = (f">s0:{200 * i}-{200 * i + LENGTH}\n{texts[i]}\n" for i in range(50, 100))
    Path("wide.fa").write_text("".join(records))
    Path("narrow.bed").write_text("".join(f"s0\t{200 * i}\t{200 * i + 50}\n" for i in range(50)))
    Path("uneven.fa").write_text("".join(f">peak{i}\n{text[: 30 + i % 40]}\n" for i, text in enumerate(texts[:50])))
    assert catalog.enrich("wide.fa", background="narrow.bed").parameters["size"] == "given"
    assert catalog.enrich("narrow.bed", background="wide.fa").parameters["size"] == 50
    assert catalog.enrich("uneven.fa", background="wide.fa").parameters["size"] == 69


def test_sets_are_labelled_as_the_user_calls_them(catalog, texts):
    for folder, name in (("day1", "ant.bed"), ("day2", "bee.bed")):
        Path(folder).mkdir()
        Path(folder, "peaks.bed").write_text(Path(name).read_text())
    for given, labels in (
        (["day1/peaks.bed", "day2/peaks.bed"], ["day1", "day2"]),
        (["ant.bed", "bee.bed"], ["ant", "bee"]),
        ({"T": texts[:100], "B": Path("bee.bed")}, ["T", "B"]),
    ):
        assert [row[0] for row in answer(catalog, catalog.enrich(given)) if row[1] != "Common"] == labels


def test_a_set_that_alone_is_masked_is_refused(motifdb, catalog, texts):
    Path("hard.fa").write_text(fasta([text[:70] + "N" * 30 for text in texts[400:500]]))
    Path("soft.fa").write_text(fasta([text[:70] + text[70:].lower() for text in texts[500:]]))
    assert "'hard' is 30% N" in motifdb.refuses("enrich", "soft.fa", "hard.fa")
    assert "'hard' is 30% N" in motifdb.refuses("discover", "hard.fa", "--background", "soft.fa")
    assert answer(catalog, catalog.enrich(["soft.fa", "hard.fa"], mask=True)) == []
