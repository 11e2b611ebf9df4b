"""A catalog of regulatory motifs: discover them, scan genomes, ask in SQL.

The names below are the whole public API.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from motifdb.api import Catalog
from motifdb.errors import UsageError
from motifdb.version import __version__

if TYPE_CHECKING:
    from motifdb.dna.motif import Motif
    from motifdb.output.run import Run
    from motifdb.scanner import Scanner

__all__ = ["Catalog", "Motif", "Run", "Scanner", "UsageError", "__version__"]

_LOADED_ON_USE = {"Motif": "motifdb.dna.motif", "Run": "motifdb.output.run", "Scanner": "motifdb.scanner"}


def __getattr__(name: str) -> Any:
    if name not in _LOADED_ON_USE:
        raise AttributeError(f"module 'motifdb' has no attribute {name!r}")
    return getattr(import_module(_LOADED_ON_USE[name]), name)
