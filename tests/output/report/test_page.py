import json
import re
from collections import Counter
from pathlib import Path

import pytest

from motifdb.dna.alphabet import reverse_complement
from motifdb.output.report import drawing, page, tracks
from motifdb.output.report.tracks import Mark
from tests.finders.samples import promoters
from tests.peaks import fasta


def drawn(html):
    """The names of a page's sequences, and each track's sites."""
    data = json.loads(re.search(r'type="application/json">(.*?)</script>', html, re.DOTALL)[1])
    marks = {track["name"]: [Mark(*mark) for mark in track["marks"]] for track in data["tracks"]}
    return [sequence["name"] for sequence in data["sequences"]], marks


def test_each_site_is_drawn_where_its_letters_are(motifdb, found):
    names, marks = drawn(motifdb("report", "mine", "scan").out)
    records = motifdb("export", "regulon", "--format", "fasta").out.split(">")[1:]
    texts = {record.split()[0]: "".join(record.splitlines()[1:]) for record in records}
    assert sorted(names) == found.regulon
    for track in marks.values():
        assert {mark.strand for mark in track} == {"+", "-"}
        for mark in track:
            text = texts[names[mark.row]][mark.start : mark.start + mark.width]
            assert mark.letters == (text if mark.strand == "+" else reverse_complement(text))


def test_a_genome_scan_is_drawn_on_upstream_regions_as_gene_hits_has_it(motifdb, scanned):
    names, marks = drawn(motifdb("report", "scan").out)
    inside = [mark for mark in marks["scan"] if 0 <= mark.start <= 800 - mark.width]
    ours = sorted((names[mark.row], mark.motif_id, 800 - mark.start - mark.width) for mark in inside)
    assert ours == sorted(motifdb.rows("SELECT gene, motif_id, distance FROM gene_hits")) and len(ours) > 100


def test_a_discovered_site_scores_as_the_scanner_scores_it(motifdb, catalog, found):
    scan = catalog.scan("mine.1", pvalue=1e-3)
    _, marks = drawn(motifdb("report", "mine", scan.name).out)
    hits = {mark[:5]: mark.score for mark in marks[scan.name]}
    shared = [mark for mark in marks["mine"] if mark[:5] in hits]
    assert len(shared) >= 16
    assert [mark.score for mark in shared] == pytest.approx([hits[mark[:5]] for mark in shared], abs=0.05)


def test_a_region_across_a_circles_origin_shows_the_hits_on_both_sides(motifdb):
    Path("ring.fa").write_text(">ring\n" + "AAGATTCCGGAA" + "A" * 76 + "AAGATTCCGGAA\n")
    rows = ["region\t1\t100\t.\t+\t.\tID=ring;Is_circular=true", "gene\t21\t50\t.\t+\t.\tID=g"]
    Path("ring.gff").write_text("##gff-version 3\n" + "".join(f"ring\t.\t{row}\n" for row in rows))
    motifdb("ingest", "genome", "ring.fa")
    motifdb("ingest", "genes", "ring.gff")
    motifdb("ingest", "upstream", "--length", 40)
    motifdb("scan", "GATTCCGG")
    assert sorted(mark.start for mark in drawn(motifdb("report", "scan").out)[1]["scan"]) == [10, 22]


def test_unplaced_known_sites_count_along_the_region_that_they_name(motifdb, scanned):
    Path("own.bed").write_text("YA015\t10\t18\tFOO\t0\t+\n")
    motifdb("ingest", "sites", "own.bed", "--unplaced")
    names, marks = drawn(motifdb("report", "regulon", "own").out)
    assert [(names[mark.row], mark.start, mark.strand, mark.factor) for mark in marks["own"]] == [
        ("YA015", 10, "+", "FOO")
    ]


