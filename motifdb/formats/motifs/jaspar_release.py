"""JASPAR's CORE collection, from the SQLite files that the pyjaspar package installs."""

import sqlite3
from collections import defaultdict
from contextlib import closing
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import NamedTuple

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
_ENTRIES = """
    SELECT base_id, name, max(CASE tag WHEN 'tax_group' THEN val END),
           coalesce(group_concat(CASE tag WHEN 'family' THEN nullif(val, '') END, '::'), ''),
           coalesce(group_concat(CASE tag WHEN 'class' THEN nullif(val, '') END, '::'), '')
    FROM matrix_annotation JOIN matrix USING (id) WHERE tag IN ('tax_group', 'family', 'class') AND collection = 'CORE'
    GROUP BY id ORDER BY base_id, version
"""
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


class JasparEntry(NamedTuple):
    """What JASPAR says of a matrix. `base_id` is its accession without the version."""

    base_id: str
    name: str
    group: str
    family: str
    tf_class: str


@cache
def entries() -> list[JasparEntry]:
    """Every version of every matrix, in the order of their accessions."""
    with _connect() as connection:
        return [*map(JasparEntry._make, connection.execute(_ENTRIES))]


@cache
def groups_by_name() -> dict[str, set[str]]:
    """For each factor's name in upper case, the groups that have a matrix of that name."""
    groups = defaultdict(set)
    for entry in entries():
        groups[entry.name.upper()].add(entry.group)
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
