"""The names that an export gives the chromosomes, where they should not be the stored genome's."""

import re

from motifdb.catalog.contents.genes import sequence_aliases
from motifdb.catalog.contents.regions import load_spellings
from motifdb.catalog.runs.lookup import Given, as_file, as_reference, find_runs, unknown
from motifdb.catalog.runs.record import Run
from motifdb.catalog.storage.snapshot import Snapshot
from motifdb.errors import UsageError, some
from motifdb.formats.chromosome_names import MITOCHONDRION, match_chromosomes, plain_name
from motifdb.formats.source import Source

_SPELT = ("regions", "genes", "variants")


def chromosome_names(snapshot: Snapshot, genome: Run, like: Given) -> dict[str, str]:
    """What to call each sequence: as `ucsc` or `ensembl` does, or as a file or a stored run's file does."""
    known = sequence_aliases(snapshot, genome)
    if file := as_file(like):
        lines = (line.lstrip(">").split() for _, line in Source(file).lines() if not re.match(r"#|[ACGTN]{20}", line))
        matches = match_chromosomes(dict.fromkeys(words[0] for words in lines if words), known)
        names = {ours: theirs for theirs, ours in reversed(matches.items())}
    elif str(like).lower() in ("ucsc", "ensembl"):
        plain = {
            name: found
            for name, others in known.items()
            if (found := next(filter(None, map(plain_name, [name, *others])), None))
        }
        if str(like).lower() == "ucsc":
            return {name: "chrM" if own == MITOCHONDRION else f"chr{own}" for name, own in plain.items()}
        return {
            name: "Mito" if own == MITOCHONDRION and "XVI" in plain.values() else own for name, own in plain.items()
        }
    elif runs := find_runs(snapshot, as_reference(like), _SPELT):
        if not (names := load_spellings(snapshot, runs[0])):
            raise UsageError(f"The {runs[0]} has no record of its file's chromosome names. Give the file itself.")
    else:
        raise unknown(snapshot, like, "file, stored region set or annotation, or the word ucsc or ensembl", _SPELT)
    if not names.keys() & known.keys():
        raise UsageError(f"'{like}' names none of the sequences of '{genome.name}', which are {some(known, 3)}.")
    return names
