"""Variants as a run: check each against the genome, score it, and store it."""

import os
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from motifdb.catalog.contents.regions import RegionSet, store_spellings
from motifdb.catalog.contents.variants import writing_variants
from motifdb.catalog.runs.change import Change
from motifdb.catalog.runs.draft import Draft
from motifdb.catalog.runs.lookup import as_file
from motifdb.catalog.runs.record import Run
from motifdb.declarations.scans import VariantsOptions
from motifdb.errors import UsageError, plural, some
from motifdb.formats.source import Source
from motifdb.formats.variants.roles import PLACE
from motifdb.ingest.backgrounds.arguments import resolve_background
from motifdb.ingest.backgrounds.composition import background_composition, default_background, describe_background
from motifdb.ingest.genome.placement import load_aliases
from motifdb.ingest.genome.sequence import resolve_genome
from motifdb.ingest.in_memory import InMemory, as_given, is_frame
from motifdb.ingest.models import resolve_model, usable_model
from motifdb.ingest.motifs.arguments import MotifInput
from motifdb.ingest.variants.placement import VariantPlacer
from motifdb.jobs.alleles import AlleleScorer, are_vague, expression_in, motifs_for
from motifdb.jobs.random_substitutions import RandomSubstitutions
from motifdb.jobs.scan import restriction, shortfalls
from motifdb.scan.thresholds import DEFAULT_PVALUE

BATCH = 20_000
"""The alleles that are scored at a time. A loose threshold keeps most pairs, so that fewer fit in memory."""

MOST_PAIRS = 2_000_000


def _source(given: object) -> Source:
    """A frame is read as its table would be, and a list or one name as the lines of a file."""
    if isinstance(given, str) and not as_file(given) and (name := PLACE.fullmatch(given)) and name["first"]:
        given = [given]
    if is_frame(given):
        given = as_given(given)
    elif isinstance(given, Iterable) and not isinstance(given, str | Mapping):
        if not (lines := list(given)):
            raise UsageError("No variants were given.")
        if all(isinstance(line, str) for line in lines):
            given = InMemory("variants", "\n".join(lines).encode())
    if not isinstance(given, str | os.PathLike):
        raise UsageError(
            "Give the variants as a file, a frame of chrom, pos, ref and alt, or a list of names such as chr1:1000:A:G."
        )
    return Source(given)


def variants(change: Change, file: object, motifs: Sequence[MotifInput], options: VariantsOptions) -> Run:
    pvalue, background = options.pvalue, options.background
    source, placed_on, other_names = (
        _source(file),
        resolve_genome(change, options.genome),
        load_aliases(options.aliases),
    )
    model = None if options.model is None else resolve_model(change, options.model)
    chosen, within = (
        motifs_for(change, motifs or None, placed_on, model),
        restriction(change, options.within, placed_on),
    )
    expression = expression_in(change, options.expressed, placed_on)
    against = (
        default_background(change, placed_on)
        if background is None
        else resolve_background(change, background, placed_on)
    )

    def work(draft: Draft) -> None:
        composition, regions = background_composition(change, against), RegionSet.load(change, within or placed_on)
        trained = usable_model(change, model) if model else None
        scorer = AlleleScorer.of(change, chosen, composition, pvalue, trained, expression)
        loaded, inside = scorer.motifs, regions.union() if within else None
        placer = VariantPlacer(change, source, placed_on, other_names or {}, scorer.flank, inside)
        sites = Counter[int]()
        touched = 0
        size = int(min(BATCH, MOST_PAIRS / (len(loaded) * min(100 * (pvalue or DEFAULT_PVALUE), 1)) + 1))
        chance = RandomSubstitutions(regions, scorer, size)
        with writing_variants(draft, chosen.ids) as append, Source.watched([source]):
            for batch, edits in placer.batches(size):
                effects, scores = scorer.score(edits)
                append(batch, effects, scores, chance.pvalues(edits, scores.delta))
                is_known = effects.is_site[:, 1] | ~are_vague(edits)[effects.variant]
                sites.update(dict(enumerate(np.bincount(effects.is_site[is_known] @ [1, 2], minlength=4).tolist())))
                touched += len(np.unique(effects.variant))
        store_spellings(draft, dict(reversed(placer.names.matched.items())))  # Of two names, the last is kept.
        draft.notes += [*chosen.notes, *placer.notes(), *shortfalls(loaded, scorer.sites.reachable, pvalue)]
        draft.summary = (
            f"{touched:,} of {plural(placer.placed, 'allele')} touch sites of {plural(len(loaded), 'motif')} on "
            f"{placed_on.name}: {sites[1]:,} broken, {sites[2]:,} made and {sites[3]:,} kept, "
            f"p <= {pvalue or DEFAULT_PVALUE:g}; {describe_background(against, composition)}"
        )
        if model:
            draft.summary += f"; ranked by the {model}"
        if within:
            draft.summary += f"; {placer.outside:,} more lie outside {within.name}"
        if placer.swapped:
            draft.summary += f"; the genome's allele was the file's other one for {placer.swapped:,}"
        if single := [motif.name for motif in loaded if motif.one_strand]:
            draft.summary += f"; {some(single)} on the plus strand only"

    return change.run(
        "variants",
        work,
        name=options.name,
        default_name=source.stem,
        parameters={
            "motifs": chosen.names,
            "pvalue": pvalue,
            "background": against.name if against else "uniform",
            **{name: run.name for name, run in (("model", model), ("within", within)) if run},
        },
        inputs=[source, *([expression.source] if expression else [])],
        content=[chosen.places, other_names],
        genome=placed_on,
        needs=[*chosen.runs, *filter(None, [against, model, within])],
    )
