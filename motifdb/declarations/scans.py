"""The options of the commands that find hits, or ask about them."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from motifdb.declarations.shared import Distributed, Expressed, Masked, OnGenome, Placed, Stored, Threaded
from motifdb.errors import UsageError
from motifdb.options import Options, declaration, option, require_probability

if TYPE_CHECKING:
    from motifdb.catalog.runs.lookup import Given
    from motifdb.ingest.motifs.arguments import MotifInputs
    from motifdb.ingest.regions.region_sets import RegionInput

MAX_WINDOW = 10_000


@declaration
class _Scored(Options):
    pvalue: float | None = option(
        None,
        float,
        "The largest p-value of a site. Default: 1e-4, but a motif too short for that reports its best words, and a "
        "pattern its exact matches.",
    )
    background: Given | None = option(
        None,
        str,
        "uniform, or the genome, regions or k-mer table whose base frequencies scores are odds against. "
        "Default: the genome. Bare FASTA without one takes its own if it is long, and else uniform.",
        stored=True,
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.pvalue is not None:
            require_probability("--pvalue", self.pvalue)


@declaration
class ScanOptions(_Scored, OnGenome, Masked, Threaded, Distributed, Stored):
    regions: RegionInput | None = option(
        None, str, "Scan only this region set, file, gene, or region such as chr5:1,201-1,300.", stored=True
    )
    within: Given | None = option(
        None, str, "Keep to the bases that these regions cover too, such as conserved or open ones.", stored=True
    )
    best: bool = option(False, bool, "Keep only each motif's best hit in each region.")
    strand: str | None = option(
        None,
        str,
        "both, or given for each region's own strand. Default: both, except for motifs of RNA or of one strand.",
        choices=("both", "given"),
    )
    max_hits: float | None = option(
        None, float, "Allow a scan that expects up to this many hits. By default a very large and loose one is refused."
    )
    mismatches: int | None = option(
        None, int, "In place of --pvalue, the positions at which a hit may differ from an IUPAC pattern."
    )
    relative_score: float | None = option(
        None, float, "In place of --pvalue, the least score of a hit, from 0 for the worst word to 1 for the best."
    )
    core_similarity: float | None = option(
        None, float, "In place of --pvalue, MATCH's cut-off for the five most conserved columns, from 0 to 1."
    )
    matrix_similarity: float | None = option(
        None, float, "In place of --pvalue, MATCH's cut-off for the whole matrix. It may go with --core-similarity."
    )


@declaration
class _Alleles(_Scored, Expressed):
    model: Given | None = option(
        None, str, "A model that `train` made, or its file. Changes are then those of its score.", stored=True
    )


@declaration
class VariantsOptions(_Alleles, Placed, Stored):
    within: Given | None = option(None, str, "Keep only the variants in these regions, such as peaks.", stored=True)


@declaration
class MutateOptions(_Alleles, OnGenome):
    motifs: MotifInputs = option(None, list, "The motifs whose sites count. Default: the known motifs.", stored=True)


@declaration
class ActivityOptions(Expressed, Placed, Threaded, Distributed, Stored):
    groups: Any = option(
        None,
        str,
        "Also find each group's markers. Give a column of the AnnData, or a table of names and their groups.",
        metavar="FILE|COLUMN",
    )
    motifs: MotifInputs = option(
        None,
        list,
        "The motifs to score. Default: those that you have ingested, or else JASPAR's for the genome's organism.",
        stored=True,
    )


@declaration
class MatrixOptions(Options):
    value: str = option(
        "count",
        str,
        "count for the number of hits that lie wholly in the region, or score for the best one's score.",
        choices=("count", "score"),
    )
    regions: RegionInput | None = option(
        None, str, "The regions that make the rows. Default: those that were scanned.", stored=True
    )


@declaration
class ModulesOptions(Threaded, Stored):
    pairs: bool = option(False, bool, "Test pairs of motifs, and not windows.")
    window: int = option(100, int, "A window's length, or the widest gap in a pair.", between=(1, MAX_WINDOW))
    min_sites: int | None = option(
        None,
        int,
        "The sites that make a window dense. Default: more than chance would put in any.",
        between=(2, MAX_WINDOW),
    )
    qvalue: float | None = option(None, float, "The false discovery rate of --pairs. Default: 0.05.")

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.min_sites is not None and self.pairs:
            raise UsageError("--min-sites is for dense windows. With --pairs, the threshold is --qvalue.")
        if self.qvalue is not None:
            if not self.pairs:
                raise UsageError("--qvalue goes with --pairs. For dense windows, the threshold is --min-sites.")
            require_probability("--qvalue", self.qvalue)

    @property
    def kind(self) -> str:
        """The kind of run that they ask for."""
        return "pairs" if self.pairs else "modules"
