"""The Python API: one method for each command.

Each method imports what it needs when it is called, because the libraries behind the commands take longer to load
than most commands take to run.
"""

from __future__ import annotations

import builtins
import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from contextlib import AbstractContextManager

    import polars as pl

    from motifdb.catalog.change import Change
    from motifdb.catalog.lookup import File, Given, Reference
    from motifdb.catalog.query import Parameters
    from motifdb.catalog.runs import Run
    from motifdb.catalog.snapshot import Snapshot
    from motifdb.dna.motif import Motif
    from motifdb.ingest.motif_inputs import MotifInput, MotifInputs
    from motifdb.ingest.regions import RegionInput
    from motifdb.output.destination import Destination


def _flat(arguments: tuple[Any, ...]) -> list[Any]:
    """Variadic arguments with lists among them spread out, so that what one method returns can go to the next."""
    return [item for given in arguments for item in (given if isinstance(given, list | tuple) else [given])]


class Catalog:
    """A catalog folder: `path`, else `MOTIFDB_CATALOG`, else `./catalog.motifdb`. It is made on the first write.

    No connection is held between calls, so there is nothing to close. Wherever a method takes a stored name, it also
    takes a `Run`, or a file to ingest on the spot. A call that fails raises `UsageError` and stores nothing.
    Summaries and warnings go to the `motifdb` logger.
    """

    def __init__(self, path: str | os.PathLike[str] | None = None) -> None:
        self.path = Path(path or os.environ.get("MOTIFDB_CATALOG") or "catalog.motifdb").expanduser().absolute()

    def __repr__(self) -> str:
        return f"Catalog({str(self.path)!r})"

    def ingest_genome(self, *files: File, name: str | None = None, format: str | None = None) -> Run:
        """Store FASTA, 2bit, GenBank or EMBL files as one genome, with the genes that they hold."""
        from motifdb.ingest.genome import ingest_genome

        return self._write_one(lambda change: ingest_genome(change, _flat(files), name, format))

    def ingest_genes(
        self,
        file: File,
        *,
        genome: Given | None = None,
        aliases: File | None = None,
        unplaced: bool = False,
        format: str | None = None,
    ) -> Run:
        """Store the genes of a GFF3, GTF, GenBank, EMBL or SGD_features.tab file."""
        from motifdb.formats.source import Source
        from motifdb.ingest.genes import ingest_annotation
        from motifdb.ingest.genome import optional_genome
        from motifdb.ingest.placement import load_aliases

        def job(change: Change) -> Run:
            placed_on = None if unplaced else optional_genome(change, genome)
            return ingest_annotation(change, [Source(file)], placed_on, aliases=load_aliases(aliases), format=format)

        return self._write_one(job)

    def ingest_upstream(
        self,
        *,
        genome: Given | None = None,
        length: int = 800,
        anchor: str = "start-codon",
        stop_at_gene: bool = False,
        name: str | None = None,
    ) -> Run:
        """Store the region before each gene's `start-codon` or `tss`."""
        from motifdb.ingest.genome import resolve_genome
        from motifdb.ingest.upstream import ingest_upstream

        return self._write_one(
            lambda change: ingest_upstream(change, resolve_genome(change, genome), length, anchor, stop_at_gene, name)
        )

    def ingest_regions(
        self,
        file: File | None = None,
        *,
        from_sites: Reference | None = None,
        factor: str | None = None,
        name: str | None = None,
        genome: Given | None = None,
        upstream: Reference | None = None,
        flank: int | None = None,
        aliases: File | None = None,
        unplaced: bool = False,
        format: str | None = None,
    ) -> Run:
        """Store a region set from BED, narrowPeak, FASTA or a gene list, or the regulon of a factor's known sites."""
        from motifdb.formats.source import Source
        from motifdb.ingest.from_sites import ingest_site_regulon, require_one_source
        from motifdb.ingest.placement import load_aliases
        from motifdb.ingest.regions import ingest_regions

        require_one_source(from_sites, factor, file, flank, aliases, format, unplaced)
        if file is None:
            return self._write_one(
                lambda change: ingest_site_regulon(change, from_sites, factor, genome, upstream, name)
            )
        return self._write_one(
            lambda change: ingest_regions(
                change,
                Source(file),
                genome,
                name=name,
                upstream=upstream,
                flank=flank,
                aliases=load_aliases(aliases),
                unplaced=unplaced,
                format=format,
            )
        )

    def ingest_motifs(
        self,
        *sources: File | Motif,
        from_sites: Reference | None = None,
        factor: str | None = None,
        collection: str | None = None,
        format: str | None = None,
    ) -> builtins.list[Run]:
        """Store motif files, `jaspar:<group>`, IUPAC patterns or `Motif` objects. Each file is one run.

        With `from_sites`, store instead a matrix for each factor of that site collection, or for `factor` alone.
        """
        from motifdb.ingest.from_sites import ingest_site_matrices, require_one_source
        from motifdb.ingest.motifs import ingest_motif_sources

        require_one_source(from_sites, factor, *sources, format)
        if from_sites is not None:
            return self._write(lambda change: [ingest_site_matrices(change, from_sites, factor, collection)])
        return self._write(lambda change: ingest_motif_sources(change, _flat(sources), collection, format))

    def ingest_sites(
        self,
        *files: File,
        collection: str | None = None,
        genome: Given | None = None,
        aliases: File | None = None,
        unplaced: bool = False,
        format: str | None = None,
    ) -> builtins.list[Run]:
        """Store known binding sites, checked against the genome that they lie on. Each file is one run."""
        from motifdb.ingest.sites import ingest_sites

        return self._write(
            lambda change: ingest_sites(change, _flat(files), collection, genome, aliases, unplaced, format)
        )

    def ingest_kmers(
        self,
        file: File | None = None,
        *,
        k: int | None = None,
        source: Given | None = None,
        name: str | None = None,
        format: str | None = None,
    ) -> Run:
        """Store the k-mer table in a file, or count the words of `source`, a genome or region set."""
        from motifdb.ingest.kmers import ingest_kmers

        return self._write_one(lambda change: ingest_kmers(change, file, k, source, name, format))

    def discover(
        self,
        *inputs: RegionInput,
        finder: File = "auto",
        background: Given | None = None,
        motifs: int = 5,
        seed: int = 0,
        genome: Given | None = None,
        upstream: Reference | None = None,
        mask: bool = False,
        threads: int | None = None,
        name: str | None = None,
        scheduler: str | None = None,
        **finder_options: Any,
    ) -> builtins.list[Run]:
        """Find motifs in each input: a region set, a file, or a list of gene names. Each input is one run.

        `finder_options` are the finder's own, named like the command's flags. None leaves one at its default.
        """
        from motifdb.jobs.discover import DiscoverOptions, discover

        given = {option: value for option, value in finder_options.items() if value is not None}
        options = DiscoverOptions(
            os.fspath(finder), background, genome, upstream, motifs, seed, mask, threads, name, scheduler, given
        )
        return self._write(lambda change: discover(change, inputs, options))

    def train_prior(
        self,
        *sources: MotifInput,
        classes: Sequence[str] = (),
        background: Given | None = None,
        seed: int = 0,
        genome: Given | None = None,
        name: str | None = None,
    ) -> Run:
        """Store classifiers for `discover`'s `prior`, trained on collections of sites or matrices that have classes."""
        from motifdb.jobs.train_prior import train_prior

        named = [classes] if isinstance(classes, str) else classes
        return self._write_one(
            lambda change: train_prior(change, _flat(sources), named, background, genome, seed, name)
        )

    def scan(
        self,
        *motifs: MotifInput,
        genome: Given | None = None,
        regions: RegionInput | None = None,
        within: Given | None = None,
        pvalue: float | None = None,
        mismatches: int | None = None,
        relative_score: float | None = None,
        core_similarity: float | None = None,
        matrix_similarity: float | None = None,
        best: bool = False,
        background: Given | None = None,
        mask: bool = False,
        threads: int | None = None,
        max_hits: float | None = None,
        scheduler: str | None = None,
        name: str | None = None,
    ) -> Run:
        """Store the hits of collections, runs, motifs, files or IUPAC patterns in a genome or in regions."""
        from motifdb.jobs.scan import ScanOptions, scan
        from motifdb.scan.cutoffs import Cutoff

        cutoff = Cutoff(pvalue, mismatches, relative_score, core_similarity, matrix_similarity)
        options = ScanOptions(cutoff, mask, threads, max_hits, scheduler, within, best)
        return self._write_one(lambda change: scan(change, _flat(motifs), genome, regions, background, options, name))

    def words(
        self,
        regions: RegionInput,
        *,
        background: Given | None = None,
        k: int | None = None,
        one_strand: bool = False,
        genome: Given | None = None,
    ) -> Run:
        """Store each word's over-representation in a region set, against a k-mer table or sequence."""
        from motifdb.jobs.words import words

        return self._write_one(lambda change: words(change, regions, background, k, one_strand, genome))

    def compare(
        self, *queries: MotifInput, against: MotifInputs = None, qvalue: float = 0.5, threads: int | None = None
    ) -> Run:
        """Store each query's alignments with the motifs `against`, by default all the other loaded ones."""
        from motifdb.jobs.compare import compare

        return self._write_one(lambda change: compare(change, _flat(queries), against, qvalue, threads))

    def cluster(self, *motifs: MotifInput, similarity: float = 0.8) -> Run:
        """Store groups of redundant motifs, each with a representative."""
        from motifdb.jobs.cluster import cluster

        return self._write_one(lambda change: cluster(change, _flat(motifs), similarity))

    def enrich(
        self,
        regions: RegionInput,
        *,
        motifs: MotifInputs = None,
        background: Given | None = None,
        genome: Given | None = None,
        upstream: Reference | None = None,
        mask: bool = False,
        threads: int | None = None,
    ) -> Run:
        """Store the enrichment in a region set of `motifs`, by default all the loaded ones."""
        from motifdb.jobs.enrich import EnrichOptions, enrich

        options = EnrichOptions(motifs, background, genome, upstream, mask, threads)
        return self._write_one(lambda change: enrich(change, regions, options))

    def modules(
        self,
        scan: Reference,
        *motifs: MotifInput,
        pairs: bool = False,
        window: int = 100,
        min_sites: int | None = None,
        qvalue: float | None = None,
    ) -> Run:
        """Store a scan's windows that are dense in sites, or the `pairs` of motifs that lie close or keep a spacing."""
        from motifdb.jobs.modules import modules

        chosen = _flat(motifs)
        return self._write_one(
            lambda change: modules(change, scan, chosen, pairs=pairs, window=window, min_sites=min_sites, qvalue=qvalue)
        )

    def evaluate(self, *runs: Reference, against: Given, factor: str | None = None) -> Run:
        """Store how well the sites of discoveries agree with a collection or file of known sites."""
        from motifdb.jobs.evaluate import evaluate

        return self._write_one(lambda change: evaluate(change, _flat(runs), against, factor))

    def sql(self, query: str, parameters: Parameters = None) -> pl.DataFrame:
        """The result of a read-only query on the views. `?` and `$name` in it take their values from `parameters`."""
        from motifdb.catalog.query import select

        with self._read() as snapshot:
            return select(snapshot, query, parameters).frame()

    def export_sql(
        self, query: str, parameters: Parameters = None, *, format: str | None = None, to: Destination = None
    ) -> None:
        """Stream a query's result to a file, an open text stream or standard output."""
        from motifdb.catalog.kinds import TABLES
        from motifdb.catalog.query import select
        from motifdb.output.destination import choose_format
        from motifdb.output.tables import write_table

        format = choose_format(format, to, TABLES)
        with self._read() as snapshot:
            write_table(select(snapshot, query, parameters), format, to)

    def views(self) -> str:
        """An SQL script that makes the views, as they are now, in another DuckDB client."""
        from motifdb.catalog.views import client_script

        with self._read() as snapshot:
            return client_script(snapshot)

    def list(self, kind: str | None = None) -> pl.DataFrame:
        """One row for each stored run, or for each run of one kind."""
        from motifdb.output.describe import listing

        return self.sql(*listing(kind))

    def show(self, name: Reference) -> str:
        """Describe a run, a stored name or a motif."""
        from motifdb.catalog.selection import Selection
        from motifdb.output.describe import describe

        with self._read() as snapshot:
            return "".join(describe(Selection.of(snapshot, [name])))

    def motifs(self, *names: Reference) -> builtins.list[Motif]:
        """The motifs of collections or runs, best first, or single motifs by name or accession."""
        from motifdb.catalog.motifs import load_motifs
        from motifdb.catalog.selection import Selection

        with self._read() as snapshot:
            return load_motifs(snapshot, Selection.of_motifs(snapshot, _flat(names)).motif_ids)

    def export(self, *names: Reference, format: str | None = None, to: Destination = None) -> None:
        """Write stored things of one kind to a file, an open text stream or standard output."""
        from motifdb.catalog.selection import Selection
        from motifdb.output.export import export

        with self._read() as snapshot:
            export(Selection.of(snapshot, _flat(names)), format, to)

    def report(self, *runs: Reference, to: Destination = None) -> None:
        """Write one HTML page on discoveries, scans, motifs and known sites, drawn on a region set if one is named."""
        from motifdb.output.report.page import write_report

        with self._read() as snapshot:
            write_report(snapshot, _flat(runs), to)

    def remove(self, *names: Reference) -> builtins.list[Run]:
        """Delete runs or collections, unless a run that stays depends on one."""
        from motifdb.catalog.snapshot import Snapshot
        from motifdb.catalog.upkeep import remove

        with Snapshot(self.path) as snapshot:
            return remove(snapshot, _flat(names))

    def check(self, *, clean: bool = False) -> builtins.list[str]:
        """Verify checksums and references, and return the problems. `clean` deletes what interrupted runs left."""
        from motifdb.catalog.upkeep import check

        return check(self.path, clean=clean)

    def _read(self) -> AbstractContextManager[Snapshot]:
        from motifdb.catalog.query import querying

        return querying(self.path)

    def _write(self, job: Callable[[Change], builtins.list[Run]]) -> builtins.list[Run]:
        from motifdb.catalog.change import Change

        with Change(self.path) as change:
            return change.commit(job(change))

    def _write_one(self, job: Callable[[Change], Run]) -> Run:
        return self._write(lambda change: [job(change)])[0]
