"""Latency under load, the time to get over a kill, and a full disk."""

import statistics
import subprocess
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psutil

from benchmarks.kills import strike
from benchmarks.measure import row, seconds, table
from tests.harness import Service, alive, wait_for
from tests.samples import data, hard_files, large_fasta

CLIENTS = 10


def start_long_run(service: Service, experiment: int) -> dict:
    return service.solving(service.post("runs/", experiment=experiment, size=40, time_limit=3600))


def latency(service: Service, hard: int) -> None:
    def slow_end() -> float:
        together = threading.Barrier(CLIENTS)

        def client(number: int) -> list[float]:
            together.wait()
            return [seconds(lambda: service.get(f"runs/{number + 1}/")) for _ in range(50)]

        with ThreadPoolExecutor(CLIENTS) as clients:
            return (
                1000
                * statistics.quantiles([each for times in clients.map(client, range(CLIENTS)) for each in times], n=20)[
                    -1
                ]
            )

    idle, runs = slow_end(), [start_long_run(service, hard) for _ in range(2)]
    busy, jobs = slow_end(), service.job_processes()

    def cancel() -> None:
        for run in runs:
            service.post(f"runs/{run['id']}/cancel/")
        wait_for(lambda: not alive(jobs))

    table("95th percentile, workers busy, ms", "Workers idle, ms", "Ratio", "From cancelling to free workers, s")
    row(round(busy), round(idle), busy / idle, seconds(cancel))


def recovery(service: Service, hard: int) -> None:
    def interrupt(run: dict, victim: str) -> None:
        strike(service, victim)
        service.until(f"runs/{run['id']}/", lambda run: run["attempts"] == 2)

    table("Killed in mid-run", "Seconds until it runs again")
    for victim in ("a job", "PostgreSQL", "everything"):
        run = start_long_run(service, hard)
        row(victim, seconds(lambda run=run, victim=victim: interrupt(run, victim)))
        service.post(f"runs/{run['id']}/cancel/")


def full_disk(folder: Path) -> None:
    """On a small file system of its own: filled by someone else, then by an import with the guard off."""
    folder.mkdir()
    if subprocess.run(["mount", "-t", "tmpfs", "-o", "size=300m", "tmpfs", folder]).returncode:
        raise SystemExit("The full disk was not tried: mounting one needs root.")
    table("A full disk", "The answer")
    try:
        for label, spare, guard in (("With the reserve", 0, 2**20), ("With no reserve", 40 * 2**20, 0)):
            with Service(folder / label, CLONETOOLS_MIN_FREE_BYTES=str(guard)) as service:
                service.log = folder.with_name(f"{label}.log")
                run = service.start().ended(service.post("runs/", experiment=service.experiment(), size=4))
                with (folder / "filler").open("wb", buffering=0) as filler:
                    filler.write(bytes(psutil.disk_usage(str(folder)).free - spare))
                answer = service.request(
                    "POST", "libraries/", data={"name": "Large"}, files={"file": large_fasta(12_000)}
                )
                if answer.ok:
                    time.sleep(20)
                    answer = service.request("GET", f"libraries/{answer.json()['id']}/")
                row(label, f"{answer.status_code}: {answer.json().get('detail') or answer.json()['error']}")
                (folder / "filler").unlink()
                assert service.until(f"runs/{run['id']}/", bool) == run
                assert service.ended(service.post(f"runs/{run['id']}/repeat/"))["result"] == run["result"]
                libraries = service.until(
                    "libraries/", lambda page: all(each["status"] != "importing" for each in page["results"])
                )
                assert {each["size"] for each in libraries["results"]} <= {0, 8, 12_000}
            subprocess.run(["rm", "-r", service.home], check=True)
    finally:
        subprocess.run(["umount", folder], check=True)


def main(scratch: Path) -> None:
    with Service(scratch / "home").start("--workers", "2") as service:
        example = service.experiment(data("soil-500.fasta.gz"), data("soil-30.csv"))
        for _ in range(CLIENTS):
            service.ended(service.post("runs/", experiment=example, size=48))
        hard = service.experiment(*hard_files())
        latency(service, hard)
        recovery(service, hard)
    full_disk(scratch / "disk")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary))
