"""Fitting a model to windows of the input and of its background.

A few hundred peaks cannot settle thousands of weights, so the priors do most of the work. A motif's is the wider, the
better it tells the two sides apart on its own. The model is fitted with all the motifs, and then again with the ones
that it used most. To validate it, all of that is done again without each fold.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from motifdb.dna.arrays import Codes, Flags, Floats, Ints
from motifdb.dna.motif import Motif, count_sites
from motifdb.finders.finding import Finding
from motifdb.models.composition import PRIOR_WIDTHS, SHORT_WORDS, composition, departures
from motifdb.models.model import Learnt, Model, Term, Validation
from motifdb.models.regression import regress
from motifdb.models.sites import WIDEST, Matrices, Weighing
from motifdb.models.validation import FOLDS, Folds
from motifdb.models.windows import as_sequences, batches
from motifdb.models.words import Patterns, spell_words, word_sums
from motifdb.scan.occupancy import auroc, shares_beaten
from motifdb.workers import in_order

NOISE = 0.005
"""This share of each column is spread evenly, so that no base rules a site out."""

CENTRE_BASES, FAR_WEIGHT = 15, 0.2
"""A site's weight at the centre falls like a normal curve with this standard deviation, down to that share."""

LEAST_WIDTH, WIDTH_PER_Z, USUAL_INFORMATION = 0.014, 0.007, 400
"""The prior width of a motif's weight, for a motif of average spread, grows with its z-score. That of a larger
input is scaled down to this much information, which 500 inputs have against four times as many controls."""

WORDS_WIDTH = 1.0
"""The prior width of the sum of a window's words."""

MOST_SCREENED, MOST_TERMS = 8000, 192
"""The terms are chosen in at most so many windows, and are then fitted in all."""

RIVALS = 10
"""The best single motif is sought among so many of the highest z-scores."""


class OfferedMotif(NamedTuple):
    """A motif that the model may use. One that was found in the input has the counts of its sites in each fold."""

    name: str
    family: str
    probabilities: Floats
    fold_counts: Floats | None = None
    motif_id: int | None = None

    @classmethod
    def known(cls, motif: Motif, family: str, motif_id: int | None = None) -> "OfferedMotif":
        return cls(motif.name, family, _softened(motif.probabilities), motif_id=motif_id)

    @classmethod
    def found(cls, finding: Finding, family: str, searched: Codes, folds: Ints) -> "OfferedMotif":
        """`folds` has the fold of each of the `searched` windows."""
        sequences, width = as_sequences(searched), finding.motif.width
        starts, own = sequences.offsets[finding.sequence] + finding.start, folds[finding.sequence]
        counts = np.array(
            [count_sites(sequences.codes, starts[own == f], width, finding.reverse[own == f]) for f in range(FOLDS)]
        )
        return cls(finding.motif.consensus, family, _from_counts(counts.sum(axis=0)), counts)


def _from_counts(counts: Floats) -> Floats:
    return _softened(Motif(counts + 0.25).probabilities)


def _softened(probabilities: Floats) -> Floats:
    """With NOISE, and cut to the WIDEST stretch that says most."""
    soft = (1 - NOISE) * probabilities + NOISE / 4
    width = min(len(soft), WIDEST)
    first = np.convolve((soft * np.log(soft)).sum(axis=1), np.ones(width), "valid").argmax()
    return soft[first : first + width]


def weighings_for(width: int, *, centred: bool = True) -> list[Weighing]:
    """Strong sites count wherever they lie, and weaker ones near the centre. Random bases give sums near 1 and 1/2."""
    bell = np.exp(-0.5 * ((np.arange(width + 1) - width / 2) / CENTRE_BASES) ** 2)
    central = FAR_WEIGHT + (1 - FAR_WEIGHT) * bell
    flat = np.full(width + 1, 1 / (2 * (width + 1)))
    anywhere = Weighing("anywhere", 1.0, flat)
    return [anywhere, Weighing("centre", 0.7, central / (4 * central.sum()))] if centred else [anywhere]


@dataclass(frozen=True, eq=False)
class _Fit:
    """The `chosen` columns of motifs with their values in all the windows, and weights in natural logs."""

    chosen: Ints
    values: Floats
    weights: Floats
    composition_weights: Floats
    word_weights: Floats
    constant: float


