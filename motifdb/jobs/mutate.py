"""Every substitution in one fragment of DNA, or the sites that differ between two. Nothing is stored."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from motifdb.analysis.changed_sites import Alignment, FamilySite, changed_sites, overlap_much, sites_in
from motifdb.analysis.responsible import FAINT, AlleleScores
from motifdb.catalog.runs.change import Change
from motifdb.catalog.runs.lookup import Given
from motifdb.catalog.runs.record import Run
from motifdb.declarations.scans import MutateOptions
from motifdb.dna.alphabet import BASES, OTHER, encode
from motifdb.dna.arrays import Floats, Ints
from motifdb.dna.sequences import SequenceSet
from motifdb.errors import UsageError, plural, some
from motifdb.ingest.backgrounds.arguments import resolve_background
from motifdb.ingest.backgrounds.composition import background_composition, default_background, describe_background
from motifdb.ingest.fragments import Fragment, resolve_fragments
from motifdb.ingest.genome.sequence import optional_genome
from motifdb.ingest.models import resolve_model, usable_model
from motifdb.ingest.motifs.arguments import ChosenMotifs
from motifdb.ingest.motifs.words import JASPAR
from motifdb.jobs.alleles import AlleleScorer, expression_in, motifs_for

log = logging.getLogger(__name__)

LEAST_CREDIT = 0.2
"""A site is named if it answers for at least this share of what the first one does."""


@dataclass(frozen=True, eq=False)
class Mutated:
    """Substitution i puts base `alt[i]` at `place[i]` of the fragment. There are three for each base but N."""

    fragment: Fragment
    place: Ints
    alt: Ints
    scores: AlleleScores
    is_modelled: bool

    @classmethod
    def of(cls, fragment: Fragment, scorer: AlleleScorer) -> "Mutated":
        codes = encode(fragment.text)[:, None]
        place, alt = np.nonzero((codes != np.arange(4)) & (codes != OTHER))
        if not len(place):
            raise UsageError(f"{fragment.name} holds no A, C, G or T.")
        text, flank = fragment.before + fragment.text + fragment.after, scorer.flank
        edits = [
            (text[max(at - flank, 0) : at], text[at], BASES[base], text[at + 1 : at + 1 + flank])
            for at, base in zip((place + len(fragment.before)).tolist(), alt.tolist(), strict=True)
        ]
        return cls(fragment, place, alt, scorer.score(edits)[1], scorer.model is not None)

    @property
    def changes(self) -> Floats:
        """A row for each place and a column for each base, with NaN where that is no substitution."""
        changes = np.full((len(self.fragment.text), 4), np.nan)
        changes[self.place, self.alt] = self.scores.delta
        return changes

    @property
    def contributions(self) -> Floats:
        """What is lost, on average, when each base changes. A new site is not its doing, but a model weighs all."""
        lost = -self.scores.delta if self.is_modelled else np.maximum(-self.scores.delta, 0)
        return np.bincount(self.place, lost, len(self.fragment.text)) / 3

    def sites_that_matter(self, sites: Sequence[FamilySite]) -> list[FamilySite]:
        """Those whose family answers for the most under them, without any that lie on a better one.

        Most changes of a base harm its site, but few make a new one, so the middle of the three is what counts.
        """
        families, delta = np.array(self.scores.family).reshape(-1, 3), self.scores.delta.reshape(-1, 3)

        def credit(site: FamilySite) -> float:
            under = slice(*self.place[::3].searchsorted([site.start, site.stop]))
            lost = -float(np.median(delta[under] * (families[under] == site.family), axis=1).sum())
            return abs(lost) if self.is_modelled else lost

        ranked, kept = sorted(((credit(site), site) for site in sites), key=lambda pair: -pair[0]), list[FamilySite]()
        for size, site in ranked:
            is_hidden = any(overlap_much((site.start, site.stop), (each.start, each.stop)) for each in kept)
            kept += [site] * (size > 0 and size >= LEAST_CREDIT * ranked[0][0] and not is_hidden)
        sizes = self.contributions
        return sorted(kept, key=lambda site: -abs(sizes[site.start : site.stop].sum()))


class Found(NamedTuple):
    """One fragment and its sites that matter, or two with their alignment and the sites that differ.

    `model_deltas` has, for each of those, the model's change when the first fragment gets the second's letters there.
    """

    mutated: list[Mutated]
    sites: list[FamilySite]
    motif_names: list[str]
    alignment: Alignment | None = None
    model_deltas: Floats | None = None


def mutate(change: Change, given: Sequence[Given], options: MutateOptions) -> Found:
    fragments = [each for argument in given for each in resolve_fragments(change, argument, options.genome)]
    if len(fragments) > 2:
        raise UsageError(f"Give one sequence, or two to compare, and not {len(fragments)}.")
    alignment = _aligned(*fragments) if len(fragments) == 2 else None
    scorer, how = _scorer(change, next((each.genome for each in fragments if each.genome), None), options)
    names = [motif.name for motif in scorer.motifs]
    if alignment is None:
        [mutated] = [Mutated.of(fragment, scorer) for fragment in fragments]
        sites = mutated.sites_that_matter(sites_in(fragments[0].text, scorer.sites, scorer.families))
        count = plural(len(mutated.place), "substitution")
        log.info("Tried %s in %s, and named %s; %s.", count, fragments[0].name, plural(len(sites), "site"), how)
        return Found([mutated], sites, names)

    pair = [
        each._replace(text=text, before="", after="") for each, text in zip(fragments, alignment.texts, strict=True)
    ]
    if pair[0].name == pair[1].name:
        pair = [each._replace(name=f"{each.name} {number}") for number, each in enumerate(pair, 1)]
    if pair[1].text != fragments[1].text:
        pair[1] = pair[1]._replace(name=f"{pair[1].name} (other strand)")
    if unknown := sum(int((encode(text) == OTHER).sum()) for text in alignment.texts):
        log.warning("Sites were not compared over %s other than A, C, G or T.", plural(unknown, "letter"))
    sites, deltas = changed_sites(alignment, scorer.sites, scorer.families), None
    if scorer.model:
        sites, deltas = _by_model(alignment, sites, scorer)
        how += ", whose score goes from {:.2f} to {:.2f}".format(
            *scorer.model.score(SequenceSet.from_texts(alignment.texts))
        )
    lost = sum(site.is_lost for site in sites)
    counts = f"{plural(lost, 'site')} lost or weaker, and {len(sites) - lost:,} gained or stronger"
    log.info("From %s to %s: %s; %s.", pair[0].name, pair[1].name, counts, how)
    return Found([Mutated.of(fragment, scorer) for fragment in pair], sites, names, alignment, deltas)


def _aligned(first: Fragment, second: Fragment) -> Alignment:
    if alignment := first.text and second.text and Alignment.of(first.text, second.text):
        return alignment
    raise UsageError("The two sequences are too unlike to be versions of one. Give each to `mutate` alone.")


def _scorer(change: Change, placed_on: Run | None, options: MutateOptions) -> tuple[AlleleScorer, str]:
    """And some words on what it scores with. Bare sequence takes the motifs of the catalog's genome, if it has one."""
    is_open = options.genome is None and len(change.current("genome")) > 1
    genome = placed_on or (None if is_open else optional_genome(change, options.genome))
    model = None if options.model is None else resolve_model(change, options.model)
    trained, chosen = usable_model(change, model) if model else None, None
    # A model that came as a file may be of any organism, so the catalog's motifs need not suit it.
    if not (options.motifs is None and model and "motifs" not in model.parameters and trained and trained.terms):
        chosen = motifs_for(change, options.motifs, genome, model)
        if chosen.notes and not placed_on:
            chosen = ChosenMotifs.given(change, [f"{JASPAR}vertebrates"])
            log.warning(
                "The organism is not known, so the motifs are vertebrates'. Choose others as in --motifs jaspar:plants."
            )
        for note in chosen.notes:
            log.warning("%s", note)
    if options.background is not None:
        against = resolve_background(change, options.background, genome)
    else:
        against = default_background(change, genome) if genome and (placed_on or options.genome) else None
    composition, expression = background_composition(change, against), expression_in(change, options.expressed, genome)
    # A model can draw on sites that are too weak to be believed on their own.
    scorer = AlleleScorer.of(
        change, chosen, composition, options.pvalue or (FAINT if model else None), trained, expression
    )
    source = some(chosen.names) if chosen else "the model"
    how = f"{plural(len(scorer.motifs), 'motif')} of {source}; {describe_background(against, composition)}"
    return scorer, how + (f"; changes by the model '{model.name}'" if model else "")


def _by_model(
    alignment: Alignment, sites: Sequence[FamilySite], scorer: AlleleScorer
) -> tuple[list[FamilySite], Floats]:
    """The sites whose family the model holds responsible for the differences under them, the largest change first."""
    (first, second), edits = alignment.texts, []
    for site in sites:
        own, other = alignment.spans(site)
        edits.append((first[: own.start], first[own], second[other], first[own.stop :]))
    scores = scorer.score(edits)[1]
    blamed = [row for row, site in enumerate(sites) if site.family == scores.family[row]]
    rows = sorted(blamed, key=lambda row: -abs(scores.delta[row]))
    return [sites[row] for row in rows], scores.delta[rows]
