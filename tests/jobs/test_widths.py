"""Two sets of like peaks do not differ, however wide each was called and in whatever form it is given."""

import random
from pathlib import Path

import pytest

from motifdb import Motif
from motifdb.errors import UsageError
from tests.peaks import fasta

WORD, PEAKS, ROOM = "TGACGCATCC", 120, 800

UNLIKE = [
    ("summits.narrowPeak", "wide.bed"),
    ("summits.narrowPeak", "wide.fa"),
    ("summits.narrowPeak", "even.fa"),
    ("narrow.fa", "wide.bed"),
    ("narrow.fa", "wide.fa"),
    ("narrow.fa", "even.fa"),
]


def write_peaks(catalog, shared):
    """The input's peaks have the word at their summits. The others have it too if it is `shared`."""
    rng = random.Random(0)
    genome = rng.choices("ACGT", k=2 * PEAKS * ROOM)
    summits = [ROOM * i + ROOM // 2 for i in range(2 * PEAKS)]
    own, others = summits[:PEAKS], summits[PEAKS:]
    for summit in summits if shared else own:
        genome[summit - 5 : summit + 5] = WORD
    text = "".join(genome)
    Path("genome.fa").write_text(fasta([text]))
    catalog.ingest_genome("genome.fa")
    catalog.ingest_motifs(Motif.from_pattern(WORD, "Ant"), collection="known")

    def spans(summits, least, most):
        return [(summit - rng.randint(least, most), summit + rng.randint(least, most)) for summit in summits]

    Path("summits.narrowPeak").write_text(
        "".join(f"s0\t{at - 40}\t{at + 70}\t.\t0\t.\t5.5\t-1\t-1\t40\n" for at in own)
    )
    Path("narrow.fa").write_text(fasta([text[start:stop] for start, stop in spans(own, 30, 60)]))
    Path("wide.bed").write_text("".join(f"s0\t{start}\t{stop}\n" for start, stop in spans(others, 150, 300)))
    Path("wide.fa").write_text(fasta([text[start:stop] for start, stop in spans(others, 150, 300)]))
    Path("even.fa").write_text(fasta([text[start:stop] for start, stop in spans(others, 250, 250)]))


@pytest.mark.parametrize("shared", [True, False])
@pytest.mark.parametrize(("given", "background"), UNLIKE)
def test_a_motif_tells_peaks_from_wider_ones_only_if_those_lack_it(catalog, given, background, shared):
    write_peaks(catalog, shared)
    assert catalog.enrich(given, background=background).table()["listed"].to_list() == [not shared]
    [found] = catalog.motifs(*catalog.discover(given, background=background, motifs=1))
    assert (found.evalue < 0.05) == (not shared)
    assert (catalog.words(given, background=background).table()["sig"].max() > 3) == (not shared)


def test_several_sets_of_unlike_lengths_have_no_new_motif_for_what_they_share(catalog):
    write_peaks(catalog, shared=True)
    discovery, _ = catalog.analyse("narrow.fa", "wide.fa", known="known", motifs=1)
    assert catalog.motifs(discovery) == []


@pytest.mark.parametrize("background", ["wide.bed", "wide.fa"])
def test_peaks_on_a_genome_are_predicted_at_the_width_of_the_second_set(catalog, background):
    write_peaks(catalog, shared=True)
    [auroc] = catalog.evaluate("known", regions="summits.narrowPeak", background=background).table()["auroc"]
    assert auroc == pytest.approx(0.5, abs=0.1)
    assert "learnt nothing" in " ".join(catalog.train("summits.narrowPeak", background=background).notes)


def test_a_model_of_fasta_refuses_a_wider_second_set_unless_it_may_be_cut(catalog):
    write_peaks(catalog, shared=False)
    with pytest.raises(UsageError, match=r"5\.\d times as long as the input's"):
        catalog.train("narrow.fa", background="wide.fa")
    assert "learnt nothing" not in " ".join(catalog.train("narrow.fa", background="wide.fa", size="given").notes)
