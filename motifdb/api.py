"""The Python API: one method for each command.

Each method imports what it needs when it is called, because the libraries behind the commands take longer to load
than most commands take to run. A method's `**options` are declared in `declarations/`.
"""

from __future__ import annotations

import builtins
import os
import re
from pathlib import Path
from typing import TYPE_CHECKING, Any

from motifdb.declarations.contrasts import AnalyseOptions, DiscoverOptions, EnrichOptions, EvaluateOptions, WordsOptions
from motifdb.declarations.ingest import (
    GenesOptions,
    GenomeOptions,
    KmersOptions,
    MotifsOptions,
    RegionsOptions,
    SitesOptions,
    UpstreamOptions,
)
from motifdb.declarations.methods import takes
from motifdb.declarations.models import ModelOptions, PredictOptions, TrainOptions
from motifdb.declarations.motifs import ClusterOptions, CompareOptions, TrainPriorOptions
from motifdb.declarations.scans import (
    ActivityOptions,
    MatrixOptions,
    ModulesOptions,
    MutateOptions,
    ScanOptions,
    VariantsOptions,
)
from motifdb.declarations.stored import CheckOptions, ExportOptions, RemoveOptions

if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from contextlib import AbstractContextManager

    import polars as pl

    from motifdb.catalog.runs import record
    from motifdb.catalog.runs.change import Change
    from motifdb.catalog.runs.lookup import File, Given, Reference
    from motifdb.catalog.storage.snapshot import Snapshot
    from motifdb.catalog.views.query import Parameters
    from motifdb.declarations.shared import Replacing
    from motifdb.dna.motif import Motif
    from motifdb.ingest.motifs.arguments import MotifInput
    from motifdb.ingest.regions.region_sets import RegionInput
    from motifdb.output.destination import Destination
    from motifdb.output.mutations import Mutations
    from motifdb.output.run import Run


def _flat(arguments: tuple[Any, ...]) -> list[Any]:
    """Variadic arguments with lists among them spread out, so that what one method returns can go to the next."""
    return [item for given in arguments for item in (given if isinstance(given, list | tuple) else [given])]


