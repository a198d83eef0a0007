"""Takes the pictures of an analysis and a design, from the example, on a service of its own."""

import tempfile
from pathlib import Path

from tests.browser import logged_in
from tests.harness import Service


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
            page.screenshot(path=Path(__file__).parent / f"images/{name}.png", clip=area, full_page=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, Service(Path(scratch) / "home") as made:
        main(made.start("--example", from_nothing=True))
