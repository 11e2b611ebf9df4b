"""The page in headless Chromium. `open_report` also fails a test on any request or console message."""

import random
from pathlib import Path

import numpy as np
import pytest

from motifdb import Motif
from motifdb.dna.alphabet import reverse_complement
from tests.finders.samples import promoters


def column(page, selector):
    return [text.strip() for text in page.locator(f"{selector}:visible").all_inner_texts()]


def sites(page):
    """The cells of each site's line, once every sequence has been opened."""
    page.locator("#sequences details:not([open]) > summary").evaluate_all("rows => rows.forEach(row => row.click())")
    return [line.split("\t") for line in column(page, ".list tbody tr")]


def ticked(page):
    return column(page, "#motifs label:has(:checked)")


def write_fasta(file, texts, name="peak{}"):
    Path(file).write_text("".join(f">{name.format(i)}\n{text}\n" for i, text in enumerate(texts)))


def test_the_table_sorts_by_number_and_by_name_and_unfolds(open_report, catalog):
    widths = {"m10": 4, "m2": 12, "m1": 5, "m3": 6, "m4": 7, "m5": 8}
    catalog.ingest_motifs(*(Motif.from_pattern("A" * width, name) for name, width in widths.items()), collection="all")
    page = open_report("all")
    assert column(page, "td label") == ["m10", "m2", "m1", "m3", "m4"]
    page.click("text=Show all 6 motifs")
    for heading, order in [("Bits", "2 5 4 3 1 10"), ("Bits", "10 1 3 4 5 2"), ("Motif", "1 2 3 4 5 10")]:
        page.get_by_role("button", name=heading).click()
        assert column(page, "td label") == [f"m{number}" for number in order.split()]


def test_a_logo_flips_to_the_other_strand_and_back(open_report, catalog):
    catalog.ingest_motifs("GGAT")
    page = open_report("GGAT")
    for expected in ("GGAT", "ATCC", "GGAT"):
        bases = page.locator(".logo:visible use").evaluate_all("uses => uses.map(use => use.href.baseVal.at(-1))")
        assert ["".join(bases)] == column(page, "td code") == [expected]
        page.click(".flip")


def test_a_discovery_shows_its_significance_matches_and_class(open_report, catalog, toy):
    rng = np.random.default_rng(0)
    decoys = [Motif(20 * rng.dirichlet([0.3] * 4, 8), f"decoy{number}") for number in range(60)]
    owner = Motif(Motif.from_pattern(toy.word).counts, "Owner", tf_class="Zipper")
    catalog.ingest_motifs(owner, *decoys, collection="known")
    catalog.discover("regulon.txt", motifs=3, name="mine", threads=1)
    significant = catalog.sql("SELECT significant FROM motifs WHERE collection = 'mine'")["significant"].to_list()
    rows = column(page := open_report("mine"), "tbody tr")
    assert ["not significant" not in row for row in rows] == significant and set(significant) == {True, False}
    assert "Owner\nq =" in rows[0] and "Zipper\nthat of Owner" in rows[0] and "100.0%\n8" in rows[0]
    assert ["\N{MULTIPLICATION SIGN}\t" in row for row in rows] == significant
    page.locator(".weak input").first.check()
    assert [key.endswith("(not significant)") for key in column(page, "#legend span")] == [False, True]


def test_sites_are_filtered_by_score_motif_and_sequence(open_report, catalog, scanned):
    page, counts = open_report("regulon", "scan"), []
    for least, motifs in [(0, ["planted", "other"]), (12, ["planted", "other"]), (12, ["other"])]:
        page.get_by_label("planted").set_checked("planted" in motifs)
        if least:
            page.fill("[name=score]", str(least))
        query = "FROM gene_hits WHERE list_contains(?, gene) AND list_contains(?, motif_name) AND score >= ?"
        counts.append(page.locator(".site").count())
        assert counts[-1] == len(sites(page)) == len(catalog.sql(query, [scanned.regulon, motifs, least]))
    assert counts[0] > counts[1] > counts[2]
    page.fill("[name=find]", "syma15")
    assert column(page, ".name") == ["SYMA15 YA015"]


def test_known_sites_lie_at_their_distance_from_the_anchor(open_report, catalog, toy):
    Path("known.bed").write_text("chrI\t300\t308\tFOO\t0\t+\nchrI\t15350\t15358\tBAR\t0\t+\n")
    catalog.ingest_sites("known.bed")
    page = open_report(catalog.ingest_regions("regulon.txt"), "known")
    assert [(site[0], *site[-3:]) for site in sites(page)] == [
        ("FOO", "\N{MINUS SIGN}550", "+", "chrI:300-308"),
        ("BAR", "\N{MINUS SIGN}208", "\N{MINUS SIGN}", "chrI:15350-15358"),
    ]
    page.select_option("[name=factor]", "FOO")
    site, axis = page.locator(".site").bounding_box(), page.locator("#axis").bounding_box()
    assert round(800 * (site["x"] - axis["x"]) / axis["width"]) == 800 - 550
    page.select_option("[name=anchor]", label="centre")
    assert "\N{MINUS SIGN}150" in sites(page)[0] and "Start, from the centre" in column(page, ".list th")


