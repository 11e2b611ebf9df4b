"""Occupancy, one window at a time."""

import math

from motifdb.dna.alphabet import reverse_complement


def worth(odds, letters):
    """An N counts as 1."""
    return math.prod(row["ACGT".index(base)] for row, base in zip(odds, letters, strict=True) if base != "N")


def windows(odds, text):
    """{(start, is on the minus strand): worth} for the windows that hold no N."""
    words = {start: text[start : start + len(odds)] for start in range(len(text) - len(odds) + 1)}
    return {
        (start, reverse): worth(odds, reverse_complement(word) if reverse else word)
        for start, word in words.items()
        for reverse in (False, True)
        if "N" not in word
    }


def best_words(odds, text, count, flank):
    """The letters of the best windows and their flanks, each on its own strand. N stands beyond the ends."""
    worths, padded, words = windows(odds, text), "N" * flank + text + "N" * flank, []
    for start, reverse in sorted(worths, key=worths.get, reverse=True)[:count]:
        word = padded[start : start + len(odds) + 2 * flank]
        words.append(reverse_complement(word) if reverse else word)
    return words


def auroc(positives, negatives):
    wins = sum((a > b) + (a == b) / 2 for a in positives for b in negatives)
    return wins / (len(positives) * len(negatives))