def _public(runs: Sequence[record.Run]) -> list[Run]:
    from motifdb.output.run import Displayed, Run

    return Displayed(Run(**vars(run)) for run in runs)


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

    @takes(GenomeOptions)
    def ingest_genome(self, *files: File, **options: Any) -> Run:
        """Store FASTA, 2bit, GenBank, EMBL or GFF3 files as one genome, with the genes that they hold."""
        from motifdb.ingest.genome.sequence import ingest_genome

        given = GenomeOptions(**options)
        return self._store(
            "genome", given, lambda change: ingest_genome(change, _flat(files), given.name, given.format)
        )

    @takes(GenesOptions)
    def ingest_genes(self, file: File, **options: Any) -> Run:
        """Store the genes of a GFF3, GTF, GenBank, EMBL, UCSC genePred, BED12 or SGD_features.tab file."""
        from motifdb.jobs.ingest import genes

        given = GenesOptions(**options)
        return self._store("genes", given, lambda change: genes(change, file, given))

    @takes(UpstreamOptions)
    def ingest_upstream(self, **options: Any) -> Run:
        """Store each gene's promoter. Gene lists use the set that was made last.

        By default, animals and plants get 1,000 bases before the transcription start and 100 after it. Yeasts and
        bacteria get 800 before the start codon.
        """
        from motifdb.jobs.ingest import upstream

        given = UpstreamOptions(**options)
        return self._store("upstream", given, lambda change: upstream(change, given))

    @takes(RegionsOptions)
    def ingest_regions(self, file: RegionInput | None = None, **options: Any) -> Run:
        """Store a region set from a table of peaks, FASTA or a gene list, or the regulon of a factor's known sites.

        Args:
            file: The peaks, sequences or gene names, as a file, a frame or a list.
        """
        from motifdb.jobs.ingest import regions

        given = RegionsOptions(**options)
        return self._store("regions", given, lambda change: regions(change, file, given))

    @takes(MotifsOptions)
    def ingest_motifs(self, *sources: File | Motif, **options: Any) -> builtins.list[Run]:
        """Store motif files or folders, `jaspar:<group>`, IUPAC patterns or `Motif` objects. Each file is one run.

        With `from_sites`, store instead a matrix for each factor of that site collection, or for `factor` alone.
        """
        from motifdb.jobs.ingest import motifs

        given = MotifsOptions(**options)
        return self._store_all("motifs", given, lambda change: motifs(change, _flat(sources), given))

    @takes(SitesOptions)
    def ingest_sites(self, *files: File, **options: Any) -> builtins.list[Run]:
        """Store known binding sites, checked against the stored genome that they match. Each file is one run.

        Args:
            files: The sites, from TRANSFAC, SCPD, JASPAR or FIMO, or as GFF, BED or a table.
        """
        from motifdb.jobs.ingest import sites

        given = SitesOptions(**options)
        return self._store_all("sites", given, lambda change: sites(change, _flat(files), given))

    @takes(KmersOptions)
    def ingest_kmers(self, file: File | None = None, **options: Any) -> Run:
        """Store a file's table of words with their counts or frequencies, or count the words of `source`."""
        from motifdb.jobs.ingest import kmers

        given = KmersOptions(**options)
        return self._store("kmers", given, lambda change: kmers(change, file, given))

    @takes(ModelOptions)
    def ingest_model(self, file: File, **options: Any) -> Run:
        """Store a model that `export` wrote to a file."""
        from motifdb.ingest.models import ingest_model

        given = ModelOptions(**options)
        return self._store("model", given, lambda change: ingest_model(change, file, given.name))

    @takes(DiscoverOptions)
    def discover(self, *inputs: RegionInput, **finder_options: Any) -> builtins.list[Run]:
        """Find motifs in each input, and store them with their sites. Each input is one run.

        Args:
            inputs: Region sets; BED, narrowPeak, FASTA or gene-list files; or gene names, which together make one
                input.
            finder_options: The finder's own options, named like the command's flags, such as `width="6-12"`.
        """
        from motifdb.jobs.discover import discover

        given = DiscoverOptions(**{name: finder_options.pop(name, None) for name in DiscoverOptions.declared()})
        return self._store_all("discover", given, lambda change: discover(change, inputs, given, finder_options))

    @takes(AnalyseOptions)
    def analyse(self, *inputs: RegionInput, to: Destination = None, **options: Any) -> builtins.list[Run]:
        """Find new motifs, match them to known ones, and test the known ones' enrichment and positions.

        The runs returned are the discovery, its matches, its shares and positions, and the known motifs' enrichment.
        The middle two are left out if no motif was found. A ranked list has those three for its highest tenth, and
        then for its lowest. Several sets have one discovery, and the third run tests its motifs in each of them.
        `name` is the discovery's. `analyze` is the same method.

        Args:
            inputs: One or more region sets or files, a table that holds several sets or lists, or some gene names.
            to: A path or an open text file for the HTML page. By default no page is written.
        """
        from motifdb.jobs.analyse import analyse
        from motifdb.output.destination import choose_format, require_not_input

        given = AnalyseOptions(**options)
        choose_format(None, to, ("html",))
        require_not_input(to, _flat((*inputs, given.known, given.background, given.genome, given.genes)))
        runs = self._store_all("discover", given, lambda change: analyse(change, inputs, given))
        if to is not None:
            self.report(*runs, to=to)
        return runs

    analyze = analyse

    @takes(TrainPriorOptions)
    def train_prior(self, *sources: MotifInput, **options: Any) -> Run:
        """Store classifiers for `discover`'s `prior`, trained on collections of sites or matrices that have classes."""
        from motifdb.jobs.train_prior import train_prior

        given = TrainPriorOptions(**options)
        return self._store("prior", given, lambda change: train_prior(change, _flat(sources), given))

    @takes(ScanOptions)
    def scan(self, *motifs: MotifInput, **options: Any) -> Run:
        """Store the hits of collections, runs, motifs, files or IUPAC patterns in a genome or in regions."""
        from motifdb.jobs.scan import scan

        given = ScanOptions(**options)
        return self._store("scan", given, lambda change: scan(change, _flat(motifs), given))

    @takes(WordsOptions)
    def words(self, regions: RegionInput, **options: Any) -> Run:
        """Store each word's over-representation in a region set, a file or a list of genes."""
        from motifdb.jobs.words import words

        given = WordsOptions(**options)
        return self._store("words", given, lambda change: words(change, regions, given))

    @takes(CompareOptions)
    def compare(self, *queries: MotifInput, **options: Any) -> Run:
        """Store the alignments of discoveries, collections, motifs, files or IUPAC patterns with known motifs."""
        from motifdb.jobs.compare import compare

        given = CompareOptions(**options)
        return self._store("compare", given, lambda change: compare(change, _flat(queries), given))

    @takes(ClusterOptions)
    def cluster(self, *motifs: MotifInput, **options: Any) -> Run:
        """Store groups of redundant motifs, each with a representative."""
        from motifdb.jobs.cluster import cluster

        given = ClusterOptions(**options)
        return self._store("cluster", given, lambda change: cluster(change, _flat(motifs), given))

    @takes(EnrichOptions)
    def enrich(self, regions: RegionInput, *more: RegionInput, **options: Any) -> Run:
        """Store which families of motifs tell one set from its background, or several sets from each other.

        Args:
            regions: A region set, a file or a list of genes, or a table that holds several sets or ranked lists.
            more: Further sets, or further gene names if `regions` is one.
        """
        from motifdb.jobs.enrich import enrich

        given = EnrichOptions(**options)
        return self._store("enrich", given, lambda change: enrich(change, [regions, *more], given))

    @takes(ModulesOptions)
    def modules(self, scan: Reference, *motifs: MotifInput, **options: Any) -> Run:
        """Store a scan's windows that are dense in sites, or the `pairs` of motifs that lie close or keep a spacing.

        Args:
            scan: A stored scan.
            motifs: Some of its motifs. By default, all.
        """
        from motifdb.jobs.modules import modules

        given = ModulesOptions(**options)
        return self._store(given.kind, given, lambda change: modules(change, scan, _flat(motifs), given))

    @takes(EvaluateOptions)
    def evaluate(self, *runs: MotifInput, **options: Any) -> Run:
        """Store how well discovered sites agree with known ones, or how well motifs tell regions from background.

        Args:
            runs: The discoveries. With `regions`, any source of motifs will do.
        """
        from motifdb.jobs.evaluate import evaluate
        from motifdb.jobs.evaluate_regions import evaluate_regions

        given = EvaluateOptions(**options)
        if (against := given.against) is not None:
            return self._store("evaluate", given, lambda change: evaluate(change, _flat(runs), against, given))
        return self._store("predict", given, lambda change: evaluate_regions(change, _flat(runs), given))

    @takes(TrainOptions)
    def train(self, regions: RegionInput, *more: RegionInput, **options: Any) -> Run:
        """Store a model that tells the input from its background, by known and new motifs.

        Args:
            regions: A region set, a file or a list of genes.
            more: Further gene names, if `regions` is one.
        """
        from motifdb.jobs.train import train

        given = TrainOptions(**options)
        return self._store("model", given, lambda change: train(change, [regions, *more], given))

    @takes(PredictOptions)
    def predict(self, model: Given, regions: RegionInput | None = None, **options: Any) -> Run:
        """Store a model's score of each region or sequence, or its track along a whole genome.

        Args:
            model: A stored model, or a file that one was exported to.
            regions: A region set, a file, a frame, or sequences, regions or genes. Without it, the genome is scored.
        """
        from motifdb.jobs.predict import predict_genome, predict_regions

        given = PredictOptions(**options)
        if regions is None:
            return self._store("track", given, lambda change: predict_genome(change, model, given))
        return self._store("scores", given, lambda change: predict_regions(change, model, regions, given))

    @takes(VariantsOptions)
    def variants(self, file: RegionInput, *motifs: MotifInput, **options: Any) -> Run:
        """Rank alleles by the change that they make, and store the sites that each breaks, makes or changes.

        Args:
            file: The variants, as VCF, a GWAS table, BED, a frame, or names such as "chr1:1000:A:G".
            motifs: What to look for. By default, the known motifs.
        """
        from motifdb.jobs.variants import variants

        given = VariantsOptions(**options)
        return self._store("variants", given, lambda change: variants(change, file, _flat(motifs), given))

    @takes(MutateOptions)
    def mutate(
        self,
        sequence: File,
        other: File | None = None,
        *,
        format: str | None = None,
        to: Destination = None,
        **options: Any,
    ) -> Mutations:
        """Try every substitution in up to 5,000 bases, or find the sites that differ between two sequences.

        The result has the frames `sites` and `substitutions`, and `plot()`. Nothing is stored.

        Args:
            sequence: DNA letters, a FASTA file, a region such as "chr5:1,201-1,300", or a gene for its promoter.
            other: A second version of it, which may differ by insertions and deletions.
            format: What to write: pdf, png or svg for the figure, or else a table's format. By default the file's
                extension decides.
            to: A path, an open text file, or "-" for standard output.
        """
        from motifdb.catalog.runs.change import Change
        from motifdb.catalog.runs.kinds import FIGURE_FORMATS, TABLES
        from motifdb.jobs.mutate import mutate
        from motifdb.output.destination import choose_format, require_not_input
        from motifdb.output.mutations import Mutations

        given, chosen = MutateOptions(**options), choose_format(format, to, (*TABLES, *FIGURE_FORMATS))
        require_not_input(to, _flat((sequence, other, *options.values())))
        with Change(self.path) as change:  # It is never committed.
            found = Mutations(mutate(change, [sequence, *([] if other is None else [other])], given))
        if format or to is not None:
            found.write(chosen, to)
        return found

    @takes(ActivityOptions)
    def activity(self, counts: Any, **options: Any) -> Run:
        """Store how active each motif is in each cell or sample, as chromVAR's deviations and z-scores.

        `groups` may also be a mapping from names to groups, or a list with a group for each cell.

        Args:
            counts: Raw counts in peaks: an AnnData or its .h5ad file, Cell Ranger's folder or .h5 file, or a table or
                frame of peaks by samples.
        """
        from motifdb.jobs.activity import activity

        given = ActivityOptions(**options)
        return self._store("activity", given, lambda change: activity(change, counts, given))

    @takes(MatrixOptions)
    def matrix(
        self, scan: Reference, *, format: str | None = None, to: Destination = None, **options: Any
    ) -> pl.DataFrame | None:
        """A scan as a table with a row for each region, in input order, and a column for each motif.

        It is returned as a frame, unless it is written `to` somewhere.

        Args:
            scan: A stored scan.
            format: tsv, csv, parquet or mtx. By default the file's extension decides, or else tsv.
            to: A path, an open text file, or "-" for standard output.
        """
        from motifdb.catalog.runs.change import Change
        from motifdb.catalog.runs.kinds import MATRIX_FORMATS
        from motifdb.jobs.matrix import matrix
        from motifdb.output.destination import choose_format, require_not_input
        from motifdb.output.matrix import as_frame, write_matrix

        given, format = MatrixOptions(**options), choose_format(format, to, MATRIX_FORMATS)
        require_not_input(to, [given.regions])
        # The change is never committed, so a file of regions is not stored.
        with Change(self.path) as change:
            found = matrix(change, scan, given)
        if to is None:
            return as_frame(found)
        write_matrix(found, format, to)
        return None

    def sql(self, query: str, parameters: Parameters = None, **frames: Any) -> pl.DataFrame:
        """The result of a read-only query on the views.

        Args:
            query: One statement that only reads.
            parameters: A list of values for the `?` in the query, or a mapping for its `$name`.
            frames: polars or pandas frames, which the query can use as tables under these names.
        """
        from motifdb.catalog.views.query import select

        with self._read(views=query) as snapshot:
            return select(snapshot, query, parameters, frames).frame()

    def export_sql(
        self, query: str, parameters: Parameters = None, *, format: str | None = None, to: Destination = None
    ) -> None:
        """Stream a query's result to a file, an open text stream or standard output.

        Args:
            query: One statement that only reads.
            parameters: A list of values for the `?` in the query, or a mapping for its `$name`.
            format: table, tsv, csv, json or parquet. By default the file's extension decides, or else table.
            to: A path or an open text file. By default, standard output.
        """
        from motifdb.catalog.runs.kinds import TABLES
        from motifdb.catalog.views.query import select
        from motifdb.output.destination import choose_format, require_not_input
        from motifdb.output.tables import write_table

        format = choose_format(format, to, TABLES)
        require_not_input(to, [*re.split("['\"]", query)[1::2], *_flat((parameters,))])
        with self._read(views=query) as snapshot:
            write_table(select(snapshot, query, parameters), format, to)

    def views(self) -> str:
        """An SQL script that makes the views, as they are now, in another DuckDB client."""
        from motifdb.catalog.views.creation import client_script

        with self._read() as snapshot:
            return client_script(snapshot)

    def list(self, kind: str | None = None) -> pl.DataFrame:
        """One row for each stored run, or for each run of one kind.

        Args:
            kind: A kind of run, such as "genome", "regions", "motifs" or "scan".
        """
        from motifdb.output.describe import listing

        return self.sql(*listing(kind))

    def show(self, name: Reference) -> str:
        """Describe a run, a stored name or a motif, or tell what binds near a gene.

        Args:
            name: A stored name, a run or its id, a motif's name or accession, or a gene. `gene:NAME` is always a gene.
        """
        from motifdb.output.show import show

        with self._read() as snapshot:
            return "".join(show(snapshot, name))

    def motifs(self, *names: Reference) -> builtins.list[Motif]:
        """The motifs of collections or runs, best first, or single motifs by name or accession.

        Args:
            names: The collections, runs or motifs.
        """
        from motifdb.catalog.contents.motifs import load_motifs
        from motifdb.catalog.views.selection import Selection
        from motifdb.output.run import Displayed

        with self._read(views=False) as snapshot:
            return Displayed(load_motifs(snapshot, Selection.of_motifs(snapshot, _flat(names)).motif_ids))

    @takes(ExportOptions)
    def export(self, *names: Reference, format: str | None = None, to: Destination = None, **options: Any) -> None:
        """Write stored things of one kind to a file, an open text stream or standard output.

        Args:
            names: Stored names, runs or motifs.
            format: Such as meme, bed, fasta or tsv, or pdf, png or svg for a figure. By default the file's extension
                decides, or else the kind of thing.
            to: A path or an open text file. By default, standard output.
        """
        from motifdb.catalog.views.selection import Selection
        from motifdb.output.export import export

        given = ExportOptions(**options)
        with self._read(views=False) as snapshot:
            export(Selection.of(snapshot, _flat(names), mixed=given.figure is not None), format, to, given)

    def report(self, *runs: Reference, to: Destination = None) -> None:
        """Write one HTML page of motifs, their matches, their enrichment and their sites.

        Args:
            runs: Discoveries, comparisons, enrichments, scans, motifs and known sites, and a region set to draw on.
            to: A path or an open text file. By default, standard output.
        """
        from motifdb.output.report.page import write_report

        with self._read() as snapshot:
            write_report(snapshot, _flat(runs), to)

    @takes(RemoveOptions)
    def remove(self, *names: Reference, **options: Any) -> builtins.list[Run]:
        """Delete runs or collections, unless a run that stays depends on one."""
        from motifdb.catalog.runs.removal import remove
        from motifdb.catalog.storage.snapshot import Snapshot

        given = RemoveOptions(**options)
        with Snapshot(self.path, must_exist=not given.missing_ok) as snapshot:
            return _public(remove(snapshot, _flat(names), dependants=given.dependants, missing_ok=given.missing_ok))

    @takes(CheckOptions)
    def check(self, **options: Any) -> builtins.list[str]:
        """Verify checksums and references, and return the problems."""
        from motifdb.catalog.storage import upkeep

        given = CheckOptions(**options)
        if given.recover:
            upkeep.recover(self.path)
        return upkeep.check(self.path, clean=given.clean)

    def _read(self, *, views: bool | str = True) -> AbstractContextManager[Snapshot]:
        from motifdb.catalog.views.query import querying

        return querying(self.path, views=views)

    def _store_all(
        self, kind: str, options: Replacing, job: Callable[[Change], Sequence[record.Run]]
    ) -> builtins.list[Run]:
        from motifdb.catalog.runs.change import Change

        with Change(self.path, kind, replace=options.replace) as change:
            return _public(change.commit(job(change)))

    def _store(self, kind: str, options: Replacing, job: Callable[[Change], record.Run]) -> Run:
        return self._store_all(kind, options, lambda change: [job(change)])[0]
