"""Kernels: the inner loops that numba compiles, and a cache of their machine code.

Importing numba and loading its own cache takes most of a second, which is longer than many commands. So a kernel is
compiled once into a plain C function, and later processes call that function without importing numba.

Read `decorator.py` for what a kernel may do, `signature.py` for how its arguments become C's, `machine_code.py` for
the cache, and `compiler.py` for the use of numba. `vectors.py` lets a kernel work on 64 bytes at once, and
`ahead.py` compiles on several cores.
"""

from motifdb.jit.decorator import bound, kernel
from motifdb.jit.stand_ins import prefetch

__all__ = ["bound", "kernel", "prefetch"]
