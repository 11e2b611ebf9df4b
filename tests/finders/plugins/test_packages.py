import re
from pathlib import Path

import pytest

HEAD = "from motifdb import Motif\nword = Motif.from_pattern('TGACGCATCC')\n"


@pytest.fixture
def package(tmp_path, monkeypatch):
    """Installs a package whose function `find` is registered as the finder `mine`."""
    folder = tmp_path / "site"
    folder.mkdir()
    monkeypatch.syspath_prepend(folder)

    def install(code, name="my_finder", version="1.0"):
        (folder / f"{name}.py").write_text(code)
        (info := folder / f"{name}.dist-info").mkdir(exist_ok=True)
        (info / "METADATA").write_text(f"Name: {name}\nVersion: {version}\n")
        (info / "entry_points.txt").write_text(f"[motifdb.finders]\nmine = {name}:find\nprism = {name}:find\n")

    return install


def finder(body):
    return f"{HEAD}def find(sequences, *, background, motifs, seed):\n    {body}\n"


def test_the_manuals_finder_runs_and_its_version_identifies_the_run(catalog, package, planted, stored_sites):
    manual = (Path(__file__).parents[3] / "docs/reference/plugins.md").read_text()
    [code] = re.findall(r"```python\n(.*?)```", manual, re.DOTALL)
    package(code)
    [run] = catalog.discover("in.fa", finder="mine", motifs=2)
    best, _ = catalog.motifs(run)
    assert best.consensus in planted.word and best.evalue < 0.05 and len(stored_sites()) == len(planted.sites)
    assert run.parameters["package"] == "my_finder 1.0" and catalog.discover("in.fa", finder="mine", motifs=2)[0].reused
    package(code, version="1.1")
    assert not catalog.discover("in.fa", finder="mine", motifs=2)[0].reused


def test_a_finder_may_give_sites_and_print(motifdb, package, planted, stored_sites):
    sites = "[(i, s.index('GGATGCGTCA'), '-') for i, s in enumerate(sequences) if 'GGATGCGTCA' in s]"
    package(finder(f"print('chatter'); yield word, {sites}"))
    outcome = motifdb("discover", "in.fa", "--finder", "mine")
    assert "chatter" not in outcome.out + outcome.err
    assert stored_sites() == {site for site in planted.sites if site[2] == "-"}


@pytest.mark.parametrize(
    ("code", "cause"),
    [
        (finder("return 1 / 0"), r"ZeroDivisionError: division by zero \(.*my_finder.py, line 4\)"),
        (finder("return ['ACGT']"), "expected a Motif or a"),
        (finder("return [(word, [(-1, 0, '+')])]"), r"a site is \(index"),
    ],
)
def test_a_faulty_finder_is_one_message(motifdb, package, planted, code, cause):
    package(code)
    message = motifdb.refuses("discover", "in.fa", "--finder", "mine")
    assert re.search(cause, message) and "Traceback" not in message


def test_a_package_is_not_imported_until_named_and_takes_no_name_that_is_taken(motifdb, package, planted):
    package("raise SystemExit('imported')")
    motifdb("discover", "in.fa", "--finder", "prism")
    assert "streme, mine, or a .toml file" in motifdb.refuses("discover", "in.fa", "--finder", "min")
    package("", name="other")
    assert "my_finder 1.0, other 1.0. Keep one" in motifdb.refuses("discover", "in.fa", "--finder", "mine")
