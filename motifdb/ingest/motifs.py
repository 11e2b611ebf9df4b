"""Ingesting motifs."""

import hashlib
from collections.abc import Sequence
from itertools import chain

from motifdb.catalog.change import Change
from motifdb.catalog.draft import Draft
from motifdb.catalog.lookup import Given, as_file
from motifdb.catalog.motifs import store_motifs
from motifdb.catalog.runs import Run
from motifdb.dna.alphabet import BASES, is_pattern
from motifdb.dna.motif import Motif
from motifdb.errors import UsageError, plural
from motifdb.formats.motifs import jaspar_release, read_motifs
from motifdb.formats.sites.transfac import read_factors
from motifdb.formats.source import Source
from motifdb.ingest.factors import Factors
from motifdb.ingest.motif_inputs import JASPAR, MotifInput

USUAL_WIDTH = 100


def ingest_motif_sources(
    change: Change, sources: Sequence[MotifInput], collection: str | None, format: str | None
) -> list[Run]:
    """One run for each file, group or pattern, and one for all the motif objects.

    TRANSFAC's factor table makes no run. It gives its classes to the matrices of the other files.
    """
    if not sources:
        raise UsageError("Give at least one motif file, or --from-sites.")
    inputs = [_opened(given) for given in sources if not isinstance(given, Motif)]
    tables = {given: entries for given in inputs if isinstance(given, Source) and (entries := read_factors(given))}
    if len(tables) == len(sources):
        raise next(iter(tables)).error("this is TRANSFAC's table of factors; give its matrix.dat with it")
    factors = Factors(change, collection, chain.from_iterable(tables.values()))
    runs = [_ingest_one(change, given, collection, format, factors) for given in inputs if given not in tables]
    if objects := [given for given in sources if isinstance(given, Motif)]:
        runs.append(ingest_motif_list(change, objects, collection, _default_name(objects)))
    return runs


def _default_name(motifs: Sequence[Motif]) -> str:
    return motifs[0].name or "motif" if len(motifs) == 1 else "motifs"


def _opened(given: Given) -> Source | str:
    """The file that an argument names, or the argument itself if it is a JASPAR group or a pattern."""
    text = str(given)
    return text if not as_file(given) and (text.startswith(JASPAR) or is_pattern(text)) else Source(text)


def _ingest_one(
    change: Change, given: Source | str, collection: str | None, format: str | None, factors: Factors
) -> Run:
    if isinstance(given, Source):
        motifs = [factors.describe_motif(motif) for motif in read_motifs(given, format)]
        return ingest_motif_list(change, motifs, collection, given.stem, [given])
    if given.startswith(JASPAR):
        return ingest_motif_list(change, jaspar_release.read_group(given.removeprefix(JASPAR)), collection, given)
    try:
        return ingest_motif_list(change, [Motif.from_pattern(given)], collection, f"iupac:{given}")
    except ValueError as error:
        raise UsageError(f"'{given[:60]}' is no usable pattern: {error}.") from error


def ingest_motif_list(
    change: Change,
    motifs: Sequence[Motif],
    collection: str | None,
    default_name: str,
    inputs: Sequence[Source] = (),
    needs: Sequence[Run] = (),
) -> Run:
    def work(draft: Draft) -> None:
        store_motifs(draft, motifs)
        narrowest, widest = min(motif.width for motif in motifs), max(motif.width for motif in motifs)
        widths = f"{narrowest} to {widest}" if narrowest < widest else widest
        draft.summary = f"{plural(len(motifs), 'motif')}, {widths} wide"
        if widest > USUAL_WIDTH:
            draft.notes.append(f"A motif is {widest} wide. If the file holds peaks or promoters, use it as regions.")
        for motif in motifs:
            if motif.exact and motif.width <= 5 and motif.name.isalpha() and not set(motif.name.upper()) <= {*BASES}:
                draft.notes.append(f"'{motif.name}' is read as an IUPAC pattern, not as the name of a factor.")

    digest = hashlib.sha256()
    for motif in motifs:
        digest.update(f"{motif!r} {motif.exact}".encode() + motif.counts.tobytes())
    return change.run(
        "motifs",
        work,
        name=collection,
        default_name=default_name,
        parameters={},
        inputs=inputs,
        content=digest.hexdigest(),
        needs=needs,
    )
