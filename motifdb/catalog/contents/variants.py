"""The file of a variant analysis."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

import numpy as np
import pyarrow as pa

from motifdb.analysis.variants import Effects
from motifdb.catalog.runs.draft import Draft
from motifdb.catalog.runs.kinds import KINDS
from motifdb.catalog.storage import parquet
from motifdb.formats.variants.records import Variant

_TYPES = {"BIGINT": pa.int64(), "TEXT": pa.string(), "DOUBLE": pa.float64(), "BOOLEAN": pa.bool_()}
_SCHEMA = pa.schema(
    (name, _TYPES[kind]) for name, kind in map(str.split, KINDS["variants"].files["effect"].split(", "))
)


@contextmanager
def writing_effects(draft: Draft, motif_ids: Sequence[int]) -> Iterator[Callable[[Sequence[Variant], Effects], None]]:
    """Give a function that appends the effects of some variants. Motifs are numbered by their place in the list."""

    def append(variants: Sequence[Variant], effects: Effects) -> None:
        rows = [variants[index] for index in effects.variant.tolist()]
        names, chroms, refs, alts = (parquet.texts([row[field] for row in rows]) for field in (0, 1, 3, 4))
        starts = np.array([row.start for row in rows], np.int64)
        measures = (effects.score, effects.pvalue, starts[:, None] + effects.offset, effects.reverse, effects.is_site)
        columns = [
            *map(parquet.numbers, (np.full(len(rows), draft.key), effects.motif)),
            *(names, chroms, parquet.numbers(starts), refs, alts),
            *(parquet.numbers(measure[:, allele]) for allele in (0, 1) for measure in measures),
        ]
        out.write_table(pa.Table.from_arrays(columns, schema=_SCHEMA))

    draft.insert("compared_motif", slot=range(len(motif_ids)), motif_id=motif_ids)
    with parquet.writing(draft.path("effect"), _SCHEMA) as out:
        yield append
