"""Telling a table's samples from its other columns of numbers, such as a peak's width or the total of its row."""

import re
from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from motifdb.dna.arrays import Floats, Ints
from motifdb.errors import some
from motifdb.formats.counts.matrix import why_not_counts
from motifdb.formats.source import Source
from motifdb.formats.tables.cells import heading_key

LARGEST_LOG = 25
"""No log of a count is larger, and the best peak of a real sample has more reads."""

FEWEST_FILLED = 20
"""A column with fewer values that are not zero may fit a rule by chance."""

MOST_SAMPLES = 100
"""A wider table is of cells or of a cohort, where one column is only compared with all the others together."""

_ABOUT_PEAKS = re.compile(
    r"unnamed0|index|(gene|peak|entrez|interval)?id|name|peak|length|width|strand|(peak)?score|summit|gc(content)?"
    r"|signalvalue|conc|fold|[pq]val(ue)?|fdr|padj|basemean|log2?(fc|foldchange|cpm)|lfcse|stat|distance(totss)?"
    r"|gene(chr|start|end|length|strand)|called\d?|total|sum|mean|average|median|variance|n(samples|peaks|reads)"
)
_WORDS = (
    "tss|dist|distance|width|length|len|size|score|summit|gc|peaks?|genes?|regions?|samples|counts?|reads|rows?|num"
    "|number|total|sums?|means?|avg|average|median|max|min|sd|var|variance|percent|pct|fraction|content|nearest"
    "|closest|abs|to|from|of|in|with|bp|kb|id|rank|offset|position|signal|support|detected|called"
)
_PHRASE = re.compile(f"({_WORDS}){{2,6}}")


def is_about_peaks(heading: str) -> bool:
    """A known heading, or one made only of words about peaks: `TSS_distance` is, but `Dist_colon` is not."""
    return bool(_ABOUT_PEAKS.fullmatch(key := heading_key(heading)) or _PHRASE.fullmatch(key))


def annotation_rows(values: Floats, widths: Ints | None) -> dict[int, str]:
    """The rows of `values`, which is samples by peaks, that are plainly no sample's counts, and what they are."""
    if not np.isfinite(values).all():
        return {}
    filled = np.count_nonzero(values, axis=1) >= FEWEST_FILLED
    are_counts = [not why_not_counts(row) for row in values]
    found = {}
    for row in np.flatnonzero(filled).tolist():
        own = values[row]
        if widths is not None and any(np.array_equal(own, widths + more) for more in (-1, 0, 1)):
            found[row] = "the peaks' widths"
        elif np.ptp(own) == 0:
            found[row] = "a constant"
        elif not are_counts[row] and (own.min() < 0 or own.max() <= LARGEST_LOG) and np.mean(are_counts) > 0.5:
            found[row] = "not counts"
    rest = np.setdiff1d(np.arange(len(values)), list(found))
    return found | {int(rest[row]): what for row, what in _summaries(values[rest]) if filled[rest[row]]}


def _summaries(values: Floats) -> Iterator[tuple[int, str]]:
    """The rows that are the sum or mean of all the others, or of some that lie together, as replicates do."""
    count, totals = len(values), values.sum(axis=1)
    runs = combinations(range(count + 1), 2) if count <= MOST_SAMPLES else [(0, count)]
    rounding = np.where(values.mean(axis=1) >= 5, 0.51, 0.051)
    probe = values[:, np.argsort(-values.sum(axis=0))[:FEWEST_FILLED]]  # These few peaks rule out nearly every row.
    for first, stop in runs:
        is_inside = (np.arange(count) >= first) & (np.arange(count) < stop)
        sums, sizes = probe[first:stop].sum(axis=0) - probe * is_inside[:, None], stop - first - is_inside
        for what, divisors in (("sum", np.ones(count)), ("mean", np.maximum(sizes, 1))):
            is_near = np.abs(sums / divisors[:, None] - probe).max(axis=1, initial=0) <= rounding
            for row in np.flatnonzero(is_near & (sizes > 1) & (totals > 0)).tolist():
                parts = values[[other for other in range(first, stop) if other != row]]
                is_copy = (parts == values[row]).all(axis=1).any()
                if not is_copy and np.abs(parts.sum(axis=0) / divisors[row] - values[row]).max() <= rounding[row]:
                    yield row, f"the {what} of others"


def check_likeness(source: Source, samples: Sequence[str], values: Floats) -> None:
    """Samples largely agree on which peaks are strong. A column that does not is refused if it also dwarfs them."""
    rows = np.flatnonzero(np.ptp(values, axis=1) > 0)
    if len(rows) < 3 or values.shape[1] < 5 * FEWEST_FILLED:
        return
    scaled = np.log1p(values[rows])
    scaled -= scaled.mean(axis=1, keepdims=True)
    scaled /= np.linalg.norm(scaled, axis=1, keepdims=True)
    summed = scaled.sum(axis=0)
    likeness = np.array([own @ (summed - own) / max(np.linalg.norm(summed - own), 1e-9) for own in scaled])
    if (usual := np.median(likeness)) < 0.4:
        return
    odd, totals = rows[likeness < usual / 4].tolist(), values.sum(axis=1)
    if huge := [repr(samples[row]) for row in odd if totals[row] > 100 * np.median(totals[rows])]:
        raise source.error(
            f"the values of {some(huge)} are far larger than the samples' counts, and do not rise and fall with them. "
            "Remove what is not a sample"
        )
    if odd:
        source.note(
            f"the values of {some(repr(samples[row]) for row in odd)} do not rise and fall with the other samples'. "
            "They were taken as counts, which changes every score, so remove what is not a sample"
        )
