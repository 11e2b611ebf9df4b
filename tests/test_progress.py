import os
import pty
import re
import subprocess
import sys
from contextlib import suppress

import pytest

COMMANDS = {
    "Reading": ["ingest", "genome", "genome.fa", "--name", "again"],
    "Counting": ["ingest", "kmers"],
    "Scanning": ["scan", "TGACN"],
}


def on_a_terminal(quiet_seconds, *arguments, code="cli.main()"):
    """What a command writes to a terminal on standard error, without the escape codes."""
    script = f"from motifdb import cli, progress; progress.QUIET_SECONDS = {quiet_seconds}\n{code}"
    screen, terminal = pty.openpty()
    with subprocess.Popen(
        [sys.executable, "-c", script, *arguments], stderr=terminal, env=os.environ | {"TERM": "xterm"}
    ) as process:
        os.close(terminal)
        shown = b""
        with suppress(OSError):  # Linux ends a terminal's output with an error.
            while more := os.read(screen, 4096):
                shown += more
    os.close(screen)
    assert process.returncode == 0, shown
    return re.sub(r"\x1b\[[\d;?]*\w", "", shown.decode())


@pytest.mark.parametrize("label", COMMANDS)
def test_long_work_shows_a_bar_that_fills_and_the_time_remaining(toy, label):
    assert re.search(rf"{label} \S+ 100% \d:\d\d:\d\d", on_a_terminal(0, *COMMANDS[label]))


def test_short_or_quiet_work_shows_no_bar(toy):
    shown = on_a_terminal(1000, "scan", "TGACN")
    assert "Stored" in shown and "Scanning" not in shown
    assert on_a_terminal(0, "--quiet", "scan", "TGACGCATN") == ""


NESTED = """
import logging, sys
logging.getLogger("motifdb").setLevel(logging.INFO)
with progress.progress("Outer", 2) as outer:
    outer(1)
    for label in ("First", "Second"):
        with progress.progress(label, 4) as inner:
            inner(1)
            progress._DISPLAY._drawn.refresh()
    outer(1)
with progress.progress("Later", 1) as later:
    later(1)
assert sys.stderr is sys.__stderr__
"""


def test_a_bar_inside_another_is_drawn_beneath_it_and_goes_when_it_ends():
    shown = on_a_terminal(0, code=NESTED)
    for label in ("First", "Second"):
        assert re.search(rf"Outer [^\n]* 50%[^\n]*\n{label} [^\n]* 25%", shown)
    assert "First" not in shown[shown.index("Second") :] and "Outer" not in shown[shown.index("Later") :]
