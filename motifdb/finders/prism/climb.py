"""Hill climbing: relax a word into a pattern, one base at a time, for as long as Sig rises by MIN_GAIN."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from motifdb.dna.alphabet import BASE_BITS, to_bits, to_text
from motifdb.dna.arrays import Codes
from motifdb.finders.prism.significance import MIN_WIDTH, Candidate, Scorer

MIN_GAIN = 1.0
"""A step must at least halve the corrected p-value. Smaller gains come and go with the choice of background genes."""


def climb(scorer: Scorer, seeds: Iterable[Candidate]) -> list[Candidate]:
    """The summits reached from the seeds. A path that joins an earlier one is not followed again."""
    summits = []
    visited = set()
    for seed in seeds:
        here = scorer.rescore(seed)
        while (here.pattern, here.strands) not in visited:
            visited.add((here.pattern, here.strands))
            above = _best_step(scorer, here)
            if above.sig >= here.sig + MIN_GAIN:
                here = above
            else:
                summits.append(here)
    return summits


def _best_step(scorer: Scorer, here: Candidate) -> Candidate:
    """The best widening. One that leaves N at an end is scored with that end cut off, if enough positions remain."""
    patterns = _widenings(to_bits(here.pattern))
    scores = scorer.sig(patterns, here.strands)
    for row in np.flatnonzero((patterns[:, [0, -1]] == to_bits("N")).any(axis=1)):
        core = to_text(patterns[row]).strip("N")
        scores[row] = scorer.rescore(replace(here, pattern=core)).sig if len(core) >= MIN_WIDTH else -np.inf
    best = scores.argmax()
    return replace(here, pattern=to_text(patterns[best]).strip("N"), sig=float(scores[best]))


def _widenings(pattern: Codes) -> Codes:
    """Every pattern that allows one more base at one position."""
    columns, bases = np.nonzero(pattern[:, None] & BASE_BITS == 0)
    patterns = np.tile(pattern, (len(columns), 1))
    patterns[np.arange(len(columns)), columns] |= BASE_BITS[bases]
    return patterns
