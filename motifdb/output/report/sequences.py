"""The sequences that a report draws, and the point that their positions count from."""

from collections.abc import Sequence

from motifdb.catalog.contents.genes import upstream_sets
from motifdb.catalog.contents.regions import RegionSet, has_sequence, summit_counts
from motifdb.catalog.runs.kinds import REGION_SETS
from motifdb.catalog.runs.lookup import require_runs
from motifdb.catalog.runs.record import Run
from motifdb.catalog.storage.snapshot import Snapshot
from motifdb.dna.arrays import Ints
from motifdb.errors import UsageError, some

ANCHORS = {"start-codon": "start codon", "tss": "transcription start"}


def choose_sequences(snapshot: Snapshot, runs: Sequence[Run]) -> RegionSet | None:
    """The region set that was named, or else what the discoveries searched, or else what the first scan covered.

    Discoveries in several sets, or at the two ends of a ranked list, have no sequences in common, and so none is drawn.
    """
    named = [run for run in runs if run.kind in REGION_SETS]
    searched = filter(None, (searched_by(snapshot, run) for run in runs if run.kind == "discover"))
    others = sorted((run for run in runs if run.kind in ("scan", "sites")), key=lambda run: run.kind != "scan")
    if len(candidates := {run.name: run for run in named or searched}) > 1:
        if not (named or others):
            return None
        raise UsageError(
            f"A report draws one region set, but these runs have {some(candidates)}. "
            "Name the one to draw, or make a report for each."
        )
    chosen = next(filter(None, [*candidates.values(), *(_covered_by(snapshot, run) for run in others)]), None)
    if chosen and not has_sequence(snapshot, chosen):
        raise UsageError(f"The {chosen} is unplaced, so it has no sequence. Ingest its file again with --genome.")
    discoveries = [run for run in runs if run.kind == "discover" and "sets" not in run.parameters]
    if not named and len({run.parameters.get("size") for run in discoveries}) == 1:
        return RegionSet.searched_by(snapshot, discoveries[0])
    return RegionSet.load(snapshot, chosen) if chosen else None


def searched_by(snapshot: Snapshot, run: Run) -> Run | None:
    """The region set of a discovery or a scan. A scan of a whole genome has none, nor has a run of several sets."""
    name = run.parameters.get("input" if run.kind == "discover" else "regions")
    return None if name is None or "sets" in run.parameters else require_runs(snapshot, name, REGION_SETS)[0]


def _covered_by(snapshot: Snapshot, run: Run) -> Run | None:
    """A run's own regions. For a run on a whole genome, its newest upstream regions, or else its chromosomes."""
    genome = snapshot.genome_of(run)
    upstream = upstream_sets(snapshot, genome) if genome else []
    return searched_by(snapshot, run) or next(reversed(upstream), genome)


def upstream_of(snapshot: Snapshot, regions: Run) -> Run:
    """The upstream regions that a gene list was drawn from. Any other set stands for itself."""
    name = regions.parameters.get("upstream")
    return require_runs(snapshot, name, ["upstream"])[0] if name else regions


def gene_anchor(snapshot: Snapshot, regions: Run) -> str | None:
    """What lies at the 3' end of every region, if they are upstream of genes."""
    upstream = upstream_of(snapshot, regions)
    if upstream.kind != "upstream":
        return None
    anchor, after = ANCHORS[upstream.parameters["anchor"]], upstream.parameters.get("downstream")
    return f"point {after:,} bases after the {anchor}" if after else anchor


def centre_name(snapshot: Snapshot, regions: RegionSet) -> str:
    """What lies in the middle of every region."""
    middles = (regions.intervals.start + regions.intervals.stop) // 2
    return "summit" if summit_counts(snapshot, regions.run)[1] and (regions.summits == middles).all() else "centre"


def describe_sequences(snapshot: Snapshot, regions: RegionSet, rows: Ints) -> list[dict[str, object]]:
    """A `place` is a chromosome, a start and a strand. A region across a circle's origin is given none."""
    symbols, assembly = dict(snapshot.stored("region", regions.run, "name", "symbol")), regions.assembly
    return [
        {
            "name": regions.names[row],
            "symbol": symbols.get(regions.names[row]),
            "length": stop - start,
            "place": (assembly.names[sequence], start, "-" if reverse else "+")
            if regions.genome and stop <= assembly.lengths[sequence]
            else None,
        }
        for row, (sequence, start, stop, reverse) in zip(rows.tolist(), regions.intervals[rows], strict=True)
    ]
