"""The Python API: one method for each command.

Each method imports what it needs when it is called, because the libraries behind the commands take longer to load
than most commands take to run.
"""

from __future__ import annotations

import builtins
import os
import re
from pathlib import Path
from typing import TYPE_CHECKING, Any

from motifdb.errors import UsageError

if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from contextlib import AbstractContextManager

    import polars as pl

    from motifdb.catalog.runs.change import Change
    from motifdb.catalog.runs.lookup import File, Given, Reference
    from motifdb.catalog.runs.record import Run
    from motifdb.catalog.storage.snapshot import Snapshot
    from motifdb.catalog.views.query import Parameters
    from motifdb.dna.motif import Motif
    from motifdb.ingest.motifs.arguments import MotifInput, MotifInputs
    from motifdb.ingest.regions.region_sets import RegionInput
    from motifdb.output.destination import Destination


def _flat(arguments: tuple[Any, ...]) -> list[Any]:
    """Variadic arguments with lists among them spread out, so that what one method returns can go to the next."""
    return [item for given in arguments for item in (given if isinstance(given, list | tuple) else [given])]


class _Displayed(list[Any]):
    """A list of runs or motifs, which Jupyter shows one beneath another."""

    def _repr_html_(self) -> str:
        return "".join(item._repr_html_() for item in self[:20]) + f"<p>and {len(self) - 20:,} more</p>" * (
            len(self) > 20
        )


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

    def ingest_genome(
        self, *files: File, name: str | None = None, format: str | None = None, replace: bool = False
    ) -> Run:
        """Store FASTA, 2bit, GenBank, EMBL or GFF3 files as one genome, with the genes that they hold.

        Args:
            files: The files, which may be compressed.
            name: The name to store it under. By default, that of the first file.
            format: The files' format, where their content does not show it.
            replace: Put it in the place of whatever has its name, and remove the runs that were made from that.
        """
        from motifdb.ingest.genome.sequence import ingest_genome

        return self._write_one(lambda change: ingest_genome(change, _flat(files), name, format), "genome", replace)

    def ingest_genes(
        self,
        file: File,
        *,
        genome: Given | None = None,
        aliases: File | None = None,
        unplaced: bool = False,
        format: str | None = None,
        name: str | None = None,
        replace: bool = False,
    ) -> Run:
        """Store the genes of a GFF3, GTF, GenBank, EMBL, UCSC genePred, BED12 or SGD_features.tab file.

        Args:
            file: The annotation.
            genome: A stored genome or a genome file. It is needed only if the catalog has none or several.
            aliases: A table whose rows each list the names of one sequence, such as UCSC's chromAlias.
            unplaced: Store it without a genome, as for another organism.
            format: The files' format, where their content does not show it.
            name: The name to store it under. By default, that of the file.
            replace: Put it in the place of whatever has its name, and remove the runs that were made from that.
        """
        from motifdb.formats.source import Source
        from motifdb.ingest.genome.placement import load_aliases
        from motifdb.ingest.genome.sequence import optional_genome
        from motifdb.ingest.genome.upstream import annotate

        def job(change: Change) -> Run:
            placed_on = None if unplaced else optional_genome(change, genome)
            return annotate(change, [Source(file)], placed_on, aliases=load_aliases(aliases), format=format, name=name)

        return self._write_one(job, "genes", replace)

    def ingest_upstream(
        self,
        *,
        genome: Given | None = None,
        length: int | None = None,
        anchor: str | None = None,
        stop_at_gene: bool = False,
        name: str | None = None,
        downstream: int | None = None,
        transcript: str = "main",
        operon_gap: int | None = None,
        replace: bool = False,
    ) -> Run:
        """Store each gene's promoter. Gene lists use the set that was made last.

        By default, animals and plants get 1,000 bases before the transcription start and 100 after it. Yeasts and
        bacteria get 800 before the start codon.

        Args:
            genome: A stored genome or a genome file. It is needed only if the catalog has none or several.
            length: How many bases to take. It is 800 if only `anchor` or `downstream` is given.
            anchor: Where each region ends: "start-codon" or "tss", the transcription start.
            stop_at_gene: End a region early where it meets another gene.
            name: The name to store it under.
            downstream: How many bases to take after the anchor too. It is 0 if only `anchor` or `length` is given.
            transcript: "main" for the one that the annotation marks as MANE Select, canonical or principal, where it
                marks one; or "first" for the most 5' start of any.
            operon_gap: Give a gene the region of its operon's first gene. Genes on one strand with at most this many
                bases between them are taken as an operon.
            replace: Put it in the place of whatever has its name, and remove the runs that were made from that.
        """
        from motifdb.ingest.genome.sequence import resolve_genome
        from motifdb.ingest.genome.upstream import ingest_upstream

        rule = {"length": length, "anchor": anchor, "downstream": downstream, "operon_gap": operon_gap}
        rule |= {"stop_at_gene": stop_at_gene or None, "transcript": None if transcript == "main" else transcript}
        return self._write_one(
            lambda change: ingest_upstream(change, resolve_genome(change, genome), rule, name),
            "upstream",
            replace,
        )

    def ingest_regions(
        self,
        file: RegionInput | None = None,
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
        replace: bool = False,
    ) -> Run:
        """Store a region set from a table of peaks, FASTA or a gene list, or the regulon of a factor's known sites.

        Args:
            file: The peaks, sequences or gene names, as a file, a frame or a list.
            from_sites: A stored collection of known sites, to take in place of a file.
            factor: The factor whose sites `from_sites` takes.
            name: The name to store it under.
            genome: A stored genome or a genome file. It is needed only if the catalog has none or several.
            upstream: The upstream regions that gene names stand for. By default, the genome's newest set.
            flank: Take this many bases on each side of a summit, or add them to each side of an interval without one.
            aliases: A table whose rows each list the names of one sequence, such as UCSC's chromAlias.
            unplaced: Store it without a genome, as for another organism.
            format: The files' format, where their content does not show it.
            replace: Put it in the place of whatever has its name, and remove the runs that were made from that.
        """
        from motifdb.formats.source import Source
        from motifdb.ingest.genome.placement import load_aliases
        from motifdb.ingest.in_memory import InMemory, as_given
        from motifdb.ingest.regions.region_sets import ingest_regions
        from motifdb.ingest.sites.derived import ingest_site_regulon, require_one_source

        if isinstance(given := as_given(file), list):
            given = InMemory("genes", "\n".join(map(str, given)).encode())
        require_one_source(from_sites, factor, given, flank, aliases, format, unplaced)
        if given is None:
            return self._write_one(
                lambda change: ingest_site_regulon(change, from_sites, factor, genome, upstream, name),
                "regions",
                replace,
            )
        return self._write_one(
            lambda change: ingest_regions(
                change,
                Source(given),
                genome,
                name=name,
                upstream=upstream,
                flank=flank,
                aliases=load_aliases(aliases),
                unplaced=unplaced,
                format=format,
                use="store",
            ),
            "regions",
            replace,
        )

    def ingest_motifs(
        self,
        *sources: File | Motif,
        from_sites: Reference | None = None,
        factor: str | None = None,
        collection: str | None = None,
        format: str | None = None,
        replace: bool = False,
    ) -> builtins.list[Run]:
        """Store motif files or folders, `jaspar:<group>`, IUPAC patterns or `Motif` objects. Each file is one run.

        With `from_sites`, store instead a matrix for each factor of that site collection, or for `factor` alone.

        Args:
            sources: The files, groups, patterns or objects.
            from_sites: A stored collection of known sites, to take in place of files.
            factor: The factor whose sites `from_sites` takes. By default, each.
            collection: The collection to add to. By default, one for each file.
            format: The files' format, where their content does not show it.
            replace: Put it in the place of whatever has its name, and remove the runs that were made from that.
        """
        from motifdb.ingest.motifs.collections import ingest_motif_sources
        from motifdb.ingest.sites.derived import ingest_site_matrices, require_one_source

        require_one_source(from_sites, factor, *sources, format)

        def job(change: Change) -> builtins.list[Run]:
            if from_sites is None:
                runs = ingest_motif_sources(change, _flat(sources), collection, format)
            else:
                runs = [ingest_site_matrices(change, from_sites, factor, collection)]
            for run in runs:
                change.mark_chosen(run)
            return runs

        return self._write(job, "motifs", replace)

    def ingest_sites(
        self,
        *files: File,
        collection: str | None = None,
        genome: Given | None = None,
        aliases: File | None = None,
        unplaced: bool = False,
        format: str | None = None,
        replace: bool = False,
    ) -> builtins.list[Run]:
        """Store known binding sites, checked against the genome that they lie on. Each file is one run.

        Args:
            files: The sites, from TRANSFAC, SCPD, JASPAR or FIMO, or as GFF, BED or a table.
            collection: The collection to add to. By default, one for each file.
            genome: The genome that they lie on. By default, the stored one that they match.
            aliases: A table whose rows each list the names of one sequence, such as UCSC's chromAlias.
            unplaced: Store it without a genome, as for another organism.
            format: The files' format, where their content does not show it.
            replace: Put it in the place of whatever has its name, and remove the runs that were made from that.
        """
        from motifdb.ingest.sites.collections import ingest_sites

        return self._write(
            lambda change: ingest_sites(change, _flat(files), collection, genome, aliases, unplaced, format),
            "sites",
            replace,
        )

    def ingest_kmers(
        self,
        file: File | None = None,
        *,
        k: int | None = None,
        source: Given | None = None,
        name: str | None = None,
        format: str | None = None,
        replace: bool = False,
    ) -> Run:
        """Store the k-mer table in a file, or count the words of `source`, a genome or region set.

        Args:
            file: A table of words with their counts or frequencies.
            k: The word length, up to 12 for counting. By default the file's, or 6.
            source: The genome or region set to count. By default, the only genome.
            name: The name to store it under.
            format: The files' format, where their content does not show it.
            replace: Put it in the place of whatever has its name, and remove the runs that were made from that.
        """
        from motifdb.ingest.backgrounds.kmers import ingest_kmers

        return self._write_one(lambda change: ingest_kmers(change, file, k, source, name, format), "kmers", replace)

    def discover(
        self,
        *inputs: RegionInput,
        finder: File = "auto",
        motifs: int = 5,
        background: Given | None = None,
        size: int | str | None = None,
        genome: Given | None = None,
        genes: File | None = None,
        upstream: Reference | None = None,
        mask: bool = False,
        seed: int = 0,
        threads: int | None = None,
        name: str | None = None,
        scheduler: str | None = None,
        replace: bool = False,
        **finder_options: Any,
    ) -> builtins.list[Run]:
        """Find motifs in each input, and store them with their sites. Each input is one run.

        Args:
            inputs: Region sets; BED, narrowPeak, FASTA or gene-list files; or gene names, which together make one
                input.
            finder: "auto", "prism", "priority", "tfem", or the name or .toml file of a plug-in.
            motifs: The most motifs to report.
            background: What the input is compared with: regions, a genome, a k-mer table, "matched", "upstream",
                "input" or "uniform". By default peaks get matched windows of their genome, genes get the other genes'
                promoters, and bare FASTA gets a Markov model of itself.
            size: The bases to take around each summit or centre, or "given" for whole regions. By default, 101 if the
                regions have summits.
            genome: A stored genome or a genome file. It is needed only if the catalog has none or several.
            genes: An annotation file to ingest first, for an input of gene names.
            upstream: The upstream regions that gene names stand for. By default, the genome's newest set.
            mask: Skip lower-case bases.
            seed: The seed of random choices.
            threads: How many threads to use, by default one for each core. Results do not depend on it.
            name: The name to store it under. It names one run, so there must be one input.
            scheduler: The address of a Dask cluster to run on.
            replace: Put it in the place of whatever has its name, and remove the runs that were made from that.
            finder_options: The finder's own options, named like the command's flags, such as `width="6-12"`. None
                leaves one at its default.
        """

        def job(change: Change) -> builtins.list[Run]:
            from motifdb.jobs.contrast import InputOptions
            from motifdb.jobs.discover import DiscoverOptions, discover

            given = InputOptions(genome, genes, upstream, background, size, mask, seed)
            own = {option: value for option, value in finder_options.items() if value is not None}
            return discover(
                change, inputs, given, DiscoverOptions(os.fspath(finder), motifs, threads, name, scheduler, own)
            )

        return self._write(job, "discover", replace, imports="motifdb.jobs.discover")

    def analyse(
        self,
        *inputs: RegionInput,
        known: MotifInputs = None,
        by: str | None = None,
        motifs: int = 5,
        background: Given | None = None,
        size: int | str | None = None,
        genome: Given | None = None,
        genes: File | None = None,
        upstream: Reference | None = None,
        mask: bool = False,
        seed: int = 0,
        threads: int | None = None,
        name: str | None = None,
        to: Destination = None,
        replace: bool = False,
    ) -> builtins.list[Run]:
        """Find motifs in one input, match them to known ones, and test the known ones' enrichment and positions.

        The runs returned are the discovery, its matches, its shares and positions, and the known motifs' enrichment.
        The middle two are left out if no motif was found. A ranked list has those three for its highest tenth, and
        then for its lowest. `analyze` is the same method.

        Args:
            inputs: One region set or file, or some gene names.
            known: Known motifs, such as "jaspar:plants" or a file. By default, JASPAR's for the genome's organism.
            by: The heading or number of a column that ranks the genes or regions, such as a fold change. A whole
                result of DESeq2 or the like is ranked without it.
            motifs: The most motifs to discover.
            background: What the input is compared with: regions, a genome, a k-mer table, "matched", "upstream",
                "input" or "uniform". By default peaks get matched windows of their genome, genes get the other genes'
                promoters, and bare FASTA gets a Markov model of itself.
            size: The bases to take around each summit or centre, or "given" for whole regions. By default, 101 if the
                regions have summits.
            genome: A stored genome or a genome file. It is needed only if the catalog has none or several.
            genes: An annotation file to ingest first, for an input of gene names.
            upstream: The upstream regions that gene names stand for. By default, the genome's newest set.
            mask: Skip lower-case bases.
            seed: The seed of random choices.
            threads: How many threads to use, by default one for each core. Results do not depend on it.
            name: The name to store the discovery under.
            to: A path or an open text file for the HTML page. By default no page is written.
            replace: Put it in the place of whatever has its name, and remove the runs that were made from that.
        """
        from motifdb.jobs.analyse import analyse
        from motifdb.jobs.contrast import InputOptions
        from motifdb.jobs.discover import DiscoverOptions
        from motifdb.output.destination import choose_format, require_not_input

        choose_format(None, to, ("html",))
        require_not_input(to, _flat((*inputs, known, background, genome, genes)))
        given = InputOptions(genome, genes, upstream, background, size, mask, seed)
        options = DiscoverOptions(motifs=motifs, threads=threads, name=name)
        runs = self._write(lambda change: analyse(change, inputs, given, known, by, options), "discover", replace)
        if to is not None:
            self.report(*runs, to=to)
        return runs

    analyze = analyse

    def train_prior(
        self,
        *sources: MotifInput,
        classes: Sequence[str] = (),
        background: Given | None = None,
        seed: int = 0,
        genome: Given | None = None,
        name: str | None = None,
        replace: bool = False,
    ) -> Run:
        """Store classifiers for `discover`'s `prior`, trained on collections of sites or matrices that have classes.

        Args:
            sources: Collections of sites or matrices, or motif files.
            classes: Each as "NAME", or as "NAME=TEXT" for the classes that hold that text. By default, each class with
                ten factors.
            background: Regions, a genome, a k-mer table or "uniform", for the negatives. By default, random bases of 30
                to 70% GC.
            seed: The seed of random choices.
            genome: A stored genome or a genome file. It is needed only if the catalog has none or several.
            name: The name to store it under.
            replace: Put it in the place of whatever has its name, and remove the runs that were made from that.
        """
        from motifdb.jobs.train_prior import train_prior

        named = [classes] if isinstance(classes, str) else classes
        return self._write_one(
            lambda change: train_prior(change, _flat(sources), named, background, genome, seed, name),
            "prior",
            replace,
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
        strand: str | None = None,
        replace: bool = False,
    ) -> Run:
        """Store the hits of collections, runs, motifs, files or IUPAC patterns in a genome or in regions.

        Args:
            motifs: What to look for.
            genome: A stored genome or a genome file. It is needed only if the catalog has none or several.
            regions: Scan only this region set, file or list of genes.
            within: Keep to the bases that these regions cover too, such as conserved or open ones.
            pvalue: The largest p-value of a hit. By default 1e-4, but a motif too short for that reports its best
                words, and a pattern its exact matches.
            mismatches: In place of `pvalue`, the positions at which a hit may differ from an IUPAC pattern.
            relative_score: In place of `pvalue`, the least score of a hit, from 0 for the worst word to 1 for the best.
            core_similarity: In place of `pvalue`, MATCH's cut-off for the five most conserved columns, from 0 to 1.
            matrix_similarity: In place of `pvalue`, MATCH's cut-off for the whole matrix. It may go with
                `core_similarity`.
            best: Keep only each motif's best hit in each region.
            background: "uniform", or the genome, regions or k-mer table whose base frequencies scores are odds against.
                By default, the genome. Bare FASTA without one takes its own if it is long, and else "uniform".
            mask: Skip lower-case bases.
            threads: How many threads to use, by default one for each core. Results do not depend on it.
            max_hits: Allow a scan that expects up to this many hits. By default a very large and loose one is refused.
            scheduler: The address of a Dask cluster to run on.
            name: The name to store it under.
            strand: "both", or "given" for each region's own strand. By default both, except for motifs of RNA or of one
                strand.
            replace: Put it in the place of whatever has its name, and remove the runs that were made from that.
        """

        def job(change: Change) -> builtins.list[Run]:
            from motifdb.jobs.scan import ScanOptions, scan
            from motifdb.scan.cutoffs import Cutoff

            cutoff = Cutoff(pvalue, mismatches, relative_score, core_similarity, matrix_similarity)
            options = ScanOptions(cutoff, mask, threads, max_hits, scheduler, within, best, strand)
            return [scan(change, _flat(motifs), genome, regions, background, options, name)]

        return self._write(job, "scan", replace, imports="motifdb.jobs.scan")[0]

    def words(
        self,
        regions: RegionInput,
        *,
        background: Given | None = None,
        k: int | None = None,
        one_strand: bool = False,
        genome: Given | None = None,
        name: str | None = None,
        replace: bool = False,
    ) -> Run:
        """Store each word's over-representation in a region set, against a k-mer table or sequence.

        Args:
            regions: A region set, a file or a list of genes.
            background: A k-mer table, regions, a genome or "uniform". By default peaks get matched windows of their
                genome, and genes get all promoters.
            k: The word length, up to 12. By default the table's, or 6.
            one_strand: Keep a word and its reverse complement apart.
            genome: A stored genome or a genome file. It is needed only if the catalog has none or several.
            name: The name to store it under.
            replace: Put it in the place of whatever has its name, and remove the runs that were made from that.
        """
        from motifdb.jobs.contrast import InputOptions
        from motifdb.jobs.words import words

        given = InputOptions(genome=genome, background=background)
        return self._write_one(lambda change: words(change, regions, given, k, one_strand, name), "words", replace)

    def compare(
        self,
        *queries: MotifInput,
        against: MotifInputs = None,
        qvalue: float = 0.5,
        threads: int | None = None,
        name: str | None = None,
        replace: bool = False,
    ) -> Run:
        """Store each query's alignments with the motifs `against`, by default the other known ones.

        Args:
            queries: Discoveries, collections, motifs, files or IUPAC patterns.
            against: One source of known motifs, or a list of them.
            qvalue: Keep matches up to this q-value. 1 keeps every pair.
            threads: How many threads to use, by default one for each core. Results do not depend on it.
            name: The name to store it under.
            replace: Put it in the place of whatever has its name, and remove the runs that were made from that.
        """
        from motifdb.jobs.compare import compare

        return self._write_one(
            lambda change: compare(change, _flat(queries), against, qvalue, threads, name), "compare", replace
        )

    def cluster(
        self, *motifs: MotifInput, similarity: float = 0.8, name: str | None = None, replace: bool = False
    ) -> Run:
        """Store groups of redundant motifs, each with a representative.

        Args:
            motifs: Discoveries, collections, motifs, files or IUPAC patterns.
            similarity: The least mean likeness, from 0 to 1, at which two groups join.
            name: The name to store it under.
            replace: Put it in the place of whatever has its name, and remove the runs that were made from that.
        """
        from motifdb.jobs.cluster import cluster

        return self._write_one(lambda change: cluster(change, _flat(motifs), similarity, name), "cluster", replace)

    def enrich(
        self,
        regions: RegionInput,
        *more: str,
        motifs: MotifInputs = None,
        by: str | None = None,
        anchor: str | None = None,
        background: Given | None = None,
        size: int | str | None = None,
        genome: Given | None = None,
        genes: File | None = None,
        upstream: Reference | None = None,
        mask: bool = False,
        seed: int = 0,
        threads: int | None = None,
        name: str | None = None,
        replace: bool = False,
    ) -> Run:
        """Store how much more or less often each motif occurs in some regions than in their background, and where.

        Args:
            regions: A region set, a file or a list of genes.
            more: Further gene names, if `regions` is one.
            motifs: One source of motifs, or a list of them. By default those that you have ingested, unless they are
                another organism's, or else JASPAR's for the genome's organism.
            by: The heading or number of a column with a value for each gene or region, such as a fold change. The
                motifs that go with high or low values are then sought, and there is no background. A whole result of
                DESeq2 or the like is ranked without it.
            anchor: What positions count from: "centre", which is the summit where there is one, or "end", the 3' end.
                By default the end for genes, and else the centre.
            background: What the input is compared with: regions, a genome, a k-mer table, "matched", "upstream",
                "input" or "uniform". By default peaks get matched windows of their genome, genes get the other genes'
                promoters, and bare FASTA gets a Markov model of itself.
            size: The bases to take around each summit or centre, or "given" for whole regions. By default, 101 if the
                regions have summits.
            genome: A stored genome or a genome file. It is needed only if the catalog has none or several.
            genes: An annotation file to ingest first, for an input of gene names.
            upstream: The upstream regions that gene names stand for. By default, the genome's newest set.
            mask: Skip lower-case bases.
            seed: The seed of random choices.
            threads: How many threads to use, by default one for each core. Results do not depend on it.
            name: The name to store it under.
            replace: Put it in the place of whatever has its name, and remove the runs that were made from that.
        """
        from motifdb.jobs.contrast import InputOptions
        from motifdb.jobs.enrich import enrich

        given = InputOptions(genome, genes, upstream, background, size, mask, seed)
        return self._write_one(
            lambda change: enrich(change, [regions, *more], given, motifs, by, anchor, threads, name), "enrich", replace
        )

    def modules(
        self,
        scan: Reference,
        *motifs: MotifInput,
        pairs: bool = False,
        window: int = 100,
        min_sites: int | None = None,
        qvalue: float | None = None,
        name: str | None = None,
        replace: bool = False,
    ) -> Run:
        """Store a scan's windows that are dense in sites, or the `pairs` of motifs that lie close or keep a spacing.

        Args:
            scan: A stored scan.
            motifs: Some of its motifs. By default, all.
            pairs: Test pairs of motifs, and not windows.
            window: A window's length, or the widest gap in a pair.
            min_sites: The sites that make a window dense. By default, more than chance would put in any.
            qvalue: The false discovery rate for `pairs`. By default 0.05.
            name: The name to store it under.
            replace: Put it in the place of whatever has its name, and remove the runs that were made from that.
        """
        from motifdb.jobs.modules import modules

        chosen = _flat(motifs)
        return self._write_one(
            lambda change: modules(
                change, scan, chosen, pairs=pairs, window=window, min_sites=min_sites, qvalue=qvalue, name=name
            ),
            "pairs" if pairs else "modules",
            replace,
        )

    def evaluate(
        self,
        *runs: MotifInput,
        against: Given | None = None,
        factor: str | None = None,
        regions: RegionInput | None = None,
        background: Given | None = None,
        size: int | str | None = None,
        genome: Given | None = None,
        seed: int = 0,
        threads: int | None = None,
        name: str | None = None,
        replace: bool = False,
    ) -> Run:
        """Store how well discovered sites agree with known ones, or how well motifs tell regions from background.

        Args:
            runs: The discoveries. With `regions`, any source of motifs will do.
            against: A collection or file of known sites.
            factor: The factor whose sites count. By default, the one named like each discovery's input.
            regions: In place of `against`, the peaks, genes or sequences on which to measure each motif's AUROC.
            background: What the regions are compared with, as for `enrich`.
            size: The bases to take around each summit or centre, as for `enrich`.
            genome: A stored genome or a genome file. It is needed only if the catalog has none or several.
            seed: The seed of random choices.
            threads: How many threads to use, by default one for each core. Results do not depend on it.
            name: The name to store it under.
            replace: Put it in the place of whatever has its name, and remove the runs that were made from that.
        """
        from motifdb.jobs.contrast import InputOptions
        from motifdb.jobs.evaluate import evaluate
        from motifdb.jobs.predict import predict

        if regions is not None and against is None and factor is None:
            given = InputOptions(genome=genome, background=background, size=size, seed=seed)
            return self._write_one(
                lambda change: predict(change, _flat(runs), regions, given, threads, name), "predict", replace
            )
        if against is None or any(value is not None for value in (regions, background, size, genome)):
            raise UsageError(
                "Give either known sites (--against, with --factor), "
                "or regions to predict (--regions, with --background, --size and --genome)."
            )
        return self._write_one(lambda change: evaluate(change, _flat(runs), against, factor, name), "evaluate", replace)

    def variants(
        self,
        file: File,
        *motifs: MotifInput,
        genome: Given | None = None,
        pvalue: float | None = None,
        background: Given | None = None,
        aliases: File | None = None,
        name: str | None = None,
        replace: bool = False,
    ) -> Run:
        """Store the sites that each variant breaks, makes or changes, with the best window of each allele.

        Args:
            file: The variants, as VCF.
            motifs: What to look for, on both strands.
            genome: A stored genome or a genome file. It is needed only if the catalog has none or several.
            pvalue: The largest p-value of a site, as for `scan`. A row is kept if either allele has one.
            background: What scores are odds against, as for `scan`. By default, the genome.
            aliases: A table whose rows each list the names of one sequence, such as UCSC's chromAlias.
            name: The name to store it under.
            replace: Put it in the place of whatever has its name, and remove the runs that were made from that.
        """
        from motifdb.jobs.variants import variants

        return self._write_one(
            lambda change: variants(change, file, _flat(motifs), genome, pvalue, background, aliases, name),
            "variants",
            replace,
        )

    def matrix(
        self,
        scan: Reference,
        *,
        value: str = "count",
        regions: RegionInput | None = None,
        format: str | None = None,
        to: Destination = None,
    ) -> pl.DataFrame | None:
        """A scan as a table with a row for each region, in input order, and a column for each motif.

        It is returned as a frame, unless it is written `to` somewhere.

        Args:
            scan: A stored scan.
            value: "count" for the number of hits that lie wholly in the region, or "score" for the best one's score.
            regions: The regions that make the rows. By default, those that were scanned.
            format: tsv, csv, parquet or mtx. By default the file's extension decides, or else tsv.
            to: A path, an open text file, or "-" for standard output.
        """
        from motifdb.catalog.runs.kinds import MATRIX_FORMATS
        from motifdb.output.destination import choose_format, require_not_input

        format = choose_format(format, to, MATRIX_FORMATS)
        require_not_input(to, [regions])
        # The change is never committed, so a file of regions is not stored.
        with self._change(imports="motifdb.output.matrix") as change:
            from motifdb.jobs.matrix import matrix
            from motifdb.output.matrix import as_frame, write_matrix

            found = matrix(change, scan, value, regions, by_motif=to is None or format == "parquet")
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

        with self._read(views=False) as snapshot:
            return _Displayed(load_motifs(snapshot, Selection.of_motifs(snapshot, _flat(names)).motif_ids))

    def export(
        self, *names: Reference, format: str | None = None, to: Destination = None, chrom_names: Given | None = None
    ) -> None:
        """Write stored things of one kind to a file, an open text stream or standard output.

        Args:
            names: Stored names, runs or motifs.
            format: Such as meme, bed, fasta, svg or tsv. By default the file's extension decides, or else the kind of
                thing.
            to: A path or an open text file. By default, standard output.
            chrom_names: Name the chromosomes as "ucsc" or "ensembl" does, or as a file or a stored region set's did.
        """
        from motifdb.catalog.views.selection import Selection
        from motifdb.output.export import export

        with self._read(views=False) as snapshot:
            export(Selection.of(snapshot, _flat(names)), format, to, chrom_names)

    def report(self, *runs: Reference, to: Destination = None) -> None:
        """Write one HTML page of motifs, their matches, their enrichment and their sites.

        Args:
            runs: Discoveries, comparisons, enrichments, scans, motifs and known sites, and a region set to draw on.
            to: A path or an open text file. By default, standard output.
        """
        from motifdb.output.report.page import write_report

        with self._read() as snapshot:
            write_report(snapshot, _flat(runs), to)

    def remove(self, *names: Reference, dependants: bool = False, missing_ok: bool = False) -> builtins.list[Run]:
        """Delete runs or collections, unless a run that stays depends on one.

        Args:
            names: The runs or collections.
            dependants: Also delete every run that was made from them.
            missing_ok: Pass over a name that stands for nothing.
        """
        from motifdb.catalog.runs.removal import remove
        from motifdb.catalog.storage.snapshot import Snapshot

        with Snapshot(self.path, must_exist=not missing_ok) as snapshot:
            return remove(snapshot, _flat(names), dependants=dependants, missing_ok=missing_ok)

    def check(self, *, clean: bool = False, recover: bool = False) -> builtins.list[str]:
        """Verify checksums and references, and return the problems.

        Args:
            clean: Also delete what interrupted runs left.
            recover: First restore the database from its spare copy, if it is missing or cannot be read.
        """
        from motifdb.catalog.storage import upkeep

        if recover:
            upkeep.recover(self.path)
        return upkeep.check(self.path, clean=clean)

    def _read(self, *, views: bool | str = True) -> AbstractContextManager[Snapshot]:
        from motifdb.catalog.views.query import querying

        return querying(self.path, views=views)

    def _change(self, kind: str | None = None, replace: bool = False, imports: str | None = None) -> Change:
        """DuckDB leaves Python free while it opens the catalog, so the module that a job `imports` loads meanwhile."""
        from motifdb.catalog.runs.change import Change
        from motifdb.workers import importing

        with importing(imports):
            return Change(self.path, kind, replace=replace)

    def _write(
        self, job: Callable[[Change], builtins.list[Run]], kind: str, replace: bool, imports: str | None = None
    ) -> builtins.list[Run]:
        with self._change(kind, replace, imports) as change:
            return _Displayed(change.commit(job(change)))

    def _write_one(self, job: Callable[[Change], Run], kind: str, replace: bool) -> Run:
        return self._write(lambda change: [job(change)], kind, replace)[0]
