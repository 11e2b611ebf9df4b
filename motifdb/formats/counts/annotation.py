"""Telling a table's samples from its other columns of numbers, such as a peak's width or the total of its row."""

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import combinations

import numpy as np

from motifdb.dna.arrays import Flags, Floats, Ints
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

FEWEST_COMPARED = 100
"""With fewer peaks, the spread of a column and its likeness to the others say little."""

LONG_TAIL = 1
"""The skewness of a sample's counts is over this, since a few peaks are far stronger than the rest."""

MOST_READS_PER_BASE = 10
"""Over all of its peaks, even a very deep library has fewer."""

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


_STATISTICS: dict[str, Callable[[Floats], Floats]] = {
    "maximum": lambda values: values.max(axis=0),
    "median": lambda values: np.median(values, axis=0),
    "standard deviation": lambda values: values.std(axis=0, ddof=1),
    "variance": lambda values: values.var(axis=0, ddof=1),
}


def is_about_peaks(heading: str, read: Callable[[], Floats]) -> bool:
    """A known heading, or one made only of words about peaks: `TSS_distance` is, but `Dist_colon` is not.

    `GC` may also be germinal centre cells, so its values are `read`. Theirs pass 100, and have a long tail.
    """
    if (key := heading_key(heading)) == "gc":
        return not (read().max() > 100 and _skew(read()) > LONG_TAIL)
    return bool(_ABOUT_PEAKS.fullmatch(key) or _PHRASE.fullmatch(key))


def annotation_rows(values: Floats, widths: Ints) -> dict[int, str]:
    """The rows of `values`, which is samples by peaks, that are plainly no sample's counts, and what they are.

    Each test sees only the rows that the tests before it have left, less those that have missing values.
    """
    found = dict(_by_own_values(values, widths))
    filled = np.count_nonzero(values, axis=1) >= FEWEST_FILLED
    for test in (_summaries, _by_shape, _summaries, _statistics):  # One odd row can hide the sum of the others.
        rest = np.setdiff1d(np.flatnonzero(np.isfinite(values).all(axis=1)), list(found))
        found |= {int(rest[row]): what for row, what in test(values[rest]) if filled[rest[row]]}
    return dict(sorted(found.items()))


def _by_own_values(values: Floats, widths: Ints) -> Iterator[tuple[int, str]]:
    """Values below zero, or small fractions, describe the peaks only if most rows are counts.

    Shares also stand out among scaled counts.
    """
    known = np.nan_to_num(values, posinf=0, neginf=0)
    are_counts = [not why_not_counts(row) for row in known]
    largest = known.max(axis=1, initial=0)
    for row in np.flatnonzero(np.count_nonzero(known, axis=1) >= FEWEST_FILLED).tolist():
        own = known[row]
        if _follows_from(own, widths):
            yield row, "the peaks' widths"
        elif np.ptp(own) == 0:
            yield row, "a constant"
        elif not are_counts[row] and (
            ((own.min() < 0 or largest[row] <= LARGEST_LOG) and np.mean(are_counts) > 0.5)
            or (largest[row] <= 1 and np.median(largest) > LARGEST_LOG)
        ):
            yield row, "not counts"


def _follows_from(row: Floats, widths: Ints) -> bool:
    """Whether these are the widths but for rounding, in any unit and with any margin."""
    centred = widths - widths.mean()
    misfit = row - row.mean() - centred * (centred @ row) / max(centred @ centred, 1e-9)
    return bool(np.abs(misfit).max() < min(1, np.ptp(row) / 20))


def _by_shape(values: Floats) -> Iterator[tuple[int, str]]:
    """Reads trail off in a long tail of strong peaks. Ids, classes, percentages and capped scores do not.

    Shallow or clipped counts may not either, so at least two rows must be deep and have such a tail. Reads also trail
    off towards zero, where a peak caller's scores and widths stop at its threshold. Counts that were filtered stop too,
    but then those of all the samples do.
    """
    if values.shape[1] < FEWEST_COMPARED or np.count_nonzero(values) < values.size / 5:
        return
    capped, skews = np.array([*map(_has_ceiling, values)]), np.array([*map(_skew, values)])
    least = values.min(axis=1)
    floored = (least > 10 * max(np.median(least), 1)) & [*map(_has_floor, values)]
    if (are_plain := ~capped & ~floored & (skews > LONG_TAIL) & (values.max(axis=1) > LARGEST_LOG)).sum() < 2:
        return
    usual_spread = np.median([row.std() / row.mean() for row in values[are_plain]])
    for row in np.flatnonzero(~are_plain & (np.ptp(values, axis=1) > 0)).tolist():
        own = values[row]
        if capped[row]:
            yield row, f"many values of {own.max():g} and none larger"
        elif floored[row]:
            yield row, f"many values of {own.min():g} and none smaller"
        elif skews[row] < LONG_TAIL and _likeness(np.vstack([own, values[are_plain]]))[0] < 0.3:
            yield row, "evenly spread, and unrelated to the samples"
        elif skews[row] < LONG_TAIL and own.std() < own.mean() * usual_spread / 3:
            yield row, "much the same in weak and strong peaks"


