"""A name means the newest thing given under it, and older results stay reachable."""

from pathlib import Path

import pytest

from motifdb.catalog.runs.change import Change
from motifdb.ingest.regions.region_sets import resolve_regions


def peaks(stop):
    Path("pk.bed").write_text(f"chrI\t0\t{stop}\n")


def stops(motifdb):
    return dict(motifdb.rows("SELECT region_set, stop FROM regions"))


@pytest.mark.parametrize("naming", [(), ("--name", "pk")])
def test_an_edited_file_takes_the_name_and_so_does_what_is_made_from_it(motifdb, catalog, toy, naming):
    for stop in (500, 900, 500, 900):
        peaks(stop)
        motifdb("ingest", "regions", "pk.bed", *naming)
        motifdb("scan", toy.word, "--regions", "pk")
        assert stops(motifdb)["pk"] == stop and len(motifdb("export", "scan").out.splitlines()) == 1 + (stop > 600)
    assert sorted(stops(motifdb).values()) == [500, 900] and catalog.check() == []
    [(old_scan, old_set)] = motifdb.rows("SELECT name, parameters ->> 'regions' FROM runs WHERE name LIKE 'scan-v_'")
    assert stops(motifdb)[old_set] == 500 and catalog.matrix(old_scan)[toy.word].to_list() == [1]


@pytest.mark.slow
def test_a_whole_analysis_follows_its_edited_file(motifdb, catalog, toy):
    first = catalog.analyse("regulon.txt", known=toy.word, motifs=1)
    Path("regulon.txt").write_text("\n".join(toy.regulon[:5]))
    second = catalog.analyse("regulon.txt", known=toy.word, motifs=1)
    assert [run.name for run in second] == [run.name for run in first]
    assert motifdb.rows("SELECT region_set, max(sequences) FROM enrichments GROUP BY 1 ORDER BY 1") == [
        ("regulon", 5),
        ("regulon-v1", 8),
    ]
    assert "each of 8 genes" in motifdb("report", *(run.run_id for run in first)).out


def test_a_file_that_now_equals_another_still_takes_its_own_name(motifdb, toy):
    Path("other.bed").write_text("chrI\t0\t900\n")
    for stop in (500, 900):
        peaks(stop)
        motifdb("ingest", "regions", "other.bed")
        motifdb("ingest", "regions", "pk.bed")
    assert stops(motifdb) == {"other": 900, "pk": 900, "pk-v1": 500}


def test_using_a_file_on_the_spot_does_not_undo_how_it_was_ingested(motifdb, toy):
    peaks(500)
    motifdb("ingest", "regions", "pk.bed")
    motifdb("ingest", "regions", "pk.bed", "--flank", 100)
    motifdb("scan", toy.word, "--regions", "pk.bed")
    assert stops(motifdb) == {"pk": 600, "pk-v1": 500}


def test_edited_motifs_and_genomes_take_their_names(motifdb, toy):
    for word in ("TGACGCAT", "CACGTGAC", "TGACGCAT"):
        Path("m.txt").write_text(f"mine {word}\n")
        motifdb("ingest", "motifs", "m.txt")
        assert motifdb.rows("SELECT consensus FROM motifs WHERE collection = 'm'") == [(word,)]
    Path("genome.fa").write_text(">new\nTTTGACGCATT\n")
    motifdb("ingest", "genome", "genome.fa")
    assert motifdb("scan", "m", "--format", "bed").out.startswith("new\t2\t10")
    assert motifdb.rows("SELECT DISTINCT genome FROM genes") == [("genome-v1",)]


def promoter_length(catalog, genes):
    return set(
        catalog.ingest_regions(genes).table().select("start", "stop").map_rows(lambda row: row[1] - row[0])["map"]
    )


def test_gene_lists_use_the_promoters_that_were_asked_for_last(catalog, toy):
    assert promoter_length(catalog, toy.regulon) == {800}
    for length, name in ((300, None), (200, "short"), (300, None)):
        catalog.ingest_upstream(length=length, name=name)
        assert promoter_length(catalog, toy.regulon) == {length}
    catalog.ingest_upstream()
    assert promoter_length(catalog, toy.regulon) == {800}


