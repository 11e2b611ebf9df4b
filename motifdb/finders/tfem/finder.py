"""The finder: fit a motif, mask its sites, and fit the next."""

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
from motifdb.finders.options import parse_widths, spell_widths
from motifdb.finders.protocol import Finding
from motifdb.finders.tfem.em import window_odds
from motifdb.finders.tfem.model import Fit, Model
from motifdb.finders.tfem.options import EXTENSIONS, ORDER, SHAPES, WIDTHS, TfemOptions
from motifdb.finders.tfem.search import Race, ScoredFit, exhaustive
from motifdb.finders.tfem.shapes import fixed_layout
from motifdb.finders.tfem.starts import Starts
from motifdb.finders.tfem.text import Text

PSEUDOCOUNT = 0.25

COPY_LENGTH = 31
"""A stretch this long that recurs is a repeat or common descent, and counts once."""

COPY_MARGIN = 8
"""Copies are left alone unless they are this much longer than the widest motif, whose sites might pass for them."""


@dataclass(frozen=True)
class Tfem(TfemOptions):
    """The seed only chooses which windows are tried as starts, where the input has more than `windows`."""

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check_combinations()

    def used(self, background: Callable[[], Background]) -> dict[str, Any]:
        model, symmetries = self.model, self.symmetries
        return super().used(background) | {
            "width": spell_widths(self.widths),
            "blocks": self.blocks and fixed_layout(self.blocks).describe(0)["blocks"],
            "penalty": f"l{model.norm}",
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
            return parse_widths(len(fixed_layout(str(self.blocks)).strong))
        return parse_widths(WIDTHS if self.width is None else self.width)

    @property
    def symmetries(self) -> tuple[bool, ...]:
        """The values of `palindrome` to search."""
        if self.palindrome is not None:
            return (bool(self.palindrome),)
        return (False,) if self.paper or self.strands == 1 or self._lopsided else (False, True)

    @property
    def model(self) -> Model:
        return Model(
            norm=int((self.penalty or ("l1" if self.blocks else "l2"))[1]),
            strong=float(self.lambda_),
            moderate=float(self.lambda_ if self.penalise_moderate or not self.blocks else 0),
            blocks=self.blocks,
            shapes=(self.shape,) if self.shape else SHAPES,
            oops=self.paper or self.occurrence == "oops",
            pseudocount=0.0 if self.paper else PSEUDOCOUNT,
            refit=self.paper,
        )

    @property
    def _lopsided(self) -> bool:
        return self.blocks is not None and not fixed_layout(self.blocks).reversible

    def _check_combinations(self) -> None:
        widths = self.widths
        if self.blocks and self.shape:
            raise UsageError("--blocks already sets the shape. Leave out --shape.")
        if self.blocks and self.width is not None and parse_widths(self.width) != widths:
            raise UsageError(f"--blocks adds up to a width of {widths[0]}, not {self.width}. Leave out --width.")
        if self.palindrome and self._lopsided:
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

    def _findings(self, sequences: SequenceSet, chain: MarkovModel, seed: int, pool: Executor) -> Iterator[Finding]:
        model, strands = self.model, self._strands
        if not self.paper and self.widths[-1] + COPY_MARGIN <= COPY_LENGTH:
            sequences = replace(sequences, codes=mask_copies(sequences.codes, COPY_LENGTH, keep=1))
        text = Text(sequences, chain, strands)
        starts = Starts(model, self.widths, self.symmetries, pool)
        starts.rank(text, self.windows, np.random.default_rng(seed))
        while chosen := starts.best(text, self.starts):
            if self.paper:
                best = exhaustive(text, model, chosen, pool)
            else:
                best = Race(text, model, self.widths, self.symmetries, pool).winner(chosen)
            width, odds = best.fitted.width, window_odds(text, best.fitted)
            sites = _sites(text, best.fitted, odds)
            if len(sites) < 2:
                return
            places = sequences.locate(text.input_starts(sites, width))
            yield Finding(self._motif(text, best, sites), *places, text.reverse[sites])
            explained = text.input_starts(np.union1d(sites, np.flatnonzero(odds > 1)), width)
            sequences = replace(sequences, codes=mask_windows(sequences.codes, explained, width))
            text = Text(sequences, chain, strands)

    def _motif(self, text: Text, best: ScoredFit, sites: Ints) -> Motif:
        fitted, model = best.fitted, self.model
        counts = count_sites(text.codes, sites, fitted.width, np.zeros(len(sites), np.bool_))
        details = {
            **model.layouts(fitted.width, fitted.palindrome).describe(fitted.layout),
            "palindrome": fitted.palindrome,
            "penalty": f"l{model.norm}",
            "lambda": model.strong,
            "likelihood": fitted.likelihood,
            "penalised_likelihood": float(fitted.trace[-1]),
            "expected_sites": fitted.sites,
        }
        return Motif(
            symmetrised(counts) if fitted.palindrome else counts, score=best.score / math.log(2), details=details
        )


def _sites(text: Text, fitted: Fit, odds: Floats) -> Ints:
    """Each sequence's best window, where a site there, on either strand, is at least as probable as none."""
    bounds = text.windows(fitted.width).bounds
    best = np.array([start + odds[start:stop].argmax() for start, stop in bounds.tolist()])
    other_strand = odds[bounds.sum(axis=1) - 1 - best] if text.strands == 2 else 0
    sites: Ints = best[fitted.rate * (odds[best] + other_strand) >= 1 - fitted.rate]
    return sites
