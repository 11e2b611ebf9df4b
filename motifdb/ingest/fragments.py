"""Arguments that stand for one short fragment of DNA: pasted letters, a file of sequence, a region or a gene."""

import re
from itertools import islice
from typing import NamedTuple

import numpy as np

from motifdb.catalog.contents.regions import RegionSet
from motifdb.catalog.runs.change import Change
from motifdb.catalog.runs.kinds import REGION_SETS
from motifdb.catalog.runs.lookup import Given, as_file, unknown
from motifdb.catalog.runs.record import Run
from motifdb.errors import UnknownName, UsageError, plural
from motifdb.formats.sequence import sets
from motifdb.formats.source import Source
from motifdb.ingest.in_memory import InMemory
from motifdb.ingest.regions.region_sets import RegionInput, find_regions, resolve_regions

LONGEST, FLANK = 5000, 1000

_FILE_NAME = re.compile(r"/|\.[A-Za-z]\w+$")
"""A gene's id may end in a version, but not in an extension."""

SHORTEST_PASTED = 6
"""A shorter word, such as CAT or TAT, is taken for a gene."""


class Fragment(NamedTuple):
    """Letters in upper case. On a genome they are the plus strand's, from `start`, and have flanks."""

    name: str
    text: str
    chrom: str
    start: int = 0
    genome: Run | None = None
    before: str = ""
    after: str = ""


def resolve_fragments(change: Change, given: Given, genome: Given | None) -> list[Fragment]:
    """One, or two if that is what a file holds."""
    if file := as_file(given):
        if sets.recognises(source := Source(file)):
            return _read(source)
    elif isinstance(given, str) and (pasted := _pasted(given)):
        return _read(Source(InMemory("sequence", pasted.encode())))
    regions = RegionSet.load(change, resolve_typed(change, given, genome))
    if len(regions.names) != 1:
        raise UsageError(f"'{given}' holds {plural(len(regions.names), 'region')}. Give one, such as chr5:1,201-1,300.")
    assembly, [(sequence, start, stop, _)] = regions.assembly, regions.intervals
    _check_length(f"'{given}'", stop - start)
    first, last = np.clip([start - FLANK, stop + FLANK], 0, max(assembly.lengths[sequence], stop)).tolist()
    text, chrom = assembly.fetch(sequence, first, last).upper(), assembly.names[sequence]
    name = f"{chrom}:{start + 1:,}-{stop:,}"
    if regions.genes[0]:
        name = f"{given} promoter, {name}" + ", with the gene to the left" * bool(regions.intervals.reverse[0])
    before, own, after = text[: start - first], text[start - first : stop - first], text[stop - first :]
    return [Fragment(name, own, chrom, start, regions.genome, before, after)]


def resolve_typed(change: Change, given: RegionInput, genome: Given | None, upstream: Given | None = None) -> Run:
    """A region set, which may also be typed as a sequence, one region or one gene."""
    if not isinstance(given, str):
        return resolve_regions(change, given, genome, upstream)
    if run := find_regions(change, given, genome, upstream):
        return run
    if pasted := _pasted(given):
        return resolve_regions(change, InMemory("sequence", pasted.encode()), genome)
    if _FILE_NAME.search(given):
        raise unknown(change, given, "file or stored region set", REGION_SETS)
    missing = unknown(change, f"{given:.40}", "file, DNA sequence or stored region set", REGION_SETS)
    if genome is None and not change.current("genome"):
        raise UnknownName(f"{missing} A region or a gene needs a genome. Give --genome.")
    try:
        return resolve_regions(change, [re.sub(r"[,\s]", "", given)], genome, upstream)
    except UsageError as error:
        raise UnknownName(f"{missing} Nor is it a region such as chr5:1,201-1,300, or a gene. {error}") from error


def pasted_letters(text: str) -> str:
    """One sequence without its FASTA heading, or GenBank's spaces and numbers."""
    return re.sub(r"\A\s*>.*|\s|(?<!\S)\d+(?!\S)", "", text)


def _pasted(text: str) -> str | None:
    """As FASTA.

    A long word of mostly bases is no gene, but it may be a mistyped file, such as `gata_atac_cutandtag.txt`.
    """
    if text.lstrip().startswith(">"):
        return text.lstrip()
    if re.search(r"\w\.\w{2,10}$", text):
        return None
    letters = pasted_letters(text).upper()
    bases = sum(map(letters.count, "ACGTUN"))
    is_sequence = bases == len(letters) >= SHORTEST_PASTED or (len(letters) >= 20 and bases > 0.7 * len(letters))
    return f">sequence\n{letters}\n" if is_sequence else None


def _read(source: Source) -> list[Fragment]:
    fragments = []
    for record in islice(sets.read_sequences(source), 3):
        letters = b""
        for block in record.blocks:
            _check_length(f"The sequence '{record.name}'", len(letters := letters + block))
        fragments.append(Fragment(record.name, letters.decode().upper(), record.name))
    if len(fragments) not in (1, 2):
        raise source.error("expected one sequence, or two to compare. For many sequences, use `variants` or `scan`")
    return fragments


def _check_length(what: str, length: int) -> None:
    if length > LONGEST:
        raise UsageError(
            f"{what} is longer than {LONGEST:,} bases, which is the most that can be mutated. Give a part."
        )