def _has_ceiling(row: Floats) -> bool:
    """Whether so many values are the largest that counts would go on.

    After 1,000 threes and fours and 200 fives, about 200 x 200 / 1,000 sixes are due.
    """
    *lower, at = np.unique(row, return_counts=True)[1][-3:].tolist()
    return bool(at >= FEWEST_FILLED and at**2 > 30 * sum(lower))


def _has_floor(row: Floats) -> bool:
    """Whether many values are the smallest, and this is far more than the one read that some programs give at least."""
    lowest = np.unique(row)[:2]
    return bool(lowest[0] > 10 * np.ptp(lowest)) and _has_ceiling(-row)


def _skew(row: Floats) -> float:
    return float(((row - row.mean()) ** 3).mean() / max(row.std() ** 3, 1e-30))


def _summaries(values: Floats) -> Iterator[tuple[int, str]]:
    """The rows that are the sum or mean of all the others, or of some that lie together, as replicates do."""
    if (count := len(values)) < 3:
        return
    totals = values.sum(axis=1)
    runs = combinations(range(count + 1), 2) if count <= MOST_SAMPLES else [(0, count)]
    rounding = _rounding(values)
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


def _statistics(values: Floats) -> Iterator[tuple[int, str]]:
    """The rows that are another statistic of all the others."""
    if not 3 <= len(values) <= MOST_SAMPLES:
        return
    for row, rounding in enumerate(_rounding(values)):
        others = np.delete(values, row, 0)
        if not (others == values[row]).all(axis=1).any():
            for what, measure in _STATISTICS.items():
                parts = (slice(FEWEST_FILLED), slice(None))  # The first few peaks rule out nearly every row.
                if all(np.abs(measure(others[:, part]) - values[row, part]).max() <= rounding for part in parts):
                    yield row, f"the {what} of the others"


def _rounding(values: Floats) -> Floats:
    """How far each row may lie from what it was worked out from."""
    return np.where(values.mean(axis=1) >= 5, 0.51, 0.051)


def _likeness(values: Floats) -> Floats:
    """Each row's correlation with the others together, on a log scale."""
    scaled = np.log1p(np.abs(values))
    scaled -= scaled.mean(axis=1, keepdims=True)
    scaled /= np.maximum(np.linalg.norm(scaled, axis=1, keepdims=True), 1e-9)
    summed = scaled.sum(axis=0)
    return np.array([own @ (summed - own) / max(np.linalg.norm(summed - own), 1e-9) for own in scaled])


def check_samples(source: Source, samples: Sequence[str], values: Floats, widths: Ints) -> None:
    """Refuse the columns that can be neither taken for samples nor safely left out, and note those that are odd.

    Samples are all whole numbers or all scaled, but for the one that the others were scaled to. They largely agree on
    which peaks are strong, though another tissue or a failed library may not.
    """
    rows = np.flatnonzero(np.ptp(values, axis=1) > 0)

    def named(chosen: Flags) -> str:
        return some(repr(samples[row]) for row in rows[chosen])

    if len(rows) >= 3 and values.shape[1] >= FEWEST_COMPARED:
        likeness, totals = _likeness(values[rows]), values[rows].sum(axis=1)
        usual = float(np.median(likeness))
        limit = np.clip(MOST_READS_PER_BASE * widths.sum(), 10 * np.median(totals), 100 * np.median(totals))
        if (huge := (likeness < max(usual / 4, 0.1)) & (totals > limit)).any():
            raise source.error(
                f"the values of {named(huge)} are far larger than the samples' counts, and do not rise and fall with "
                "them. Remove what is not a sample"
            )
        if usual >= 0.4 and (odd := likeness < usual / 4).any():
            source.note(
                f"the values of {named(odd)} do not rise and fall with the other samples'. They were taken as counts, "
                "which changes every score, so remove what is not a sample"
            )
    whole = (values[rows] == np.rint(values[rows])).all(axis=1)
    raw = whole & (np.gcd.reduce(values[rows].astype(np.int64), axis=1) == 1)  # A factor may happen to be whole.
    if raw.sum() >= 2 and not whole.all():
        raise source.error(
            f"it has whole numbers in {named(raw)}, but fractions in {named(~whole)}. Keep only the samples, each "
            "once, and all as raw counts or all scaled"
        )