def test_names_that_look_like_markup_are_shown_as_text(open_report, catalog):
    names = ["<script>", '"><b>bold</b>']
    Path("marked.fa").write_text("></script><!--<i>\nAAGATTCCGGAATTGCA\n")
    catalog.ingest_motifs(*map(Motif.from_pattern, ["GATTCC", "TTGCA"], names), collection="<u>known")
    page = open_report("<u>known", catalog.scan("<u>known", regions="marked.fa"))
    assert column(page, "td label") == column(page, "#legend span") == names
    assert column(page, ".name") == ["</script><!--<i>"] and column(page, "h1") == ["<u>known"]


def test_the_table_the_tracks_and_the_catalog_count_the_same_sites_and_copies_show_theirs(open_report, catalog):
    texts = promoters(30, 1, "TGACCTGATC", length=100) + promoters(10, 2, length=100)
    write_fasta("peaks.fa", [*texts, texts[0], reverse_complement(texts[1]), "ACGTA" + texts[2][:-5]])
    page = open_report(*catalog.discover("peaks.fa", motifs=1, name="mine", threads=1))
    [(share, stored)] = catalog.sql(
        "SELECT any_value(share), count(DISTINCT region) FROM motifs JOIN sites USING (motif_id)"
    ).rows()
    drawn = column(page, "#sequences details:has(.site) .name")
    assert {"peak40", "peak41", "peak42"} <= set(drawn) and len(drawn) == stored == round(43 * share) == 33
    assert "76.7%\n33" in page.inner_text(".shares .input") and "in 33 of them" in page.inner_text("#status")


def test_a_sites_letters_place_and_score_are_reached_by_a_click_or_by_the_keyboard(open_report, catalog, scanned):
    page = open_report("regulon", "scan")
    assert page.locator("body [title], body title").count() == 0
    page.locator(".site").last.click()
    [(name, letters, _, _, score, _, place)] = (line.split("\t") for line in column(page, "tr.chosen"))
    query = "SELECT score FROM hits WHERE motif_name = ? AND format('{}:{}-{}', chrom, start, stop) = ?"
    assert (
        float(score.removesuffix(" bits")) in catalog.sql(query, [name, place])["score"].round(2) and len(letters) == 8
    )
    page.focus("[name=find]")
    for key in ("Tab", "Enter"):
        page.keyboard.press(key)
    assert scanned.word in page.inner_text("#sequences details:first-child .list")
    page.keyboard.press("Space")
    assert not column(page, "#sequences details:first-child .list")


def test_back_comes_back_to_the_same_ticks_and_the_same_drawing(open_report, scanned):
    page = open_report("regulon", "scan")
    page.get_by_label("planted").uncheck()
    page.select_option("[name=order]", "name")
    before = page.inner_html("figure")
    page.goto("about:blank")
    page.go_back()
    assert ticked(page) == column(page, "#legend span") == ["other"] and page.inner_html("figure") == before


def test_a_page_of_hits_opens_on_the_best_and_its_motifs_can_be_searched(open_report, catalog):
    rng = random.Random(0)
    decoys = [Motif.from_sites(["".join(rng.choices("ACGT", k=9))] * 5, f"decoy{number}") for number in range(12)]
    real = [
        Motif.from_sites(["TGACCTGATC"] * count + ["TGACCTGATA"], name) for count, name in [(9, "Real"), (5, "Kin")]
    ]
    catalog.ingest_motifs(
        *decoys, *(Motif.from_sites([word], word) for word in ("CATG", "AACC")), *real, collection="known"
    )
    write_fasta("peaks.fa", promoters(20, 1, "TGACCTGATA") + promoters(1, 2, "TGACCTGATC") + promoters(20, 3))
    page = open_report(catalog.scan("known", regions="peaks.fa"))
    assert sorted(column(page, "td label")[:2]) == ["Kin", "Real"] and column(page, ".name")[0] == "peak20"
    assert len({"Kin", "Real"} & set(ticked(page))) == 1 and len(ticked(page)) > 1
    [(weakest,)] = catalog.sql("SELECT max(pvalue) FROM hits").rows()
    assert weakest > 1e-3 and f"or p <= {weakest:.2g} for 2 short motifs" in page.inner_text("header")
    for sought, found in [("DECOY1", ["decoy1", "decoy10", "decoy11"]), ("gatcaggtca", ["Kin", "Real"]), ("zz", [])]:
        page.get_by_placeholder("Find a motif").fill(sought)
        assert sorted(column(page, "td label")) == found and f"{len(found)} of 16" in page.inner_text("#finding")


