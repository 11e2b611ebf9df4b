"""A trial of a motif on sequences that its matrix was not fitted to, by cross-validation.

The sequences are dealt into five folds. Each fold is scored by the matrix of the sites in the other four.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from motifdb.backgrounds.ordinary import OrdinaryDna
from motifdb.dna.arrays import Flags, Floats, Ints, random_rows
from motifdb.dna.background import Background, Controls, markov_model
from motifdb.dna.motif import count_sites, is_symmetric, symmetrised
from motifdb.dna.positions import SitePlaces
from motifdb.dna.sequences import SequenceSet, gc_counts
from motifdb.finders.evidence.null_model import WeightedSequences
from motifdb.finders.finding import Finding
from motifdb.finders.prediction.controls import LIKE_LENGTHS, controls_like
from motifdb.finders.prediction.windows import LEAST_OCCUPANCY, BestWindows, WindowScores
from motifdb.scan.occupancy import auroc, shares_beaten

FOLDS = 5
MOST_INPUTS, MOST_BASES = 5000, 600_000
"""A larger input is tried in a random sample of this size."""

MOST_CONTROLS, CONTROL_BASES = 10_000, 1_000_000
"""So much of the background is taken, as far as it reaches. The more there is, the less the seed matters."""

COMMON_MOTIFS, ENOUGH_FOR_ALL = 200, 10
"""How many repeats and common motifs are taken to have had their chance, and the sequences needed to rule them all out.
In fewer, a motif must still be enriched as if it were the only one."""

FEWEST_TO_CONFIRM = 3
"""With one sequence held out, two are left to show a motif."""

ORDINARY_MOTIFS = 20
"""How many of ordinary DNA's motifs are taken to come near the most that it is allowed."""

NOISE = 0.04
"""This share of each column is spread evenly, besides one pseudocount, so that no base rules a site out."""

GC_RIDGE = 0.01
"""About what five controls add to the squares of GC content, so that a handful cannot set a steep slope."""


