"""JASPAR's CORE collection, from the SQLite files that the pyjaspar package installs."""

import sqlite3
from collections import defaultdict
from contextlib import closing
from functools import cache
from importlib import metadata
from pathlib import Path

import numpy as np

from motifdb.dna.motif import Motif
from motifdb.errors import UsageError
from motifdb.formats.motifs.names import join_classes

_GROUPS = """
    SELECT DISTINCT val FROM matrix_annotation JOIN matrix USING (id)
    WHERE tag = 'tax_group' AND collection = 'CORE' ORDER BY val
"""
_NEWEST_VERSIONS = """
    SELECT id, base_id || '.' || version, name
    FROM (SELECT id, base_id, max(version) AS version, name FROM matrix WHERE collection = 'CORE' GROUP BY base_id)
    WHERE id IN (SELECT id FROM matrix_annotation WHERE tag = 'tax_group' AND ? IN (val, 'all')) ORDER BY base_id
"""
_NAMES = (
    "SELECT name, val FROM matrix JOIN matrix_annotation USING (id) WHERE tag = 'tax_group' AND collection = 'CORE'"
)
_CLASSES = "SELECT id, val FROM matrix_annotation WHERE tag = 'class' AND val <> '' ORDER BY rowid"
_COUNTS = "SELECT val FROM matrix_data WHERE id = ? ORDER BY col, row"


def database() -> Path:
    """The file of the newest release. The package is not imported, as that would load Biopython."""
    try:
        folder = Path(str(metadata.distribution("pyjaspar").locate_file("pyjaspar/data")))
        releases = sorted(folder.glob("JASPAR*.sqlite"))
    except metadata.PackageNotFoundError:
        releases = []
    if not releases:
        raise UsageError("JASPAR's matrices come with the package pyjaspar, which is missing: pip install pyjaspar")
    return releases[-1].resolve()


def _connect() -> closing[sqlite3.Connection]:
    return closing(sqlite3.connect(f"{database().as_uri()}?mode=ro&immutable=1", uri=True))


@cache
def groups_by_name() -> dict[str, set[str]]:
    """For each factor's name in upper case, the groups that have a matrix of that name."""
    groups = defaultdict(set)
    with _connect() as connection:
        for name, group in connection.execute(_NAMES):
            groups[name.upper()].add(group)
    return dict(groups)


def read_group(group: str) -> list[Motif]:
    """The newest version of each matrix of a group, such as `fungi`, `jaspar:fungi` or `all`, by accession."""
    wanted = group.lower().removeprefix("jaspar:")
    with _connect() as connection:
        groups = [name for (name,) in connection.execute(_GROUPS)] + ["all"]
        if wanted not in groups:
            raise UsageError(f"JASPAR has no group {wanted!r}; choose from {', '.join(groups)}")
        classes = _classes(connection)
        return [
            Motif(
                np.reshape(connection.execute(_COUNTS, [key]).fetchall(), (-1, 4)),
                name,
                accession=accession,
                tf_class=join_classes(classes[key]),
            )
            for key, accession, name in connection.execute(_NEWEST_VERSIONS, [wanted]).fetchall()
        ]


def _classes(connection: sqlite3.Connection) -> defaultdict[int, list[str]]:
    classes = defaultdict(list)
    for key, tf_class in connection.execute(_CLASSES):
        classes[key].append(tf_class)
    return classes
