"""Commands that are run again, as a workflow manager runs them, after their inputs have changed."""

import random
import shutil
from pathlib import Path

import polars as pl
import pytest

from motifdb import Catalog, UsageError
from tests.catalog.hazards import Trial


def jaspar(**words):
    def row(base, word):
        return f"{base} [{' '.join(str(9 * (letter == base)) for letter in word)}]\n"

    return "".join(f">{name}\n" + "".join(row(base, word) for base in "ACGT") for name, word in words.items())


def test_replace_takes_the_name_and_removes_what_was_made_from_the_old_run(motifdb, toy, catalog):
    Path("p.bed").write_text("chrI\t0\t900\n")
    for _ in range(2):
        motifdb("ingest", "regions", "p.bed", "--name", "peaks", "--replace")
        assert "Replaced" not in motifdb("scan", toy.word, "--regions", "peaks", "--name", "hits", "--replace").err
    Path("p.bed").write_text("chrI\t0\t400\n")
    assert "--replace" in motifdb.refuses("ingest", "regions", "regulon.txt", "--name", "peaks")
    warning = motifdb("ingest", "regions", "p.bed", "--name", "peaks", "--replace").err
    assert "Replaced region set 'peaks' (run 3), and removed what was made from it: scan 'hits'" in warning
    assert motifdb.rows("SELECT stop, (SELECT count(*) FROM hits) FROM regions") == [(400, 0)]
    assert catalog.check() == [] and not list(catalog.path.glob("data/*/hit-*"))


def test_a_replace_that_fails_or_needs_its_own_name_changes_nothing(motifdb, toy):
    motifdb("ingest", "motifs", toy.word, "--collection", "mine")
    motifdb("scan", "mine", "--name", "hits")
    assert "--pvalue" in motifdb.refuses("scan", "mine", "--name", "hits", "--replace", "--pvalue", 2)
    assert "needs --name" in motifdb.refuses("scan", "mine", "--replace")
    motifdb("ingest", "regions", "regulon.txt", "--name", "upstream-2")
    assert "would replace" in motifdb.refuses("ingest", "regions", "regulon.txt", "--name", "upstream", "--replace")


def test_replacing_a_collection_keeps_only_the_files_given(motifdb):
    for name, word in {"a": "TGACT", "b": "CACGT", "c": "GGGCC"}.items():
        Path(name).write_text(jaspar(**{name: word}))
    motifdb("ingest", "motifs", "a", "b", "--collection", "all")
    motifdb("ingest", "motifs", "b", "c", "--collection", "all", "--replace")
    assert motifdb.rows("SELECT name, run_id FROM motifs") == [("b", 2), ("c", 3)]
    motifdb("ingest", "motifs", "b", "--collection", "all", "--replace")
    assert motifdb.rows("SELECT name FROM motifs") == [("b",)]


def test_an_edited_file_never_doubles_its_collection(motifdb, toy):
    members = "SELECT collection, name FROM motifs ORDER BY ALL"
    for words in ({"a": "TGACT"}, {"a": "TGACT", "b": "CACGT"}):
        Path("my").write_text(jaspar(**words))
        motifdb("ingest", "motifs", "my", "--collection", "mine")
    assert motifdb.rows(members) == [("mine", "a"), ("mine", "b")]
    hits = motifdb("scan", "mine", "--format", "bed").out
    Path("my").write_text(jaspar(a="TGACC"))
    assert "kept as 'mine-v1', because scan 'scan'" in motifdb("ingest", "motifs", "./my", "--collection", "mine").err
    assert motifdb.rows(members) == [("mine", "a"), ("mine-v1", "a"), ("mine-v1", "b")]
    assert motifdb("export", "scan").out == hits
    assert "also have hits in scan 'scan-v1'" in motifdb("scan", "mine").err

    for second in (5000, 7000, 5000):
        Path("s.bed").write_text(f"chrI\t1000\t1010\tGAL4\nchrI\t{second}\t{second + 10}\tGAL4\n")
        motifdb("ingest", "sites", "s.bed", "--collection", "k")
        assert motifdb.rows("SELECT start FROM sites ORDER BY ALL") == [(1000,), (second,)]


def test_one_path_may_bring_other_motifs_and_a_copy_is_noticed(motifdb):
    for words in ({"a": "TGACT"}, {"b": "CACGT"}):
        Path("my").write_text(jaspar(**words))
        messages = motifdb("ingest", "motifs", "my", "--collection", "mine").err
    assert "keeps the other motifs" in messages and len(motifdb.rows("FROM motifs")) == 2
    Path("my").write_text(jaspar(b="CACGT") + "\n")
    assert "Already stored" in motifdb("ingest", "motifs", "my").err
    Path("copy").write_text(jaspar(b="CACGT", c="GGGCC"))
    assert "holds 1 motif twice: b" in motifdb("ingest", "motifs", "copy", "--collection", "mine").err


