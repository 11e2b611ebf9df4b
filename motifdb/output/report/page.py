"""The report: what it says of some runs, gathered for its template."""

import json
import logging
from collections import ChainMap
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import Any, Self

from motifdb.analysis.tomtom import KnownMatch
from motifdb.catalog.contents.models import load_model
from motifdb.catalog.contents.motifs import load_motifs
from motifdb.catalog.contents.regions import RegionSet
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
from motifdb.output.report.activities import ActivityRows
from motifdb.output.report.drawing import Drawing
from motifdb.output.report.enrichments import EnrichmentRows, Shares
from motifdb.output.report.methods import methods_paragraph
from motifdb.output.report.render import render
from motifdb.output.report.sequences import choose_sequences, searched_by
from motifdb.output.report.tracks import SOURCES, SiteCounts, SiteTrack, excess
from motifdb.output.report.variants import LeadingAlleles
from motifdb.significance import SIGNIFICANT

log = logging.getLogger(__name__)

SHOWN_KINDS = (*SOURCES, "motifs", "compare", "enrich", "model", "variants", "activity", *REGION_SETS)
"""The kinds of run that a report can show."""


MATCHES = 3

MOST_LOGOS = 1200
"""The motif table has room for so many logos, those of the matches among them. Each takes about 2 kB."""

MANY_SEQUENCES = 100
"""With more sequences than this, their tracks come after the known motifs."""


@dataclass(frozen=True)
class MotifRow:
    """A row of the motif table.

    `trial` has the AUROC and shares of a discovery that was named; see finders/prediction. `sites` counts its sites in
    the `searched` sequences, if those are the ones drawn. `hits` counts those of the first scan that has the motif.
    """

    motif_id: int
    motif: Motif
    finder: str | None
    significant: bool | None
    trial: Mapping[str, Any] | None
    sites: SiteCounts | None
    searched: int
    hits: SiteCounts | None
    matches: Sequence[KnownMatch]
    shares: Shares | None
    curve: Curve | None

    @property
    def counts(self) -> Mapping[str, Any] | None:
        """How many sequences hold a site. A trial that did not count the sites that are drawn gives way to them."""
        trial, unknown = self.trial, {"background_sequences": None, "fold": None, "threshold": None}
        if self.sites and not (trial and trial["observed"] == self.sites.sequences):
            return {**unknown, "observed": self.sites.sequences, "sequences": self.searched}
        if not trial:
            if not self.shares or self.hits:
                return None
            return self.shares._asdict() | ({} if self.shares.chance < SIGNIFICANT else {"fold": None})
        fold = (
            trial["observed"]
            / trial["sequences"]
            * trial["background_sequences"]
            / max(trial["background_observed"], 1)
        )
        return {**unknown, **trial, "fold": fold if self.significant else None}

    @property
    def stands_out(self) -> bool:
        """Whether it is a significant discovery, or a known motif that an enrichment lists."""
        return bool(self.significant if self.finder else self.shares and self.shares.listed and self.shares.is_up)

    @property
    def families(self) -> dict[str, list[KnownMatch]]:
        """Its matches by their family, with the best family and its best member first."""
        families: dict[str, list[KnownMatch]] = {}
        for match in self.matches:
            families.setdefault(match.family or match.motif.name, []).append(match)
        return families

    @property
    def class_source(self) -> Motif | None:
        """The motif itself if it has a structural class, or else its best match if that has one."""
        candidates = [self.motif, *(match.motif for match in self.matches[:1])]
        return next((motif for motif in candidates if motif.tf_class), None)


@dataclass(frozen=True)
class PageParts:
    """What a page shows of some runs, which their figures show too.

    An enrichment of the named discoveries in their own input gives their table curves. Any other has its own section.
    """

    entries: list[MotifRow]
    omission: str
    drawing: Drawing | None
    of_table: list[EnrichmentRows]
    of_known: list[EnrichmentRows]

    @classmethod
    def of(cls, snapshot: Snapshot, runs: Sequence[Run], regions: RegionSet | None) -> Self:
        """Without `regions` there are no tracks."""
        named = _named_motifs(snapshot, runs)
        query = "SELECT motif_id FROM scans WHERE run_id IN (SELECT unnest(?)) ORDER BY motif_id"
        ids = list(dict.fromkeys([*named, *snapshot.column(query, [run.run_id for run in runs])]))
        motifs = dict(zip(ids, load_motifs(snapshot, ids), strict=True))
        # A discovery in several sets has each motif's sites in only one of them.
        drawn = [run for run in runs if run.kind in SOURCES and "sets" not in run.parameters]
        tracks = [SiteTrack.load(snapshot, run, regions, motifs) for run in drawn] if regions else []
        enrichments = [EnrichmentRows(snapshot, run) for run in runs if run.kind == "enrich"]
        of_table = [each for each in enrichments if each.is_about(named)]
        of_known = [each for each in enrichments if each not in of_table]
        every = _entries(snapshot, runs, motifs, tracks, of_table + of_known)
        entries = every[: sum(logos <= MOST_LOGOS for logos in accumulate(1 + len(entry.matches) for entry in every))]
        omission = f"The page lists the first {len(entries):,} of {len(every):,} motifs." * (len(entries) < len(every))
        significant = {entry.motif_id for entry in entries if entry.stands_out}
        drawing = Drawing.of(tracks, [entry.motif_id for entry in entries], significant) if tracks else None
        return cls(entries, omission, drawing, of_table, of_known)


