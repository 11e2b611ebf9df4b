"""The order of the motifs: by what they predict.

    merit = damped -log E-value + damped enrichment of the best sites
            + telling input from background + gathering at summits + following peak strength

Each term is a log likelihood ratio, or near one. The first two say how sure it is that a motif is real, and are damped
above DAMPED_ABOVE. A wide motif or a repeat can heap up any amount of them from a minority of the sequences, so among
motifs that are surely real, prediction must decide.
"""

import math

import numpy as np

from motifdb.dna.arrays import Floats, Ints
from motifdb.finders.context import PeakFacts
from motifdb.finders.evidence.placing import SPREADS, log_priors, nearness
from motifdb.finders.finding import Finding
from motifdb.finders.prediction.trial import Trial
from motifdb.finders.prediction.windows import WindowScores
from motifdb.scan.occupancy import shares_beaten

DAMPED_ABOVE = 10.0

RANKED_SPREADS = (*SPREADS, 64, 128)
"""In whole peaks and in promoters, sites gather more loosely than the search allows for."""


def merit(finding: Finding, scores: WindowScores, trial: Trial, peaks: PeakFacts | None) -> float:
    total = _damped(-math.log(finding.motif.evalue or 1)) + _damped(trial.enrichment(scores))
    total += _association(scores.occupancy, trial.is_input.astype(np.float64), trial.covariates)
    if peaks:
        total += _centrality(finding, peaks.summits, trial.sequences.lengths) * len(trial.rows) / len(trial.sequences)
    if peaks and peaks.strengths is not None:
        inputs = trial.is_input
        total += _association(scores.occupancy[inputs], peaks.strengths[trial.rows], trial.covariates[inputs])
    return total


def _damped(log_ratio: float) -> float:
    return DAMPED_ABOVE * math.asinh(log_ratio / DAMPED_ABOVE)


def _association(first: Floats, second: Floats, covariates: Floats) -> float:
    """z^2 / 2, with the sign of z, for the correlation of ranks that is left once the covariates are allowed for."""
    ranks = np.array([2 * len(x) * shares_beaten(x, x) for x in (first, second)]).T
    left = ranks - covariates @ np.linalg.lstsq(covariates, ranks)[0]
    (spread, shared), (_, other_spread) = left.T @ left
    return float(max(len(ranks) - covariates.shape[1], 0) * shared * abs(shared) / max(spread * other_spread, 1) / 2)


def _centrality(finding: Finding, summits: Ints, lengths: Ints) -> float:
    """The log Bayes factor of "the sites may gather at the summits" against "they lie anywhere"."""
    half, summit = (finding.motif.width - 1) / 2, summits[finding.sequence]
    first, last = half - summit - 0.5, lengths[finding.sequence] - half - summit - 0.5
    log_ratios = np.log(nearness(finding.start + half - summit, first, last, RANKED_SPREADS)).sum(axis=1)
    return float(np.logaddexp.reduce(log_ratios + log_priors(RANKED_SPREADS)))
