"""The default known motifs follow the genome."""

import random
from pathlib import Path

import pytest

from motifdb.analysis.organism import group_of
from motifdb.catalog.storage.snapshot import Snapshot
from motifdb.dna.alphabet import encode
from motifdb.finders.protocol import SearchTask
from motifdb.jobs.library import organism

RANDOM = "".join(random.Random(0).choices("ACGT", k=20_000))


@pytest.mark.parametrize(
    ("lengths", "description", "genes", "text", "group"),
    [
        ({"1": 9}, "", [], RANDOM.replace("CG", "AG").replace("TAC", "CAG"), "vertebrates"),
        ({"1": 9}, "", [], RANDOM.replace("CG", "CA").replace("AG", "AT"), None),
        ({"1": 9}, "", ["ENSDARG00000000001"], RANDOM, "vertebrates"),
        ({"1": 9}, "Oryza sativa Japonica Group chromosome 1", [], RANDOM, "plants"),
        ({"chr2L": 9, "chr2R": 9, "chr3L": 9, "chr3R": 9}, "", [], RANDOM, "insects"),
        ({"I": 9}, "", ["WBGene00000001"], RANDOM, "nematodes"),
        ({"chr": 9}, "Escherichia coli K-12", ["b0001"], RANDOM, None),
    ],
    ids=range(7),
)
def test_an_organism_is_known_by_its_names_or_its_bases(lengths, description, genes, text, group):
    assert group_of(lengths, description, genes, encode(text)) == group


@pytest.fixture
def fungus(motifdb, toy, monkeypatch):
    monkeypatch.setattr(SearchTask, "run", lambda *_: [])
    Path("genome.fa").write_text(Path("genome.fa").read_text().replace(">chrI\n", ">chrI Candida albicans\n"))
    motifdb("ingest", "genes", "genes.gff", "--genome", "genome.fa")


def test_another_organisms_motifs_are_never_the_default(catalog, fungus):
    catalog.scan("jaspar:nematodes")
    catalog.export("jaspar:nematodes", to="lab.meme")
    catalog.ingest_motifs("lab.meme", "jaspar:insects")
    for run in (catalog.analyse("regulon.txt")[-1], catalog.enrich("regulon.txt")):
        assert run.parameters["motifs"] == ["jaspar:fungi"] and "motifs of jaspar:fungi" in run.summary


def test_enrich_takes_what_was_ingested_and_not_what_was_only_scanned(catalog, fungus, toy):
    Path("mine.txt").write_text(f"mine {toy.word}\n")
    catalog.scan("mine.txt")
    catalog.ingest_motifs("mine.txt")
    Path("other.txt").write_text("other CACGTGAC\n")
    catalog.scan("other.txt")
    assert catalog.enrich("regulon.txt").parameters["motifs"] == ["mine"]
    assert catalog.analyse("regulon.txt")[-1].parameters["motifs"] == ["jaspar:fungi"]


@pytest.mark.parametrize(
    ("genome", "group"),
    [
        ("human/hg19_chr20_chrX.2bit", "vertebrates"),
        ("arabidopsis/tair10_chr1.2bit", "plants"),
        ("yeast/sacCer3.2bit", "fungi"),
        ("ecoli/NC_000913.3.fna.gz", None),
    ],
)
def test_real_genomes_are_recognised(catalog, data, genome, group):
    run = catalog.ingest_genome(data / genome)
    with Snapshot(catalog.path) as snapshot:
        assert organism(snapshot, run) == group
