"""The families of stored motifs. They belong to a whole collection, whichever of its motifs a command uses.

They are found when they are asked for, so they follow a collection as it grows or shrinks, in a catalog of any age.
"""

import hashlib
import json
import os
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from motifdb import analysis
from motifdb.analysis.families import discovered_families, families_of
from motifdb.catalog.contents.motifs import load_motifs
from motifdb.catalog.storage.snapshot import Snapshot
from motifdb.dna.motif import Motif
from motifdb.formats.motifs import jaspar_release
from motifdb.version import __version__

FEWEST_REMEMBERED = 1500
"""A collection of this size takes a quarter of a second to group, and a larger one with the square of its size."""


def family_names(snapshot: Snapshot, motif_ids: Sequence[int]) -> list[str]:
    """Each motif's family within its collection."""
    collections = snapshot.rows(
        """SELECT bool_and(r.kind = 'discover'), list(motif_id ORDER BY run_id, rank)
           FROM store.motif JOIN store.run r USING (run_id) GROUP BY r.name, former_name IS NULL
           HAVING bool_or(motif_id IN (SELECT unnest(?::BIGINT[])))""",
        list(motif_ids),
    )
    names: dict[int, str] = {}
    for is_discovery, ids in collections:
        group = discovered_families if is_discovery else families_of if len(ids) < FEWEST_REMEMBERED else _remembered
        names.update(zip(ids, group(load_motifs(snapshot, ids)), strict=True))
    return [names[motif_id] for motif_id in motif_ids]


def _remembered(motifs: Sequence[Motif]) -> list[str]:
    """The families from the user's cache, under a checksum of all that decides them. Reading writes to no catalog."""
    digest = hashlib.sha256(f"{__version__} {jaspar_release.database().name}".encode())
    for code in sorted(Path(analysis.__file__).parent.glob("*.py")):
        digest.update(code.read_bytes())
    for motif in motifs:
        digest.update(repr((motif.name, motif.accession, motif.tf_class, motif.counts.tobytes())).encode())
    folder = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"), "motifdb")  # noqa: PTH111
    path = folder / f"families-{digest.hexdigest()[:32]}.json"
    with suppress(OSError, ValueError):  # A file that is still being written is no whole JSON.
        return list(json.loads(path.read_text()))
    names = families_of(motifs)
    with suppress(OSError):
        if folder.is_absolute():
            folder.mkdir(parents=True, exist_ok=True)
            path.write_text(json.dumps(names))
    return names
