"""`show GENE` reads only one locus, and must agree with the views that read them all."""

import random
import re
from pathlib import Path


def test_a_genes_regions_are_its_rows_of_region_genes(catalog, toy):
    rng = random.Random(0)
    ends = [("chrI", 0), ("chrI", 59_990), ("chrI", 2000), ("chrI", 1999), ("chrII", 900)]
    places = [*ends, *(("chrI", rng.randrange(5000)) for _ in range(30))]
    Path("p.bed").write_text("".join(f"{c}\t{s}\t{s + 1 + n % 3}\tp{n}\n" for n, (c, s) in enumerate(places)))
    catalog.ingest_regions("p.bed")
    for gene in ("YA000", "YA001", "YA002", "YA003", "YA059", "YB000"):
        query = "SELECT region, distance::TEXT FROM region_genes WHERE gene = ? ORDER BY abs(distance), region"
        shown = re.findall(r"^p +(p\d+) +(-?\d+)$", catalog.show(gene), re.MULTILINE)
        assert shown == catalog.sql(query, [gene]).rows() != []


def test_a_scans_cover_counts_the_regions_that_reach_into_the_promoter(catalog, toy):
    Path("p.bed").write_text("chrI\t100\t1900\nchrI\t3000\t9000\nchrI\t20000\t20100\nchrII\t0\t5000\n")
    Path("w.bed").write_text("chrI\t1890\t30000\n")
    catalog.scan(toy.word, regions="p.bed", name="all")
    catalog.scan(toy.word, regions="p.bed", within="w.bed", name="some")
    shown = catalog.show("YA002")  # Its promoter runs from 1,850 to 3,050.
    assert "'all' (which covers 100 of" in shown and "'some' (which covers 60 of" in shown
    assert "Nothing has scanned" in catalog.show("YA040")
