"""HOMER's motifs: `>CONSENSUS NAME THRESHOLD ...` parted by tabs, then a row of probabilities for each position."""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from motifdb.dna.alphabet import is_pattern
from motifdb.dna.motif import Motif, is_rna, strand_details
from motifdb.formats.motifs.blocks import Layout, read_blocks
from motifdb.formats.motifs.matrix import located, number, probability_rows
from motifdb.formats.motifs.names import written_name
from motifdb.formats.source import Source

THRESHOLD_SHARE = 0.6
"""The format needs a detection threshold. A motif that came without one gets this share of its best score."""


_ONE_STRAND = "strands:+"
"""This stands in the sixth field, which HOMER keeps for remarks."""


def read(source: Source) -> Iterator[Motif]:
    blocks = list(read_blocks(source))
    for block in blocks:
        consensus, name, *figures = _fields(block.title)
        name = name or consensus or source.stem
        with located(source, block.line):
            if block is blocks[-1] and consensus.isalpha() and len(block.rows) < len(consensus):
                raise ValueError(f"the matrix has fewer rows than {consensus[:60]} has letters; is the file cut short?")
            values = zip(("threshold", "log_pvalue"), figures, strict=False)
            details = {key: value for key, text in values if text and math.isfinite(value := number(text))}
            yield block.matrix(Layout.POSITIONS_AS_ROWS).motif(
                name, name, details=details | strand_details(is_rna(consensus) or _ONE_STRAND in figures)
            )


def is_title(title: str) -> bool:
    """Whether the text after a `>` is a consensus, a name and a threshold."""
    consensus, _, threshold, *_ = _fields(title)
    return (not consensus or is_pattern(consensus)) and threshold.lstrip("-")[:1].isdigit()


def _fields(title: str) -> list[str]:
    """At least three fields. Spaces part them if tabs do not, or after the consensus as in HOMER's manual."""
    fields = title.split("\t") if "\t" in title else title.split()
    first = fields[0].split(maxsplit=1) if fields else []
    return [field.strip() for field in [*(first or [""]), *fields[1:], "", ""]]


def write(motifs: Iterable[Motif]) -> Iterator[str]:
    for motif in motifs:
        best = np.log(motif.probabilities.max(axis=1) / 0.25).sum()
        figures = [motif.details.get("threshold", THRESHOLD_SHARE * best), motif.details.get("log_pvalue")]
        given = "".join(f"\t{figure:.6f}" for figure in figures if isinstance(figure, int | float))
        if motif.one_strand:
            given += "\t" * (4 - given.count("\t")) + _ONE_STRAND
        yield f">{motif.consensus}\t{written_name(motif)}{given}\n"
        yield probability_rows(motif, "\t")
