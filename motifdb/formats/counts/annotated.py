"""AnnData, in memory or as an .h5ad file, whose matrix is never loaded whole."""

import hashlib
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from motifdb.dna.arrays import Floats
from motifdb.errors import UsageError
from motifdb.formats.counts.matrix import (
    PIECE,
    CountMatrix,
    Entries,
    from_extra,
    named_peaks,
    no_peaks,
    why_not_counts,
)
from motifdb.formats.records import Region
from motifdb.formats.regions.programs import HEADINGS
from motifdb.formats.source import Source
from motifdb.formats.tables.cells import heading_key

_OF_COUNTS = re.compile("count|raw|fragment", re.IGNORECASE)
_MAPS = ("umap", "tsne", "draw_graph", "phate", "spatial", "embedding")
"""The embeddings that are drawn, in order of preference."""

Layers = Mapping[str, tuple[Any, Any]]
"""The matrices that may hold the counts, in order of preference, each with the frame that describes its columns."""


def read_in_memory(data: Any) -> CountMatrix:
    """Its source is a checksum of what it holds."""
    layers = {"X": (data.X, data.var)} if data.X is not None else {}
    layers |= {f"layer '{name}'": (data.layers[name], data.var) for name in data.layers if _is_of_counts(name)}
    layers |= {"raw": (data.raw.X, data.raw.var)} if data.raw is not None else {}
    matrix = _read("<AnnData>", "cells", layers, data.obs, data.obsm, lambda key: data.obsm[key])
    digest = hashlib.sha256(repr((matrix.samples, matrix.peaks)).encode())
    for piece in matrix.pieces():
        for column in piece:
            digest.update(column.tobytes())
    return replace(matrix, sources=[Source(matrix.label, digest.hexdigest().encode())])


def read_h5ad(source: Source, file: Any) -> CountMatrix:
    """The file must stay open while the matrix is read."""
    io = from_extra("anndata").io
    if "_index" not in file["obs"].attrs:
        raise source.error("it has the layout of anndata 0.6 or earlier. Read it with anndata, and write it again")

    def opened(key: str, described: str = "var") -> tuple[Any, Any]:
        return file[key] if hasattr(file[key], "shape") else io.sparse_dataset(file[key]), io.read_elem(file[described])

    layers = {"X": opened("X")} if "X" in file else {}
    layers |= {f"layer '{name}'": opened(f"layers/{name}") for name in file.get("layers", ()) if _is_of_counts(name)}
    layers |= {"raw": opened("raw/X", "raw/var")} if "raw/X" in file else {}
    maps = file.get("obsm", {})
    matrix = _read(source.label, source.stem, layers, io.read_elem(file["obs"]), maps, lambda k: io.read_elem(maps[k]))
    return replace(matrix, sources=[source])


def _is_of_counts(layer: str | None) -> bool:
    return bool(_OF_COUNTS.search(layer or ""))


def _read(label: str, stem: str, layers: Layers, obs: Any, maps: Any, load: Callable[[str], Any]) -> CountMatrix:
    if not layers:
        raise UsageError(f"{label}: it holds no matrix.")
    firsts = {name: next((p.value for p in _pieces(x) if len(p.value)), np.zeros(0)) for name, (x, _) in layers.items()}
    chosen = next((name for name in layers if not why_not_counts(firsts[name])), next(iter(layers)))
    matrix, var = layers[chosen]
    if matrix.shape != (len(obs), len(var)):
        raise UsageError(f"{label}: its {len(obs):,} cells and {len(var):,} features do not fit its matrix.")
    peaks = _peaks(label, var)
    if is_transposed := not peaks:
        obs, var, maps, peaks = var, obs, {}, _peaks(label, obs)
    if not peaks:
        raise no_peaks(label, list(obs.index))
    return CountMatrix(
        label,
        stem,
        [],
        [str(name) for name in obs.index],
        len(var),
        peaks,
        len(firsts[chosen]) * len(_stretches(matrix)),
        lambda: (piece.transposed() if is_transposed else piece for piece in _pieces(matrix)),
        remarks=[f"counts from {chosen}"] * (chosen != "X") + ["read with peaks as rows"] * is_transposed,
        annotations=obs,
        embedding=_embedding(list(maps), load),
    )


def _peaks(label: str, frame: Any) -> dict[int, Region]:
    """From the names, or else from columns."""
    columns = {heading_key(str(name)): frame[name] for name in frame.columns}
    kinds = next((list(columns[key]) for key in ("featuretypes", "featuretype") if key in columns), None)
    if peaks := named_peaks(label, [str(name) for name in frame.index], kinds):
        return peaks
    place = [[columns[key] for key in HEADINGS[role].split() if key in columns] for role in ("chrom", "start", "stop")]
    if not all(place) or (kinds and "Gene Expression" in kinds):
        return {}
    rows = zip(*(found[0] for found in place), strict=True)
    return named_peaks(label, [re.sub(r"\.0(?=-|$)", "", "{}:{}-{}".format(*row)) for row in rows])


def _is_by_column(matrix: Any) -> bool:
    return getattr(matrix, "format", None) == "csc"


def _stretches(matrix: Any) -> range:
    """Where the pieces start, along the side by which the matrix is stored."""
    along, across = matrix.shape[::-1] if _is_by_column(matrix) else matrix.shape
    return range(0, along, max(PIECE * (16 if hasattr(matrix, "format") else 1) // max(across, 1), 1))


def _pieces(matrix: Any) -> Iterator[Entries]:
    from scipy import sparse

    starts, by_column = _stretches(matrix), _is_by_column(matrix)
    for first in starts:
        stretch = slice(first, min(first + starts.step, starts.stop))
        part = sparse.coo_array(matrix[:, stretch] if by_column else matrix[stretch])
        yield Entries(part.row + first * (not by_column), part.col + first * by_column, part.data.astype(float))


def _embedding(keys: list[str], load: Callable[[str], Any]) -> tuple[str, Floats] | None:
    for key in (key for kind in _MAPS for key in sorted(keys, key=len) if kind in key.lower()):
        if (points := np.asarray(load(key))).shape[1:] in ((2,), (3,)) and points.dtype.kind in "iuf":
            return key, points[:, :2].astype(float)
    return None
