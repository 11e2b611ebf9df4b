"""The evidence for a motif, by enumeration."""

import itertools
import math

import numpy as np
from scipy.stats import dirichlet_multinomial, multinomial


def unit_posterior(codes, chances, matrix, shares, least_odds):
    """One unit's likelihood ratio for each number of sites, and {(start, strand): P(site)}.

    `chances` holds each base's probability under the null model.
    """
    width, odds = len(matrix), {}
    starts = [i for i in range(len(codes) - width + 1) if (codes[i : i + width] < 4).all()]
    for i in starts:
        null = math.prod(chances[i : i + width])
        both = [math.prod(m[range(width), codes[i : i + width]]) / null for m in (matrix, matrix[::-1, ::-1])]
        if sum(both) >= least_odds:
            odds |= {(i, strand): value / (2 * len(starts)) for strand, value in enumerate(both)}
    ratios, weights = np.zeros(len(shares)), dict.fromkeys(odds, 0.0)
    for k in range(len(shares)):
        for sites in itertools.permutations(odds, k):
            if all(abs(a[0] - b[0]) >= width for a, b in itertools.combinations(sites, 2)):
                ratios[k] += (value := math.prod(odds[site] for site in sites))
                for site in sites:
                    weights[site] += shares[k] * value
    return ratios, {site: weight / (ratios @ shares) for site, weight in weights.items()}


def window_odds(codes, weights, matrix):
    """The odds of the window at each start, on its better strand. A gap has a weight of 0."""
    width, found = len(matrix), []
    for start in range(len(codes) - width + 1):
        bases, weight = codes[start : start + width] % 4, weights[start : start + width].astype(float).prod()
        found.append(weight * max((4 * m[np.arange(width), bases]).prod() for m in (matrix, matrix[::-1, ::-1])))
    return np.array(found)


def column_posterior(counts, prior):
    """The log probability of sites with these whole counts, and the mean matrix, over every path of components."""
    total, mean, edge = 0.0, np.zeros(counts.shape), len(prior.steps) - 1
    # SciPy gives the chance of the counts, which is that of one arrangement times the number of arrangements.
    chances = [
        [
            dirichlet_multinomial.pmf(column, alpha, column.sum())
            / (multinomial.pmf(column, column.sum(), [0.25] * 4) * 4.0 ** column.sum())
            / (prior.kinds == kind).sum()
            for alpha, kind in zip(prior.alphas, prior.kinds, strict=True)
        ]
        for column in counts
    ]
    for path in itertools.product(range(len(prior.kinds)), repeat=len(counts)):
        kinds = [edge, *prior.kinds[list(path)], edge]
        weight = math.prod(prior.steps[a, b] for a, b in itertools.pairwise(kinds))
        weight *= math.prod(chances[column][component] for column, component in enumerate(path))
        posterior = counts + prior.alphas[list(path)]
        total, mean = total + weight, mean + weight * posterior / posterior.sum(axis=1, keepdims=True)
    return math.log(total), mean / total


def gc_bands(codes, usual, reach, bands):
    """For one sequence."""
    values = [usual] * reach + [usual if code == 4 else float(code in (1, 2)) for code in codes] + [usual] * reach
    return [min(int(np.mean(values[i : i + 2 * reach + 1]) * bands), bands - 1) for i in range(len(codes))]
