"""The bound that `--threads` sets on every step of one call."""

import os
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar

BOUND = ContextVar[int | None]("threads", default=None)
"""Each thread has its own, so calls that share a `Catalog` do not change each other's."""

_blas_owner = threading.Lock()


def cores() -> int:
    """How many this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def bounded(threads: int) -> Iterator[None]:
    token = BOUND.set(threads)
    try:
        with _blas_bounded(threads):
            yield
    finally:
        BOUND.reset(token)


@contextmanager
def _blas_bounded(threads: int) -> Iterator[None]:
    """OpenBLAS has one setting for the whole process. Of calls that overlap, only the first sets and restores it."""
    with ExitStack() as stack:
        if os.environ.get("OPENBLAS_NUM_THREADS") != "1" and _blas_owner.acquire(blocking=False):
            stack.callback(_blas_owner.release)
            import numpy  # noqa: F401  Only a library that is loaded can be limited.
            from threadpoolctl import threadpool_limits

            stack.enter_context(threadpool_limits(min(threads, cores()), "blas"))
        yield
