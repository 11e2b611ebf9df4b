"""Logistic regression, and the weights that it gives to make two groups of sequences alike."""

import numpy as np

from motifdb.dna.arrays import Flags, Floats

RIDGE = 0.01
"""This slight penalty keeps the coefficients finite."""

STEPS = 12


def logistic(logits: Floats) -> Floats:
    chances: Floats = (1 + np.tanh(logits / 2)) / 2
    return chances


def regress(design: Floats, is_input: Flags, weights: Floats) -> Floats:
    """The coefficients, by Newton's method."""
    coefficients, ridge = np.zeros(design.shape[1]), RIDGE * np.eye(design.shape[1])
    for _ in range(STEPS):
        chances = logistic(design @ coefficients)
        curvature = (design.T * (weights * chances * (1 - chances))) @ design + ridge
        coefficients += np.linalg.solve(curvature, design.T @ (weights * (is_input - chances)) - ridge @ coefficients)
    return coefficients


def balancing_weights(is_input: Flags, covariates: Floats) -> Floats:
    """Weights under which input and background have the same total, and the same mean of each covariate.

    A sequence weighs in proportion to the chance that its covariates would put it on the other side (Li, Morgan and
    Zaslavsky 2018). The total of each side is 1 if the two are alike already, and less the less they overlap.
    """
    inputs = is_input.sum()
    shares = 1 / np.where(is_input, inputs, len(is_input) - inputs)
    chances = logistic(covariates @ regress(covariates, is_input, inputs * shares))
    balanced: Floats = 2 * shares * np.abs(is_input - chances)
    return balanced
