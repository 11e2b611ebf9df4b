"""FASTQ, as the reads of a SELEX experiment come. Biopython parses it, and the qualities are not used."""

import io
import re
from collections.abc import Iterator

from motifdb.formats.records import SequenceRecord
from motifdb.formats.sequence.fasta import checked_letters
from motifdb.formats.source import Source

_START = re.compile(r"\s*@.*\n([A-Za-z.]*\n)+\+")


def recognises(source: Source) -> bool:
    return bool(_START.match(source.head))


def read_sequences(source: Source) -> Iterator[SequenceRecord]:
    """A full stop, which older machines wrote for a base that they could not call, becomes N."""
    from Bio.SeqIO.QualityIO import FastqGeneralIterator

    text = io.TextIOWrapper(io.BytesIO(b"".join(source.blocks()).lstrip()), encoding="utf-8")
    count = 0
    try:
        for count, (title, bases, _) in enumerate(FastqGeneralIterator(text), 1):
            name, _, description = " ".join(title.split()).partition(" ")
            letters = checked_letters(source, bases.replace(".", "N"), f"read {count:,}")
            yield SequenceRecord(source.checked_name(name), iter([letters]), description)
    except ValueError as fault:
        raise source.error(f"read {count + 1:,} of the FASTQ is cut short or malformed ({fault!s:.150})") from None
