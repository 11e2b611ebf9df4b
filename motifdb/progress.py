"""A progress bar with the time remaining, shown only to a person at a terminal who is kept waiting."""

import logging
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

log = logging.getLogger(__name__)

QUIET_SECONDS = 0.7
"""Shorter work shows no bar, which would only flicker, and is spared loading the library that draws it."""


def unshown(amount: int) -> None:
    """Advance no bar."""


@contextmanager
def progress(description: str, total: int) -> Iterator[Callable[[int], None]]:
    """Give a function that advances the bar. Any thread may call it, until the block ends."""
    if not (sys.stderr and sys.stderr.isatty() and log.isEnabledFor(logging.INFO)):
        yield unshown
        return
    due, done, lock = time.monotonic() + QUIET_SECONDS, 0, threading.Lock()
    update: Callable[[int], None] | None = None

    def advance(amount: int) -> None:
        nonlocal done, update
        with lock:
            done += amount
            if update is None and time.monotonic() >= due:
                update = shown.enter_context(_bar(description, total, done))
            if update:
                update(done)

    with ExitStack() as shown:
        yield advance


@contextmanager
def _bar(description: str, total: int, done: int) -> Iterator[Callable[[int], None]]:
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(description, total=total, completed=done)
        yield lambda completed: bar.update(task, completed=completed)
