"""XMS, the XML format of NestedMICA and iMotifs."""

from collections.abc import Iterator

from motifdb.dna.motif import Motif
from motifdb.formats.motifs.matrix import Matrix, check_width, counts_up, located
from motifdb.formats.motifs.xml_tree import line_of, read_tree
from motifdb.formats.source import Source

_BASES = {"adenine": "A", "cytosine": "C", "guanine": "G", "thymine": "T", "uracil": "U"}


def read(source: Source) -> Iterator[Motif]:
    for element in read_tree(source).iter("motif"):
        name = element.findtext("name", "").strip() or source.stem
        properties = {prop.findtext("key", ""): prop.findtext("value", "") for prop in element.iterfind("prop")}
        with located(source, line_of(element)):
            if (table := element.find("weightmatrix")) is None:
                raise ValueError("this motif has no <weightmatrix>")
            columns = table.findall("column")
            check_width(table.get("columns"), len(columns))
            if not counts_up([column.get("pos", str(index)) for index, column in enumerate(columns)]):
                raise ValueError("the columns of the matrix are not numbered in order")
            positions = [
                {_base(weight.get("symbol", "")): weight.text or "" for weight in column} for column in columns
            ]
            details = {"properties": properties} if properties else {}
            yield Matrix.from_mappings(positions).motif(name, name, details=details)


def _base(symbol: str) -> str:
    return _BASES.get(symbol.lower(), symbol)
