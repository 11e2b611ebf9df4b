"""The significance of matrix alignments, by the method of Tomtom (Gupta et al. 2007) with complete scores.

A query column scores by how much nearer it is to the column that it faces than to the median target column. The null
hypothesis is that a target's columns are drawn independently from all the targets' columns.
"""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from motifdb.analysis.alignment import Targets
from motifdb.dna.arrays import Flags, Floats, Ints
from motifdb.dna.motif import Motif
from motifdb.dna.tails import benjamini_hochberg
from motifdb.jit import kernel

STEPS = 100
"""Euclidean distances between columns are rounded to whole numbers from 0 to this."""

_PER_UNIT = np.float32(STEPS / math.sqrt(2))
_HALF = np.float32(0.5)


@dataclass(frozen=True, eq=False)
class Matches:
    """One query's alignments, best first. `target` is an index into the targets."""

    target: Ints
    pvalue: Floats
    qvalue: Floats
    shift: Ints
    overlap: Ints
    reverse: Flags

    def __getitem__(self, rows: Ints | Flags | slice) -> Self:
        return type(self)(*(column[rows] for column in vars(self).values()))


@dataclass(frozen=True)
class KnownMatch:
    """A known motif. Query column i faces its column i + `shift`, counted on its reverse complement if `reverse`."""

    motif_id: int
    motif: Motif
    pvalue: float
    qvalue: float
    shift: int
    overlap: int
    reverse: bool
    family: str = ""


def match(query: Motif, targets: Targets, qvalue: float = 1) -> Matches:
    """Those up to this q-value."""
    width, widths = query.width, targets.widths
    scores = np.empty((width, targets.columns.shape[1]), np.int8)
    counts, medians = np.zeros((width, STEPS + 1), np.int64), np.empty(width, np.int64)
    _score_columns(query.probabilities.astype(np.float32), targets.columns, scores, counts, medians)
    best = targets.align(scores)
    pvalues = _pvalues(counts / scores.shape[1], medians, widths, best.score)
    overlap = np.minimum(best.shift + width, widths) - np.maximum(best.shift, 0)
    matches = Matches(np.arange(len(widths)), pvalues, benjamini_hochberg(pvalues), best.shift, overlap, best.reverse)
    kept = np.flatnonzero(matches.qvalue <= qvalue)
    return matches[kept[np.lexsort((-best.score[kept], pvalues[kept]))]]


def _pvalues(chances: Floats, medians: Ints, widths: Ints, scores: Ints) -> Floats:
    """The chance that a random target of each width scores as well, at some shift on some strand.

    Shifts count as independent. A score of 0 or less is no better than not aligning at all, and has the p-value 1.
    """
    width, size = len(medians), int(medians.sum()) + 1
    inside, overhanging = np.zeros((2, min(width, widths.max()) + 1, size))
    _span_tails(chances, medians, np.empty(size), np.empty(size), inside, overhanging)
    span, level = np.minimum(widths, width), np.maximum(scores, 0)
    with np.errstate(divide="ignore"):
        tails = np.log1p(-np.minimum([inside[span, level], overhanging[span - 1, level]], 1))
    misses = (widths - span + 1) * tails[0] + tails[1]
    return np.where(scores > 0, 0.0 - np.expm1(2 * misses), 1.0)


@kernel
def _score_columns(query: Floats, columns: Floats, scores: Ints, counts: Ints, medians: Ints) -> None:
    """For each query column: how many target columns lie at each distance, the median, and median minus distance."""
    a, c, g, t = columns[0], columns[1], columns[2], columns[3]
    for i in range(len(query)):
        row, tally = scores[i], counts[i]
        qa, qc, qg, qt = query[i, 0], query[i, 1], query[i, 2], query[i, 3]
        for j in range(len(row)):
            da, dc, dg, dt = a[j] - qa, c[j] - qc, g[j] - qg, t[j] - qt
            row[j] = np.int32(np.sqrt((da * da + dt * dt) + (dc * dc + dg * dg)) * _PER_UNIT + _HALF)
        for j in range(len(row)):
            tally[np.uint8(row[j])] += 1
        median, reached = 0, tally[0]
        while 2 * reached < len(row):
            median += 1
            reached += tally[median]
        medians[i] = median
        for j in range(len(row)):
            row[j] = median - row[j]


@kernel
def _span_tails(
    chances: Floats, medians: Ints, totals: Floats, spare: Floats, inside: Floats, overhanging: Floats
) -> None:
    """Fill two zeroed tables, indexed by a length k and a score s, with the chance that some span scores s or more.

    `inside` is over the query's spans of k columns, and `overhanging` over its prefixes and suffixes of up to k.
    `totals` is the distribution of the present span's total distance, as far as can still give a positive score.
    """
    width, longest = len(medians), len(inside) - 1
    for first in range(width):
        last = min(first + longest, width)
        limit = 1
        for column in range(first, last):
            limit += medians[column]
        totals[0], size, top = 1.0, 1, 0
        for column in range(first, last):
            grown = min(size + STEPS, limit)
            _convolve(totals[:size], chances[column], spare[:grown])
            totals, spare, size, top = spare, totals, grown, top + medians[column]
            length, tail = column + 1 - first, 0.0
            for total in range(top):
                tail += totals[total]
                score = top - total
                inside[length, score] = _either(inside[length, score], tail)
                if first == 0 or column == width - 1:
                    overhanging[length, score] = _either(overhanging[length, score], tail)
    for length in range(1, longest + 1):
        for score in range(overhanging.shape[1]):
            overhanging[length, score] = _either(overhanging[length, score], overhanging[length - 1, score])


@kernel
def _convolve(first: Floats, second: Floats, result: Floats) -> None:
    """As much of the convolution as `result` holds."""
    for i in range(len(result)):
        result[i] = 0.0
    for step in range(min(len(second), len(result))):
        shifted, chance = result[step : step + len(first)], second[step]
        if chance > 0:
            for i in range(len(shifted)):
                shifted[i] += chance * first[i]


@kernel
def _either(one: float, other: float) -> float:
    """The chance of at least one of two independent events, in a form that keeps tiny chances exact."""
    return one + other - one * other
