"""The effects of a variant, by writing out each allele's whole chromosome and scoring every window."""

from collections import defaultdict
from math import log10

from motifdb.dna.alphabet import reverse_complement
from motifdb.scan.thresholds import score_deficits


def tail(deficits, background):
    """The chance of each total deficit or less."""
    chances = {0: 1.0}
    for column in deficits.tolist():
        sums = defaultdict(float)
        for total, chance in chances.items():
            for base in range(4):
                sums[total + column[base]] += chance * background[base]
        chances = sums
    running = 0.0
    return {total: (running := running + chances[total]) for total in sorted(chances)}


def scorer(motif, background):
    """A function from a chromosome and an allele's span to the best score and the least p-value, or to two Nones."""
    scores, [deficits] = motif.log_odds(background).scores, score_deficits([motif], background)
    pvalues = tail(deficits, background)

    def best(chromosome, start, stop):
        found = []
        for first in range(max(start - motif.width + 1, 0), stop):
            window = chromosome[first : first + motif.width].upper()
            if len(window) == motif.width and not window.strip("ACGT") and "N" not in window:
                for word in (window, reverse_complement(window)):
                    cells = [(column, "ACGT".index(base)) for column, base in enumerate(word)]
                    found.append((sum(scores[cell] for cell in cells), pvalues[sum(deficits[cell] for cell in cells)]))
        return (max(score for score, _ in found), min(pvalue for _, pvalue in found)) if found else (None, None)

    return best


def differing_stretches(chromosome, start, ref, alt):
    """The stretch of the chromosome, and of its changed copy, that any way of writing the variant would touch."""
    changed, size = chromosome[:start] + alt + chromosome[start + len(ref) :], abs(len(ref) - len(alt))
    short, long = sorted((chromosome, changed), key=len)
    places = [at for at in range(len(short) + 1) if size and long[:at] + long[at + size :] == short]
    if places:
        first, after = places[0], len(short) - places[-1]
    else:
        first = next(at for at in range(len(short)) if short[at] != long[at])
        after = next(at for at in range(len(short)) if short[-1 - at] != long[-1 - at])
    return [(text, first, len(text) - after) for text in (chromosome, changed)]


def responsible(pvalues, families, threshold):
    """The family with the most votes and its best motif's change, from each motif's two p-values."""
    ballots = defaultdict(list)
    for (ref, alt), family in zip(pvalues, families, strict=True):
        best, worst = sorted((ref, alt))
        if best <= threshold and best < worst:
            claim = best**-0.4 * (1 - best / worst) * (1 if worst >= 3 * best else 0.2)
            ballots[family, alt < ref].append((claim, log10(1 + 0.001 / alt) - log10(1 + 0.001 / ref)))

    def votes(key):
        return sum(claim for claim, _ in sorted(ballots[key])[-2:]) * families.count(key[0]) ** 0.1

    winner = max(sorted(ballots), key=votes, default=None)
    return (winner[0], max(ballots[winner])[1]) if winner else (None, 0)
