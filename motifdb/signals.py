"""Stopping a command promptly and tidily on Ctrl-C, or on the SIGTERM that job schedulers send."""

import os
import signal
import threading
import time
from contextlib import suppress
from typing import Protocol
from weakref import WeakSet

NUDGE_SECONDS = 0.2
GRACE_SECONDS = 5.0


class Interruptible(Protocol):
    def interrupt(self) -> None: ...


connections: WeakSet[Interruptible] = WeakSet()
"""DuckDB can go on with a statement long after a signal, unless another thread interrupts it."""


class Watch:
    """From now on, both signals raise KeyboardInterrupt. `status` is then the exit status to end with.

    A command that is still tidying up after the grace period is ended there, which a catalog always survives.
    """

    def __init__(self) -> None:
        self.status: int | None = None
        for number in (signal.SIGINT, signal.SIGTERM):
            if signal.getsignal(number) != signal.SIG_IGN:
                signal.signal(number, self._handle)
        arrivals, wakeup = os.pipe()
        os.set_blocking(wakeup, False)
        signal.set_wakeup_fd(wakeup, warn_on_full_buffer=False)
        threading.Thread(target=self._enforce, args=[arrivals], daemon=True).start()

    def _handle(self, number: int, frame: object) -> None:
        self.status = 128 + number
        raise KeyboardInterrupt

    def _enforce(self, arrivals: int) -> None:
        while (number := os.read(arrivals, 1)[0]) not in (signal.SIGINT, signal.SIGTERM):
            pass
        time.sleep(NUDGE_SECONDS)
        for connection in list(connections):
            with suppress(Exception):  # It is closed.
                connection.interrupt()
        time.sleep(GRACE_SECONDS)
        os._exit(128 + number)
