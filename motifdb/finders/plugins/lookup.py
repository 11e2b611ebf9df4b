"""The plug-in that `--finder` names. No folder of the user's is searched, and no package imported, to find it."""

from importlib.metadata import entry_points
from pathlib import Path
from typing import Any

from motifdb.errors import UsageError, some
from motifdb.finders.plugins.definition import PluginDefinition, read_definition
from motifdb.finders.plugins.host import hosted
from motifdb.finders.registry import FINDERS
from motifdb.formats.source import Source

GROUP = "motifdb.finders"
SHIPPED = {path.stem: path for path in sorted(Path(__file__).with_name("definitions").glob("*.toml"))}


def find_plugin(given: str) -> tuple[PluginDefinition, dict[str, Any], list[Source]]:
    """Its definition, and the parameters and files that identify it in a run's record."""
    if given in SHIPPED or given.lower().endswith(".toml"):
        definition, sources = _from_file(given)
        return definition, {"arguments": definition.arguments}, sources
    definition, package = _from_package(given)
    return definition, {"package": package}, []


def _from_file(given: str) -> tuple[PluginDefinition, list[Source]]:
    path = SHIPPED.get(given, Path(given))
    source = Source(path)
    if given in SHIPPED:
        source.label = f"--finder {given}"
    if source.stem in FINDERS:
        raise source.error(f"{source.stem} is the name of a built-in finder; rename the file")
    definition = read_definition(source, path.absolute().parent)
    return definition, [source, *map(Source, definition.files())]


def _from_package(name: str) -> tuple[PluginDefinition, str]:
    registered = entry_points(group=GROUP)
    entries = {f"{e.dist.name} {e.dist.version}": e for e in registered if e.name == name and e.dist}
    if not entries:
        known = ", ".join(dict.fromkeys([*FINDERS, *SHIPPED, *sorted(registered.names)]))
        raise UsageError(f"--finder must be one of {known}, or a .toml file, not '{name}'.")
    if len(entries) > 1:
        raise UsageError(f"Several packages register the finder {name}: {some(sorted(entries))}. Keep one.")
    [(package, entry)] = entries.items()
    return hosted(name, f"{entry.module}:{entry.attr or ''}"), package
