"""An array's life in Chromium: built, mended, corrected and used again, on a desk, a phone and paper."""

import csv

import pytest
from playwright.sync_api import expect

from tests.browser import CHROMIUM, click, logged_in, serious_faults
from tests.samples import CLONES

pytestmark = pytest.mark.skipif(not CHROMIUM, reason="The browser tests need Chromium, and there is none on the PATH.")
expect.set_options(timeout=60_000)
PHONE = {"width": 390, "height": 800}


@pytest.fixture(scope="module")
def page(running):
    with logged_in(running) as page:
        yield page


@pytest.fixture
def experiment(running, page):
    """The paper's example, with a freezer plate whose name is long. Its page is open."""
    made = running.get(f"experiments/{running.experiment(CLONES)}/")
    positions = "clone,plate,well\n" + "".join(f"c{n},-80 freezer 2 shelf 3 box 14,B{n}\n" for n in range(1, 9))
    running.ended(running.upload(f"libraries/{made['library']}/positions/", positions), "imports")
    page.goto(f"{running.url}/admin/selection/experiment/{made['id']}/change/")
    return made


def download(page, button):
    with page.expect_download() as started:
        click(page, button)
    return list(csv.DictReader(started.value.path().read_text("utf-8-sig").splitlines()))


def wells(page):
    return {f"{r['Destination Plate']} {r['Destination Well']}": r["Clone"] for r in download(page, "Pick list (CSV)")}


def replace(page, well):
    click(page, "Replace failed controls")
    page.get_by_label(f"{well} · ").check()
    click(page, "Replace them")
    expect(page.locator("#verdict")).to_be_visible()


def test_an_array_is_built_mended_twice_and_corrected(page, experiment):
    page.get_by_label("How many controls?").fill("4")
    click(page, "Choose controls")
    page.get_by_label("Plate's name").fill("ARR-001")
    page.get_by_label("Wells", exact=True).select_option("384")
    page.get_by_label("First well").fill("a23")
    built = wells(page)
    assert list(built) == ["ARR-001 A23", "ARR-001 A24", "ARR-001 B01", "ARR-001 B02"]
    click(page, "Show on the map")
    expect(page.locator("#array")).to_contain_text("ARR-001, 384 wells, filled row by row from A23")
    click(page, "Adopt these controls")
    expect(page.get_by_text("Adopted by admin")).to_be_visible()
    assert wells(page) == built

    replace(page, "B01")
    replace(page, "A24")
    expect(page.locator("#array td.changed")).to_have_count(2)
    assert {well for well, _ in wells(page).items() ^ built.items()} == {"ARR-001 A24", "ARR-001 B01"}
    page.get_by_role("checkbox", name="Only the 2 changed wells").check()
    page.get_by_text("For an Echo").click()
    assert {(row["Source Plate Name"], row["Destination Well"]) for row in download(page, "Echo pick list")} == {
        ("-80 freezer 2 shelf 3 box 14", "A24"),
        ("-80 freezer 2 shelf 3 box 14", "B1"),
    }
    click(page, "Adopt these controls")
    click(page, "Withdraw the adoption")
    page.get_by_label("Why?").fill("Not built yet")
    click(page, "Withdraw this adoption")
    expect(page.locator("#array")).to_contain_text("Not built yet")
    click(page, "Correct the layout")
    page.get_by_label("Plate's name").fill("ARR-010")
    page.get_by_label("Why?").fill("Misread")
    click(page, "Record this layout")
    assert wells(page) == {well.replace("001", "010"): clone for well, clone in built.items()}


def test_an_old_array_is_recorded_used_again_and_archived(page, experiment):
    first = page.url
    click(page, "Record controls that you have already")
    page.get_by_label("Or paste here").fill("clone\twell\nc1\tC3\nc2\tH12\nc5\tA1\n")
    click(page, "Score these controls")
    expect(page.locator("#free-choice")).to_contain_text("With the recorded controls")
    click(page, "Adopt these controls")
    click(page, "Use them on a new array")
    page.get_by_label("Name").fill("The next array")
    page.get_by_label("Array identifier").fill("ARR-002")
    click(page, "Save")
    click(page, "Use them again")
    assert wells(page) == {"ARR-002 C03": "c1", "ARR-002 H12": "c2", "ARR-002 A01": "c5"}

    page.goto(first)
    click(page, "Archive")
    page.get_by_label("Why?").fill("Done")
    click(page, "Archive this experiment")
    expect(page.get_by_text("No new run can start")).to_be_visible()
    click(page, "Experiments")
    page.get_by_role("textbox", name="Has on its array the clone").fill("c5")
    page.keyboard.press("Enter")
    page.wait_for_url("**clone=c5**")
    expect(page.locator(f'#changelist a[href^="/admin/selection/experiment/{experiment["id"]}/"]')).to_have_count(0)
    click(page, "Archived")
    expect(page.locator("#result_list tbody tr")).to_have_count(1)


def test_on_a_phone_the_wells_stay_in_view_and_axe_finds_nothing(running, page, experiment):
    run = running.ended(running.post("runs/", experiment=experiment["id"], size=4))
    running.post(f"runs/{run['id']}/adopt/", destination="An array with a long name", plate=384)
    new = running.ended(running.post(f"runs/{run['id']}/replace/", failed=run["result"]["selected"][:1]))["id"]
    plan = running.ended(running.post("size-plans/", experiment=experiment["id"], at_least=1), "size-plans")["id"]
    page.set_viewport_size(PHONE)
    paths = [
        *("run/", f"run/{new}/change/", f"run/{run['id']}/replace/", f"run/compare/?first={run['id']}&second={new}"),
        *(f"experiment/{experiment['id']}/{name}/" for name in ("change", "controls")),
        f"sizeplan/{plan}/change/",
    ]
    for url in [*(f"admin/selection/{path}" for path in paths), f"api/v1/runs/{new}/export/?as=report"]:
        page.goto(f"{running.url}/{url}")
        page.evaluate("document.querySelectorAll('details').forEach(part => part.open = true)")
        assert (url, serious_faults(page), page.evaluate("document.documentElement.scrollWidth")) == (url, [], 390)
        edges = page.locator(".picks b").evaluate_all("all => all.map(well => well.getBoundingClientRect().right)")
        assert all(0 < edge <= 390 for edge in edges)
    assert len(edges) >= 8
    page.goto(f"{running.url}/admin/selection/run/{new}/change/")
    assert page.get_by_role("columnheader", name="24").bounding_box()["x"] < 390
    expect(page.locator("#array")).to_contain_text("framed in bold: A01.")
    click(page, "Replace failed controls")
    expect(page.get_by_text("Slide it sideways")).to_be_visible()
