"""How well a run's sites agree with known ones, by the measures of Pevzner and Sze (2000) and Tompa et al. (2005)."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

Span = tuple[str, int, int]
"""A chromosome, a start and a stop."""


def agreement(predicted: set[Span], known: set[Span], bases: int) -> dict[str, int]:
    """True and false positives and negatives, of bases (n) and of sites (s), among this many bases."""
    ours, theirs = _bases(predicted), _bases(known)
    ordered, widest = sorted(predicted), max((stop - start for _, start, stop in predicted), default=0)
    pairs = [
        (site, guess)
        for site in known
        for guess in ordered[
            bisect_left(ordered, (site[0], site[1] - widest)) : bisect_left(ordered, (site[0], site[2]))
        ]
        if 4 * (min(site[2], guess[2]) - max(site[1], guess[1])) >= site[2] - site[1]
    ]
    found = len({site for site, _ in pairs})
    return {
        "ntp": len(ours & theirs),
        "nfp": len(ours - theirs),
        "nfn": len(theirs - ours),
        "ntn": bases - len(ours | theirs),
        "stp": found,
        "sfp": len(predicted - {guess for _, guess in pairs}),
        "sfn": len(known) - found,
    }


def _bases(spans: Iterable[Span]) -> set[tuple[str, int]]:
    return {(chrom, position) for chrom, start, stop in spans for position in range(start, stop)}


def phi(row: dict[str, Any]) -> float:
    """The performance coefficient: bases in both kinds of site, over bases in either."""
    return float(row["ntp"] / (row["ntp"] + row["nfp"] + row["nfn"]))


def clipped_to(spans: Iterable[Span], searched: list[Span]) -> Iterator[Span]:
    """The parts of the spans that were searched. `searched` is in order along each chromosome, without overlaps."""
    stretches = defaultdict(list)
    for chrom, start, stop in searched:
        stretches[chrom].append((start, stop))
    for chrom, start, stop in spans:
        own = stretches[chrom]
        for first, last in own[max(bisect_left(own, (start,)) - 1, 0) : bisect_left(own, (stop,))]:
            if max(first, start) < min(last, stop):
                yield chrom, max(first, start), min(last, stop)
