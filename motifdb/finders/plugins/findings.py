"""From what a plug-in reports to findings: sites give a matrix, and a matrix gives sites."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from motifdb.dna.alphabet import decode, reverse_complement
from motifdb.dna.background import Background
from motifdb.dna.motif import Motif
from motifdb.dna.sequences import SequenceSet
from motifdb.errors import UsageError, some
from motifdb.finders.evidence.background import PreparedBackground
from motifdb.finders.evidence.column_prior import ColumnPrior
from motifdb.finders.evidence.em import MotifFit, MotifModel
from motifdb.finders.evidence.null_model import MARGIN, GcBandedModel, WeightedSequences
from motifdb.finders.finding import Finding
from motifdb.finders.options import WIDEST
from motifdb.finders.plugins.outputs import ReportedMotif, ReportedSite

SHARE_ROUNDS = 10


@dataclass(frozen=True)
class PluginInput:
    """What a plug-in searched. `indexes` gives the sequence behind each name that it saw."""

    sequences: SequenceSet
    indexes: Mapping[str, int]
    background: Background

    def finding(self, reported: ReportedMotif) -> Finding:
        sites = list(dict.fromkeys(reported.sites))
        _check_width(reported)
        for site in sites:
            self._check_place(site)
        motif = reported.motif or Motif.from_sites(map(self._letters, sites))
        said = {"reported_name": reported.name or None, "reported_evalue": motif.evalue}
        details = {**motif.details, **{key: value for key, value in said.items() if value is not None}}
        motif = replace(motif, accession=None, details={**details, "sites_from": "finder" if sites else "matrix"})
        if not sites:
            return self._with_likely_sites(motif)
        places = np.array([(self.indexes[site.sequence], site.start, site.reverse) for site in sites], np.int64)
        return Finding(motif, places[:, 0], places[:, 1], places[:, 2].astype(np.bool_))

    def _check_place(self, site: ReportedSite) -> None:
        if site.sequence not in self.indexes:
            raise UsageError(
                f"it reports a site in {some([repr(site.sequence)])}, which is not a sequence it was given."
            )
        length = len(self.sequences[self.indexes[site.sequence]])
        if site.start < 0 or site.stop > length:
            place = f"bases {site.start + 1:,} to {site.stop:,} of {site.sequence}"
            raise UsageError(f"it reports a site at {place}, which has {length:,}.")

    def _letters(self, site: ReportedSite) -> str:
        letters = decode(self.sequences[self.indexes[site.sequence]][site.start : site.stop])
        return reverse_complement(letters) if site.reverse else letters

    @cached_property
    def _null_model(self) -> GcBandedModel:
        return PreparedBackground.of(self.background, self.sequences).model

    def _with_likely_sites(self, motif: Motif) -> Finding:
        """The windows that are likelier to be sites than not. The matrix is held, and only its abundance is fitted."""
        weighted = WeightedSequences.of(self.sequences, self._null_model)
        prior = ColumnPrior.of(self._null_model.composition)
        model = MotifModel.start(prior.posterior(motif.counts, palindrome=False)[1])
        for _ in range(SHARE_ROUNDS):
            fit = MotifFit.of(model, weighted, prior)
            model = replace(model, shares=fit.improved.shares)
        likely = fit.sites.chances.sum(axis=1) > 0.5
        plus, minus = fit.sites.chances[likely].T
        return Finding(motif, *self.sequences.locate(fit.sites.starts[likely] - MARGIN), minus > plus)


def _check_width(reported: ReportedMotif) -> None:
    """Wider motifs than WIDEST would run over the margins of the text that they are judged on."""
    widths = sorted({site.stop - site.start for site in reported.sites})
    called = f"motif {some([repr(reported.name)])}" if reported.name else "a motif"
    if len(widths) > 1:
        raise UsageError(f"the sites of {called} have the lengths {some(widths)}; a motif's sites must have one.")
    if (width := reported.motif.width if reported.motif else widths[0]) > WIDEST:
        raise UsageError(f"{called} has {width:,} positions; the limit for discovery is {WIDEST}.")
