"""Arguments that stand for a model."""

from motifdb.catalog.contents.models import load_model, store_model
from motifdb.catalog.runs.change import Change
from motifdb.catalog.runs.draft import Draft
from motifdb.catalog.runs.lookup import File, Given, as_file, as_reference, require_runs
from motifdb.catalog.runs.record import Run
from motifdb.errors import UsageError
from motifdb.formats.source import Source
from motifdb.models.file import parse_model
from motifdb.models.model import NOTHING_LEARNT, Model


def ingest_model(change: Change, file: File, name: str | None = None) -> Run:
    source = Source(file)

    def work(draft: Draft) -> None:
        with source.binary() as stream:
            store_model(draft, parse_model(stream.read()))

    return change.run("model", work, name=name, default_name=source.stem, parameters={}, inputs=[source])


def resolve_model(change: Change, given: Given) -> Run:
    """The run of a stored name, a run, or an exported file, which is ingested."""
    file = as_file(given)
    return ingest_model(change, file) if file else require_runs(change, as_reference(given), ["model"])[0]


def usable_model(change: Change, run: Run) -> Model:
    """The model, unless it has learnt nothing, since its scores would then be noise."""
    model = load_model(change, run)
    if not model.has_learnt:
        raise UsageError(f"The {run} {NOTHING_LEARNT}, so its scores would mean nothing.")
    return model
