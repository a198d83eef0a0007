"""Takes the user guide's pictures, on a service of its own."""

import tempfile
from pathlib import Path

from playwright.sync_api import Page

from selection.plates import Layout
from sequences.readers import read_clones
from tests.browser import click, logged_in
from tests.harness import Service
from tests.samples import data, instance_of, sequences_of
from tests.sequences.assembly import simulated

FILES = data("fungi-500.fasta.gz"), data("fungi-40.csv")


def main(service: Service) -> None:
    with logged_in(service) as page:

        def take(name: str, height: int) -> None:
            page.wait_for_load_state("networkidle")
            area = {"x": 0, "y": 0, "width": 1280, "height": height}
            page.screenshot(path=Path(__file__).parent / f"images/{name}.png", clip=area, full_page=True)

        take("home", 400)
        click(page, "Upload a library")
        page.get_by_label("File").set_input_files(FILES[0])
        click(page, "Preview")
        page.get_by_text("Nothing is stored yet").wait_for()
        take("preview", 674)
        click(page, "Import")
        click(page, "Open fungi-500")

        clones = instance_of(*FILES).clones
        places = zip(clones, Layout("Fungi").wells_by_slot(len(clones)), strict=True)
        positions = "clone,plate,well\n" + "".join(f"{name},{plate},{well}\n" for name, [(plate, well)] in places)
        service.ended(service.upload("libraries/1/positions/", positions), "imports")
        service.ended({"id": service.upload("probe-sets/", FILES[1], "fungi-40")["last_import"]}, "imports")
        service.post("experiments/", name="Forest soil", library=1, probe_set=1, array_id="A-017", date="2026-05-04")
        page.goto(f"{service.url}/admin/selection/experiment/1/change/")
        take("experiment", 632)
        service.ended(service.post("runs/", experiment=1, size=48, seed=1))
        page.goto(f"{service.url}/admin/selection/run/1/change/")
        page.get_by_label("Plate's name").fill("A-017")
        take("run", 1280)
        click(page, "Adopt these controls")
        click(page, "Replace failed controls")
        for well in ("B04", "C09"):
            page.get_by_label(f"{well} · ").check()
        take("replace", 700)
        click(page, "Replace them")
        page.get_by_text("The wells to pick").click()
        page.locator("#array").screenshot(path=Path(__file__).parent / "images/array.png")
        reads(page, service)


def reads(page: Page, service: Service) -> None:
    _, made, _, _ = simulated.delivery(sequences_of(read_clones, data("soil-500.fasta.gz")).values(), 7)
    page.goto(f"{service.url}/admin/sequences/library/add/")
    delivery = {"name": "simulated.zip", "mimeType": "application/zip", "buffer": simulated.traces(made)}
    page.get_by_label("File").set_input_files(delivery)
    click(page, "Preview")
    page.get_by_label("PCR primers").select_option("27F 1492R")
    click(page, "Assemble again")
    page.get_by_text("The PCR primers are").wait_for()
    page.locator("#reads").screenshot(path=Path(__file__).parent / "images/reads.png")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, Service(Path(scratch) / "home") as made:
        main(made.start())
