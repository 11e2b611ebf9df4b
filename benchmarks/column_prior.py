"""Fit the default finder's prior on columns to JASPAR's animal and plant matrices, and print its constants.

Each column is replaced by 30 draws from it. The model is a hidden Markov chain over kinds of column, fitted by
Baum-Welch on both strands of every matrix. No fungal or bacterial matrix is used.
"""

from itertools import combinations

import numpy as np
from scipy.optimize import minimize
from scipy.special import gammaln, logsumexp

from motifdb.formats.motifs.jaspar_release import read_group

GROUPS = ("vertebrates", "insects", "nematodes", "plants")
FAVOURED = (1, 1, 2, 4)
DRAWS = 30


def log_emissions(counts: np.ndarray, favoured: int, high: float, low: float) -> np.ndarray:
    """Each column's log probability under one kind, averaged over which bases it favours."""
    alphas = np.array([[high if b in chosen else low for b in range(4)] for chosen in combinations(range(4), favoured)])
    total = alphas[0].sum()
    terms = (gammaln(counts[:, None] + alphas) - gammaln(alphas)).sum(axis=2)
    return logsumexp(terms, axis=1) - np.log(len(alphas)) + gammaln(total) - gammaln(total + DRAWS)


def expectations(emissions: np.ndarray, steps: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For matrices of one width, each column's kind and the steps taken. The last state is the motif's edge."""
    inner, width = steps[:-1, :-1], emissions.shape[1]
    forward, backward = np.empty_like(emissions), np.empty_like(emissions)
    forward[:, 0], backward[:, -1] = steps[-1, :-1] * emissions[:, 0], steps[:-1, -1]
    for i in range(1, width):
        forward[:, i] = forward[:, i - 1] @ inner * emissions[:, i]
        backward[:, -1 - i] = backward[:, -i] * emissions[:, -i] @ inner.T
    forward /= (forward[:, -1] @ steps[:-1, -1])[:, None, None]
    kinds, taken = forward * backward, np.zeros_like(steps)
    taken[:-1, :-1] = inner * np.einsum("mij,mik->jk", forward[:, :-1], (backward * emissions)[:, 1:])
    taken[-1, :-1], taken[:-1, -1] = kinds[:, 0].sum(axis=0), kinds[:, -1].sum(axis=0)
    return kinds, taken


def main() -> None:
    rng = np.random.default_rng(0)
    matrices = [rng.multinomial(DRAWS, motif.probabilities) for group in GROUPS for motif in read_group(group)]
    columns, index = np.unique(np.sort(np.concatenate(matrices)), axis=0, return_inverse=True)
    rows = np.split(index, np.cumsum([len(matrix) for matrix in matrices])[:-1])
    by_width = [np.array([row for row in rows if len(row) == width]) for width in sorted(set(map(len, rows)))]
    alphas, steps = np.array([[30, 0.3], [8, 1], [4, 0.3], [3, 3]]), np.full((5, 5), 0.2)
    for _ in range(100):
        emissions = np.stack(
            [log_emissions(columns, n, *pair) for n, pair in zip(FAVOURED, alphas, strict=True)], axis=1
        )
        emissions = np.exp(emissions - emissions.max(axis=1, keepdims=True))
        weights, taken = np.zeros_like(emissions), np.zeros_like(steps)
        for group in by_width:
            kinds, some_steps = expectations(emissions[group], steps)
            np.add.at(weights, group, kinds)
            taken += some_steps + some_steps.T
        steps = taken / taken.sum(axis=1, keepdims=True)
        for kind, favoured in enumerate(FAVOURED):
            loss = lambda x, w=weights[:, kind], n=favoured: -w @ log_emissions(columns, n, *np.exp(x)) / w.sum()  # noqa: E731
            alphas[kind] = np.exp(minimize(loss, np.log(alphas[kind]), options={"maxiter": 3}).x)
    print(f"{len(matrices)} matrices\nALPHAS = {alphas.round(2).tolist()}\nSTEPS = {steps.round(3).tolist()}")


if __name__ == "__main__":
    main()
