"""Correcting a preview, and then mistakes, on a phone."""

import pytest
from playwright.sync_api import expect

from tests.browser import CHROMIUM, click, logged_in, serious_faults

pytestmark = pytest.mark.skipif(not CHROMIUM, reason="The browser tests need Chromium, and there is none on the PATH.")
expect.set_options(timeout=60_000)

LINEAGE = "Bacteria;Pseudomonadota;Gammaproteobacteria;" * 10
TABLE = "name,sequence,alias\n" + "".join(
    f"x{n},{'ACGGT' * fifth},{LINEAGE}{n}\n" for n, fifth in enumerate([300, 301, 299, 298, 130])
)


def shows(page, text):
    """And is fit for a screen reader, and no wider than the screen."""
    expect(page.get_by_text(text).first).to_be_visible()
    assert serious_faults(page) == []
    assert page.evaluate("document.documentElement.scrollWidth") <= 390


def paste(page, text):
    page.get_by_label("Or paste here").fill(text)
    click(page, "Preview")


def test_a_library_is_corrected_in_its_preview_and_a_wrong_file_undone(running):
    with logged_in(running) as page:
        page.set_viewport_size({"width": 390, "height": 800})
        page.goto(f"{running.url}/admin/sequences/library/add/")
        paste(page, TABLE)
        expect(page.get_by_text("Nothing is stored yet")).to_be_visible()
        page.get_by_label("Role of column 1").select_option("Description")
        page.get_by_label("Role of column 3").select_option("Name")
        expect(page.get_by_role("button", name="Import")).to_be_disabled()
        click(page, "Look again")
        expect(page.locator("td.name").first).to_have_attribute("title", f"{LINEAGE}0")
        shows(page, "1 of 5 clones is a partial read")
        click(page, "Import")
        click(page, "Open pasted text")
        shows(page, "1 of 5 clones is a partial read")

        click(page, "See the partial ones")
        shows(page, "1 clone")
        page.go_back()

        click(page, "Add a file")
        paste(page, ">stray\nACGTACGTAA")
        click(page, "Import")
        click(page, "Undo this import…")
        shows(page, "will be withdrawn")
        page.get_by_label("Why?").fill("The wrong file")
        click(page, "Undo this import")
        expect(page.get_by_text("Undone by admin")).to_be_visible()
        click(page, "Open pasted text")
        expect(page.get_by_role("heading", name="5 clones")).to_be_visible()


def test_a_question_about_probes_is_answered_and_one_retired(running):
    running.experiment(">a\nTTACGTACTT\n>b\nCCCCCCCCCC\n")
    with logged_in(running) as page:
        page.set_viewport_size({"width": 390, "height": 800})
        page.goto(f"{running.url}/admin/sequences/probeset/add/")
        paste(page, "Pair,Forward,Reverse\nx,GGCCTT,ACGTAC\ny,GGCCTA,ACGTAA\n")
        shows(page, "How should the file be read?")
        page.get_by_label("Role of column 2").select_option("Ignore")
        page.get_by_label("Role of column 3").select_option("Sequence")
        click(page, "Look again")
        click(page, "Import")
        click(page, "Open pasted text")
        click(page, "x")
        shows(page, "It binds 1 of the 2 clones")
        click(page, "Retire…")
        page.get_by_label("Why?").fill("Too dim")
        click(page, "Retire this probe")
        expect(page.get_by_text("New runs leave it out: Too dim")).to_be_visible()
        page.goto(f"{running.url}/admin/sequences/clone/{running.get('clones/?name=a')['results'][0]['id']}/change/")
        page.get_by_label("Probe set").select_option("pasted text")
        click(page, "Show")
        shows(page, "It binds 1 of the 1 probe")