def test_a_crowded_page_draws_the_best_sequences_whole_and_counts_them_all(motifdb, scanned, monkeypatch):
    def by_name(html):
        names, marks = drawn(html)
        return {name: {mark[1:] for mark in marks["scan"] if mark.row == row} for row, name in enumerate(names)}

    whole = motifdb("report", "scan").out
    monkeypatch.setattr(drawing, "MOST_SITES", 40)
    monkeypatch.setattr(tracks, "BATCH", 1)
    outcome = motifdb("report", "scan")
    every, best = by_name(whole), by_name(outcome.out)
    assert best.items() < every.items() and 20 < sum(map(len, best.values())) <= 40
    assert len(best.keys() & scanned.regulon) > len(best) / 2
    assert all(f"the best {len(best)} of the {len(every)} sequences" in text for text in (outcome.out, outcome.err))
    assert outcome.out.partition("</table>")[0] == whole.partition("</table>")[0]


def test_a_crowded_sequence_keeps_each_motifs_best_hits(motifdb, scanned, monkeypatch):
    def scores(html):
        marks = drawn(html)[1]["long"]
        return [sorted(mark.score for mark in marks if mark.motif_id == motif_id) for motif_id in (1, 2)]

    Path("wide.bed").write_text("chrI\t0\t20000\n")
    motifdb("scan", "known", "--regions", "wide.bed", "--pvalue", 1e-3, "--name", "long")
    planted, other = scores(motifdb("report", "long").out)
    monkeypatch.setattr(tracks, "MOST_IN_SEQUENCE", 20)
    html = motifdb("report", "long").out
    assert scores(html) == [planted[-10:], other[-10:]] and f"20 of the {len(planted + other)} hits" in html


def test_a_table_with_no_room_for_every_motif_says_so_and_draws_only_its_own(motifdb, scanned, monkeypatch):
    monkeypatch.setattr(page, "MOST_LOGOS", 1)
    html = motifdb("report", "scan").out
    assert "the first 1 of 2 motifs" in html and {mark.motif_id for mark in drawn(html)[1]["scan"]} == {1}


def test_discoveries_in_several_sets_share_a_page_without_tracks(motifdb, catalog, found):
    catalog.discover(found.regulon[:5], finder="prism", motifs=1, name="fewer", threads=1)
    html = motifdb("report", "mine", "fewer").out
    assert "mine.1" in html and "fewer.1" in html and 'id="tracks"' not in html


def test_a_scan_with_an_enrichment_begins_with_the_listed_motifs_and_keeps_the_short_answer(motifdb, scanned):
    motifdb("enrich", "regulon", "--motifs", "known", "--name", "tested")
    html = motifdb("report", "scan", "tested").out
    assert '"ticked":[1]' in html and 'class="families"' in html and '"ticked":[1,2]' in motifdb("report", "scan").out


def test_provenance_reaches_back_to_the_input_files(motifdb, found):
    html = motifdb("report", "mine").out
    checksums = motifdb.rows("SELECT inputs ->> '$[0].sha256' FROM runs WHERE kind IN ('genome', 'genes', 'regions')")
    assert len(checksums) == 3 and all(checksum in html for (checksum,) in checksums)
    assert "<dt>finder</dt><dd>prism</dd>" in html and "scan, run" not in html


def test_in_a_terminal_the_page_goes_to_a_file(motifdb, monkeypatch):
    motifdb("ingest", "motifs", "ACGT")
    monkeypatch.setattr("sys.stdout.isatty", lambda: True)
    assert motifdb("report", "ACGT").out == ""
    assert Path("report.html").read_text().startswith("<!DOCTYPE html>")


def test_runs_that_do_not_fit_one_page_are_refused(motifdb, found):
    Path("apart.fa").write_text(">one\nACGTTGCATTGACCATGGATTACAGGCATTAC\n>two\nTTGACCATGCAGGATCCATAGACCATTGAGCA\n")
    motifdb("ingest", "regions", "apart.fa")
    assert "these runs have regulon, apart" in motifdb.refuses("report", "regulon", "apart")
    assert "cannot be drawn on the region set 'apart'" in motifdb.refuses("report", "apart", "mine")
    assert "not the genome" in motifdb.refuses("report", "genome")
    assert "Did you mean mine" in motifdb.refuses("report", "mien")
    assert "there is no such folder" in motifdb.refuses("report", "mine", "-o", "absent/mine.html")


