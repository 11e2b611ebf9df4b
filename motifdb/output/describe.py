"""Descriptions of stored things, for people."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from motifdb.catalog.runs.kinds import KINDS, MOTIF_SETS, namesakes
from motifdb.catalog.runs.lookup import loaded_motifs
from motifdb.catalog.runs.record import Run
from motifdb.catalog.storage.snapshot import Snapshot
from motifdb.catalog.views.creation import require_whole
from motifdb.catalog.views.query import Rows
from motifdb.catalog.views.selection import Selection
from motifdb.errors import printable
from motifdb.options import require_choice
from motifdb.output.tables import table_text
from motifdb.significance import SIGNIFICANT

SHOWN_ROWS = 10
FAMILIES, FAMILIES_OF_EACH = 20, 3
"""A terminal shows about so many families in all, but at least so many of each set."""
NAMED_SETS = 6

LEAST_IMPORTANCE = 0.01
"""A model's family is shown if it has this share of the whole importance."""

_SHORT = "printf('%.2g', {})::DOUBLE"
_SHARES = """printf('%d (%.1f%%)', observed, 100 * share) AS input,
             printf('%.1f%%', 100 * expected / sequences) AS expected"""
_TRIAL = {
    "auroc": "round(auroc, 3) AS auroc",
    "share": "printf('%.1f%%', 100 * share) AS input",
    "background_share": "printf('%.1f%%', 100 * background_share) AS background",
}

MEMBERS = 3
"""So many of a family's factors are named."""

_MATCHED_FAMILIES = f"""
    WITH named AS (
        FROM matches WHERE run_id IN (SELECT unnest($1))
        QUALIFY row_number() OVER (PARTITION BY run_id, query_id, family, upper(target_name) ORDER BY choice) = 1
    )
    SELECT * REPLACE (min(pvalue) OVER whole AS pvalue, min(qvalue) OVER whole AS qvalue),
           (list(target_name ORDER BY choice) OVER whole)[:{MEMBERS}] AS members
    FROM named WINDOW whole AS (PARTITION BY run_id, query_id, coalesce(family, target))
    QUALIFY choice = min(choice) OVER whole
"""
"""The likeliest match in each family that a query matches, with the family's best p-value and likeliest members."""

_BRIEF_MATCHES = f"""
    SELECT query_name, family, array_to_string(members, ', ') AS members, round(similarity, 2) AS similarity,
           {_SHORT.format("pvalue")} AS pvalue, {_SHORT.format("qvalue")} AS qvalue, target
    FROM ({_MATCHED_FAMILIES}) m WHERE m.qvalue < {SIGNIFICANT} OR choice = 1 ORDER BY run_id, query_id, choice
"""

_VARIABLE = f"""
    SELECT family, members, motif_name, peaks, round(variability, 2) AS variability, {_SHORT.format("qvalue")} AS qvalue
    FROM activity_motifs v WHERE run_id IN (SELECT unnest($1)) AND leads_family AND v.qvalue < {SIGNIFICANT}
    ORDER BY run_id, rank LIMIT {FAMILIES}
"""
_MARKERS = f"""
    SELECT sample_group AS "group", family, members, motif_name, round(effect, 2) AS effect,
           {_SHORT.format("qvalue")} AS qvalue
    FROM activity_markers WHERE run_id IN (SELECT unnest($1)) AND listed
    QUALIFY row_number() OVER (PARTITION BY run_id, group_number ORDER BY rank)
            <= greatest({FAMILIES} // count(DISTINCT group_number) OVER (PARTITION BY run_id), {FAMILIES_OF_EACH})
    ORDER BY run_id, group_number, rank
"""

_CUT = "if(length({0}) > 12, {0}[:9] || '...', {0}) AS {0}"
_BRIEF_ALLELES = f"""
    variant, chrom, start, {_CUT.format("ref")}, {_CUT.format("alt")}, round(delta, 2) AS delta,
    {_SHORT.format("pvalue")} AS pvalue, family, members, peak, coalesce(symbol, gene) AS gene,
    if(delta < 0, 'gains ' || gains, 'loses ' || loses) AS "also"
"""


