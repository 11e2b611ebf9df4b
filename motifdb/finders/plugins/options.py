"""The options of every plug-in."""

from dataclasses import dataclass

from motifdb.finders.options import FinderOptions
from motifdb.options import option


@dataclass(frozen=True)
class PluginOptions(FinderOptions):
    width: int | str | None = option(
        None, str, "A width or a range, if the program takes one. Default: its definition's."
    )
    time_limit: float = option(3600, float, "The seconds that it may take for each input.")
