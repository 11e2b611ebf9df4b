"""The default finder's one option."""

from dataclasses import dataclass

from motifdb.finders.options import WIDTHS, FinderOptions, parse_widths, spell_widths
from motifdb.options import option


@dataclass(frozen=True)
class AutoOptions(FinderOptions):
    width: int | str = option(spell_widths(WIDTHS), str, "A width, or a range such as 6-12.")

    def __post_init__(self) -> None:
        super().__post_init__()
        parse_widths(self.width)
