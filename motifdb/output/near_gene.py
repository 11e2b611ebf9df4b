"""What binds near a gene, for `show`."""

from collections.abc import Iterator

from motifdb.catalog.contents.genes import gene_names, genes_of, upstream_sets
from motifdb.catalog.contents.scans import ScannedRegions
from motifdb.catalog.runs.kinds import KINDS
from motifdb.catalog.runs.record import Run
from motifdb.catalog.storage.snapshot import Snapshot
from motifdb.catalog.views.creation import require_whole
from motifdb.catalog.views.one_gene import nearest_regions
from motifdb.catalog.views.query import Rows
from motifdb.errors import UsageError, printable, some
from motifdb.formats.records import Gene
from motifdb.ingest.genome.gene_names import GeneIndex, candidates_pattern
from motifdb.output.describe import facts_text
from motifdb.output.tables import table_text

BEFORE, AFTER = 1000, 200
"""The bases around the transcription start that count as near. The gene's upstream regions count too."""

MOST_ROWS = 20

_POSITION = "if($minus, $point - stop, start - $point)"
_NEAR = "genome = $genome AND chrom = $chrom AND start >= $first AND stop <= $last"
_HITS = f"""
    SELECT motif_name, count(DISTINCT start) AS sites, min(pvalue) AS best_pvalue,
           arg_min({_POSITION}, (pvalue, start)) AS position
    FROM hits WHERE {_NEAR} AND run_id IN (SELECT unnest($scans::BIGINT[]))
    GROUP BY ALL ORDER BY best_pvalue, motif_name
"""
_SITES = f"""
    SELECT coalesce(factor, m.name) AS factor, s.collection, {_POSITION} AS position, sequence
    FROM sites s LEFT JOIN motifs m USING (motif_id)
    WHERE {_NEAR} AND s.run_id NOT IN (SELECT unnest($set_aside::BIGINT[])) ORDER BY position, factor, s.collection
"""


def find_genes(snapshot: Snapshot, name: str, *, strict: bool) -> list[tuple[Run, Gene]]:
    """The loci of this name in each genome. If it is `strict`, an ambiguous name is refused."""
    found = []
    for genome in snapshot.current("genome"):
        index = GeneIndex(gene_names(snapshot, genome, candidates_pattern(name)))
        if ids := index.loci(name):
            found += [(genome, gene) for gene in genes_of(snapshot, genome, ids)]
        elif strict and (ids := index.find(name)):
            raise UsageError(f"'{name}' names {len(ids)} genes. Say which: {some(ids)}.")
    return found


def describe_gene(snapshot: Snapshot, genome: Run, gene: Gene) -> Iterator[str]:
    point, minus = gene.tss if gene.main_tss is None else gene.main_tss, gene.strand == "-"
    edges = [point - AFTER, point + BEFORE] if minus else [point - BEFORE, point + AFTER]
    query = "SELECT start, stop FROM regions WHERE gene = ? AND run_id IN (SELECT unnest(?::BIGINT[]))"
    sets = [run.run_id for run in upstream_sets(snapshot, genome)]
    edges += [edge for span in snapshot.rows(query, gene.gene, sets) for edge in span]
    [(length,)] = snapshot.rows(
        "SELECT length FROM chromosomes WHERE genome = ? AND chrom = ?", genome.name, gene.chrom
    )
    first, last = max(min(edges), 0), min(max(edges), length)
    yield from facts_text(
        {
            "gene": gene.gene,
            "symbol": gene.symbol,
            "aliases": ", ".join(gene.aliases),
            "biotype": gene.biotype,
            "place": f"{gene.chrom}:{gene.start}-{gene.stop}({gene.strand}) on {genome.name}",
            "near": f"{gene.chrom}:{first}-{last}; positions count from the transcription start at {point}",
        }
    )
    near = {"genome": genome.name, "chrom": gene.chrom, "first": first, "last": last, "point": point, "minus": minus}
    covered = [
        (run, bases)
        for run in snapshot.runs_on(genome, "scan")
        if not run.former_name
        and (bases := ScannedRegions.of_scan(snapshot, run).covers(snapshot, gene.chrom, first, last))
    ]
    require_whole(snapshot, (run for run, _ in covered))
    scans = some(
        repr(str(run.name)) + f" (which covers {bases:,} of these {last - first:,} bases)" * (bases < last - first)
        for run, bases in covered
    )
    set_aside = [run.run_id for run in snapshot.runs_of(tuple(KINDS)) if run.former_name]
    tables = {
        f"Hits in {scans}": Rows(snapshot.connection, _HITS, near | {"scans": [run.run_id for run, _ in covered]}),
        "Known and discovered sites": Rows(snapshot.connection, _SITES, near | {"set_aside": set_aside}),
        "Regions whose nearest gene it is": nearest_regions(snapshot, genome, gene.gene, gene.chrom, point - minus),
    }
    for number, (title, rows) in enumerate(tables.items()):
        lines = "".join(table_text(rows, "table")).splitlines(keepends=True)
        if len(lines) > 2:
            more = [f"and {len(lines) - 2 - MOST_ROWS:,} more\n"] * (len(lines) - 2 > MOST_ROWS)
            yield from (f"{printable(title)}\n", *lines[: MOST_ROWS + 2], *more, "\n")
        elif not number and covered:
            yield printable(f"There is no hit here in {scans}.") + "\n\n"
        elif not number:
            yield "Nothing has scanned this promoter yet. `motifdb scan MOTIFS` looks for sites.\n\n"
