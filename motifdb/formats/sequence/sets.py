"""A set of sequences, such as peaks or reads: FASTA, FASTQ or one a line. Unlike a genome's, their names may repeat."""

import hashlib
from collections.abc import Iterator
from dataclasses import replace

from motifdb.errors import plural, some
from motifdb.formats.distinct import distinct_names
from motifdb.formats.records import SequenceRecord
from motifdb.formats.sequence import fasta, fastq, plain
from motifdb.formats.source import Source

_FORMATS = (fasta, fastq, plain)


def recognises(source: Source) -> bool:
    return any(format.recognises(source) for format in _FORMATS)


def read_sequences(source: Source) -> Iterator[SequenceRecord]:
    """The sequences under distinct names, streamed. Only a file in which a name repeats is read twice."""
    seen = set()
    names = None
    for index, record in enumerate(_records(source)):
        if names is None and record.name in seen:
            names = _settled_names(source)
        if names is None:
            seen.add(record.name)
            yield record
        elif index in names:
            yield replace(record, name=names[index])


def _records(source: Source) -> Iterator[SequenceRecord]:
    for format in _FORMATS:
        if format.recognises(source):
            records: Iterator[SequenceRecord] = format.read_sequences(source)
            return records
    raise source.unexpected("DNA sequence as FASTA, FASTQ or one sequence a line")


def _settled_names(source: Source) -> dict[int, str]:
    """The name of each record to keep, by its index.

    A record that repeats another's header and letters is left out, as when a peak is cut once for each of its summits.
    Other records of one name are numbered.
    """
    firsts: dict[tuple[str, str, bytes], int] = {}
    repeats = []
    for index, record in enumerate(_records(source)):
        digest = hashlib.sha256()
        for block in record.blocks:
            digest.update(block)
        if firsts.setdefault((record.name, record.description, digest.digest()), index) != index:
            repeats.append(record.name)
    given = [name for name, _, _ in firsts]
    names = distinct_names(given)
    if repeats:
        count = plural(len(repeats), "record")
        source.note(f"left out {count} with the same header and sequence as an earlier one: {some(repeats, 3)}")
    if numbered := [new for old, new in zip(given, names, strict=True) if new != old]:
        source.note(f"numbered {plural(len(numbered), 'sequence')} whose name was taken: {some(numbered, 3)}")
    return dict(zip(firsts.values(), names, strict=True))
