"""The finder: turn the options into a model, fit a motif, mask its sites, and fit the next.

Each test of `self.paper` chooses between the paper's way and an extension.
"""

import math
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

import numpy as np

from motifdb.dna.arrays import Floats, Ints
from motifdb.dna.background import Background, MarkovModel, markov_model
from motifdb.dna.motif import Motif, count_sites, symmetrised
from motifdb.dna.repeats import mask_copies, mask_windows
from motifdb.dna.sequences import SequenceSet
from motifdb.errors import UsageError
from motifdb.finders.finding import Finding
from motifdb.finders.options import parse_widths, spell_widths
from motifdb.finders.protocol import Finder
from motifdb.finders.tfem.change_points import fixed_change_points
from motifdb.finders.tfem.em import best_of_starts, window_odds
from motifdb.finders.tfem.extensions.em_terms import PSEUDOCOUNT
from motifdb.finders.tfem.extensions.halving import SuccessiveHalving
from motifdb.finders.tfem.extensions.starts import StartingPoints
from motifdb.finders.tfem.model import ScoredFit, TfemFit, TfemModel
from motifdb.finders.tfem.options import EXTENSIONS, ORDER, SHAPES, WIDTHS, TfemOptions
from motifdb.finders.tfem.regimes import RegimePenalty
from motifdb.finders.tfem.sequences import EncodedSequences

COPY_LENGTH = 31
"""A stretch this long that recurs is a repeat or common descent, and counts once."""

COPY_MARGIN = 8
"""Copies are left alone unless they are this much longer than the widest motif, whose sites might pass for them."""


