"""The input, its size and its background, as every job that compares them gets them."""

import os
from pathlib import Path

import numpy as np
import pytest

from motifdb import Catalog
from motifdb.catalog.runs.change import Change
from motifdb.declarations.contrasts import InputOptions
from motifdb.dna.alphabet import reverse_complement
from motifdb.errors import UsageError
from motifdb.jobs.contrast import Contrast, resolve_inputs
from tests.analysis.test_enrich import text
from tests.peaks import WORD, fasta


@pytest.fixture
def contrast(catalog):
    """Makes contrasts in one change, which is never committed."""
    changes = []

    def make(file, **options):
        if not changes:
            changes.append(Change(catalog.path))
        given = InputOptions(**options)
        return Contrast(changes[0], *resolve_inputs(changes[0], [file], given), given)

    yield make
    for change in changes:
        change.__exit__(None, None, None)


def test_regions_keep_their_summit_score_and_order(catalog, peaks):
    catalog.ingest_regions("peaks.narrowPeak", unplaced=True)
    catalog.enrich("peaks", motifs=WORD, background="genome")
    query = "SELECT chrom, start, stop, summit, score, ordinal FROM regions WHERE region_set = ? ORDER BY ordinal"
    for name in ("peaks", "peaks-genome"):
        assert catalog.sql(query, [name]).rows() == [(*peak, i + 0.5, i + 1) for i, peak in enumerate(peaks.rows)]


