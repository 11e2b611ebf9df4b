"""Stored things in the field's file formats, or as figures."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from motifdb.catalog.contents.assembly import Assembly
from motifdb.catalog.contents.motifs import load_motifs
from motifdb.catalog.contents.regions import RegionSet, has_sequence, summit_counts
from motifdb.catalog.contents.scans import ScannedRegions
from motifdb.catalog.runs.kinds import FIGURE_FORMATS, KINDS, MOTIF_FORMATS, TABLES
from motifdb.catalog.runs.lookup import Given, input_files
from motifdb.catalog.runs.record import Run
from motifdb.catalog.runs.region_type import RegionType
from motifdb.catalog.storage.files import literal
from motifdb.catalog.views.creation import create_views
from motifdb.catalog.views.query import Rows
from motifdb.catalog.views.selection import Selection
from motifdb.declarations.stored import ExportOptions
from motifdb.errors import UsageError
from motifdb.formats.annotation import gff
from motifdb.formats.records import Locus
from motifdb.formats.sequence import fasta
from motifdb.formats.sites import fimo
from motifdb.output.describe import brief_rows
from motifdb.output.destination import (
    Destination,
    choose_format,
    is_compressed,
    path_of,
    require_not_input,
    write_bytes,
    write_text,
)
from motifdb.output.tables import bed_text, narrowpeak_text, write_table
from motifdb.output.tracks import bedgraph_text, write_bigwig

_ON_GENOME = f"""SELECT motif_id, chrom, start, stop, strand, {KINDS["scan"].loci} FROM hits WHERE run_id = ?
                 ORDER BY chrom, start, motif_id, strand"""
_IN_RECORDS = """
    SELECT motif_id, h.chrom, h.start, h.stop, h.strand, x.name,
           if(x.strand = '-', x.stop - h.stop, h.start - x.start) AS first, first + h.stop - h.start,
           if((x.strand = '-') = (h.strand = '-'), '+', '-') AS sense, motif_name, h.score, NULL, NULL, pvalue, qvalue
    FROM region_hits h JOIN regions x USING (region_set, ordinal) WHERE h.run_id = ? AND region_set = ?
    ORDER BY x.name, first, motif_id, sense
