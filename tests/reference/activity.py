"""chromVAR's equations (Schep et al. 2017) on dense matrices, with background peaks that are sampled."""

import numpy as np


def deviations(counts, matches, bins, backgrounds, rng):
    """`counts` is cells by peaks, and `matches` motifs by peaks. The deviations and z-scores are cells by motifs."""
    expected = np.outer(counts.sum(axis=1), counts.sum(axis=0) / counts.sum())

    def raw(sets):
        return (sets @ counts.T - sets @ expected.T) / (matches @ expected.T)

    sampled = []
    for _ in range(backgrounds):
        partner = np.arange(len(bins))
        for members in (np.flatnonzero(bins == each) for each in set(bins)):
            partner[members] = rng.permutation(members)
        sampled.append(raw(matches @ np.eye(len(bins))[partner]))
    corrected = raw(matches) - np.mean(sampled, axis=0)
    return corrected.T, (corrected / np.std(sampled, axis=0, ddof=1)).T