def test_peaks_are_cut_around_their_summits_unless_told_otherwise(catalog, peaks, contrast):
    catalog.ingest_regions("peaks.narrowPeak", name="flanked", flank=30)
    Path("plain.bed").write_text(peaks.bed())
    Path("points.bed").write_text("".join(f"{chrom}\t{summit}\t{summit + 1}\n" for chrom, *_, summit in peaks.rows))
    Path("whole.fa").write_text(fasta(peaks.texts()))
    middles = [letters[len(letters) // 2 - 10 :][:21] for letters in peaks.texts()]
    for file, size, texts, extent in [
        ("peaks.narrowPeak", None, peaks.texts(50), "101 bases around each summit"),
        ("peaks.narrowPeak", "41", peaks.texts(20), "41 bases around each summit"),
        ("peaks.narrowPeak", "given", peaks.texts(), "whole regions"),
        ("flanked", None, peaks.texts(30), "whole regions"),
        ("flanked", 201, peaks.texts(100), "201 bases around each summit"),
        ("points.bed", None, peaks.texts(50), "101 bases around each summit"),
        ("plain.bed", None, peaks.texts(), "whole regions, as they have no summits (see --size)"),
        ("plain.bed", 21, middles, "21 bases around each centre"),
        ("whole.fa", None, peaks.texts(), ""),
        ("whole.fa", 21, middles, "21 bases around each centre"),
    ]:
        found = contrast(file, size=size, background="uniform")
        assert (sorted(found.input.texts), found.extent) == (sorted(texts), extent)


def test_a_window_stops_at_the_end_of_its_chromosome(peaks, contrast):
    Path("ends.narrowPeak").write_text(
        "chr1\t0\t40\t.\t0\t.\t1\t-1\t-1\t0\nchr1\t119960\t120000\t.\t0\t.\t1\t-1\t-1\t40\n"
    )
    letters = peaks.chromosomes["chr1"]
    assert set(contrast("ends.narrowPeak", background="uniform").input.texts) == {letters[:51], letters[-51:]}


@pytest.mark.parametrize(("size", "cause"), [("wide", "or the word given"), (-5, "a number of bases"), (9, "from 10")])
def test_a_bad_size_is_refused(size, cause):
    with pytest.raises(UsageError, match=cause):
        InputOptions(size=size)


def test_each_input_has_its_default_background_and_keywords_choose_another(toy, contrast):
    Path("peaks.bed").write_text("".join(f"chrI\t{1000 * i}\t{1000 * i + 100}\n" for i in range(10)))
    Path("bare.fa").write_text(fasta([toy.chromosomes["chrII"][:300]]))
    for file, options, background in [
        ("peaks.bed", {}, "peaks-background"),
        ("peaks.bed", {"background": "matched"}, "peaks-background"),
        ("peaks.bed", {"background": "upstream"}, "upstream"),
        ("peaks.bed", {"background": "input"}, "input"),
        ("regulon.txt", {}, "upstream"),
        ("regulon.txt", {"background": "matched"}, "regulon-background"),
        ("bare.fa", {}, "input"),
        ("bare.fa", {"genome": "genome"}, "bare-background"),
    ]:
        found = contrast(file, **options)
        assert found.parameters["background"] == background
        assert any("With no real background" in note for note in found.notes()) == (background == "input")
    assert len(contrast("regulon.txt").controls) <= 120 - len(toy.regulon)
    with pytest.raises(UsageError, match="--size is for peaks"):
        contrast("regulon.txt", size=100)


def test_a_stored_name_goes_before_a_keyword_unless_it_is_the_inputs_own(peaks, contrast):
    Path("input.bed").write_text("chr1\t2000\t3000\n")
    assert contrast("input.bed", background="input").source is None
    assert contrast("peaks.narrowPeak", background="input").source.name == "input"


def test_the_input_is_refused_as_its_own_background_in_any_form(peaks, contrast):
    rng = np.random.default_rng(0)
    reads = [text(rng, 15) for _ in range(50)]
    for name, content in {
        "turned.narrowPeak": "".join(reversed(peaks.narrow_peak().splitlines(keepends=True))),
        "plain.bed": peaks.bed(),
        "whole.fa": fasta(map(reverse_complement, peaks.texts())),
        "cut.fa": fasta(peaks.texts(50)),
        "placed.fa": "".join(f">{c}:{a}-{b}\n{peaks.chromosomes[c][a:b]}\n" for c, a, b, _ in peaks.rows),
        "reads.fa": fasta(reads),
        "reads-turned.fa": fasta(reads[::-1]),
    }.items():
        Path(name).write_text(content)
    copies = ["peaks.narrowPeak", "turned.narrowPeak", "plain.bed", "whole.fa", "cut.fa", "placed.fa"]
    pairs = [("peaks.narrowPeak", copy) for copy in copies] + [
        ("whole.fa", "plain.bed"),
        ("reads.fa", "reads-turned.fa"),
    ]
    for file, background in pairs:
        with pytest.raises(UsageError, match="nothing but the input"):
            contrast(file, background=background).background(2)


def test_the_flanks_of_the_same_peaks_are_a_fair_background(peaks, contrast):
    Path("flanks.bed").write_text("".join(f"{chrom}\t{summit + 51}\t{stop}\n" for chrom, _, stop, summit in peaks.rows))
    assert len(contrast("peaks.narrowPeak", background="flanks.bed").controls) == 60


def test_a_background_loses_an_input_that_it_holds_but_keeps_a_few_shared_regions(peaks, contrast):
    rows, texts = peaks.narrow_peak().splitlines(keepends=True), peaks.texts(50)
    for name, part in {"first": slice(20), "later": slice(15, 60), "all": slice(60)}.items():
        Path(f"{name}.narrowPeak").write_text("".join(rows[part]))
        Path(f"{name}.fa").write_text(fasta(texts[part]))
    for kind in ("narrowPeak", "fa"):
        for name, kept in (("all", 40), ("later", 45)):
            assert contrast(f"first.{kind}", background=f"{name}.{kind}").controls.lengths.tolist() == [101] * kept


@pytest.mark.parametrize(
    "command",
    [["discover", "--finder", "prism"], ["enrich", "--motifs", WORD], ["words"], ["analyse", "--known", WORD]],
)
def test_every_command_refuses_a_copy_of_its_input(motifdb, peaks, command):
    Path("copy.fa").write_text(fasta(peaks.texts()))
    assert "nothing but the input" in motifdb.refuses(*command, "peaks.narrowPeak", "--background", "copy.fa")


def test_a_background_may_come_through_a_pipe(peaks, contrast):
    reader, writer = os.pipe()
    with os.fdopen(reader), os.fdopen(writer, "w") as pipe:
        pipe.write("chr1\t2000\t2101\nchr1\t3000\t3101\n")
        pipe.close()
        assert len(contrast("peaks.narrowPeak", background=f"/dev/fd/{reader}").controls) == 2


@pytest.mark.parametrize(
    ("job", "options"), [("discover", {"finder": "prism", "motifs": 1}), ("enrich", {"motifs": WORD})]
)
def test_gene_names_need_no_ingest_step(toy, job, options):
    fresh = Catalog("fresh.motifdb")
    with pytest.raises(UsageError, match="gene names need --genome and --genes"):
        getattr(fresh, job)(*toy.regulon, **options)
    first, again = (getattr(fresh, job)(*toy.regulon, genome="genome.fa", genes="genes.gff", **options) for _ in "12")
    [first], [again] = (found if job == "discover" else [found] for found in (first, again))
    assert first == again and again.reused and first.parameters["background"] == "upstream"
    assert sorted(fresh.sql("SELECT gene FROM regions WHERE region_set = 'genes'")["gene"]) == toy.regulon
