from pathlib import Path

import numpy as np
import polars as pl
import pytest
from Bio import SeqIO, motifs

from motifdb import Catalog, Motif
from motifdb.catalog.views.query import Rows, querying
from motifdb.errors import UsageError
from motifdb.output.describe import facts_text

NAME = "=A/b::'c\" <script>"


@pytest.mark.parametrize("format", ["meme", "jaspar", "transfac", "homer"])
def test_motifs_read_back(catalog, format):
    motif = Motif.from_sites(["ACGTT", "ACGTA", "TCGAA", "ACCTA"], NAME)
    catalog.ingest_motifs(motif, collection="mine")
    catalog.export("mine", format=format, to="out")
    [copy] = catalog.motifs(*catalog.ingest_motifs("out"))
    assert copy.name == NAME
    assert copy.probabilities == pytest.approx(motif.probabilities, abs=1e-3)


def test_motifs_convert_to_and_from_biopython():
    ours = Motif.from_biopython(motifs.create(["TACAA", "TACGC", "TACAC"]))
    assert ours.counts.tolist() == Motif.from_sites(["TACAA", "TACGC", "TACAC"]).counts.tolist()
    named = Motif(np.array([[0.5, 2, 0, 1]]), "X", accession="M1", tf_class="bZIP")
    assert repr(back := Motif.from_biopython(named.to_biopython())) == repr(named)
    assert back.counts.tolist() == [[0.5, 2, 0, 1]]


def test_a_genome_reads_back(catalog, toy, monkeypatch):
    monkeypatch.setattr("motifdb.output.export._FASTA_STRETCH", 6000)
    catalog.export("genome", to="out.fa")
    with Path("out.fa").open() as file:
        assert {record.id: str(record.seq) for record in SeqIO.parse(file, "fasta")} == toy.chromosomes


@pytest.mark.parametrize("file", ["out.bed", "out.fasta"])
def test_regions_read_back(catalog, toy, file):
    catalog.export(catalog.ingest_upstream(), to=file)
    catalog.ingest_regions(file, name="copy")
    query = "SELECT name, chrom, start, stop, strand FROM regions WHERE region_set = ? ORDER BY name"
    assert catalog.sql(query, ["copy"]).equals(catalog.sql(query, ["upstream"]))


def test_hits_are_written_in_each_formats_coordinates(motifdb, toy):
    motifdb("scan", toy.word, "--background", "uniform")
    first = {name: motifdb("export", "scan", "--format", name).out.splitlines() for name in ("bed", "gff3", "fimo")}
    assert first["bed"][0] == "chrI\t300\t308\tTGACGCAT\t15.95685\t+"
    assert first["gff3"][1].startswith(
        "chrI\tmotifdb\tTF_binding_site\t301\t308\t15.9568\t+\t.\tName=TGACGCAT;pvalue=1.53e-05"
    )
    assert first["fimo"][1].startswith("TGACGCAT\tTGACGCAT\tchrI\t301\t308\t+\t15.9568\t1.53e-05\t")
    assert {line.split("\t")[-1] for line in first["fimo"][1:]} == {toy.word}
    motifdb("export", "scan", "-o", "hits.parquet")
    assert (
        pl.read_parquet("hits.parquet").sort("chrom", "start").equals(Catalog().sql("FROM hits ORDER BY chrom, start"))
    )


@pytest.mark.parametrize("batch", [1, 3, 1000])
def test_bed_is_whole_however_its_rows_are_batched(motifdb, monkeypatch, batch):
    monkeypatch.setattr("motifdb.catalog.views.query.BATCH", batch)
    text = "".join(f"chr1\t{start}\t{start + 5}\tβ{'ü' * start}\t{start}\t+\n" for start in range(10))
    Path("peaks.bed").write_text(text, encoding="utf-8")
    motifdb("ingest", "regions", "peaks.bed")
    motifdb("export", "peaks", "-o", "out.bed")
    assert motifdb("export", "peaks").out == Path("out.bed").read_text(encoding="utf-8") == text


def test_a_scan_without_hits_gives_an_empty_bed_file(motifdb, toy):
    motifdb("scan", "ACGT" * 10)
    motifdb("export", "scan", "-o", "out.bed")
    assert Path("out.bed").read_bytes() == b""


def test_a_failure_amid_streamed_text_is_a_usage_error(catalog, toy):
    late = "SELECT if(range < 3_000_000, 'x', error('too far')) FROM range(4_000_000)"
    with pytest.raises(UsageError, match="too far"), querying(catalog.path, views=False) as snapshot:
        list(Rows(snapshot.connection, late).text())


def test_a_failed_export_keeps_the_earlier_file(motifdb):
    Path("peaks.bed").write_text("chr1\t0\t10\n")
    motifdb("ingest", "regions", "peaks.bed")
    Path("out.fa").write_text("precious")
    assert "unplaced" in motifdb.refuses("export", "peaks", "-o", "out.fa")
    assert Path("out.fa").read_text() == "precious"
    assert "Cannot write" in motifdb.refuses("export", "peaks", "-o", "nowhere/out.bed")
    assert "one of bed, narrowpeak, fasta" in motifdb.refuses("export", "peaks", "--format", "meme")


def test_list_and_show_tell_what_is_stored(motifdb, toy):
    motifdb("ingest", "motifs", "CA[AT]N", "--collection", "mine")
    assert motifdb("list", "genomes", "--format", "tsv").out.splitlines()[1:] == [
        "1\tgenome\tgenome\tgenome\t2 sequences, 120,000 bases"
    ]
    assert "YA000" in motifdb("show", "genes").out
    shown = motifdb("show", "ca[at]n").out
    assert "consensus   CAWN" in shown and "2  10   0  0  10" in shown


def test_an_ambiguous_name_lists_its_candidates(motifdb, catalog, toy):
    catalog.ingest_motifs(*(Motif(np.eye(4) * n, "twin", accession=f"M{n}") for n in (1, 2)), collection="genome")
    assert "motif:1 (M1 in genome), motif:2 (M2 in genome)" in motifdb.refuses("scan", "twin")
    assert "genome:genome, motifs:genome" in motifdb.refuses("show", "genome")
    assert [motif.accession for motif in catalog.motifs("motif:2", "motifs:genome")] == ["M2", "M1"]


def test_a_long_label_stands_apart_from_its_value():
    facts = {"name": "x", "background_share": 0.034, "notes": ""}
    assert "".join(facts_text(facts)) == "name        x\nbackground_share 0.034\n\n"
