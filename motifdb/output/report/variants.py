"""The leading alleles of a variant analysis, for its page and its figure."""

from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from motifdb.analysis.responsible import claims
from motifdb.analysis.variants import LONGEST_REPEAT, Edit, VariantScorer
from motifdb.catalog.contents.assembly import Assembly
from motifdb.catalog.contents.families import family_names
from motifdb.catalog.contents.motifs import load_motifs
from motifdb.catalog.runs.record import Run
from motifdb.catalog.storage.snapshot import Snapshot
from motifdb.dna.alphabet import MAX_WIDTH
from motifdb.dna.motif import UNIFORM, Motif
from motifdb.errors import UsageError

if TYPE_CHECKING:
    from motifdb.output.figures.canvas import Canvas

DRAWN, LISTED = 12, 100

WEAKEST_DRAWN = 0.01
"""A model can draw on sites that are too weak to be stored. One of them is drawn if it reaches this p-value."""


class LeadingAlleles:
    """`rows` has the first alleles that make any change, as rows of `variant_scores`."""

    def __init__(self, snapshot: Snapshot, run: Run) -> None:
        if not snapshot.files("allele", run):
            raise UsageError(f"The {run} was stored before alleles were ranked. To draw it, run `variants` again.")
        self._snapshot, self.run = snapshot, run
        query = "FROM variant_scores WHERE run_id = ? AND delta <> 0 AND rank <= ? ORDER BY rank"
        found = snapshot.connection.execute(query, [run.run_id, LISTED])
        columns = [name for name, *_ in found.description]
        self.rows = [dict(zip(columns, row, strict=True)) for row in found.fetchall()]
        self.total: int = snapshot.value("SELECT count(*) FROM variant_scores WHERE run_id = ?", run.run_id)

    def figure(self) -> "Canvas":
        from motifdb.output.figures.alleles import DrawnAllele, allele_figure

        if not self.rows:
            raise UsageError(f"No allele of the {self.run} makes any change, so there is nothing to draw.")
        drawn = []
        for row in self.rows[:DRAWN]:
            names = row["variant"], row["symbol"] or row["gene"] or "", row["family"]
            members, edit = row["members"].split(", ") if row["members"] else [], self._edit(row)
            drawn.append(DrawnAllele(*names, members, row["delta"], row["pvalue"], edit, *self._site(row, edit)))
        return allele_figure(drawn)

    def _edit(self, row: dict[str, Any]) -> Edit:
        assembly, flank = self._assembly, MAX_WIDTH + LONGEST_REPEAT + abs(len(row["ref"]) - len(row["alt"]))
        sequence, start, stop = assembly.index[row["chrom"]], row["start"], row["stop"]
        before = assembly.fetch(sequence, max(start - flank, 0), start)
        after = assembly.fetch(sequence, stop, min(stop + flank, int(assembly.lengths[sequence])))
        return before.upper(), row["ref"], row["alt"], after.upper()

    def _site(self, row: dict[str, Any], edit: Edit) -> tuple[Motif | None, int]:
        """The motif as it lies on the plus strand, and where it starts on the better allele."""
        better = int(row["delta"] > 0)
        if row["motif_id"] is not None:
            [motif], allele = load_motifs(self._snapshot, [row["motif_id"]]), ("ref", "alt")[better]
            offset, reverse = row[f"{allele}_start"] - row["start"], row[f"{allele}_strand"] == "-"
        else:
            if not (motifs := load_motifs(self._snapshot, self._families.get(row["family"], []))):
                return None, 0
            effects = VariantScorer(motifs, np.array(UNIFORM), WEAKEST_DRAWN).effects([edit])[1]
            if not (claim := claims(effects) * row["delta"]).max(initial=0):
                return None, 0
            best = claim.argmax()
            motif, offset, reverse = (
                motifs[effects.motif[best]],
                effects.offset[best, better],
                effects.reverse[best, better],
            )
        return motif.reverse_complement() if reverse else motif, int(offset)

    @cached_property
    def _assembly(self) -> Assembly:
        genome = self._snapshot.genome_of(self.run)
        assert genome
        return Assembly.load(self._snapshot, genome)

    @cached_property
    def _families(self) -> dict[str, list[int]]:
        ids, families = (
            [each for (each,) in self._snapshot.stored("compared_motif", self.run, "motif_id")],
            dict[str, list[int]](),
        )
        for motif_id, family in zip(ids, family_names(self._snapshot, ids), strict=True):
            families.setdefault(family, []).append(motif_id)
        return families
