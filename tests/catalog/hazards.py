"""Things that go wrong under a running command. The tests try each a few times, and benchmarks/safety.py many."""

import resource
import shutil
import subprocess
import sys
import time

from motifdb import Catalog

STATE = """SELECT (SELECT list(kind || summary ORDER BY run_id) FROM runs), (SELECT count(*) FROM chromosomes),
           (SELECT count(*) FROM motifs), (SELECT count(*) FROM sites), (SELECT sum(hash(start, qvalue)) FROM hits)"""


SMALL_DISK = """
    folder=$1 original=$2 room=$3; shift 3
    mount -t tmpfs tmpfs "$folder" && cp -r "$original/." "$folder" || exit 99
    mount -o "remount,size=$(($(du -sk "$folder" | cut -f1) + room))k" "$folder" || exit 99
    "$@"; status=$?
    cp -r "$folder" "$folder.left" && exit $status
"""
"""Runs a command with the catalog on a file system that only it can see, and copies out what it leaves."""

PRIVATE_MOUNTS = ["unshare", "--map-root-user", "--mount"]


def can_mount(folder):
    command = [*PRIVATE_MOUNTS, "mount", "-t", "tmpfs", "tmpfs", folder]
    return bool(shutil.which("unshare")) and subprocess.run(command, capture_output=True).returncode == 0


def start(folder, arguments, under=(), **options):
    command = [*under, sys.executable, "-m", "motifdb", "--catalog", folder, *arguments]
    return subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True, **options)


def state(folder):
    assert Catalog(folder).check() == []
    return Catalog(folder).sql(STATE).row(0)


class Trial:
    """One command, tried again and again on fresh copies of a catalog."""

    def __init__(self, folder, arguments):
        self.original, self.copy, self.arguments = folder, folder.with_name("trial"), arguments
        self.before = state(folder)
        began = time.monotonic()
        self._finish(self._start())
        self.seconds, self.after = time.monotonic() - began, state(self.copy)
        assert self.after != self.before

    def kill(self, rng):
        """Kill the command at a random moment, mostly past its start-up. Returns whether it had committed."""
        process = self._start()
        time.sleep(self.seconds * rng.uniform(0.3, 1.05))
        process.kill()
        process.communicate()
        return self._outcome()

    def fill_disk(self, kilobytes):
        """Run on a real file system with this much room. Returns whether the command committed all the same."""
        process = self._start(
            under=[*PRIVATE_MOUNTS, "sh", "-c", SMALL_DISK, "sh", self.copy, self.original, str(kilobytes)]
        )
        _, message = process.communicate()
        shutil.rmtree(self.copy)
        self.copy.with_suffix(".left").rename(self.copy)
        committed = self._outcome()
        assert process.returncode == (0 if committed else 1), message
        assert committed or ("No space left" in message and "Traceback" not in message), message
        return committed

    def limit_files(self, most_bytes):
        """Let no file grow past a size. Returns whether the command committed all the same."""
        process = self._start(preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (most_bytes, most_bytes)))
        _, message = process.communicate()
        assert "Traceback" not in message, message
        return self._outcome()

    def _outcome(self):
        """The catalog must be as before or as after, and the command must then be able to finish the job."""
        found = state(self.copy)
        assert found in (self.before, self.after)
        self._finish(start(self.copy, self.arguments))
        Catalog(self.copy).check(clean=True)
        assert state(self.copy) == self.after
        assert len(list(self.copy.glob("data/*/*.parquet"))) == Catalog(self.copy).sql("FROM store.file").height
        return found == self.after

    def _start(self, **options):
        shutil.rmtree(self.copy, ignore_errors=True)
        shutil.copytree(self.original, self.copy)
        return start(self.copy, self.arguments, **options)

    @staticmethod
    def _finish(process):
        _, message = process.communicate()
        assert process.returncode == 0, message


def crowd(folder, commands):
    """Run commands at once on one catalog, and query it until they end. Returns how many queries were answered."""
    jobs, answers = [start(folder, arguments) for arguments in commands], 0
    while any(job.poll() is None for job in jobs):
        if (folder / "catalog.duckdb").exists():
            counted, listed = (
                Catalog(folder).sql("SELECT count(*), (SELECT coalesce(sum(hits), 0) FROM scans) FROM hits").row(0)
            )
            assert counted == listed
            answers += 1
        time.sleep(0.05)
    for job in jobs:
        _, message = job.communicate()
        assert job.returncode == 0, message
    return answers
