import json
from pathlib import Path

import pytest

from motifdb.dna.alphabet import reverse_complement
from tests.formats.sites import site_samples as samples

PLACES = "SELECT chrom, start, stop, strand, placement FROM sites ORDER BY factor"


def write(name, *rows):
    Path(name).write_text("".join((row if isinstance(row, str) else "\t".join(map(str, row))) + "\n" for row in rows))
    return name


@pytest.fixture
def transfac(catalog):
    return write("site.dat", samples.SITE_DAT), write("factor.dat", samples.FACTOR_DAT)


@pytest.fixture
def drifted(toy):
    """A 1-based table of sites that are right, on the other strand, shifted, absent, repeated, and without sequence."""
    one = toy.chromosomes["chrI"]
    return write(
        "drifted.tsv",
        "tf\tchrom\tstart\tend\tstrand\tsequence\tgene",
        ("=A", "I", 2001, 2016, "+", one[2000:2016].lower(), "syma2"),
        ("B b", "I", 3001, 3016, "+", reverse_complement(one[3000:3016]), "OLDA3, SYMA4"),
        ('C"', "I", 4001, 4016, "+", one[4100:4116], ""),
        ("D", "I", 5001, 5016, "-", "ACGT" * 4, ""),
        ("E", "I", 451, 458, "+", toy.word, ""),
        ("F", "I", 6001, 6010, "-", "", ""),
        ("G", "plasmid", 1, 6, "+", "CACGTG", ""),
    )


def test_exact_moved_and_unplaced(motifdb, toy, drifted):
    said = motifdb("ingest", "sites", drifted).err
    assert "3 exact, 1 moved, 3 unplaced" in said and "plasmid" in said
    nowhere = (None, None, None, None, "unplaced")
    assert motifdb.rows(PLACES) == [
        ("chrI", 2000, 2016, "+", "exact"),
        ("chrI", 3000, 3016, "-", "exact"),
        ("chrI", 4100, 4116, "+", "moved"),
        nowhere,
        nowhere,
        ("chrI", 6000, 6010, "-", "exact"),
        nowhere,
    ]
    genes, sequences, details = zip(
        *motifdb.rows("SELECT gene, sequence, details FROM sites ORDER BY factor"), strict=True
    )
    assert genes[:3] == ("YA002", "YA003", None)
    assert sequences[3:6] == ("ACGT" * 4, toy.word, reverse_complement(toy.chromosomes["chrI"][6000:6010]))
    assert list(map(json.loads, details[1:5])) == [
        {"other_genes": "YA004"},
        {"moved_from": "chrI:4000-4016(+)"},
        {"given_at": "I:5000-5016(-)", "unplaced": "no match"},
        {"given_at": "I:450-458(+)", "unplaced": "several matches"},
    ]


def test_positions_count_from_the_start_codon_on_either_strand(motifdb, toy):
    one = toy.chromosomes["chrI"]
    rows = [("A", "SYMA0", -10, -1, one[840:850]), ("B", "SYMA1", -10, -1, reverse_complement(one[1150:1160]))]
    motifdb(
        "ingest", "sites", write("t", "tf\tgene\tfrom\tto\tsite", *rows, ("C", "SYMA0", -2, 3), ("D", "SYMA1", -3, -8))
    )
    assert motifdb.rows(PLACES) == [
        ("chrI", 840, 850, "+", "exact"),
        ("chrI", 1150, 1160, "-", "exact"),
        ("chrI", 848, 853, "+", "exact"),
        ("chrI", 1152, 1158, "+", "exact"),
    ]


def test_a_short_site_is_not_moved_to_a_chance_match(motifdb):
    motifdb("ingest", "genome", write("g.fa", ">c", "A" * 300 + "CACGTG" + "A" * 300))
    motifdb("ingest", "sites", write("t", ("c", 290, 296, "CACGTG", "A"), ("c", 100, 106, "CACGTG", "B")))
    assert motifdb.rows("SELECT start, placement FROM sites ORDER BY factor") == [(300, "moved"), (None, "unplaced")]


