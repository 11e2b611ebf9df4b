"""The report: what it says of some runs, gathered for its template."""

import json
import logging
from collections import ChainMap
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from motifdb.analysis.tomtom import KnownMatch
from motifdb.catalog.contents.motifs import load_motifs
from motifdb.catalog.runs.kinds import MOTIF_SETS, REGION_SETS
from motifdb.catalog.runs.lookup import Reference, find_motif_ids, input_files, motif_runs, require_runs
from motifdb.catalog.runs.record import Run
from motifdb.catalog.storage.snapshot import Snapshot
from motifdb.dna.motif import Motif
from motifdb.errors import UsageError
from motifdb.jobs.compare import best_matches, searched_in
from motifdb.jobs.library import known_motif_ids
from motifdb.output.destination import Destination, choose_format, path_of, require_not_input, write_text
from motifdb.output.figures.curve import Curve
from motifdb.output.report.enrichments import EnrichmentRows, Shares
from motifdb.output.report.methods import methods_paragraph
from motifdb.output.report.render import render
from motifdb.output.report.sequences import choose_sequences, describe_sequences, gene_anchor
from motifdb.output.report.tracks import SOURCES, SiteCounts, SiteTrack
from motifdb.significance import SIGNIFICANT

log = logging.getLogger(__name__)

SHOWN_KINDS = (*SOURCES, "motifs", "compare", "enrich", *REGION_SETS)
"""The kinds of run that a report can show."""


MATCHES = 3

MANY_SEQUENCES = 100
"""With more sequences than this, their tracks come after everything else."""


@dataclass(frozen=True)
class MotifRow:
    """A row of the motif table. The tally is that of the first track that has the motif."""

    motif_id: int
    motif: Motif
    finder: str | None
    significant: bool | None
    tally: SiteCounts
    matches: Sequence[KnownMatch]
    shares: Shares | None
    curve: Curve | None

    @property
    def trial(self) -> Mapping[str, Any] | None:
        """A discovered motif's held-out AUROC and counts; see finders/prediction/trial.py."""
        return self.motif.details.get("trial") if self.finder else None

    @property
    def counts(self) -> Mapping[str, Any] | None:
        """How many sequences hold a site, by the discovery's own trial if it had one, so that all outputs agree."""
        if not (trial := self.trial):
            return self.shares._asdict() if self.shares else None
        in_background = max(trial["background_observed"], 1) / trial["background_sequences"]
        return {**trial, "fold": trial["observed"] / trial["sequences"] / in_background, "threshold": None}

    @property
    def class_source(self) -> Motif | None:
        """The motif itself if it has a structural class, or else its best match if that has one."""
        candidates = [self.motif, *(match.motif for match in self.matches[:1])]
        return next((motif for motif in candidates if motif.tf_class), None)


def write_report(snapshot: Snapshot, references: Sequence[Reference], to: Destination) -> None:
    choose_format(None, to, ("html",))
    runs = _runs(snapshot, references)
    snapshot.verify(*runs)
    require_not_input(to, input_files(snapshot, used := snapshot.with_ancestors(runs)))
    regions = choose_sequences(snapshot, runs)
    ids = _motif_ids(snapshot, runs)
    motifs = dict(zip(ids, load_motifs(snapshot, ids), strict=True))
    tracks = [SiteTrack.load(snapshot, run, regions, motifs) for run in runs if regions and run.kind in SOURCES]
    enrichments = [EnrichmentRows(snapshot, run) for run in runs if run.kind == "enrich"]
    # An enrichment of nothing but the table's own motifs gives it shares and curves. Any other has a table to itself.
    of_table = [each for each in enrichments if each.is_about(motifs)]
    of_known = [each for each in enrichments if each not in of_table]
    entries = _entries(snapshot, runs, motifs, tracks, of_table + of_known)
    sequences = describe_sequences(snapshot, regions) if regions else []
    omissions = [
        f"The report keeps {len(track.marks):,} of the {track.total:,} sites of the {track.run}."
        for track in tracks
        if track.total > len(track.marks)
    ]
    page = render(
        "report.html",
        runs=runs,
        entries=entries,
        significant=SIGNIFICANT,
        regions=regions and regions.run,
        anchor=regions and gene_anchor(snapshot, regions.run),
        sequences=sequences,
        tracks_last=len(sequences) > MANY_SEQUENCES,
        enrichments=of_known,
        origin=next((each.origin for each in of_table + of_known), None),
        notes=list(dict.fromkeys([*(note for run in used for note in run.notes), *omissions])),
        methods=methods_paragraph(snapshot, runs, [each.run for each in of_known]),
        tracks=tracks,
        provenance=list(_provenance(snapshot, used)),
    )
    write_text(page, to)
    for omission in omissions:
        log.warning("%s", omission)
    if path := path_of(to):
        log.info("Wrote %s.", path)


