"""A finder's options in the record of its run."""

import sys
from pathlib import Path

import pytest

from motifdb.finders.protocol import SearchTask
from motifdb.finders.registry import OPTIONS
from motifdb.options import flag
from tests.jobs.test_discover import planted
from tests.peaks import fasta


@pytest.mark.parametrize(
    ("finder", "defaults", "changed"),
    [
        ("priority", {"width": "8", "dilution": 0.3, "restarts": 10, "prior": "class", "order": 1}, {"order": 0}),
        ("tfem", {"width": "6-20", "lambda": 20, "penalty": "l2", "strands": 2, "order": 3}, {"strands": 1}),
        ("mine.toml", {"width": "6-9"}, {"width": "7"}),
    ],
)
def test_a_default_and_its_value_typed_out_are_one_run(motifdb, catalog, monkeypatch, finder, defaults, changed):
    monkeypatch.setattr(SearchTask, "run", lambda *_: [])
    Path("in.fa").write_text(fasta(planted()))
    Path("mine.toml").write_text(
        f"program = '{sys.executable}'\narguments = ['{{input}}', '{{min_width}}']\nformat = 'iupac'\nwidth = '6-9'\n"
    )
    [run] = catalog.discover("in.fa", finder=finder)
    assert {name.rstrip("_"): value for name, value in run.parameters.items()}.items() >= defaults.items()
    typed = [part for name, value in defaults.items() for part in (f"--{name}", value)]
    assert f"Already stored as {run}" in motifdb("discover", "in.fa", "--finder", finder, *typed).err
    [other] = catalog.discover("in.fa", finder=finder, **changed)
    assert not other.reused and other.parameters.items() >= changed.items()


def test_the_help_has_a_section_for_each_finder(motifdb):
    common, *sections = motifdb("discover", "--help").out.split("\nOptions of ")
    assert "--size" in common and "--restarts" not in common
    assert {"priority", "tfem"} <= {heading.split()[-1].lower() for heading in OPTIONS}
    for section, (heading, finder) in zip(sections, OPTIONS.items(), strict=True):
        assert section.startswith(heading) and all(flag(name) in section for name in finder.declared())
