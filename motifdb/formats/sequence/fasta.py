"""FASTA, streamed in blocks so that memory does not grow with a sequence."""

import re
from collections.abc import Iterable, Iterator
from itertools import groupby
from operator import itemgetter

from motifdb.formats import limits
from motifdb.formats.chromosome_names import described_aliases
from motifdb.formats.records import SequenceRecord
from motifdb.formats.source import Source
from motifdb.formats.tables.cells import plain_spaces

Header = tuple[int, str]
"""A header's line number and text."""

LINE = 60
"""The length of the lines written."""

_DNA = b"ACGTRYSWKMBDHVN"
_SPELLINGS = dict(zip(_DNA + _DNA.lower() + b"UuXx", _DNA + _DNA.lower() + b"TtNn", strict=True))
_LETTERS = bytes(_SPELLINGS.get(byte, 0) for byte in range(256))
_NOT_DNA = re.compile(f"[^{bytes(_SPELLINGS).decode()}\n]")
_IGNORED = re.compile(r"^[^\S\n]*[;#].*|[^\S\n]+", re.MULTILINE)
_START = re.compile(r"(?:\s*+[;#].*+)*+\s*+>")
_CIRCULAR = re.compile(r"topology=circular|circular=(true|y)", re.IGNORECASE)


def recognises(source: Source) -> bool:
    return bool(_START.match(plain_spaces(source.head)))


def read_sequences(source: Source) -> Iterator[SequenceRecord]:
    if not recognises(source):
        raise source.unexpected("FASTA, whose first line starts with '>'")
    return read_records(source)


def read_records(source: Source) -> Iterator[SequenceRecord]:
    for (line, header), pieces in groupby(_pieces(source), itemgetter(0)):
        words = plain_spaces(header).split(None, 1)
        if not words:
            raise source.error("the sequence has no name; write one after '>'", line)
        name = source.checked_name(words[0], line)
        blocks = filter(None, map(itemgetter(1), pieces))
        if len(words) == 1:
            yield SequenceRecord(name, blocks)
        else:
            description = words[1].strip()
            circular = bool(_CIRCULAR.search(description))
            yield SequenceRecord(name, blocks, description, circular, described_aliases(name, description))


def write_record(name: str, description: str, stretches: Iterable[str]) -> Iterator[str]:
    """One record, from stretches that each fill whole lines but for the last. Spaces in the name become `_`."""
    yield f">{'_'.join(name.split())} {description}".rstrip() + "\n"
    for text in stretches:
        yield "".join(f"{text[start : start + LINE]}\n" for start in range(0, len(text), LINE))


def dna_letters(text: bytes) -> bytes:
    """The IUPAC letters of `text` without its line ends: U becomes T, X becomes N, and anything else a zero byte."""
    return text.translate(_LETTERS, b"\n")


def checked_letters(source: Source, text: str, place: str) -> bytes:
    """The letters of one sequence, which is refused if it is not DNA. `place` says where it is in the file."""
    if bad := _NOT_DNA.search(text):
        raise source.error(f"in {place}, {_explain(bad[0], text[bad.start() :][:1000])}")
    return dna_letters(text.encode())


def _pieces(source: Source) -> Iterator[tuple[Header, bytes]]:
    """The letters of the file, piece by piece, under their headers. Every header has a piece, if only an empty one."""
    header: Header | None = None
    line = 1
    for block, starts_line in _whole_lines(source):
        position = 0
        while position < len(block):
            mark = _next_header(block, position, starts_line)
            text = block[position:mark]
            letters = dna_letters(text)
            line_ends = len(text) - len(letters)
            if b"\0" in letters:
                letters = _tidy_letters(source, text, line)
            if header:
                yield header, letters
            line += line_ends
            if mark == len(block):
                break
            position = block.find(b"\n", mark) + 1
            if not 0 < position - mark <= limits.MAX_FIELD:
                raise source.error(f"the header is longer than the limit of {limits.MAX_FIELD:,} characters", line)
            header = line, block[mark + 1 : position].decode()
            line += 1
            if position == len(block):
                yield header, b""


def _whole_lines(source: Source) -> Iterator[tuple[bytes, bool]]:
    """Blocks that split no line short enough to be a header, and whether each starts at the start of a line."""
    unfinished, starts_line = b"", True
    for block in source.blocks():
        block = unfinished + block
        end = block.rfind(b"\n") + 1
        if len(block) - end > limits.MAX_FIELD:
            end = len(block)
        unfinished = block[end:]
        if end:
            yield block[:end], starts_line
            starts_line = block[end - 1 : end] == b"\n"


def _next_header(block: bytes, position: int, starts_line: bool) -> int:
    """Where the next '>' that starts a line is, or the end of the block."""
    while (mark := block.find(b">", position)) >= 0:
        start = block.rfind(b"\n", 0, mark) + 1
        if (start or starts_line) and (start == mark or not plain_spaces(block[start:mark].decode()).strip()):
            return mark
        position = block.find(b"\n", mark) + 1 or len(block)
    return len(block)


def _tidy_letters(source: Source, text: bytes, line: int) -> bytes:
    """The slow way, for text with spaces or comments among its letters, or with letters that must be refused."""
    tidy = _IGNORED.sub("", plain_spaces(text.decode()))
    if bad := _NOT_DNA.search(tidy):
        raise source.error(_explain(bad[0], tidy[bad.start() :][:1000]), line + tidy.count("\n", 0, bad.start()))
    return dna_letters(tidy.encode())


def _explain(character: str, following: str) -> str:
    if character == ">":
        return "a header starts in the middle of the line; put a line break before '>'"
    if character in "-.":
        return f"the sequence holds the gap {character!r}; remove gaps, or write N for an unknown base"
    if character in "EFILPQefilpq" and len(set(following.upper()) & set("EFILPQ")) > 1:
        return f"the sequence looks like protein (it holds {character!r}); expected DNA"
    return f"{character!r} is not a base; expected A, C, G, T, U, N or another IUPAC code"
