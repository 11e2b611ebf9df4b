"""The records of TRANSFAC's flat files: lines that start with a key, down to a line with `//`."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from motifdb.formats.source import Source

_FACTOR = re.compile(r"(?:(T\d+)(?:[;\s]+|\.?$))?([^;]*)")


class Field(NamedTuple):
    line: int
    key: str
    text: str


class Factor(NamedTuple):
    """A binding factor. Either part may be empty."""

    accession: str
    name: str


@dataclass(frozen=True)
class Record:
    """The lines of one entry, in order and with the `XX` spacers. The key of a matrix row is its number."""

    fields: list[Field]

    @property
    def line(self) -> int:
        return self.fields[0].line

    def texts(self, key: str) -> list[str]:
        return [field.text for field in self.fields if field.key == key]

    def first(self, key: str) -> str:
        """The text of the first line with this key, or an empty string."""
        return next(iter(self.texts(key)), "")

    def factors(self) -> list[Factor]:
        """The factors on lines such as `BF  T00526; MyoD; Species: mouse.`"""
        matches = filter(None, map(_FACTOR.match, self.texts("BF")))
        return [Factor(match[1] or "", match[2].strip().removesuffix(".")) for match in matches if match[0]]


def read_records(source: Source) -> Iterator[Record]:
    """Every record but the release notice (`VV`) that may open the file."""
    fields: list[Field] = []
    for line, text in source.lines():
        words = text.strip().split(maxsplit=1)
        if not words or words[0].startswith(("#", ";")):
            continue
        if words[0] != "//":
            fields.append(Field(line, words[0], "".join(words[1:])))
            continue
        if _holds_data(fields):
            yield Record(fields)
        fields = []
    if _holds_data(fields):
        raise source.error("this record does not end with //; is the file cut short?", fields[0].line)


def _holds_data(fields: list[Field]) -> bool:
    return any(field.key not in ("VV", "XX", "CC") for field in fields)
