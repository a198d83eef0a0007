import csv

import pytest
from playwright.sync_api import expect

from tests.browser import CHROMIUM, click, logged_in
from tests.samples import data, hard_files

pytestmark = pytest.mark.skipif(not CHROMIUM, reason="The browser tests need Chromium, and there is none on the PATH.")
expect.set_options(timeout=60_000)


def pick_list(page):
    with page.expect_download() as download:
        click(page, "Pick list (CSV)")
    return {
        row["Clone"]: row["Destination Well"] for row in csv.DictReader(download.value.path().read_text().splitlines())
    }


def test_from_an_empty_installation_to_the_bench(running):
    with logged_in(running) as page:
        for step, file in (("Upload a library", "fungi-500.fasta.gz"), ("Upload a probe set", "fungi-40.csv")):
            click(page, step)
            page.get_by_label("File").set_input_files(data(file))
            click(page, "Preview")
            expect(page.get_by_text("Nothing is stored yet")).to_be_visible()
            click(page, "Import")
            click(page, "Go to the next step")
        click(page, "Make an experiment")
        page.get_by_label("Name").fill("Forest soil")
        click(page, "Save")
        expect(page.get_by_label("Seed")).to_be_hidden()
        click(page, "Choose controls")
        expect(page.locator("#verdict")).to_contain_text("F035 binds only 4 of these 500 clones")
        expect(page.locator("#controls tbody tr")).to_have_count(48)
        page.wait_for_function("[...document.querySelectorAll('.plot')].filter(plot => plot.naturalWidth).length == 2")

        page.set_viewport_size({"width": 1366, "height": 650})
        for part in (page.locator(".plot").first, page.get_by_role("button", name="Adopt these controls")):
            expect(part).to_be_in_viewport(ratio=0.2)
        expect(page.get_by_text("LP bound", exact=True)).to_be_hidden()

        page.get_by_label("Note, if you wish").fill("The best there is")
        click(page, "Adopt these controls")
        expect(page.get_by_text("Adopted by admin")).to_contain_text("The best there is")
        before = pick_list(page)

        click(page, "Replace failed controls")
        page.get_by_label("B02 · ").check()
        click(page, "Replace them")
        expect(page.locator("#controls")).to_contain_text("Replaces a failed control.")
        assert [well for _, well in pick_list(page).items() ^ before.items()] == ["B02", "B02"]
        click(page, "see which")
        assert before[page.locator("#out").inner_text()] == "B02"

        click(page, "Experiments")
        click(page, "Forest soil")
        page.get_by_text("Choose other controls").click()
        click(page, "Find out")
        expect(page.locator(".verdict")).to_contain_text("F035 (at most 4)")
        page.goto(f"{running.url}/api/v1/runs/1/export/?as=report")
        expect(page.get_by_text("Plate map")).to_be_visible()


def test_a_run_shows_its_progress_and_can_be_cancelled(running):
    run = running.post("runs/", experiment=running.experiment(*hard_files()), size=40, time_limit=600)
    with logged_in(running) as page:
        page.goto(f"{running.url}/admin/selection/run/{run['id']}/change/")
        expect(page.get_by_role("status")).to_contain_text("so far")
        click(page, "Cancel")
        expect(page.get_by_text("Cancelled by admin.")).to_be_visible()


def test_tokens_and_the_offline_docs(running):
    with logged_in(running) as page:
        click(page, "API tokens")
        click(page, "Make a token")
        headers = {"Authorization": f"Token {page.locator('#new-token').inner_text()}"}
        assert running.request("GET", "runs/", headers=headers).status_code == 200
        click(page, "Revoke")
        expect(page.get_by_text("Revoked 1 token.")).to_be_visible()
        assert running.request("GET", "runs/", headers=headers).status_code == 401
        click(page, "The API's reference")
        # The reference draws only the routes that are near the screen.
        expect(page.locator('[data-path="/api/v1/adoptions/"]')).to_be_visible()


def test_a_stale_page_undoes_nobodys_edit(running):
    experiment = running.experiment()
    clone = running.get("clones/?name=c1")["results"][0]["id"]
    with logged_in(running) as page:
        for route, url, meanwhile in (
            (f"clones/{clone}/", f"sequences/clone/{clone}", {"unavailable_reason": "dry", "sequence": "ACGT"}),
            (
                f"experiments/{experiment}/",
                f"selection/experiment/{experiment}",
                {"date": "2026-01-02", "owner": None, "notes": "a\nb"},
            ),
        ):
            page.goto(f"{running.url}/admin/{url}/change/")
            running.request("PATCH", route, json=meanwhile)
            page.evaluate("document.querySelectorAll('details').forEach(part => part.open = true)")
            page.get_by_label("Name").fill("Mine")
            click(page, "Save")
            expect(page.get_by_text("Changed name.")).to_be_visible()
            assert running.get(route).items() >= {"name": "Mine", **meanwhile}.items()

        running.request("PATCH", route, json={"name": "Theirs"})
        page.get_by_text("Edit", exact=True).click()
        page.get_by_label("Name").fill("Mine again")
        page.set_viewport_size({"width": 390, "height": 500})
        click(page, "Save")
        expect(page.get_by_text("admin has meanwhile changed the name to “Theirs”")).to_be_in_viewport()
