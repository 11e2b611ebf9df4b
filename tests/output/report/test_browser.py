"""The page in headless Chromium. `open_report` also fails a test on any request or console message."""

import random
from pathlib import Path

import numpy as np

from motifdb import Motif


def column(page, selector):
    return [text.strip() for text in page.locator(f"{selector}:visible").all_inner_texts()]


def sites(page):
    return page.locator(".site").evaluate_all("sites => sites.map(site => site.title)")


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
    rows = column(open_report("mine"), "tbody tr")
    assert ["not significant" not in row for row in rows] == significant and set(significant) == {True, False}
    assert "Owner\nq =" in rows[0] and "Zipper\nthat of Owner" in rows[0] and "8 of 8" in rows[0]


def test_sites_are_filtered_by_score_motif_and_sequence(open_report, catalog, scanned):
    page, counts = open_report("regulon", "scan"), []
    for least, motifs in [(0, ["planted", "other"]), (12, ["planted", "other"]), (12, ["other"])]:
        page.get_by_label("planted").set_checked("planted" in motifs)
        if least:
            page.fill("[name=score]", str(least))
        query = "FROM gene_hits WHERE list_contains(?, gene) AND list_contains(?, motif_name) AND score >= ?"
        counts.append(len(sites(page)))
        assert counts[-1] == len(catalog.sql(query, [scanned.regulon, motifs, least]))
    assert counts[0] > counts[1] > counts[2]
    page.fill("[name=find]", "syma15")
    assert column(page, ".name") == ["SYMA15 YA015"]


def test_known_sites_lie_at_their_distance_from_the_anchor(open_report, catalog, toy):
    Path("known.bed").write_text("chrI\t300\t308\tFOO\t0\t+\nchrI\t15350\t15358\tBAR\t0\t+\n")
    catalog.ingest_sites("known.bed")
    page = open_report(catalog.ingest_regions("regulon.txt"), "known")
    assert [title.splitlines()[1] for title in sites(page)] == [
        "starts at \N{MINUS SIGN}550 from the start codon, strand +",
        "starts at \N{MINUS SIGN}208 from the start codon, strand -",
    ]
    page.select_option("[name=factor]", "FOO")
    site, axis = page.locator(".site").bounding_box(), page.locator("#axis").bounding_box()
    assert round(800 * (site["x"] - axis["x"]) / axis["width"]) == 800 - 550
    page.select_option("[name=anchor]", label="centre")
    assert "\N{MINUS SIGN}150 from the centre" in sites(page)[0]


def test_names_that_look_like_markup_are_shown_as_text(open_report, catalog):
    names = ["<script>", '"><b>bold</b>']
    Path("marked.fa").write_text("></script><!--<i>\nAAGATTCCGGAATTGCA\n")
    catalog.ingest_motifs(*map(Motif.from_pattern, ["GATTCC", "TTGCA"], names), collection="<u>known")
    page = open_report("<u>known", catalog.scan("<u>known", regions="marked.fa"))
    assert column(page, "td label") == column(page, "#legend span") == names
    assert column(page, ".name") == ["</script><!--<i>"] and column(page, "h1") == ["<u>known"]


def test_a_narrow_screen_needs_no_sideways_scrolling(open_report, found):
    page = open_report("mine", "scan")
    page.set_viewport_size({"width": 360, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_five_thousand_sequences_are_paged_and_searched(open_report, catalog):
    rng = random.Random(0)
    texts = ["".join(rng.choices("ACGT", k=100)) + "GATTCCGGAC" * (9 if i == 4321 else 1) for i in range(5000)]
    Path("peaks.fa").write_text("".join(f">peak{i}\n{text}\n" for i, text in enumerate(texts)))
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
    assert column(page, ".match .accession")[:2] == ["X-Longer", "X-Turned"]
    place = "uses => uses.map(use => [Math.round(use.getScreenCTM().e), use.href.baseVal.at(-1)])"
    for query in ("GATTACGGTC", "GACCGTAATC"):
        own, *others = (logo.locator("use").evaluate_all(place) for logo in page.locator(".logo:visible").all()[:3])
        assert "".join(base for _, base in own) == query
        facing = [sum(abs(x - at) <= 1 and base == same for x, base in own for at, same in other) for other in others]
        assert facing == [10, 8]
        page.click(".flip")


def test_an_enrichment_shows_shares_and_a_curve_that_peaks_at_the_summit(open_report, catalog, peaks):
    page = open_report(catalog.enrich("peaks.narrowPeak", motifs=Motif.from_sites([peaks.word] * 9, "<b>Planted")))
    [row] = column(page, ".families tbody tr")
    assert row.startswith("<b>Planted") and "75.0%" in row and "background" in row
    points = np.array([point.split(",") for point in page.get_attribute(".curve polygon", "points").split()], float)
    assert points[points[:, 1].argmin(), 0] == 100
    page.set_viewport_size({"width": 360, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") == 360
