"""Stored region sets."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pyarrow as pa
from numpy.dtypes import StringDType

from motifdb.catalog.contents.assembly import Assembly, store_sequences
from motifdb.catalog.runs.draft import Draft
from motifdb.catalog.runs.kinds import REGION_SETS
from motifdb.catalog.runs.lookup import require_runs
from motifdb.catalog.runs.record import Run, input_names
from motifdb.catalog.runs.region_type import RegionType
from motifdb.catalog.storage import parquet
from motifdb.catalog.storage.snapshot import Snapshot
from motifdb.dna.arrays import Flags, Floats, Ints
from motifdb.dna.intervals import Intervals
from motifdb.errors import UsageError, plural
from motifdb.formats.records import SequenceRecord
from motifdb.formats.regions.columns import STRAND_SIGNS, Regions
from motifdb.formats.tables.columns import coded

NEARLY_ALL, WIDEST_PEAK = 0.9, 5000
"""Sequences whose median length is over the second are not peaks, nor is a background of such regions."""

_LOCUS = "format('{}:{}-{}', chrom, start, stop)"

ROWS_AT_ONCE = 122_880
"""Regions are stored a row group of DuckDB's at a time, since both Python and DuckDB copy them on the way."""

Stretch = tuple[str, int, int]
"""A chromosome, a start and a stop."""


@dataclass(frozen=True, eq=False)
class RegionSet:
    """Named intervals of `assembly`, which is a genome or, if `genome` is None, the set's own sequences.

    `summits` holds a position for each, or -1 where there is none. `scores` has NaN where there is none.
    """

    run: Run
    genome: Run | None
    assembly: Assembly
    intervals: Intervals
    names: list[str]
    genes: list[str | None]
    summits: Ints
    scores: Floats

    @classmethod
    def load(cls, snapshot: Snapshot, run: Run, near: Stretch | None = None) -> Self:
        """A region set that has sequence, or a genome as the set of its chromosomes.

        With `near`, regions of a genome that cannot overlap that stretch are left out.
        """
        genome = snapshot.genome_of(run)
        assembly = Assembly.load(snapshot, genome or run)
        if genome is None or run.kind == "genome":
            count = len(assembly.names)
            summits, scores = np.full(count, -1), np.full(count, np.nan)
            if "by" in run.parameters:
                scores = np.array([score for (score,) in snapshot.stored("region", run, "score")], np.float64)
            return cls(run, genome, assembly, assembly.whole(), assembly.names, [None] * count, summits, scores)
        is_near = "AND chrom = $2 AND (stop > $3 AND start < $4 OR stop > $5)"  # The last cross a circle's origin.
        name, gene, chrom, start, stop, reverse, summit, score = snapshot.arrays(
            f"""SELECT name, gene, chrom, start, stop, strand = '-', coalesce(summit, -1), coalesce(score, 'NaN')
                FROM store.region WHERE run_id = $1 {is_near if near else ""} ORDER BY rowid""",
            run.run_id,
            *((*near, int(assembly.lengths[assembly.index[near[0]]])) if near else ()),
        )
        intervals = Intervals(np.array([assembly.index[text] for text in chrom], np.int64), start, stop, reverse)
        return cls(run, genome, assembly, intervals, name.tolist(), gene.tolist(), summit, score)

    @classmethod
    def searched_by(cls, snapshot: Snapshot, run: Run) -> Self:
        """The input of a discovery or an enrichment, cut to the size that it used."""
        if "sets" in run.parameters:
            raise UsageError(f"The {run} is of several sets, and this needs one that is of a single set.")
        [name] = input_names(run)
        regions, size = cls.load(snapshot, require_runs(snapshot, name, REGION_SETS)[0]), run.parameters.get("size")
        return regions.resized(size if isinstance(size, int) else None)

    @property
    def centres(self) -> Ints:
        """Each region's summit, or else its middle."""
        middles = (self.intervals.start + self.intervals.stop) // 2
        centres: Ints = np.where(self.summits >= 0, self.summits, middles)
        return centres % np.maximum(self.assembly.lengths[self.intervals.sequence], 1)

    def resized(self, size: int | None) -> Self:
        """So many bases around each centre, as far as its sequence reaches. None leaves the regions as they are."""
        if size is None:
            return self
        start, lengths = self.centres - size // 2, self.assembly.lengths[self.intervals.sequence]
        windows = replace(self.intervals, start=np.maximum(start, 0), stop=np.minimum(start + size, lengths))
        return replace(self, intervals=windows, summits=self.centres)

    def subset(self, rows: Ints) -> Self:
        names, genes = ([own[row] for row in rows.tolist()] for own in (self.names, self.genes))
        columns: dict[str, Any] = {name: getattr(self, name)[rows] for name in ("intervals", "summits", "scores")}
        return replace(self, **columns, names=names, genes=genes)

    def union(self) -> Intervals:
        """The bases that the regions cover, each once."""
        return self.intervals.unwrapped(self.assembly.lengths).merged()


