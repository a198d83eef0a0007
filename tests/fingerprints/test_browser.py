import csv
import io

import pytest
from playwright.sync_api import expect

from clonetools.contrib.fingerprints.simulation import Noise, simulate
from clonetools.contrib.fingerprints.tables import Fingerprints
from tests.browser import CHROMIUM, click, logged_in, serious_faults
from tests.fingerprints.arrays import as_genepix, random_library
from tests.harness import Service

pytestmark = pytest.mark.skipif(not CHROMIUM, reason="The browser tests need Chromium, and there is none on the PATH.")
expect.set_options(timeout=60_000)


def rows(text):
    return {name: "".join(digits) for name, *digits in list(csv.reader(io.StringIO(text)))[1:]}


def test_from_a_scan_to_new_controls_and_into_a_backup(service, tmp_path):
    service.start()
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
