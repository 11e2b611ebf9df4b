"""A table with a list of genes in each column, as people keep their clusters in a spreadsheet.

Other tables have several columns of genes too. An id beside its symbol names the same gene twice, and a column of
regulators beside their targets repeats its names. A column that is headed `gene` is the table's one list.
"""

from motifdb.errors import UsageError, some
from motifdb.formats.source import Source
from motifdb.formats.tables.cells import MISSING, cell, is_number
from motifdb.formats.tables.gene_list import GeneTable
from motifdb.formats.tables.table import read_table
from motifdb.ingest.genome.gene_names import GeneIndex

DISTINCT = 0.9
"""At least this share of a list's names differ from each other."""


class SeveralLists(UsageError):
    """Refuses the table as one set. A command that compares sets takes its `lists`, which are by heading."""

    def __init__(self, source: Source, lists: dict[str, list[str]]) -> None:
        super().__init__(
            f"{source.label} has a list of genes in each of its columns {some(lists)}. `motifdb enrich` and `analyse` "
            "compare them, given this table alone. For one set, save one column, or all the names in one."
        )
        self.lists = lists


def require_one_list(genes: GeneTable, index: GeneIndex) -> None:
    def is_gene(text: str) -> bool:
        return not is_number(text) and text in index

    def is_list(names: list[str]) -> bool:
        return 2 * sum(map(is_gene, names)) > len(names) > 1 and len({*names}) >= DISTINCT * len(names)

    if genes.has_heading or not any(sum(map(is_gene, fields[:50])) > 1 for fields in genes.table.sample[:10]):
        return
    table = read_table(source := genes.table.source, lambda fields: not any(map(is_gene, fields)))
    columns = [column for column in range(table.width) if column or not table.holds_numbers(column)]
    lists = {cell(table.header, c): [text for text in table.texts(c) if not MISSING.fullmatch(text)] for c in columns}
    if "" in lists or len(lists) < len(columns) or not all(map(is_list, lists.values())):
        return
    loci = [[locus for text in fields if is_gene(text) for locus in {*index.find(text)}] for fields in table.sample]
    if 2 * sum(len({*row}) < len(row) for row in loci) >= sum(len(row) > 1 for row in loci):
        return
    if len({frozenset(names) for names in lists.values()}) == 1:
        raise source.error("each column lists the same genes in another order. Keep only the first rows, such as 100")
    raise SeveralLists(source, lists)