def test_a_site_across_a_circles_origin(motifdb):
    motifdb("ingest", "genome", write("g.fa", ">c", "CCGTTG" + "A" * 300 + "GGATCT"))
    rows = ["c\t.\tregion\t1\t312\t.\t+\t.\tIs_circular=true", "c\t.\tgene\t21\t80\t.\t+\t.\tID=g"]
    motifdb("ingest", "genes", write("g.gff", *rows))
    motifdb("ingest", "sites", write("t", ("A", "g", -26, -15, "GGATCTCCGTTG")))
    assert motifdb.rows(PLACES) == [("c", 306, 318, "+", "exact")]


def test_another_organism_is_unplaced_until_its_genome_is_named(motifdb, toy):
    table = write("other.tsv", ("chrI", 4, 16, "GGATCTCCGTTG", "A"))
    assert "Most sites match no stored genome" in motifdb("ingest", "sites", table).err
    assert motifdb.rows(PLACES) == [("chrI", 4, 16, ".", "unplaced")]
    assert "most sites do not match the genome 'genome'" in motifdb.refuses(
        "ingest", "sites", table, "--genome", "genome"
    )
    motifdb("ingest", "genome", write("own.fa", ">chrI", "AAAAGGATCTCCGTTGAAAA"))
    for options, placement in [(("--genome", "own"), "exact"), (("--unplaced",), "unplaced"), ((), "exact")]:
        assert "replaces run" in motifdb("ingest", "sites", table, *options).err
        assert motifdb.rows("SELECT collection, placement FROM sites") == [("other", placement)]
    assert "Already stored" in motifdb("ingest", "sites", table, "--genome", "own").err


def test_another_organisms_gene_is_not_taken_for_ours(motifdb, toy):
    rows = [
        ("A", "SYMA0", -10, -1, toy.chromosomes["chrI"][840:850], "yeast"),
        ("A", "SYMA2", -10, -1, "G" * 10, "rat"),
    ]
    motifdb("ingest", "sites", write("t", "tf\tgene\tfrom\tto\tsite\tspecies", *rows))
    assert motifdb.rows("SELECT gene, placement FROM sites ORDER BY gene") == [
        ("SYMA2", "unplaced"),
        ("YA000", "exact"),
    ]
    motifdb("ingest", "regions", "--from-sites", "t")
    assert motifdb.rows("SELECT gene FROM regions WHERE region_set = 'A'") == [("YA000",)]


def test_aliases(motifdb, toy):
    motifdb("ingest", "sites", write("t.bed", ("first", 5, 11, "A")), "--aliases", write("names", ("first", "chrI")))
    assert motifdb.rows(PLACES) == [("chrI", 5, 11, ".", "exact")]


@pytest.mark.parametrize("calls", [[(0, 1)], [(1, 0)], [(1,), (0,)], [(0,), (1,), (0,)]])
def test_factors_are_joined_in_any_order(motifdb, transfac, calls):
    for call in calls:
        motifdb("ingest", "sites", *(transfac[i] for i in call), "--collection", "t")
    query = "SELECT factor, tf_class, count(*) FROM sites GROUP BY ALL ORDER BY ALL"
    assert motifdb.rows(query) == [("ABC1", "bZIP", 3), ("DEF2", None, 2)]


def test_factors_give_matrices_their_class(motifdb, transfac):
    assert "give its matrix.dat" in motifdb.refuses("ingest", "motifs", "factor.dat")
    motifdb("ingest", "motifs", "factor.dat", write("matrix.dat", samples.MATRIX_DAT))
    assert motifdb.rows("SELECT name, tf_class FROM motifs") == [("abc", "bZIP")]


@pytest.mark.parametrize("options", [(), ("--unplaced",)])
def test_exports_of_sites_read_back_equal(motifdb, toy, drifted, transfac, options):
    write("site.dat", samples.SITE_DAT.replace("aaTGACGC", toy.word[:6]).replace("ATcc", toy.word[6:]))
    motifdb("ingest", "sites", drifted, *transfac, "--collection", "first", *options)
    whole, place = "* EXCLUDE (collection, run_id)", "factor, chrom, start, stop, strand"
    for format, columns in {
        **dict.fromkeys(("tsv", "csv", "json", "parquet"), whole),
        "gff": f"{place}, sequence, gene",
        "bed": place,
    }.items():
        motifdb("export", "first", "--format", format, "-o", f"out.{format}")
        motifdb("ingest", "sites", f"out.{format}", "--collection", format, *options)
        query = (
            f"SELECT {columns} FROM sites WHERE collection = '%s' AND ({columns == whole} OR start >= 0) ORDER BY ALL"
        )
        assert motifdb.rows(query % format) == motifdb.rows(query % "first") != []


