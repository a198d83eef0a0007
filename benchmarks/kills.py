"""SIGKILL at random moments, among imports and runs whose clients retry. Each must be stored once, and be right."""

import argparse
import io
import random
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import psutil
import requests
from Bio.SeqIO.FastaIO import SimpleFastaParser

from benchmarks.measure import row, table
from tests.harness import Service, kill, wait_for
from tests.samples import EXPECTED, balances, data

CLONES, BASES = 400, 300
SIZES = (24, 48)
KNOWN = {known["size"]: known["best_sorted_balance"] for known in EXPECTED if known["probes"] == "fungi-40.csv"}
VICTIMS = {
    "a job": lambda service: [newest_job(service)],
    "a worker": lambda service: [newest_job(service).parent().parent()],
    "the web server": lambda service: service.children("web"),
    "PostgreSQL": lambda service: [service.postgres()],
    "everything": lambda service: service.processes(),
}
# Of every 20 kills. The last is rare because it takes longest to get over.
SHARES = {"a job": 6, "a worker": 3, "the web server": 5, "PostgreSQL": 5, "everything": 1}
PATIENCE = 900


def newest_job(service: Service) -> psutil.Process:
    return sorted(service.job_processes(), key=psutil.Process.create_time)[-1]


def strike(service: Service, victim: str, give_up: Callable[[], bool] = lambda: False) -> bool:
    """Waits until there is such a victim. Says whether there was."""

    def find() -> list[psutil.Process]:
        with suppress(psutil.Error, OSError, IndexError, AttributeError):
            # A file of PostgreSQL's may name a process that has gone, and whose id is now another's.
            return list(set(VICTIMS[victim](service)) & set(service.processes()))
        return []

    while not (found := find()):
        if give_up():
            return False
        time.sleep(0.02)
    kill(found)
    if victim == "everything":
        service.start("--workers", "2")
    return True


@dataclass(frozen=True)
class Sent:
    number: int
    kind: str
    id: int
    tries: int
    replayed: bool


def clones_of(number: int) -> dict[str, str]:
    rng = random.Random(number)
    return {f"c{number}-{clone}": "".join(rng.choices("ACGT", k=BASES)) for clone in range(CLONES)}


