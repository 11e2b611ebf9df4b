"""What `show` makes of a name: a run or a motif if it is one, and otherwise a gene."""

from collections.abc import Iterator

from motifdb.catalog.contents.genes import has_genes
from motifdb.catalog.runs.lookup import Reference
from motifdb.catalog.storage.snapshot import Snapshot
from motifdb.catalog.views.selection import Selection
from motifdb.errors import UnknownName, UsageError
from motifdb.output.describe import describe
from motifdb.output.near_gene import describe_gene, find_genes


def show(snapshot: Snapshot, name: Reference) -> Iterator[str]:
    """A factor's motif has its gene's name, and then both are shown."""
    selection, refusal = None, None
    try:
        selection = Selection.of(snapshot, [name])
    except UsageError as error:
        refusal = error
    may_be_gene = isinstance(name, str) and has_genes(snapshot) and not (selection and selection.whole)
    genes = find_genes(snapshot, str(name).removeprefix("gene:"), strict=not selection) if may_be_gene else []
    if refusal and not (genes and isinstance(refusal, UnknownName)):
        raise UsageError(f"{refusal} For the gene, say gene:{name}.") if genes else refusal
    if selection:
        yield from describe(selection)
        yield "\n" * bool(genes)
    for genome, gene in genes:
        yield from describe_gene(snapshot, genome, gene)