_MODEL_FAMILIES = f"""
    SELECT family,
           array_to_string(list(motif_name ORDER BY most DESC) FILTER (motif_name IS NOT NULL)[:{MEMBERS}], ', ')
               AS motifs,
           CASE WHEN arg_max(weight, most) > 0 THEN 'raises' WHEN arg_max(weight, most) < 0 THEN 'lowers' END AS effect,
           round(sum(own), 2) AS importance
    FROM (SELECT run_id, family, motif_name, arg_max(weight, importance) AS weight, sum(importance) AS own,
                 max(importance) AS most
          FROM model_terms WHERE run_id IN (SELECT unnest($1)) GROUP BY ALL)
    GROUP BY run_id, family QUALIFY sum(own) >= {LEAST_IMPORTANCE} * sum(sum(own)) OVER (PARTITION BY run_id)
    ORDER BY run_id, effect DESC NULLS LAST, sum(own) DESC
"""


def leading_alleles(variants: Run) -> tuple[str, list[object]]:
    query = f"SELECT {_BRIEF_ALLELES} FROM variant_scores WHERE run_id = ? AND rank <= ? ORDER BY rank"
    return query, [variants.run_id, FAMILIES]


def listing(kind: str | None) -> tuple[str, list[object]]:
    """The query, with its parameters, that gives one row for each run, or for each that stores this kind of thing."""
    kinds = list(KINDS)
    if kind is not None:
        kind = next((known for known in KINDS if known.removesuffix("s") == kind.removesuffix("s")), kind)
        require_choice("The kind", kind, kinds)
        kinds = namesakes(kind) if kind in ("regions", "motifs") else [kind]
    query = "SELECT run_id, kind, name, genome, summary FROM runs WHERE kind IN (SELECT unnest(?)) ORDER BY run_id"
    return query, [kinds]


