"""From the sampler's best state to a motif, and to the sequence that is left for the next one."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from motifdb.dna.arrays import Codes, Floats
from motifdb.dna.motif import Motif
from motifdb.dna.repeats import mask_windows
from motifdb.finders.priority.kernels import PSEUDOCOUNT
from motifdb.finders.priority.random_sets import pvalue
from motifdb.finders.priority.search import Peak
from motifdb.finders.protocol import Finding

TRACE_POINTS = 1000
"""A longer trace is thinned to at most this many scores."""


def describe(peak: Peak, classes: Sequence[str], random_scores: Sequence[float]) -> Finding:
    """The motif, on the strand that is richer in A."""
    starts, reverse = peak.starts, peak.reverse
    counts = peak.posterior.counts(starts, reverse)
    if counts[:, 3].sum() > counts[:, 0].sum():
        counts, reverse = counts[::-1, ::-1], ~reverse
    step = -(-len(peak.trace) // TRACE_POINTS)
    details: dict[str, Any] = {"trace": peak.trace[step - 1 :: step].round(2).tolist(), "trace_step": step}
    tf_class = None
    if classes:
        shares = peak.class_shares
        tf_class = classes[int(shares.argmax())]
        details |= {
            "class_share": float(shares.max()),
            "class_shares": dict(zip(classes, shares.tolist(), strict=True)),
        }
    if random_scores:
        details |= {"pvalue": pvalue(peak.score, random_scores), "random_scores": np.round(random_scores, 2).tolist()}
    motif = Motif(counts, score=peak.score, tf_class=tf_class, details=details)
    return Finding(motif, *peak.posterior.sequences.locate(starts), reverse)


def without_motif(peak: Peak) -> Codes:
    """Mask the sites, and since a sequence may hold several, each window that fits as well as their median."""
    codes, starts = peak.posterior.sequences.codes, peak.starts
    matrix = np.log(peak.posterior.counts(starts, peak.reverse) + PSEUDOCOUNT)
    fits = np.maximum(_window_scores(codes, matrix), _window_scores(codes, matrix[::-1, ::-1]))
    return mask_windows(codes, np.r_[starts, np.flatnonzero(fits >= np.median(fits[starts]))], len(matrix))


def _window_scores(codes: Codes, matrix: Floats) -> Floats:
    windows = len(codes) - len(matrix) + 1
    scores = np.zeros(windows)
    for column, row in enumerate(matrix):
        scores += np.r_[row, -np.inf][codes[column : column + windows]]
    return scores
