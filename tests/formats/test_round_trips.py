"""What motifdb writes, it reads back."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from motifdb.dna.motif import Motif, strand_details
from motifdb.formats.motifs.readers import WRITERS, read_motifs, write_motifs
from motifdb.formats.sequence import fasta
from motifdb.formats.source import Source

seeded = settings(derandomize=True, deadline=None, database=None, max_examples=50)
words = st.text(st.characters(categories=["L", "N", "P", "S"]), min_size=1, max_size=8)
phrases = st.lists(words, min_size=1, max_size=3).map(" ".join)


@st.composite
def motifs(draw):
    """Every position counts the same sites, which is all that a format of probabilities can hold."""
    nsites = draw(st.integers(1, 1_000_000))
    cuts = draw(st.lists(st.lists(st.integers(0, nsites), min_size=3, max_size=3), min_size=1, max_size=8))
    counts = np.diff(np.sort(cuts), prepend=0, append=nsites)
    return Motif(counts, draw(phrases), accession=draw(st.none() | words), details=strand_details(draw(st.booleans())))


def saved(pieces):
    return Source("written", "".join(pieces).encode())


@pytest.mark.parametrize("format", WRITERS)
@seeded
@given(written=st.lists(motifs(), min_size=1, max_size=3))
def test_motifs(format, written):
    for motif, back in zip(written, read_motifs(saved(write_motifs(written, format))), strict=True):
        assert (back.name, back.one_strand) == (motif.name, motif.one_strand)
        np.testing.assert_allclose(back.probabilities, motif.probabilities, atol=2e-6)
        if format != "homer":
            assert back.counts.tolist() == motif.counts.tolist()
        if format in ("jaspar", "transfac") and motif.accession:
            assert back.accession == motif.accession


@seeded
@given(st.lists(st.tuples(words, st.just("") | phrases, st.text("ACGTNRYacgtn", max_size=200)), min_size=1, max_size=4))
def test_fasta(records):
    source = saved(line for name, about, text in records for line in fasta.write_record(name, about, [text]))
    back = [(each.name, each.description, b"".join(each.blocks).decode()) for each in fasta.read_sequences(source)]
    assert back == records
