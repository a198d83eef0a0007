"""With a real worker, and in a real browser."""

import csv

import pytest
from playwright.sync_api import expect

from tests.browser import CHROMIUM, click, logged_in, serious_faults
from tests.probe_design.libraries import PROBES, fasta
from tests.samples import data

needs_chromium = pytest.mark.skipif(not CHROMIUM, reason="This needs Chromium, and there is none on the PATH.")
expect.set_options(timeout=60_000)


def plots_shown(page, number):
    page.wait_for_function(f"[...document.querySelectorAll('.plot')].filter(p => p.naturalWidth).length == {number}")


@needs_chromium
def test_from_a_library_alone_to_controls(running):
    library = running.upload("libraries/", data("soil-500.fasta.gz"), "Soil")
    running.ended({"id": library["last_import"]}, "imports")
    with logged_in(running) as page:
        page.goto(f"{running.url}/admin/sequences/library/{library['id']}/change/")
        click(page, "Design probes")
        page.get_by_label("How many probes?").fill("12")
        page.get_by_text("More choices").click()
        page.get_by_label("Time limit").fill("3600")
        assert serious_faults(page) == []
        click(page, "Design them")
        expect(page.get_by_role("status")).to_contain_text("Searching for probes")
        click(page, "Stop, and keep the best so far")
        expect(page.locator("#verdict")).to_contain_text("untried at the bench")
        plots_shown(page, 1)
        assert serious_faults(page) == []
        with page.expect_download() as download:
            click(page, "Order sheet (CSV)")
        ordered = [row["Sequence"] for row in csv.DictReader(download.value.path().read_text().splitlines())]
        assert ordered == page.locator("#probes .sequence").all_inner_texts()
        assert len(ordered) == 12

        click(page, "Choose controls for these probes")
        click(page, "Save")
        click(page, "Choose controls")
        expect(page.locator("#controls tbody tr")).to_have_count(48)


@needs_chromium
def test_from_a_verdict_to_better_probes_and_their_score(running):
    run = running.post("runs/", experiment=running.experiment(fasta().encode(), PROBES.encode()), size=24)
    with logged_in(running) as page:
        page.goto(f"{running.url}/admin/selection/run/{run['id']}/change/")
        click(page, "Suggest better probes")
        click(page, "Suggest them")
        expect(page.locator("#change")).to_contain_text("rare binds only 3 clones")
        plots_shown(page, 2)
        page.set_viewport_size({"width": 390, "height": 800})
        assert serious_faults(page) == []
        assert page.evaluate("document.documentElement.scrollWidth") <= 390

        click(page, "sample, improved")
        expect(page.get_by_text("How it was made")).to_be_visible()
        click(page, "Score on a library")
        click(page, "Score it")
        expect(page.locator("#verdict")).to_contain_text("for this very library")
        plots_shown(page, 1)
        assert serious_faults(page) == []


def test_designs_and_scores_come_back_from_a_backup(running, service, tmp_path):
    library = running.upload("libraries/", fasta().encode())
    running.ended({"id": library["last_import"]}, "imports")
    design = running.ended(running.post("designs/", library=library["id"], count=2, time_limit=1), "designs")
    score = running.ended(running.post("scores/", library=library["id"], probe_set=design["probe_set"]), "scores")
    assert score["result"]["pairs_left"] == design["result"]["pairs_left"]
    running.command("backup", tmp_path / "lab.zip")
    service.command("restore", tmp_path / "lab.zip")
    both = "SELECT d::text, s::text FROM design_design d JOIN design_score s USING (probe_set_id) ORDER BY s.id"
    assert design["result"]["verdict"] in str(restored := service.sql(both))
    assert restored == running.sql(both)
