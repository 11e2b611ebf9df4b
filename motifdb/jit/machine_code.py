"""Keeping a kernel's machine code on disk, linking it with llvmlite, and calling it through ctypes."""

import ctypes
import hashlib
import logging
import os
import platform
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import cache, partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import llvmlite
import llvmlite.binding as llvm
import numpy as np

from motifdb.jit.signature import c_types, c_values, leaves

log = logging.getLogger(__name__)

TESTED_PLATFORMS = {("linux", "x86_64")}
"""Object code is linked differently on each platform, and a linker's fault can end the process. So any other platform
runs its kernels through numba."""

_RESULTS: dict[type | None, Any] = {None: None, int: ctypes.c_int64, float: ctypes.c_double}

_IDLE_SETTINGS = {"NUMBA_CACHE_DIR", "NUMBA_DISABLE_JIT", "NUMBA_NUM_THREADS"}
"""The settings of numba that cannot change a kernel's code. Any other is taken to."""

_UNREACHED = "NRT_MemInfo_call_dtor"
"""Frees an array that numba allocated. Compiled code refers to it, but code that also allocates does not link."""


def cache_key(definition: object) -> str:
    """A digest of a kernel's definition and of everything else that changes its code."""
    settings = {name: value for name, value in os.environ.items() if name.startswith("NUMBA_")}
    in_force = sorted((name, value) for name, value in settings.items() if name not in _IDLE_SETTINGS)
    facts = [definition, _toolchain(), _processor(), in_force, _contents(Path(".numba_config.yaml"))]
    return hashlib.sha256(repr(facts).encode()).hexdigest()[:20]


def load(function: Callable[..., Any], arguments: Sequence[Any], key: str) -> Callable[..., Any] | None:
    """The function's machine code for such arguments, compiled if no cache has it. None where numba must run it."""
    source = Path(function.__code__.co_filename)
    name = f"{source.stem}.{function.__name__}.{key}.kernel"
    try:
        _require_linkable(arguments)
        paths = [folder / name for folder in _cache_folders(source)]
        entry, code = (_read(paths) or _compile(function, arguments, paths)).split(b"\n", 1)
        library = (
            llvm.JITLibraryBuilder()
            .add_object_img(code)
            .add_current_process()
            .import_symbol(_UNREACHED, ctypes.cast(ctypes.CDLL(None).abort, ctypes.c_void_p).value)
            .export_symbol(entry.decode())
            .link(_linker(), name)
        )
    except (OSError, RuntimeError) as error:
        log.debug("%s runs through numba: %s", function.__name__, error)
        return None
    return _caller(library, entry.decode(), function.__annotations__["return"], arguments)


def _require_linkable(arguments: Sequence[Any]) -> None:
    if (sys.platform, platform.machine()) not in TESTED_PLATFORMS:
        raise RuntimeError("the loader is not tested on this platform")
    if os.environ.get("NUMBA_BOUNDSCHECK", "0") not in ("", "0"):
        raise RuntimeError("a C function cannot say which index was out of bounds")
    if not all(leaf.flags.c_contiguous for leaf in leaves(arguments) if isinstance(leaf, np.ndarray)):
        raise RuntimeError("an array is not contiguous")


def _cache_folders(source: Path) -> Iterator[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen, "motifdb")
        return
    yield source.parent / "__pycache__"
    with suppress(RuntimeError):  # The user has no home folder.
        yield Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "motifdb")


def _read(paths: list[Path]) -> bytes | None:
    """A file holds a checksum, the name of its C function on a line, and then the object code."""
    for stored in map(_contents, paths):
        if hashlib.sha256(stored[32:]).digest() == stored[:32]:  # A file that is being written fails this too.
            return stored[32:]
    return None


def _compile(function: Callable[..., Any], arguments: Sequence[Any], paths: list[Path]) -> bytes:
    from motifdb.jit.ahead import start_helpers
    from motifdb.jit.compiler import c_function

    entry, text = c_function(function, arguments)
    target = llvm.Target.from_triple(llvm.get_process_triple())
    # These are numba's own settings. The small code model reaches only 2 GB, and in a process that holds large arrays
    # the linker can put a kernel's constants further than that from its code.
    machine = target.create_target_machine(*_processor(), opt=3, reloc="static", codemodel="jitdefault", jit=True)
    record: bytes = f"{entry}\n".encode() + machine.emit_object(_pruned(text, entry, machine))
    for path in paths:
        with suppress(OSError):
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(hashlib.sha256(record).digest() + record)
            start_helpers()
            break
    return record


def _pruned(text: str, entry: str, machine: Any) -> Any:
    """The LLVM module, less all that its C function cannot reach.

    numba gives each function a path for exceptions, which needs numba's own library. Where no exception can arise,
    that path goes too. Where one can, the code does not link, and numba runs the kernel.
    """
    module = llvm.parse_assembly(text)
    for symbol in (*module.functions, *module.global_variables):
        if not symbol.is_declaration and symbol.name != entry:
            symbol.linkage = "internal"
    passes = llvm.create_new_module_pass_manager()
    passes.add_ipsccp_pass()
    passes.add_simplify_cfg_pass()
    passes.add_global_dead_code_eliminate_pass()
    passes.run(module, llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options()))
    return module


def _caller(library: Any, entry: str, returns: type | None, example: Sequence[Any]) -> Callable[..., Any]:
    call = ctypes.CFUNCTYPE(_RESULTS[returns], *c_types(example))(library[entry])
    vars(call)["library"] = library  # The code is unloaded once nothing refers to its library.
    caller = partial(_call, call)
    vars(caller)["c_function"] = call
    return caller


def _call(function: Callable[..., Any], *arguments: Any) -> Any:
    return function(*c_values(arguments))


def with_arguments(function: Any, arguments: Sequence[Any]) -> Callable[[], Any]:
    """A call of a C function that leaves ctypes nothing to convert."""
    converted = [kind.from_param(value) for kind, value in zip(function.argtypes, c_values(arguments), strict=True)]
    untyped: Any = ctypes.cast(function, ctypes.CFUNCTYPE(function.restype))
    untyped.argtypes = None
    call = partial(untyped, *converted)
    vars(call)["kept"] = function, arguments  # The addresses are good only while the code and the arrays live.
    return call


@cache
def _toolchain() -> list[object]:
    """The versions of the compilers, and this package's own code. numba's is read from its file, to spare an import."""
    numba = find_spec("numba")
    version = _contents(Path(str(numba and numba.origin)).with_name("_version.py"))
    if not version:
        from importlib import metadata

        version = metadata.version("numba").encode()
    own = [path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py"))]
    return [sys.version, np.__version__, llvmlite.__version__, hashlib.sha256(b"".join([version, *own])).digest()]


def _processor() -> tuple[str, str]:
    """The processor to compile for and its features: this one's, unless numba's settings name another."""
    name, features = _host()
    chosen = os.environ.get("NUMBA_CPU_NAME")
    return chosen or name, os.environ.get("NUMBA_CPU_FEATURES", "" if chosen == "generic" else features)


@cache
def _host() -> tuple[str, str]:
    try:
        return llvm.get_host_cpu_name(), llvm.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM cannot list the features of every platform.
        return llvm.get_host_cpu_name(), ""


@cache
def _linker() -> Any:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    return llvm.create_lljit_compiler(suppress_errors=True)


def _contents(path: Path) -> bytes:
    """A file's bytes, or none if it cannot be read."""
    try:
        return path.read_bytes()
    except OSError:
        return b""
