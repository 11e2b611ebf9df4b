"""Jobs know finders only through their protocol."""

import ast
from pathlib import Path

import pytest

import motifdb.jobs
from motifdb.finders import registry
from motifdb.finders.protocol import SearchTask
from tests.finders.samples import promoters

JOBS = {path.stem: ast.parse(path.read_text()) for path in Path(motifdb.jobs.__file__).parent.rglob("*.py")}
PACKAGES = tuple(f"motifdb.finders.{name}" for name in (*registry.FINDERS, "plugins"))


def test_only_the_job_that_trains_a_prior_imports_a_finders_own_modules():
    importers = {
        job
        for job, tree in JOBS.items()
        for node in ast.walk(tree)
        if isinstance(node, ast.ImportFrom)
        and any(f"{node.module}.{alias.name}".startswith(PACKAGES) for alias in node.names)
    }
    assert importers == {"train_prior"}


@pytest.mark.parametrize("job", ["analyse", "chosen_finder", "discover"])
def test_no_job_compares_anything_with_a_finders_name(job):
    comparisons = (node for node in ast.walk(JOBS[job]) if isinstance(node, ast.Compare))
    values = {node.value for each in comparisons for node in ast.walk(each) if isinstance(node, ast.Constant)}
    assert values.isdisjoint(registry.FINDERS)


def test_a_finder_is_given_the_same_under_any_name(catalog, monkeypatch):
    tasks = []
    monkeypatch.setattr(SearchTask, "run", lambda task, _: tasks.append(task) or [])
    monkeypatch.setitem(registry.FINDERS, "other", registry.FINDERS["priority"])
    Path("in.fa").write_text(">a\n" + promoters(1, 0, length=41)[0] + "\n")
    Path("prior.bedgraph").write_text("a\t0\t41\t0.25\n")
    catalog.discover("in.fa", finder="other", prior="prior.bedgraph")
    assert tasks[0].finder.prior.values[:41].tolist() == [0.25] * 41
