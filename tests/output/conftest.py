from pathlib import Path

import numpy as np
import pytest

from motifdb import Motif
from tests.peaks import fasta

WORDS = {"Alpha": "TGACGCATCCGATTAG", "Beta": "GGTACTTCAG", "$Gamma$ <b>": "CATTGCGAAC"}
IDLE = {"Piece": "GCATCCGA", "Idle1": "AACCGGTAGT", "Idle2": "CTCTAGATGG", "Idle3": "GAGGCCTTAC"}


@pytest.fixture
def three_sets(catalog):
    """a.fa, b.fa and c.fa, each with one of `WORDS` in most of its sequences, and a collection that has them all."""
    rng = np.random.default_rng(0)

    def text(length):
        return "".join(rng.choice(list("ACGT"), length))

    for name, word in zip("abc", WORDS.values(), strict=True):
        texts = [text(30) + (word if i % 4 else text(len(word))) + text(30) for i in range(60)]
        texts[:3] = [letters + IDLE["Piece"] for letters in texts[:3]]  # So it does worse than Alpha, which holds it.
        Path(f"{name}.fa").write_text(fasta(texts))
    catalog.ingest_motifs(
        *(Motif.from_pattern(word, name) for name, word in (WORDS | IDLE).items()), collection="known"
    )
    return WORDS