def summit_counts(snapshot: Snapshot, run: Run) -> tuple[int, int, float]:
    """How many regions a set has, how many of them have a summit, and their median length."""
    query = "SELECT count(*), count(summit), median(stop - start) FROM store.region WHERE run_id = ?"
    [(regions, summits, length)] = snapshot.rows(query, run.run_id)
    return regions, summits, length


def lengths_and_summits(snapshot: Snapshot, run: Run) -> tuple[Ints, Flags]:
    """Each region's length, and whether it has a summit."""
    query = "SELECT stop - start, summit IS NOT NULL FROM store.region WHERE run_id = ? ORDER BY rowid"
    lengths, has_summit = snapshot.arrays(query, run.run_id)
    return lengths, has_summit


def are_peaks(snapshot: Snapshot, run: Run) -> bool:
    """Whether a set's regions can be cut around their middles: intervals, or FASTA that was taken from such.

    Nearly all records of that FASTA have one length, or are named as loci or peaks. Promoters are neither.
    """
    if run.region_type is not RegionType.FASTA:
        return run.region_type is RegionType.INTERVALS
    query = """WITH records AS (SELECT name, stop - start AS bases FROM store.region WHERE run_id = $1)
               SELECT median(bases) <= $3 AND $2 <= greatest(
                   avg(regexp_matches(name, '(?i)peak|[:_][0-9,]+[-_][0-9,]+')::INTEGER),
                   avg((bases = (SELECT mode(bases) FROM records))::INTEGER)
               ) FROM records"""
    return bool(snapshot.value(query, run.run_id, NEARLY_ALL, WIDEST_PEAK))


def are_short(snapshot: Snapshot, run: Run) -> bool:
    """Whether a set is of intervals or FASTA records that are short enough to be peaks or promoters."""
    if run.region_type not in (RegionType.INTERVALS, RegionType.FASTA):
        return False
    query = "SELECT avg(stop - start) <= ? FROM store.region WHERE run_id = ?"
    return bool(snapshot.value(query, WIDEST_PEAK, run.run_id))


def has_sequence(snapshot: Snapshot, run: Run) -> bool:
    return bool(snapshot.genome_of(run) or snapshot.files("bases", run))


def store_regions(draft: Draft, regions: Regions) -> None:
    for first in range(0, len(regions), ROWS_AT_ONCE):
        part = regions.subset(slice(first, first + ROWS_AT_ONCE))
        _insert(
            draft,
            f"""if(name = '', {_LOCUS}, name) AS name, chrom, start, stop, strand, nullif(summit, -1) AS summit,
                nullif(score, 'NaN') AS score""",
            name=parquet.texts(part.name.tolist()),
            chrom=parquet.coded_texts(part.chrom, part.chroms),
            strand=parquet.coded_texts(part.strand, STRAND_SIGNS),
            **{column: parquet.numbers(getattr(part, column)) for column in ("start", "stop", "summit", "score")},
        )
    bases = int((regions.stop - regions.start).sum())
    draft.summary = f"{plural(len(regions), 'region')}, {plural(bases, 'base')}"


