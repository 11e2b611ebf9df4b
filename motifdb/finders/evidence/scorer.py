"""One score for every candidate, and the E-value that follows from it."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from motifdb.backgrounds.copies import without_copies
from motifdb.dna.arrays import Codes, Floats
from motifdb.dna.background import Background
from motifdb.dna.motif import Motif
from motifdb.dna.sequences import SequenceSet
from motifdb.finders.evidence.background import PreparedBackground
from motifdb.finders.evidence.column_prior import ColumnPrior
from motifdb.finders.evidence.em import SHARE_PRIOR, MotifFit, MotifModel
from motifdb.finders.evidence.null_model import MARGIN, WeightedSequences
from motifdb.finders.evidence.sites import weigh_sites
from motifdb.finders.options import WIDTHS
from motifdb.significance import SMALLEST_EVALUE

DEVIATIONS = 2.0
"""A motif is never docked more than its mean log ratio on like sets of background, plus this many
standard deviations."""


LOG_SLACK, FEW_UNITS = 6.0, 3
"""How far chance stays under Markov's bound: see `evalue`. `benchmarks.default_finder null` checks both."""


def evalue(fit: MotifFit, score: float) -> float:
    """How many motifs are expected to do this well in sequences that have none.

    With the whole complexity taken off, the score is the log of a Bayes factor B. That has paid for every matrix, width
    and place that any search could try, so chance reaches B at most once in B inputs, whatever their size (Markov's
    inequality). Two things keep chance well under that bound. One fit holds only a small part of the whole factor,
    which LOG_SLACK allows for. And chance gives a motif a handful of sites, so in a large input it can use only the
    corner of the prior where few units hold one. That corner shrinks with the number of units, to the power of the
    prior's weights for 1, 2 and 3 sites.
    """
    log_bayes_factor = score - (1 - fit.complexity_weight) * fit.complexity
    log_corner = sum(SHARE_PRIOR[1:]) * math.log(min(FEW_UNITS / len(fit.sites.ratios), 1))
    return max(math.exp(min(log_corner - LOG_SLACK - log_bayes_factor, 50)), SMALLEST_EVALUE)


@dataclass(frozen=True, eq=False)
class EvidenceScorer:
    """An input with its copies masked, and the real background cut into units like the input's, if there is one."""

    weighted: WeightedSequences
    prior: ColumnPrior
    background: WeightedSequences | None

    @classmethod
    def of(cls, sequences: SequenceSet, prepared: PreparedBackground, widths: range = WIDTHS) -> Self:
        weighted = WeightedSequences.of(replace(sequences, codes=without_copies(sequences.codes)), prepared.model)
        background = prepared.real and prepared.real.recut(np.diff(weighted.bounds))
        return cls(weighted, ColumnPrior.of(prepared.model.composition, widths), background)

    @property
    def searched(self) -> Codes:
        """The input's codes, with what is masked as OTHER."""
        return self.weighted.codes[MARGIN:-MARGIN]

    def score(self, fit: MotifFit) -> float:
        """The penalised ratio, less the log ratio that the input would have with only the background's sites.

        In a few sequences, nothing else keeps a common repeat from being significant.
        """
        if self.background is None:
            return fit.penalised_ratio
        ratios = weigh_sites(self.background, fit.model.matrix, fit.model.shares, placed=False).ratios
        shares = _likeliest_shares(ratios)
        gains, units = np.log(ratios @ shares), len(fit.sites.ratios)
        usual = units * gains.mean() + DEVIATIONS * math.sqrt(units) * gains.std()
        return fit.penalised_ratio - max(min(float(np.log(fit.sites.ratios @ shares).sum()), float(usual)), 0)

    def assess(self, motif: Motif) -> float:
        """The E-value of another finder's motif, at its own width, as a palindrome if that does better."""
        fits = []
        for palindrome in (False, True):
            model = replace(MotifModel.start(self.prior.posterior(motif.counts, palindrome)[1]), palindrome=palindrome)
            for _ in range(4):
                fit = MotifFit.of(model, self.weighted, self.prior)
                model = replace(model, shares=fit.improved.shares)
            fits += [fit, MotifFit.of(fit.improved, self.weighted, self.prior)]
        best = max(fits, key=lambda fit: fit.penalised_ratio)
        return evalue(best, self.score(best))


def scorer_for(sequences: SequenceSet, background: Background) -> EvidenceScorer:
    return EvidenceScorer.of(sequences, PreparedBackground.of(background, sequences))


def _likeliest_shares(ratios: Floats) -> Floats:
    """The shares of units with each number of sites, by EM."""
    shares = 0.1 ** np.arange(ratios.shape[1])
    for _ in range(30):
        shares = shares * ((1 / (ratios @ shares)) @ ratios) + 1e-3
        shares /= shares.sum()
    return shares
