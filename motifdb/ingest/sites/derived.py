"""What a factor's known sites give: a matrix and a regulon."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

from motifdb.catalog.contents.known_sites import genes_after, load_sites
from motifdb.catalog.runs.change import Change
from motifdb.catalog.runs.lookup import Given, Reference, require_runs
from motifdb.catalog.runs.record import Run
from motifdb.dna.alphabet import MAX_WIDTH
from motifdb.dna.motif import Motif
from motifdb.dna.site_alignment import align_sites
from motifdb.errors import UsageError, closest, plural, some
from motifdb.formats.motifs.names import join_classes
from motifdb.formats.sites.site import Site
from motifdb.ingest.motifs.collections import ingest_motif_list
from motifdb.ingest.regions.regulons import ingest_gene_list, upstream_set
from motifdb.ingest.sites.placement import OTHER_ORGANISM, place_on

_CORE = re.compile(r"[A-Z](.*[A-Z])?")


def ingest_site_matrices(change: Change, sites: Reference, factor: str | None, collection: str | None) -> Run:
    """Store a matrix for one factor of a site collection, or for each."""
    runs = require_runs(change, sites, ["sites"])
    known = [site for run in runs for site in load_sites(change, run)]
    factor = factor and _spelling(factor, known, runs[0])
    groups = defaultdict(list)
    for site in known:
        if site.factor and (not factor or site.factor == factor):
            groups[site.factor].append(site)
    usable = {
        name: [site for site in group if 0 < len(site.sequence or "") <= MAX_WIDTH] for name, group in groups.items()
    }
    motifs = [_matrix(name, _distinct(group)) for name, group in sorted(usable.items()) if group]
    if not motifs:
        raise UsageError(
            f"No site of {factor or 'a named factor'} in '{runs[0].name}' has a sequence of up to {MAX_WIDTH} bases. "
            "Sites given by coordinates get theirs when they are ingested with --genome."
        )
    lost = sum(map(len, groups.values())) - sum(map(len, usable.values()))
    notes = [f"Left out {plural(lost, 'site')} with no sequence, or one of over {MAX_WIDTH} bases."] if lost else []
    return ingest_motif_list(
        change, motifs, collection, f"{runs[0].name}-{factor or 'motifs'}", needs=runs, notes=notes
    )


def ingest_site_regulon(
    change: Change,
    sites: Reference | None,
    factor: str | None,
    genome: Given | None,
    upstream: Given | None,
    name: str | None,
) -> Run:
    """Store the upstream regions of the genes that a factor's sites name, or else lie before."""
    if sites is None:
        raise UsageError("Give a file of regions, or --from-sites.")
    stored = [(run, load_sites(change, run)) for run in require_runs(change, sites, ["sites"])]
    factor = _spelling(factor, [site for _, known in stored for site in known], stored[0][0])
    own = [(run, chosen) for run, known in stored if (chosen := [site for site in known if site.factor == factor])]
    label = f"The regulon of {factor}"
    regions, placed_on = upstream_set(change, genome or change.genome_of(own[-1][0]), upstream, label)
    placed: list[Site] = []
    for run, chosen in own:
        is_checked = change.genome_of(run) == placed_on
        placed += chosen if is_checked else place_on(change, placed_on, chosen, {}, f"The {run}").sites
    genes = {gene for site in placed if site.details.get("unplaced") != OTHER_ORGANISM for gene in site.genes}
    genes.update(genes_after(change, regions, placed_on, [site for site in placed if site.chrom and not site.gene]))
    if not genes:
        raise UsageError(f"No site of {factor} names a gene of '{placed_on.name}' or lies in the {regions}.")
    return ingest_gene_list(change, sorted(genes), placed_on, regions, name, default_name=factor)


def _spelling(factor: str | None, sites: Iterable[Site], collection: Run) -> str:
    """The stored name of a factor. Case matters only between names that differ in nothing else."""
    names = sorted({site.factor for site in sites if site.factor})
    matching = [name for name in names if factor is None or name.casefold() == factor.casefold()]
    if factor is not None and factor in names:
        return factor
    if len(matching) == 1:
        return matching[0]
    if matching or factor is None:
        raise UsageError(f"Choose a factor of '{collection.name}' with --factor: {some(matching, 10)}.")
    hint = f"Did you mean {' or '.join(near)}?" if (near := closest(factor, names)) else f"It has: {some(names, 10)}."
    raise UsageError(f"The site collection '{collection.name}' has no factor '{factor}'. {hint}")


def _distinct(sites: Sequence[Site]) -> list[Site]:
    """Each place once, and without a TRANSFAC matrix's copies of sites that have entries of their own."""
    entries = {site.accession for site in sites if "aligned_in" not in site.details} - {None}
    kept = [site for site in sites if "aligned_in" not in site.details or site.accession not in entries]
    kept.sort(key=lambda site: site.sequence or "")
    return list(
        {(site.chrom, site.start, site.stop) if site.chrom else i: site for i, site in enumerate(kept)}.values()
    )


def _matrix(factor: str, sites: Sequence[Site]) -> Motif:
    """Sites that come aligned from one matrix are counted as they are. Any others are aligned first."""
    sequences = [site.sequence or "" for site in sites]
    cores = [core[0] if (core := _CORE.search(sequence)) else sequence for sequence in sequences]
    origins = {str(site.details.get("aligned_in", "")) for site in sites}
    choices = (cores, sequences) if len(origins) == 1 and all(origins) else ()
    aligned = next((rows for rows in choices if len({*map(len, rows)}) == 1), None) or align_sites(sequences)
    tf_class = join_classes(sorted(site.tf_class or "" for site in sites))
    return replace(Motif.from_sites([row[:MAX_WIDTH] for row in aligned], factor), tf_class=tf_class)
