"""One table that holds several sets or ranked lists."""

import io
import sys
from pathlib import Path

import polars as pl
import pytest

from motifdb.catalog.contents.regions import RegionSet
from motifdb.catalog.runs.change import Change
from motifdb.errors import UsageError
from motifdb.formats.source import Source
from motifdb.ingest.in_memory import rereadable
from motifdb.ingest.regions.parts import split_table

GENES = [f"YA{number:03}" for number in range(60)]
SEURAT = ",p_val,avg_log2FC,pct.1,pct.2,p_val_adj,cluster,gene"


@pytest.fixture
def split(catalog, toy):
    """The table's parts, as each label's regions with their values, and the whole result."""

    def parts(table, group=None, by=()):
        if isinstance(table, list):
            Path("table").write_text("\n".join(table))
        with Change(catalog.path) as change:
            found = split_table(change, "table" if isinstance(table, list) else table, group, by, None, None)
            if found is None:
                return None
            regions = RegionSet.load(change, found.regions)
        names = [gene or name for gene, name in zip(regions.genes, regions.names, strict=True)]
        return found, {
            part.label: {names[row]: None if part.values is None else part.values[i] for i, row in enumerate(part.rows)}
            for part in found.parts
        }

    return parts


def change_of(number, group):
    """Twelve genes go up in each group, and the others hardly move."""
    return 3.0 if number // 12 == group else (number * (group + 3) % 11 - 5) / 20


def scanpy(heading="group"):
    rows = [(group, gene, change_of(i, group)) for group in range(3) for i, gene in enumerate(GENES)]
    return [f"{heading},names,logfoldchanges,pvals", *(f"{k},{g},{x},{0.5 if x < 1 else 1e-9}" for k, g, x in rows)]


@pytest.mark.parametrize("by", [(), ["logfoldchanges"]])
def test_groups_that_list_every_gene_are_found_and_ranked_each_by_its_own_values(split, by):
    found, parts = split(scanpy(), by=by)
    assert (found.ranked, found.group, found.by) == (True, "group", ["logfoldchanges"])
    assert parts == {str(k): {gene: change_of(i, k) for i, gene in enumerate(GENES)} for k in range(3)}
    assert found.regions.parameters["whole"]


def test_the_markers_of_clusters_are_sets_of_what_went_up_in_natural_order(split):
    rows = [(10, GENES[:4], 1.5), (10, GENES[4:9], -1), (2, GENES[2:8], 2), (2, ["SYMA9"], "Inf"), (3, GENES[:2], 1)]
    lines = [f"{g}.{k},1e-5,{x},0.5,0.1,1,{k},{g}" for k, genes, x in rows for g in genes]
    found, parts = split([SEURAT, *lines])
    assert not found.ranked and list(parts) == ["2", "10"]
    assert parts == {"2": dict.fromkeys([*GENES[2:8], "YA009"], 2), "10": dict.fromkeys(GENES[:4], 1.5)}
    assert "5 rows that went down" in found.notes[1] and "3 (2)" in found.notes[2]


def test_a_contrast_that_went_both_ways_makes_two_sets(split):
    rows = [("heat", GENES[:5], 2), ("heat", GENES[5:9], -2), ("cold", GENES[3:9], -1)]
    _, parts = split(["gene\tlogFC\tFDR\tcontrast", *(f"{g}\t{x}\t0.01\t{k}" for k, genes, x in rows for g in genes)])
    assert {label: list(genes) for label, genes in parts.items()} == {
        "cold": GENES[3:9],
        "heat down": GENES[5:9],
        "heat up": GENES[:5],
    }


def test_groups_that_sort_the_rows_of_one_result_stay_as_they_are(split, motifdb):
    table = ["gene,logFC,cluster", *(f"{g},{change_of(i, 0)},{'NA' if i > 57 else i % 2}" for i, g in enumerate(GENES))]
    assert split(table) is None and split(table, by=["logFC"]) is None
    assert "--group 'cluster'" in motifdb.refuses("discover", "table")
    found, parts = split(table, "cluster")
    assert not found.ranked and [*map(list, parts.values())] == [GENES[0:58:2], GENES[1:58:2]]
    assert "2 rows with no value" in found.notes[0]


def test_columns_are_lists_without_their_missing_values_and_all_takes_every_one(split):
    rows = [f"{gene}\t{i}\t{'NA' if i < 5 else -i}\t0\ttext" for i, gene in enumerate([*GENES, "SYMA0", "NOPE1"])]
    found, parts = split(table := ["gene\tearly\tlate\tflat\tremark", *rows], by=["all"])
    assert list(parts) == ["early", "late"] and "flat" in found.notes[-1]
    assert (parts["early"]["YA000"], parts["late"]["YA000"], len(parts["late"])) == (30, -60, 56)
    assert list(split(table, by=["LATE", "2"])[1]) == ["late", "early"]
    assert split([table[0].replace("flat", "all"), *rows], by=["all"]) is None


