"""Tables with several columns of genes."""

from itertools import zip_longest
from pathlib import Path

import pytest

ONE, TWO = [f"YA{i:03}" for i in range(8)], [f"YB{i:03}" for i in range(5)]


def save(*columns, separator=",", gap=""):
    Path("t.txt").write_text("".join(separator.join(row) + "\n" for row in zip_longest(*columns, fillvalue=gap)))


@pytest.mark.parametrize(
    ("labels", "numbers", "separator", "gap"),
    [(["up genes", "down genes"], [], "\t", ""), (["0", "1"], [["", *map(str, range(8))]], ",", "NA")],
)
def test_each_column_is_a_set(motifdb, catalog, toy, labels, numbers, separator, gap):
    save(*numbers, [labels[0], *TWO], [labels[1], *ONE], separator=separator, gap=gap)
    run = catalog.enrich("t.txt", motifs=toy.word)
    assert run.table().select("region_set", "sequences").rows() == [(labels[0], 5), (labels[1], 8)]
    assert "a list of genes in each of its columns" in motifdb.refuses("discover", "t.txt")


@pytest.mark.parametrize(
    "columns",
    [
        (["systematic name", *ONE], ["common name", *(f"SYMA{i}" for i in range(8))]),
        (["gene", *ONE], ["partner", *TWO]),
        (["candidate gene", *ONE], ["factor", *[TWO[0]] * 8]),
        (["candidate gene", *ONE], ["remark", TWO[0], "new", "weak"]),
    ],
)
def test_other_columns_of_genes_only_describe_the_first(catalog, toy, columns):
    save(*columns)
    assert catalog.ingest_regions("t.txt").table()["gene"].to_list() == ONE


def test_whole_rankings_are_refused(motifdb, toy):
    save(["a", *ONE], ["b", *ONE[::-1]])
    assert "the same genes in another order" in motifdb.refuses("enrich", "t.txt")