def _runs(snapshot: Snapshot, references: Sequence[Reference]) -> list[Run]:
    if not references:
        raise UsageError("Give at least one run to report on.")
    runs = {}
    for reference in references:
        for run in require_runs(snapshot, reference):
            if run.kind not in SHOWN_KINDS:
                raise UsageError(
                    "A report shows discoveries, comparisons, enrichments, scans, motifs, sites and regions, "
                    f"not the {run}."
                )
            runs[run.run_id] = run
    return list(runs.values())


def _motif_ids(snapshot: Snapshot, runs: Sequence[Run]) -> list[int]:
    """The motifs of the discoveries and collections, and then those that were compared or scanned."""
    named = [motif_id for run in runs if run.kind in MOTIF_SETS for motif_id in find_motif_ids(snapshot, run)]
    named += [motif_id for run in runs if run.kind == "compare" for motif_id in _compared_queries(snapshot, run)]
    query = "SELECT motif_id FROM scans WHERE run_id IN (SELECT unnest(?)) ORDER BY motif_id"
    return list(dict.fromkeys(named + snapshot.column(query, [run.run_id for run in runs])))


def _entries(
    snapshot: Snapshot,
    runs: Sequence[Run],
    motifs: Mapping[int, Motif],
    tracks: Sequence[SiteTrack],
    enrichments: Sequence[EnrichmentRows],
) -> list[MotifRow]:
    """The named runs' motifs in their order, then the other scanned ones: discovered first, and commonest first."""
    tallies = ChainMap(*(track.tallies for track in tracks))
    query = "SELECT motif_id, run_id, finder, significant FROM motifs WHERE motif_id IN (SELECT unnest(?::BIGINT[]))"
    facts = {motif_id: rest for motif_id, *rest in snapshot.rows(query, list(motifs))}
    compared = _stored_matches(snapshot, [run for run in runs if run.kind == "compare"])
    discovered = {key: motif for key, motif in motifs.items() if facts[key][1]}
    matches = compared if any(run.kind == "compare" for run in runs) else _known_matches(snapshot, discovered)
    shares = ChainMap(*(each.shares for each in enrichments))
    curves = ChainMap(*(each.curves([key for key in motifs if key in each.shares]) for each in enrichments))
    named, scanned = list[MotifRow](), list[MotifRow]()
    for motif_id, motif in motifs.items():
        run_id, finder, significant = facts[motif_id]
        entry = MotifRow(
            motif_id,
            motif,
            finder,
            significant,
            tallies.get(motif_id, SiteCounts()),
            [] if significant is False else matches.get(motif_id, []),
            shares.get(motif_id),
            curves.get(motif_id),
        )
        (named if motif_id in compared or any(run.run_id == run_id for run in runs) else scanned).append(entry)
    return named + sorted(scanned, key=lambda entry: (entry.finder is None, -entry.tally.sequences))


def _stored_matches(snapshot: Snapshot, comparisons: Sequence[Run]) -> dict[int, list[KnownMatch]]:
    """The best confident matches of each motif that was compared."""
    matches: dict[int, list[KnownMatch]] = {key: [] for run in comparisons for key in _compared_queries(snapshot, run)}
    rows = snapshot.rows(
        """SELECT query_id, target_id, pvalue, qvalue, shift, overlap, strand = '-' FROM matches
           WHERE run_id IN (SELECT unnest(?::BIGINT[])) AND qvalue < ? AND query_id <> target_id
           QUALIFY row_number() OVER (PARTITION BY query_id ORDER BY pvalue, rank) <= ? ORDER BY pvalue, rank""",
        [run.run_id for run in comparisons],
        SIGNIFICANT,
        MATCHES,
    )
    for (query_id, target_id, *rest), target in zip(rows, load_motifs(snapshot, [row[1] for row in rows]), strict=True):
        matches[query_id].append(KnownMatch(target_id, target, *rest))
    return matches


def _known_matches(snapshot: Snapshot, discovered: Mapping[int, Motif]) -> dict[int, list[KnownMatch]]:
    if not discovered:
        return {}
    known = known_motif_ids(snapshot, searched_in(snapshot, motif_runs(snapshot, list(discovered))))
    nearest = best_matches(snapshot, list(discovered.values()), known, top=MATCHES)
    return {
        motif_id: [match for match in matches if match.qvalue < SIGNIFICANT]
        for motif_id, matches in zip(discovered, nearest, strict=True)
    }


def _provenance(snapshot: Snapshot, used: Sequence[Run]) -> Iterator[dict[str, Any]]:
    """The runs' records, newest first."""
    query = "FROM runs WHERE run_id IN (SELECT unnest(?)) ORDER BY run_id DESC"
    records = snapshot.connection.execute(query, [[run.run_id for run in used]])
    columns = [name for name, *_ in records.description]
    for row in records.fetchall():
        record = dict(zip(columns, row, strict=True))
        yield record | {name: json.loads(record[name]) for name in ("parameters", "inputs")}


def _compared_queries(snapshot: Snapshot, comparison: Run) -> list[int]:
    """The motifs that a comparison found any match for."""
    return snapshot.column("SELECT DISTINCT query_id FROM matches WHERE run_id = ? ORDER BY ALL", comparison.run_id)
