import re
from functools import partial
from pathlib import Path

import numpy as np
import pytest

from motifdb import Catalog, Motif, UsageError
from motifdb.jobs.scan_parts import ScanPart
from tests.reference import scan_modes as reference
from tests.reference.scan import log_odds
from tests.scan.test_scan import ingest, random_genome, random_motif, stored_hits

MODES = [
    {"mismatches": 1},
    {"relative_score": 0.8},
    {"core_similarity": 0.9, "matrix_similarity": 0.8},
    {"mismatches": 2, "best": True, "regions": "regulon.txt", "within": "open.bed"},
]


@pytest.fixture(autouse=True)
def small_chunks(monkeypatch):
    monkeypatch.setattr("motifdb.dna.chunks.CHUNK", 701)


def random_case(catalog, seed, motifs=None):
    rng = np.random.default_rng(seed)
    motifs = motifs or [random_motif(rng, width) for width in (1, 4, 5, 8, 11, 19, 33)]
    sequences = random_genome(rng, motifs)
    ingest(catalog, sequences)
    return rng, motifs, {name: text.upper() for name, text in sequences.items()}


def background_of(run):
    return np.array(list(run.parameters["frequencies"].values()))


def assert_hits(catalog, run, expected):
    """`expected` has, for each motif's name, its hits and the number of windows tested."""
    wanted = {
        (name, *hit): row for name, case in expected.items() for hit, row in reference.with_qvalues(*case).items()
    }
    found = sorted(
        ((name, chrom, start, strand), row) for name, chrom, start, _, strand, *row in stored_hits(catalog, run)
    )
    assert [hit for hit, _ in found] == sorted(wanted) and len(found) > 5
    ours, theirs = np.array([row for _, row in found]), np.array([wanted[hit] for hit, _ in found])
    np.testing.assert_allclose(ours[:, 0], theirs[:, 0], atol=1e-4)
    np.testing.assert_allclose(ours[:, 1:], theirs[:, 1:], rtol=1e-9)


@pytest.mark.parametrize(
    "cutoff",
    [
        {"relative_score": 0.8},
        {"relative_score": 1},
        {"core_similarity": 0.75, "matrix_similarity": 0.8},
        {"core_similarity": 1, "matrix_similarity": 0.4},
        {"core_similarity": 0.85},
        {"matrix_similarity": 0.9},
    ],
    ids=str,
)
def test_relative_scores_and_similarities_equal_the_reference(catalog, cutoff):
    _, motifs, sequences = random_case(catalog, len(str(cutoff)))
    motifs.append(Motif(np.array([[9, 1, 0, 0]] * 5 + [[1, 1, 1, 1], [9, 1, 0, 0]]), "ties"))
    run, expected = catalog.scan(*motifs, threads=2, **cutoff), {}
    for motif in motifs:
        passes = reference.match_test(
            motif.counts, cutoff.get("core_similarity", 0), cutoff.get("matrix_similarity", 0)
        )
        if "relative_score" in cutoff:
            scores = log_odds(motif.counts, background_of(run)).tolist()
            passes = partial(reference.reaches, scores, cutoff=cutoff["relative_score"])
        windows = reference.every_window(motif.counts, sequences, background_of(run))
        expected[motif.name] = {hit: row for hit, (word, *row) in windows.items() if passes(word)}, len(windows)
    assert_hits(catalog, run, expected)


@pytest.mark.parametrize("most", [0, 1, 3])
def test_mismatches_equal_the_reference(catalog, most):
    patterns = ["TGASTCA", "CGGNNNNNNNNNNNCCG", "RTCRYYNNNNNACGBDHVKM", "ACGTTGCAAGGCTTAACCGTATGCA"]
    _, motifs, sequences = random_case(catalog, most, [Motif.from_pattern(pattern) for pattern in patterns])
    run, expected = catalog.scan(*patterns, mismatches=most), {}
    for motif in motifs:
        scores = motif.log_odds(background_of(run)).scores
        pvalues = [reference.mismatch_pvalue(motif.name, count, background_of(run)) for count in range(most + 1)]
        windows = reference.every_window(motif.counts, sequences, background_of(run))
        hits = {
            hit: (sum(scores[i, "ACGT".index(base)] for i, base in enumerate(word)), pvalues[wrong])
            for hit, (word, *_) in windows.items()
            if (wrong := reference.mismatches(motif.name, word)) <= most
        }
        expected[motif.name] = hits, len(windows)
    assert_hits(catalog, run, expected)


