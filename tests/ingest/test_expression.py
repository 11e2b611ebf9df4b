from pathlib import Path

import numpy as np
import polars as pl
import pytest

from motifdb import Motif, UsageError
from motifdb.analysis.factors import factors_of
from motifdb.catalog.storage.snapshot import Snapshot
from motifdb.ingest.motifs.expression import Expression


def load(catalog, given):
    if isinstance(given, str):
        Path("expressed.txt").write_text(given.replace(" ", "\t"))
        given = "expressed.txt"
    with Snapshot(catalog.path, must_exist=False) as snapshot:
        return Expression.load(snapshot, given, next(iter(snapshot.current("genome")), None))


@pytest.mark.parametrize(
    ("name", "factors"),
    [
        ("FOS::JUN", ["FOS", "JUN"]),
        ("Gata1(Zf)/K562-GATA1-ChIP-Seq(GSE18829)/Homer", ["Gata1"]),
        ("Ets1-distal(ETS)/CD4+-PolII-ChIP-Seq(Barski_et_al.)/Homer", ["Ets1-distal"]),
        ("GATA1_HUMAN.H11MO.0.A", ["GATA1"]),
        ("GATA1.H12CORE.0.PSM.A", ["GATA1"]),
        ("V$GATA1_01", ["GATA1"]),
        ("MA0035.4.GATA1", ["GATA1"]),
        ("Su(H)", ["Su(H)"]),
        ("::", ["::"]),
    ],
)
def test_the_factors_of_a_name(name, factors):
    assert factors_of(name) == factors


@pytest.mark.parametrize(
    "given",
    [
        "symbol TPM\nGata1 80\nGata5 0.5\nActb 900\n",
        "GATA1 80\nGATA5 0.5\nACTB 900\n",
        "gene,A,B\nGATA1,70,90\nGATA5,0,1\nACTB,900,800\n",
        "gene_id gene_name length expected_count TPM FPKM\nENSG01 GATA1 1500 7 80 3\nENSG02 GATA5 2600 9 0.5 4\n",
        "Name Length TPM NumReads\nENST01|GATA1| 900 50 1\nENST02|GATA1| 800 30 1\nENST03|GATA5| 9 0.5 7\n",
        "Geneid Chr Start End Strand Length a.bam b.bam\nGATA1 1 5 900 + 895 60 100\nGATA5 2 7 99 - 92 1 0\n",
        "baseMean log2FoldChange lfcSE stat pvalue padj\nGATA1 80 -2 0.3 -6 0.01 0.02\nGATA5 0.5 3 1 3 0.2 NA\n",
        "Gene name,Gene start (bp),Transcript count,K562\nGATA1,48644962,3,80\nGATA5,61038553,9,0.5\n",
        "gene logFC logCPM PValue\nGATA1 1 6.321928 0.1\nGATA5 2 -1 0.3\n",
        pl.DataFrame({"gene": ["GATA1", "GATA5"], "K562": [80.0, 0.5]}),
        {"GATA1": 80, "gata5": 0.5},
    ],
)
def test_tables_as_people_have_them(catalog, given):
    expression = load(catalog, given)
    assert [expression.level(factor) for factor in ("GATA1", "Gata5")] == pytest.approx([80, 0.5])
    assert expression.level("GATA2") is None


@pytest.mark.parametrize("given", ["GATA1\nTal1\nACTB\n", "gene\nGATA1\nTAL1\n", ["GATA1", "TAL1", "ACTB"]])
def test_a_bare_list(catalog, given):
    dimers = [Motif.from_pattern("ACGT", name) for name in ("GATA1::TAL1", "GATA1::FOS")]
    assert load(catalog, given).of_motifs(dimers) == [1, 0]


def test_stored_genes_turn_ids_and_old_names_into_symbols(catalog, toy):
    catalog.ingest_motifs(*(Motif.from_pattern("ACGT", name) for name in ("SYMA1", "OLDA2")))
    expression = load(catalog, "id TPM\nYA001 5\nYA002 7\n")
    assert [expression.level("SYMA1"), expression.level("OLDA2")] == [5, 7]


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ("gene TPM\nENSG00000102145 80\nENSG00000130700 1\n", "none of its genes .*ingest genes"),
        ("gene log2FoldChange padj\nGATA1 2 0.01\nGATA5 1 0.5\n", "changes or statistics .*log2FoldChange"),
        ("gene t0 t1\nGATA1 -0.4 2\nGATA5 0.3 -1.5\n", "changes or statistics"),
    ],
)
def test_what_says_nothing_of_the_factors_is_refused(catalog, given, cause):
    with pytest.raises(UsageError, match=cause):
        load(catalog, given)


RNG = np.random.default_rng(0)
LEVELS = RNG.lognormal(2, 3, 1000)


def with_a_sample(**columns):
    genes = ["GATA1", *(f"G{n}" for n in range(999))]
    return pl.DataFrame({"gene": genes, "K562": np.random.default_rng(1).poisson(LEVELS), **columns})


@pytest.mark.parametrize(
    "odd",
    [
        (500 * LEVELS**0.2 * RNG.lognormal(0, 0.5, 1000)).round(),
        RNG.lognormal(5, 3, 1000).round(),
        RNG.normal(0, 9000, 1000).round(),
        RNG.uniform(0.3, 0.7, 1000),
    ],
    ids=["length", "distance", "signed distance", "share"],
)
def test_annotation_under_an_unknown_heading_is_not_averaged_with_the_samples(catalog, odd):
    with pytest.raises(UsageError, match=r"(?=.*'odd')(?=.*'K562').* cannot both be samples"):
        load(catalog, with_a_sample(odd=odd))


def test_unlike_samples_are_all_averaged(catalog):
    other = RNG.poisson(LEVELS * RNG.lognormal(0, 2, 1000))
    frame = with_a_sample(liver=other, deep=RNG.poisson(30 * LEVELS), failed=RNG.poisson(LEVELS / 300), empty=0)
    assert load(catalog, frame).level("GATA1") == pytest.approx(np.mean(frame.row(0)[1:]))


def test_columns_that_a_heading_displaces_are_named(catalog):
    [note] = load(catalog, "gene peak_count K562\nGATA1 2 80\nGATA5 3 1\n").source.notes
    assert "from 'peak_count', and not from 'K562'" in note
