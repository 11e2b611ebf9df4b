"""The files that a program is given. Sequences are numbered, so that no program can trip on a name or shorten it."""

import math
from collections.abc import Iterable, Iterator, Mapping
from itertools import product

import numpy as np

from motifdb.dna.alphabet import BASES, decode
from motifdb.dna.arrays import Codes
from motifdb.dna.background import Background, MarkovModel, markov_model, supported_order
from motifdb.dna.sequences import SequenceSet, count_windows
from motifdb.formats.sequence.fasta import write_record

HIGHEST_ORDER = 3
DRAWN_BASES, LONGEST_DRAWN = 500_000, 2000
"""A model stands in for sequences with this many random bases, or twice the input's if that is more."""


def searchable(sequences: SequenceSet, width: int) -> dict[str, int]:
    """The indexes, by name, of the sequences with a choice of places for a site. ELPH crashes on any other."""
    widths = np.array([width])
    return {f"s{i + 1}": i for i, codes in enumerate(sequences) if count_windows(codes, widths)[0] > 1}


def input_fasta(sequences: SequenceSet, indexes: Mapping[str, int]) -> Iterator[str]:
    return _fasta((name, sequences[index]) for name, index in indexes.items())


def background_fasta(background: Background, sequences: SequenceSet, seed: int) -> Iterator[str]:
    """Real sequence in pieces no longer than the input's longest, or random sequence of the input's mean length."""
    pieces: Iterable[Codes]
    if isinstance(background, MarkovModel):
        length = min(math.ceil(sequences.lengths.mean()), LONGEST_DRAWN)
        count = max(DRAWN_BASES, 2 * len(sequences.codes)) // length
        pieces = background.draw(np.full(count, length), np.random.default_rng(seed)).reshape(count, length)
    else:
        longest = int(sequences.lengths.max())
        pieces = (p for codes in background if len(codes) for p in np.array_split(codes, -(-len(codes) // longest)))
    yield from _fasta((f"b{number}", codes) for number, codes in enumerate(pieces, 1))


def background_model(background: Background) -> Iterator[str]:
    """MEME's background format: the frequency of every word, from one base up."""
    model = markov_model(background, supported_order(background, HIGHEST_ORDER))
    for order in range(model.order + 1):
        words = map("".join, product(BASES, repeat=order + 1))
        for word, frequency in zip(words, model.reduced(order).frequencies, strict=True):
            yield f"{word} {frequency:.6e}\n"


def _fasta(records: Iterable[tuple[str, Codes]]) -> Iterator[str]:
    for name, codes in records:
        yield from write_record(name, "", [decode(codes)])
