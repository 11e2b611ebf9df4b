"""From the many features of a gene to one `Gene`, by the same rule for every annotation format.

A gene spans all its transcripts. Its transcription start is the 5' end of that span, and its start codon is the most
5' base of any of its coding sequences.
"""

import logging
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from motifdb.errors import plural, some
from motifdb.formats.records import Annotation, Gene
from motifdb.formats.source import Source

log = logging.getLogger(__name__)

Span = tuple[int, int]


@dataclass(slots=True)
class GeneModel:
    """What the features read so far say of one gene."""

    name: str
    chrom: str
    strand: str
    symbol: str | None = None
    aliases: list[str] = field(default_factory=list)
    biotype: str | None = None
    spans: set[Span] = field(default_factory=set)
    coding: set[Span] = field(default_factory=set)

    def add(self, start: int, stop: int, *, coding: bool = False) -> None:
        (self.coding if coding else self.spans).add((start, stop))


def biotype_of(kind: str) -> str | None:
    """What a feature type such as `tRNA_gene`, `rRNA` or `pseudogene` tells of its gene."""
    if kind in ("gene", "mRNA") or not kind.endswith(("RNA", "gene", "reading_frame")):
        return None
    return kind.removesuffix("_gene")


def annotation(
    source: Source,
    models: Iterable[GeneModel],
    circles: Mapping[str, int],
    aliases: Mapping[str, tuple[str, ...]],
) -> Annotation:
    """Finish the genes. `circles` gives the length of each circular sequence, and `aliases` other names of sequences.

    An id that recurs elsewhere in the genome gets `_2`, `_3` and so on. An alias that sequences share is dropped.
    """
    models = list(models)
    stranded = [model for model in models if model.strand in ("+", "-")]
    if unstranded := [model.name for model in models if model.strand not in ("+", "-")]:
        log.warning(
            "%s: left out %s with no strand: %s", source.label, plural(len(unstranded), "gene"), some(unstranded)
        )
    ids = _unique_ids([source.checked_name(model.name) for model in stranded])
    genes = [_finish(model, gene, circles.get(model.chrom)) for model, gene in zip(stranded, ids, strict=True)]
    claims = Counter(alias for names in aliases.values() for alias in set(names))
    own = {chrom: tuple(alias for alias in names if claims[alias] == 1) for chrom, names in aliases.items()}
    return Annotation(genes, set(circles), {chrom: names for chrom, names in own.items() if names})


def _unique_ids(names: list[str]) -> list[str]:
    taken, copies, ids = set(names), Counter[str](), []
    for name in names:
        copies[name] += 1
        while copies[name] > 1 and f"{name}_{copies[name]}" in taken:
            copies[name] += 1
        ids.append(f"{name}_{copies[name]}" if copies[name] > 1 else name)
    return ids


def _finish(model: GeneModel, gene: str, circle: int | None) -> Gene:
    spans, coding = model.spans | model.coding, model.coding
    if circle and _crosses_origin(spans, circle):
        spans, coding = _unwrapped(spans, circle), _unwrapped(coding, circle)
    names = dict.fromkeys([model.name, *model.aliases])
    return Gene(
        gene,
        model.chrom,
        start=_five_prime_end(spans, "+"),
        stop=_five_prime_end(spans, "-"),
        strand=model.strand,
        tss=_five_prime_end(spans, model.strand),
        start_codon=_five_prime_end(coding, model.strand) if coding else None,
        symbol=model.symbol or None,
        aliases=tuple(name for name in names if name and name not in (gene, model.symbol)),
        biotype=model.biotype or ("protein_coding" if coding else None),
    )


def _five_prime_end(spans: set[Span], strand: str) -> int:
    return min(start for start, _ in spans) if strand == "+" else max(stop for _, stop in spans)


def _crosses_origin(spans: set[Span], length: int) -> bool:
    """Whether a part runs past the end of the circle, or one part ends there and another starts at the origin."""
    if any(stop > length for _, stop in spans):
        return True
    return any(start > 0 and stop == length for start, stop in spans) and any(
        start == 0 and stop < length for start, stop in spans
    )


def _unwrapped(spans: set[Span], length: int) -> set[Span]:
    """Move the parts that follow the origin to beyond the end."""
    return {(start + length, stop + length) if start + stop < length else (start, stop) for start, stop in spans}
