"""Ingesting motifs."""

import hashlib
import logging
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

from motifdb.catalog.change import Change, Input
from motifdb.catalog.draft import Draft
from motifdb.catalog.lookup import Given, as_file, find_motif_ids, is_folder, runs_of_path
from motifdb.catalog.motifs import load_motifs, repeated_motifs, store_motifs
from motifdb.catalog.runs import Run
from motifdb.dna.alphabet import BASES, is_pattern
from motifdb.dna.motif import Motif
from motifdb.errors import EmptyFile, UsageError, plural, some
from motifdb.formats.motifs import cisbp, downloads, jaspar_release, read_motifs
from motifdb.formats.sites.transfac import read_factors
from motifdb.formats.source import Source
from motifdb.ingest.factors import Factors
from motifdb.ingest.motif_inputs import JASPAR, MotifInput

log = logging.getLogger(__name__)

USUAL_WIDTH = 100


def ingest_motif_sources(
    change: Change, sources: Sequence[MotifInput], collection: str | None, format: str | None
) -> list[Run]:
    """One run for each file, folder, group or pattern, and one for all the motif objects.

    The tables of factors of TRANSFAC and CIS-BP make no run. They give names and classes to the other files' matrices.
    """
    if not sources:
        raise UsageError("Give at least one motif file, or --from-sites.")
    inputs = _opened([given for given in sources if not isinstance(given, Motif)], alone=len(sources) == 1)
    files = [given for given in inputs if isinstance(given, Source) and not downloads.is_archive(given)]
    tables = {given: entries for given in files if (entries := read_factors(given))}
    information = [given for given in files if cisbp.is_information(given)]
    objects = [given for given in sources if isinstance(given, Motif)]
    inputs = [given for given in inputs if given not in tables and given not in information]
    if not (inputs or objects):
        for table in tables:
            raise table.error("this is TRANSFAC's table of factors; give its matrix.dat with it")
        for table in information:
            raise table.error("this is CIS-BP's table of factors; give the folder that holds it and the matrices")
        raise UsageError("None of the files holds a matrix with values.")
    factors = Factors(change, collection, chain.from_iterable(tables.values()))
    names = cisbp.read_information(information)
    runs = []
    for given in inputs:
        motifs, default_name = _read(given, format)
        motifs = [factors.describe_motif(motif) for motif in downloads.named(motifs, names)]
        origin = [Folder(str(given))] if isinstance(given, Path) else [given] if isinstance(given, Source) else []
        runs.append(ingest_motif_list(change, motifs, collection, default_name, origin))
    if objects:
        runs.append(ingest_motif_list(change, objects, collection, _default_name(objects)))
    return runs


def _default_name(motifs: Sequence[Motif]) -> str:
    return motifs[0].name or "motif" if len(motifs) == 1 else "motifs"


class Folder(NamedTuple):
    """A folder as a run's input. It has no checksum of its own, since the run's covers the motifs that it holds."""

    label: str
    sha256: str = ""


def _opened(arguments: Sequence[Given], *, alone: bool) -> list[Source | Path | str]:
    """Each argument's file or folder, or the argument itself if it is a JASPAR group or a pattern."""
    opened: list[Source | Path | str] = []
    empty = []
    for given, text in zip(arguments, map(str, arguments), strict=True):
        if not as_file(given) and (text.startswith(JASPAR) or is_pattern(text)):
            opened.append(text)
        elif is_folder(text):
            opened.append(Path(text))
        else:
            try:
                source = Source(text)
                if not alone and downloads.has_no_values(source):
                    raise EmptyFile
                opened.append(source)
            except EmptyFile:
                if alone:
                    raise
                empty.append(text)
    downloads.warn_of_empty(empty)
    return opened


def _read(given: Source | Path | str, format: str | None) -> tuple[list[Motif], str]:
    """The motifs, and the name of their collection unless the user gives one."""
    if isinstance(given, Path):
        return downloads.read_download(str(given), None, format), given.resolve().name or "motifs"
    if isinstance(given, Source):
        is_archive = downloads.is_archive(given)
        return downloads.read_download(given.label, given, format) if is_archive else read_motifs(
            given, format
        ), given.stem
    if given.startswith(JASPAR):
        return jaspar_release.read_group(given.removeprefix(JASPAR)), given
    try:
        return [Motif.from_pattern(given)], f"iupac:{given}"
    except ValueError as error:
        raise UsageError(f"'{given[:60]}' is no usable pattern: {error}.") from error


def ingest_motif_list(
    change: Change,
    motifs: Sequence[Motif],
    collection: str | None,
    default_name: str,
    inputs: Sequence[Input] = (),
    needs: Sequence[Run] = (),
) -> Run:
    def work(draft: Draft) -> None:
        store_motifs(draft, motifs)
        narrowest, widest = min(motif.width for motif in motifs), max(motif.width for motif in motifs)
        widths = f"{narrowest} to {widest}" if narrowest < widest else widest
        draft.summary = f"{plural(len(motifs), 'motif')}, {widths} wide"
        if one_strand := sum(motif.one_strand for motif in motifs):
            draft.summary += f"; {one_strand:,} for one strand only"
        if widest > USUAL_WIDTH:
            draft.notes.append(f"A motif is {widest} wide. If the file holds peaks or promoters, use it as regions.")
        for motif in motifs:
            if motif.exact and motif.width <= 5 and motif.name.isalpha() and not set(motif.name.upper()) <= {*BASES}:
                draft.notes.append(f"'{motif.name}' is read as an IUPAC pattern, not as the name of a factor.")

    from_file = runs_of_path(change, "motifs", inputs[0].label, collection) if inputs else []
    earlier = [(run, load_motifs(change, find_motif_ids(change, run))) for run in from_file]
    for run, stored in earlier:
        if [*map(_essence, stored)] == [*map(_essence, motifs)] and not change.replaces("motifs"):
            return replace(run, reused=True)  # Only the file's spacing, comments or compression have changed.
    digest = hashlib.sha256()
    for motif in motifs:
        digest.update(f"{motif!r} {motif.exact}{' +' * motif.one_strand}".encode() + motif.counts.tobytes())
    recipe: dict[str, Any] = {"parameters": {}, "inputs": inputs, "content": digest.hexdigest(), "needs": needs}
    run = change.run("motifs", work, name=collection, default_name=default_name, **recipe)
    if collection and not run.reused and not change.replaces("motifs"):
        _keep_from_doubling(change, run, motifs, earlier)
    return run


def _essence(motif: Motif) -> tuple[object, ...]:
    return motif.name, motif.accession or motif.name, motif.counts.tobytes(), motif.tf_class, dict(motif.details)


def _keep_from_doubling(
    change: Change, run: Run, motifs: Sequence[Motif], earlier: Sequence[tuple[Run, list[Motif]]]
) -> None:
    """A file of the same path is an earlier version if it shares a motif. A script may reuse a path."""
    known = {key for motif in motifs for key in (motif.accession or motif.name, motif.counts.tobytes())}
    for old, stored in earlier:
        if any(motif.accession in known or motif.counts.tobytes() in known for motif in stored):
            change.supersede(old)
        else:
            log.warning("The %s keeps the other motifs that this file once held. --replace empties it first.", old)
    if repeated := repeated_motifs(change, run, but=[old for old, _ in earlier]):
        log.warning("'%s' now holds %s twice: %s.", run.name, plural(len(repeated), "motif"), some(repeated))
