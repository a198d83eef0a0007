"""Takes the pictures of an analysis, a spot map, scans, a design and coverage, from the example on its own service."""

import csv
import io
import tempfile
from pathlib import Path

from playwright.sync_api import Page

from clonetools.contrib.fingerprints.simulation import Noise, simulate
from clonetools.contrib.fingerprints.tables import Fingerprints
from tests.browser import logged_in
from tests.harness import Service

IMAGES = Path(__file__).parent / "images"


def take_scans(service: Service, page: Page) -> None:
    """Give a new experiment a spot map and simulated scans of 12 probes, of which the last has failed."""
    experiment = service.post("experiments/", name="Forest soil", library=1, probe_set=1)["id"]
    run = service.ended(service.post("runs/", experiment=experiment, size=48, seed=1))["id"]
    service.post(f"runs/{run}/adopt/", destination="Controls")
    table = service.request("GET", f"runs/{run}/export/?as=fingerprints").text
    (_, *probes), *rows = csv.reader(io.StringIO(table))
    # Every 24th spot holds a control, and the others are unknown clones of the same kinds.
    spots = {}
    for name, *digits in rows:
        spots |= dict.fromkeys([name, *(f"soil-{len(spots) + at}" for at in range(23))], "".join(digits))

    def upload(route: str, titles: str, cells: list[str], **fields: bool) -> int:
        places = (f"{at // 384 + 1},{at % 384 // 24 + 1},{(at + at // 24 * 7) % 24 + 1}" for at in range(len(spots)))
        text = f"Block,Row,Column,{titles}\n" + "\n".join(map(",".join, zip(places, cells, strict=True)))
        files = {"file": (f"{route}.csv", text)}
        job = service.request("POST", f"{route}/", data={"experiment": experiment, **fields}, files=files).json()
        return service.ended(job, "analyses" if route == "scans" else route)["id"]

    preview = upload("spot-maps", "Clone", list(spots), dry_run=True)
    page.goto(f"{service.url}/admin/fingerprints/spotmap/{preview}/change/", wait_until="networkidle")
    page.locator("#map").screenshot(path=IMAGES / "spot-map.png")
    service.ended(service.post(f"spot-maps/{preview}/confirm/"), "spot-maps")
    good, failed = (simulate(Fingerprints(probes, spots), 0, Noise(contrast=each)).values for each in (7, 1))
    signals = [",".join(map(str, [*one[:11], other[11]])) for one, other in zip(good, failed, strict=True)]
    upload("scans", ",".join(probes[:12]), signals, simulated=True)
    page.goto(f"{service.url}/admin/selection/experiment/{experiment}/change/")
    page.locator("#signals").screenshot(path=IMAGES / "scans.png")


def main(service: Service) -> None:
    design = service.ended(service.post("designs/", library=1, count=20, seed=1, time_limit=60), "designs")
    with logged_in(service) as page:
        for name, path, last in (
            ("analysis", "fingerprints/analysis/1", "#probes figure"),
            ("design", f"design/design/{design['id']}", "#unseen"),
        ):
            page.goto(f"{service.url}/admin/{path}/change/", wait_until="networkidle")
            box = page.locator(last).first.bounding_box()
            area = {"x": 0, "y": 0, "width": 1280, "height": box["y"] + box["height"] + 8}
            page.screenshot(path=IMAGES / f"{name}.png", clip=area, full_page=True)
        take_scans(service, page)

        page.goto(f"{service.url}/admin/sequences/library/1/change/", wait_until="networkidle")
        area = page.locator("#coverage").bounding_box() | {"height": 480}
        page.screenshot(path=IMAGES / "coverage.png", clip=area, full_page=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, Service(Path(scratch) / "home") as made:
        main(made.start("--example", from_nothing=True))