@pytest.mark.slow
def test_nothing_is_cut_off_on_a_laptop_or_a_phone(open_report, catalog, peaks):
    catalog.ingest_motifs(
        Motif.from_sites([f"ACGTAC{peaks.word}GGATCCATTGCA"] * 9, "Wide"), "GATTACA", collection="known"
    )
    page = open_report(*catalog.analyse("peaks.narrowPeak", known="known", threads=1))
    page.click("#sequences summary")
    page.locator(".name b").first.evaluate("name => name.textContent = 'chr20:123456789-123456999_summit_of_peak_17'")
    cut = "all => all.filter(each => each.scrollWidth > each.clientWidth + 1).map(each => each.outerHTML.slice(0, 80))"
    for width in (1366, 1280, 1024, 800, 390, 360):
        page.set_viewport_size({"width": width, "height": 700})
        assert page.locator("html, .scroll, .name, .list").evaluate_all(cut) == [], width
    headings = "cells => cells.map(cell => getComputedStyle(cell, '::before').content.slice(1, -1))"
    assert (
        page.locator("#motifs tbody tr:first-child td").evaluate_all(headings)[2:]
        == page.locator("#motifs th").all_text_contents()[2:]
    )


def test_five_thousand_sequences_are_paged_and_searched(open_report, catalog):
    rng = random.Random(0)
    texts = ["".join(rng.choices("ACGT", k=100)) + "GATTCCGGAC" * (9 if i == 4321 else 1) for i in range(5000)]
    write_fasta("peaks.fa", texts)
    page = open_report(catalog.scan("GATTCCGGAC", regions="peaks.fa"))
    assert "1 to 50 of 5,000" in page.inner_text("#status") and page.locator("*").count() < 2000
    assert column(page, ".name")[0] == "peak4321"
    page.select_option("[name=order]", "name")
    page.click("#next")
    assert column(page, ".name") == [f"peak{i}" for i in range(50, 100)]
    page.fill("[name=find]", "peak4999")
    assert column(page, ".name") == ["peak4999"]


def test_a_comparisons_logos_line_up_on_both_strands(open_report, catalog):
    rng = np.random.default_rng(0)
    decoys = [Motif(20 * rng.dirichlet([0.3] * 4, 8), f"decoy{number}") for number in range(60)]
    words = {"Longer": "CCCCCCGATTACGGTC", "Turned": "TTGACCGTAA"}
    known = [Motif(Motif.from_pattern(word).counts, name, accession=f"X-{name}") for name, word in words.items()]
    catalog.ingest_motifs(*known, *decoys, collection="known")
    page = open_report(catalog.compare("GATTACGGTC", against="known"))
    assert column(page, ".match .accession")[:2] == ["X-Turned", "X-Longer"]
    [(family,)] = catalog.sql("SELECT family FROM families WHERE motif_name = 'Turned'").rows()
    assert page.inner_text(".stack").splitlines()[1] == family
    place = "uses => uses.map(use => [Math.round(use.getScreenCTM().e), use.href.baseVal.at(-1)])"
    for query in ("GATTACGGTC", "GACCGTAATC"):
        own, *others = (logo.locator("use").evaluate_all(place) for logo in page.locator(".logo:visible").all()[:3])
        assert "".join(base for _, base in own) == query
        facing = [sum(abs(x - at) <= 1 and base == same for x, base in own for at, same in other) for other in others]
        assert facing == [8, 10]
        page.click(".flip")


def test_an_enrichment_shows_shares_and_a_curve_that_peaks_at_the_summit(open_report, catalog, peaks):
    page = open_report(catalog.enrich("peaks.narrowPeak", motifs=Motif.from_sites([peaks.word] * 9, "<b>Planted")))
    [row] = column(page, ".families tbody tr")
    assert row.startswith("<b>Planted") and "75.0%" in row and "background" in row
    points = np.array([point.split(",") for point in page.get_attribute(".curve polygon", "points").split()], float)
    assert points[points[:, 1].argmin(), 0] == 100
    page.set_viewport_size({"width": 360, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_a_reloaded_page_forgets_the_ticks_of_motifs_that_it_no_longer_has(open_report, catalog):
    write_fasta("one.fa", ["AAGATTCCGGAATTGCA"])
    page = open_report(catalog.scan("GATTCCG", regions="one.fa", name="one"))
    page.select_option("[name=order]", "name")
    catalog.report(catalog.scan("AAGATTC", regions="one.fa", name="two"), to="report.html")
    page.reload()
    assert ticked(page) == column(page, "#legend span") == ["AAGATTC"]


def test_the_histogram_counts_the_marks_on_both_strands(open_report, catalog):
    write_fasta("one.fa", ["AATCACGTGCCA"])
    page = open_report(catalog.scan("CACGTG", regions="one.fa"))
    assert page.locator(".site").count() == 2 and "tallest bar: 2" in page.inner_text("#peak")
