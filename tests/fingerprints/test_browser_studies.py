import csv

import pytest
from playwright.sync_api import expect

from sequences.readers import read_clones
from tests.browser import CHROMIUM, click, logged_in, serious_faults
from tests.fingerprints.soils import CLEAN, scan_arrays, simulated_soils, sure_fingerprints
from tests.samples import data, sequences_of

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(not CHROMIUM, reason="The browser tests need Chromium, and there is none on the PATH."),
]
expect.set_options(timeout=60_000)
FILES = data("soil-500.fasta.gz"), data("soil-probes.csv")


@pytest.mark.filterwarnings("ignore::clonetools.InputNote")
def test_from_two_arrays_to_a_pick_list_and_the_sequences_that_come_back(service):
    kinds = sure_fingerprints(*FILES)
    soils = simulated_soils(list(kinds)[:30], plates=2)
    service.start().experiment(*FILES)
    scan_arrays(service, soils, CLEAN)

    with logged_in(service) as page:
        page.goto(f"{service.url}/admin/selection/experiment/2/change/")
        click(page, "Compare samples")
        page.get_by_label("Membrane 2").check()
        page.get_by_label("Or paste it here").fill("plate,sample\nP1,north\nP1,south")
        faults = serious_faults(page)
        click(page, "Compare")
        expect(page.get_by_text("line 3: the plate P1 is from “south” here")).to_be_visible()
        click(page, "Try again")
        page.get_by_label("Or paste it here").fill(soils.sheet)
        click(page, "Compare")
        expect(page.locator("#verdict")).to_contain_text("4 samples on 2 arrays: 384 clones")
        expect(page.locator("#verdict")).to_contain_text("The largest difference is in cluster-")
        rows = page.locator("#clusters tbody tr")
        expect(rows.first).to_contain_text(kinds[soils.planted])
        rows.first.get_by_role("link").click()
        expect(page.locator("#result_list tbody tr")).to_have_count(1)
        page.go_back()
        page.wait_for_function("document.querySelector('#heat-map img').naturalWidth")

        page.locator("#clusters").get_by_role("link", name="Clones").click()
        expect(rows.first).to_contain_text("cluster-1")
        page.get_by_label("Sequence cluster-2", exact=True).check()
        click(page, "Untick all")
        page.get_by_label("Sequence cluster-1", exact=True).check()
        page.get_by_label("Search the clusters").fill("cluster-3")
        click(page, "Search")
        expect(page.get_by_text("1 ticked")).to_be_visible()
        page.get_by_label("Sequence cluster-3", exact=True).check()
        with page.expect_download() as download:
            click(page, "Pick list for sequencing")
        picks = {row["Cluster"]: row["Clone"] for row in csv.DictReader(download.value.path().read_text().splitlines())}
        right, wrong = picks.pop("cluster-1"), picks.pop("cluster-3")
        assert picks == {}

        # The same well was picked twice.
        sequence = sequences_of(read_clones, FILES[0])[kinds[soils.clones[right]]]
        service.ended(service.upload("libraries/1/import/", f">{right}\n{sequence}\n>{wrong}\n{sequence}\n"), "imports")
        page.get_by_label("Search the clusters").fill(right)
        click(page, "Search")
        expect(rows).to_have_count(1)
        expect(rows).to_contain_text("Done")
        expect(page.locator("#contradictions tbody td.name")).to_have_text([wrong])
        expect(page.locator("#accuracy")).to_contain_text("30 of 30 calls were right")
        page.set_viewport_size({"width": 390, "height": 800})
        assert faults + serious_faults(page) == []
        assert page.evaluate("document.documentElement.scrollWidth") == 390
