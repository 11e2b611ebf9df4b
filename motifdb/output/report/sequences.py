"""The sequences that a report draws, and the point that their positions count from."""

from collections.abc import Sequence

from motifdb.catalog.contents.genes import upstream_sets
from motifdb.catalog.contents.regions import RegionSet, has_sequence
from motifdb.catalog.runs.kinds import REGION_SETS
from motifdb.catalog.runs.lookup import require_runs
from motifdb.catalog.runs.record import Run
from motifdb.catalog.storage.snapshot import Snapshot
from motifdb.errors import UsageError, some

ANCHORS = {"start-codon": "start codon", "tss": "transcription start"}


def choose_sequences(snapshot: Snapshot, runs: Sequence[Run]) -> RegionSet | None:
    """The region set that was named, or else what the discoveries searched, or else what the first scan covered."""
    named = [run for run in runs if run.kind in REGION_SETS]
    searched = filter(None, (searched_by(snapshot, run) for run in runs if run.kind == "discover"))
    if len(candidates := {run.name: run for run in named or searched}) > 1:
        if all("end" in run.parameters for run in candidates.values()):
            return None  # The two ends of a ranked list have no sequence in common.
        raise UsageError(
            f"A report draws one region set, but these runs have {some(candidates)}. "
            "Name the one to draw, or make a report for each."
        )
    others = sorted((run for run in runs if run.kind in ("scan", "sites")), key=lambda run: run.kind != "scan")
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


def describe_sequences(snapshot: Snapshot, regions: RegionSet) -> list[dict[str, object]]:
    symbols = dict(snapshot.stored("region", regions.run, "name", "symbol"))
    return [
        {
            "name": name,
            "symbol": symbols.get(name),
            "length": stop - start,
            "place": regions.genome and f"{regions.assembly.names[sequence]}:{start}-{stop}({'-' if reverse else '+'})",
        }
        for name, (sequence, start, stop, reverse) in zip(regions.names, regions.intervals, strict=True)
    ]
