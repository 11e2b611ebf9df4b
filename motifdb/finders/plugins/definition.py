"""How to call a program and read what it writes, and the TOML file that says so."""

import os
import re
import shutil
import tomllib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from motifdb.errors import UsageError, some
from motifdb.finders.options import NARROWEST, WIDEST, parse_widths
from motifdb.finders.plugins.outputs import FORMATS, ReportedMotif, read_output
from motifdb.formats.source import Source

WIDTHS = ("width", "min_width", "max_width")
PLACEHOLDERS = ("input", "background", "background_model", "motifs", "seed", "threads", "here", *WIDTHS)

_PLACEHOLDER = re.compile(r"\{(\{\w+\})\}|\{([A-Za-z_]\w*)\}")
_REQUIRED = ("program", "arguments", "format")
_KEYS = (*_REQUIRED, "output", "width")


@dataclass(frozen=True)
class PluginDefinition:
    """`program` and `here`, the definition's folder, are absolute. With no `output` file, standard output is read."""

    name: str
    program: str
    arguments: Sequence[str]
    read: Callable[[Source], list[ReportedMotif]]
    output: str | None = None
    width: int | str | None = None
    here: str = ""
    environment: Mapping[str, str] = field(default_factory=dict)

    @property
    def placeholders(self) -> set[str]:
        return _placeholders(self.arguments)

    def command(self, values: Mapping[str, object]) -> list[str]:
        """Each argument stays one argument, and what is put into it is not read again."""
        values = {**values, "here": self.here}
        filled = (_PLACEHOLDER.sub(lambda match: match[1] or str(values[match[2]]), text) for text in self.arguments)
        return [self.program, *filled]

    def files(self) -> list[str]:
        """The program, and the scripts or data that an argument names by an absolute path or from `{here}`."""
        named = (text.replace("{here}", self.here) for text in self.arguments)
        paths = [self.program, *(text for text in named if Path(text).is_absolute())]
        return [
            path for path in paths if os.access(path, os.R_OK) and Path(path).is_file() and Path(path).stat().st_size
        ]


def read_definition(source: Source, here: Path) -> PluginDefinition:
    try:
        table = tomllib.loads(b"".join(source.blocks()).decode())
    except tomllib.TOMLDecodeError as error:
        raise source.error(f"this is not valid TOML: {error}") from None
    try:
        _check_keys(table)
        _check_placeholders(table)
        program = _locate(table["program"], here)
    except ValueError as error:
        raise source.error(str(error)) from None
    read = partial(read_output, format=table["format"].lower())
    return PluginDefinition(
        source.stem, program, table["arguments"], read, table.get("output"), table.get("width"), str(here)
    )


def _check_keys(table: Mapping[str, Any]) -> None:
    if strays := [key for key in table if key not in _KEYS]:
        raise ValueError(f"unknown key {some(strays)}; the keys are {', '.join(_KEYS)}")
    if missing := [key for key in _REQUIRED if key not in table]:
        raise ValueError(f"a finder's definition needs {' and '.join(missing)}")
    for key in ("program", "format", "output"):
        if key in table and not (_is_text(table[key]) and table[key]):
            raise ValueError(f"{key} must be a name in quotes")
    if not isinstance(table["arguments"], list) or not all(map(_is_text, table["arguments"])):
        raise ValueError('arguments must be a list with each in its own quotes, such as ["-w", "8", "{input}"]')
    if table["format"].lower() not in FORMATS:
        raise ValueError(f"unknown format {table['format']!r}; choose from {', '.join(FORMATS)}")
    if (output := Path(table.get("output", ""))).is_absolute() or ".." in output.parts:
        raise ValueError("output must be a path inside the folder that the program runs in, such as out/motifs.txt")


def _check_placeholders(table: Mapping[str, Any]) -> None:
    used = _placeholders(table["arguments"])
    if strays := sorted(used - set(PLACEHOLDERS)):
        known = ", ".join(f"{{{name}}}" for name in PLACEHOLDERS)
        raise ValueError(f"unknown placeholder {{{strays[0]}}}; use {known}, or double the braces to keep the text")
    if "input" not in used:
        raise ValueError("no argument holds {input}, so the program would not get the sequences")
    if used.isdisjoint(WIDTHS) == ("width" in table):
        raise ValueError(
            "a default such as width = 8 goes with {width}, {min_width} or {max_width}; give both or neither"
        )
    try:
        parse_widths(table.get("width", NARROWEST))
    except UsageError:
        raise ValueError(f'width must be a number or a range such as "6-12", from {NARROWEST} to {WIDEST}') from None


def _locate(program: str, here: Path) -> str:
    """A bare name is looked for on the PATH, and any other from the definition's folder."""
    is_path = os.sep in program
    if found := shutil.which(here / program if is_path else program):
        return str(Path(found).absolute())
    if is_path:
        raise ValueError(f"the program {here / program} does not exist or is not executable")
    cure = f"write ./{program} for the file beside the definition" if (here / program).is_file() else "install it"
    raise ValueError(f"the program {program!r} is not on the PATH; {cure}")


def _is_text(value: object) -> bool:
    return isinstance(value, str) and "\0" not in value


def _placeholders(arguments: Sequence[str]) -> set[str]:
    return {name for text in arguments for _, name in _PLACEHOLDER.findall(text) if name}
