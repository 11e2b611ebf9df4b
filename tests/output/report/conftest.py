import os
import shutil
from pathlib import Path

import pytest

from motifdb import Motif

OFFLINE = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@pytest.fixture(scope="package")
def browser():
    """The Chromium on the path. Playwright only drives it, and downloads nothing."""
    api = pytest.importorskip("playwright.sync_api")
    if not (program := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("chromium is not installed")
    with api.sync_playwright() as playwright:
        # Chromium cannot start its sandbox as root.
        yield playwright.chromium.launch(executable_path=program, args=OFFLINE, chromium_sandbox=os.geteuid() != 0)


@pytest.fixture
def open_report(browser, catalog):
    """Opens the report of some runs. The test fails if the page requests anything, or logs or throws an error."""
    page, events = browser.new_page(), []
    file = Path("report.html").absolute()
    page.on("request", lambda request: request.url == file.as_uri() or events.append(request.url))
    page.on("console", lambda message: events.append(message.text))
    page.on("pageerror", lambda error: events.append(error.message))

    def load(*runs):
        catalog.report(*runs, to=file)
        page.goto(file.as_uri())
        return page

    yield load
    page.close()
    assert events == []


@pytest.fixture
def scanned(catalog, toy):
    """`toy`, with its regulon stored and its genome scanned with two matrices."""
    catalog.ingest_regions("regulon.txt")
    planted = Motif.from_sites([toy.word] * 8 + ["TGACGCAA", "AGACGCAT"], "planted")
    catalog.ingest_motifs(planted, Motif.from_sites(["AATTAGCA", "AATTTGCA"], "other"), collection="known")
    catalog.scan("known", pvalue=1e-3)
    return toy


@pytest.fixture
def found(catalog, scanned):
    """`scanned`, with a discovery of the planted word that is called `mine`."""
    catalog.discover("regulon", finder="prism", motifs=1, name="mine", threads=1)
    return scanned
