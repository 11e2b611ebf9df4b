"""Ingesting motifs."""

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

from motifdb.catalog.contents.motifs import load_motifs, repeated_motifs, store_motifs
from motifdb.catalog.runs.change import Change, Input
from motifdb.catalog.runs.draft import Draft
from motifdb.catalog.runs.lookup import Given, as_file, find_motif_ids, is_folder, runs_of_path
from motifdb.catalog.runs.record import Run
from motifdb.dna.motif import Motif
from motifdb.errors import EmptyFile, UsageError, plural, some
from motifdb.formats.motifs import cisbp, downloads, members, modisco
from motifdb.formats.motifs.readers import read_motifs
from motifdb.formats.motifs.siblings import Siblings
from motifdb.formats.sites.transfac import read_factors
from motifdb.formats.source import Source
from motifdb.ingest.motifs.factors import Factors
from motifdb.ingest.motifs.words import is_motif_word, read_word

USUAL_WIDTH = 100


def ingest_motif_sources(
    change: Change, sources: Sequence[Given | Motif], collection: str | None, format: str | None
) -> list[Run]:
    """One run for each file, folder, group or pattern, and one for all the motif objects.

    The tables of factors of TRANSFAC and CIS-BP make no run. They give names and classes to the other files' matrices.
    """
    if not sources:
        raise UsageError("Give at least one motif file, or --from-sites.")
    inputs, notes = _opened([given for given in sources if not isinstance(given, Motif)], alone=len(sources) == 1)
    files = [given for given in inputs if isinstance(given, Source) and not members.is_archive(given)]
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
    siblings, runs = Siblings(files), []
    for given in inputs:
        origin = [Folder(str(given), [])] if isinstance(given, Path) else [given] if isinstance(given, Source) else []
        motifs, default_name = _read(given, format, siblings, origin[0].notes if origin else [])
        motifs = [factors.describe_motif(motif) for motif in downloads.named(motifs, names)]
        runs.append(ingest_motif_list(change, motifs, collection, default_name, origin, notes=notes))
    if objects:
        runs.append(ingest_motif_list(change, objects, collection, _default_name(objects)))
    return runs


def read_source(source: str) -> list[Motif]:
    """The motifs of a file, folder, group or pattern, with nothing stored."""
    [given], _ = _opened([source], alone=True)
    return _read(
        given, None, Siblings([given] if isinstance(given, Source) and not members.is_archive(given) else []), []
    )[0]


def _default_name(motifs: Sequence[Motif]) -> str:
    return motifs[0].name or "motif" if len(motifs) == 1 else "motifs"


class Folder(NamedTuple):
    """A folder as a run's input. It has no checksum of its own, since the run's covers the motifs that it holds."""

    label: str
    notes: list[str]
    sha256: str = ""


def _opened(arguments: Sequence[Given], *, alone: bool) -> tuple[list[Source | Path | str], list[str]]:
    """Each argument's file or folder, or else the JASPAR group or pattern that it is, and a note on empty files."""
    opened: list[Source | Path | str] = []
    empty = []
    for given, text in zip(arguments, map(str, arguments), strict=True):
        if is_folder(text):
            opened.append(Path(text))
        elif not as_file(given) and is_motif_word(text):
            opened.append(text)
        else:
            try:
                source = Source(text)
                modisco.refuse_results(source)
                opened.append(source if alone else downloads.with_values(source))
            except EmptyFile:
                if alone:
                    raise
                empty.append(text)
    return opened, downloads.empty_files_note(empty)


def _read(
    given: Source | Path | str, format: str | None, siblings: Siblings, notes: list[str]
) -> tuple[list[Motif], str]:
    """The motifs, and the name of their collection unless the user gives one."""
    if isinstance(given, Path):
        return downloads.read_download(str(given), None, format, notes), given.resolve().name or "motifs"
    if isinstance(given, Source):
        if members.is_archive(given):
            return downloads.read_download(given.label, given, format, notes), given.stem
        return read_motifs(given, format, siblings), given.stem
    return read_word(given)


def ingest_motif_list(
    change: Change,
    motifs: Sequence[Motif],
    collection: str | None,
    default_name: str,
    inputs: Sequence[Input] = (),
    needs: Sequence[Run] = (),
    notes: Sequence[str] = (),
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
        draft.notes += notes
        if adds:
            draft.notes += _doubling(change, draft, from_file, versions)

    from_file = runs_of_path(change, "motifs", inputs[0].label, collection) if inputs else []
    earlier = [(run, load_motifs(change, find_motif_ids(change, run))) for run in from_file]
    for run, stored in earlier:
        if [*map(_essence, stored)] == [*map(_essence, motifs)] and not change.replaces("motifs"):
            return replace(run, reused=True)  # Only the file's spacing, comments or compression have changed.
    adds, versions = bool(collection) and not change.replaces("motifs"), _earlier_versions(motifs, earlier)
    digest = hashlib.sha256()
    for motif in motifs:
        digest.update(f"{motif!r} {motif.exact}{' +' * motif.one_strand}".encode() + motif.counts.tobytes())
    recipe: dict[str, Any] = {"parameters": {}, "inputs": inputs, "content": digest.hexdigest(), "needs": needs}
    run = change.run("motifs", work, name=collection, default_name=default_name, **recipe)
    for old in (old for old in versions if adds and old != run):
        change.supersede(old)
    return run


def _essence(motif: Motif) -> tuple[object, ...]:
    return motif.name, motif.accession or motif.name, motif.counts.tobytes(), motif.tf_class, dict(motif.details)


def _earlier_versions(motifs: Sequence[Motif], earlier: Sequence[tuple[Run, list[Motif]]]) -> list[Run]:
    """A file of the same path is an earlier version if it shares a motif. A script may reuse a path."""
    known = {key for motif in motifs for key in (motif.accession or motif.name, motif.counts.tobytes())}
    return [old for old, own in earlier if any(m.accession in known or m.counts.tobytes() in known for m in own)]


def _doubling(change: Change, draft: Draft, from_file: Sequence[Run], versions: Sequence[Run]) -> Iterator[str]:
    """Notes on what else the collection holds."""
    for old in (run for run in from_file if run not in versions):
        yield f"The {old} keeps the other motifs that this file once held. --replace empties it first."
    if repeated := repeated_motifs(change, draft, but=from_file):
        yield f"'{draft.identity.name}' now holds {plural(len(repeated), 'motif')} twice: {some(repeated)}."
