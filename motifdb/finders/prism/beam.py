"""BEAM: a beam search for the most significant words, on the premise that their parts are significant too."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from motifdb.dna.alphabet import BASE_BITS, reverse_complement_patterns, to_text
from motifdb.dna.arrays import Codes
from motifdb.finders.prism.significance import MAX_WIDTH, MIN_WIDTH, Candidate, Scorer

BEAM_WIDTH = 100
"""The words kept at each length, for each number of strands."""

MIN_SITES = 3
"""Any two related sequences share long words, so two sites are no sign of a motif."""

_SHORTEST = np.array(list(product(BASE_BITS, repeat=MIN_WIDTH)))


def beam(scorer: Scorer, strands: int) -> Iterator[Candidate]:
    """The words kept at every length."""
    words = _SHORTEST
    while len(words) and words.shape[1] <= MAX_WIDTH:
        words = _distinct(words, strands)
        words = words[scorer.counts(words, strands) >= MIN_SITES]
        scores = scorer.sig(words, strands)
        kept = np.argsort(-scores, kind="stable")[:BEAM_WIDTH]
        for word, score in zip(map(to_text, words[kept]), scores[kept].tolist(), strict=True):
            yield Candidate(word, strands, score, seed=word)
        words = _extensions(words[kept])


def _distinct(words: Codes, strands: int) -> Codes:
    """Each word once, alphabetically. On two strands, a word stands for its reverse complement too."""
    texts = words.view(f"S{words.shape[1]}")
    if strands == 2:
        texts = np.sort(np.hstack([texts, np.ascontiguousarray(reverse_complement_patterns(words)).view(texts.dtype)]))[
            :, 0
        ]
    return np.unique(texts).view(np.uint8).reshape(-1, words.shape[1])


def _extensions(words: Codes) -> Codes:
    """Every word with each base added at either end."""
    stems, bases = np.repeat(words, 4, axis=0), np.tile(BASE_BITS, len(words))
    return np.concatenate([np.column_stack([stems, bases]), np.column_stack([bases, stems])])
