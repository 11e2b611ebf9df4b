"""The known motifs that a command takes when none are named. They follow the genome."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from motifdb.analysis.organism import group_of
from motifdb.catalog.contents.assembly import Assembly
from motifdb.catalog.contents.genes import some_gene_ids
from motifdb.catalog.runs.change import Change
from motifdb.catalog.runs.lookup import loaded_motifs
from motifdb.catalog.runs.record import Run
from motifdb.catalog.storage.snapshot import Snapshot
from motifdb.dna.alphabet import encode
from motifdb.formats.motifs.jaspar_release import groups_by_name
from motifdb.ingest.motifs.arguments import ChosenMotifs, MotifInputs
from motifdb.ingest.motifs.words import JASPAR

SAMPLED_PIECES, PIECE = 20, 10_000

FEWEST_TO_PLACE = 10
"""A collection is another organism's if at least this many of its motifs, and half, are named as that one's factors."""

_ALL_ORGANISMS = (
    "The organism is not one that JASPAR covers, or was not recognised, so the known motifs are those of all "
    "organisms. A match shows a like site, and not that yours has this factor."
)


def organism(snapshot: Snapshot, subject: Run | None) -> str | None:
    """JASPAR's group for the genome that a run lies on, or else for the run's own sequences."""
    if not (holder := subject and (snapshot.genome_of(subject) or subject)) or not snapshot.files("bases", holder):
        return None
    assembly = Assembly.load(snapshot, holder)
    starts = np.unique(np.arange(SAMPLED_PIECES) * assembly.size // SAMPLED_PIECES // PIECE * PIECE)
    sample = encode(b"-".join(assembly.read(start, start + PIECE) for start in starts.tolist()))
    descriptions = " ".join(text or "" for (text,) in snapshot.stored("sequence", holder, "description")[:1])
    lengths = dict(zip(assembly.names, assembly.lengths.tolist(), strict=True)) if holder.kind == "genome" else {}
    return group_of(lengths, descriptions, some_gene_ids(snapshot, holder), sample)


def known_motif_ids(snapshot: Snapshot, subject: Run | None) -> list[int]:
    """What the user gave to `ingest motifs`, except another organism's, and JASPAR's own group if it is stored."""
    if not (loaded := loaded_motifs(snapshot)):
        return []
    group, names = organism(snapshot, subject), dict[str, list[str]]()
    for motif in loaded:
        names.setdefault(motif.collection, []).append(motif.name)
    foreign = {collection for collection, own in names.items() if group and _is_foreign(collection, own, group)}
    first: dict[int, int] = {}
    for motif in loaded:
        if (motif.is_chosen or motif.collection == JASPAR + (group or "all")) and motif.collection not in foreign:
            first.setdefault(motif.content, motif.motif_id)
    return list(first.values())


def _is_foreign(collection: str, names: Sequence[str], group: str) -> bool:
    """HOCOMOCO's `CTCF_HUMAN.H11MO.0.A` and HOMER's `CTCF(Zf)/...` are known by how they start."""
    if collection.startswith(JASPAR):
        return collection not in (JASPAR + group, JASPAR + "all")
    known = groups_by_name()
    votes = Counter(each for name in names for each in known.get(name.replace("(", "_").split("_")[0].upper(), ()))
    most = max(votes.values(), default=0)
    return most >= max(FEWEST_TO_PLACE, len(names) / 2) and 4 * votes[group] < most


def genome_library(change: Change, subject: Run | None) -> ChosenMotifs:
    group = organism(change, subject)
    return replace(ChosenMotifs.given(change, [JASPAR + (group or "all")]), notes=[] if group else [_ALL_ORGANISMS])


def given_or_known(change: Change, inputs: MotifInputs, subject: Run | None, but: Sequence[int] = ()) -> ChosenMotifs:
    """The motifs that an option names, or else the known ones, or else JASPAR's for the subject's organism."""
    if inputs is not None:
        return ChosenMotifs.given(
            change, [inputs] if isinstance(inputs, str) or not isinstance(inputs, Sequence) else inputs
        )
    left_out = set(but)
    if ids := [motif_id for motif_id in known_motif_ids(change, subject) if motif_id not in left_out]:
        return ChosenMotifs.of(change, ids)
    return genome_library(change, subject)