def random_bed(rng, path, sequences, count):
    rows = [("s0", 10, 40), ("s0", 40, 90)]
    for name in rng.choice(["s0", "s4"], count).tolist():
        start = int(rng.integers(len(sequences[name])))
        rows.append((name, start, min(start + int(rng.choice([3, 40, 150, 400])), len(sequences[name]))))
    Path(path).write_text("".join(f"{name}\t{start}\t{stop}\n" for name, start, stop in rows))
    return rows


def spans(rows, width):
    """The starts of the windows in which each two neighbouring bases share a region."""
    bases = {(name, i) for name, start, stop in rows for i in range(start, stop)}
    links = {(name, i) for name, start, stop in rows for i in range(start, stop - 1)}
    return {(name, i) for name, i in bases if all((name, j) in links for j in range(i, i + width - 1))}


@pytest.mark.parametrize(
    ("regions", "within", "best"), [(0, 1, 0), (1, 1, 0), (0, 0, 1), (1, 0, 1), (0, 1, 1), (1, 1, 1)]
)
def test_restrictions_and_best_hits_equal_the_reference(catalog, regions, within, best):
    rng, motifs, sequences = random_case(catalog, 4 * regions + 2 * within + best)
    whole = [(name, 0, len(text)) for name, text in sequences.items()]
    rows = random_bed(rng, "regions.bed", sequences, 25) if regions else whole
    allowed = random_bed(rng, "open.bed", sequences, 40) if within else whole
    covered = spans(allowed, 1)
    options = {"regions": "regions.bed" if regions else None, "within": "open.bed" if within else None}
    run, expected = catalog.scan(*motifs, pvalue=0.05, best=bool(best), threads=2, **options), {}
    for motif in motifs:
        starts = {(c, i) for c, i in spans(rows, motif.width) if all((c, i + j) in covered for j in range(motif.width))}
        windows = reference.every_window(motif.counts, sequences, background_of(run))
        windows = {hit: row for hit, (_, *row) in windows.items() if hit[:2] in starts}
        hits = {hit: row for hit, row in windows.items() if row[1] <= 0.05}
        kept = reference.best_in_regions(hits, motif.width, [[row] for row in rows]) if best else hits
        expected[motif.name] = kept, len(windows)
    assert_hits(catalog, run, expected)


def test_a_region_across_the_origin_has_one_best_hit(catalog):
    ingest(catalog, {"ring": "CCTGACGCAACC" + "C" * 3000 + "TGACGCATCC"})
    Path("ring.gff").write_text(
        "##gff-version 3\nring\t.\tregion\t1\t3022\t.\t+\t.\tID=ring;Is_circular=true\n"
        "ring\t.\tgene\t31\t90\t.\t+\t.\tID=a\nring\t.\tgene\t1501\t1590\t.\t+\t.\tID=b\n"
    )
    catalog.ingest_genes("ring.gff")
    scan = partial(catalog.scan, "TGACGCAT", mismatches=1, regions=catalog.ingest_upstream(length=800))
    assert sorted(hit[2] for hit in stored_hits(catalog, scan())) == [2, 3012]
    assert [hit[2] for hit in stored_hits(catalog, scan(best=True))] == [3012]


@pytest.fixture
def open_bed(toy, monkeypatch):
    monkeypatch.setattr("motifdb.dna.chunks.CHUNK", 2000)
    Path("open.bed").write_text("chrI\t0\t50000\nchrII\t500\t60000\n")


