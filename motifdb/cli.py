"""The command line. Each command parses its arguments, calls the `Catalog` method of its name, and prints."""

import gc
import io
import logging
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from typing import Annotated

import typer

from motifdb.commands import analyse, ask, discover, ingest, inspect, models, scan
from motifdb.commands.on_demand import on_demand
from motifdb.commands.shared import CatalogPath, Quiet, group
from motifdb.errors import UsageError, printable
from motifdb.output.destination import ReaderGone
from motifdb.signals import Watch
from motifdb.version import __version__

_demo = group()
app = group(
    "A catalog of regulatory motifs: discover them, scan genomes, ask in SQL.",
    add_completion=True,
    cls=on_demand(_demo, analyse.app, ingest.app, discover.app, scan.app, models.app, ask.app, inspect.app),
)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"motifdb {__version__}")
        raise typer.Exit


@app.callback(epilog="Start with: motifdb demo")
def options(
    catalog: CatalogPath = None,
    quiet: Quiet = False,
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    logging.getLogger("motifdb").setLevel(logging.WARNING if quiet else logging.INFO)


@_demo.command(epilog="Example: motifdb demo")
def demo(catalog: CatalogPath = None) -> None:
    """Find and scan a motif in real yeast data, showing each command."""
    from motifdb.commands.demo import run_demo

    run_demo(catalog, lambda arguments: app(list(arguments), prog_name="motifdb", standalone_mode=False))


class _Messages(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        label = {logging.WARNING: "Warning: ", logging.ERROR: "Error: "}.get(record.levelno, "")
        print(label + "\n".join(map(printable, record.getMessage().split("\n"))), file=sys.stderr)


def run(arguments: Sequence[str] | None = None) -> int:
    """Run one command and return its exit status. This is the one place where a usage error is caught."""
    log, handler = logging.getLogger("motifdb"), _Messages()
    log.addHandler(handler)
    try:
        app(arguments, prog_name="motifdb")
    except SystemExit as ending:
        return int(ending.code or 0)
    except UsageError as error:
        log.error("%s", error)
        return 1
    except KeyboardInterrupt:
        return 130
    except ReaderGone:
        _drop_output()
    finally:
        log.removeHandler(handler)
    return 0


def _drop_output() -> None:
    """Python flushes once more as it exits, and would report the same failure again."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _replace_closed_streams() -> None:
    """A job can be started without them. They then stand for the null device."""
    for name, access, mode in (("stdin", os.O_RDONLY, "r"), ("stdout", os.O_WRONLY, "w"), ("stderr", os.O_WRONLY, "w")):
        if getattr(sys, name) is None:
            setattr(sys, name, os.fdopen(os.open(os.devnull, access), mode))


def _keep_freed_memory() -> None:
    """glibc hands large blocks back to the system at once, and then each new array costs a page fault every 4 kB."""
    if sys.platform == "linux":
        import ctypes

        trim_threshold, mmap_threshold = -1, -3
        with suppress(AttributeError):
            ctypes.CDLL(None).mallopt(trim_threshold, 64 << 20)
            ctypes.CDLL(None).mallopt(mmap_threshold, 16 << 20)


def main() -> None:
    gc.set_threshold(1_000_000)  # The default spends a twentieth of a small scan seeking garbage among imports.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # Its idle threads spin, which doubles a discovery's CPU time.
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")  # Arrow's own pool adds a sixth to a scan's memory.
    os.environ.setdefault("NUMPY_MADVISE_HUGEPAGE", "0")  # A virtual machine is slow to give huge pages.
    _keep_freed_memory()
    _replace_closed_streams()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    watch = Watch()
    status = run()
    if status:
        try:
            sys.stdout.flush()
        except OSError:
            _drop_output()
    gc.freeze()  # Python's last searches for garbage would add a seventh to a small scan.
    sys.exit(watch.status or status)
