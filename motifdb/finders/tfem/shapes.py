"""Layouts: which columns of a motif are strongly conserved, and how probable each such choice is beforehand."""

import math
import re
from dataclasses import dataclass
from functools import cache
from itertools import groupby

import numpy as np

from motifdb.dna.arrays import Floats
from motifdb.errors import UsageError
from motifdb.finders.options import NARROWEST, WIDEST
from motifdb.finders.tfem.options import SHAPES
from motifdb.jit import kernel

DIRICHLET = np.array([2.5, 5, 2.5])
"""The paper's prior on the three blocks' shares of the width."""

_BLOCK = r"([12])\(([1-9][0-9]{0,8})\)"


@dataclass(frozen=True, eq=False)
class Layouts:
    """`strong[w, k]` is 1 where layout k puts column w in regime 1, and 0 where in regime 2."""

    strong: Floats
    log_prior: Floats
    shapes: tuple[str, ...]

    @property
    def reversible(self) -> bool:
        """Whether a motif and its reverse complement are equally welcome."""
        return len(self.shapes) > 1 or bool((self.strong == self.strong[::-1]).all())

    def weigh(self, costs: Floats) -> tuple[float, Floats]:
        """The result of `weigh_layouts`, and the posterior."""
        posterior = np.empty(len(self.shapes))
        return weigh_layouts(self.strong, self.log_prior, costs, posterior), posterior

    def describe(self, layout: int) -> dict[str, object]:
        """The shape, the blocks in the paper's notation, and the columns, from 0, at which a new block starts."""
        regimes = np.where(self.strong[:, layout], 1, 2)
        return {
            "shape": self.shapes[layout],
            "blocks": ",".join(f"{regime}({len(list(run))})" for regime, run in groupby(regimes.tolist())),
            "change_points": (np.flatnonzero(np.diff(regimes)) + 1).tolist(),
        }


@cache
def fixed_layout(blocks: str) -> Layouts:
    """The one layout written as regime(width) for each block, such as `1(3),2(11),1(3)`."""
    text = re.sub(r"\s", "", blocks).removeprefix("[").removesuffix("]")
    if not re.fullmatch(f"{_BLOCK}(,{_BLOCK})*", text):
        raise UsageError(f"--blocks must be like 1(3),2(11),1(3): regime 1 or 2, then its width. It is '{blocks}'.")
    regimes, lengths = np.array(re.findall(_BLOCK, text), np.int64).T
    if not NARROWEST <= lengths.sum() <= WIDEST:
        raise UsageError(f"--blocks must add up to a width from {NARROWEST} to {WIDEST}, not {lengths.sum()}.")
    modes = sum(regime == 1 for regime, _ in groupby(regimes.tolist()))
    shape = dict(enumerate(["flat", *SHAPES])).get(modes, "multimodal")
    return Layouts(np.repeat(regimes == 1, lengths).astype(np.float64)[:, None], np.zeros(1), (shape,))


@cache
def variable_layouts(width: int, shapes: tuple[str, ...], palindrome: bool) -> Layouts:
    """For each shape, every place for the middle block, and its absence. A palindrome has the centred ones only.

    The Dirichlet density is taken with half a column added to each block, so that an empty block is possible.
    """
    spans = [(start, stop) for stop in range(width + 1) for start in range(stop)]
    lengths = np.array([(start, stop - start, width - stop) for start, stop in [*spans, (width / 2, width / 2)]])
    if palindrome:
        lengths = lengths[lengths[:, 0] == lengths[:, 2]]
    density = np.prod((lengths + 0.5) ** (DIRICHLET - 1), axis=1)
    columns = np.arange(width)[:, None]
    middle = (columns >= lengths[:, 0]) & (columns < width - lengths[:, 2])
    return Layouts(
        np.ascontiguousarray(np.hstack([middle == (shape == "unimodal") for shape in shapes]), np.float64),
        np.tile(np.log(density / density.sum() / len(shapes)), len(shapes)),
        tuple(shape for shape in shapes for _ in lengths),
    )


@kernel
def weigh_layouts(strong: Floats, log_prior: Floats, costs: Floats, posterior: Floats) -> float:
    """log sum(prior * exp(-cost)) over the layouts, whose shares of that sum go in `posterior`.

    `costs[w]` holds column w's cost in regime 1 and in regime 2. A layout's cost is the sum over its columns.
    """
    for k in range(len(posterior)):
        posterior[k] = log_prior[k]
    all_moderate = 0.0
    for w in range(len(costs)):
        all_moderate += costs[w, 1]
        extra = costs[w, 0] - costs[w, 1]
        for k in range(len(posterior)):
            posterior[k] -= strong[w, k] * extra
    largest, total = -math.inf, 0.0
    for value in posterior:
        largest = max(largest, value)
    for k in range(len(posterior)):
        posterior[k] = math.exp(posterior[k] - largest)
        total += posterior[k]
    for k in range(len(posterior)):
        posterior[k] /= total
    return largest + math.log(total) - all_moderate
