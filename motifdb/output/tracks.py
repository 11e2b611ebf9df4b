"""A track of scores for a genome browser. It is read one stored file at a time, so memory stays bounded."""

import glob
from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np

from motifdb.catalog.contents.assembly import Assembly
from motifdb.catalog.runs.record import Run
from motifdb.catalog.storage.snapshot import Snapshot
from motifdb.catalog.views.query import Rows
from motifdb.errors import UsageError
from motifdb.output.destination import creating

_BINS = """SELECT coalesce(($3::TEXT[])[list_position($2::TEXT[], chrom)], chrom) AS chrom, start, stop, score
           FROM read_parquet($1, hive_partitioning = false)"""


def _parts(snapshot: Snapshot, run: Run, names: Mapping[str, str]) -> Iterator[Rows]:
    """The bins in the genome's order, with the chromosomes under other `names`."""
    for path in sorted(snapshot.files("bin", run)):
        yield Rows(snapshot.connection, _BINS, [glob.escape(str(path)), list(names), list(names.values())])


def bedgraph_text(snapshot: Snapshot, run: Run, names: Mapping[str, str]) -> Iterator[memoryview]:
    for rows in _parts(snapshot, run, names):
        yield from rows.select("concat_ws(chr(9), chrom, start, stop, score::DECIMAL(18, 2)) || chr(10)").text()


def write_bigwig(snapshot: Snapshot, run: Run, names: Mapping[str, str], path: Path) -> None:
    import pyBigWig

    genome = snapshot.genome_of(run)
    assert genome
    assembly = Assembly.load(snapshot, genome)
    with creating(path) as draft:
        draft.touch()
        try:
            with pyBigWig.open(str(draft), "w") as file:
                sizes = zip(assembly.names, assembly.lengths.tolist(), strict=True)
                file.addHeader([(names.get(name, name), length) for name, length in sizes if length])
                for rows in _parts(snapshot, run, names):
                    chroms, starts, stops, scores = map(np.ndarray.tolist, rows.relation().fetchnumpy().values())
                    if chroms:
                        file.addEntries(chroms, starts, ends=stops, values=scores)
        except RuntimeError as error:
            raise UsageError(f"Cannot write {path}: {error}") from error
