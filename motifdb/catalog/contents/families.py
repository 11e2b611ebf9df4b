"""The families of stored motifs. They belong to a whole collection, whichever of its motifs a command uses."""

from collections.abc import Sequence

from motifdb.analysis.families import families_of
from motifdb.catalog.contents.motifs import load_motifs
from motifdb.catalog.storage.snapshot import Snapshot


def family_names(snapshot: Snapshot, motif_ids: Sequence[int]) -> list[str]:
    """Each motif's family within its collection."""
    query = """SELECT list(motif_id ORDER BY motif_id) FROM store.motif JOIN store.run r USING (run_id) GROUP BY r.name
               HAVING bool_or(motif_id IN (SELECT unnest(?::BIGINT[])))"""
    names: dict[int, str] = {}
    for ids in snapshot.column(query, list(motif_ids)):
        names.update(zip(ids, families_of(load_motifs(snapshot, ids)), strict=True))
    return [names[motif_id] for motif_id in motif_ids]