@pytest.mark.parametrize("options", [{}, {"name": "genes", "replace": True}])
@pytest.mark.slow
def test_rules_survive_a_new_annotation_and_gene_hits_do_not_double(catalog, toy, options):
    catalog.ingest_upstream(length=700)
    catalog.ingest_upstream(anchor="tss", length=400, downstream=50, name="near")
    catalog.scan(toy.word)
    query = "SELECT region_set, count(*) FROM gene_hits WHERE gene = 'YA000' GROUP BY 1 ORDER BY 1"
    assert catalog.sql(query).rows() == [("near", 1), ("upstream", 2)]
    with Path("genes.gff").open("a") as file:
        file.write("chrI\t.\tgene\t5501\t5600\t.\t+\t.\tID=NEW\n")
    catalog.ingest_genes("genes.gff", **options)
    assert catalog.sql("SELECT region_set FROM regions WHERE gene = 'NEW'").rows() == [("upstream",), ("near",)]
    assert promoter_length(catalog, ["NEW", "YA000"]) == {450}
    assert catalog.sql(query).rows() == [("near", 1), ("upstream", 2)] and catalog.check() == []


@pytest.mark.parametrize(
    ("command", "other"),
    [
        (("words", "regulon.txt"), ("-k", 3)),
        (("compare", "TGACGCAT", "--against", "TGACNCA"), ("--qvalue", 1)),
        (("cluster", "TGACGCAT", "TGACNCA"), ("--similarity", 0.5)),
        (("enrich", "regulon.txt", "--motifs", "TGACGCAT"), ("--anchor", "centre")),
        (("modules", "scan"), ("--window", 50)),
        (("modules", "scan", "--pairs"), ("--window", 50)),
        (("evaluate", "TGACGCAT", "--regions", "regulon.txt"), ("--seed", 1)),
    ],
)
@pytest.mark.slow
def test_every_question_takes_a_name_and_can_be_replaced(motifdb, toy, command, other):
    motifdb("scan", toy.word)
    motifdb(*command, "--name", "mine", "--replace")
    [first] = motifdb.rows("SELECT run_id FROM runs WHERE name LIKE 'mine%'")
    assert "--replace" in motifdb.refuses(*command, *other, "--name", "mine")
    motifdb(*command, *other, "--name", "mine", "--replace")
    [second] = motifdb.rows("SELECT run_id FROM runs WHERE name LIKE 'mine%'")
    assert second > first


def test_show_tells_an_unscanned_promoter_from_one_without_hits(motifdb, toy):
    motifdb("scan", toy.word, "--regions", "regulon.txt")
    assert "Nothing has scanned this promoter" in motifdb("show", "YA006").out
    motifdb("scan", toy.word, "--name", "all")
    assert "There is no hit here in 'all'." in motifdb("show", "YA006").out


def test_an_earlier_scan_leaves_gene_hits_and_an_earlier_motif_leaves_its_name(catalog, toy):
    catalog.ingest_upstream()
    for other in ("CACGTGAC", "GGGGCCCC"):
        Path("m.txt").write_text(f"mine {toy.word}\nother {other}\n")
        catalog.scan("m.txt")
    counts = "SELECT count(*) FROM {} WHERE motif_name = 'mine' AND chrom = 'chrI' AND start = 300"
    assert [catalog.sql(counts.format(view)).item() for view in ("gene_hits", "hits")] == [1, 2]
    assert catalog.motifs("other")[0].consensus == "GGGGCCCC"


def test_a_rule_survives_a_withdrawn_annotation_and_an_edited_genome(catalog, toy):
    catalog.ingest_upstream(length=300)
    Path("wrong.gff").write_text(Path("genes.gff").read_text() + "chrI\t.\tgene\t5501\t5600\t.\t+\t.\tID=NEW\n")
    catalog.remove(catalog.ingest_genes("wrong.gff"), dependants=True)
    assert promoter_length(catalog, toy.regulon) == {300}
    Path("genome.fa").write_text(Path("genome.fa").read_text() + ">plasmid\nACGT\n")
    catalog.ingest_genes("genes.gff", genome="genome.fa")
    assert promoter_length(catalog, toy.regulon) == {300} and catalog.check() == []


def test_a_version_that_takes_its_name_back_is_its_only_holder_whatever_happens_meanwhile(motifdb, catalog, toy):
    for stop in (500, 600, 500):
        peaks(stop)
        with Change(catalog.path) as slow:
            run = resolve_regions(slow, "pk.bed", None)
            if run.reused:
                peaks(700)
                catalog.ingest_regions("pk.bed")
            slow.commit([run])
    assert stops(motifdb)["pk"] == 500 and len(stops(motifdb)) == 3
