"""Training a class prior as a run: gather each class's sites, fit its classifier, and store the weights."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from importlib.util import find_spec

import numpy as np

from motifdb.catalog.contents.known_sites import load_sites
from motifdb.catalog.contents.motifs import load_motifs
from motifdb.catalog.runs.change import Change
from motifdb.catalog.runs.draft import Draft
from motifdb.catalog.runs.lookup import as_file, as_reference, find_runs, motif_runs
from motifdb.catalog.runs.record import Run
from motifdb.declarations.motifs import TrainPriorOptions
from motifdb.dna.alphabet import encode, reverse_complement
from motifdb.dna.arrays import Codes
from motifdb.dna.background import MarkovModel, markov_model
from motifdb.dna.motif import Motif
from motifdb.errors import UsageError, plural, some
from motifdb.finders.options import NARROWEST, WIDEST
from motifdb.finders.priority.classifiers import OTHER_CLASS, TERMS
from motifdb.finders.priority.training import draw_sites, train
from motifdb.ingest.backgrounds.arguments import load_background, resolve_background
from motifdb.ingest.genome.sequence import optional_genome
from motifdb.ingest.motifs.arguments import MotifInput, resolve_motifs

BACKGROUND_ORDER = 3
ENOUGH_FACTORS = 10
"""Unless classes are named, each with this many factors is trained."""

_USABLE_SITE = re.compile(f"[ACGT]{{{NARROWEST},{WIDEST}}}")


@dataclass(frozen=True)
class _Factor:
    """A factor's class, and its matrix or its known sites."""

    tf_class: str
    evidence: Motif | list[str]


def train_prior(change: Change, sources: Sequence[MotifInput], options: TrainPriorOptions) -> Run:
    if not find_spec("sklearn"):
        raise UsageError("Training needs motifdb's train extra. Install that, or: pip install scikit-learn")
    if not sources:
        raise UsageError("Give at least one collection of sites or matrices.")
    classes = [options.classes] if isinstance(options.classes, str) else options.classes
    background, seed = options.background, options.seed
    site_runs, motif_ids = _resolve(change, sources)
    motifs = sorted(load_motifs(change, motif_ids), key=lambda motif: (motif.counts.tolist(), motif.tf_class or ""))
    owners = motif_runs(change, motif_ids)
    factors = _site_factors(change, site_runs) + [_Factor(motif.tf_class, motif) for motif in motifs if motif.tf_class]
    members = _members(factors, classes)
    source = (
        None if background is None else resolve_background(change, background, optional_genome(change, options.genome))
    )

    def work(draft: Draft) -> None:
        model = None if background is None else markov_model(load_background(change, source), BACKGROUND_ORDER)
        accuracies = [_train_class(draft, tf_class, members[tf_class], model, seed) for tf_class in members]
        draft.summary = f"cross-validated accuracy: {some(accuracies)}"

    return change.run(
        "prior",
        work,
        name=options.name,
        default_name="prior",
        parameters={"classes": sorted(classes), "background": source.name if source else background and "uniform"},
        content=[[motif.name, motif.accession] for motif in motifs],
        needs=[*site_runs, *owners, *([source] if source else [])],
        seed=seed,
    )


def _resolve(change: Change, sources: Sequence[MotifInput]) -> tuple[list[Run], list[int]]:
    """The site collections' runs, and the ids of the motifs that the other arguments stand for."""
    site_runs, rest = [], []
    for given in sources:
        stored = (
            not isinstance(given, Motif) and not as_file(given) and find_runs(change, as_reference(given), ["sites"])
        )
        if stored:
            site_runs += stored
        else:
            rest.append(given)
    return site_runs, resolve_motifs(change, rest)


def _site_factors(change: Change, runs: Sequence[Run]) -> list[_Factor]:
    """A site that several factors of a class bind goes to the first, so that it is never in two folds."""
    binders: defaultdict[tuple[str, str], set[str]] = defaultdict(set)
    for site in (site for run in runs for site in load_sites(change, run)):
        if site.tf_class and _USABLE_SITE.fullmatch(text := (site.sequence or "").upper()):
            binders[site.tf_class, min(text, reverse_complement(text))].add(site.factor or "")
    sites = defaultdict(list)
    for (tf_class, text), names in sorted(binders.items()):
        sites[tf_class, min(names)].append(text)
    return [_Factor(tf_class, texts) for (tf_class, _), texts in sites.items()]


def _members(factors: Sequence[_Factor], classes: Sequence[str]) -> dict[str, list[_Factor]]:
    """The factors of each class, which is given as `NAME` or `NAME=TEXT`."""
    sizes = Counter(factor.tf_class for factor in factors)
    if not sizes:
        raise UsageError(
            "None of these sites or matrices has a structural class. jaspar:GROUP has classes, and so have "
            "TRANSFAC's site.dat and matrix.dat once ingested together with its factor.dat."
        )
    known = f"The commonest classes are: {some(f'{text} ({size})' for text, size in sizes.most_common())}."
    if not classes:
        common = sorted(
            text for text, size in sizes.items() if size >= ENOUGH_FACTORS and text.casefold() != OTHER_CLASS
        )
        if not common:
            raise UsageError(f"No class has {ENOUGH_FACTORS} factors; name smaller ones with --class. {known}")
        return {text: [factor for factor in factors if factor.tf_class == text] for text in common}
    members: dict[str, list[_Factor]] = {}
    for given in sorted(classes):
        name, _, text = map(str.strip, given.partition("="))
        if not _squashed(name) or name.casefold() in (OTHER_CLASS, *map(str.casefold, members)):
            raise UsageError(f"--class '{given}' needs a name of its own, which cannot be '{OTHER_CLASS}'.")
        members[name] = [factor for factor in factors if _belongs(factor.tf_class, text or name)]
        if len(members[name]) < 2:
            raise UsageError(f"--class '{given}' matches {plural(len(members[name]), 'factor')}; it needs 2. {known}")
    return members


def _belongs(tf_class: str, text: str) -> bool:
    """Whether the class, or that of each partner in a dimer, holds the text."""
    wanted = _squashed(text)
    return bool(wanted) and all(wanted in _squashed(partner) for partner in tf_class.split("::"))


def _squashed(text: str) -> str:
    return "".join(filter(str.isalnum, text.casefold()))


def _train_class(draft: Draft, tf_class: str, factors: Sequence[_Factor], model: MarkovModel | None, seed: int) -> str:
    """Fit and store one classifier, and describe its accuracy."""
    rng = np.random.default_rng(seed)
    groups: list[list[Codes]] = [
        draw_sites(factor.evidence, rng) if isinstance(factor.evidence, Motif) else list(map(encode, factor.evidence))
        for factor in factors
    ]
    fit = train(groups, model, rng)
    measures = {name: getattr(fit, name) for name in ("accuracy", "sensitivity", "specificity")}
    sizes = {"factors": len(groups), "sites": sum(map(len, groups))}
    draft.insert_rows("classifier", [{"tf_class": tf_class, **sizes, **measures}])
    draft.insert_rows(
        "classifier_weight",
        (
            {"tf_class": tf_class, "feature": term, "weight": weight}
            for term, weight in zip(TERMS, fit.weights.tolist(), strict=True)
            if weight or term == TERMS[-1]
        ),
    )
    return f"{tf_class} {fit.accuracy:.1%}"
