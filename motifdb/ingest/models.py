"""Arguments that stand for a model."""

import logging

from motifdb.catalog.contents.models import SHORTFALLS, load_model, store_model
from motifdb.catalog.runs.change import Change
from motifdb.catalog.runs.draft import Draft
from motifdb.catalog.runs.lookup import File, Given, as_file, as_reference, find_runs, unknown
from motifdb.catalog.runs.record import Run
from motifdb.errors import UsageError
from motifdb.formats.source import Source
from motifdb.models.file import parse_model
from motifdb.models.model import Learnt, Model

log = logging.getLogger(__name__)

MOST_BYTES = 1 << 26
"""A model takes under a megabyte, so a genome that is given in its place need not be read to its end."""


def ingest_model(change: Change, file: File, name: str | None = None) -> Run:
    source = Source(file)

    def work(draft: Draft) -> None:
        with source.binary() as stream:
            text = stream.read(MOST_BYTES)
        try:
            model = parse_model(text)
        except ValueError as error:
            raise source.error(f"this is no model as `motifdb export` writes one: {error}") from error
        store_model(draft, model)

    return change.run("model", work, name=name, default_name=source.stem, parameters={}, inputs=[source])


def resolve_model(change: Change, given: Given) -> Run:
    """The run of a stored name, a run, or an exported file, which is ingested."""
    if file := as_file(given):
        return ingest_model(change, file)
    if not (found := find_runs(change, as_reference(given), ["model"])):
        raise unknown(change, given, "file or stored model", ["model"])
    return found[0]


def usable_model(change: Change, run: Run) -> Model:
    """The model, unless it has learnt nothing, since its scores would then be noise."""
    model = load_model(change, run)
    if (learnt := model.validation.learnt) is Learnt.NOTHING:
        raise UsageError(f"The {run} {SHORTFALLS[learnt]}. Its scores would mean nothing.")
    if learnt is Learnt.COMPOSITION:
        log.warning("The %s %s.", run, SHORTFALLS[learnt])
    return model
