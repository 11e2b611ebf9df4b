"""What counts as a site of a discovered motif. The stored sites, the shares and the page's tracks all follow from it.

A search that expects n sites sets the threshold: the score of the n-th best match in the sequence that it searched.
Copies were masked for the search, so they do not move the threshold, but their matches are sites like any other.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from motifdb.dna.alphabet import OTHER
from motifdb.dna.arrays import Codes, Flags, Floats, Ints
from motifdb.finders.finding import Finding
from motifdb.finders.prediction.trial import Trial
from motifdb.jit import kernel

TIE = 1e-9
"""Scores that differ by less than this are equal. A palindrome's two strands add the same terms in another order."""


@dataclass(frozen=True, eq=False)
class SiteChoice:
    """The windows that match a finding's matrix at least as well as its weakest site, and do not overlap.

    `searched` holds the input's codes with the copies masked. Scores are log odds against the `composition`.
    """

    finding: Finding
    trial: Trial
    searched: Codes
    composition: Floats

    def as_sites(self) -> Finding:
        """The finding, with every match that reaches the threshold as its sites."""
        starts, reverse, scores = self._windows
        kept = scores >= self._threshold
        finding = self._with_sites(starts[kept], reverse[kept])
        details = {**finding.motif.details, "sequences": len(np.unique(finding.sequence))}
        return replace(finding, motif=replace(finding.motif, details=details))

    def added_in_copies(self) -> Finding:
        """The finding with the sites that its own method chose, and with the same words where they lie in copies."""
        (starts, reverse, _), own, width = self._windows, self._own_starts, self.finding.motif.width
        words = {word.tobytes() for word in self._own_words}
        edges = np.sort(own)
        is_free = edges.searchsorted(starts - width, "right") == edges.searchsorted(starts + width)
        is_free &= self._is_copied & (~reverse | self.finding.reverse.any())
        starts, reverse = starts[is_free], reverse[is_free]
        same = np.array([word.tobytes() in words for word in self._words(starts, reverse)], np.bool_)
        return self._with_sites(np.r_[own, starts[same]], np.r_[self.finding.reverse, reverse[same]])

    def _with_sites(self, starts: Ints, reverse: Flags) -> Finding:
        """Its trial, if it had one, gains the numbers of sequences with a site."""
        trial, motif = self.trial, self.finding.motif
        sequence, start = trial.sequences.locate(starts)
        if "trial" in motif.details:
            found, _, scores = best_matches(self._log_odds, trial.pooled.codes, self._weakest)
            best = np.full(len(trial.pooled), -np.inf)
            np.maximum.at(best, trial.pooled.locate(found)[0], scores)
            # A method that chooses its own sites may give a weak one to each sequence. The background gets as much.
            leading = np.sort(best[trial.is_input])[::-1][: np.isin(trial.rows, sequence).sum()]
            least = max(self._weakest, (leading - TIE).min(initial=self._threshold))
            controls = best[~trial.is_input]
            counts = {
                "sequences": len(trial.sequences),
                "observed": len(np.unique(sequence)),
                "background_sequences": len(controls),
                "background_observed": int((controls >= least).sum()),
            }
            motif = replace(motif, details={**motif.details, "trial": motif.details["trial"] | counts})
        return Finding(motif, sequence, start, reverse)

    @cached_property
    def _log_odds(self) -> Floats:
        return self.finding.motif.log_odds(self.composition).scores

    @cached_property
    def _own_starts(self) -> Ints:
        starts: Ints = self.trial.sequences.offsets[self.finding.sequence] + self.finding.start
        return starts

    @cached_property
    def _own_words(self) -> Codes:
        return self._words(self._own_starts, self.finding.reverse)

    def _words(self, starts: Ints, reverse: Flags) -> Codes:
        words: Codes = self.trial.sequences.codes[starts[:, None] + np.arange(self.finding.motif.width)]
        words[reverse] = np.where(words == OTHER, words, 3 - words)[reverse, ::-1]
        return words

    @cached_property
    def _weakest(self) -> float:
        log_odds = np.pad(self._log_odds, ((0, 0), (0, 1)))
        return float(log_odds[np.arange(len(log_odds)), self._own_words].sum(axis=1).min()) - TIE

    @cached_property
    def _windows(self) -> tuple[Ints, Flags, Floats]:
        return best_matches(self._log_odds, self.trial.sequences.codes, self._weakest)

    @cached_property
    def _is_copied(self) -> Flags:
        places = self._windows[0][:, None] + np.arange(self.finding.motif.width)
        return np.asarray((self.searched[places] == OTHER).any(axis=1))

    @cached_property
    def _threshold(self) -> float:
        leading = np.sort(self._windows[2][~self._is_copied])[::-1][: len(self.finding.start)]
        return float(leading[-1]) - TIE if len(leading) else self._weakest


def best_matches(log_odds: Floats, codes: Codes, least: float) -> tuple[Ints, Flags, Floats]:
    """The starts, strands and scores of the windows that reach `least`. Of two that overlap, the better one stays."""
    strands = np.full((len(log_odds), OTHER + 1, 2), -np.inf)
    strands[:, :OTHER] = np.stack([log_odds, log_odds[::-1, ::-1]], axis=-1)
    room = len(codes) // len(log_odds) + 1
    starts, reverse, scores = np.empty(room, np.int64), np.empty(room, np.bool_), np.empty(room)
    count = _collect(strands, np.array(codes), least, starts, reverse, scores)
    return starts[:count], reverse[:count], scores[:count]


@kernel
def _collect(strands: Floats, codes: Codes, least: float, starts: Ints, reverse: Flags, scores: Floats) -> int:
    """`strands[column, code]` holds the log odds on both strands. A window is weighed against the last one kept."""
    width, count = len(strands), 0
    for start in range(len(codes) - width + 1):
        plus = minus = 0.0
        for column in range(width):
            code = codes[np.uint64(start + column)]
            plus += strands[column, code, 0]
            minus += strands[column, code, 1]
        score = max(plus, minus)
        overlaps = count > 0 and start < starts[count - 1] + width
        if score >= least and not (overlaps and score <= scores[count - 1] + TIE):
            count += not overlaps
            starts[count - 1], reverse[count - 1], scores[count - 1] = start, minus > plus + TIE, score
    return count
