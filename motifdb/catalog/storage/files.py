"""The folders under `data/` that hold each run's Parquet files.

A live run holds a lock on its folder, which the system releases if the process dies. That is how the leavings of a
dead run are told from work in progress. The lock's file also says whether the run was ever stored, so that its data
are not taken for leavings when the database is lost, or is put back from an older copy.
"""

import fcntl
import hashlib
import os
import re
import secrets
import shlex
import shutil
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Self

DATABASE = "catalog.duckdb"
DATA = "data"
SPARE = "catalog.spare"
LOCK = "lock"
PENDING, STORED = b"pending", b"stored"
RUN_FOLDER = re.compile(r"([0-9a-f]{16}|new|old)-[0-9a-f]{8}")


class RunFolder:
    """A folder that this process has locked."""

    def __init__(self, path: Path, lock: int) -> None:
        self.path = path
        self._lock = lock

    @classmethod
    def create(cls, catalog: Path, prefix: str) -> Self:
        while True:  # A clean-up elsewhere can remove the folder before it is locked.
            path = catalog / DATA / f"{prefix}-{secrets.token_hex(4)}"
            with suppress(FileNotFoundError):
                path.mkdir(parents=True)
                share(path.parent, path)
                if folder := cls.claim(path):
                    share(path / LOCK)
                    folder.mark(PENDING)
                    return folder

    @classmethod
    def claim(cls, path: Path) -> Self | None:
        """Lock an existing folder, unless a live run holds it or it is gone."""
        try:
            lock = os.open(path / LOCK, os.O_RDWR | os.O_CREAT, 0o666)
        except (FileNotFoundError, NotADirectoryError):
            return None
        with suppress(BlockingIOError):
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            if os.fstat(lock).st_nlink:
                return cls(path, lock)
        os.close(lock)
        return None

    def mark(self, state: bytes) -> None:
        with suppress(OSError):  # An unmarked folder is treated with more care, and no less.
            os.pwrite(self._lock, state.ljust(len(PENDING)), 0)

    def release(self) -> None:
        os.close(self._lock)

    def delete(self) -> None:
        doomed = self.path
        with suppress(OSError):  # Under its old name, a scan could resume from it while its files vanish.
            doomed = self.path.rename(self.path.with_name(f"old-{secrets.token_hex(4)}"))
        shutil.rmtree(doomed, ignore_errors=True)
        self.release()


def state_of(folder: Path) -> bytes:
    """PENDING, STORED, or nothing if it has no mark."""
    with suppress(OSError):
        return (folder / LOCK).read_bytes().strip()
    return b""


def run_folders(catalog: Path) -> list[Path]:
    return sorted(path for path in (catalog / DATA).glob("*/") if RUN_FOLDER.fullmatch(path.name))


def has_stored_data(catalog: Path) -> bool:
    """Whether a folder without a database once had one."""
    folders = (path for path in run_folders(catalog) if not path.name.startswith(("new", "old")))
    return (catalog / SPARE).exists() or any(
        any(path.glob("*.parquet")) and state_of(path) != PENDING and path.exists() for path in folders
    )


def share(*paths: Path) -> None:
    """Where a folder's group may write in it, let that group write to these new entries too, whatever the umask."""
    for path in paths:
        with suppress(OSError):  # Another user made it, and has shared it.
            parent, own = path.parent.stat(), path.stat()
            if parent.st_mode & stat.S_IWGRP:
                added = stat.S_IRWXG | (parent.st_mode & stat.S_ISGID) if path.is_dir() else stat.S_IRGRP | stat.S_IWGRP
                path.chmod(stat.S_IMODE(own.st_mode) | added)
                os.chown(path, -1, parent.st_gid)


def sharing_advice(catalog: Path) -> str:
    return f"To share a catalog with a group, each of its users runs `chmod -R g+rwX {shlex.quote(str(catalog))}` once."


@contextmanager
def written(path: Path) -> Iterator[Path]:
    """Give a temporary name to write to. The file takes its real name only once it is whole and on disk."""
    draft = path.with_name(f"{path.name}.{secrets.token_hex(4)}.tmp")
    try:
        yield draft
        sync(draft)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def sync(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def file_key(folder: Path, path: str) -> str | None:
    """What tells a user's file from all others, however its path is typed: its place as seen from the catalog's folder.

    A pipe, and data in memory, have none.
    """
    if path == "standard input" or path.startswith(("/dev/", "/proc/", "<")):
        return None
    return os.path.relpath(os.path.realpath(path), folder.resolve())


def literal(text: object) -> str:
    """Text as an SQL string, for the few statements that take no parameters."""
    return "'" + str(text).replace("'", "''") + "'"