@pytest.mark.parametrize("mode", MODES, ids=str)
def test_an_interrupted_scan_resumes(catalog, toy, open_bed, monkeypatch, mode):
    whole = catalog.scan(toy.word, **mode)
    expected, scan, found_done = sorted(stored_hits(catalog, whole)), ScanPart.scan, []
    catalog.remove(whole)

    def interrupt_once(part, *arguments):
        found_done.append(part.output.exists())
        if len(found_done) == 2:
            raise KeyboardInterrupt
        return scan(part, *arguments)

    monkeypatch.setattr(ScanPart, "scan", interrupt_once)
    with pytest.raises(KeyboardInterrupt):
        catalog.scan(toy.word, threads=1, **mode)
    assert sorted(stored_hits(catalog, catalog.scan(toy.word, **mode))) == expected
    assert expected and any(found_done)


def test_a_cluster_gives_the_local_hits(catalog, toy, open_bed):
    distributed = pytest.importorskip("distributed")
    local = Catalog("local")
    local.ingest_genome("genome.fa")
    local.ingest_genes("genes.gff")
    with distributed.LocalCluster(n_workers=1, host="127.0.0.1", dashboard_address="127.0.0.1:0") as cluster:
        for mode in MODES[2:]:
            remote = stored_hits(catalog, catalog.scan(toy.word, scheduler=cluster.scheduler_address, **mode))
            assert remote and sorted(remote) == sorted(stored_hits(local, local.scan(toy.word, **mode)))


@pytest.mark.parametrize("mode", [*MODES[:3], {"pvalue": 0.1, "best": True}], ids=str)
def test_the_forecast_is_near_the_number_of_hits(catalog, toy, open_bed, mode):
    motif = "TGASTCA" if "mismatches" in mode else random_motif(np.random.default_rng(2), 8)
    with pytest.raises(UsageError, match=r"(lower|raise) --[a-z-]+ or raise --max-hits") as refusal:
        catalog.scan(motif, max_hits=1, **mode)
    forecast = int(re.search(r"about ([\d,]+) hits", str(refusal.value))[1].replace(",", ""))
    assert len(stored_hits(catalog, catalog.scan(motif, **mode))) == pytest.approx(forecast, rel=0.2)


def test_a_typed_region_counts_from_1_without_a_warning(motifdb, catalog, toy):
    Path("same.bed").write_text("chrI\t1000\t2000\n")
    expected = sorted(stored_hits(catalog, catalog.scan("S", regions="same.bed")))
    for given in ({"regions": "chrI:1,001-2,000"}, {"regions": ["chrI:1001-2000"]}, {"within": "chrI:1001-2000"}):
        assert sorted(stored_hits(catalog, catalog.scan("S", **given))) == expected
    assert "Warning" not in motifdb("scan", "CACGTG", "--regions", "chrII:1,001-2,000").err


def test_bad_options_are_explained(motifdb, toy):
    Path("matrix.txt").write_text(">m\nCACGT\n>m\nCACGT\n>m\nCACGA\n")
    Path("own.fa").write_text(">a\nACGTACGTAA\n")
    Path("genic.bed").write_text("chrI\t900\t950\n")
    for arguments, message in {
        "ACGT --mismatches 1 --pvalue 0.1": "--pvalue and --mismatches are different thresholds",
        "ACGT --relative-score 0.8 --core-similarity 1": "--relative-score and --core-similarity are different",
        "ACGT --relative-score 80": "--relative-score must be from 0 to 1",
        "ACGT --matrix-similarity nan": "--matrix-similarity must be from 0 to 1",
        "ACGT --mismatches -1": "whole number from 0",
        "ACNNT --mismatches 3": "every window would be a hit",
        "matrix.txt --mismatches 1": "is for IUPAC patterns",
        "ACGT --regions own.fa --within genic.bed": "not placed on a genome",
        "ACGT --regions gone.bed": "'gone.bed' is not a file or stored region set",
        "ACGT --within own.fa": "Give --within a BED file",
        "ACGT --regions regulon.txt --within genic.bed": "no bases to scan within",
    }.items():
        assert message in motifdb.refuses("scan", *arguments.split())
