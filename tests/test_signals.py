import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

ENDLESS = "SELECT sum(hash(range)) FROM range(1_000_000_000_000)"


def stop(number, setup, *arguments, once):
    """Signal a command once a file like `once` exists. Gives its status and messages."""
    script = f"import signal; from motifdb import cli, signals; signal.signal(2, signal.SIG_DFL); {setup}; cli.main()"
    process = subprocess.Popen([sys.executable, "-c", script, *arguments], stderr=subprocess.PIPE, text=True)
    try:
        while process.poll() is None and not list(Path().glob(once)):
            time.sleep(0.02)
        time.sleep(0.5)
        process.send_signal(number)
        return process.wait(20), process.stderr.read().strip()
    finally:
        process.kill()
        process.communicate()


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_stops_a_long_query_quietly_and_leaves_no_file(toy, number):
    outcome = stop(number, "signals.GRACE_SECONDS = 1000", "sql", ENDLESS, "-o", "out.parquet", once="out.*")
    assert outcome == (128 + number, "")
    assert not list(Path().glob("out.*"))


def test_a_signal_stops_an_export_to_bed_in_the_same_way(toy):
    setup = f"""from motifdb.catalog.views.query import Rows
text = Rows.text
Rows.text = lambda rows: text(Rows(rows.connection, {ENDLESS!r}))
signals.GRACE_SECONDS = 1000"""
    assert stop(signal.SIGINT, setup, "export", "genes", "-o", "out.bed", once="out.*") == (130, "")
    assert not list(Path().glob("out.*"))


def test_a_command_that_does_not_stop_is_ended_after_the_grace_period(catalog):
    setup = """import time
def stubborn():
    try:
        open("ready", "w").close()
        time.sleep(1000)
    finally:
        time.sleep(1000)
signals.GRACE_SECONDS, cli.run = 0, stubborn"""
    assert stop(signal.SIGTERM, setup, once="ready")[0] == 143
