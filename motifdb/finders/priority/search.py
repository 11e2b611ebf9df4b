"""The search for one motif: start several chains, run them, refine what each finds, and keep the best.

The restarts are the paper's (sections 2.4 and 3.1). Starting at over-represented words and refining are our additions.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice, repeat
from typing import Any, NamedTuple

import numpy as np

from motifdb.dna.arrays import Codes, Flags, Floats, Ints
from motifdb.dna.background import MarkovModel
from motifdb.dna.tails import log_poisson_tail
from motifdb.dna.words import other_strand, word_indexes
from motifdb.finders.priority.model import (
    CHUNK,
    CLASS,
    PSEUDOCOUNT,
    JointPosterior,
    Sites,
    background_chances,
    reset_counts,
)
from motifdb.finders.priority.sampler import GibbsSampler, PssmScratch, fill_tables, pssm_scratch, weigh_sites
from motifdb.jit import kernel

WORD_LENGTH = 7
WORDS_TRIED = 500
"""Word starts are chosen among this many of the most over-represented words of that length."""

EM_STEPS = 10


@dataclass(frozen=True, eq=False)
class SampledMotif:
    """The sites that one restart found, and their score. Both are the refined ones if there is refinement.

    `class_shares` is the share of the sequences in each class, with a site or not, in the chain's best state. `trace`
    is the chain's own score after each iteration.
    """

    posterior: JointPosterior
    starts: Ints
    reverse: Flags
    class_shares: Floats
    score: float
    trace: Floats


@dataclass(frozen=True)
class RestartPlan:
    """How many chains to run at each width, for how long, and what comes before and after each.

    The first `word_starts` restarts at each width begin at over-represented words, and the rest at random.
    A restart that ends mostly in class k is refined, if at all, under the prior of class `refine_under[k]`.
    """

    model: MarkovModel
    restarts: int
    word_starts: int
    iterations: int
    refine_under: Sequence[int] | None

    def best_motif(
        self, posteriors: Sequence[JointPosterior], seed: Sequence[int], mapper: Callable[..., Iterable[Any]] = map
    ) -> SampledMotif:
        """The best that any restart finds at any width. Without refinement, this is the search for equation (4).

        Each restart has a random stream of its own, so `mapper` may run them in any order.
        """
        jobs = [
            (posterior, sites, np.random.default_rng([*seed, posterior.width, restart]))
            for posterior in posteriors
            for restart, sites in enumerate(self._starts(posterior))
        ]
        motifs: Iterable[SampledMotif] = mapper(self._restart, *zip(*jobs, strict=True))
        return max(motifs, key=lambda motif: motif.score)

    def _starts(self, posterior: JointPosterior) -> Iterator[Sites | None]:
        """The first sites of each restart, or None for random ones."""
        return islice(chain(islice(word_sites(posterior, self.model), self.word_starts), repeat(None)), self.restarts)

    def _restart(self, posterior: JointPosterior, sites: Sites | None, rng: np.random.Generator) -> SampledMotif:
        sampler = GibbsSampler(posterior, posterior.state(*(sites or random_sites(posterior, rng)), rng), rng)
        trace = sampler.run(self.iterations)
        class_counts = np.bincount(sampler.best[CLASS], minlength=len(posterior.weights))
        best, score = posterior.sites(sampler.best), float(trace.max())
        if self.refine_under:
            best, score = refined(posterior, self.refine_under[int(class_counts.argmax())], posterior.counts(*best))
        return SampledMotif(posterior, *best, class_counts / class_counts.sum(), score, trace)


def random_sites(posterior: JointPosterior, rng: np.random.Generator) -> Sites:
    """Every possible site, in random order and on a random strand. A state takes the first in each sequence."""
    starts = rng.permutation(np.flatnonzero(posterior.open_starts))
    return starts, rng.random(len(starts)) < 0.5


def word_sites(posterior: JointPosterior, model: MarkovModel) -> Iterator[Sites]:
    """Word starts: the windows centred on each over-represented word, from the smallest Poisson tail up.

    A word is passed over if most of its occurrences lie on those of better words, as a shifted copy's do.
    """
    codes, width = posterior.sequences.codes, posterior.width
    k = min(WORD_LENGTH, width)
    before, after = (width - k) // 2, (width - k + 1) // 2
    open_starts = posterior.open_starts
    places = np.flatnonzero(open_starts) + before
    forward = word_indexes(codes, k)[places]
    backward = other_strand(forward, k)
    reverse = backward < forward
    words = np.minimum(forward, backward)
    distinct, firsts, counts = np.unique(words, return_index=True, return_counts=True)
    expected = len(places) * background_chances(codes, k, model)[places[firsts]] * (1 + (forward != backward)[firsts])
    taken = np.zeros(len(codes), np.bool_)
    for word in distinct[np.argsort(log_poisson_tail(counts, expected), kind="stable")[:WORDS_TRIED]]:
        rows = np.flatnonzero(words == word)
        if taken[places[rows] + k // 2].mean() < 0.5:
            taken[places[rows, None] + np.arange(k)] = True
            starts = np.maximum(places[rows] - np.where(reverse[rows], after, before), 0)
            yield starts[open_starts[starts]], reverse[rows][open_starts[starts]]


class ExpectedSites(NamedTuple):
    """What a step of EM expects of each sequence i, and of them all.

    It has a site with the chance `has_site[i]`. Its likeliest, `likeliest[i]`, is twice the start in the codes plus the
    strand, and has the chance `chances[i]`. `word_counts` is the expected use of each entry of the sampler's tables.
    """

    has_site: Floats
    likeliest: Ints
    chances: Floats
    word_counts: Floats


def refined(posterior: JointPosterior, tf_class: int, counts: Floats) -> tuple[Sites, float]:
    """The sites and score of the motif that expectation maximisation grows from `counts`, under one class's prior.

    Equations (2) and (3) put a site in nearly every sequence. That lets a motif form, but where few sequences hold it,
    the others blur its matrix and its score. So here the share of sequences with a site is fitted too, and equation (3)
    only says where in a sequence the site lies.

    The sites are the likeliest of their sequences, and as many as are expected. The score is the log likelihood
    ratio against no motif, summed over all placings of sites, less the Bayesian information criterion's penalty.
    """
    words, offsets, weights = posterior.words, posterior.sequences.offsets, posterior.weights[tf_class]
    n, windows = len(posterior.sequences), pssm_scratch(posterior)
    expected = ExpectedSites(np.empty(n), np.empty(n, np.int64), np.empty(n), np.empty_like(windows.tables))
    base_counts, share = counts + PSEUDOCOUNT, 0.5
    for _ in range(EM_STEPS):
        expected.word_counts.fill(0)
        log_ratio = _em_step(words, offsets, weights, share, base_counts, expected, windows)
        share = float(expected.has_site.sum() + 1) / (n + 2)
    holders = np.sort(np.argsort(-expected.chances, kind="stable")[: round(float(expected.has_site.sum()))])
    choices = expected.likeliest[holders]
    penalty = (3 * posterior.width + 1) / 2 * math.log(n)
    return (choices >> 1, choices & 1 == 1), log_ratio - penalty


@kernel
def _em_step(
    words: Codes,
    offsets: Ints,
    weights: Floats,
    share: float,
    base_counts: Floats,
    expected: ExpectedSites,
    windows: PssmScratch,
) -> float:
    """Replace `base_counts` with the counts expected under them, and return the old ones' log likelihood ratio.

    `weights` is one class's row of the posterior's, and `share` is the prior chance that a sequence has a site.
    This fills `expected`, whose `word_counts` must start at 0.
    """
    has_site, likeliest, chances, word_counts = expected
    pssm, tables, cumulative = windows
    fill_tables(base_counts, pssm, tables)
    log_ratio = 0.0
    for i in range(len(offsets) - 1):
        first, separator = offsets[i], offsets[i + 1] - 1
        last = weigh_sites(words[first:], weights[first : separator + 1], tables, cumulative)
        has_site[i] = chances[i] = 0.0
        if last == 0 or weights[separator] == 1:
            continue
        scale = share / (1 - weights[separator])  # Dividing gives the prior on places, given that there is a site.
        ratio = 1 - share + scale * cumulative[last - 1]
        log_ratio += math.log(ratio)
        unit, before = scale / ratio, 0.0
        has_site[i] = unit * cumulative[last - 1]
        for choice in range(last):
            chance, before = unit * (cumulative[choice] - before), cumulative[choice]
            for chunk in range(len(word_counts)):
                word_counts[chunk, choice & 1, words[first + (choice >> 1) + CHUNK * chunk]] += chance
            if chance > chances[i]:
                chances[i], likeliest[i] = chance, 2 * first + choice
    _count_bases(word_counts, base_counts)
    return log_ratio


@kernel
def _count_bases(word_counts: Floats, base_counts: Floats) -> None:
    """Turn counts of words, laid out as the sampler's tables, into counts of bases with their pseudocounts."""
    reset_counts(base_counts)
    for column in range(len(base_counts)):
        chunk, place = divmod(column, CHUNK)
        for word in range(word_counts.shape[2]):
            base = word >> 2 * (CHUNK - 1 - place) & 3
            base_counts[column, base] += word_counts[chunk, 0, word]
            base_counts[len(base_counts) - 1 - column, 3 - base] += word_counts[chunk, 1, word]
