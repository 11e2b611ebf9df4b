"""The finders by name."""

from collections.abc import Mapping
from dataclasses import fields
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any

from motifdb.errors import UsageError
from motifdb.finders.auto.options import AutoOptions
from motifdb.finders.options import FinderOptions
from motifdb.finders.plugins.options import PluginOptions
from motifdb.finders.priority.options import PriorityOptions
from motifdb.finders.tfem.options import TfemOptions
from motifdb.options import flag

if TYPE_CHECKING:
    from motifdb.finders.protocol import Finder

FINDERS = {
    "auto": "auto.finder:Auto",
    "prism": "prism:Prism",
    "priority": "priority.finder:Priority",
    "tfem": "tfem.finder:Tfem",
}
"""Where each built-in finder is in this package. It is imported only once it is chosen."""

OPTIONS: dict[str, type[FinderOptions]] = {
    "the default finder": AutoOptions,
    "--finder priority": PriorityOptions,
    "--finder tfem": TfemOptions,
    "plug-ins": PluginOptions,
}
"""The finders that have options of their own, by their headings in the help."""


def finder_class(name: str) -> "type[Finder]":
    """Any name but a built-in one is a plug-in's."""
    kind: type[Finder] = resolve_name(f"motifdb.finders.{FINDERS.get(name, 'plugins.finder:Plugin')}")
    return kind


def run_suffix(name: str) -> str:
    """What follows the input's name in the name of a finder's run."""
    return "motifs" if name == "auto" else name


def make_finder(name: str, options: Mapping[str, Any]) -> "Finder":
    """The finder with its own options. A plug-in's definition is one of them."""
    kind: Any = finder_class(name)
    if strays := sorted(options.keys() - {field.name for field in fields(kind)}):
        raise UsageError(
            f"The finder {name} does not take {', '.join(map(flag, strays))}. Choose another with --finder."
        )
    try:
        finder: Finder = kind(**options)
    except UsageError as error:
        raise UsageError(f"{name}: {error}") from error
    return finder
