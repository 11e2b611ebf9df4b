"""Stored enrichments. A run of many sets has tens of thousands of rows, so they go in as arrays."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from motifdb.catalog.runs.draft import Draft
from motifdb.catalog.runs.record import Run
from motifdb.catalog.storage import parquet
from motifdb.dna.arrays import Floats, Ints
from motifdb.dna.positions import ProfileBins


def store_enrichment(draft: Draft, sets: Sequence[Mapping[str, NDArray[Any]]]) -> None:
    """From each set's columns, by motif. NaN and the empty text stand for null, and NaN also pads a list."""
    orders = [table["rank"].argsort() for table in sets]
    arrays, selected = {}, []
    for name in sets[0]:
        values = np.concatenate([table[name][order] for table, order in zip(sets, orders, strict=True)])
        if values.ndim == 2:
            arrays[name] = pa.FixedSizeListArray.from_arrays(parquet.numbers(values.ravel()), values.shape[1])
            value = f"[share FOR share IN {name}::DOUBLE[] IF NOT isnan(share)]"
        else:
            arrays[name], value = parquet.column(values), f"nullif({name}, '')" if values.dtype == object else name
        selected.append(f"{value} AS {name}")
    draft.insert_selected("enrichment", ", ".join(selected), pa.Table.from_arrays(list(arrays.values()), list(arrays)))


def write_profiles(draft: Draft, bins: ProfileBins, ranks: Ints, profiles: Sequence[Ints]) -> None:
    """The file is written before new motifs have lasting ids, so it names them by their ranks."""
    columns = {
        "key": np.full(len(ranks) * len(bins.middles), draft.key),
        "rank": np.repeat(np.sort(ranks), len(bins.middles)),
        "position": np.tile(bins.middles, len(ranks)),
        "sites": np.array(profiles)[ranks.argsort()].ravel(),
        "sequences": np.tile(bins.sequences, len(ranks)),
    }
    parquet.write(draft.path("position"), **{name: parquet.numbers(values) for name, values in columns.items()})


class FamilyTargets(NamedTuple):
    """A family's targets in one set, best first, as `rows` of the stored `regions`."""

    regions: Run
    label: str
    family: str
    rows: Ints
    scores: Floats
    values: Floats


def write_targets(draft: Draft, found: Sequence[FamilyTargets]) -> None:
    """The file names a region by the key of its set, and its place there from 1."""
    keys = dict(draft.connection.execute("SELECT run_id, key FROM store.run").fetchall())
    owners = np.repeat(np.arange(len(found)), [len(each.rows) for each in found])
    columns = {
        "key": np.full(len(owners), draft.key),
        "set_key": np.array([keys[each.regions.run_id] for each in found])[owners],
        "rank": np.arange(len(owners)) - owners.searchsorted(owners) + 1,
        "ordinal": np.concatenate([each.rows for each in found]) + 1,
        "score": np.concatenate([each.scores for each in found]).round(5),
        "value": np.concatenate([each.values for each in found]),
    }
    texts = {"label": [each.label for each in found], "family": [each.family for each in found]}
    parquet.write(
        draft.path("target"),
        **{name: parquet.column(values) for name, values in columns.items()},
        **{name: parquet.coded_texts(owners, own) for name, own in texts.items()},
    )