def load_regions(snapshot: Snapshot, run: Run) -> Regions:
    chrom, start, stop, strand, name, summit, score = snapshot.arrays(
        f"""SELECT chrom, start, stop, list_position({list(STRAND_SIGNS)}, strand) - 1::BIGINT, name,
                   coalesce(summit, -1), coalesce(score, 'NaN')
            FROM store.region WHERE run_id = ? ORDER BY rowid""",
        run.run_id,
    )
    return Regions(*coded(chrom), start, stop, strand, name.astype(StringDType()), summit, np.zeros_like(start), score)


def store_windows(draft: Draft, windows: Intervals, chroms: list[str]) -> None:
    """Add nameless intervals of the sequences with these names."""
    _insert(
        draft,
        f"{_LOCUS} AS name, *, '.' AS strand",
        chrom=parquet.coded_texts(windows.sequence, chroms),
        start=parquet.numbers(windows.start),
        stop=parquet.numbers(windows.stop),
    )


def _insert(draft: Draft, selected: str, **columns: pa.Array) -> None:
    draft.insert_selected("region", selected, pa.Table.from_arrays(list(columns.values()), list(columns)))


def store_whole_sequences(draft: Draft, scores: Sequence[float | None] = ()) -> None:
    """Make each sequence that the run has stored one of its regions, with any scores in the same order."""
    draft.connection.execute(
        """INSERT INTO store.region BY NAME SELECT run_id, name, name AS chrom, 0 AS start, length AS stop,
           '+' AS strand, (?::DOUBLE[])[row_number() OVER (ORDER BY first_byte)] AS score
           FROM store.sequence WHERE run_id = ? ORDER BY first_byte""",
        [list(scores), draft.run_id],
    )


def store_subset(draft: Draft, regions: RegionSet, rows: Ints) -> None:
    """Copy some regions of a set into the run, with their sequences if they lie on no genome."""
    if regions.genome is None:
        texts = zip(rows.tolist(), regions.assembly.texts(regions.intervals[rows]), strict=True)
        store_sequences(draft, (SequenceRecord(regions.names[row], iter([text.encode()])) for row, text in texts))
    draft.connection.execute(
        """INSERT INTO store.region BY NAME SELECT * REPLACE (? AS run_id) FROM store.region WHERE run_id = ?
           QUALIFY row_number() OVER (ORDER BY rowid) - 1 IN (SELECT unnest(?)) ORDER BY rowid""",
        [draft.run_id, regions.run.run_id, rows.tolist()],
    )


def store_gene_regions(draft: Draft, upstream: Run, genes: Sequence[str], scores: Sequence[float | None]) -> list[str]:
    """Copy these genes' upstream regions into the run in order, with any scores, and return the genes that have one."""
    copied = draft.connection.execute(
        """INSERT INTO store.region BY NAME SELECT x.* REPLACE (? AS run_id, given.score AS score)
           FROM store.region x JOIN (
               SELECT unnest(?::TEXT[]) AS gene, unnest(?::DOUBLE[]) AS score, unnest(range(?)) AS place
           ) given USING (gene)
           WHERE run_id = ? ORDER BY place, x.rowid RETURNING gene""",
        [draft.run_id, list(genes), list(scores), len(genes), upstream.run_id],
    )
    return [gene for (gene,) in copied.fetchall()]


def store_spellings(draft: Draft, names: Mapping[str, str]) -> None:
    """Keep what the file called each of the genome's sequences, so that an export can call them the same."""
    rows = ({"chrom": ours, "circular": False, "aliases": [theirs]} for theirs, ours in names.items())
    draft.insert_rows("sequence_remark", rows)


def load_spellings(snapshot: Snapshot, run: Run) -> dict[str, str]:
    """What the file of a region set, an annotation or some variants called each of the genome's sequences."""
    return {
        chrom: aliases[0] for chrom, aliases in snapshot.stored("sequence_remark", run, "chrom", "aliases") if aliases
    }