@dataclass(frozen=True, eq=False)
class Trial:
    """`pooled` holds the sequences `rows` of the input, and then background sequences of like lengths.

    Input sequence i belongs to fold `input_folds[i]`. A background that is only drawn from a model comes with the
    test against `ordinary` DNA. Controls that are longer than the input come with a second trial, in which they are
    `uncut`: a peak has as many real sites at 1,000 bases as at 100, so its pieces seem poor in them.
    """

    sequences: SequenceSet
    input_folds: Ints
    rows: Ints
    pooled: SequenceSet
    ordinary: OrdinaryDna | None
    uncut: "Trial | None" = None

    @classmethod
    def of(cls, sequences: SequenceSet, background: Background, real: WeightedSequences | None, seed: int) -> Self:
        """`real` is the background's own sequence less the input, if there is enough of it."""
        order = np.random.default_rng(seed).permutation(len(sequences))
        rows = np.sort(order[: min(sequences.lengths[order].cumsum().searchsorted(MOST_BASES) + 1, MOST_INPUTS)])
        inputs = sequences.subset(rows)
        wanted = min(MOST_CONTROLS, len(rows) * CONTROL_BASES // len(inputs.codes) + 1)
        controls, is_real = controls_like(inputs, background, None if real is None else real.codes, wanted, seed)
        ordinary = None if is_real else OrdinaryDna(sequences, markov_model(background, 2), seed)
        trial = cls(sequences, order.argsort() % FOLDS, rows, inputs + controls, ordinary)
        if isinstance(background, Controls) and background.lengths.mean() > (1 + LIKE_LENGTHS) * inputs.lengths.mean():
            whole = background.subset(random_rows(len(background), wanted, seed))
            return replace(trial, uncut=replace(trial, pooled=inputs + whole))
        return trial

    @cached_property
    def is_input(self) -> Flags:
        return np.arange(len(self.pooled)) < len(self.rows)

    @cached_property
    def folds(self) -> Ints:
        return np.concatenate([self.input_folds[self.rows], np.arange(len(self.pooled) - len(self.rows)) % FOLDS])

    @cached_property
    def covariates(self) -> Floats:
        """What a motif must not get credit for: a constant, and each sequence's GC content and log length."""
        strong, known = gc_counts(self.pooled)
        values = np.c_[(strong + 0.5) / (known + 1), np.log(known + 1)]
        return np.column_stack([np.ones(len(values)), values - values.mean(axis=0)])

    def matrices(self, finding: Finding) -> tuple[Floats, Floats]:
        """The probabilities from all the sites, and for each fold those from the sites outside it."""
        starts, folds = self.sequences.offsets[finding.sequence] + finding.start, self.input_folds[finding.sequence]
        motif, codes = finding.motif, self.sequences.codes
        own = [count_sites(codes, starts[folds == f], motif.width, finding.reverse[folds == f]) for f in range(FOLDS)]
        if is_symmetric(motif.counts):
            own = [symmetrised(counts) for counts in own]
        counts = np.sum(own, axis=0) - np.array([np.zeros((motif.width, 4)), *own]) + 0.25
        matrices = (1 - NOISE) * counts / counts.sum(axis=2, keepdims=True) + NOISE / 4
        return matrices[0], matrices[1:]

    def held_out(self, finding: Finding) -> WindowScores:
        whole, by_fold = self.matrices(finding)
        return BestWindows.of(whole, self.pooled).scores(np.log(4 * by_fold), self.folds)

    def auroc(self, scores: WindowScores) -> float:
        return auroc(scores.occupancy[self.is_input], scores.occupancy[~self.is_input])

    def predicts_better(self, scores: WindowScores, than: WindowScores) -> bool:
        """Whether the AUROC is higher by more than the standard error of the difference (DeLong et al. 1988)."""
        new, old = scores.occupancy, than.occupancy
        input_gains, control_gains = (
            shares_beaten(new[side], new[~side]) - shares_beaten(old[side], old[~side])
            for side in (self.is_input, ~self.is_input)
        )
        variance = input_gains.var() / len(input_gains) + control_gains.var() / len(control_gains)
        return bool(input_gains.mean() > math.sqrt(variance))

    def enrichment(self, scores: WindowScores) -> float:
        """The log likelihood ratio of "more of the input holds a site" against "as much of the background does".

        It must hold both for the scores as they are and once GC content is allowed for.
        """
        both = (scores.best, self._less_gc(scores.best))
        return min(_greatest_excess(best[self.is_input], best[~self.is_input]) for best in both)

    def _less_gc(self, best: Floats) -> Floats:
        """The scores, less what a line through the controls' scores puts down to each sequence's GC content.

        Weights would not serve. If the sides differ much, one odd input that is like the controls would outweigh all.
        """
        gc, fitted = self.covariates[:, 1], ~self.is_input & (best > math.log(LEAST_OCCUPANCY))
        centred = gc[fitted] - gc[fitted].sum() / max(fitted.sum(), 1)
        adjusted: Floats = best - gc * (centred @ best[fitted]) / (centred @ centred + GC_RIDGE)
        return adjusted

    def confirmed(self, finding: Finding, scores: WindowScores) -> Finding:
        """With an E-value no smaller than its held-out sites bear out against real background.

        A few copies of a repeat beat any Markov model. Only real sequence shows that they are nothing unusual.
        """
        if self.ordinary or len(self.rows) < FEWEST_TO_CONFIRM or finding.motif.evalue is None:
            return finding
        least = (COMMON_MOTIFS if len(self.rows) >= ENOUGH_FOR_ALL else 1) * math.exp(-self.enrichment(scores))
        finding = replace(finding, motif=replace(finding.motif, evalue=max(finding.motif.evalue, least)))
        if self.uncut and finding.is_significant:
            return self.uncut.confirmed(finding, self.uncut.held_out(finding))
        return finding

    def beyond_ordinary(self, finding: Finding) -> Finding:
        """Without a real background, a motif stays significant only if ordinary DNA would not hold it."""
        if not (self.ordinary and finding.is_significant):
            return finding
        lengths, width = self.sequences.lengths[finding.sequence], finding.motif.width
        lowest = width // 2 - lengths // 2
        central = SitePlaces(lowest + finding.start, lowest, lowest + lengths - width).centrality()
        frequent = math.exp(self.ordinary.log_pvalue(self.matrices(finding)[0]))
        evalue = max(finding.motif.evalue or 0, ORDINARY_MOTIFS * min(frequent, 2 * central))
        return replace(finding, motif=replace(finding.motif, evalue=evalue))

    def reported(self, finding: Finding, scores: WindowScores) -> Finding:
        """With the AUROC in its details, to which sites.py adds the shares.

        A motif that is not significant was picked for fitting these sequences by chance, which no fold can undo. Its
        AUROC would flatter it, so it gets none. One whose sites all lie in one fold has no result at all, since no
        site is left to predict them from.
        """
        finding = self.beyond_ordinary(finding)
        if len(np.unique(self.input_folds[finding.sequence])) < 2:
            return finding
        has_auroc = finding.is_significant and min(self.is_input.sum(), (~self.is_input).sum()) >= FOLDS
        result = {"auroc": round(self.auroc(scores), 4) if has_auroc else None}
        return replace(finding, motif=replace(finding.motif, details={**finding.motif.details, "trial": result}))


def _greatest_excess(inputs: Floats, controls: Floats) -> float:
    """The log likelihood ratio at the score where the inputs most exceed the controls.

    A score that over half of the controls reach is no mark of a site.
    """
    limits = np.unique(inputs)
    held = np.array([len(side) - np.sort(side).searchsorted(limits) for side in (inputs, controls)])
    sizes = np.array([[len(inputs)], [len(controls)]])
    table = np.array([held, sizes - held]) + 1e-9
    expected = table.sum(axis=1, keepdims=True) * sizes / sizes.sum()
    statistic = (table * np.log(table / expected)).sum(axis=(0, 1)) * np.sign(table - expected)[0, 0]
    return float(statistic[2 * held[1] <= len(controls)].max(initial=0))
