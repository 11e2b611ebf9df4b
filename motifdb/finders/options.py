"""A finder's options, each declared once.

A field made with `option` gives the flag of `motifdb discover`, its help, the keyword in Python, the check of its
value, and its entry in the run's record. The command line reads the declarations, so the modules that hold them import
no library.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any

from motifdb.errors import UsageError
from motifdb.options import flag, require_between, require_choice

if TYPE_CHECKING:
    from motifdb.dna.background import Background

NARROWEST = 4
WIDEST = 50
"""The widths that a finder may be asked for."""

WIDTHS = range(5, 29)
"""The widths that the default finder tries unless it is told others."""


@dataclass(frozen=True)
class Option:
    """`kind` is what the command line parses the value as. A number lies `between` two ends; None leaves one open."""

    default: Any
    kind: type
    help: str
    choices: Collection[object] | None = None
    between: tuple[float, float | None] | None = None

    def check(self, name: str, value: Any) -> None:
        if self.choices or self.kind is bool:
            require_choice(flag(name), value, self.choices or (True, False))
        if self.between:
            require_between(flag(name), value, *self.between, whole=self.kind is int)


def option(default: Any, kind: type, help: str, **allowed: Any) -> Any:
    """A field of a finder. A default of None depends on other things, and the help must say how."""
    return field(default=default, metadata={"option": Option(default, kind, help, **allowed)})


@dataclass(frozen=True)
class FinderOptions:
    """The base of every finder."""

    def __post_init__(self) -> None:
        for name, declared in self.declared().items():
            if (value := getattr(self, name)) is not None:
                declared.check(name, value)

    @classmethod
    def declared(cls) -> dict[str, Option]:
        return {each.name: each.metadata["option"] for each in fields(cls) if each.metadata}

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
