"""A run as Python users get it, with its table, its figures and its display in Jupyter."""

from collections.abc import Iterator
from contextlib import contextmanager
from html import escape
from typing import TYPE_CHECKING, Any

from motifdb.catalog.contents.motifs import load_motifs
from motifdb.catalog.runs import record
from motifdb.catalog.runs.kinds import MOTIF_SETS
from motifdb.catalog.views.creation import create_views
from motifdb.catalog.views.query import Rows, querying
from motifdb.catalog.views.selection import Selection
from motifdb.dna.logo import small_logo
from motifdb.errors import UsageError
from motifdb.output.describe import brief_rows

if TYPE_CHECKING:
    import polars as pl
    from matplotlib.figure import Figure

SHOWN_ROWS, SHOWN_ITEMS = 10, 20

_OF_MOTIFS = "motif_id, name, consensus, nsites, evalue, auroc, share, background_share, tf_class"
_OF_ENRICHMENTS = """
    SELECT motif_id, region_set, family, members, name, direction, effect, share, background_share, fold,
           least(qvalue, depletion_qvalue) AS qvalue, listed
    FROM enrichments e WHERE run_id = ? AND leads_family QUALIFY listed OR NOT bool_or(listed) OVER ()
    ORDER BY row_number() OVER (PARTITION BY set_number ORDER BY least(e.qvalue, depletion_qvalue), rank), set_number
"""
"""The short answer, with the sets taking turns. If nothing is listed, the families that come nearest."""


class Run(record.Run):
    """A stored run. `reused` is set when a call found its result already stored and did no work."""

    def table(self) -> "pl.DataFrame":
        """The rows that the run stored, as `export` writes them."""
        with self._selected(for_rows=True) as selection:
            return selection.rows().frame()

    def plot(self, figure: str | None = None) -> "Figure":
        """The run's main figure, or the one of this name, as a matplotlib figure."""
        from motifdb.output.figures.of_runs import draw

        with self._selected() as selection:
            return draw(selection, figure)

    def _repr_html_(self) -> str:
        """Whatever a user named is escaped, so that it stays text."""
        head = "".join(f"<p>{escape(text)}</p>" for text in (f"{self}: {self.summary}", *self.notes))
        try:
            with self._selected() as selection:
                return f"<div>{head}{_first_rows(selection)}</div>"
        except UsageError as error:
            return f"<div>{head}<p>{escape(str(error))}</p></div>"

    @contextmanager
    def _selected(self, *, for_rows: bool = False) -> Iterator[Selection]:
        with querying(self._catalog, views=False) as snapshot:
            selection = Selection.of(snapshot, [self])
            create_views(snapshot, selection.runs, selection.query if for_rows else None)
            yield selection


class Displayed(list[Any]):
    """A list of runs or motifs, which Jupyter shows one beneath another."""

    def _repr_html_(self) -> str:
        more = f"<p>and {len(self) - SHOWN_ITEMS:,} more</p>" * (len(self) > SHOWN_ITEMS)
        return "".join(item._repr_html_() for item in self[:SHOWN_ITEMS]) + more


def _first_rows(selection: Selection) -> str:
    """The columns that hold anything, after a logo where each row is a motif."""
    snapshot, has_logos = selection.snapshot, selection.kind in (*MOTIF_SETS, "enrich")
    if selection.kind == "enrich":
        rows = Rows(snapshot.connection, _OF_ENRICHMENTS, [selection.runs[0].run_id])
    elif selection.kind == "activity":
        rows = brief_rows(selection)
    else:
        rows = selection.rows().select(_OF_MOTIFS if has_logos else "*")
    relation = rows.select("*", f"LIMIT {SHOWN_ROWS + 1}").relation()
    found = relation.fetchall()
    shown = found[:SHOWN_ROWS]
    columns = [i for i in range(has_logos, len(relation.columns)) if any(row[i] is not None for row in shown)]
    lines = [[escape(relation.columns[i]) for i in columns], *([_text(row[i]) for i in columns] for row in shown)]
    if has_logos and shown:
        logos = [small_logo(motif.probabilities) for motif in load_motifs(snapshot, [row[0] for row in shown])]
        lines = [[logo, *line] for logo, line in zip(["logo", *logos], lines, strict=True)]
    tags = ["th", *["td"] * len(shown)]
    body = ("".join(f"<{tag}>{cell}</{tag}>" for cell in line) for tag, line in zip(tags, lines, strict=True))
    more = "<p>The run's <code>table()</code> has every row.</p>" * (len(found) > SHOWN_ROWS)
    return f"<table>{''.join(f'<tr>{line}</tr>' for line in body)}</table>{more}"


def _text(value: object) -> str:
    return "" if value is None else f"{value:.3g}" if isinstance(value, float) else escape(str(value))
