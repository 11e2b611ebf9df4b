"""The left of a figure whose rows are families: each one's name, likeliest members and logo."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from motifdb.dna.motif import UNIFORM, Motif, without_faint_ends
from motifdb.output.figures.canvas import MUTED, Canvas, first_that_fit, fitted, widest
from motifdb.output.figures.logos import draw_logo

GAP = 6


class RowLabel(NamedTuple):
    family: str
    members: Sequence[str]
    motif: Motif


class RowLabels:
    """Three columns, which are no wider than they need be. A logo is `height` tall."""

    def __init__(self, labels: Sequence[RowLabel], height: float, room: float = 100) -> None:
        self.height, self.motifs = height, [_core(label.motif) for label in labels]
        self.names = [fitted(label.family, room, "bold") for label in labels]
        self.members = [
            "" if list(label.members) == [label.family] else first_that_fit(label.members[:3], room) for label in labels
        ]
        self.column = height / 2.4
        self.logo_width = self.column * min(max(motif.width for motif in self.motifs), 13)
        self.members_at = widest(self.names, "bold") + GAP
        self.logos_at = self.members_at + widest(self.members) + GAP * any(self.members)
        self.width = self.logos_at + self.logo_width + GAP

    def draw(self, canvas: Canvas, row: int, x: float, middle: float) -> None:
        canvas.write(x, middle, self.names[row], weight="bold")
        canvas.write(x + self.members_at, middle, self.members[row], color=MUTED)
        motif = self.motifs[row]
        column = min(self.column, self.logo_width / motif.width)
        left = x + self.logos_at + (self.logo_width - column * motif.width) / 2
        draw_logo(canvas, motif, left, middle - self.height / 2, column, self.height)


def _core(motif: Motif) -> Motif:
    """Without the columns at its ends that would hardly show."""
    kept = without_faint_ends(motif.probabilities + 1e-9, np.array(UNIFORM), narrowest=4)
    return replace(motif, counts=motif.counts[kept], pattern=None)
