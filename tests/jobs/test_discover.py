"""Discovery through the catalog."""

import json
import random
import re
from pathlib import Path

import pytest

from motifdb.catalog.contents.regions import RegionSet
from motifdb.catalog.storage.snapshot import Snapshot
from motifdb.dna.alphabet import reverse_complement
from motifdb.finders.prism.climb import climb
from motifdb.finders.prism.significance import Candidate, Scorer, chance_in
from motifdb.ingest.backgrounds.arguments import load_background
from motifdb.jobs.input_sequences import InputSequences

PDR3 = ["SNQ2", "PDR15", "HXT11", "HXT9", "PDR5", "YOR1", "PDR3"]


def planted(count=12, seed=0):
    rng = random.Random(seed)
    return ["".join(rng.choices("ACGT", k=80)) + "TGACGCAT" + "".join(rng.choices("ACGT", k=70)) for _ in range(count)]


def prism(motifdb, *arguments):
    outcome = motifdb("discover", *arguments, "--finder", "prism", "--format", "json")
    return [(row["consensus"], row["nsites"], row["score"]) for row in json.loads(outcome.out)], outcome.err


def test_sites_are_stored_with_genome_coordinates(motifdb, toy):
    found, messages = prism(motifdb, *toy.regulon)
    assert "background: region set 'upstream'" in messages
    sites = motifdb.rows("SELECT gene, chrom, start, stop, strand, sequence FROM sites WHERE motif_id = 1")
    assert len(sites) == found[0][1] >= 16
    assert {gene for gene, *_ in sites} == set(toy.regulon)
    for _, chrom, start, stop, strand, sequence in sites:
        assert toy.chromosomes[chrom][start:stop] == (sequence if strand == "+" else reverse_complement(sequence))


def test_bare_fasta_uses_a_model_of_itself_whatever_its_order_or_repeats(motifdb):
    records = [f">s{i}\n{text}\n" for i, text in enumerate(planted())]
    Path("a.fa").write_text("".join(records))
    Path("b.fa").write_text("".join([*reversed(records), records[0].replace(">s", ">again")]))
    (first, messages), (second, repeats) = prism(motifdb, "a.fa"), prism(motifdb, "b.fa")
    assert "Markov model of the input" in messages and "158 bases of overlap are counted once" in repeats
    assert first == second and first[0][1] == 12


def test_overlapping_peaks_count_once(motifdb, toy):
    peaks = [(chrom, 1000 * i + 200, 1000 * i + 700) for chrom in toy.chromosomes for i in range(0, 60, 15)]
    Path("once.bed").write_text("".join(f"{c}\t{a}\t{b}\n" for c, a, b in peaks))
    Path("twice.bed").write_text("".join(f"{c}\t{a}\t{b - 50}\n{c}\t{a + 50}\t{b}\n" for c, a, b in peaks))
    assert prism(motifdb, "once.bed")[0] == prism(motifdb, "twice.bed")[0] != []


def test_paralogous_promoters_give_a_warning(motifdb):
    texts = planted()
    texts.append(reverse_complement(texts[0][:100] + "N" + texts[0][101:]))
    Path("a.fa").write_text("".join(f">s{i}\n{text}\n" for i, text in enumerate(texts)))
    assert re.search(r"count once. That discounts 1 sequence: s(0|12)\.", prism(motifdb, "a.fa")[1])


def test_mask_hides_lower_case(motifdb):
    Path("a.fa").write_text("".join(f">s{i}\n{t.replace('TGACGCAT', 'tgacgcat')}\n" for i, t in enumerate(planted())))
    assert prism(motifdb, "a.fa")[0][0][2] > 50
    assert all(score < 20 for _, _, score in prism(motifdb, "a.fa", "--mask")[0])


def test_a_large_background_is_sampled_evenly(catalog, toy, monkeypatch):
    monkeypatch.setattr("motifdb.ingest.backgrounds.arguments.MOST_BASES", 50_000)
    with Snapshot(catalog.path) as snapshot:
        sample = load_background(snapshot, snapshot.runs()[0], mask=False)
    assert 35_000 < sample.lengths.sum() <= 50_000


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["missing.txt"], "'missing.txt' is not a file"),
        (["regulon.txt", "--background", "nothing"], "'nothing' is not a file"),
        (["regulon.txt", "--finder", "nothing"], "--finder must be one of auto, prism"),
        (["regulon.txt", "--format", "jpeg"], "--format must be one of"),
        (["regulon.txt", "--motifs", "0"], "--motifs must be from 1"),
        (["regulon.txt", "-o", "nowhere/out.meme"], "Cannot write"),
        (["TP53", "BRCA1"], "most names are not genes"),
    ],
)
def test_a_refused_discovery_stores_nothing_not_even_its_input(motifdb, toy, arguments, cause):
    assert cause in motifdb.refuses("discover", *arguments)


def test_pdr3_as_in_the_paper(yeast):
    [run] = yeast.discover(PDR3, finder="prism")
    assert yeast.motifs(run)[0].consensus == "HYCCRCGGR"
    with Snapshot(yeast.path) as snapshot:
        upstream, regulon = snapshot.runs_of(["upstream", "regions"])
        sequences = InputSequences(RegionSet.load(snapshot, regulon), mask=False).sequences
        scorer = Scorer(sequences.codes, chance_in(load_background(snapshot, upstream, mask=False), sequences))
    start = scorer.rescore(Candidate("TCCCGCGGA", 2, 0, "TCCCGCGGA"))
    [summit] = climb(scorer, [start])
    assert summit.pattern == "HYCCRCGGR"
    assert summit.sig - start.sig == pytest.approx(137, abs=5)


def test_classic_regulons(yeast, data):
    cores = {"MET": "CACGTG", "NIT": "GATAAG", "PHO": "ACGT"}
    runs = yeast.discover(*(data / f"yeast/regulons/{name}.fam" for name in cores), finder="prism", motifs=3)
    for run, core in zip(runs, cores.values(), strict=True):
        assert any(core in motif.consensus for motif in yeast.motifs(run))


@pytest.mark.slow
def test_overlapping_regions_are_each_counted_in_the_shares(catalog, toy):
    catalog.discover("regulon.txt", motifs=1, name="once", threads=1)
    places = catalog.sql("SELECT chrom, start FROM sites").rows()
    lines = (
        f"{chrom}\t{max(start - before, 0)}\t{start - before + 60}\n" for chrom, start in places for before in (20, 70)
    )
    Path("twice.bed").write_text("".join(lines))
    [run] = catalog.discover("twice.bed", motifs=1, threads=1)
    trial = catalog.motifs(run)[0].details["trial"]
    assert trial["sequences"] == 2 * len(places) and trial["observed"] == pytest.approx(len(places), rel=0.3)
