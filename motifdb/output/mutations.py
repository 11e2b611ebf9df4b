"""What `mutate` found, as tables and as a figure."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import duckdb
import numpy as np
import polars as pl

from motifdb.analysis.responsible import strength
from motifdb.catalog.runs.kinds import FIGURE_FORMATS
from motifdb.catalog.views.query import Rows
from motifdb.dna.alphabet import BASES, reverse_complement
from motifdb.jobs.mutate import Found
from motifdb.output.destination import Destination, write_bytes
from motifdb.output.tables import write_table

if TYPE_CHECKING:
    from motifdb.output.figures.canvas import Canvas

_NAMED = {"family": str, "members": str, "start": int, "stop": int, "strand": str}
_OF_ONE = _NAMED | {"contribution": float, "pvalue": float, "sequence": str, "motif_name": str}
_OF_TWO = (
    {"change": str}
    | _NAMED
    | {"delta": float, "ref_pvalue": float, "alt_pvalue": float, "ref": str, "alt": str, "motif_name": str}
)


class Mutations:
    """The result of `Catalog.mutate`. Its places count from 0, along the chromosome or else the first sequence."""

    def __init__(self, found: Found) -> None:
        self._found = found

    @property
    def sites(self) -> pl.DataFrame:
        """The sites that matter, or those that were lost and gained between two sequences. The clearest come first."""
        rows, schema = (self._of_two(), _OF_TWO) if self._found.alignment else (self._of_one(), _OF_ONE)
        return pl.DataFrame(list(rows), schema, orient="row")

    @property
    def substitutions(self) -> pl.DataFrame:
        """Every substitution in the first sequence, with its change and the family responsible."""
        mutated = self._found.mutated[0]
        fragment, scores = mutated.fragment, mutated.scores
        columns = {
            "chrom": [fragment.chrom] * len(mutated.place),
            "start": fragment.start + mutated.place,
            "ref": [fragment.text[place] for place in mutated.place],
            "alt": [BASES[base] for base in mutated.alt],
            "delta": scores.delta,
            "family": scores.family,
            "members": scores.members,
            "contribution": mutated.contributions[mutated.place].round(5),
        }
        return pl.DataFrame(columns).with_columns(pl.col("family", "members").replace("", None))

    def plot(self) -> "Canvas":
        """What each base contributes, with the sites named, as a matplotlib figure."""
        from motifdb.output.figures.contributions import contribution_figure

        return contribution_figure(self._found)

    def write(self, format: str | None, to: Destination) -> None:
        """The figure, or the substitutions of one sequence, or the sites of two. With no format, the sites."""
        if format in FIGURE_FORMATS:
            write_bytes([self.plot().as_bytes(format)], to)
            return
        with duckdb.connect() as connection:
            frame = self.substitutions if format and not self._found.alignment else self.sites
            connection.register(
                "found", frame if format else frame.with_columns(pl.col("^.*pvalue$").round_sig_figs(2))
            )
            write_table(Rows(connection, "FROM found"), format or "table", to)

    def _repr_mimebundle_(self, **_: object) -> Any:
        return self.plot()._repr_mimebundle_()

    def _of_one(self) -> Iterator[tuple[object, ...]]:
        [mutated], names = self._found.mutated, self._found.motif_names
        fragment, contributions = mutated.fragment, mutated.contributions
        for site in self._found.sites:
            span = slice(site.start, site.stop)
            place = fragment.start + site.start, fragment.start + site.stop, "+-"[site.reverse]
            measures = round(contributions[span].sum(), 2), site.pvalues[0]
            letters = reverse_complement(fragment.text[span]) if site.reverse else fragment.text[span]
            yield site.family, site.members, *place, *measures, letters, names[site.motif]

    def _of_two(self) -> Iterator[tuple[object, ...]]:
        mutated, sites, names, alignment, modelled = self._found
        assert alignment
        for row, site in enumerate(sites):
            (own, other), origin = alignment.spans(site), mutated[0].fragment.start
            change = (("gained", "lost"), ("stronger", "weaker"))[site.is_kept][site.is_lost]
            delta = np.diff(strength(np.array(site.pvalues)))[0] if modelled is None else modelled[row]
            place = origin + own.start, origin + own.stop, "+-"[site.reverse]
            letters = alignment.texts[0][own], alignment.texts[1][other]
            yield change, site.family, site.members, *place, round(delta, 2), *site.pvalues, *letters, names[site.motif]
