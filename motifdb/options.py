"""The checks of options, for commands and finders alike."""

import os
from collections.abc import Collection
from numbers import Integral, Real

from motifdb.errors import UsageError


def flag(name: str) -> str:
    """The command line's spelling of a keyword: `start_from` is `--start-from`, and `lambda_` is `--lambda`."""
    return "--" + name.rstrip("_").replace("_", "-")


def require_between(option: str, value: float, low: float, high: float | None = None, *, whole: bool = False) -> None:
    number = isinstance(value, Integral if whole else Real)
    if not (number and value >= low and (high is None or value <= high)):
        allowed = f"at least {low:,}" if high is None else f"from {low:,} to {high:,}"
        kind = "a whole number, " if whole and not number else ""
        raise UsageError(f"{option} must be {kind}{allowed}, not {repr(value) if isinstance(value, str) else value}.")


def require_probability(option: str, value: float) -> None:
    if not 0 < value <= 1:
        raise UsageError(f"{option} must be above 0 and at most 1, not {value}.")


def require_seed(seed: int) -> None:
    require_between("--seed", seed, 0, 2**32 - 1)


def require_choice(option: str, value: object, choices: Collection[object]) -> None:
    if value not in choices:
        raise UsageError(f"{option} must be one of {', '.join(map(str, choices))}, not '{value}'.")


def thread_count(threads: int | None) -> int:
    """The number asked for, or else every core that this process may use."""
    if threads is None:
        return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    require_between("--threads", threads, 1)
    return threads
