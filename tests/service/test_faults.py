"""Real kills of real processes. benchmarks/faults.py does the same at random, under load."""

import pytest

from tests.harness import alive, kill, wait_for
from tests.samples import hard_files, large_fasta


@pytest.fixture(scope="module")
def hard(running):
    return running.experiment(*hard_files())


def solving(service, run, attempt=1):
    return service.until(f"runs/{run['id']}/", lambda run: run["attempts"] == attempt and "so far" in run["stage"])


def start(service, experiment, seconds=4):
    return solving(service, service.post("runs/", experiment=experiment, size=40, time_limit=seconds))


def assert_ended_once(service, run):
    ended = service.ended(run)
    assert (ended["status"], ended["attempts"], len(ended["result"]["selected"])) == ("succeeded", 2, 40)
    assert service.get(f"runs/{run['id']}/controls/")["count"] == 40


VICTIMS = {
    "the job": lambda service: service.job_processes(),
    "django-q2's worker": lambda service: [service.job_processes()[0].parent()],
    "the sentinel": lambda service: service.children("worker"),
    "PostgreSQL": lambda service: [service.postgres()],
}


@pytest.mark.parametrize("victim", VICTIMS)
def test_a_run_survives_the_death_of(running, hard, victim):
    run = start(running, hard)
    kill(VICTIMS[victim](running))
    assert_ended_once(running, run)


def test_the_web_server_is_started_again(running):
    kill(dead := running.children("web"))
    wait_for(lambda: running.health() == 200)
    assert running.children("web") not in ([], dead)


def test_work_that_kills_its_worker_three_times_fails(running, hard):
    run = running.post("runs/", experiment=hard, size=40, time_limit=600)
    for attempt in (1, 2, 3):
        solving(running, run, attempt)
        kill(running.job_processes())
    ended = running.ended(run)
    assert ended["status"] == "failed"
    assert "died 3 times" in ended["error"]


def test_cancelling_frees_the_worker(running, hard):
    run, job = start(running, hard, 3600), running.job_processes()
    assert running.post(f"runs/{run['id']}/cancel/")["status"] == "cancelled"
    assert running.ended(running.post("runs/", experiment=hard, size=4, algorithm="rcm"))["status"] == "succeeded"
    assert not alive(job)


@pytest.mark.parametrize("tasks", ["[queue.wake_a_worker() for _ in range(3)]", "OrmQ.objects.all().delete()"])
def test_a_task_that_is_repeated_or_lost_gives_one_result(running, hard, tasks):
    blocker = start(running, hard, 3600)
    run = running.post("runs/", experiment=hard, size=4, algorithm="rcm")
    running.command("manage", "shell", "-c", f"from labkit.jobs import queue; {tasks}")
    running.post(f"runs/{blocker['id']}/cancel/")
    ended = running.ended(run)
    assert (ended["status"], ended["attempts"]) == ("succeeded", 1)


def test_a_plain_restart_after_everything_is_killed_in_mid_import(running):
    library = running.upload("libraries/", large_fasta(30_000))
    running.until(f"imports/{library['last_import']}/", lambda job: job["stage"] == "Storing clones")
    kill(running.processes())
    running.start()
    ended = running.ended({"id": library["last_import"]}, "imports")
    assert (ended["status"], ended["attempts"]) == ("succeeded", 2)
    assert running.get(f"clones/?library={library['id']}&page_size=1")["count"] == 30_000


def test_children_end_with_a_killed_serve_and_the_run_starts_again(running, hard):
    run, children = start(running, hard), running.children("worker") + running.children("web") + running.job_processes()
    running.processes()
    running.process.kill()
    wait_for(lambda: not alive(children))
    assert_ended_once(running.start(), run)


def test_stopping_in_mid_run_loses_nothing(running, hard):
    run = start(running, hard)
    assert running.stop() == 0
    wait_for(lambda: not running.processes())
    assert_ended_once(running.start(), run)
