"""Which columns are in which regime: the paper's "Blocks" and "Model with change points".

A motif is three blocks, parted by two change points. A bimodal motif has regime 1 in the outer blocks, as in
1(3),2(11),1(3), and a unimodal one in the middle block, as in 2(3),1(4),2(3). The variable change point model has a
prior h over all the choices of change points, the paper's c_st. The fixed model is a prior with a single choice, so
one EM serves both.
"""

import math
import re
from dataclasses import dataclass
from functools import cache
from itertools import groupby
from typing import NamedTuple

import numpy as np

from motifdb.dna.arrays import Floats
from motifdb.errors import UsageError
from motifdb.finders.options import NARROWEST, WIDEST
from motifdb.finders.tfem.options import SHAPES
from motifdb.jit import kernel

DIRICHLET = np.array([2.5, 5, 2.5])
"""The parameters of h, on the three blocks' shares of the width ("Parameters for prior distributions")."""

_BLOCK = r"([12])\(([1-9][0-9]{0,8})\)"


class ChangePointArrays(NamedTuple):
    """A `ChangePointPrior` as kernels take it."""

    strong: Floats
    log_prior: Floats


@dataclass(frozen=True, eq=False)
class ChangePointPrior:
    """The choices of change points. Choice k has the shape `shapes[k]`, and `log_prior[k]` is its log h.

    `strong[w, k]` is 1 where choice k puts column w in regime 1 (I_w = 1), and 0 where in regime 2.
    """

    strong: Floats
    log_prior: Floats
    shapes: tuple[str, ...]

    @property
    def reversible(self) -> bool:
        """Whether a motif and its reverse complement are equally welcome."""
        return len(self.shapes) > 1 or bool((self.strong == self.strong[::-1]).all())

    @property
    def arrays(self) -> ChangePointArrays:
        return ChangePointArrays(self.strong, self.log_prior)

    def describe(self, choice: int) -> dict[str, object]:
        """The shape, the blocks in the paper's notation, and the columns, from 0, at which a new block starts.

        1(3),2(11),1(3) has the change points [3, 14], which the paper writes as S = 3 and T = 15.
        """
        regimes = np.where(self.strong[:, choice], 1, 2)
        return {
            "shape": self.shapes[choice],
            "blocks": ",".join(f"{regime}({len(list(run))})" for regime, run in groupby(regimes.tolist())),
            "change_points": (np.flatnonzero(np.diff(regimes)) + 1).tolist(),
        }


@cache
def fixed_change_points(blocks: str) -> ChangePointPrior:
    """The regime types I of the paper's "Blocks", from regime(width) for each block, such as `1(3),2(11),1(3)`."""
    text = re.sub(r"\s", "", blocks).removeprefix("[").removesuffix("]")
    if not re.fullmatch(f"{_BLOCK}(,{_BLOCK})*", text):
        raise UsageError(f"--blocks must be like 1(3),2(11),1(3): regime 1 or 2, then its width. It is '{blocks}'.")
    regimes, lengths = np.array(re.findall(_BLOCK, text), np.int64).T
    if not NARROWEST <= lengths.sum() <= WIDEST:
        raise UsageError(f"--blocks must add up to a width from {NARROWEST} to {WIDEST}, not {lengths.sum()}.")
    modes = sum(regime == 1 for regime, _ in groupby(regimes.tolist()))
    shape = dict(enumerate(["flat", *SHAPES])).get(modes, "multimodal")
    return ChangePointPrior(np.repeat(regimes == 1, lengths).astype(np.float64)[:, None], np.zeros(1), (shape,))


@cache
def variable_change_points(width: int, shapes: tuple[str, ...], palindrome: bool) -> ChangePointPrior:
    """The prior h of "Model with change points": the W (W + 1) / 2 places for the middle block, and its absence.

    The paper does not say how it makes the Dirichlet discrete. Here its density is taken with half a column added to
    each block, so that an empty block is possible.

    Extension: given both shapes, each has all of these choices and half of the prior.
    """
    spans = [(start, stop) for stop in range(width + 1) for start in range(stop)]
    lengths = np.array([(start, stop - start, width - stop) for start, stop in [*spans, (width / 2, width / 2)]])
    if palindrome:  # Extension: only a centred middle block is symmetric.
        lengths = lengths[lengths[:, 0] == lengths[:, 2]]
    density = np.prod((lengths + 0.5) ** (DIRICHLET - 1), axis=1)
    columns = np.arange(width)[:, None]
    middle = (columns >= lengths[:, 0]) & (columns < width - lengths[:, 2])
    return ChangePointPrior(
        np.ascontiguousarray(np.hstack([middle == (shape == "unimodal") for shape in shapes]), np.float64),
        np.tile(np.log(density / density.sum() / len(shapes)), len(shapes)),
        tuple(shape for shape in shapes for _ in lengths),
    )


@kernel
def change_point_posterior(prior: ChangePointArrays, costs: Floats, posterior: Floats) -> float:
    """The E-step for c_st: set `posterior[k]` in proportion to h times the product of the columns' f under choice k.

    `costs[w]` is column w's -log f in regime 1 and in regime 2. The result is the log of the sum over the choices,
    which is the log prior of the whole matrix.
    """
    strong, log_prior = prior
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