def write_report(snapshot: Snapshot, references: Sequence[Reference], to: Destination) -> None:
    choose_format(None, to, ("html",))
    runs = _runs(snapshot, references)
    snapshot.verify(*runs)
    require_not_input(to, input_files(snapshot, used := snapshot.with_ancestors(runs)))
    parts = PageParts.of(snapshot, runs, regions := choose_sequences(snapshot, runs))
    page = render(
        "report.html",
        snapshot,
        runs=runs,
        entries=parts.entries,
        significant=SIGNIFICANT,
        drawing=parts.drawing,
        tracks_last=regions and len(regions.names) > MANY_SEQUENCES,
        enrichments=parts.of_known,
        models=[(run, load_model(snapshot, run)) for run in runs if run.kind == "model"],
        variants=[LeadingAlleles(snapshot, run) for run in runs if run.kind == "variants"],
        activities=[ActivityRows(snapshot, run) for run in runs if run.kind == "activity"],
        positions=[each.run for each in parts.of_table if each.placed],
        origin=next((each.origin for each in parts.of_table + parts.of_known if each.origin), None),
        notes=list(dict.fromkeys(note for run in used for note in run.notes)),
        omission=parts.omission,
        methods=methods_paragraph(snapshot, runs, [each.run for each in parts.of_known]),
        provenance=list(_provenance(snapshot, used)),
    )
    write_text(page, to)
    for text in filter(None, (parts.omission, parts.drawing and parts.drawing.omission)):
        log.info("%s", text)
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
                    "A report shows discoveries, comparisons, enrichments, scans, models, variants, activities, "
                    f"motifs, sites and regions, not the {run}."
                )
            runs[run.run_id] = run
    return list(runs.values())


def _named_motifs(snapshot: Snapshot, runs: Sequence[Run]) -> list[int]:
    """The motifs of the discoveries and collections, and then those that were compared."""
    named = [motif_id for run in runs if run.kind in MOTIF_SETS for motif_id in find_motif_ids(snapshot, run)]
    named += [motif_id for run in runs if run.kind == "compare" for motif_id in _compared_queries(snapshot, run)]
    return named


def _entries(
    snapshot: Snapshot,
    runs: Sequence[Run],
    motifs: Mapping[int, Motif],
    tracks: Sequence[SiteTrack],
    enrichments: Sequence[EnrichmentRows],
) -> list[MotifRow]:
    """The named runs' motifs in their order, then the other scanned ones: discovered, listed, and by their hits."""
    scans = [track for track in tracks if track.run.kind == "scan"]
    found = [
        each for each in tracks if each.run.kind == "discover" and searched_by(snapshot, each.run) == each.regions.run
    ]
    sites, hits = (ChainMap(*(track.tallies for track in some)) for some in (found, scans))
    query = "SELECT motif_id, run_id, finder, significant FROM motifs WHERE motif_id IN (SELECT unnest(?::BIGINT[]))"
    facts = {motif_id: rest for motif_id, *rest in snapshot.rows(query, list(motifs))}
    compared = _stored_matches(snapshot, [run for run in runs if run.kind == "compare"])
    discovered = {key: motif for key, motif in motifs.items() if facts[key][1]}
    matches = compared if any(run.kind == "compare" for run in runs) else _known_matches(snapshot, discovered)
    shares, curves = dict[int, Shares](), dict[int, Curve | None]()
    for each in reversed(enrichments):
        # A discovered motif's row is about the sequences that it was found in.
        own = [key for key in motifs if key in each.shares and (key not in discovered or key in each.fitted)]
        shares |= {key: each.shares[key] for key in own}
        curves |= each.curves([key for key in own if key not in hits])
    named, scanned = list[MotifRow](), list[MotifRow]()
    for motif_id, motif in motifs.items():
        run_id, finder, significant = facts[motif_id]
        is_named = motif_id in compared or any(run.run_id == run_id for run in runs)
        entry = MotifRow(
            motif_id,
            motif,
            finder,
            significant,
            motif.details.get("trial") if finder and is_named else None,
            sites.get(motif_id),
            len(tracks[0].totals) if tracks else 0,
            hits.get(motif_id),
            [] if significant is False else matches.get(motif_id, []),
            shares.get(motif_id),
            curves.get(motif_id),
        )
        (named if is_named else scanned).append(entry)
    return named + sorted(
        scanned, key=lambda entry: (entry.finder is None, not entry.stands_out, -excess(scans, entry.motif_id))
    )


def _stored_matches(snapshot: Snapshot, comparisons: Sequence[Run]) -> dict[int, list[KnownMatch]]:
    """The likeliest members of the families that each compared motif matches with confidence."""
    matches: dict[int, list[KnownMatch]] = {key: [] for run in comparisons for key in _compared_queries(snapshot, run)}
    rows = snapshot.rows(
        """SELECT query_id, target_id, pvalue, qvalue, shift, overlap, strand = '-', coalesce(family, '')
           FROM (
               FROM matches WHERE run_id IN (SELECT unnest(?::BIGINT[])) AND query_id <> target_id
               QUALIFY min(qvalue) OVER (PARTITION BY run_id, query_id, coalesce(family, target)) < ?
           ) QUALIFY row_number() OVER (PARTITION BY query_id ORDER BY choice, pvalue) <= ? ORDER BY choice, pvalue""",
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
    """Those with no match too. The run lists its queries and targets together, so their collections tell them apart."""
    own = [name for name in comparison.parameters["queries"] if name not in comparison.parameters["against"]]
    compared = [motif_id for (motif_id,) in snapshot.stored("compared_motif", comparison, "motif_id")]
    query = """SELECT query_id FROM matches WHERE run_id = ? UNION SELECT motif_id FROM motifs
               WHERE motif_id IN (SELECT unnest(?::BIGINT[])) AND collection IN (SELECT unnest(?::TEXT[])) ORDER BY 1"""
    return snapshot.column(query, comparison.run_id, compared, own)
