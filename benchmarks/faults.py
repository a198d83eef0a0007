"""200 runs from 10 clients, with 20 kills at random moments; then recovery times and a full disk."""

import random
import statistics
import subprocess
import tempfile
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import psutil
import requests

from benchmarks.measure import row, seconds, table
from tests.harness import Service, alive, kill, wait_for
from tests.samples import EXPECTED, balances, data, hard_files, large_fasta

CLIENTS, RUNS, KILLS = 10, 200, 20
KNOWN = {known["size"]: known for known in EXPECTED if known["probes"] == "soil-30.csv"}
VICTIMS = {
    "a job": lambda service: service.job_processes()[:1],
    "a worker": lambda service: service.children("worker")[:1],
    "the web server": lambda service: service.children("web"),
    "PostgreSQL": lambda service: [service.postgres()],
    "everything": lambda service: service.processes(),
}


def strike(service: Service, victim: str) -> None:
    def find() -> list[psutil.Process] | None:
        with suppress(psutil.Error, OSError, IndexError):
            return alive(VICTIMS[victim](service))

    kill(wait_for(find))
    if victim == "everything":
        service.start("--workers", "2")


def submit(service: Service, experiment: int, seed: int) -> int:
    """Tries until it is accepted. An answer that a kill swallows may leave a second run."""
    question = {"experiment": experiment, "size": list(KNOWN)[seed % len(KNOWN)], "seed": seed, "time_limit": 600}

    def attempt() -> int | None:
        with suppress(requests.RequestException):
            answer = service.request("POST", "runs/", json=question)
            assert answer.status_code in (202, 503), answer.text
            return answer.json().get("id")

    return wait_for(attempt)


def storm(service: Service, experiment: int) -> None:
    rng, struck = random.Random(1), Counter()

    def killer() -> None:
        for victim in rng.sample(list(VICTIMS) * (KILLS // len(VICTIMS)), KILLS):
            time.sleep(rng.uniform(0.3, 4))
            strike(service, victim)
            struck[victim] += 1

    with ThreadPoolExecutor(1) as killing, ThreadPoolExecutor(CLIENTS) as clients:
        kills = killing.submit(killer)
        accepted = list(clients.map(lambda seed: submit(service, experiment, seed), range(RUNS)))
        kills.result()
    left = service.until("runs/?status=queued&page_size=1", bool)["count"]
    for status in ("queued", "running", "queued"):
        wait_for(lambda status=status: not service.until(f"runs/?status={status}&page_size=1", bool)["count"], 1800)
    runs = service.get(f"runs/?experiment={experiment}&page_size=1000")["results"]
    correct = [
        run["id"]
        for run in runs
        if run["result"]
        and balances(run["result"]) == KNOWN[run["size"]]["best_sorted_balance"]
        and sorted(control["name"] for control in service.get(f"runs/{run['id']}/controls/")["results"])
        == sorted(run["result"]["selected"])
    ]
    table("Kills", "Still queued after the last", "Accepted", "Stored", "Started more than once", "Correct")
    row(struck.total(), left, len(set(accepted)), len(runs), sum(run["attempts"] > 1 for run in runs), len(correct))
    assert set(accepted) <= set(correct) == {run["id"] for run in runs}


def start_long_run(service: Service, experiment: int) -> dict:
    run = service.post("runs/", experiment=experiment, size=40, time_limit=3600)
    return service.until(f"runs/{run['id']}/", lambda run: "so far" in run["stage"])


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
    with Service(scratch / "home", CLONETOOLS_MAX_QUEUED="1000").start("--workers", "2") as service:
        storm(service, service.experiment(data("soil-500.fasta.gz"), data("soil-30.csv")))
        hard = service.experiment(*hard_files())
        latency(service, hard)
        recovery(service, hard)
    full_disk(scratch / "disk")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary))
