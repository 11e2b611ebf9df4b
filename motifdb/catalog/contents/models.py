"""Stored models."""

import numpy as np
import pyarrow.parquet as pq

from motifdb.catalog.runs.draft import Draft
from motifdb.catalog.runs.record import Run
from motifdb.catalog.storage import parquet
from motifdb.catalog.storage.snapshot import Snapshot
from motifdb.models.file import model_text, parse_model
from motifdb.models.model import Model


def store_model(draft: Draft, model: Model) -> None:
    parquet.write(draft.path("model"), text=parquet.texts([model_text(model)]))
    terms = model.terms
    parquet.write(
        draft.path("term"),
        key=parquet.numbers(np.full(len(terms), draft.key)),
        slot=parquet.numbers(np.arange(len(terms))),
        family=parquet.texts([term.family for term in terms]),
        name=parquet.texts([term.name for term in terms]),
        weight=parquet.numbers(np.array([term.weight for term in terms], np.float64)),
        importance=parquet.numbers(np.array([term.importance for term in terms], np.float64)),
    )


def load_model(snapshot: Snapshot, run: Run) -> Model:
    snapshot.verify(run)
    [path] = snapshot.files("model", run)
    with parquet.reading(path), pq.ParquetFile(path) as file:
        return parse_model(file.read(use_threads=False)["text"][0].as_py())
