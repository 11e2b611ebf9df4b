"""Matrices with at most a title and base labels, either way round. HOCOMOCO's and Cluster-Buster's are such."""

from collections.abc import Iterator

from motifdb.dna.motif import Motif
from motifdb.formats.motifs.blocks import Block, Layout, read_blocks
from motifdb.formats.motifs.matrix import cut_short, located
from motifdb.formats.motifs.siblings import Siblings
from motifdb.formats.source import Source


def read(source: Source, layout: Layout | None = None, siblings: Siblings | None = None) -> Iterator[Motif]:
    """Without `layout`, the first matrix that fits only one way round settles it for the file, or else other files."""
    blocks = list(read_blocks(source))
    for block in blocks:
        with located(source, block.line):
            layout = layout or _layout(blocks) or (siblings.layout(source) if siblings else None)
            if layout is None:
                raise ValueError(
                    "a 4 x 4 matrix without labels can be read either way round; "
                    "give the format positions-as-rows or positions-as-columns"
                )
            if not (block.titles or block.labels or block.heading) and 0 < block.gaps < len(block.rows) - 1:
                raise ValueError("a blank line or comment parts the rows; start each matrix with a >NAME line")
            matrix, (name, accession) = block.matrix(layout), block.names(source.stem)
            yield matrix.motif(accession if name == str(len(matrix.values)) else name, accession)  # `>ID WIDTH`


def _layout(blocks: list[Block]) -> Layout | None:
    for block in blocks:
        match list(block.layouts()):
            case [layout]:
                return layout
            case []:
                if not block.rows:
                    raise ValueError(f"the matrix has no values{cut_short(block.is_last)}")
                is_short = len(block.rows) < 4 or len(block.rows[-1]) < len(block.rows[0])
                raise ValueError(
                    f"a matrix needs 4 rows, or 4 values in every row{cut_short(block.is_last and is_short)}"
                )
    return None
