"""Sequences with no names, one a line."""

import re
from collections.abc import Iterator

from motifdb.formats.records import SequenceRecord
from motifdb.formats.sequence.fasta import checked_letters
from motifdb.formats.source import Source

DNA = re.compile(r"[ACGTUNRYSWKMBDHV]{12,}|[ACGTUN]{6,}", re.IGNORECASE)
"""Shorter words may be genes, such as CAT or GATA."""

_HEADINGS = ("seq", "seqs", "sequence", "sequences", "read", "reads")
_WRAPPING_WIDTHS = ({50}, {60}, {70}, {80})


def recognises(source: Source) -> bool:
    words = [word for word in map(_word, source.head.split("\n")) if word]
    return 2 * sum(bool(DNA.fullmatch(word)) for word in words) > len(words)


def read_sequences(source: Source) -> Iterator[SequenceRecord]:
    """They are named `sequence1`, `sequence2` and so on."""
    count, last_length, other_lengths = 0, 0, set[int]()
    for line, text in source.lines():
        if word := _word(text):
            if count:
                other_lengths.add(last_length)
            count, last_length = count + 1, len(word)
            yield SequenceRecord(f"sequence{count}", iter([checked_letters(source, word, f"line {line}")]))
    if count > 2 and other_lengths in _WRAPPING_WIDTHS and last_length < min(other_lengths):
        raise source.error("the lines seem to be one long sequence; write FASTA, with a >NAME line over each sequence")


def _word(line: str) -> str:
    """A line without its quotes. A comment or a heading gives nothing."""
    word = line.strip().strip('"')
    return "" if word.startswith("#") or word.lower() in _HEADINGS else word