class Training:
    """Column c of the motifs is candidate `c % len(candidates)` under weighing `c // len(candidates)`."""

    def __init__(
        self,
        windows: Codes,
        folds: Folds,
        candidates: Sequence[OfferedMotif],
        *,
        words: bool,
        threads: int | None,
        centred: bool = True,
    ) -> None:
        self._windows, self._folds, self._candidates, self._threads = windows, folds, candidates, threads
        self._is_input, self._width = folds.is_input, windows.shape[1]
        self._weighings = weighings_for(self._width, centred=centred)
        self._words = spell_words(windows) if words else None
        made_of = np.concatenate([composition(windows[batch]) for batch in batches(*windows.shape)])
        self._usual = made_of.mean(axis=0, dtype=np.float64)
        self._departures = departures(made_of, self._usual).astype(np.float32)
        spread = self._departures.std(axis=0)
        self._composition_scales = (PRIOR_WIDTHS * (spread > 1e-6) / np.maximum(spread, 1e-3)).astype(np.float32)
        self._composition = self._departures * self._composition_scales
        # Each side has half of the room, and the background also has what the input leaves.
        inputs = _spaced(np.flatnonzero(self._is_input), MOST_SCREENED // 2)
        self._screened = np.union1d(inputs, _spaced(np.flatnonzero(~self._is_input), MOST_SCREENED - len(inputs)))
        self._screened_values = self._values(self._screened, np.arange(len(self._weighings) * len(candidates)))

    def model(self, *, may_learn: bool = True) -> Model:
        """A model that gains nothing from motifs and words is left without them."""
        folds, tried = self._folds, self._folds.tried
        whole, plain, single, of_words = held_out = np.zeros((4, len(self._windows)))
        for fold, scores in zip(tried, in_order(self._scores_without, tried, self._threads), strict=True):
            held_out[:, folds.fold == fold] = scores[:, folds.fold == fold]
        learnt = Learnt.NOTHING
        if may_learn and folds.is_better(whole, plain) and folds.beats_chance(whole):
            learnt = Learnt.MOTIFS
        elif may_learn and folds.beats_chance(plain):
            learnt = Learnt.COMPOSITION
        everything = np.ones(len(whole), np.bool_)
        fit = self._fit(everything)[0] if learnt is Learnt.MOTIFS else self._plain_fit(everything)
        validation = Validation(folds.auroc(whole), folds.auroc(plain), folds.auroc(single), learnt)
        return self._described(fit, validation, folds.gap(of_words) * (learnt is Learnt.MOTIFS))

    def _scores_without(self, fold: int) -> Floats:
        """Every window's score by the model of the other folds, and by its composition, best motif and words alone.

        The best motif's are ranks, since the folds may choose different motifs.
        """
        used = self._folds.fold != fold
        fit, single = self._fit(used)
        plain = self._plain_fit(used)
        return np.array([self._scores(fit), self._scores(plain), shares_beaten(single, single), self._word_sums(fit)])

    def _scores(self, fit: _Fit) -> Floats:
        scores: Floats = fit.values @ fit.weights + self._departures @ fit.composition_weights + self._word_sums(fit)
        return scores + fit.constant

    def _word_sums(self, fit: _Fit) -> Floats:
        if self._words is None or not len(fit.word_weights):
            return np.zeros(len(self._windows))
        return word_sums(self._words, fit.word_weights)

    def _plain_fit(self, used: Flags) -> _Fit:
        weights, words, constant = regress(self._composition[used], self._is_input[used])
        values = np.zeros((len(used), 0))
        return _Fit(np.zeros(0, np.int64), values, np.zeros(0), weights * self._composition_scales, words, constant)

    def _fit(self, used: Flags) -> tuple[_Fit, Floats]:
        """The model of some of the windows, and the values of the motif that does best alone in those."""
        if not self._candidates:
            return self._plain_fit(used), np.zeros(len(used))
        rows, values = self._screened[used[self._screened]], self._screened_values[used[self._screened]]
        is_input = self._is_input[rows]
        values -= values.mean(axis=0)
        spread = np.sqrt(np.einsum("ij,ij->j", values, values) / len(values)) + 1e-6
        rivals = np.argsort(-(is_input.astype(np.float32) @ values) / spread)[:RIVALS]
        best = max(rivals, key=lambda column: auroc(values[is_input, column], values[~is_input, column]))
        widths = (LEAST_WIDTH + WIDTH_PER_Z * _z_scores(values, is_input, self._composition[rows])) / spread.mean()
        first = self._regress(rows, values, widths)
        chosen = np.sort(np.argsort(-abs(first.weights) * spread, kind="stable")[:MOST_TERMS])

        everywhere = self._values_everywhere(np.r_[chosen, best])
        fit = self._regress(np.flatnonzero(used), everywhere[used, :-1], widths[chosen])
        return replace(fit, chosen=chosen, values=everywhere[:, :-1]), everywhere[:, -1]

    def _regress(self, rows: Ints, values: Floats, widths: Floats) -> _Fit:
        means, count = values.mean(axis=0), len(widths)
        columns = np.column_stack([(values - means) * widths.astype(np.float32), self._composition[rows]])
        patterns = None if self._words is None else Patterns(self._words[rows])
        fitted = regress(columns, self._is_input[rows], patterns, WORDS_WIDTH / math.sqrt(self._width))
        weights, of_composition = fitted.weights[:count] * widths, fitted.weights[count:] * self._composition_scales
        constant = fitted.constant - float(means @ weights)
        return _Fit(np.arange(count), values, weights, of_composition, fitted.word_table, constant)

    def _values_everywhere(self, columns: Ints) -> Floats:
        if len(self._screened) == len(self._windows):
            return self._screened_values.take(columns, axis=1)
        return self._values(np.arange(len(self._windows)), columns)

    def _values(self, rows: Ints, columns: Ints) -> Floats:
        """A motif that was found in the input scores each fold by the sites of the others, or it would seem better."""
        windows, found = self._windows[rows], np.empty((len(rows), len(columns)), np.float32)
        numbers, members = np.divmod(columns, max(len(self._candidates), 1))
        for number, weighing in enumerate(self._weighings):
            own = {place: self._candidates[members[place]] for place in np.flatnonzero(numbers == number).tolist()}
            matrices = Matrices([each.probabilities for each in own.values()], weighing)
            pieces = (windows[batch] for batch in batches(*windows.shape))
            found[:, list(own)] = np.concatenate(list(in_order(matrices.values, pieces, self._threads)))
            new = {place: each.fold_counts for place, each in own.items() if each.fold_counts is not None}
            for fold in range(FOLDS if new else 0):
                others = [_from_counts(counts.sum(axis=0) - counts[fold]) for counts in new.values()]
                held = np.flatnonzero(self._folds.fold[rows] == fold)
                found[held[:, None], list(new)] = Matrices(others, weighing).values(windows[held])
        return found

    def _described(self, fit: _Fit, validation: Validation, word_gap: float) -> Model:
        """In bits, with each part's importance, and the most important term first.

        The words fit the windows that they were trained on far too well, so their `word_gap` is of held-out ones.
        """
        bits, is_input = 1 / math.log(2), self._is_input
        difference = bits * np.where(is_input, 1 / is_input.sum(), -1 / (~is_input).sum())
        terms = []
        for column, weight, gap in zip(fit.chosen, fit.weights.tolist(), difference @ fit.values, strict=True):
            number, member = divmod(column, len(self._candidates))
            name, family, probabilities, _, motif_id = self._candidates[member]
            place = self._weighings[number].place
            terms.append(Term(name, family, probabilities, place, bits * weight, float(weight * gap), motif_id))
        return Model(
            width=self._width,
            weighings=self._weighings,
            terms=sorted(terms, key=lambda term: -term.importance),
            word_weights=(bits * fit.word_weights.astype(np.float64)).round(5),
            usual_composition=self._usual,
            composition_weights=bits * fit.composition_weights.astype(np.float64),
            constant=bits * fit.constant,
            other_importance=np.array([bits * word_gap, difference @ self._departures @ fit.composition_weights]),
            validation=validation,
        )


def _spaced(rows: Ints, most: int) -> Ints:
    return rows[np.arange(min(most, len(rows))) * len(rows) // min(most, len(rows))]


def _z_scores(values: Floats, is_input: Flags, composition: Floats) -> Floats:
    """How well each centred column tells the sides apart, once single bases, pairs and length are allowed for."""
    plain = composition[:, [*range(SHORT_WORDS), -1]]
    directions, sizes, _ = np.linalg.svd(plain - plain.mean(axis=0), full_matrices=False)
    directions = directions[:, sizes > 1e-3 * sizes[0]]
    residuals = (is_input - is_input.mean()).astype(np.float32)
    residuals -= directions @ (residuals @ directions)
    squares = np.einsum("ij,ij->j", values, values)
    left = np.maximum(squares - ((directions.T @ values) ** 2).sum(axis=0), 1e-3 * squares + 1e-6)
    information = len(values) * is_input.var()
    scores: Floats = abs(residuals @ values) / np.sqrt(left) / (residuals.std() + 1e-3)
    return scores * math.sqrt(min(USUAL_INFORMATION / information, 1))
