"""What a kernel may call, besides vectors. compiler.py tells numba what each stands for."""

from collections.abc import Callable
from typing import Any


class Wrapper:
    """Another kernel. Compiled code calls its `function`."""

    function: Callable[..., Any]


def prefetch(array: Any, index: Any) -> None:
    """In a kernel, a hint to start bringing `array[index]` into the cache. Any index is safe."""