def test_going_back_to_an_earlier_annotation_takes_effect(motifdb):
    Path("g.fa").write_text(">c\n" + "ACGT" * 2000)
    Path("list").write_text("a\n")
    for starts in ({"a": 1001}, {"a": 5001, "b": 7001}) * 2:
        rows = (f"c\t.\tgene\t{start}\t{start + 99}\t.\t+\t.\tID={name}\n" for name, start in starts.items())
        Path("a.gff").write_text("".join(rows))
        motifdb("ingest", "genes", "a.gff", "--genome", "g.fa")
        assert dict(motifdb.rows("SELECT gene, start + 1 FROM genes")) == starts
        motifdb("ingest", "regions", "list", "--name", "mine", "--replace")
        assert motifdb.rows("SELECT stop + 1 FROM regions WHERE region_set = 'mine'") == [(starts["a"],)]


def test_remove_can_take_dependants_and_pass_over_a_missing_name(motifdb, catalog):
    motifdb("remove", "nothing", "--missing-ok")
    assert not catalog.path.exists()
    Path("g.fa").write_text(">c\nACGTACGT\n")
    motifdb("scan", "ACGT", "--genome", "g.fa")
    motifdb("remove", "g", "nothing", "--dependants", "--missing-ok")
    assert catalog.list()["name"].to_list() == ["iupac:ACGT"]


@pytest.mark.slow
def test_a_kill_during_a_replace_leaves_the_old_state_or_the_new(catalog):
    Path("genome.fa").write_text(">c\n" + "TGACGCAT" * 20)
    catalog.scan("TGACNCA", genome="genome.fa")
    trial = Trial(catalog.path, ["scan", "TGACN", "--name", "scan", "--replace"])
    trial.kill(random.Random(0))


def test_a_file_is_known_by_its_place_and_not_by_how_that_is_typed(motifdb, catalog, monkeypatch, tmp_path):
    for folder, word in {"e1": "TGACT", "e2": "CACGT"}.items():
        (tmp_path / folder).mkdir()
        monkeypatch.chdir(tmp_path / folder)
        Path("m").write_text(jaspar(motif1=word))
        catalog.ingest_motifs("m", collection="lab")
    Path("../e1/m").write_text(jaspar(motif1="GGGCC"))
    catalog.ingest_motifs("../e1/m", collection="lab")
    assert [motif.consensus for motif in catalog.motifs("lab")] == ["CACGT", "GGGCC"]


def test_replace_touches_no_collection_that_was_not_named(motifdb, toy):
    for name in "ab":
        Path(f"{name}.bed").write_text(f"chrI\t10\t18\t{name}\n")
    motifdb("ingest", "sites", "a.bed", "b.bed", "--collection", "lab")
    motifdb("ingest", "sites", "a.bed", "--replace")
    assert motifdb.rows("SELECT collection, factor FROM sites ORDER BY ALL") == [("a", "a"), ("lab", "a"), ("lab", "b")]


def test_replaced_upstream_regions_stay_the_default(catalog, toy):
    catalog.ingest_upstream(length=300)
    catalog.ingest_upstream(length=100, name="short")
    catalog.ingest_upstream(length=200, replace=True)
    assert set(catalog.ingest_regions("regulon.txt").table().select(pl.col("stop") - pl.col("start"))["stop"]) == {200}


@pytest.mark.slow
def test_a_replaced_analysis_keeps_its_names(catalog, toy):
    first, second = (catalog.analyse("regulon.txt", known=toy.word, name="f", replace=True, motifs=n) for n in (1, 2))
    assert first[0].run_id != second[0].run_id and first[2].name == second[2].name == "f-positions"


def test_a_run_of_another_catalog_is_refused_but_one_of_a_copy_is_not(catalog, toy, tmp_path):
    shared, copy = catalog.ingest_upstream(), Catalog(tmp_path / "copy")
    shutil.copytree(catalog.path, copy.path)
    [ours], [theirs] = catalog.ingest_motifs("TGACT"), copy.ingest_motifs("CACGT")
    assert ours.run_id == theirs.run_id and "upstream" in copy.show(shared)
    with pytest.raises(UsageError, match="another catalog"):
        catalog.remove(theirs)
