"""`analyse` on several sets or lists."""

from pathlib import Path

import numpy as np
import pytest

from motifdb import Motif
from motifdb.dna.motif import matrix_likeness
from motifdb.finders.protocol import SearchTask
from tests.analysis.test_compare import random_motifs
from tests.jobs.test_analyse import quick_finder  # noqa: F401

GATA, EBOX, COMMON = "CTTATCAG", "GTCACGTG", "AGCCAATC"
WIDTH = 60


@pytest.fixture
def blocks(catalog):
    """Five blocks of 40 peaks: two with GATA, one with EBOX, one with COMMON and one with nothing. It writes sets."""
    rng, texts = np.random.default_rng(0), []
    for word in np.repeat([GATA, GATA, EBOX, COMMON, ""], 40):
        letters, at = "".join(rng.choice(list("ACGT"), 2 * WIDTH)), rng.integers(WIDTH - 8)
        texts.append(letters[:at] + word + letters[at + len(word) :])
    Path("genome.fa").write_text(">chr1\n" + "".join(texts))
    catalog.ingest_genome("genome.fa")
    known = (Motif(Motif.from_sites([word] * 9).counts, name) for word, name in ((GATA, "Gata"), (EBOX, "Ebox")))
    catalog.ingest_motifs(*known, *random_motifs(0, [8] * 30), collection="known")

    def rows(*numbers):
        return [f"chr1\t{2 * WIDTH * i}\t{2 * WIDTH * i + WIDTH}" for n in numbers for i in range(40 * n, 40 * n + 40)]

    return rows


def found(catalog, run):
    """The sets that found each word, with their E-values."""
    motifs = catalog.motifs(run) if catalog.sql("FROM motifs WHERE run_id = ?", [run.run_id]).height else []
    matrices = {word: Motif.from_sites([word]).probabilities for word in (GATA, EBOX, COMMON)}
    likeness = [{word: matrix_likeness(motif.probabilities, matrices[word]) for word in matrices} for motif in motifs]
    words = [max(own, key=own.get) for own in likeness if max(own.values()) > 0.75]
    assert len(set(words)) == len(motifs)
    return {word: motif.details["found_in"] for word, motif in zip(words, motifs, strict=True)}


def test_motifs_are_merged_and_what_all_the_sets_share_is_particular_to_none(motifdb, catalog, blocks):
    sets = {"a": blocks(0, 3), "b": blocks(1, 3), "c": blocks(2, 3), "<d>": blocks(4, 3), "e": blocks(4, 3)}
    sets |= {label: blocks(4, 3) for label in "fg"}
    Path("t.bed").write_text("".join(f"{row}\t{label}\n" for label, rows in sets.items() for row in rows))
    arguments = {"group": "4", "known": "known", "motifs": 2}
    discovery, matches, own, known = catalog.analyse("t.bed", **arguments)
    motifs = found(catalog, discovery)
    assert {word: sorted(labels) for word, labels in motifs.items()} == {GATA: ["a", "b"], EBOX: ["c"]}
    assert (matches.kind, known.parameters["motifs"], own.parameters["sets"]) == ("compare", ["known"], sorted(sets))

    query = """SELECT region_set, if(listed, members, NULL), least(pvalue, depletion_pvalue) >= 0.999 * evalue
               FROM enrichments e JOIN motifs USING (motif_id) WHERE e.run_id = ? ORDER BY ALL"""
    rows = catalog.sql(query, [own.run_id]).rows()
    assert [row[:2] for row in rows if row[1]] == [("a", "Gata"), ("b", "Gata"), ("c", "Ebox")]
    assert all(is_capped for *_, is_capped in rows)

    outcome = motifdb("analyse", "t.bed", "--group", 4, "--known", "known", "--motifs", 2)
    new, _ = outcome.out.split("Known motifs")
    assert outcome.err.count("Already stored") == 4 and "Gata" in new and ("a, b" in new or "b, a" in new)
    page = Path("t-prism.html").read_text()
    assert "<d>" not in page and "&lt;d&gt;" in page and "found in c" in page and "number of searches, 7," in page
    assert "several sets" in motifdb.refuses("evaluate", "t-prism", "--against", "t.bed")


def test_against_a_background_every_file_finds_what_they_share(catalog, blocks):
    for name, numbers in (("a", [0]), ("b", [1]), ("plain", [4])):
        Path(f"{name}.bed").write_text("\n".join(blocks(*numbers)))
    discovery, *_ = catalog.analyse("a.bed", "b.bed", background="plain.bed", known="known", motifs=1)
    assert discovery.name == "a-vs-b-prism" and sorted(found(catalog, discovery)[GATA]) == ["a", "b"]
    [alone] = catalog.discover("a.bed", finder="prism", background="plain.bed", motifs=1)
    assert found(catalog, discovery)[GATA]["a"] == pytest.approx(2 * alone.table()["evalue"][0], rel=1e-6, abs=0)


def test_small_sets_that_differ_only_in_length_give_nothing(motifdb, blocks):
    Path("a.bed").write_text("\n".join(blocks(0)))
    Path("b.bed").write_text("\n".join(f"chr1\t{2 * WIDTH * i}\t{2 * WIDTH * i + 70}" for i in range(40, 80)))
    outcome = motifdb("analyse", "a.bed", "b.bed", "--known", "known", "--motifs", 1)
    assert "None is significant" in outcome.out and "No family stands out" in outcome.out
    assert "No new motif tells the sets apart" in Path("a-vs-b-prism.html").read_text()


def test_each_list_is_searched_at_its_high_end(catalog, blocks, monkeypatch):
    sizes, run = [], SearchTask.run
    monkeypatch.setattr(
        SearchTask,
        "run",
        lambda task, shared: sizes.append((len(task.sequences), len(task.background))) or run(task, shared),
    )
    rows = (f"{row}\t{100 - i}\t{-abs(i - 100.25)}" for i, row in enumerate(blocks(*range(5))))
    Path("t.tsv").write_text("\n".join(["chrom\tstart\tend\tfirst\tmiddle", *rows]))
    discovery, _, own, _ = catalog.analyse("t.tsv", by="all", known="known", motifs=1)
    motifs = found(catalog, discovery)
    assert sizes == [(20, 180)] * 2 and list(motifs[EBOX]) == ["middle"]
    query = (
        "SELECT bool_and(pvalue >= 0.999 * evalue) FROM enrichments e JOIN motifs USING (motif_id) WHERE e.run_id = ?"
    )
    assert catalog.sql(query, [own.run_id]).item()


def test_narrow_peaks_are_searched_at_the_width_of_those_that_they_are_compared_with(catalog, blocks, monkeypatch):
    searched = []
    monkeypatch.setattr(SearchTask, "run", lambda task, _: searched.append(task.sequences.lengths.max()) or [])
    rows = [(2 * WIDTH * i, WIDTH + (i >= 10) * (20 + i // 2)) for i in range(80)]
    lines = [f"chr1\t{start}\t{start + width}\t{80 - width}\t{width - 80}\n" for start, width in rows]
    Path("t.tsv").write_text("chrom\tstart\tend\tnarrow\twide\n" + "".join(lines))
    catalog.analyse("t.tsv", by="all", known="known")
    assert len(searched) == 2 and min(searched) > 90
    for name, own in (("narrow.bed", rows[:10]), ("wide.bed", rows[10:])):
        Path(name).write_text("".join(f"chr1\t{start}\t{start + width}\n" for start, width in own))
    [discovery] = catalog.discover("narrow.bed", background="wide.bed", motifs=1)
    assert discovery.parameters["size"] == 102
