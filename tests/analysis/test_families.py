from dataclasses import replace
from functools import cache
from pathlib import Path

import duckdb
import numpy as np
import pytest

from motifdb import Motif
from motifdb.analysis import cluster, families
from motifdb.analysis.families import discovered_families, families_of
from motifdb.analysis.likeliest import KnownMotifs
from motifdb.catalog.contents import families as stored
from motifdb.dna.motif import matrix_likeness
from motifdb.formats.motifs.jaspar_release import read_group


@cache
def vertebrates():
    motifs = read_group("vertebrates")
    return motifs, families_of(motifs)


def words(**patterns):
    return [Motif.from_pattern(pattern, name) for name, pattern in patterns.items()]


@pytest.mark.parametrize(
    ("family", "factors"),
    [
        ("ETS", "GABPA ELK1 ETS1 ELF1 FLI1 SPIB"),
        ("AP-1", "FOSL1 FOSL2 BATF BATF::JUN"),
        ("CREB/ATF", "CREB1 ATF2 ATF7"),
        ("GATA", "GATA1 GATA2 Gata3 GATA4 GATA5 GATA6 GATA1::TAL1"),
        ("E-box", "MYC MAX USF1 USF2 BHLHE40"),
        ("E-box (CAGCTG)", "MYOD1 MYOG ASCL1"),
        ("SP/KLF", "SP1 SP3 KLF2 KLF4"),
        ("C/EBP", "CEBPA CEBPB"),
        ("CTCF", "CTCF"),
        ("AP-2", "TFAP2A TFAP2C"),
        ("HNF4", "HNF4A HNF4G"),
        ("NF-kB", "RELA NFKB1"),
        ("EGR", "EGR1 EGR2"),
    ],
)
def test_jaspars_families_are_a_biologists(family, factors):
    found = [(motif.name, name) for motif, name in zip(*vertebrates(), strict=True) if motif.name in factors.split()]
    assert set(found) == {(factor, family) for factor in factors.split()}


def test_a_family_still_says_something():
    motifs, names = vertebrates()
    assert len({name.upper() for name in names}) == len(set(names)) > 150 and max(map(len, names)) <= 25
    [shortest] = [name for motif, name in zip(motifs, names, strict=True) if motif.name == "Ahr::Arnt"]
    assert names.count(shortest) == 1
    assert {name for motif, name in zip(motifs, names, strict=True) if motif.name == "JUND"} == {"AP-1", "CREB/ATF"}


def test_neither_order_nor_missing_annotation_changes_them():
    motifs, names = vertebrates()
    order = np.random.default_rng(0).permutation(len(motifs))
    bare = [Motif(motifs[row].counts, motifs[row].accession) for row in order]
    assert families_of([motifs[row] for row in order]) == [names[row] for row in order]
    assert np.mean([name == names[row] for name, row in zip(families_of(bare), order, strict=True)]) > 0.98


def test_names_come_from_the_collections_own_classes_or_else_from_its_members():
    a, b, c, d = words(one="TTGACCGT", two="TTGACCGA", Abc1="CCCTAAGGC", Abc2="CCCTAAGGT")
    annotated = [replace(motif, tf_class="Quux family") for motif in (a, b)]
    broad = [replace(motif, tf_class="C2H2 ZF") for motif in (c, d)]
    homer = Motif.from_pattern("ACCGGAAGT", "Unheard(ETS)/Cells-ChIP-Seq/Homer")
    assert families_of([*annotated, *broad, homer]) == ["Quux", "Quux", "ABC1/2", "ABC1/2", "ETS"]


def test_a_name_is_that_of_the_collections_own_organism():
    assert families_of(words(ABF1="CACGTGGC", ABF2="CACGTGGC", WRKY1="TTGACC"))[0] == "G-box"
    assert families_of(words(ABF1="CACGTGGC", GAL4="CGGN{11}CCG", STE12="TGAAACA"))[0] == "ABF1"


def test_unlike_motifs_of_one_name_get_different_families():
    motifs = [Motif.from_pattern(pattern, "x") for pattern in ("AAAAAACCCCCC", "ACGTTGCATG", "GAGAGAGATC")]
    assert len(set(families_of(motifs))) == 3


def test_only_near_copies_in_a_discovery_share_a_family():
    found = words(best="TGACGTCAT", other="TGACTCAT", copy="ATGACGTCA")
    assert discovered_families(found) == ["best", "other", "best"]


def test_products_in_blocks_are_those_of_each_pair(monkeypatch):
    monkeypatch.setattr(cluster, "BLOCK", 3)
    rng = np.random.default_rng(1)
    shares = [rng.dirichlet([0.3] * 4, width) for width in (9, 1, 4, 20, 6, 6, 13, 2)]
    unit = [(matrix - 0.25) / np.linalg.norm(matrix - 0.25) for matrix in shares]
    expected = np.array([[matrix_likeness(a, b) for b in shares] for a in shares])
    assert cluster.best_products(unit) == pytest.approx(expected)
    assert cluster.best_products(unit[:5], unit[3:]) == pytest.approx(expected[:5, 3:])


