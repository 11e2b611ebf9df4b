"""Ingesting genomes."""

from collections.abc import Sequence
from itertools import chain

from motifdb.catalog.contents.assembly import store_sequences
from motifdb.catalog.runs.change import Change
from motifdb.catalog.runs.draft import Draft
from motifdb.catalog.runs.lookup import File, Given, as_file, as_reference, find_runs, unknown
from motifdb.catalog.runs.record import Run
from motifdb.errors import UsageError, some


def ingest_genome(change: Change, files: Sequence[File], name: str | None = None, format: str | None = None) -> Run:
    """Store the sequences of all the files as one genome, and as a second run the genes that they hold."""
    from motifdb.formats.readers import has_annotation, read_sequences, unique_names
    from motifdb.formats.source import Source
    from motifdb.ingest.genome.upstream import annotate

    if not files:
        raise UsageError("Give at least one genome file.")
    sources = [Source(file) for file in files]

    def work(draft: Draft) -> None:
        with Source.watched(sources):
            store_sequences(draft, unique_names(chain.from_iterable(read_sequences(s, format) for s in sources)))

    genome = change.run("genome", work, name=name, default_name=sources[0].stem, parameters={}, inputs=sources)
    if annotated := [source for source in sources if has_annotation(source, format)]:
        annotate(change, annotated, genome, format=format, optional=True)
    return genome


def resolve_genome(change: Change, given: Given | None) -> Run:
    """The genome that was named, or else the only one."""
    if genome := optional_genome(change, given):
        return genome
    raise UsageError("The catalog has no genome. Add one with `motifdb ingest genome FILE`.")


def optional_genome(change: Change, given: Given | None) -> Run | None:
    """The genome that was named, or else the only one, or None if there is none."""
    if given is None:
        genomes = change.current("genome")
        if len(genomes) > 1:
            raise UsageError(f"The catalog has several genomes; choose with --genome: {some(g.name for g in genomes)}.")
        return next(iter(genomes), None)
    if file := as_file(given):
        return ingest_genome(change, [file])
    if found := find_runs(change, as_reference(given), ["genome"]):
        return found[0]
    raise unknown(change, given, "file or stored genome", ["genome"])
