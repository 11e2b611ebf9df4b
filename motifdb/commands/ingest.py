"""`motifdb ingest`."""

from typing import Annotated

import typer

from motifdb.api import Catalog
from motifdb.commands.shared import Aliases, CatalogPath, Genome, Name, Replace, Upstream, group

app = group("Load genomes, genes, regions, motifs, sites and k-mer tables.", name="ingest")

File = Annotated[str, typer.Argument(help="A file, or - for standard input.")]
Files = Annotated[list[str], typer.Argument(help="Files, or - for standard input.")]
Format = Annotated[str | None, typer.Option(help="The format, where the content does not show it.")]
Unplaced = Annotated[bool, typer.Option("--unplaced", help="Store it without a genome, as for another organism.")]
Collection = Annotated[
    str | None, typer.Option("--collection", "--name", help="The collection to add to. Default: one for each file.")
]
FromSites = Annotated[str | None, typer.Option(metavar="COLLECTION", help="Take stored known sites, not a file.")]
Factor = Annotated[str | None, typer.Option(help="The factor whose sites --from-sites takes.")]


@app.command(epilog="Example: motifdb ingest genome sacCer3.2bit --name yeast")
def genome(
    files: Files, name: Name = None, format: Format = None, replace: Replace = False, catalog: CatalogPath = None
) -> None:
    """Store FASTA, 2bit, GenBank or EMBL files as one genome."""
    Catalog(catalog).ingest_genome(*files, name=name, format=format, replace=replace)


@app.command(epilog="Example: motifdb ingest genes SGD_features.tab")
def genes(
    file: File,
    name: Name = None,
    genome: Genome = None,
    aliases: Aliases = None,
    unplaced: Unplaced = False,
    format: Format = None,
    replace: Replace = False,
    catalog: CatalogPath = None,
) -> None:
    """Store genes from GFF3, GTF, GenBank, EMBL, UCSC, BED12 or SGD."""
    Catalog(catalog).ingest_genes(
        file, genome=genome, aliases=aliases, unplaced=unplaced, format=format, name=name, replace=replace
    )


@app.command(epilog="Example: motifdb ingest upstream --length 500 --stop-at-gene")
def upstream(
    length: Annotated[int | None, typer.Option(help="How many bases to take.")] = None,
    anchor: Annotated[str | None, typer.Option(help="start-codon or tss.")] = None,
    downstream: Annotated[int | None, typer.Option(help="How many bases to take after the anchor too.")] = None,
    transcript: Annotated[str, typer.Option(help="main, where the annotation marks one, or first.")] = "main",
    operon_gap: Annotated[
        int | None, typer.Option(help="Genes at most this far apart share their first one's region. Try 70.")
    ] = None,
    stop_at_gene: Annotated[bool, typer.Option("--stop-at-gene", help="End a region at the next gene.")] = False,
    name: Name = None,
    genome: Genome = None,
    replace: Replace = False,
    catalog: CatalogPath = None,
) -> None:
    """Store each gene's promoter, for gene lists to use.

    By default, animals and plants get 1,000 bases before the transcription start and 100 after it. Yeasts and bacteria
    get 800 before the start codon. Once you give the length, the anchor or --downstream, the default is 800 before the
    anchor and none after.
    """
    Catalog(catalog).ingest_upstream(
        genome=genome,
        length=length,
        anchor=anchor,
        stop_at_gene=stop_at_gene,
        downstream=downstream,
        transcript=transcript,
        operon_gap=operon_gap,
        name=name,
        replace=replace,
    )


@app.command(epilog="Example: motifdb ingest regions peaks.narrowPeak --flank 50")
def regions(
    file: Annotated[str | None, typer.Argument(help="A file, or - for standard input.")] = None,
    from_sites: FromSites = None,
    factor: Factor = None,
    name: Name = None,
    genome: Genome = None,
    upstream: Upstream = None,
    flank: Annotated[int | None, typer.Option(help="Bases to add on each side of a summit or interval.")] = None,
    aliases: Aliases = None,
    unplaced: Unplaced = False,
    format: Format = None,
    replace: Replace = False,
    catalog: CatalogPath = None,
) -> None:
    """Store a region set from peaks, FASTA or a gene list, or a factor's regulon."""
    Catalog(catalog).ingest_regions(
        file,
        from_sites=from_sites,
        factor=factor,
        name=name,
        genome=genome,
        upstream=upstream,
        flank=flank,
        aliases=aliases,
        unplaced=unplaced,
        format=format,
        replace=replace,
    )


@app.command(epilog="Example: motifdb ingest motifs jaspar:fungi")
def motifs(
    files: Annotated[
        list[str] | None, typer.Argument(help="Motif files, folders or archives, jaspar:GROUP or IUPAC patterns.")
    ] = None,
    from_sites: FromSites = None,
    factor: Factor = None,
    collection: Collection = None,
    format: Format = None,
    replace: Replace = False,
    catalog: CatalogPath = None,
) -> None:
    """Store motifs, or make them from known sites."""
    Catalog(catalog).ingest_motifs(
        *files or (), from_sites=from_sites, factor=factor, collection=collection, format=format, replace=replace
    )


@app.command(epilog="Example: motifdb ingest sites site.dat factor.dat --collection transfac")
def sites(
    files: Files,
    collection: Collection = None,
    genome: Genome = None,
    aliases: Aliases = None,
    unplaced: Unplaced = False,
    format: Format = None,
    replace: Replace = False,
    catalog: CatalogPath = None,
) -> None:
    """Store known binding sites from TRANSFAC, SCPD, JASPAR, GFF, BED, FIMO or a table."""
    Catalog(catalog).ingest_sites(
        *files, collection=collection, genome=genome, aliases=aliases, unplaced=unplaced, format=format, replace=replace
    )


@app.command(epilog="Example: motifdb ingest kmers -k 6 --from upstream")
def kmers(
    file: Annotated[
        str | None, typer.Argument(help="A table to load. Without one, stored sequence is counted.")
    ] = None,
    k: Annotated[int | None, typer.Option("-k", help="The word length, up to 12. Default: 6, or the file's.")] = None,
    source: Annotated[str | None, typer.Option("--from", help="The genome or region set to count.")] = None,
    name: Name = None,
    format: Format = None,
    replace: Replace = False,
    catalog: CatalogPath = None,
) -> None:
    """Load a k-mer table, or count one."""
    Catalog(catalog).ingest_kmers(file, k=k, source=source, name=name, format=format, replace=replace)