@dataclass(frozen=True)
class Tfem(TfemOptions, Finder):
    """The seed only chooses which windows are tried as starts, where the input has more than `windows`."""

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check_combinations()

    def used(self, background: Callable[[], Background]) -> dict[str, Any]:
        model, symmetries = self.model, self.symmetries
        return super().used(background) | {
            "width": spell_widths(self.widths),
            "blocks": self.blocks and fixed_change_points(self.blocks).describe(0)["blocks"],
            "penalty": f"l{model.penalty.norm}",
            "penalise_moderate": bool(self.penalise_moderate or not self.blocks),
            "strands": self._strands,
            "occurrence": "oops" if model.oops else "zoops",
            "order": self._order,
            "palindrome": symmetries[0] if len(symmetries) == 1 else None,
        }

    @property
    def _strands(self) -> int:
        return 1 if self.paper else int(self.strands or 2)

    @property
    def _order(self) -> int:
        return 0 if self.paper else ORDER if self.order is None else int(self.order)

    @property
    def widths(self) -> range:
        if self.blocks is not None:
            return parse_widths(len(fixed_change_points(str(self.blocks)).strong))
        return parse_widths(WIDTHS if self.width is None else self.width)

    @property
    def symmetries(self) -> tuple[bool, ...]:
        """The values of `palindrome` to search."""
        if self.palindrome is not None:
            return (bool(self.palindrome),)
        return (False,) if self.paper or self.strands == 1 or self._asymmetric_blocks else (False, True)

    @property
    def model(self) -> TfemModel:
        return TfemModel(
            penalty=RegimePenalty(
                norm=int((self.penalty or ("l1" if self.blocks else "l2"))[1]),
                strong=float(self.lambda_),
                moderate=float(self.lambda_ if self.penalise_moderate or not self.blocks else 0),
            ),
            blocks=self.blocks,
            shapes=(self.shape,) if self.shape else SHAPES,
            oops=self.paper or self.occurrence == "oops",
            pseudocount=0.0 if self.paper else PSEUDOCOUNT,
            refit_background=self.paper,
        )

    @property
    def _asymmetric_blocks(self) -> bool:
        return self.blocks is not None and not fixed_change_points(self.blocks).reversible

    def _check_combinations(self) -> None:
        widths = self.widths
        if self.blocks and self.shape:
            raise UsageError("--blocks already sets the shape. Leave out --shape.")
        if self.blocks and self.width is not None and parse_widths(self.width) != widths:
            raise UsageError(f"--blocks adds up to a width of {widths[0]}, not {self.width}. Leave out --width.")
        if self.palindrome and self._asymmetric_blocks:
            raise UsageError("--palindrome needs --blocks that read the same from both ends.")
        if self.paper and (given := [name for name in EXTENSIONS if getattr(self, name) is not None]):
            raise UsageError(f"the paper's model has no option --{given[0]}. Leave out that or --paper.")
        if self.paper and not (self.blocks or (self.shape and len(widths) == 1)):
            raise UsageError("--paper needs --blocks, or else --shape and a single --width.")

    def find(
        self, sequences: SequenceSet, background: Background, *, motifs: int, seed: int, threads: int
    ) -> list[Finding]:
        """Up to `motifs` motifs, best first. Each has at least two sites, and no two sites overlap."""
        if not sequences.windows(self.widths[0]):
            return []
        with ThreadPoolExecutor(threads) as pool:
            findings = self._findings(sequences, self._markov_model(sequences, background), seed, pool)
            return sorted(islice(findings, motifs), key=lambda finding: -(finding.motif.score or 0))

    def _markov_model(self, sequences: SequenceSet, background: Background) -> MarkovModel:
        """The paper's background is the input's own composition, which EM then refits."""
        return markov_model(sequences if self.paper else background, self._order)

    def _findings(self, sequences: SequenceSet, markov: MarkovModel, seed: int, pool: Executor) -> Iterator[Finding]:
        """The motifs in the order in which they are found."""
        model, strands = self.model, self._strands
        # Extension: masking of repeats.
        if not self.paper and self.widths[-1] + COPY_MARGIN <= COPY_LENGTH:
            sequences = replace(sequences, codes=mask_copies(sequences.codes, COPY_LENGTH, keep=1))
        data = EncodedSequences(sequences, markov, strands)
        starts = StartingPoints(model, self.widths, self.symmetries, pool)
        starts.rank(data, self.windows, np.random.default_rng(seed))
        while chosen := starts.best(data, self.starts):
            if self.paper:
                best = best_of_starts(data, model, chosen, pool)
            else:
                best = SuccessiveHalving(data, model, self.widths, self.symmetries, pool).best_fit(chosen)
            width, odds = best.fit.width, window_odds(data, best.fit)
            sites = _sites(data, best.fit, odds)
            if len(sites) < 2:
                return
            places = sequences.locate(data.input_starts(sites, width))
            yield Finding(self._motif(data, best, sites), *places, data.reverse[sites])
            # Extension: further motifs. Mask the sites, and any other window that outweighs its sequence's background.
            explained = data.input_starts(np.union1d(sites, np.flatnonzero(odds > 1)), width)
            sequences = replace(sequences, codes=mask_windows(sequences.codes, explained, width))
            data = EncodedSequences(sequences, markov, strands)

    def _motif(self, data: EncodedSequences, best: ScoredFit, sites: Ints) -> Motif:
        """The counts of the sites themselves, with the fit's score in bits."""
        fit, model = best.fit, self.model
        counts = count_sites(data.codes, sites, fit.width, np.zeros(len(sites), np.bool_))
        details = {
            **model.change_point_prior(fit.width, fit.palindrome).describe(fit.change_point_choice),
            "palindrome": fit.palindrome,
            "penalty": f"l{model.penalty.norm}",
            "lambda": model.penalty.strong,
            "likelihood": fit.likelihood,
            "penalised_likelihood": fit.penalised_likelihood,
            "expected_sites": fit.expected_sites,
        }
        return Motif(symmetrised(counts) if fit.palindrome else counts, score=best.score / math.log(2), details=details)


def _sites(data: EncodedSequences, fit: TfemFit, odds: Floats) -> Ints:
    """Each sequence's most probable window, which is the paper's alignment.

    Extension: under ZOOPS it is kept only where a site there, on either strand, is at least as probable as none.
    """
    bounds = data.windows(fit.width).bounds
    best = np.array([start + odds[start:stop].argmax() for start, stop in bounds.tolist()])
    other_strand = odds[bounds.sum(axis=1) - 1 - best] if data.strands == 2 else 0
    sites: Ints = best[fit.rate * (odds[best] + other_strand) >= 1 - fit.rate]
    return sites
