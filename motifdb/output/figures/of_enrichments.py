"""The figures of a stored enrichment."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import chain, zip_longest

import numpy as np

from motifdb.catalog.contents.motifs import load_motifs
from motifdb.output.figures.canvas import Canvas, chance_text
from motifdb.output.figures.families import FamilyLine, position_curves, share_bars, value_bars
from motifdb.output.figures.labels import RowLabel
from motifdb.output.figures.volcano import volcano
from motifdb.output.report.enrichments import EFFECT, EnrichmentRows, Shares, fold_text
from motifdb.output.report.logos import remarks

MOST_FAMILIES, FEWEST_FAMILIES = 40, 10
"""A heat map of so many families fills a page. If none is listed, it shows the ten that come nearest."""

MOST_CURVES = 20


def _measure(enrichment: EnrichmentRows) -> str:
    return "Partial correlation" if enrichment.is_ranked else "Shrunk log2 fold"


def _heatmap(enrichment: EnrichmentRows) -> Canvas:
    from motifdb.output.figures.heatmap import Claim, family_rows, heatmap

    names, families = [each.name for each in enrichment.sets], _leading_families(enrichment)
    query = f"""SELECT motif_id, region_set, {EFFECT} FROM enrichments
                WHERE run_id = ? AND motif_id IN (SELECT unnest(?::BIGINT[]))"""
    candidates = [row.motif_id for rows in families for row in rows]
    columns, effects = (
        {name: i for i, name in enumerate(names)},
        {key: np.full(len(names), np.nan) for key in candidates},
    )
    for key, name, effect in enrichment.snapshot.rows(query, enrichment.run.run_id, candidates):
        effects[key][columns[name]] = effect
    drawn = []
    for rows in families:
        claims = [Claim(row.motif_id, columns[row.region_set], 1 if row.is_up else -1) for row in rows]
        drawn += [(key, [rows[i] for i in own]) for key, own in family_rows(claims, effects)][
            : None if rows[0].listed else 1
        ]
    ids, families = [key for key, _ in drawn], [rows for _, rows in drawn]
    labels = [
        RowLabel(rows[0].family, _in_turns([row.members for row in rows]), motif)
        for rows, motif in zip(families, load_motifs(enrichment.snapshot, ids), strict=True)
    ]
    values = np.array([effects[key] for key in ids])
    marked = np.array([np.isin(names, [row.region_set for row in rows if row.listed]) for rows in families])
    mark = "listed for the set" if marked.any() else "No family is listed, so these differences may be chance."
    against = "" if enrichment.is_ranked else f" over {enrichment.background}"
    return heatmap(labels, names, values, marked, _measure(enrichment) + against, mark)


def _leading_families(enrichment: EnrichmentRows) -> list[list[Shares]]:
    """Each family's listed rows, best first. Every set's first family is there, and later ones while there is room."""
    answers = [each.listed for each in enrichment.sets]
    most = max(MOST_FAMILIES, len({rows[0].family for rows in answers if rows}))
    if not any(answers):
        answers, most = [each.leaders[:FEWEST_FAMILIES] for each in enrichment.sets], FEWEST_FAMILIES
    families = defaultdict(list)
    turns = ((turn, row) for rows in answers for turn, row in enumerate(rows))
    for _, row in sorted(turns, key=lambda pair: (pair[0], pair[1].chance)):
        families[row.family].append(row)
    return list(families.values())[:most]


def _in_turns(lists: Sequence[Sequence[str]]) -> list[str]:
    """The first name of each list, then the second of each, and so on, without repeats."""
    return [name for name in dict.fromkeys(chain.from_iterable(zip_longest(*lists))) if name]


def _volcano(enrichment: EnrichmentRows) -> Canvas:
    """Of two sets, each has on its side the families that it favours, with the numbers of its own table."""
    first = enrichment.sets[0]
    points = [(row, row.effect or 0) for row in first.leaders]
    if enrichment.is_pair:
        points = [(row, effect) for row, effect in points if row.is_up]
        points += [(row, -(row.effect or 0)) for row in enrichment.sets[1].leaders if row.is_up]
    return volcano(
        [row.family for row, _ in points],
        np.array([effect for _, effect in points], float),
        np.array([row.chance for row, _ in points]),
        np.array([row.listed for row, _ in points], bool),
        enrichment.sides(first),
        _measure(enrichment),
    )


def _families(enrichment: EnrichmentRows) -> Canvas:
    groups = []
    for answer in enrichment.sets:
        for is_up, rows in enrichment.shown(answer):
            labels = (
                RowLabel(row.family, row.members, motif)
                for row, motif in zip(rows, enrichment.motifs(rows), strict=True)
            )
            groups.append(
                (
                    enrichment.heading(answer, is_up),
                    [_line(label, row) for label, row in zip(labels, rows, strict=True)],
                )
            )
    if enrichment.is_ranked:
        return value_bars(groups, ["r", "q"])
    return share_bars(groups, ["Fold", "q"], enrichment.background)


def _line(label: RowLabel, row: Shares) -> FamilyLine:
    if row.shares_by_value:
        shares, size = row.shares_by_value, f"{row.effect:+.2f}"
    else:
        shares = [share for share in (row.share, row.background_share) if share is not None]
        size = "" if row.fold is None else fold_text(row.fold)
    return FamilyLine(label, shares, row.is_up, [size.replace("-", "\N{MINUS SIGN}"), chance_text(row.chance)])


def _positions(enrichment: EnrichmentRows) -> Canvas:
    rows, curves = zip(*enrichment.placed[:MOST_CURVES], strict=True)
    said = remarks(enrichment.snapshot, [row.motif_id for row in rows])
    labels = [
        RowLabel(row.name, [said[row.motif_id]], motif)
        if enrichment.is_of_discovered
        else RowLabel(row.family, row.members, motif)
        for row, motif in zip(rows, enrichment.motifs(rows), strict=True)
    ]
    return position_curves(labels, curves, enrichment.origin)


DRAWINGS: dict[str, Callable[[EnrichmentRows], Canvas]] = {
    "heatmap": _heatmap,
    "volcano": _volcano,
    "families": _families,
    "positions": _positions,
}
