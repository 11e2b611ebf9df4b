"""Deciding whether a file's sites belong to a genome, and putting them on it."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from motifdb.catalog.runs.record import Run
from motifdb.catalog.storage.snapshot import Snapshot
from motifdb.errors import UsageError, plural, some
from motifdb.formats.sites.site import Site
from motifdb.ingest.genome.placement import Aliases
from motifdb.ingest.sites.locator import NO_POSITION, SEVERAL_MATCHES, Locator, as_given, unplaced

OTHER_ORGANISM = "another organism"


@dataclass(frozen=True)
class PlacedSites:
    """Sites on `genome`, or without one, as their file gave them. `renaming` is a clause for a summary."""

    sites: Sequence[Site]
    genome: Run | None = None
    notes: list[str] = field(default_factory=list)
    renaming: str = ""

    def placements(self) -> list[str]:
        return [
            "unplaced" if not (self.genome and site.chrom) else "moved" if "moved_from" in site.details else "exact"
            for site in self.sites
        ]


def place_on(snapshot: Snapshot, genome: Run, sites: Sequence[Site], aliases: Aliases, label: str) -> PlacedSites:
    """Put sites on the genome that the user named. It is an error if most do not match it."""
    trial = _Trial(snapshot, genome, sites, aliases)
    if trial.claims and not _mostly_fit(trial.claims):
        raise UsageError(
            f"{label}: most sites do not match the genome '{genome.name}': {trial.faults()}. {trial.advice()}"
            "For another organism's sites, use --unplaced; for those of several, leave out --genome."
        )
    return trial.result()


def place_anywhere(snapshot: Snapshot, sites: Sequence[Site], aliases: Aliases, label: str) -> PlacedSites:
    """Put sites on the one stored genome that they match, or else leave them unplaced."""
    if not any(site.chrom or site.gene for site in map(as_given, sites)):
        return PlacedSites(sites)
    trials = [_Trial(snapshot, genome, sites, aliases) for genome in snapshot.current("genome")]
    fitting = [trial for trial in trials if trial.organisms]
    if len(fitting) > 1:
        names = some(trial.genome.name for trial in fitting)
        raise UsageError(f"{label}: the sites match several genomes; choose with --genome: {names}.")
    if fitting:
        return fitting[0].result()
    faults = "; ".join(f"on '{trial.genome.name}', {trial.faults()}" for trial in trials)
    cause = f"Most sites match no stored genome ({faults})" if trials else "The catalog has no genome"
    return PlacedSites(
        sites, notes=[f"{cause}, so all are unplaced. To check them, ingest {label} again with --genome."]
    )


class _Trial:
    """Sites tried on one genome. `claims` are those that say where they lie, and `organisms` those that match it."""

    def __init__(self, snapshot: Snapshot, genome: Run, sites: Sequence[Site], aliases: Aliases) -> None:
        self.genome, self._given = genome, [as_given(site) for site in sites]
        self._locator = Locator(snapshot, genome, self._given, aliases)
        self._has_genes = bool(snapshot.runs_on(genome, "genes"))
        order = sorted(range(len(sites)), key=lambda i: (self._given[i].chrom or "", self._given[i].start or 0))
        located = {i: self._locator.locate(self._given[i]) for i in order}  # Sequence is read fastest in order.
        self._located = [located[i] for i in range(len(sites))]
        self.claims = [site for site in self._located if site.chrom or "unplaced" in site.details]
        groups = defaultdict(list)
        for site in self.claims:
            groups[_organism(site)].append(site)
        self.organisms = {
            organism
            for organism, group in groups.items()
            if _mostly_fit(group) and (not organism or any(site.chrom for site in group))
        }

    def result(self) -> PlacedSites:
        """Another organism's sites keep their gene names, even where this genome has genes of the same names."""
        sites = [
            unplaced(given, OTHER_ORGANISM) if _organism(given) not in {"", *self.organisms} else located
            for given, located in zip(self._given, self._located, strict=True)
        ]
        notes = [f"Left unplaced: {faults}."] if (faults := _faults(sites)) else []
        genes = (gene for site, given in zip(sites, self._given, strict=True) if site.chrom for gene in given.genes)
        if self._has_genes and (strange := sorted({gene for gene in genes if not self._locator.knows(gene)})):
            notes.append(f"Kept {plural(len(strange), 'gene name')} that the genome lacks: {some(strange)}.")
        return PlacedSites(sites, self.genome, notes, self._locator.placement.renaming())

    def faults(self) -> str:
        return _faults(self.claims)

    def advice(self) -> str:
        reasons = {site.details.get("unplaced") for site in self.claims}
        if "unknown chromosome" in reasons:
            return f"The genome has {some(self._locator.placement.assembly.names, 3)}; pair names with --aliases FILE. "
        return "" if self._has_genes or "unknown gene" not in reasons else "The genome has no genes; ingest them. "


def _organism(site: Site) -> str:
    return str(site.details.get("organism", ""))


def _mostly_fit(sites: Sequence[Site]) -> bool:
    return 2 * sum(site.details.get("unplaced") in (None, SEVERAL_MATCHES, NO_POSITION) for site in sites) >= len(sites)


def _faults(sites: Sequence[Site]) -> str:
    """How many sites are unplaced for each reason, with examples."""
    examples: dict[str, Counter[str]] = defaultdict(Counter)
    for site in sites:
        if reason := site.details.get("unplaced"):
            at = site.details.get("given_at", "")
            names = {OTHER_ORGANISM: _organism(site), "unknown chromosome": at.rpartition(":")[0]}
            examples[reason][names.get(reason) or at or str(site.gene)] += 1
    return "; ".join(
        f"{plural(names.total(), 'site')}, {reason} ({some(names, 3)})" for reason, names in sorted(examples.items())
    )
