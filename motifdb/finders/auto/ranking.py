"""The order of the motifs: by what they predict.

    merit = damped -log E-value + damped enrichment of the best sites + telling input from background

Each term is a log likelihood ratio, or near one. The first two say how sure it is that a motif is real, and are damped
above DAMPED_ABOVE. A wide motif or a repeat can heap up any amount of them from a minority of the sequences, so among
motifs that are surely real, prediction must decide.
"""

import math

import numpy as np

from motifdb.dna.arrays import Floats
from motifdb.finders.finding import Finding
from motifdb.finders.prediction.trial import Trial
from motifdb.finders.prediction.windows import WindowScores
from motifdb.scan.occupancy import shares_beaten

DAMPED_ABOVE = 10.0


def merit(finding: Finding, scores: WindowScores, trial: Trial) -> float:
    sureness = _damped(-math.log(finding.motif.evalue or 1)) + _damped(trial.enrichment(scores))
    return sureness + _association(scores.occupancy, trial.is_input.astype(np.float64), trial.covariates)


def _damped(log_ratio: float) -> float:
    return DAMPED_ABOVE * math.asinh(log_ratio / DAMPED_ABOVE)


def _association(first: Floats, second: Floats, covariates: Floats) -> float:
    """z^2 / 2, with the sign of z, for the correlation of ranks that is left once the covariates are allowed for."""
    ranks = np.array([2 * len(x) * shares_beaten(x, x) for x in (first, second)]).T
    left = ranks - covariates @ np.linalg.lstsq(covariates, ranks)[0]
    (spread, shared), (_, other_spread) = left.T @ left
    return float(max(len(ranks) - covariates.shape[1], 0) * shared * abs(shared) / max(spread * other_spread, 1) / 2)
