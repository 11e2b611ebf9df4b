"""The plain search: every window is tried, 64 at a time. It suits few motifs, wide ones and loose thresholds.

The idea is that of the lightmotif library. Deficits are scaled down to fit a byte, and a
vector instruction looks up 64 of them at once in a table of 16. Here a table covers a *step* of two columns:

    bases    T G A C T C A      For the motif TGACTC, the window at 0 looks up TG in the first table, AC in the second
    pairs    TG  AC  TC         and TC in the third. The window at 1 looks up GA, CT and CA in the same three tables.
              GA  CT  CA

Scaled deficits are rounded down, so no hit is lost. The few other windows that pass are dropped by the exact scoring.
"""

from typing import NamedTuple, Self

import numpy as np

from motifdb.dna.alphabet import OTHER
from motifdb.dna.arrays import Codes, Ints
from motifdb.jit import kernel
from motifdb.jit.vectors import LANES, Vector, load, look_up, lowest_bit, zero_bytes, zero_shorts

GROUP = 8
"""Where a byte cannot hold the budget, this many steps are added up in one, and then to a sum of 16 bits."""


class StepTables(NamedTuple):
    """Motif m's tables start at `tables[firsts[m]]`, and `allowed[m]` is its budget on their scale."""

    tables: Codes
    firsts: Ints
    allowed: Ints

    @classmethod
    def of(cls, deficits: Ints, columns: Ints, budgets: Ints) -> Self:
        firsts = np.r_[0, (32 * ((np.diff(columns) + 1) // 2)).cumsum()]
        steps = cls(np.zeros(firsts[-1], np.uint8), firsts, np.zeros(len(budgets), np.int64))
        _tabulate_motifs(deficits, columns, budgets, steps)
        return steps


@kernel
def pair_up(codes: Codes, pairs: Codes) -> None:
    """Give each base and the next one number. Anything but A, C, G and T counts as A, which only adds candidates."""
    following = codes[1:]
    for i in range(len(following)):
        pairs[i] = (codes[i] & 3) << 2 | following[i] & 3


@kernel
def deficit_of(matrix: Ints, column: int, base: int) -> int:
    """Outside the matrix it is nothing."""
    return int(np.int64(matrix[column, base])) if 0 <= column < len(matrix) else 0


@kernel
def tabulate_step(matrix: Ints, column: int, most: int, table: Codes) -> None:
    """The deficit of each pair of bases in this column and the next, on a scale that makes `most` 255."""
    for pair in range(16):
        deficit = deficit_of(matrix, column, pair >> 2) + deficit_of(matrix, column + 1, pair & 3)
        table[pair] = min(255 * deficit // most, 255)


@kernel
def _tabulate_steps(deficits: Ints, budget: int, tables: Codes) -> int:
    """Set `tables[32 * step + 16 * strand + pair]`, and return the budget on their scale.

    On that scale, 255 is more than the budget, or else more than any group of steps can spend.
    """
    width, dearest = deficits.shape[1], 0
    for column in range(width):
        for base in range(4):
            dearest = max(dearest, deficits[0, column, base])
    most = min(budget, 2 * GROUP * dearest) + 1
    for column in range(0, width, 2):
        for strand in range(2):
            tabulate_step(deficits[strand], column, most, tables[16 * (column + strand) :])
    return int(min(255 * budget // most, 0xFFFF))


@kernel
def _tabulate_motifs(deficits: Ints, columns: Ints, budgets: Ints, steps: StepTables) -> None:
    for motif in range(len(budgets)):
        if budgets[motif] >= 0:
            own = deficits[:, columns[motif] : columns[motif + 1]]
            steps.allowed[motif] = _tabulate_steps(own, budgets[motif], steps.tables[steps.firsts[motif] :])


@kernel
def _spent(pairs: Codes, first: int, tables: Codes, begin: int, end: int) -> tuple[Vector, Vector]:
    """What 64 windows spend on each strand in the steps from `begin` to before `end`, up to 255."""
    forward, reverse = zero_bytes(), zero_bytes()
    for step in range(begin, end):
        read = load(pairs, first + 2 * step)
        forward, reverse = forward + look_up(tables, 32 * step, read), reverse + look_up(tables, 32 * step + 16, read)
    return forward, reverse


@kernel
def sweep(codes: Codes, pairs: Codes, limit: int, motifs: StepTables, motif: int, windows: Ints) -> int:
    """List one motif's candidates that start before `limit`, in order, as `2 * start + strand`. Gives their number."""
    tables = motifs.tables[motifs.firsts[motif] : motifs.firsts[motif + 1]]
    allowed, steps, count = motifs.allowed[motif], len(tables) // 32, 0
    for first in range(0, limit, LANES):
        if allowed < 255:  # A byte holds the whole budget, unless the motif is wide and its threshold loose.
            forward_part, reverse_part = _spent(pairs, first, tables, 0, steps)
            on_forward, on_reverse = forward_part <= allowed, reverse_part <= allowed
        else:
            forward, reverse = zero_shorts(), zero_shorts()
            for group in range(0, steps, GROUP):
                forward_part, reverse_part = _spent(pairs, first, tables, group, min(group + GROUP, steps))
                forward, reverse = forward + forward_part, reverse + reverse_part
            on_forward, on_reverse = forward <= allowed, reverse <= allowed
        passing = on_forward | on_reverse
        if passing:
            passing &= load(codes, first) <= OTHER - 1
        while passing and first + lowest_bit(passing) < limit:
            lane = lowest_bit(passing)
            for strand, lanes in enumerate((on_forward, on_reverse)):
                windows[np.uint64(count)] = 2 * (first + lane) + strand
                count += lanes >> np.uint64(lane) & np.uint64(1) != 0
            passing &= passing - np.uint64(1)
    return count
