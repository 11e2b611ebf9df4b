"""A model's score, one site and one word at a time."""

import math
from collections import Counter
from itertools import product

from motifdb.dna.alphabet import reverse_complement


def motif_value(window, probabilities, power, profile):
    odds = [[4 * p**power / sum(q**power for q in column) for p in column] for column in probabilities.tolist()]
    width, total = len(odds), 0.0
    for text, weights in ((window, profile), (reverse_complement(window), profile[::-1])):
        for start in range(len(text) - width + 1):
            if "N" not in (site := text[start : start + width]):
                worth = math.prod(column["ACGT".index(base)] for column, base in zip(odds, site, strict=True))
                total += weights[start + (width + 1) // 2] * worth
    return math.log(1 + total)


def words_of(window, k):
    return [word for start in range(len(window) - k + 1) if "N" not in (word := window[start : start + k])]


def composition(window):
    shares, alike, either = {}, [], []
    for k in range(1, 5):
        counts, every = Counter(words_of(window, k)), ["".join(word) for word in product("ACGT", repeat=k)]
        both = {word: (counts[word] + counts[reverse_complement(word)]) / 2 for word in every}
        total = max(counts.total(), 1)
        shares[k] = [both[word] / total for word in every if word <= reverse_complement(word)]
        alike.append(math.log(max(sum(count**2 for count in counts.values()), 1) / total**2))
        either.append(math.log(max(sum(count**2 for count in both.values()), 1) / total**2))
    known = len(words_of(window, 1)) / len(window)
    return [*shares[1], *shares[2], *shares[3], *map(math.sqrt, shares[2]), *alike, *either, known]


def parts(model, window):
    found = dict.fromkeys(model.families, 0.0)
    for term in model.terms:
        [weighing] = [each for each in model.weighings if each.place == term.place]
        found[term.family] += term.weight * motif_value(window, term.probabilities, weighing.power, weighing.profile)
    for word in words_of(window, 8):
        found["other words"] += model.word_weights[int(word.translate(str.maketrans("ACGT", "0123")), 4)]
    *values, known = composition(window)
    departures = [(value - usual) * known for value, usual in zip(values, model.usual_composition, strict=False)]
    found["composition"] = model.composition_weights @ [*departures, known - model.usual_composition[-1]]
    return found


def window_at(text, centre, width):
    return ("N" * width + text + "N" * width)[width + centre - width // 2 :][:width]


def score(model, window):
    return model.constant + sum(parts(model, window).values())
