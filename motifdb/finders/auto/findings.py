"""From a fit to a finding, and which findings are the same motif."""

from collections.abc import Iterable, Iterator

import numpy as np

from motifdb.dna.arrays import Floats, Ints
from motifdb.dna.motif import Motif, count_sites, matrix_likeness, symmetrised, without_faint_ends
from motifdb.dna.sequences import SequenceSet
from motifdb.finders.evidence.column_prior import ColumnPrior
from motifdb.finders.evidence.em import MotifFit
from motifdb.finders.evidence.null_model import MARGIN
from motifdb.finders.evidence.scorer import evalue
from motifdb.finders.finding import Finding

SAME_MATRIX, SAME_BASES = 0.8, 0.5


def likeliest_sites(fit: MotifFit) -> Ints:
    """The likeliest windows that do not overlap, as many as the fit expects sites."""
    starts, width, wanted = fit.sites.starts, len(fit.model.matrix), round(fit.expected_sites)
    blocked, chosen = np.zeros(len(starts), np.bool_), list[int]()
    for window in np.argsort(-fit.sites.chances.sum(axis=1), kind="stable"):
        if len(chosen) == wanted:
            break
        if not blocked[window]:
            chosen.append(window)
            blocked[slice(*starts.searchsorted([starts[window] - width + 1, starts[window] + width]))] = True
    return np.sort(np.array(chosen, np.int64))


def describe(fit: MotifFit, score: float, sequences: SequenceSet, prior: ColumnPrior) -> Finding | None:
    """The sites and their counts. A palindrome's counts are the mean of both strands'."""
    model, chosen = fit.model, likeliest_sites(fit)
    if not len(chosen):
        return None
    reverse = (fit.sites.chances[chosen, 1] > fit.sites.chances[chosen, 0]) & (not model.palindrome)
    kept = without_faint_ends(model.matrix, prior.composition, prior.widths[0])
    first, last = kept.start, kept.stop
    starts = fit.sites.starts[chosen] - MARGIN + np.where(reverse, len(model.matrix) - last, first)
    counts = count_sites(sequences.codes, starts, last - first, reverse)
    places = sequences.locate(starts)
    details = {"seeded_by": model.origin, "palindrome": model.palindrome, "sequences": len(np.unique(places[0]))}
    matrix = symmetrised(counts) if model.palindrome else counts
    return Finding(Motif(matrix, score=score, evalue=evalue(fit, score), details=details), *places, reverse)


def alike(matrix: Floats, other: Floats) -> bool:
    return matrix_likeness(matrix, other) > SAME_MATRIX


def first_versions(findings: Iterable[Finding], sequences: SequenceSet) -> Iterator[Finding]:
    """Leave out a finding if an earlier one has a like matrix, or if half the bases of either's sites are shared."""
    kept: list[tuple[Floats, set[int]]] = []
    for finding in findings:
        matrix, starts = finding.motif.probabilities, sequences.offsets[finding.sequence] + finding.start
        bases = set((starts[:, None] + np.arange(len(matrix))).ravel().tolist())
        if not any(
            len(bases & theirs) >= SAME_BASES * min(len(bases), len(theirs)) or alike(matrix, other)
            for other, theirs in kept
        ):
            kept.append((matrix, bases))
            yield finding
