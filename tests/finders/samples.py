"""Random sequences with planted sites, and findings made without a search."""

import random

import numpy as np

from motifdb import Motif
from motifdb.dna.alphabet import decode, reverse_complement
from motifdb.dna.motif import count_sites, matrix_likeness
from motifdb.dna.sequences import SequenceSet
from motifdb.finders.finding import Finding
from motifdb.scan.occupancy import occupancy


def promoters(count, seed, *patterns, share=1.0, length=200, weights=(3, 2, 2, 3)):
    """Random sequences, some with a site of each pattern, on either strand."""
    rng, texts = random.Random(seed), []
    for _ in range(count):
        bases = rng.choices("ACGT", weights, k=length)
        for slot, pattern in enumerate(patterns):
            if rng.random() < share:
                site = "".join(rng.choice("ACGT") if letter == "N" else letter for letter in pattern)
                start = 100 * slot + rng.randrange(80)
                bases[start : start + len(site)] = site if rng.random() < 0.5 else reverse_complement(site)
        texts.append("".join(bases))
    return texts


def is_like(finding, pattern):
    return matrix_likeness(finding.motif.probabilities, Motif.from_pattern(pattern).probabilities) > 0.85


def uniform(rng, count, length):
    return SequenceSet.joined(rng.integers(0, 4, (count, length), np.uint8))


def finding_at(sequences, rows, starts, reverse, width, **facts):
    """A significant motif with the counts of these sites."""
    counts = count_sites(sequences.codes, sequences.offsets[rows] + starts, width, reverse)
    return Finding(Motif(counts, **{"score": 50.0, "evalue": 1e-9, **facts}), rows, starts, reverse)


def best_sites(sequences, matrix, **facts):
    """A finding whose sites are each sequence's best window under the matrix."""
    windows = occupancy(4 * matrix, sequences.codes, sequences.offsets, 1).windows[:, 0]
    return finding_at(sequences, *sequences.locate(windows // 2), windows % 2 == 1, len(matrix), **facts)


def spelled(finding, sequences):
    """The letters of each site, on its own strand."""
    places = zip(finding.sequence, finding.start, strict=True)
    sites = (decode(sequences[i][start : start + finding.motif.width]) for i, start in places)
    return [reverse_complement(site) if flag else site for site, flag in zip(sites, finding.reverse, strict=True)]