def size_of(number: int) -> int:
    return SIZES[number // 2 % len(SIZES)]


class Lab:
    """Its requests take turns: a run, a new library, a run, and more clones for one library that grows."""

    def __init__(self, service: Service) -> None:
        self.service = service
        self.experiment = service.experiment(data("fungi-500.fasta.gz"), data("fungi-40.csv"))
        self.growing = service.upload("libraries/", b">first\nACGTACGTACGT\n")
        service.ended({"id": self.growing["last_import"]}, "imports")

    def request(self, number: int) -> tuple[str, dict]:
        if number % 2 == 0:
            question = {"size": size_of(number), "algorithm": "balanced", "seed": number, "time_limit": 600}
            return "runs/", {"json": {"experiment": self.experiment, **question}}
        fasta = "".join(f">{name}\n{bases}\n" for name, bases in clones_of(number).items())
        files = {"file": (f"{number}.fasta", fasta)}
        if number % 4 == 1:
            return "libraries/", {"data": {"name": f"Library {number}"}, "files": files}
        return f"libraries/{self.growing['id']}/import/", {"files": files}

    def send(self, number: int, path: str, body: dict) -> Sent:
        for tries in range(1, 5 * PATIENCE):
            with suppress(requests.RequestException):
                answer = self.service.request("POST", path, headers={"Idempotency-Key": str(number)}, **body)
                assert answer.ok or answer.status_code == 503, answer.text
                if answer.ok:
                    job = answer.json().get("last_import") or answer.json()["id"]
                    kind = "runs" if path == "runs/" else "imports"
                    return Sent(number, kind, job, tries, "Idempotent-Replayed" in answer.headers)
            time.sleep(0.2)
        raise AssertionError(f"Request {number} was never accepted.")

    def has_reached(self, sent: Future[Sent], moment: str) -> bool:
        with suppress(requests.RequestException):
            job = sent.done() and self.service.request("GET", f"{sent.result().kind}/{sent.result().id}/")
            return bool(job and job.json()[moment])
        return False

    def clones_in(self, library: int) -> dict[str, str]:
        text = self.service.request("GET", f"libraries/{library}/export/?as=fasta").text
        return {title.split()[0]: bases for title, bases in SimpleFastaParser(io.StringIO(text))}

    def is_right(self, sent: Sent, job: dict, grown: dict[str, str]) -> bool:
        again = self.send(sent.number, *self.request(sent.number))
        if (job["status"], again.id, again.replayed) != ("succeeded", sent.id, True):
            return False
        if sent.kind == "runs":
            controls = self.service.get(f"runs/{sent.id}/controls/?page_size=1000")["results"]
            whole = sorted(control["name"] for control in controls) == sorted(job["result"]["selected"])
            return whole and balances(job["result"]) == KNOWN[size_of(sent.number)]
        events = f"SELECT count(*) FROM labkit_change WHERE \"values\" -> 'import' = '[null, {sent.id}]'"
        if self.service.sql(events) != [(1,)]:
            return False
        if job["library"] == self.growing["id"]:
            return clones_of(sent.number).items() <= grown.items()
        return clones_of(sent.number) == self.clones_in(job["library"])


def storm(lab: Lab, kills: int, minutes: float, rng: random.Random) -> tuple[list[Sent], Counter[str]]:
    """Two requests go out before each kill. No job meets a third kill, since the service would then give it up."""
    victims = [each for _ in range(kills // 20 + 1) for each in rng.sample(list(SHARES), 20, counts=SHARES.values())]
    sent: list[Future[Sent]] = []
    struck: Counter[str] = Counter()
    deadline = time.monotonic() + 60 * minutes

    def idle() -> bool:
        return all(lab.has_reached(each, "finished_at") for each in sent[-4:])

    with ThreadPoolExecutor(4) as clients:
        while struck.total() < kills and time.monotonic() < deadline:
            wait_for(lambda: all(lab.has_reached(each, "finished_at") for each in sent[-4:-2]), PATIENCE, 0.15)
            wait_for(lambda: lab.service.health() == 200, PATIENCE, 0.15)
            asked = [(number, *lab.request(number)) for number in (len(sent), len(sent) + 1)]
            sent.extend(clients.submit(lab.send, *request) for request in asked)
            victim = victims[struck.total()]
            # Either while the requests are being stored, or while one of their jobs is at work.
            if victim in ("a job", "a worker") or (victim != "the web server" and rng.random() < 0.6):
                wait_for(partial(lab.has_reached, rng.choice(sent[-2:]), "started_at"), PATIENCE, 0.03)
            time.sleep(rng.uniform(0, 0.12))
            struck[victim] += strike(lab.service, victim, idle)
            print(f"\r{struck.total():,} kills", end="", file=sys.stderr)
        wait_for(idle, PATIENCE)
    return [each.result() for each in sent], struck


def main(home: Path, kills: int, minutes: float, seed: int) -> None:
    with Service(home).start("--workers", "2") as service:
        lab = Lab(service)
        before = {kind: service.get(f"{kind}/")["count"] for kind in ("runs", "imports")}
        sent, struck = storm(lab, kills, minutes, random.Random(seed))
        wait_for(lambda: service.health() == 200, PATIENCE)
        table("Killed", "Times")
        for victim in SHARES:
            row(victim, struck[victim])
        table("Jobs", "Asked for", "Sent again", "Answered by the key", "Stored", "Started again", "Correct")
        grown, faults = lab.clones_in(lab.growing["id"]), []
        for kind, earlier in before.items():
            jobs = {each: service.get(f"{kind}/{each.id}/") for each in sent if each.kind == kind}
            wrong = [job for each, job in jobs.items() if not lab.is_right(each, job, grown)]
            stored = service.get(f"{kind}/")["count"] - earlier
            restarted = sum(job["attempts"] > 1 for job in jobs.values())
            again = sum(each.tries > 1 for each in jobs), sum(each.replayed for each in jobs)
            row(kind, len(jobs), *again, stored, restarted, len(jobs) - len(wrong))
            faults += wrong
            if not len(jobs) == len({each.id for each in jobs}) == stored:
                faults.append(f"{len(jobs)} {kind} were asked for, and {stored} stored.")
        assert not faults, faults
        assert len(grown) == 1 + CLONES * sum(each.number % 4 == 3 for each in sent)
        print(f"\nTracebacks in the log: {service.output().count('Traceback')}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=20)
    parser.add_argument("--minutes", type=float, default=float("inf"), help="stop killing after so long")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--keep", type=Path, help="a new folder, in which to leave the database and the log")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        (folder := (given.keep or Path(scratch)).absolute()).mkdir(exist_ok=not given.keep)
        main(folder / "home", given.kills, given.minutes, given.seed)
