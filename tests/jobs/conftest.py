import random
from pathlib import Path

import pytest

from motifdb import Motif


@pytest.fixture
def toy_model(catalog):
    """A model of sequences that hold the toy genome's word, which is the known motif WORD."""
    rng, word = random.Random(0), "TGACGCAT"
    for name, middle in (("bound", word), ("unbound", "")):
        texts = ("".join(rng.choices("ACGT", k=60 - len(middle))) for _ in range(150))
        Path(f"{name}.fa").write_text(
            "".join(f">s{i}\n{text[:26]}{middle}{text[26:]}\n" for i, text in enumerate(texts))
        )
    catalog.ingest_motifs(Motif(Motif.from_pattern(word).counts + 1, "WORD"), collection="words")
    return catalog.train("bound.fa", background="unbound.fa")
