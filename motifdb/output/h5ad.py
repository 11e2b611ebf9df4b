"""A stored activity as AnnData."""

from typing import Any

import numpy as np

from motifdb.catalog.contents.activities import read_scores
from motifdb.catalog.runs.record import Run
from motifdb.catalog.storage.snapshot import Snapshot
from motifdb.catalog.views.selection import Selection
from motifdb.errors import UsageError
from motifdb.formats.counts.matrix import from_extra
from motifdb.formats.distinct import motif_labels
from motifdb.output.destination import Destination, creating, is_compressed, path_of
from motifdb.output.report.activities import ActivityRows


def write_h5ad(selection: Selection, to: Destination) -> None:
    """Samples by motifs, with z as X and the deviations as a layer. The two are added a block at a time."""
    anndata, h5py, path = from_extra("anndata"), from_extra("h5py"), path_of(to)
    if len(selection.runs) > 1 or not path or is_compressed(path):
        raise UsageError("An .h5ad file holds one activity, and is not compressed. Name one run, and a file.")
    snapshot, run = selection.snapshot, selection.runs[0]
    obs = _frame(snapshot, run, "sample, counts, sample_group, x, y FROM activity_samples", "ordinal")
    columns = "motif_name, accession, family, peaks, variability, pvalue, qvalue"
    var = _frame(snapshot, run, f"{columns} FROM activity_motifs", "slot")
    obs.index, var.index = obs.pop("sample").tolist(), motif_labels(var["motif_name"], var["accession"])
    points = np.column_stack([obs.pop("x"), obs.pop("y")]).astype(float)
    groups, embedding = obs.pop("sample_group"), run.parameters["embedding"]
    if run.parameters["groups"]:
        obs["group"] = groups.astype("category").cat.reorder_categories(list(ActivityRows(snapshot, run).sizes))
    with creating(path) as draft:
        anndata.AnnData(obs=obs, var=var, obsm={embedding: points} if embedding else None).write_h5ad(draft)
        with h5py.File(draft, "r+") as file:
            for name, column in (("X", "z"), ("layers/deviation", "deviation")):
                matrix, first = file.create_dataset(name, (len(obs), len(var)), np.float32), 0
                # AnnData's file format marks a dense array so. The version is that format's, and not motifdb's.
                matrix.attrs.update({"encoding-type": "array", "encoding-version": "0.2.0"})
                for block in read_scores(snapshot, run, column, len(var)):
                    matrix[first : (first := first + len(block))] = block


def _frame(snapshot: Snapshot, run: Run, columns: str, order: str) -> Any:
    return snapshot.connection.execute(f"SELECT {columns} WHERE run_id = ? ORDER BY {order}", [run.run_id]).df()
