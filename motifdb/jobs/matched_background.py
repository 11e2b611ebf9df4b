"""A matched background as a stored region set: real windows like an input's, and clear of it."""

from collections.abc import Callable
from typing import Any

import numpy as np

from motifdb.backgrounds import matching
from motifdb.catalog.contents import bases
from motifdb.catalog.contents.assembly import Assembly
from motifdb.catalog.contents.regions import RegionSet, store_windows
from motifdb.catalog.runs.change import Change
from motifdb.catalog.runs.draft import Draft
from motifdb.catalog.runs.record import Run
from motifdb.catalog.runs.region_type import RegionType
from motifdb.dna.arrays import Codes, Ints
from motifdb.dna.intervals import Intervals
from motifdb.errors import plural
from motifdb.jobs.input_sequences import InputSequences
from motifdb.version import __version__
from motifdb.workers import in_order

MATCHED_BASES, FEWEST_COPIES, MOST_COPIES = 1_000_000, 4, 100
"""The background aims at this many bases, within these multiples of the input."""

LARGE_INPUT = 2_500_000
"""An input of more bases than this is given two copies, which already measure it well."""

POOL_SURPLUS, FEWEST_BLOCKS, MOST_GROWTH = 8, 16, 4
"""Windows are chosen from a pool of stored blocks: this many times the bases that are wanted, or at least so many
blocks. The pool doubles, up to this many times its first size, while it gives under half the windows. So the time
depends on the input, and not on the size of the genome."""


def matched_background(
    change: Change, regions: Run, size: int | None, genome: Run, seed: int, load: Callable[[], InputSequences]
) -> Run | None:
    """The stored set, or None if the genome has room for under half as many windows as the input has sequences."""
    recipe: dict[str, Any] = {
        "default_name": f"{regions.name}-background",
        "parameters": {"given_as": RegionType.MATCHED, "like": regions.name, "size": size or "given"},
        "content": __version__,
        "genome": genome,
        "needs": [regions],
        "seed": seed,
    }
    if not change.has("regions", **recipe):
        sequences, assembly = load(), Assembly.load(change, genome)
        windows = _draw(assembly, sequences, _taken(change, sequences, genome), np.random.default_rng(seed))
        if 2 * len(windows) < len(sequences.sequences) or not len(windows):
            return None

    def work(draft: Draft) -> None:
        store_windows(draft, windows, assembly.names)
        draft.summary = (
            f"{plural(len(windows), 'window')} of {genome.name}, like {regions.name} in length, GC, CpG and repeats"
        )

    return change.run("regions", work, **recipe)


def _taken(change: Change, sequences: InputSequences, genome: Run) -> tuple[Ints, Ints]:
    """Where the input lies in the genome's file: its whole peaks, and not only the windows around their summits."""
    regions = sequences.regions
    if regions.genome != genome:
        return np.empty(0, np.int64), np.empty(0, np.int64)
    both = Intervals.joined([regions.union(), RegionSet.load(change, regions.run).union()])
    return both.merged().laid_out(regions.assembly.first_bytes)


def _draw(
    assembly: Assembly, sequences: InputSequences, taken: tuple[Ints, Ints], rng: np.random.Generator
) -> Intervals:
    total = int(sequences.sequences.lengths.sum())
    copies = 2 if total > LARGE_INPUT else min(max(MATCHED_BASES // total, FEWEST_COPIES), MOST_COPIES)
    size = max(FEWEST_BLOCKS, POOL_SURPLUS * copies * total // bases.BLOCK)
    blocks, letters = _pool(assembly, taken[0], MOST_GROWTH * size, rng), _letters("-".join(sequences.texts).encode())
    repeats = _frequent_words(assembly, blocks[:FEWEST_BLOCKS])
    if repeats:
        letters &= ~np.uint8(32)
        repeats.mask(letters)
    inputs = matching.traits_of(letters, sequences.sequences.offsets.clip(max=len(letters)))
    inputs = inputs[inputs[:, matching.LENGTH] > 0]
    lengths = rng.permutation(np.minimum(inputs[:, matching.LENGTH], matching.LONGEST).astype(np.int64))

    def windows_in(task: tuple[int, Codes, int]) -> tuple[Ints, Ints]:
        block, letters, first_length = task
        if repeats:
            repeats.mask(letters)
        starts, traits = matching.tile(letters, lengths, first_length)
        return block * bases.BLOCK + starts, traits

    found: list[tuple[Ints, Ints]] = []
    while True:
        fresh = blocks[len(found) : size]
        tasks = ((block, _free_letters(assembly, block, taken), int(rng.integers(len(lengths)))) for block in fresh)
        found += in_order(windows_in, tasks)
        starts, candidates = map(np.concatenate, zip(*found, strict=True))
        chosen = matching.match(inputs, candidates, copies, rng) if len(candidates) else np.empty(0, np.int64)
        if size >= len(blocks) or 2 * len(chosen) > copies * len(inputs):
            break
        size *= 2
    order = np.argsort(places := starts[chosen])
    sequence = assembly.first_bytes.searchsorted(places[order], "right") - 1
    start = places[order] - assembly.first_bytes[sequence]
    return Intervals(
        sequence, start, start + candidates[chosen[order], matching.LENGTH], np.zeros(len(start), np.bool_)
    )


def _letters(text: bytes) -> Codes:
    return np.frombuffer(bytearray(text), np.uint8)


def _free_letters(assembly: Assembly, block: int, taken: tuple[Ints, Ints]) -> Codes:
    """A block's letters, with the input blanked out."""
    first = block * bases.BLOCK
    letters = _letters(assembly.read(first, first + bases.BLOCK))
    own = slice(taken[1].searchsorted(first, "right"), taken[0].searchsorted(first + bases.BLOCK))
    for start, stop in zip(taken[0][own].tolist(), taken[1][own].tolist(), strict=True):
        letters[max(start - first, 0) : stop - first] = 0
    return letters


def _frequent_words(assembly: Assembly, blocks: list[int]) -> matching.FrequentWords | None:
    """None if the genome marks its own repeats."""
    firsts, piece = [block * bases.BLOCK for block in blocks], min(matching.REPEAT_SAMPLE // len(blocks), bases.BLOCK)
    sample = _letters(b"-".join(assembly.read(first, first + piece) for first in firsts))
    return None if matching.is_soft_masked(sample) else matching.FrequentWords(sample)


def _pool(assembly: Assembly, inputs: Ints, count: int, rng: np.random.Generator) -> list[int]:
    """Blocks at random, those that hold inputs first, since they are of the right chromosomes and can be mapped."""
    near = dict.fromkeys((rng.permutation(inputs) // bases.BLOCK).tolist())
    everywhere = -(-assembly.size // bases.BLOCK)
    anywhere = dict.fromkeys(rng.choice(everywhere, min(everywhere, 2 * count), replace=False).tolist())
    return list(near | anywhere)[:count]
