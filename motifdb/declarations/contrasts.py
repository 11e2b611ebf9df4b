"""The options of the commands that compare an input with a background."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from motifdb.declarations.shared import Distributed, Expressed, Masked, OnGenome, Promoters, Seeded, Stored, Threaded
from motifdb.errors import UsageError
from motifdb.options import declaration, option, require_between

if TYPE_CHECKING:
    from collections.abc import Sequence

    from motifdb.catalog.runs.lookup import File, Given
    from motifdb.ingest.motifs.arguments import MotifInputs
    from motifdb.ingest.regions.region_sets import RegionInput

GIVEN = "given"


@declaration
class Contrasted(OnGenome, Seeded):
    background: Any = option(
        None,
        str,
        "What the input is compared with: regions, a genome, a k-mer table, or matched, upstream, input or uniform. "
        "Default: matched windows for peaks, the other promoters for genes, and a model of the input for bare FASTA.",
        stored=True,
    )
    size: int | str | None = option(
        None,
        str,
        "The bases to take around each summit or centre, or given for whole regions. Default: 101 around summits.",
        metavar="N|given",
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.size not in (None, GIVEN):
            if not str(self.size).strip().isdecimal():
                raise UsageError(f"--size must be a number of bases, or the word given, not '{self.size}'.")
            require_between("--size", int(str(self.size)), 10, 1_000_000)


@declaration
class InputOptions(Contrasted, Promoters, Masked):
    genes: File | None = option(None, str, "An annotation to ingest first, for an input of gene names.", metavar="FILE")


@declaration
class ComparisonOptions(Expressed, InputOptions):
    by: str | Sequence[str] | None = option(
        None,
        list,
        "The heading or number of a column that ranks a table's rows, such as a fold change, or all for every column "
        "of numbers. Motifs that go with high or low values are then sought. Default: the fold change of a whole "
        "result of DESeq2 or the like.",
        metavar="COLUMN",
    )
    group: str | None = option(
        None,
        str,
        "The heading or number of a column that sorts a table's rows into sets, which are then compared. "
        "Default: the cluster in a marker table of Seurat or scanpy.",
        metavar="COLUMN",
    )


@declaration
class SearchOptions(InputOptions, Threaded, Stored):
    motifs: int = option(5, int, "The most motifs to discover.", between=(1, 1000))


@declaration
class DiscoverOptions(SearchOptions, Distributed):
    finder: File = option(
        "auto", str, "auto, prism, priority, tfem, meme, streme, homer, or a plug-in's name or .toml."
    )


@declaration
class AnalyseOptions(ComparisonOptions, SearchOptions):
    known: MotifInputs = option(
        None, list, "Known motifs, such as jaspar:plants or a file. Default: JASPAR's for the genome's organism."
    )


@declaration
class EnrichOptions(ComparisonOptions, Threaded, Stored):
    motifs: MotifInputs = option(
        None,
        list,
        "The motifs to test. Default: those that you have ingested, unless they are another organism's, or else "
        "JASPAR's for the genome's organism.",
        stored=True,
    )
    anchor: str | None = option(
        None,
        str,
        "What positions count from: centre, which is the summit where there is one, or end, the 3' end. "
        "Default: the end for genes, and else the centre.",
    )


@declaration
class WordsOptions(OnGenome, Stored):
    background: Any = option(
        None,
        str,
        "A k-mer table, regions, a genome or uniform. Default: matched windows for peaks, and all promoters for genes.",
        stored=True,
    )
    k: int | None = option(None, int, "The word length, up to 12. Default: the table's, or 6.", flags=("-k",))
    one_strand: bool = option(False, bool, "Keep a word and its reverse complement apart.")


@declaration
class EvaluateOptions(Contrasted, Threaded, Stored):
    against: Given | None = option(None, str, "A collection or file of known sites.", stored=True)
    factor: str | None = option(
        None, str, "The factor whose sites count. Default: the one named like each discovery's input."
    )
    regions: RegionInput | None = option(
        None, str, "In place of --against, the peaks, genes or sequences on which to measure each AUROC.", stored=True
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        of_sites, of_regions = (self.against, self.factor), (self.regions, self.background, self.size, self.genome)
        is_mixed = all(any(value is not None for value in values) for values in (of_sites, of_regions))
        if is_mixed or (self.against is None and self.regions is None):
            raise UsageError(
                "Give either known sites (--against, with --factor), "
                "or regions to predict (--regions, with --background, --size and --genome)."
            )
