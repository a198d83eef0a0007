import csv
import io

import pytest
from playwright.sync_api import expect

from clonetools.contrib.fingerprints.simulation import Noise, simulate
from clonetools.contrib.fingerprints.tables import Fingerprints
from tests.browser import CHROMIUM, click, logged_in, serious_faults
from tests.fingerprints.arrays import as_genepix, as_spot_map, by_position, random_library
from tests.harness import Service

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(not CHROMIUM, reason="The browser tests need Chromium, and there is none on the PATH."),
]
expect.set_options(timeout=60_000)


def rows(text):
    return {name: "".join(digits) for name, *digits in list(csv.reader(io.StringIO(text)))[1:]}


def test_from_a_scan_to_new_controls_and_into_a_backup(running, tmp_path):
    service = running
    run = service.post("runs/", experiment=service.experiment(*random_library()), size=16, seed=1, algorithm="rcm")
    service.ended(run)
    service.post(f"runs/{run['id']}/adopt/", destination="Array 1")
    controls = rows(service.request("GET", f"runs/{run['id']}/export/?as=fingerprints").text)
    first, second, third = list(controls)[:3]
    samples = {f"s{at}": controls[third] for at in range(3)}
    wells = {**controls, first: controls[second], second: controls[first], **samples}
    signals = simulate(Fingerprints([f"p{at}" for at in range(20)], wells), 0, Noise(contrast=10, signal_spread=0.1))
    files = [
        {"name": name, "mimeType": "text/plain", "buffer": text.encode()} for name, text in as_genepix(signals).items()
    ]

    with logged_in(service) as page:
        click(page, "An experiment")
        click(page, "Upload signals")
        page.get_by_label("Files").set_input_files(files)
        faults = serious_faults(page)
        click(page, "Preview")
        click(page, "Channel 635")
        expect(page.get_by_text("16 of 16")).to_be_visible()
        faults += serious_faults(page)
        click(page, "Call fingerprints")
        expect(page.locator("#verdict")).to_contain_text("2 of 16 controls misbehaved")
        expect(page.locator("#suspects")).to_contain_text(f"Two wells swapped: it looks like {second}")
        expect(page.locator("#clusters tbody")).to_contain_text(third)
        page.locator("#probes img").first.scroll_into_view_if_needed()
        page.wait_for_function("document.querySelector('#probes img').naturalWidth")
        page.set_viewport_size({"width": 390, "height": 800})
        assert faults + serious_faults(page) == []
        assert page.evaluate("document.documentElement.scrollWidth") == 390
        with page.expect_download() as download:
            click(page, "Fingerprints (CSV)")
        assert rows(download.value.path().read_text()) == samples

        analysis = page.url
        click(page, "Replace these controls")
        expect(page.locator("#controls")).to_contain_text("Replaces a failed control.")
        page.goto(analysis)
        expect(page.get_by_text(f"Replaced by run {run['id'] + 1}")).to_have_count(2)
        click(page, first)
        expect(page.locator("#behaviour")).to_contain_text("Two wells swapped")

    tables = "fingerprints_analysis", "fingerprints_behaviour", "fingerprints_signalfile", "labkit_uploadchunk"
    service.command("backup", tmp_path / "lab.zip")
    with Service(tmp_path / "another home") as other:
        other.prepared().command("restore", tmp_path / "lab.zip", "--force")
        with service.database() as kept, other.database() as restored:
            for query in (f"SELECT * FROM {table} ORDER BY id" for table in tables):
                assert restored.execute(query).fetchall() == kept.execute(query).fetchall() != []


def test_from_a_spot_map_through_a_failed_scan_to_the_finished_array(running):
    service = running
    run = service.post("runs/", experiment=service.experiment(*random_library()), size=16, seed=1, algorithm="rcm")
    service.ended(run)
    service.post(f"runs/{run['id']}/adopt/", destination="Array 1")
    controls = rows(service.request("GET", f"runs/{run['id']}/export/?as=fingerprints").text)
    unknowns = {f"s{at}": fingerprint for at, fingerprint in enumerate(list(controls.values())[:8] * 4)}
    truth = Fingerprints([f"p{at}" for at in range(20)], controls | unknowns)
    signals = simulate(truth, 0, Noise(contrast=10, signal_spread=0.1))
    scans, failed = by_position(signals), by_position(simulate(truth, 1, Noise(contrast=1)))
    experiment = f"{service.url}/admin/selection/experiment/{run['experiment']}/change/"
    faults = []

    def upload(page, label, files):
        chosen = [{"name": name, "mimeType": "text/plain", "buffer": text.encode()} for name, text in files.items()]
        page.get_by_label(label).set_input_files(chosen)
        click(page, "Preview")

    def check(page):
        page.set_viewport_size({"width": 390, "height": 800})
        faults.extend(serious_faults(page))
        assert page.evaluate("document.documentElement.scrollWidth") == 390

    with logged_in(service) as page:
        page.goto(experiment)
        click(page, "Upload signals")
        click(page, "upload a spot map")
        upload(page, "File", {"map.csv": as_spot_map(signals)})
        expect(page.locator("#map")).to_contain_text("16 of 16")
        page.wait_for_function("document.querySelector('#map img').naturalWidth")
        check(page)
        click(page, "Use this map")
        expect(page.locator("#map")).to_contain_text("The array uses this map")

        click(page, "Upload signals")
        upload(page, "Files", {"p0.csv": failed["p0.csv"]})
        expect(page.locator("#preview")).to_contain_text("The scan of p0 failed.")
        click(page, "Call fingerprints")
        expect(page.locator("#verdict")).to_contain_text("This array is unfinished: 1 of its 20 probes")
        page.goto(experiment)
        expect(page.locator("#scans")).to_contain_text("p0 Failed p1 Missing")
        check(page)

        click(page, "Upload signals")
        upload(page, "Files", scans)
        expect(page.locator("#preview")).to_contain_text("The new scan of p0 takes the place of the earlier one")
        click(page, "Call fingerprints")
        expect(page.locator("#verdict")).to_contain_text("All 16 controls behaved as expected")
        with page.expect_download() as download:
            click(page, "Fingerprints (CSV)")
        assert rows(download.value.path().read_text()) == unknowns

        page.goto(experiment)
        page.locator("#scans").get_by_role("link", name="p0", exact=True).click()
        check(page)
        click(page, "Bring this scan back")
        expect(page.locator("#verdict")).to_contain_text("1 of 20 probes gives no calls: p0.")
        page.get_by_text("Label or withdraw this analysis").click()
        click(page, "Withdraw")
        page.get_by_label("Why?").fill("That scan did fail")
        click(page, "Withdraw this analysis")
        expect(page.get_by_text("This analysis was withdrawn")).to_be_visible()
        page.goto(experiment)
        expect(page.locator("#scans .good")).to_have_count(20)
    assert faults == []