def test_a_collection_too_large_to_link_at_once_has_the_same_groups(monkeypatch):
    rng = np.random.default_rng(2)
    kinds = [100 * rng.dirichlet([0.1] * 4, 14) for _ in range(12)]
    motifs = [Motif(kinds[row % 12] + rng.random((14, 4)), f"motif{row}") for row in range(60)]
    monkeypatch.setattr(families, "MOST_LINKED", 7)
    names = families_of(motifs)
    assert len(set(names)) == 12 and names == names[:12] * 5


def test_the_view_follows_a_collection_of_several_runs(motifdb, catalog):
    query = "SELECT motif_name, family FROM families WHERE collection = 'mine'"
    assert catalog.ingest_motifs(*words(Xyz1="AACCTTGGCA"), collection="other") and catalog.sql(query).is_empty()
    catalog.ingest_motifs(*words(Xyz1="AACCTTGGCA"), Motif.from_pattern("GGGATATCCC", 'it\'s "$1"'), collection="mine")
    catalog.ingest_motifs(*words(Xyz2="AACCTTGGCT"), collection="mine")
    expected = {("Xyz1", "XYZ1/2"), ("Xyz2", "XYZ1/2"), ('it\'s "$1"', 'it\'s "$1"')}
    assert set(catalog.sql(query).rows()) == expected
    with duckdb.connect() as client:
        assert set(client.execute(motifdb("views").out).execute(query).fetchall()) == expected
    assert catalog.compare("AACCTTGGC", against="Xyz2").table()["family"].to_list() == ["XYZ1/2"]


def test_a_large_collections_families_are_found_once(catalog, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(Path("cache").absolute()))
    monkeypatch.setattr(stored, "FEWEST_REMEMBERED", 2)
    catalog.ingest_motifs(*words(Xyz1="AACCTTGGCA", Xyz2="AACCTTGGCT"))
    first = catalog.sql("FROM families")
    [remembered] = Path("cache").rglob("families-*")
    remembered.write_text('["cut sho')
    assert catalog.sql("FROM families").equals(first)
    monkeypatch.setattr(stored, "families_of", None)
    assert catalog.sql("FROM families").equals(first)


def test_flanks_that_say_little_do_not_name_a_motif():
    """HNF4's site, as `discover` finds it in liver cells. It is longer than JASPAR's matrix."""
    motifs, names = vertebrates()
    a = [26, 35, 48, 2, 8, 1, 0, 11, 47, 48, 12, 16]
    c = [10, 15, 39, 97, 1, 17, 3, 0, 11, 28, 77, 23]
    g = [61, 36, 0, 0, 3, 13, 1, 89, 16, 3, 6, 3]
    t = [3, 14, 13, 1, 88, 68, 96, 0, 27, 21, 5, 58]
    query = Motif(np.transpose([a, c, g, t]))
    matches, _, order = KnownMotifs(motifs, names).search(query)
    assert names[matches.target[0]] != "HNF4" == names[matches.target[order[0]]]


def test_expression_chooses_the_member_but_not_the_family():
    motifs, names = vertebrates()
    query = next(motif for motif in motifs if motif.name == "GATA5")

    def likeliest(**levels):
        given = [levels.get(motif.name, 0) for motif in motifs] if levels else None
        matches, _, order = KnownMotifs(motifs, names, given).search(query)
        return motifs[matches.target[order[0]]].name

    assert likeliest() == likeliest(Mecom=500) == "GATA5"
    assert likeliest(GATA1=300, GATA2=20, GATA5=0.1) == "GATA1"


def test_compare_shows_a_row_for_each_family(motifdb, catalog):
    catalog.ingest_motifs("jaspar:fungi")
    heading, _, first, *rest = motifdb("compare", "GTCACGTGAC", "--format", "table").out.splitlines()
    assert heading.split()[:3] == ["query_name", "family", "members"] and "CBF1" in first
    assert first.split()[1] not in [line.split()[1] for line in rest]
    matches = catalog.sql("FROM matches ORDER BY rank")
    assert matches["pvalue"].is_sorted() and sorted(matches["choice"]) == matches["rank"].to_list()


@pytest.mark.slow
def test_analyse_names_the_expressed_member(motifdb, catalog, toy):
    twins = [Motif.from_sites([toy.word] * 9, name) for name in ("Twin1", "Twin2")]
    catalog.ingest_motifs(*twins, *read_group("fungi")[:8], collection="known")
    for factor in ("Twin1", "Twin2"):
        Path("expressed.txt").write_text(factor.upper())
        out = motifdb("analyse", "regulon.txt", "--known", "known", "--expressed", "expressed.txt").out
        assert f"TWIN1/2 {factor}, Twin" in " ".join(out.partition("Known")[0].split())
