"""`motifdb ingest`."""

from typing import Annotated, Any

import typer

from motifdb.api import Catalog
from motifdb.commands.declared import command
from motifdb.commands.shared import group
from motifdb.declarations.ingest import (
    GenesOptions,
    GenomeOptions,
    KmersOptions,
    MotifsOptions,
    RegionsOptions,
    SitesOptions,
    UpstreamOptions,
)
from motifdb.declarations.models import ModelOptions

app = group("Load genomes, genes, regions, motifs, sites, k-mer tables and models.", name="ingest")

File = Annotated[str, typer.Argument(help="A file, or - for standard input.")]
Files = Annotated[list[str], typer.Argument(help="Files, or - for standard input.")]


@app.command(epilog="Example: motifdb ingest genome sacCer3.2bit --name yeast")
@command(GenomeOptions)
def genome(catalog: Catalog, files: Files, **options: Any) -> None:
    """Store FASTA, 2bit, GenBank or EMBL files as one genome."""
    catalog.ingest_genome(*files, **options)


@app.command(epilog="Example: motifdb ingest genes SGD_features.tab")
@command(GenesOptions)
def genes(catalog: Catalog, file: File, **options: Any) -> None:
    """Store genes from GFF3, GTF, GenBank, EMBL, UCSC, BED12 or SGD."""
    catalog.ingest_genes(file, **options)


@app.command(epilog="Example: motifdb ingest upstream --length 500 --stop-at-gene")
@command(UpstreamOptions)
def upstream(catalog: Catalog, **options: Any) -> None:
    """Store each gene's promoter, for gene lists to use.

    By default, animals and plants get 1,000 bases before the transcription start and 100 after it. Yeasts and bacteria
    get 800 before the start codon.
    """
    catalog.ingest_upstream(**options)


@app.command(epilog="Example: motifdb ingest regions peaks.narrowPeak --flank 50")
@command(RegionsOptions)
def regions(
    catalog: Catalog,
    file: Annotated[str | None, typer.Argument(help="A file, or - for standard input.")] = None,
    **options: Any,
) -> None:
    """Store a region set from peaks, FASTA or a gene list, or a factor's regulon."""
    catalog.ingest_regions(file, **options)


@app.command(epilog="Example: motifdb ingest motifs jaspar:fungi")
@command(MotifsOptions)
def motifs(
    catalog: Catalog,
    files: Annotated[
        list[str] | None, typer.Argument(help="Motif files, folders or archives, jaspar:GROUP or IUPAC patterns.")
    ] = None,
    **options: Any,
) -> None:
    """Store motifs, or make them from known sites."""
    catalog.ingest_motifs(*files or (), **options)


@app.command(epilog="Example: motifdb ingest sites site.dat factor.dat --collection transfac")
@command(SitesOptions)
def sites(catalog: Catalog, files: Files, **options: Any) -> None:
    """Store known binding sites from TRANSFAC, SCPD, JASPAR, GFF, BED, FIMO or a table."""
    catalog.ingest_sites(*files, **options)


@app.command(epilog="Example: motifdb ingest kmers -k 6 --from upstream")
@command(KmersOptions)
def kmers(
    catalog: Catalog,
    file: Annotated[
        str | None, typer.Argument(help="A table to load. Without one, stored sequence is counted.")
    ] = None,
    **options: Any,
) -> None:
    """Load a k-mer table, or count one."""
    catalog.ingest_kmers(file, **options)


@app.command(epilog="Example: motifdb ingest model liver.json")
@command(ModelOptions)
def model(catalog: Catalog, file: File, **options: Any) -> None:
    """Store a model that another catalog exported."""
    catalog.ingest_model(file, **options)
