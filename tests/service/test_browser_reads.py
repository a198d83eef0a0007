"""From a facility's ZIP to a library, and on to a later read, on a phone."""

import pytest
from playwright.sync_api import expect

from tests.browser import CHROMIUM, click, logged_in
from tests.sequences.assembly.simulated import ab1, amplicon, dna, failed, in_vector, named, pair, traces
from tests.service.test_browser_records import shows

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(not CHROMIUM, reason="The browser tests need Chromium, and there is none on the PATH."),
]

READS = named(**{f"c{n}": pair(in_vector(amplicon(dna(1400, n)))) for n in range(3)})


def upload(page, name, content):
    page.get_by_label("File").set_input_files({"name": name, "mimeType": "application/octet-stream", "buffer": content})
    click(page, "Preview")


def test_a_delivery_is_cut_to_its_primers_and_completed_by_a_later_read(running):
    with logged_in(running) as page:
        page.set_viewport_size({"width": 390, "height": 800})
        page.goto(f"{running.url}/admin/sequences/library/add/")
        upload(page, "may.zip", traces(READS | {"c2_R": failed()}))
        shows(page, "flanks that look like vector")
        page.get_by_label("PCR primers").select_option("27F 1492R")
        expect(page.get_by_role("button", name="Import")).to_be_disabled()
        click(page, "Cut at 27F and 1492R")
        shows(page, "The PCR primers are 27F and 1492R.")
        click(page, "Import")
        click(page, "Open may")
        click(page, "Add a file")
        upload(page, "c2_R_repeat.ab1", ab1(READS["c2_R"]))
        page.get_by_label("Replace them").check()
        click(page, "Import")
        click(page, "c2")
        shows(page, "A clone of 1,442 bases")
        shows(page, "From an earlier delivery.")