@pytest.mark.slow
def test_exports_of_hits_read_back_equal(motifdb, catalog, toy):
    scan = catalog.scan(toy.word)
    hits = motifdb.rows(
        "SELECT motif_name, chrom, start, stop, strand, motif_name AS word, 'exact' FROM hits ORDER BY ALL"
    )
    assert len(hits) >= 16
    for format in ("bed", "gff", "fimo", "tsv", "csv", "json", "parquet"):
        catalog.export(scan, format=format, to=f"out.{format}")
        [run] = catalog.ingest_sites(f"out.{format}", collection=format)
        columns = "factor, chrom, start, stop, strand, sequence, placement"
        assert motifdb.rows(f"SELECT {columns} FROM sites WHERE run_id = {run.run_id} ORDER BY ALL") == hits
    catalog.export(scan, format="table", to="out.txt")
    assert "--format tsv" in motifdb.refuses("ingest", "sites", "out.txt")


def test_sites_become_matrices(motifdb, catalog):
    rows = [("A", "ccGGATTACA"), ("A", "TGTAATCCt"), ("A", "GGATTACAtt"), ("B", "CACGTG")]
    motifdb("ingest", "sites", write("t", *rows), write("j", samples.JASPAR), "--collection", "known")
    motifdb("ingest", "motifs", "--from-sites", "known")
    found = [(motif.name, motif.consensus, motif.nsites) for motif in catalog.motifs("known-motifs")]
    assert found == [("A", "MGGATTACA", 3), ("ARNT", "MACGTG", 2), ("B", "CACGTG", 1)]
    [run] = catalog.ingest_motifs(from_sites="known", factor="b")
    assert [motif.name for motif in catalog.motifs(run)] == ["B"]
    assert "Did you mean ARNT?" in motifdb.refuses("ingest", "motifs", "--from-sites", "known", "--factor", "ARN")
    assert "give no file" in motifdb.refuses("ingest", "motifs", "t", "--from-sites", "known")
    assert "--from-sites" in motifdb.refuses("ingest", "motifs", "t", "--factor", "A")


@pytest.mark.parametrize("options", [(), ("--unplaced",)])
def test_sites_become_a_regulon(motifdb, toy, options):
    rows = [("chrI", 300, 308, "A"), ("chrII", 1300, 1308, "A"), ("chrI", 2300, 2308, "B"), ("chrI", 4900, 4908, "A")]
    files = write("t.bed", *rows), write("t.tsv", "tf\tgene", ("A", "symb10"))
    motifdb("ingest", "sites", *files, "--collection", "known", *options)
    assert "--factor: A, B" in motifdb.refuses("ingest", "regions", "--from-sites", "known")
    motifdb("ingest", "regions", "--from-sites", "known", "--factor", "A")
    assert motifdb.rows("SELECT gene FROM regions WHERE region_set = 'A' ORDER BY gene") == [
        ("YA000",),
        ("YB001",),
        ("YB010",),
    ]
    assert "in 3 sequences" in motifdb("discover", "A", "--finder", "prism", "--motifs", 1).err


def test_real_sites_on_yeast(motifdb, yeast, data):
    yeast.ingest_sites(data / "formats/sites/transfac_site.dat", data / "benchmarks/tompa/sites.tsv")
    assert motifdb.rows("SELECT factor, gene, placement FROM sites WHERE genome = 'yeast' AND start > 0") == [
        ("GCR1", "YOL086C", "exact")
    ]
    assert motifdb.rows("SELECT count(start) FROM sites WHERE collection = 'sites' AND genome IS NULL") == [(225,)]
