"""Stored models."""

from collections.abc import Sequence

import numpy as np
import pyarrow.parquet as pq

from motifdb.catalog.runs.draft import Draft
from motifdb.catalog.runs.record import Run
from motifdb.catalog.storage import parquet
from motifdb.catalog.storage.snapshot import Snapshot
from motifdb.dna.arrays import Floats
from motifdb.models.file import model_text, parse_model
from motifdb.models.model import OTHER_PARTS, Learnt, Model

SHORTFALLS = {
    Learnt.NOTHING: "has learnt nothing: on held-out sequences, its success is no more than chance can give",
    Learnt.COMPOSITION: "has learnt nothing beyond base composition, so its scores say nothing about motifs",
}


def store_model(draft: Draft, model: Model) -> None:
    """Store the model, with the stored motif of each term that has one, and summarise it."""
    parquet.write(draft.path("model"), text=parquet.texts([model_text(model)]))
    terms, tried = model.terms, model.validation
    others = [] if tried.learnt is Learnt.NOTHING else [1] if not len(model.word_weights) else [0, 1]
    count, blank = len(terms) + len(others), [""] * len(others)
    parquet.write(
        draft.path("term"),
        key=parquet.numbers(np.full(count, draft.key)),
        slot=parquet.numbers(np.arange(count)),
        family=parquet.texts([term.family for term in terms] + [OTHER_PARTS[part] for part in others]),
        name=parquet.texts([term.name for term in terms] + blank),
        place=parquet.texts([term.place for term in terms] + blank),
        weight=parquet.numbers(np.r_[[term.weight for term in terms], np.zeros(len(others))]),
        importance=parquet.numbers(np.r_[[term.importance for term in terms], model.other_importance[others]]),
    )
    known = ({"slot": slot, "motif_id": term.motif_id} for slot, term in enumerate(terms) if term.motif_id is not None)
    draft.insert_rows("compared_motif", known)
    draft.summary = (
        f"cross-validated AUROC {tried.auroc:.3f}, against {tried.composition_auroc:.3f} for composition alone and "
        f"{tried.motif_auroc:.3f} for the best single motif; windows of {model.width:,} bases"
    )
    if tried.learnt in SHORTFALLS:
        draft.notes.append(f"The model {SHORTFALLS[tried.learnt]}.")


def model_file(snapshot: Snapshot, run: Run) -> str:
    snapshot.verify(run)
    [path] = snapshot.files("model", run)
    with parquet.reading(path), pq.ParquetFile(path) as file:
        return str(file.read(use_threads=False)["text"][0].as_py())


def load_model(snapshot: Snapshot, run: Run) -> Model:
    return parse_model(model_file(snapshot, run))


def store_scores(draft: Draft, names: Sequence[str], scores: Floats) -> None:
    """A score for each region of a set, in its order. NaN stands for none."""
    key, ordinal = parquet.numbers(np.full(len(names), draft.key)), parquet.numbers(np.arange(len(names)) + 1)
    parquet.write(
        draft.path("score"), key=key, ordinal=ordinal, name=parquet.texts(names), score=parquet.nullable(scores)
    )
