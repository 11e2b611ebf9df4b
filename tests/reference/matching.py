"""The traits of windows, their tiling, the repeated words and the nearest stock, in plain Python."""

import math
import re
from collections import Counter


def traits(text):
    bases = re.findall("[ACGTacgt]", text)
    return [len(bases), sum(base in "CGcg" for base in bases), text.upper().count("CG"), sum(map(str.islower, bases))]


def tile(text, lengths, first):
    """Windows end to end. A length that runs off the end is a miss, and tiling stops at one miss for each length."""
    windows, start, misses, turn = [], 0, 0, first
    while misses < len(lengths):
        stop, turn = start + lengths[turn % len(lengths)], turn + 1
        if stop > len(text):
            misses += 1
        elif gap := re.compile("[^ACGTacgt]").search(text, start, stop):
            start = re.compile("[^ACGTacgt]+").match(text, gap.start()).end()
        else:
            windows.append((start, stop))
            start = stop
    return windows


def masked(sample, text, width=16, copies=6):
    def words(letters):
        return [(found.start(), found[1]) for found in re.finditer(f"(?=([ACGT]{{{width}}}))", letters.upper())]

    counts = Counter(word for _, word in words(sample))
    repeated = {start + i for start, word in words(text) if counts[word] >= copies for i in range(width)}
    return "".join(letter.lower() if i in repeated else letter for i, letter in enumerate(text))


def take_nearest(homes, lacking, places, stock, near):
    """The stock that is left when windows are taken one at a time, and how many were far or missing."""
    left, far = list(stock), 0
    for home, count in zip(homes, lacking, strict=True):
        for _ in range(count):
            distances = [(math.dist(home, place), i) for i, place in enumerate(places) if left[i]]
            distance, nearest = min(distances, default=(math.inf, None))
            far += distance > near
            if distances:
                left[nearest] -= 1
    return left, far