def test_the_methods_do_not_take_an_input_called_input_for_the_background(motifdb):
    Path("input.fa").write_text(">one\nACGTTGCATTGACCATGGATTACAGGCATTAC\n>two\nTTGACCATGCAGGATCCATAGACCATTGAGCA\n")
    motifdb("enrich", "input.fa", "--motifs", "TTGACC")
    assert "The background was a Markov model of the input." in motifdb("report", "input-enrichment").out


def test_the_inputs_warnings_are_in_the_runs_notes_and_at_the_head_of_the_page(motifdb, catalog, toy):
    catalog.ingest_regions([*toy.regulon, "NOSUCH1"], name="mine")
    run = catalog.enrich("mine", motifs=toy.word)
    assert "NOSUCH1" in run.notes[0] and "NOSUCH1" in motifdb("report", run.name).out.partition("</header>")[0]


def test_a_comparison_shows_the_motifs_that_match_nothing_too(catalog):
    catalog.ingest_motifs("TGACTCAT", "CACGTGAC", "AGATAAGA", collection="known")
    run = catalog.compare("TGACTCAT", "CCCCCCCC", against="known", qvalue=0.05)
    assert set(run.table()["query_name"]) == {"TGACTCAT"}
    catalog.report(run, to="page.html")
    page = Path("page.html").read_text(encoding="utf-8")
    assert re.findall(r'<td data-text="([^"]*)"', page) == ["TGACTCAT", "CCCCCCCC"]


def test_the_hits_that_are_kept_among_equals_lie_all_along_a_crowded_sequence(motifdb, monkeypatch):
    Path("even.fa").write_text(">even\n" + "GATTCCGGAA" * 1000 + "\n")
    motifdb("scan", "GATTCC", "--regions", "even.fa", "--name", "ties")
    monkeypatch.setattr(tracks, "MOST_IN_SEQUENCE", 100)
    quarters = Counter(mark.start // 2500 for mark in drawn(motifdb("report", "ties").out)[1]["ties"])
    assert quarters.total() == 100 and all(quarters[quarter] > 10 for quarter in range(4))


def test_an_enrichment_keeps_its_answer_beside_its_motifs_and_gives_no_fold_to_chance(motifdb, scanned):
    motifdb("enrich", "regulon", "--motifs", "known", "--name", "tested")
    table, _, rest = motifdb("report", "known", "tested").out.partition("</table>")
    assert ['data-label="Fold"' in row for row in table.split("<tr data-motif")[1:]] == [True, False]
    assert "Enriched in regulon" in rest


def test_a_discovery_that_is_tested_on_other_sequences_keeps_the_two_apart(motifdb, catalog, found):
    catalog.ingest_regions(found.regulon[:6], name="others")
    own, other = (catalog.enrich(name, motifs="mine").name for name in ("regulon", "others"))
    for name, is_own in ((own, True), (other, False)):
        table, _, rest = motifdb("report", "mine", name).out.partition("</table>")
        assert ('class="curve"' in table) == is_own != ("Enrichment of discovered motifs" in rest)


def test_hits_that_are_counted_in_a_discoverys_windows_are_said_to_be(motifdb, catalog):
    Path("wide.fa").write_text(fasta(["GATTCCGG" + text for text in promoters(20, 1, "TGACCTGATC")]))
    catalog.discover("wide.fa", size=100, finder="prism", motifs=1, name="mine", threads=1)
    catalog.scan("GATTCCGG", regions="wide", name="ends")
    cut, whole = motifdb("report", "mine", "ends").out, motifdb("report", "mine", "ends", "wide").out
    assert ">0 of 20<" in cut and "counted in wide, cut to the 100 bases" in cut and " selected>centre" in cut
    assert ">20 of 20<" in whole and "counted in wide." in whole
