"""What holds for every format."""

import gzip
import random
import re

import numpy as np
import pytest

from motifdb.errors import UsageError
from motifdb.formats.motifs.readers import READERS, read_motifs
from tests.formats.motifs.samples import COUNTS, SAMPLES
from tests.mutation import read_mutants

TEXTS = {kind: text for kind, (text, _, _) in SAMPLES.items()} | {"iupac": "Gal4 CGGN{11}CCG\nPho4 CACGT[GT]\n"}

SAVED = {
    "plain": str.encode,
    "windows": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "gzip": lambda text: gzip.compress(text.encode()),
    "double-spaced": lambda text: ("\n" + text.replace("\n", " \n\n")).encode(),
    "no final newline": lambda text: text.rstrip().encode(),
    "spaces for tabs": lambda text: text.replace("\t", "   ").encode(),
}


@pytest.mark.parametrize("saved", SAVED)
@pytest.mark.parametrize("kind", SAMPLES)
def test_recognised_however_it_was_saved(read, kind, saved):
    text, accession, name = SAMPLES[kind]
    [motif] = read(SAVED[saved](text))
    assert (motif.accession, motif.name) == (accession, name)
    np.testing.assert_allclose(motif.counts, COUNTS, rtol=1e-12)
    assert motif.evalue == (1.5e-7 if "1.5e-007" in text else None)


@pytest.mark.parametrize("kind", sorted(SAMPLES.keys() & READERS.keys()))
def test_format_can_be_named(read, kind):
    np.testing.assert_allclose(read(TEXTS[kind], kind.upper())[0].counts, COUNTS)


def test_unknown_format_lists_the_choices(read):
    with pytest.raises(UsageError, match=r"unknown motif format 'jasper'; choose from meme, .*jaspar"):
        read(TEXTS["jaspar"], "jasper")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Dear colleague,\nplease see below.\n", "expected motifs .* starts with 'Dear colleague,'"),
        ("<!DOCTYPE html>\n<html><body>MEME</body></html>", "web page"),
        ("MEME version 4\n\nALPHABET= ACGT\n", "holds no motifs"),
    ],
)
def test_other_files_are_refused(read, text, message):
    with pytest.raises(UsageError, match=message):
        read(text)


OF_ANY_LENGTH = {"cisbp", "hocomoco", "cluster-buster", "positions-as-rows", "sites", "jaspar-sites"}


@pytest.mark.parametrize("kind", [kind for kind in SAMPLES if kind not in OF_ANY_LENGTH])
def test_a_file_cut_short_is_refused(read, kind):
    """A cut inside the last number cannot be seen, nor one in the remarks after the end."""
    text = re.sub(r"(?<=Stopped because).*|(?<=Stopping reason).*|URL.*", "", TEXTS[kind]).rstrip()
    for cut in range(1, len(text) - len(text.split()[-1]) + 1):
        with pytest.raises(UsageError):
            read(text[:cut])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", TEXTS)
@pytest.mark.slow
def test_mutations_give_motifs_or_the_usage_error(tmp_path, kind):
    rng = random.Random(kind)

    def read_as_any_format(source):
        return read_motifs(source, rng.choice([None, None, rng.choice(list(READERS))]))

    for motifs in read_mutants(TEXTS[kind], read_as_any_format, tmp_path):
        for motif in motifs:
            assert motif.name and motif.accession
            assert np.isfinite(motif.log_odds().scores).all()
