"""Frames and sequences as input, and results as Jupyter shows them."""

import os
import subprocess
import sys
from io import StringIO
from xml.etree import ElementTree

import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from Bio import SeqIO
from Bio.Seq import Seq
from Bio.SeqRecord import SeqRecord

from motifdb import Motif, UsageError

PEAKS = {"chrom": ["chrII", "chrI"], "start": [290, 590], "end": [320, 620], "name": ["a", "b"]}


@pytest.mark.parametrize(
    "peaks",
    [
        pl.DataFrame(PEAKS),
        pd.DataFrame(PEAKS, index=[7, 3]),
        pd.DataFrame(PEAKS).set_index("name").rename(columns={"chrom": "Chromosome", "start": "Start", "end": "End"}),
        ["chrII:291-320", "chrI:591-620"],
    ],
    ids=["polars", "pandas", "index", "loci"],
)
def test_a_frame_of_peaks_goes_in_wherever_regions_do(catalog, toy, peaks):
    stored = catalog.ingest_regions(peaks, name="mine").table().sort("ordinal")
    assert stored.select("chrom", "start", "stop").rows() == [("chrII", 290, 320), ("chrI", 590, 620)]
    assert catalog.scan(toy.word, regions=peaks).table()["start"].to_list() == [600, 300]
    assert catalog.scan(toy.word, within=peaks).table().height == 2
    assert catalog.enrich(toy.regulon, motifs=toy.word, background=["YA002", "YA004"]).table()["observed"][0] > 0
    assert catalog.enrich(["YA002", "YA004"], motifs=toy.word, background=peaks).table()["background_observed"][0] == 2


def test_sequences_go_in_as_text_records_or_frames(catalog):
    texts = ["CCTGACGCATCC", "AAAAAATGCGTCA"]
    records = [SeqRecord(Seq(text), id=name) for name, text in zip("xy", texts, strict=True)]
    SeqIO.write(records, saved := StringIO(), "fasta")
    named = [
        records,
        SeqIO.parse(StringIO(saved.getvalue()), "fasta"),
        dict(zip("xy", texts, strict=True)),
        pl.DataFrame({"id": ["x", "y"], "seq": texts}),
    ]
    for given, names in [*((given, ["x", "y"]) for given in named), (pd.Series(texts), ["sequence1", "sequence2"])]:
        hits = catalog.scan("TGACGCAT", regions=given).table()
        assert hits.select("chrom", "start").rows() == list(zip(names, (2, 5), strict=True))
    assert "in 2 sequences" in catalog.discover(texts, finder="prism")[0].summary


def test_a_frame_can_be_ranked_and_joined(catalog, toy):
    genes = catalog.sql("SELECT gene FROM genes")["gene"].to_list()
    frame = pd.DataFrame({"logFC": [5.0 * (gene in toy.regulon) + i % 3 for i, gene in enumerate(genes)]}, index=genes)
    assert catalog.enrich(frame, by="logFC", motifs=toy.word).table()["direction"].to_list() == ["high"]
    query = "SELECT count(*) FROM genes JOIN mine USING (gene) WHERE logFC > ?"
    for mine in (frame.rename_axis("gene"), pl.DataFrame({"gene": genes, "logFC": frame["logFC"].to_list()})):
        assert catalog.sql(query, [4], mine=mine).item() == len(toy.regulon)
    with pytest.raises(UsageError, match="no view has"):
        catalog.sql("FROM genes", genes=frame)


def test_motifs_and_runs_display_as_logos_and_tables_with_names_as_text(catalog, toy):
    motif = Motif.from_pattern(toy.word, "<script>&")
    runs = [*catalog.ingest_motifs(motif), catalog.scan(motif), catalog.enrich(toy.regulon, motifs=motif)]
    for shown, logos in zip([motif, catalog.motifs(runs[0]), *runs], [1, 1, 1, 0, 1], strict=True):
        page = ElementTree.fromstring(shown._repr_html_())
        assert "<script>&" in "".join(page.itertext()) and page.find(".//script") is None
        assert len(page.findall(".//{*}svg")) == logos and len(page.findall(".//{*}path")) == 8 * logos
    catalog.remove(runs[1])
    assert "not a stored name" in runs[1]._repr_html_()


def test_the_shell_completes_commands_options_and_stored_names(catalog):
    catalog.ingest_motifs("ACGT", collection="mine")
    catalog.ingest_motifs("ACGT", collection="m; rm x")
    for words, expected in {
        "va": "variants",
        "ingest up": "upstream",
        "scan --pv": "--pvalue",
        "show m": "mine",
        "export mine --format tr": "transfac",
        "matrix scan --format m": "mtx",
    }.items():
        typed = {
            "COMP_WORDS": f"motifdb {words}",
            "COMP_CWORD": str(len(words.split())),
            "_MOTIFDB_COMPLETE": "complete_bash",
        }
        done = subprocess.run([sys.executable, "-m", "motifdb"], env=os.environ | typed, capture_output=True, text=True)
        assert done.stdout.split() == [expected], done.stderr


def test_odd_containers_keep_their_names_and_a_missing_sequence_is_refused(catalog, toy):
    for peaks in (pl.LazyFrame(PEAKS), pa.table(PEAKS), pd.DataFrame(zip(*PEAKS.values(), strict=True))):
        assert catalog.ingest_regions(peaks).table().sort("ordinal")["start"].to_list() == [290, 590]
    texts = {"YA000": "CCTGACGCATCC", "YA002": "ACGT"}
    for given in (texts, pd.Series(texts), pd.DataFrame({"sequence": texts})):
        table = catalog.ingest_regions(given, unplaced=True).table().sort("ordinal")
        assert table.select("name", "stop").rows() == [("YA000", 12), ("YA002", 4)]
    with pytest.raises(UsageError, match="'b' is missing"):
        catalog.ingest_regions(pd.DataFrame({"name": ["a", "b"], "sequence": ["ACGTACGT", None]}))
