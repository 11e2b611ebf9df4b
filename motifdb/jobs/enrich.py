"""Known motifs ranked by their enrichment in a region set, as a run."""

from dataclasses import dataclass

from motifdb.analysis.enrichment import Survey, ranked
from motifdb.catalog.change import Change
from motifdb.catalog.draft import Draft
from motifdb.catalog.kinds import KINDS
from motifdb.catalog.lookup import Given
from motifdb.catalog.regions import RegionSet
from motifdb.catalog.runs import Run
from motifdb.dna.background import Background, MarkovModel, supported_order
from motifdb.dna.sequences import SequenceSet
from motifdb.errors import UsageError, plural
from motifdb.finders.protocol import SIGNIFICANT
from motifdb.ingest.background import default_background, load_background, resolve_background
from motifdb.ingest.motif_inputs import ChosenMotifs, MotifInputs
from motifdb.ingest.regions import RegionInput, resolve_regions
from motifdb.jobs.input_sequences import InputSequences
from motifdb.options import thread_count

STAND_IN_ORDER = 2
"""A model of the input of any higher order would learn the motifs that are sought."""


@dataclass(frozen=True)
class EnrichOptions:
    motifs: MotifInputs
    background: Given | None
    genome: Given | None
    upstream: Given | None
    mask: bool
    threads: int | None


def enrich(change: Change, regions: RegionInput, options: EnrichOptions) -> Run:
    threads = thread_count(options.threads)
    subject = resolve_regions(change, regions, options.genome, options.upstream)
    genome = change.genome_of(subject)
    chosen = ChosenMotifs.given_or_known(change, options.motifs, "--motifs")
    if options.background is None:
        source = default_background(change, subject)
    else:
        source = resolve_background(change, options.background, genome, options.upstream)

    def work(draft: Draft) -> None:
        found = InputSequences(RegionSet.load(change, subject), options.mask)
        if not found.sequences.windows(1):
            raise UsageError(f"The {subject} holds no usable bases{' outside lower case' * options.mask}.")
        background, described = _background(change, source, found.sequences, options)
        from_centre = subject.parameters.get("given_as") == "intervals"
        survey = Survey(found.sequences, background, from_centre)
        rows = ranked(chosen.ids, survey.measure(chosen.load(change), threads))
        draft.insert_rows("enrichment", rows)
        significant = sum(row["qvalue"] < SIGNIFICANT for row in rows)
        draft.summary = (
            f"{significant:,} of {plural(len(rows), 'motif')} enriched at q < {SIGNIFICANT} "
            f"in {plural(len(found.sequences), 'sequence')}; background: {described}"
        )
        draft.notes += found.notes()
        if 4 * (unmatched := survey.pool.unmatched()) > len(found.sequences):
            draft.notes.append(
                f"The background has too little of the same GC content as {plural(unmatched, 'sequence')}, "
                "so enrichment is understated. Give a larger or closer --background."
            )

    label = source.name if source else options.background or "input"
    return change.run(
        "enrich",
        work,
        default_name=f"{subject.name}-enrichment",
        parameters={"regions": subject.name, "motifs": chosen.names, "background": label, "mask": options.mask},
        content=chosen.places,
        genome=genome,
        needs=[subject, *chosen.runs, *([source] if source else [])],
    )


def _background(
    change: Change, source: Run | None, inputs: SequenceSet, options: EnrichOptions
) -> tuple[Background, str]:
    if source:
        return load_background(change, source, options.mask), f"{KINDS[source.kind].noun} '{source.name}'"
    if options.background is not None:
        return MarkovModel.uniform(), "independent random bases"
    model = MarkovModel.fit(inputs, supported_order(inputs, STAND_IN_ORDER))
    return model, f"random sequence from an order-{model.order} Markov model of the input"
