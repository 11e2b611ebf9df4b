"""A stored scan as a table of regions by motifs. It is quick to make, so it is written out and not stored."""

import logging
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from motifdb.analysis.region_matrix import Batch, RegionMatrix, region_matrix
from motifdb.catalog.contents.hits import read_places
from motifdb.catalog.contents.regions import RegionSet
from motifdb.catalog.contents.scans import ScannedRegions, scanned_motifs
from motifdb.catalog.runs.change import Change
from motifdb.catalog.runs.lookup import Reference, require_runs
from motifdb.catalog.runs.record import Run
from motifdb.declarations.scans import MatrixOptions
from motifdb.errors import UsageError
from motifdb.formats.distinct import distinct_names, motif_labels
from motifdb.scan.hits import RegionSpans

if TYPE_CHECKING:
    from motifdb.ingest.regions.region_sets import RegionInput

log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class NamedMatrix:
    """Cells that are not listed hold 0 if they are counts, and nothing if they are scores."""

    cells: RegionMatrix
    rows: list[str]
    columns: list[str]


def matrix(change: Change, scan: Reference, options: MatrixOptions) -> NamedMatrix:
    run = require_runs(change, scan, ["scan"])[0]
    chosen, value = _regions(change, run, options.regions), options.value
    if value == "count" and run.parameters.get("best"):
        raise UsageError(f"The {run} kept only the best hits. Give --value score, or for counts scan without --best.")
    if within := run.parameters.get("within"):
        log.info("The %s covers only what lies within '%s', so a region outside it shows no hits.", run, within)
    change.verify(run)
    keys, names, accessions, widths = zip(*scanned_motifs(change, run), strict=True)
    assembly = chosen.assembly
    first_bytes = dict(zip(assembly.names, assembly.first_bytes.tolist(), strict=True))
    columns = np.argsort(keys).astype(np.int32)

    def batches(path: Path) -> Iterator[Batch]:
        found = read_places(path, min(keys), first_bytes, scores=value == "score")
        return ((places, columns.take(slots), scores) for places, slots, scores in found)

    parts = map(batches, change.files("hit", run))
    spans = RegionSpans.of(chosen.intervals, assembly.lengths, assembly.first_bytes)
    cells = region_matrix(spans, len(chosen.names), np.array(widths), parts, scores=value == "score")
    return NamedMatrix(cells, distinct_names(chosen.names, "."), motif_labels(names, accessions, "region"))


def _regions(change: Change, scan: Run, given: "RegionInput | None") -> RegionSet:
    """A region that was not scanned would get zeros that mean nothing, so it is refused."""
    target = ScannedRegions.of_scan(change, scan).target
    if given is None and target.kind == "genome":
        raise UsageError(f"The {scan} covers a whole genome. Give the regions that make the rows with --regions.")
    if given is None:
        return RegionSet.load(change, target)
    from motifdb.ingest.regions.region_sets import resolve_regions

    run = resolve_regions(change, given, change.genome_of(scan))
    regions = RegionSet.load(change, run)
    if run != target:
        wanted, is_placed = regions.union(), regions.genome and regions.genome == change.genome_of(scan)
        scanned = RegionSet.load(change, target).union()
        if not is_placed or (wanted.covered(scanned, regions.assembly.first_bytes) < wanted.lengths).any():
            raise UsageError(f"The {scan} does not cover all of the {run}. Scan those regions first.")
    return regions
