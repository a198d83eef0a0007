"""The running service: imports, a run's latency, and pages with 50,000 clones and 1,000 runs."""

import re
import tempfile
from functools import partial
from pathlib import Path

import requests

from benchmarks.measure import data_folder, process, row, seconds, table
from tests.harness import COMMAND, Service, wait_for
from tests.samples import data as shipped

RUNS = 1000
PAGES = {
    "Home": "admin/",
    "Experiments": "admin/selection/experiment/",
    "An experiment with 1,000 runs": "admin/selection/experiment/2/change/",
    "Runs": "admin/selection/run/",
    "A run on 50,000 clones": "admin/selection/run/1/change/",
    "Replace": "admin/selection/run/1/replace/",
    "Compare": "admin/selection/run/compare/?first=3&second=4",
    "Libraries": "admin/sequences/library/",
    "A library of 50,000": "admin/sequences/library/2/change/",
    "Clones": "admin/sequences/clone/",
    "Clones, page 1,000": "admin/sequences/clone/?p=1000",
    "Clones by name": "admin/sequences/clone/?q=EU13",
    "Clones by subsequence": "admin/sequences/clone/?q=GGATTAGATACCCTGG",
    "Clones by degenerate subsequence": "admin/sequences/clone/?q=GTGYCAGCMGCCGCGG",
    "A clone": "admin/sequences/clone/30000/change/",
    "A probe set": "admin/sequences/probeset/1/change/",
    "Imports": "admin/sequences/import/",
    "History": "admin/labkit/change/",
    "API: runs": "api/v1/runs/",
    "API: clones": "api/v1/clones/?library=2",
    "The balance chart": "api/v1/runs/1/plot/?as=svg",
    "The heat map": "api/v1/runs/1/plot/?as=svg&kind=heatmap",
}


def logged_in(service: Service) -> requests.Session:
    session, url = requests.Session(), f"{service.url}/admin/login/"
    token = re.search('csrfmiddlewaretoken" value="(.*?)"', session.get(url).text)[1]
    session.post(url, {"username": "admin", "password": service.password, "csrfmiddlewaretoken": token})
    assert "sessionid" in session.cookies
    return session


def main(service: Service, data: Path) -> None:
    def load(file: Path) -> None:
        assert (
            service.ended({"id": service.upload("libraries/", file)["last_import"]}, "imports")["status"] == "succeeded"
        )

    def solve(experiment: int, size: int) -> None:
        assert service.ended(service.post("runs/", experiment=experiment, size=size, algorithm="rcm"))["result"]

    table("From request to result", "Seconds", "Ratio to the command on the same files")
    probes = data / "bacteria-40.csv"
    for clones in (data / "bacteria-5000.fasta.gz", data / "bacteria-50000.fasta.gz"):
        taken = seconds(partial(load, clones))
        row(
            f"Importing {clones.name.split('.')[0]}",
            taken,
            taken / process([*COMMAND, "matrix", clones, probes]).seconds,
        )
    service.ended({"id": service.upload("probe-sets/", probes)["last_import"]}, "imports")
    large = service.post("experiments/", name="Large", library=2, probe_set=1)["id"]
    fungi = [data / "fungi-500.fasta.gz", data / "fungi-40.csv"]
    small = service.experiment(*fungi)
    for label, experiment, files in (("50,000", large, [clones, probes]), ("500", small, fungi)):
        taken = seconds(partial(solve, experiment, 96))
        command = process([*COMMAND, "select", *files, "--size", 96, "--algorithm", "rcm"])
        row(f"A first `rcm` run on {label} clones", taken, taken / command.seconds)
    soil = [data / "soil-500.fasta.gz", shipped("soil-probes.csv")]
    example = service.experiment(*soil)
    taken = seconds(lambda: service.ended(service.post("runs/", experiment=example, size=48, seed=1)))
    row("The example's run", taken, taken / process([*COMMAND, "select", *soil, "--size", 48, "--seed", 1]).seconds)

    for _ in range(RUNS):
        service.post("runs/", experiment=small, size=48, algorithm="rcm", repeats=1)
    wait_for(lambda: service.get("runs/?status=succeeded&page_size=1")["count"] == RUNS + 3, 1800)
    session = logged_in(service)

    def milliseconds(path: str) -> float:
        return 1000 * seconds(lambda: session.get(f"{service.url}/{path}").raise_for_status(), times=7)

    table("Page", "Milliseconds", "Ratio to the tokens page")
    baseline = milliseconds("admin/tokens/")
    for name, path in PAGES.items():
        row(name, round(taken := milliseconds(path)), taken / baseline)


if __name__ == "__main__":
    libraries = data_folder(__doc__)
    with (
        tempfile.TemporaryDirectory() as scratch,
        Service(Path(scratch) / "home", CLONETOOLS_MAX_QUEUED=str(RUNS)) as made,
    ):
        main(made.start("--workers", "2"), libraries)