def leading_families(enrichment: Run, most: int | None = None) -> tuple[str, list[object]]:
    """The query for the short answer, with at most so many families on each side of each set."""
    is_many, is_ranked = "sets" in enrichment.parameters, "by" in enrichment.parameters
    measures = "direction, round(effect, 3) AS effect" if is_ranked else f"{_SHARES}, {_SHORT.format('fold')} AS fold"
    chance = _SHORT.format("least(e.qvalue, depletion_qvalue)")
    query = f"""
        SELECT {"region_set, " * is_many}coalesce(family, name) AS family, coalesce(members, name) AS members,
               consensus, {measures}, {chance} AS qvalue
        FROM (SELECT *, direction = 'depleted' AS lacks FROM enrichments WHERE run_id = ? AND listed) e
        QUALIFY row_number() OVER (PARTITION BY set_number, effect < 0 ORDER BY if(lacks, -rank, rank)) <= ?
        ORDER BY set_number, effect < 0, if(lacks, -rank, rank)
    """
    return query, [
        enrichment.run_id,
        most or max(FAMILIES // len(enrichment.parameters.get("sets", [""])), FAMILIES_OF_EACH),
    ]


def discovered_with_matches(analysis: Sequence[Run]) -> tuple[str, list[object]]:
    """The query for the significant motifs of an analysis, with their families, and their shares or their sets."""
    more = f"if(len(sets) > {NAMED_SETS}, format(' and {{}} more', len(sets) - {NAMED_SETS}), '')"
    found_in = f"array_to_string(sets[:{NAMED_SETS}], ', ') || {more} AS found_in"
    query = f"""
        SELECT name, family, array_to_string(members, ', ') AS members, consensus,
               {_SHORT.format("m.evalue")} AS evalue,
               {found_in if "sets" in analysis[0].parameters else ", ".join(_TRIAL.values())}
        FROM (SELECT *, json_keys(details, '$.found_in') AS sets FROM motifs) m
        LEFT JOIN (FROM ({_MATCHED_FAMILIES}) WHERE choice = 1 AND qvalue < {SIGNIFICANT}) ON query_id = motif_id
        WHERE m.run_id IN (SELECT unnest($1)) AND significant ORDER BY list_position($1, m.run_id), m.rank
    """
    return query, [[run.run_id for run in analysis]]


def brief_rows(selection: Selection) -> Rows:
    """The selection's rows. Motifs keep only the columns that fit a screen and hold something."""
    if selection.kind == "activity":
        query = _MARKERS if all(run.parameters["groups"] for run in selection.runs) else _VARIABLE
        return Rows(selection.snapshot.connection, query, [[run.run_id for run in selection.runs]])
    rows = selection.rows()
    if selection.kind == "compare":
        return replace(rows, sql=_BRIEF_MATCHES)
    if selection.kind == "model":
        return replace(rows, sql=_MODEL_FAMILIES)
    if selection.query == KINDS["variants"].rows:
        return rows.select(_BRIEF_ALLELES)
    if selection.kind not in MOTIF_SETS:
        return rows
    optional = {name: name for name in ("score", "evalue", "significant")} | _TRIAL | {"tf_class": "tf_class"}
    [filled] = rows.select(", ".join(f"count({name})" for name in optional))
    kept = [shown for shown, count in zip(optional.values(), filled, strict=True) if count]
    first = "rank" if selection.kind == "discover" else "accession"
    shown = ", ".join([first, "name", "consensus", "nsites", "round(information, 1) AS bits", *kept])
    if selection.kind == "discover" and loaded_motifs(selection.snapshot):
        return _with_best_match(selection, rows, shown)
    return rows.select(shown)


def _with_best_match(selection: Selection, rows: Rows, shown: str) -> Rows:
    """Add the family and motif that each matches. They are found afresh, so no discovery depends on a collection."""
    from motifdb.catalog.contents.motifs import load_motifs
    from motifdb.jobs.compare import best_matches, searched_in
    from motifdb.jobs.library import known_motif_ids

    snapshot, ids = selection.snapshot, selection.motif_ids
    if not (known := known_motif_ids(snapshot, searched_in(snapshot, selection.runs))):
        return rows.select(shown)
    matches = [match for [match] in best_matches(snapshot, load_motifs(snapshot, ids), known)]
    names = [[match.family, match.motif.name] if match.qvalue < SIGNIFICANT else None for match in matches]
    qvalues = [float(f"{match.qvalue:.2g}") for match in matches]
    place = "list_position($1, motif_id)"
    named = f"($2::TEXT[][])[{place}]"
    added = f"{named}[1] AS family, {named}[2] AS best_match, ($3::DOUBLE[])[{place}] AS match_qvalue"
    return replace(rows, parameters=[ids, names, qvalues]).select(f"{shown}, {added}")


def describe(selection: Selection) -> Iterator[str]:
    snapshot = selection.snapshot
    if not selection.whole:
        [motif_id] = selection.motif_ids
        yield from facts_text(_record(snapshot, "FROM motifs WHERE motif_id = ?", motif_id))
        query = "SELECT position, a, c, g, t FROM motif_columns WHERE motif_id = ? ORDER BY position"
        yield from table_text(Rows(snapshot.connection, query, [motif_id]), "table")
        return
    require_whole(snapshot, selection.runs)
    for run in selection.runs:
        yield from facts_text(_run_facts(snapshot, run))
    if selection.kind == "scan":
        query = "SELECT motif_name, hits, threshold, reachable FROM scans WHERE run_id = ? ORDER BY hits DESC, motif_id"
        rows = Rows(snapshot.connection, query, [selection.runs[0].run_id])
    elif selection.kind == "enrich":
        rows = Rows(snapshot.connection, *leading_families(selection.runs[0]))
    else:
        rows = brief_rows(selection)
    lines = "".join(table_text(rows.select("*", f"LIMIT {SHOWN_ROWS + 1}"), "table")).splitlines(keepends=True)
    yield from lines[: SHOWN_ROWS + 2]
    if len(lines) > SHOWN_ROWS + 2:
        yield "...\n"


def _record(snapshot: Snapshot, query: str, key: int) -> dict[str, object]:
    rows = snapshot.connection.sql(query, params=[key])
    return dict(zip(rows.columns, rows.fetchall()[0], strict=True))


def _run_facts(snapshot: Snapshot, run: Run) -> dict[str, object]:
    facts = _record(snapshot, "FROM runs WHERE run_id = ?", run.run_id)
    inputs = (f"{item['file']} (sha256 {item['sha256'][:12]})" for item in json.loads(str(facts["inputs"])))
    return facts | {"inputs": ", ".join(inputs), "notes": " ".join(run.notes)}


def facts_text(facts: Mapping[str, object]) -> Iterator[str]:
    for name, value in facts.items():
        if value not in (None, "", "{}"):
            yield f"{name:<11} {printable(f'{value:.6g}' if isinstance(value, float) else str(value))}\n"
    yield "\n"