def test_a_frame_gives_a_list_for_each_group_and_column(split):
    frame = pl.DataFrame({"gene": GENES, "arm": ["b", "a"] * 30, "x": range(60), "y": range(60, 0, -1)})
    _, parts = split(frame, "arm", ["x", "y"])
    assert list(parts) == ["a: x", "a: y", "b: x", "b: y"] and parts["a: y"]["YA001"] == 59


def test_peaks_are_stored_once_and_those_on_unknown_sequences_are_passed_over(split):
    rows = [("chrUn", 1, "b"), *(("I", i, "b") for i in (5, 3, 4)), *(("chrII", i, k) for k in "ab" for i in (1, 2, 3))]
    found, parts = split([f"{chrom}\t{i}000\t{i}200\t{k}" for chrom, i, k in rows], "4")
    second = [f"chrII:{i}000-{i}200" for i in (1, 2, 3)]
    assert list(parts["a"]) == second and list(parts["b"]) == [*(f"chrI:{i}000-{i}200" for i in (5, 3, 4)), *second]
    assert found.regions.summary.startswith("6 regions")


def test_signacs_peaks_are_read_from_its_gene_column(split):
    loci = [f"chrI-{i}001-{i}300" for i in range(1, 7)]
    rows = [
        f"{locus}{'1' * (k == 1 and locus == loci[2])},0,1.2,0.5,0.1,0,{k},{locus}"
        for k in (0, 1)
        for locus in loci[2 * k :][:3]
    ]
    _, parts = split([SEURAT, *rows])
    assert [*map(list, parts.values())] == [loci[:3], loci[2:5]]


def test_one_set_or_list_is_left_alone_and_standard_input_can_be_read_again(split, monkeypatch):
    assert split("regulon.txt") is None and split("YA000") is None and split(iter(GENES)) is None
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(b"gene,group\nYA000,1\n")))
    assert split(piped := rereadable("-"), by=["group"]) is None
    assert (Source(piped).label, Source(piped).head) == ("standard input", "gene,group\nYA000,1\n")


@pytest.mark.parametrize(
    ("group", "by", "cause"),
    [
        ("one", [], "only the value 'x'"),
        ("serial", [], "60 different values in 60 rows"),
        ("lopsided", [], "too small are b \\(2\\)"),
        ("third", ["all"], "would make 1,002 sets or lists"),
        ("thirds", [], "did you mean"),
        ("third", ["third"], "given twice"),
        (None, ["serial", "SERIAL"], "given twice"),
    ],
)
def test_a_table_that_cannot_be_split_is_refused_with_the_cause(split, group, by, cause):
    header = "gene,one,serial,lopsided,third" + "".join(f",c{i}" for i in range(333 * (by == ["all"])))
    rows = [f"{g},x,{i},{'ab'[i < 2]},{i % 3}" + ",1" * 333 * (by == ["all"]) for i, g in enumerate(GENES)]
    with pytest.raises(UsageError, match=cause):
        split([header, *rows], group, by)


def test_comparisons_are_never_averaged(split, motifdb):
    stacked = [line.replace("logfoldchanges", "logFC") for line in scanpy("hour")]
    assert split(stacked) is None
    assert "each value of 'hour'" in motifdb.refuses("enrich", "table", "--motifs", "GATAAG")
    header, *rows = scanpy()
    twice = [f"{header},contrast", *(f"{row},{contrast}" for contrast in ("heat", "cold") for row in rows)]
    with pytest.raises(UsageError, match="grouped by 'group' or 'contrast'"):
        split(twice)
    with pytest.raises(UsageError, match="again for each value of 'contrast'"):
        split(twice, "group")
    with pytest.raises(UsageError, match="--group needs a table"):
        split("genome.fa", "group")


def test_one_set_of_genes_keeps_its_fold_changes(catalog, toy):
    Path("up.csv").write_text("gene,log2FoldChange,padj\nSYMA1,2.5,0.01\nYA002,NA,0.01\nYA003,-1,0.01\n")
    assert catalog.ingest_regions("up.csv").table().sort("gene")["score"].to_list() == [2.5, None, -1]


def test_markers_that_are_not_significant_are_left_out(split):
    lines = [
        f"{g}.{k},1e-3,2,0.5,0.1,{1 if i > 3 else 0.01},{k},{g}"
        for k in (0, 1)
        for i, g in enumerate(GENES[9 * k :][:6])
    ]
    found, parts = split([SEURAT, *lines])
    assert {label: list(genes) for label, genes in parts.items()} == {"0": GENES[:4], "1": GENES[9:13]}
    assert "Left out 4 rows" in found.notes[1]
