from motifdb.catalog.storage.files import RunFolder


def test_remove_refuses_by_name_while_something_depends_on_the_run(motifdb, toy, catalog):
    motifdb("ingest", "motifs", toy.word, "--collection", "mine")
    motifdb("scan", "mine")
    assert "needed by scan 'scan' (run 4)" in motifdb.refuses("remove", "mine")

    motifdb("remove", "mine", "4")
    assert motifdb.rows("SELECT (SELECT count(*) FROM hits), (SELECT count(*) FROM motifs)") == [(0, 0)]
    assert len(list(catalog.path.glob("data/*"))) == 1
    assert catalog.scan(toy.word).run_id == 6


def test_check_names_changed_and_missing_files(motifdb, toy, catalog):
    motifdb("scan", toy.word)
    motifdb("check")
    [hits], [bases] = catalog.path.glob("data/*/hit-*"), catalog.path.glob("data/*/bases-*")
    hits.write_bytes(hits.read_bytes()[::-1])
    bases.unlink()

    outcome = motifdb.attempt("check")
    assert outcome.status == 1
    assert "of genome 'genome' (run 1), cannot be read" in outcome.out
    assert "of scan 'scan' (run 4), has changed" in outcome.out
    for command in (["sql", "FROM hits"], ["scan", "ACGTACGT"]):
        assert "motifdb check" in motifdb.attempt(*command).err
    motifdb("list")
    motifdb("remove", "scan")


def test_clean_clears_dead_runs_and_spares_live_ones(motifdb, toy, catalog):
    live, dead = RunFolder.create(catalog.path, "a" * 16), RunFolder.create(catalog.path, "b" * 16)
    dead.release()
    (foreign := catalog.path / "data/raw").mkdir()
    assert "1 interrupted run" in motifdb("check").err
    assert dead.path.exists()

    motifdb("check", "--clean")
    assert live.path.exists() and not dead.path.exists() and not list(foreign.iterdir())
    assert catalog.check() == []
    live.release()
