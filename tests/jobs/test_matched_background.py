from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest

from motifdb import Catalog
from motifdb.catalog.contents import bases
from motifdb.jobs import matched_background
from tests.analysis.test_enrich import text
from tests.peaks import WORD, fasta
from tests.reference.matching import traits


def windows(catalog, run):
    query = "SELECT chrom, start, stop FROM regions WHERE region_set = ? ORDER BY ALL"
    return catalog.sql(query, [run.parameters["background"]]).rows()


def profile(texts):
    """The mean length, and the shares of GC, CpG and lower case."""
    totals = np.sum([traits(each) for each in texts], axis=0)
    return totals[0] / len(texts), *(totals[1:] / totals[0])


@pytest.mark.parametrize("size", [None, "given"])
def test_windows_are_like_the_input_and_clear_of_its_whole_peaks_and_of_each_other(catalog, peaks, size):
    run = catalog.enrich("peaks.narrowPeak", motifs=WORD, size=size)
    drawn = windows(catalog, run)
    texts = [peaks.chromosomes[chrom][start:stop] for chrom, start, stop in drawn]
    own, theirs, genome = (
        profile(peaks.texts(None if size else 50)),
        profile(texts),
        profile(peaks.chromosomes.values()),
    )
    for trait, tolerance in enumerate((0.05 * own[0], 0.01, 0.006, 0.03)):
        assert abs(own[trait] - theirs[trait]) < tolerance < abs(own[trait] - genome[trait])
    everything = sorted(drawn + [peak[:3] for peak in peaks.rows])
    assert all(one[0] != other[0] or one[2] <= other[1] for one, other in pairwise(everything))
    assert len(drawn) % 60 == 0 and f"60 sequences against {len(drawn)};" in run.summary


def test_windows_depend_on_the_seed_and_not_on_the_order_of_peaks(catalog, peaks):
    Path("turned.narrowPeak").write_text("".join(reversed(peaks.narrow_peak().splitlines(keepends=True))))
    given = [("peaks.narrowPeak", 0), ("turned.narrowPeak", 0), ("peaks", 1)]
    first, turned, reseeded = (windows(catalog, catalog.enrich(file, motifs=WORD, seed=seed)) for file, seed in given)
    assert first == turned != reseeded


def test_a_background_is_shared_and_goes_with_its_last_user(catalog, peaks):
    first, second = (catalog.enrich("peaks.narrowPeak", motifs=word) for word in (WORD, "CACGTG"))
    assert first.parameters["background"] == second.parameters["background"] == "peaks-background"
    catalog.remove(first)
    assert windows(catalog, second)
    of_background = catalog.enrich("peaks-background", motifs=WORD)
    catalog.remove(second, of_background, "peaks")
    assert catalog.list("regions").is_empty() and catalog.check() == []


def test_the_windows_of_a_few_long_peaks_are_left_whole(catalog, peaks):
    short = "".join(f"{chrom}\t{summit - 50}\t{summit + 50}\n" for chrom, *_, summit in peaks.rows)
    Path("mixed.bed").write_text(short + "chr1\t2100\t2550\n")
    run = catalog.enrich("mixed.bed", motifs=WORD)
    drawn = windows(catalog, run)
    assert {stop - start for _, start, stop in drawn} == {100, 450}
    assert catalog.sql("SELECT background_sequences FROM enrichments").item() == len(drawn)


def test_a_genome_without_lower_case_is_matched_by_its_repeated_words(catalog):
    rng = np.random.default_rng(0)
    repeat = text(rng, 400)
    genome = "".join(repeat + text(rng, 1600) for _ in range(100))
    Path("genome.fa").write_text(fasta([genome]))
    Path("copies.bed").write_text("".join(f"s0\t{2000 * i + 10 * i}\t{2000 * i + 10 * i + 100}\n" for i in range(30)))
    run = catalog.enrich("copies.bed", genome="genome.fa", motifs=repeat[200:210])
    assert np.mean([(start + stop) // 2 % 2000 < 400 for _, start, stop in windows(catalog, run)]) > 0.9
    assert run.summary.startswith("no family listed; 0 of 1 motif enriched")


def test_the_blocks_that_are_read_do_not_grow_with_the_genome(catalog, monkeypatch):
    monkeypatch.setattr(bases, "BLOCK", 4096)
    monkeypatch.setattr(matched_background, "MATCHED_BASES", 4000)
    read, original = [], bases._read_block
    monkeypatch.setattr(bases, "_read_block", lambda *given: read[-1].add(given[-1]) or original(*given))
    Path("peaks.bed").write_text("".join(f"s0\t{1000 * i}\t{1000 * i + 100}\n" for i in range(10)))
    letters = np.random.default_rng(0).choice(np.frombuffer(b"ACGT", np.uint8), 2_000_000).tobytes().decode()
    for length in (400_000, 2_000_000):
        Path("genome.fa").write_text(fasta([letters[:length]]))
        read.append(set())
        store = Catalog(f"{length}.motifdb")
        store.ingest_genome("genome.fa")
        read[-1].clear()
        assert len(windows(store, store.enrich("peaks.bed", motifs=WORD))) == 40
    assert len(read[0]) == len(read[1]) == matched_background.FEWEST_BLOCKS


def test_a_genome_with_no_room_falls_back_with_a_warning(motifdb):
    Path("genome.fa").write_text(fasta([text(np.random.default_rng(0), 2100)]))
    Path("all.bed").write_text("".join(f"s0\t{160 * i}\t{160 * i + 150}\n" for i in range(10)))
    messages = motifdb("enrich", "all.bed", "--genome", "genome.fa", "--motifs", WORD).err
    assert "Warning: The genome 'genome' has too little room" in messages and "Markov model of the input" in messages
    assert "too little room" in motifdb.refuses("enrich", "all", "--motifs", WORD, "--background", "matched")
    messages = motifdb("words", "all").err
    assert "against genome" in messages and "Warning: The genome 'genome' has too little room" in messages
