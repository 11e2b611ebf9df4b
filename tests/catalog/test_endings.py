"""What the user is told when a change meets Ctrl-C or a full disk."""

from contextlib import contextmanager

import duckdb
import pytest

from motifdb.catalog.runs.removal import Removal
from motifdb.catalog.runs.revisions import Revisions
from motifdb.catalog.storage import database, snapshot


def interrupt(*_):
    raise KeyboardInterrupt


@pytest.mark.parametrize(
    ("owner", "step", "is_stored"),
    [(Revisions, "apply", False), (database, "_keep_spare", True), (Removal, "delete_files", True)],
)
def test_ctrl_c_in_a_commit_says_whether_the_change_took_effect(motifdb, toy, monkeypatch, owner, step, is_stored):
    monkeypatch.setattr(owner, step, interrupt)
    outcome = motifdb.attempt("-q", "scan", toy.word)
    assert outcome.status == 130 and ("had already been stored" if is_stored else "was not changed") in outcome.err
    assert motifdb.rows("SELECT count(*) FROM hits") == [(16 * is_stored,)]


@pytest.fixture
def full_disk(catalog, monkeypatch):
    """Transactions fail while any of the files in the list that this gives is there."""
    fillers = []

    @contextmanager
    def attached(connection, file, *, write):
        with database.attached(connection, file, write=write):
            yield
            if write and any(path.exists() for path in fillers):
                raise duckdb.TransactionException("Failed to commit: Could not write file: No space left on device")

    monkeypatch.setattr(snapshot, "attached", attached)
    return fillers


def test_remove_makes_room_for_itself_on_a_full_disk(motifdb, catalog, toy, full_disk):
    catalog.scan(toy.word)
    full_disk.append(catalog.path / "catalog.spare")
    motifdb("remove", "scan")
    assert not list(catalog.path.glob("data/*/hit-*")) and catalog.check() == []


def test_remove_fails_in_one_line_if_that_is_not_enough(motifdb, catalog, toy, full_disk):
    catalog.scan(toy.word)
    full_disk.append(catalog.path)
    outcome = motifdb.attempt("remove", "scan")
    assert outcome.status == 1 and outcome.err.count("\n") == 1 and "No space left" in outcome.err
    assert motifdb.rows("SELECT count(*) FROM hits") == [(16,)]
