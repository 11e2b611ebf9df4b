import re
import shlex
from pathlib import Path

import pytest
import typer

from motifdb import cli

PAGE = (Path(__file__).parents[2] / "docs/guide/other-tools.md").read_text()


def parse(line):
    """Read a command line as motifdb would, without running it."""
    command, words = typer.main.get_command(cli.app), shlex.split(line)[1:]
    while hasattr(command, "commands"):
        command = command.commands[words.pop(0)]
    command.make_context("motifdb", words)


def test_each_command_beside_another_tools_parses():
    lines = re.findall(r"`(motifdb [^`]+)`", PAGE)
    assert len(lines) == PAGE.count("`motifdb ") > 0
    for line in lines:
        parse(line)


@pytest.mark.parametrize(
    ("line", "cause"),
    [("motifdb scan a --thresh 1", "No such option"), ("motifdb discover a --motifs many", "valid int")],
)
def test_a_wrong_command_does_not(line, cause):
    with pytest.raises(Exception, match=cause):
        parse(line)
