"""Running one function on many tasks, in this process's threads or on a Dask cluster."""

import logging
import pkgutil
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, as_completed
from contextlib import contextmanager
from typing import Any, TypeVar

from motifdb.errors import ClusterLost, UsageError
from motifdb.options import thread_count
from motifdb.threads import BOUND
from motifdb.version import __version__

Task = TypeVar("Task")
Result = TypeVar("Result")

log = logging.getLogger(__name__)

CONNECT_SECONDS = 15


def _pool(threads: int) -> ThreadPoolExecutor:
    """Its threads use up the bound, so a task's own steps get one each."""
    return ThreadPoolExecutor(threads, initializer=BOUND.set, initargs=(1,))


def in_threads(function: Callable[[Task], None], tasks: Sequence[Task], threads: int, stopped: threading.Event) -> None:
    """Do all the tasks. A failure drops those that have not begun, and sets `stopped` for those that have."""
    pool = _pool(threads)
    try:
        for future in as_completed([pool.submit(function, task) for task in tasks]):
            future.result()
    finally:
        stopped.set()
        pool.shutdown(cancel_futures=True)


def in_batches(
    function: Callable[[Sequence[Task]], list[Result]], tasks: Sequence[Task], most: int, threads: int
) -> list[Result]:
    """All the results, in order, of a function that takes up to `most` tasks at a time. Each thread gets a batch."""
    size = max(min(most, -(-len(tasks) // threads)), 1)
    with _pool(threads) as pool:
        batches = (tasks[first : first + size] for first in range(0, len(tasks), size))
        return [result for results in pool.map(function, batches) for result in results]


def in_order(function: Callable[[Task], Result], tasks: Iterable[Task], threads: int | None = None) -> Iterator[Result]:
    """Like `map`, by default on all of the call's threads. Only a few results are held ahead of need."""
    threads, pending = thread_count(threads), deque[Future[Result]]()
    if threads == 1:  # Making the tasks, and using the results, would be a second thread's work.
        yield from map(function, tasks)
        return
    with _pool(threads) as pool:
        for task in tasks:
            pending.append(pool.submit(function, task))
            if len(pending) > threads:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()


@contextmanager
def in_background(most: int) -> Iterator[Callable[[Callable[[], None]], None]]:
    """Give a function that starts a call, and waits for the one that it started `most` calls earlier.

    Leaving waits for them all. A call's failure is raised by a later start, or on leaving.
    """
    started: deque[Future[None]] = deque()

    def start(call: Callable[[], None]) -> None:
        started.append(pool.submit(call))
        if len(started) > most:
            started.popleft().result()

    with _pool(most) as pool:
        yield start
    for future in started:
        future.result()


def on_cluster(
    function: Callable[[Task, Any], Result], tasks: Sequence[Task], shared: object, address: str
) -> Generator[tuple[int, Result], None, None]:
    """Each task's index and `function(task, shared)`, as it finishes. The scheduler repeats a dead worker's tasks."""
    with _client(address) as client:
        import distributed

        # As a task's result, unlike scattered data, the shared value outlives the worker that held it.
        common = client.submit(_Opaque(shared).get, pure=False)
        indexes = {
            client.submit(_run, function, _Opaque(task), common, __version__, pure=False): index
            for index, task in enumerate(tasks)
        }
        for future in distributed.as_completed(list(indexes), loop=client.loop):
            try:
                result = future.result()
            except Exception as error:
                if future.status != "error" or isinstance(error, distributed.KilledWorker):
                    cure = "Run the command again; a scan carries on from its finished parts."
                    raise ClusterLost(f"The cluster at {address} was lost: {error!r}. {cure}") from error
                cure = "Workers need this release of motifdb, and the catalog at the same path."
                raise UsageError(f"A worker of {address} failed: {error!r}. {cure}") from error
            yield indexes.pop(future), result
            future.release()


class _Opaque:
    """Keeps Dask from searching a value for tasks."""

    def __init__(self, value: object) -> None:
        self.value = value

    def get(self) -> Any:
        return self.value


def _run(function: Callable[[Any, Any], Result], task: _Opaque, shared: object, version: str) -> Result:
    if version != __version__:
        raise RuntimeError(f"it runs motifdb {__version__}, but the client runs {version}")
    return function(task.get(), shared)


@contextmanager
def _client(address: str) -> Iterator[Any]:
    try:
        import distributed
    except ImportError as error:
        raise UsageError("--scheduler needs Dask. Install motifdb with its `cluster` extra.") from error
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise UsageError(f"Cannot reach a Dask scheduler at {address}: {error}") from error
    with client:
        try:
            client.run_on_scheduler(pkgutil.resolve_name, "motifdb.version:__version__")
        except ImportError as error:
            raise UsageError(
                f"The scheduler at {address} lacks motifdb. Dask unpacks each task there, so install the same release "
                "on the scheduler as on the workers."
            ) from error
        if not client.nthreads():
            log.warning("The scheduler at %s has no workers yet; waiting for one.", address)
        yield client
