"""A package's finder as a program, so that it has the same time limit and can neither crash nor print into ours."""

import json
import operator
import os
import pickle
import pkgutil
import sys
import traceback
from collections.abc import Iterable
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any

from motifdb.dna.motif import Motif
from motifdb.finders.plugins.definition import PluginDefinition
from motifdb.finders.plugins.outputs import ReportedMotif, ReportedSite
from motifdb.formats.sequence.fasta import read_sequences
from motifdb.formats.source import Source

_OUTPUT = "found.pickle"


def hosted(name: str, function: str) -> PluginDefinition:
    """The definition that calls `module:function` in a new interpreter, which imports from where this one does."""
    arguments = ["-P", "-m", __name__, function, "{input}", "{background}", "{motifs}", "{seed}"]
    path = os.pathsep.join(str(Path(folder).absolute()) for folder in sys.path)
    return PluginDefinition(name, sys.executable, arguments, _load, _OUTPUT, environment={"PYTHONPATH": path})


def _load(source: Source) -> list[ReportedMotif]:
    with source.binary() as stream:
        return list(pickle.load(stream))


def main(function: str, input_fasta: str, background_fasta: str, motifs: str, seed: str) -> None:
    output, named = Path(_OUTPUT).absolute(), _texts(input_fasta)
    options = {"background": list(_texts(background_fasta).values()), "motifs": int(motifs), "seed": int(seed)}
    try:
        found = pkgutil.resolve_name(function)(list(named.values()), **options)
        if not isinstance(found, Iterable):
            raise TypeError(f"expected a list of motifs, not {type(found).__name__}")
        reported = [_reported(item, list(named)) for item in islice(found, int(motifs))]
    except Exception as error:
        frames = [frame for frame in traceback.extract_tb(error.__traceback__) if frame.filename != __file__]
        where = f" ({frames[-1].filename}, line {frames[-1].lineno})" if frames else ""
        sys.exit(f"{type(error).__name__}: {error}{where}")
    output.write_bytes(pickle.dumps(reported))


def _texts(path: str) -> dict[str, str]:
    return {record.name: b"".join(record.blocks).decode() for record in read_sequences(Source(path))}


def _reported(item: Any, names: list[str]) -> ReportedMotif:
    motif, places = item if isinstance(item, tuple) else (item, ())
    if not isinstance(motif, Motif):
        raise TypeError(f"expected a Motif or a (Motif, sites) pair, not {type(motif).__name__}")
    sites = []
    for index, start, strand in places:
        if not 0 <= index < len(names) or strand not in ("+", "-"):
            raise ValueError(f"a site is (index of a sequence, start, '+' or '-'), not {(index, start, strand)}")
        sites.append(ReportedSite(names[index], operator.index(start), start + motif.width, strand == "-"))
    score, evalue = (None if value is None else float(value) for value in (motif.score, motif.evalue))
    details = json.loads(json.dumps(dict(motif.details), allow_nan=False))
    return ReportedMotif(replace(motif, score=score, evalue=evalue, details=details), sites, motif.name)


if __name__ == "__main__":
    main(*sys.argv[1:])
