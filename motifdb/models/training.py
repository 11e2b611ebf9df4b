"""Fitting a model to windows of the input and of its background."""

from collections.abc import Sequence

import numpy as np

from motifdb.dna.arrays import Codes, Flags, Floats
from motifdb.dna.motif import Motif
from motifdb.models.features import Matrices, pair_counts
from motifdb.models.model import Model, Term
from motifdb.scan.occupancy import auroc

FOLDS, MOST_TERMS = 5, 192


def train_model(inputs: Codes, controls: Codes, motifs: Sequence[Motif], families: Sequence[str], seed: int) -> Model:
    windows = np.r_[inputs, controls]
    is_input, width = np.arange(len(windows)) < len(inputs), windows.shape[1]
    profile = np.exp(-0.5 * (np.linspace(-2, 2, width + 1)) ** 2)
    odds = [(4 * (0.97 * motif.probabilities + 0.0075)) ** 0.7 for motif in motifs]
    values = np.c_[pair_counts(windows), np.log1p(Matrices(odds).occupancy(windows, profile) / width)]
    spread = values.std(axis=0) + 1e-6
    standard = (values - values.mean(axis=0)) / spread
    folds = np.random.default_rng(seed).permutation(len(windows)) % FOLDS
    held_out = np.zeros((2, len(windows)))
    for fold in range(FOLDS):
        for row, columns in enumerate((standard, standard[:, :16])):
            held_out[row, folds == fold] = columns[folds == fold] @ _fit(
                columns[folds != fold], is_input[folds != fold]
            )
    area, plain = (auroc(scores[is_input], scores[~is_input]) for scores in held_out)
    fitted = _fit(standard, is_input) / np.log(2)
    weights = fitted / spread
    terms = [
        Term(motif.name, family, matrix / width ** (1 / len(matrix)), float(weight), float(abs(size)))
        for motif, family, matrix, weight, size in zip(motifs, families, odds, weights[16:], fitted[16:], strict=True)
        if weight
    ]
    return Model(profile, terms, weights[:16], -float(values.mean(axis=0) @ weights), area, area > plain + 0.02)


def _fit(values: Floats, is_input: Flags) -> Floats:
    evidence = np.abs(values[is_input].mean(axis=0) - values[~is_input].mean(axis=0))
    evidence[:16] = evidence.max()
    kept = np.argsort(-evidence)[:MOST_TERMS]
    design = np.c_[values[:, kept] * (0.03 + 0.15 * evidence[kept]), np.full(len(values), 10)]
    fitted = np.zeros(design.shape[1])
    for _ in range(6):
        chances = (1 + np.tanh(design @ fitted / 2)) / 2
        curvature = (design.T * (chances * (1 - chances))) @ design + np.eye(len(fitted))
        fitted += np.linalg.solve(curvature, design.T @ (is_input - chances) - fitted)
    weights = np.zeros(values.shape[1])
    weights[kept] = fitted[:-1] * (0.03 + 0.15 * evidence[kept])
    return weights
