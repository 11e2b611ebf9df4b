"""The files of a variant analysis: the effects on each motif, and the score of each allele."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

import numpy as np
import pyarrow as pa

from motifdb.analysis.responsible import AlleleScores
from motifdb.analysis.variants import Effects
from motifdb.catalog.runs.draft import Draft
from motifdb.catalog.runs.kinds import KINDS
from motifdb.catalog.storage import parquet
from motifdb.dna.arrays import Floats
from motifdb.formats.variants.records import Variant

_TYPES = {"BIGINT": pa.int64(), "TEXT": pa.string(), "DOUBLE": pa.float64(), "BOOLEAN": pa.bool_()}
_SCHEMAS = {
    role: pa.schema((name, _TYPES[kind]) for name, kind in map(str.split, columns.split(", ")))
    for role, columns in KINDS["variants"].files.items()
}

Append = Callable[[Sequence[Variant], Effects, AlleleScores, Floats], None]


@contextmanager
def writing_variants(draft: Draft, motif_ids: Sequence[int]) -> Iterator[Append]:
    """Give a function that appends variants, with their effects, scores and p-values. A motif's slot is its place."""

    def append(variants: Sequence[Variant], effects: Effects, scores: AlleleScores, pvalues: Floats) -> None:
        names, chroms, starts, refs, alts, *_ = zip(*variants, strict=True)
        places = [
            *map(parquet.texts, (names, chroms)),
            parquet.numbers(np.array(starts)),
            *map(parquet.texts, (refs, alts)),
        ]

        def columns(sites: Effects, places: list[pa.Array]) -> list[pa.Array]:
            window = parquet.as_numpy(places[2])[:, None] + sites.offset
            measures = (sites.score, sites.pvalue, window, sites.reverse, sites.is_site)
            return [
                *map(parquet.numbers, (np.full(len(window), draft.key), sites.motif)),
                *places,
                *(parquet.numbers(measure[:, allele]) for allele in (0, 1) for measure in measures),
            ]

        repeated = [column.take(parquet.numbers(effects.variant)) for column in places]
        effect_file.write_table(pa.Table.from_arrays(columns(effects, repeated), schema=_SCHEMAS["effect"]))
        own = [
            *map(parquet.nullable, (scores.delta, pvalues)),
            *map(parquet.texts, (scores.family, scores.members, scores.loses, scores.gains)),
        ]
        allele_file.write_table(pa.Table.from_arrays(columns(scores.site, places) + own, schema=_SCHEMAS["allele"]))

    draft.insert("compared_motif", slot=range(len(motif_ids)), motif_id=motif_ids)
    with (
        parquet.writing(draft.path("effect"), _SCHEMAS["effect"]) as effect_file,
        parquet.writing(draft.path("allele"), _SCHEMAS["allele"]) as allele_file,
    ):
        yield append
