"""Stored motifs."""

import json
from collections.abc import Sequence

import numpy as np

from motifdb.catalog.runs.draft import Draft
from motifdb.catalog.runs.record import Run
from motifdb.catalog.runs.subqueries import MOTIFS
from motifdb.catalog.storage.snapshot import Snapshot
from motifdb.dna.motif import Motif

_COPIED = ("width", "consensus", "nsites", "information", "score", "evalue", "tf_class", "pattern", "exact")


def store_motifs(draft: Draft, motifs: Sequence[Motif], finder: str | None = None) -> list[int]:
    """Add motifs to a run, best first, and return their provisional ids. Those without a name take the run's."""
    [(lowest,)] = draft.connection.execute("SELECT least(0, min(motif_id)) FROM store.motif").fetchall()
    ids = [lowest - rank for rank in range(1, len(motifs) + 1)]
    draft.insert(
        "motif",
        motif_id=ids,
        rank=range(1, len(motifs) + 1),
        accession=[motif.accession for motif in motifs],
        name=[motif.name or None for motif in motifs],
        finder=[finder] * len(motifs),
        counts=[motif.counts.ravel().tolist() for motif in motifs],
        details=[json.dumps(dict(motif.details)) for motif in motifs],
        **{column: [getattr(motif, column) for motif in motifs] for column in _COPIED},
    )
    return ids


def load_motifs(snapshot: Snapshot, ids: Sequence[int]) -> list[Motif]:
    rows = snapshot.rows(
        f"""SELECT motif_id, counts, v.name, v.accession, pattern, exact, v.score, v.evalue, v.tf_class, v.details
            FROM ({MOTIFS}) v JOIN store.motif USING (motif_id) WHERE motif_id IN (SELECT unnest(?))""",
        list(ids),
    )
    motifs = {
        motif_id: Motif(
            np.array(counts).reshape(-1, 4),
            name,
            accession=accession,
            pattern=pattern,
            exact=exact,
            score=score,
            evalue=evalue,
            tf_class=tf_class,
            details=json.loads(details),
        )
        for motif_id, counts, name, accession, pattern, exact, score, evalue, tf_class, details in rows
    }
    return [motifs[motif_id] for motif_id in ids]


def repeated_motifs(snapshot: Snapshot, draft: Draft, but: Sequence[Run]) -> list[str]:
    """The names of a new run's motifs that other runs of its collection hold too, with the same counts."""
    return snapshot.column(
        """SELECT DISTINCT m.name FROM store.motif m JOIN store.motif twin USING (name, counts)
           JOIN store.run r ON r.run_id = twin.run_id
           WHERE m.run_id = $1 AND r.run_id <> $1 AND r.name = $2 AND r.run_id NOT IN (SELECT unnest($3::BIGINT[]))
           ORDER BY ALL""",
        draft.run_id,
        draft.identity.name,
        [other.run_id for other in but],
    )
