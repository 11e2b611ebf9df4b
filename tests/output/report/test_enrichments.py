"""The sections on enrichment, in the browser."""

import pytest


@pytest.mark.parametrize("width", [390, pytest.param(1024, marks=pytest.mark.slow)])
def test_a_set_opens_by_keyboard_to_its_counts_targets_and_reasons(open_report, catalog, three_sets, width):
    page = open_report(catalog.enrich("a.fa", "b.fa", "c.fa"))
    page.set_viewport_size({"width": width, "height": 700})
    assert page.locator(".drawing text", has_text="$Gamma$ <b>").is_visible()
    first = page.locator(".set").first
    assert first.inner_text().split() == ["a", "Alpha."]
    for summary in first.locator("summary").all():
        summary.press("Enter")
    assert [
        words for words in ("45 of 60", "at p ≤", "it adds little to Alpha") if words not in first.inner_text()
    ] == [], first.inner_text()
    assert first.locator(".targets li:visible").count() == 10
    unlisted = first.locator(".unlisted")
    assert int(unlisted.locator("summary span").inner_text().split()[0]) == unlisted.locator("tbody tr").count()
    assert page.locator(".enrichment [title], .enrichment title").count() == 0
    assert page.evaluate("[...document.querySelectorAll('html, .scroll')].every(e => e.scrollWidth <= e.clientWidth)")
