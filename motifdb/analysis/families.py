"""The families of a collection: groups of matrices that stand for the same kind of site."""

from collections.abc import Sequence

from motifdb.analysis.cluster import FAMILY_LIKENESS, average_linkage, likeness_table
from motifdb.dna.motif import Motif
from motifdb.formats.distinct import distinct_names


def families_of(motifs: Sequence[Motif]) -> list[str]:
    """The name of each motif's family."""
    groups = average_linkage(likeness_table(motifs), FAMILY_LIKENESS)
    names = distinct_names(min(motifs[member].name for member in group) for group in groups)
    labels = {member: name for group, name in zip(groups, names, strict=True) for member in group.tolist()}
    return [labels[member] for member in range(len(motifs))]
