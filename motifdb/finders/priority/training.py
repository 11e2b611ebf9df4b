"""Fitting one class's classifier, and measuring it by cross-validation (section 2.2).

As in the paper, the model is a sparse logistic regression, with three negatives for each site and ten folds. The paper
fits it with SMLR, and we with liblinear under an L1 penalty. Also ours are sites drawn from matrices, negatives without
a background, one weight for both strands of a word, and folds that keep each factor's sites together.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from motifdb.dna.arrays import Codes, Flags, Floats
from motifdb.dna.background import MarkovModel, gc_composition
from motifdb.dna.motif import Motif
from motifdb.finders.priority.classifiers import FEATURES, mirrored_features, site_features

NEGATIVES_PER_SITE = 3
FOLDS = 10
SITES_PER_MATRIX = 20
PENALTY = 5.0
"""The weight of the L1 norm against the summed log loss, which is the rate of a Laplace prior on each weight."""

GC_RANGE = (0.3, 0.7)
"""Without a background, each negative draws its GC content from this range, so that the model suits most genomes."""


@dataclass(frozen=True, eq=False)
class TrainedClassifier:
    """The features' weights, then the intercept. The shares of sites and negatives called rightly are held out."""

    weights: Floats
    sensitivity: float
    specificity: float

    @property
    def accuracy(self) -> float:
        """The share of all held-out examples called rightly, which is the figure that the paper reports."""
        return (self.sensitivity + NEGATIVES_PER_SITE * self.specificity) / (1 + NEGATIVES_PER_SITE)


def draw_sites(motif: Motif, rng: np.random.Generator) -> list[Codes]:
    """SITES_PER_MATRIX random sites, each base drawn from its own column, to stand in for a factor's known sites."""
    uniforms = rng.random((SITES_PER_MATRIX, motif.width, 1))
    return list((uniforms >= motif.probabilities.cumsum(axis=1)[:, :3]).sum(axis=2).astype(np.uint8))


def train(
    groups: Sequence[Sequence[Codes]], background: MarkovModel | None, rng: np.random.Generator
) -> TrainedClassifier:
    """Fit the sites of two or more factors or matrices. Each group's sites and their negatives stay in one fold."""
    sites = [site for group in groups for site in group]
    negatives = [_negative(len(site), background, rng) for site in sites * NEGATIVES_PER_SITE]
    features = _feature_matrix([*sites, *negatives])
    is_site = np.arange(features.shape[0]) < len(sites)
    fold_of_site = np.repeat(rng.permutation(len(groups)) % FOLDS, [len(group) for group in groups])
    folds = np.tile(fold_of_site, 1 + NEGATIVES_PER_SITE)
    called = np.zeros_like(is_site)
    for fold in np.unique(folds):
        weights = _fit(features[folds != fold], is_site[folds != fold])
        called[folds == fold] = features[folds == fold] @ weights[:-1] + weights[-1] > 0
    return TrainedClassifier(_fit(features, is_site), float(called[is_site].mean()), float(1 - called[~is_site].mean()))


def _negative(length: int, background: MarkovModel | None, rng: np.random.Generator) -> Codes:
    """Random bases, as an example of what is not a site."""
    if background is None:
        background = MarkovModel(gc_composition(rng.uniform(*GC_RANGE)))
    return background.draw(np.array([length]), rng)


def _feature_matrix(sites: Sequence[Codes]) -> sparse.csr_matrix:
    """A row of features for each site, in order. Sites of the same length are done together."""
    lengths = np.array([len(site) for site in sites])
    batches = [np.flatnonzero(lengths == length).tolist() for length in np.unique(lengths)]
    blocks = [sparse.csr_matrix(site_features(np.array([sites[row] for row in rows]))) for rows in batches]
    return sparse.vstack(blocks, format="csr", dtype=np.float64)[np.argsort(np.concatenate(batches))]


def _fit(features: sparse.csr_matrix, is_site: Flags) -> Floats:
    """A site has no preferred strand, so a word and its reverse complement share a column, and so a weight."""
    from sklearn.linear_model import LogisticRegression

    shared, column = np.unique(np.minimum(np.arange(len(FEATURES)), mirrored_features()), return_inverse=True)
    pooling = sparse.identity(len(shared), format="csr")[column]
    model = LogisticRegression(C=1 / PENALTY, l1_ratio=1, solver="liblinear", intercept_scaling=10, random_state=0)
    model.fit(features @ pooling, is_site)
    weights: Floats = np.r_[model.coef_[0, column], model.intercept_].round(3)
    return weights
