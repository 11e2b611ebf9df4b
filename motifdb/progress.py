"""Progress, shown only to a person at a terminal who is kept waiting: a bar for each step that is under way."""

import logging
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

log = logging.getLogger(__name__)

QUIET_SECONDS = 0.7
"""Shorter work shows no bar, which would only flicker, and is spared loading the library that draws it."""


def unshown(amount: int) -> None:
    """Advance no bar."""


@contextmanager
def progress(description: str, total: int | None) -> Iterator[Callable[[int], None]]:
    """Give a function that advances the bar. Any thread may call it, until the block ends.

    A bar inside another's block is drawn beneath it. With no `total`, it shows only that work goes on.
    """
    if not (sys.stderr and sys.stderr.isatty() and log.isEnabledFor(logging.INFO)):
        yield unshown
        return
    bar = _Bar(description, total)
    timer = threading.Timer(QUIET_SECONDS, _DISPLAY.advance, [bar, 0])
    timer.daemon = True
    _DISPLAY.add(bar)
    try:
        timer.start()
        yield lambda amount: _DISPLAY.advance(bar, amount)
    finally:
        timer.cancel()
        _DISPLAY.remove(bar)


@contextmanager
def step(description: str) -> Iterator[None]:
    """Show that a step of unknown length is under way."""
    with progress(description, None):
        yield


@dataclass(eq=False)
class _Bar:
    description: str
    total: int | None
    done: int = 0
    task: Any = None
    began: float = field(default_factory=time.monotonic)


class _Display:
    """The bars that are open. They are all drawn once the oldest has been open for QUIET_SECONDS."""

    def __init__(self) -> None:
        self._lock, self._bars = threading.Lock(), list[_Bar]()
        self._drawn: Any = None

    def add(self, bar: _Bar) -> None:
        with self._lock:
            self._bars.append(bar)
            if self._drawn:
                self._draw()

    def advance(self, bar: _Bar, amount: int) -> None:
        with self._lock:
            bar.done += amount
            if bar in self._bars and time.monotonic() >= self._bars[0].began + QUIET_SECONDS:
                self._draw()

    def remove(self, bar: _Bar) -> None:
        with self._lock:
            self._bars.remove(bar)
            if self._drawn and not self._bars:
                self._drawn.stop()
                self._drawn = None
            elif bar.task is not None:
                self._drawn.remove_task(bar.task)

    def _draw(self) -> None:
        if self._drawn is None:
            from rich.console import Console
            from rich.progress import Progress

            self._drawn = Progress(console=Console(stderr=True), transient=True, redirect_stdout=False)
            self._drawn.start()
        for bar in self._bars:
            if bar.task is None:
                bar.task = self._drawn.add_task(bar.description, total=bar.total, completed=bar.done)
            self._drawn.update(bar.task, completed=bar.done)


_DISPLAY = _Display()