"""
"""FIMO counts along the records of a FASTA file, also where they have been placed on a genome."""

_FASTA_STRETCH = fasta.LINE * 10_000


def export(selection: Selection, format: str | None, to: Destination, options: ExportOptions) -> None:
    if options.by_motif and selection.kind != "variants":
        raise UsageError(f"--by-motif is for a variant analysis, not for the {selection.runs[0]}.")
    snapshot, chrom_names = selection.snapshot, options.chrom_names
    selection = replace(selection, by_motif=options.by_motif)
    formats = KINDS[selection.kind].formats if options.figure is None else FIGURE_FORMATS
    is_regions = selection.kind == "regions" and options.figure is None
    has_summits = is_regions and any(summit_counts(snapshot, run)[1] for run in selection.runs)
    format = choose_format(format, to, formats, default="narrowpeak" if has_summits else None)
    if path_of(to):
        require_not_input(to, [chrom_names, *input_files(snapshot, snapshot.with_ancestors(selection.runs))])
    query = selection.query + " activity_markers" * (selection.kind == "activity")  # For its brief table.
    create_views(selection.snapshot, selection.runs, query if format in TABLES else None)
    names = {} if chrom_names is None else _names(selection, format, chrom_names)
    if selection.kind == "model" and format == "json":
        from motifdb.catalog.contents.models import model_file

        write_text([model_file(snapshot, _only(selection))], to)
    elif format == "bedgraph":
        write_bytes(bedgraph_text(snapshot, _only(selection), names), to)
    elif format == "bigwig" and (path := path_of(to)):
        write_bigwig(snapshot, _only(selection), names, path)
    elif format in TABLES:
        write_table(_renamed(brief_rows(selection) if format == "table" else selection.rows(), names), format, to)
    elif format in MOTIF_FORMATS:
        from motifdb.formats.motifs.readers import write_motifs

        write_text(write_motifs(load_motifs(selection.snapshot, selection.motif_ids), format), to)
    elif format in FIGURE_FORMATS:
        from motifdb.output.figures.of_runs import draw

        write_bytes([draw(selection, options.figure).as_bytes(format)], to)
    elif format == "h5ad":
        from motifdb.output.h5ad import write_h5ad

        write_h5ad(selection, to)
    elif format == "html":
        from motifdb.output.report.page import write_report

        write_report(snapshot, selection.runs, to)
    elif format == "fasta":
        write_text(_sequences(selection), to)
    elif format == "fimo":
        write_text(fimo.write_hits(_matched_hits(selection, names)), to)
    else:
        rows = _renamed(selection.motif_sites() if selection.kind == "discover" else selection.rows(), names)
        is_in_order = selection.kind == "scan" or not is_compressed(to)  # tabix needs a file in order of place.
        columns = str(KINDS[selection.kind].loci) + ", summit" * (format == "narrowpeak")
        loci = rows.select(columns, "WHERE start IS NOT NULL" + ("" if is_in_order else " ORDER BY 1, 2, 3, 4, 5"))
        if format == "narrowpeak":
            write_bytes(narrowpeak_text(loci), to)
        elif format == "bed":
            write_bytes(bed_text(loci), to)
        else:
            write_text(gff.write_sites(Locus(*row) for row in loci), to)


def _only(selection: Selection) -> Run:
    if len(selection.runs) > 1:
        raise UsageError(f"This file holds one {KINDS[selection.kind].noun}. Export them one at a time.")
    return selection.runs[0]


def _names(selection: Selection, format: str, like: Given) -> dict[str, str]:
    from motifdb.output.chromosomes import chromosome_names

    genomes = [selection.snapshot.genome_of(run) for run in selection.runs]
    has_places = format in ("bed", "narrowpeak", "gff", "fimo", "bedgraph", "bigwig") or (
        format in TABLES and "chrom" in selection.rows().relation().columns
    )
    if not (has_places and genomes[0] and all(genome == genomes[0] for genome in genomes)):
        raise UsageError(
            f"--chrom-names is for places on one genome, and the {selection.runs[0]} has none as {format}."
        )
    return chromosome_names(selection.snapshot, genomes[0], like)


def _renamed(rows: Rows, names: dict[str, str]) -> Rows:
    if not (changed := {ours: theirs for ours, theirs in names.items() if ours != theirs}):
        return rows
    cases = " ".join(f"WHEN {literal(ours)} THEN {literal(theirs)}" for ours, theirs in changed.items())
    return rows.select(f"* REPLACE (CASE chrom {cases} ELSE chrom END AS chrom)")


def _matched_hits(selection: Selection, names: dict[str, str]) -> Iterator[tuple[str, Locus]]:
    """Each hit with its motif's accession and the letters that it matched."""
    snapshot = selection.snapshot
    accessions = dict(snapshot.rows("SELECT motif_id, accession FROM motifs"))
    for run in selection.runs:
        target = ScannedRegions.of_scan(snapshot, run).target
        assembly = Assembly.load(snapshot, snapshot.genome_of(run) or target)
        in_records = target.region_type is RegionType.FASTA and snapshot.genome_of(run) and not names
        rows = (
            Rows(snapshot.connection, _IN_RECORDS, [run.run_id, target.name])
            if in_records
            else Rows(snapshot.connection, _ON_GENOME, [run.run_id])
        )
        for motif_id, chrom, start, stop, strand, *fields in rows:
            letters = assembly.fetch(assembly.index[chrom], start, stop, strand == "-")
            hit = Locus(*fields)
            yield accessions[motif_id], hit._replace(chrom=names.get(hit.chrom, hit.chrom), sequence=letters)


def _sequences(selection: Selection) -> Iterator[str]:
    seen = Counter[str]()
    for run in selection.runs:
        if not has_sequence(selection.snapshot, run):
            raise UsageError(f"The {run} is unplaced, so it has no sequence. Ingest its file again with --genome.")
        regions = RegionSet.load(selection.snapshot, run)
        assembly, intervals = regions.assembly, regions.intervals
        cut_out = run.kind != "genome" and regions.genome is not None
        texts = assembly.texts(intervals) if cut_out else []
        for row, (name, (sequence, start, stop, reverse)) in enumerate(zip(regions.names, intervals, strict=True)):
            seen[name] += 1
            unique = name if seen[name] == 1 else f"{name}.{seen[name]}"
            if cut_out:
                place = f"{assembly.names[sequence]}:{start}-{stop}({'-' if reverse else '+'})"
                yield from fasta.write_record(unique, place, [texts[row]])
            else:
                edges = range(0, stop, _FASTA_STRETCH)
                stretches = (assembly.fetch(sequence, edge, min(edge + _FASTA_STRETCH, stop)) for edge in edges)
                yield from fasta.write_record(unique, "", stretches)
