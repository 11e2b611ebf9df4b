"""What the options of all finders share.

A finder's fields are declared with `motifdb.options.option`, and also enter the run's record. The command line reads
the declarations, so the modules that hold them import no library.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from motifdb.errors import UsageError
from motifdb.options import Options

if TYPE_CHECKING:
    from motifdb.dna.background import Background

NARROWEST = 4
WIDEST = 50
"""The widths that a finder may be asked for."""

WIDTHS = range(5, 29)
"""The widths that the default finder tries unless it is told others."""


@dataclass(frozen=True)
class FinderOptions(Options):
    """The base of every finder."""

    def used(self, background: Callable[[], Background]) -> dict[str, Any]:
        """The values that decide the result, each in one spelling, so that a default and its value are one run.

        A finder fills in the defaults that depend on other things. `background` loads the background, if one needs it.
        """
        values = ((name, getattr(self, name), declared.kind) for name, declared in self.declared().items())
        return {name: value if value is None or kind is str else kind(value) for name, value, kind in values}


def parse_widths(width: int | str) -> range:
    """The widths meant by a number such as `8`, or by a range such as `6-12`, which includes both ends."""
    if not (match := re.fullmatch(r"\s*([0-9]{1,9})\s*(?:-\s*([0-9]{1,9})\s*)?", str(width))):
        raise UsageError(f"--width must be a number such as 8 or a range such as 6-12, not '{width}'.")
    low, high = int(match[1]), int(match[2] or match[1])
    if not NARROWEST <= low <= high <= WIDEST:
        raise UsageError(f"--width must be from {NARROWEST} to {WIDEST}, with the smaller number first, not {width}.")
    return range(low, high + 1)


def spell_widths(widths: range) -> str:
    return str(widths[0]) if len(widths) == 1 else f"{widths[0]}-{widths[-1]}"
