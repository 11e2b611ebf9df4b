"""Catalogs and scripts of release 0.2.0, under this one."""

import shutil
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import pytest

from motifdb.catalog.runs.change import Change
from motifdb.formats.readers import read_regions
from motifdb.ingest.backgrounds.arguments import promoter_background
from motifdb.ingest.regions.region_sets import resolve_regions
from tests.peaks import WORD, fasta


@pytest.fixture
def format_1(catalog):
    shutil.unpack_archive(Path(__file__).with_name("format-1.tar.xz"), filter="data")


@contextmanager
def as_in_0_2():
    """Runs get that release's number, and peaks lose their summits."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("motifdb.catalog.runs.change.__version__", "0.2.0")
        patch.setattr(
            "motifdb.ingest.regions.intervals.read_regions",
            lambda *given: [replace(region, summit=None, score=None) for region in read_regions(*given)],
        )
        yield


def store_discovery(catalog, file, name, finder, **typed):
    """An empty discovery, with the record that 0.2.0 kept: no size, and only the options that were typed."""
    with as_in_0_2(), Change(catalog.path) as change:
        regions = resolve_regions(change, file, None)
        source = None if file.endswith(".fa") else promoter_background(change, regions)
        parameters = {"input": regions.name, "finder": finder, "background": source.name if source else "input"}
        run = change.run(
            "discover",
            lambda draft: None,
            name=name,
            default_name=name,
            parameters=parameters | {"motifs": 5, "mask": False, **typed},
            seed=0,
            genome=change.genome_of(regions),
            needs=[regions, *filter(None, [source])],
        )
        return change.commit([run])[0]


def test_an_enrichment_of_format_1_is_shown_before_and_after_a_write(motifdb, catalog, format_1):
    [(observed, sequences)] = motifdb.rows("SELECT observed, sequences FROM enrichments")
    before = motifdb("report", "regulon-enrichment").out, motifdb("report", "found", "regulon-enrichment").out
    assert f"<em>{100 * observed / sequences:.1f}%</em>" in before[1] and 'class="background"' not in before[1]
    assert "Known motifs" in before[0] and "Fisher" not in before[0]
    assert "found.1" in motifdb("show", "regulon-enrichment").out

    new = catalog.enrich("regulon", motifs="found")
    assert catalog.sql("SELECT background_sequences FROM enrichments ORDER BY run_id").rows() == [(None,), (31,)]
    assert motifdb("report", "found", "regulon-enrichment-v1").out == before[1].replace("-enrichment", "-enrichment-v1")
    catalog.remove("regulon-enrichment-v1", new)
    assert catalog.check() == []


def test_a_script_with_named_discoveries_runs_again_and_keeps_the_old_ones(motifdb, catalog, toy):
    Path("peaks.narrowPeak").write_text("chrI\t200\t500\t.\t0\t.\t1\t-1\t-1\t100\n")
    Path("input.fa").write_text(fasta([toy.chromosomes["chrI"][:500]]))
    Path("other.fa").write_text(fasta([toy.chromosomes["chrII"][:500]]))
    scripts = [
        ("peaks.narrowPeak", "prism", {}, []),
        ("regulon.txt", "priority", {"width": "8", "refine": False}, ["--width", 8, "--no-refine"]),
        ("input.fa", "auto", {}, []),
        ("other.fa", "tfem", {"lambda_": 20.0}, ["--lambda", 20]),
    ]
    for file, finder, recorded, typed in scripts:
        run = store_discovery(catalog, file, finder, finder, **recorded)
        motifdb("discover", file, "--finder", finder, "--name", finder, *typed)
        names = dict(catalog.list().select("name", "run_id").rows())
        assert names[f"{finder}-v1"] == run.run_id < names[finder]
    assert catalog.check() == []


def test_a_peak_file_that_was_stored_without_summits_is_read_again(catalog, peaks):
    with as_in_0_2():
        catalog.ingest_regions("peaks.narrowPeak")
    run = catalog.enrich("peaks.narrowPeak", motifs=WORD)
    assert (run.parameters["regions"], run.parameters["size"]) == ("peaks", 101)
    assert catalog.enrich("peaks.narrowPeak", motifs=WORD).reused
