"""Whose motif is it? Comparison with known motifs, as a stored run or on the spot."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from motifdb.analysis.likeliest import KnownMotifs, RankedMatches
from motifdb.analysis.tomtom import KnownMatch, Matches
from motifdb.catalog.contents.families import family_names
from motifdb.catalog.contents.motifs import load_motifs
from motifdb.catalog.runs.change import Change
from motifdb.catalog.runs.draft import Draft
from motifdb.catalog.runs.kinds import REGION_SETS
from motifdb.catalog.runs.lookup import require_runs
from motifdb.catalog.runs.record import Run, input_names
from motifdb.catalog.storage import parquet
from motifdb.catalog.storage.snapshot import Snapshot
from motifdb.declarations.motifs import CompareOptions
from motifdb.dna.motif import Motif
from motifdb.errors import plural, some
from motifdb.ingest.motifs.arguments import ChosenMotifs, MotifInput
from motifdb.jobs.library import given_or_known
from motifdb.options import thread_count
from motifdb.significance import SIGNIFICANT

if TYPE_CHECKING:
    from motifdb.ingest.motifs.expression import Expression


def searched_in(snapshot: Snapshot, runs: Sequence[Run]) -> Run | None:
    """The first discovery's input, or else the only genome. Its organism decides which motifs count as known."""
    inputs = (require_runs(snapshot, input_names(run)[0], REGION_SETS) for run in runs if run.kind == "discover")
    genomes = snapshot.current("genome")
    return next(inputs, genomes if len(genomes) == 1 else [None])[0]


def best_matches(
    snapshot: Snapshot, motifs: Sequence[Motif], ids: Sequence[int], top: int = 1
) -> list[list[KnownMatch]]:
    """Each motif's `top` likeliest among the known `ids`. If none is significant, they are the least weak."""
    if not ids:
        return [[] for _ in motifs]
    known, families = load_motifs(snapshot, ids), family_names(snapshot, ids)
    library = KnownMotifs(known, families)

    def likeliest(motif: Motif) -> list[KnownMatch]:
        matches, _, order = library.search(motif)
        significant = order[matches.qvalue[order] < SIGNIFICANT]
        best = matches[significant[:top]] if len(significant) else matches[:top]
        columns = (column.tolist() for column in vars(best).values())
        found = (KnownMatch(ids[target], known[target], *rest) for target, *rest in zip(*columns, strict=True))
        return [replace(each, family=families[target]) for each, target in zip(found, best.target, strict=True)]

    return [likeliest(motif) for motif in motifs]


def compare(change: Change, queries: Sequence[MotifInput], options: CompareOptions) -> Run:
    asked, against = ChosenMotifs.given(change, queries), options.against
    with_themselves = against == list(queries)  # A large file is then read only once.
    known = asked if with_themselves else given_or_known(change, against, searched_in(change, asked.runs), asked.ids)
    return compare_chosen(change, asked, known, options)


def compare_chosen(
    change: Change,
    asked: ChosenMotifs,
    known: ChosenMotifs,
    options: CompareOptions,
    expression: "Expression | None" = None,
) -> Run:
    """`expression` says which members of a family are the likeliest."""
    families = family_names(change, known.ids)

    def work(draft: Draft) -> None:
        motifs = asked.load(change)
        targets = motifs if known is asked else known.load(change)
        library = KnownMotifs(targets, families, expression.of_motifs(targets) if expression else None)
        with ThreadPoolExecutor(thread_count(options.threads)) as pool:
            results = list(pool.map(partial(library.search, qvalue=options.qvalue), motifs))
        _store(draft, asked.ids, known.ids, [result.matches for result in results])
        _store_choices(draft, results, families)
        matched = sum(bool((result.matches.qvalue < SIGNIFICANT).any()) for result in results)
        draft.summary = (
            f"{matched:,} of {plural(len(results), 'motif')} matched at q < {SIGNIFICANT} "
            f"among {plural(len(known.ids), 'target')} of {some(known.names, 3)}"
        )
        draft.notes += known.notes

    return change.run(
        "compare",
        work,
        name=options.name,
        default_name=f"{asked.label}-matches",
        parameters={"queries": asked.names, "against": known.names, "qvalue": float(options.qvalue)},
        inputs=[expression.source] if expression else [],
        content=[asked.places, known.places, families],
        needs=[*asked.runs, *known.runs],
    )


def _store(draft: Draft, query_ids: list[int], target_ids: list[int], results: list[Matches]) -> None:
    """The file is written before new motifs have lasting ids, so it names them by their slots in a table."""
    draft.insert("compared_motif", slot=range(len(query_ids) + len(target_ids)), motif_id=query_ids + target_ids)
    found = {name: np.concatenate([getattr(matches, name) for matches in results]) for name in vars(results[0])}
    sizes = [len(matches.target) for matches in results]
    columns = found | {
        "key": np.full(sum(sizes), draft.key),
        "query": np.repeat(np.arange(len(sizes)), sizes),
        "target": found["target"] + len(query_ids),
        "rank": np.concatenate([np.arange(1, size + 1) for size in sizes]),
        "evalue": found["pvalue"] * len(target_ids),
    }
    parquet.write(draft.path("alignment"), **{name: parquet.numbers(values) for name, values in columns.items()})


def _store_choices(draft: Draft, results: list[RankedMatches], families: Sequence[str]) -> None:
    """A second file, whose rows join the first by query and rank. Comparisons of older releases have none."""
    sizes = [len(result.order) for result in results]
    targets = np.concatenate([result.matches.target for result in results])
    parquet.write(
        draft.path("choice"),
        key=parquet.numbers(np.full(sum(sizes), draft.key)),
        query=parquet.numbers(np.repeat(np.arange(len(sizes)), sizes)),
        rank=parquet.numbers(np.concatenate([np.arange(1, size + 1) for size in sizes])),
        family=parquet.texts([families[target] for target in targets.tolist()]),
        similarity=parquet.numbers(np.concatenate([result.similarity for result in results])),
        choice=parquet.numbers(np.concatenate([result.order.argsort() + 1 for result in results])),
    )
