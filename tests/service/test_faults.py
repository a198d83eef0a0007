"""Real kills of real processes. benchmarks/kills.py does the same at random, under load."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import psutil
import pytest
import requests

from labkit.models.jobs import SILENCE
from tests.harness import alive, kill, wait_for
from tests.samples import hard_files, large_fasta


@pytest.fixture(scope="module")
def hard(running):
    return running.experiment(*hard_files())


def start(service, experiment):
    """This attempt would go on for ten minutes, so no kill comes too late. The next one is short."""
    run = service.solving(service.post("runs/", experiment=experiment, size=40, time_limit=600))
    service.sql(f"UPDATE selection_run SET time_limit = 0.2 WHERE id = {run['id']}")
    return run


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


@pytest.mark.parametrize("everything", [False, True])
def test_a_backend_that_outlives_postgresql_does_not_keep_it_down(running, hard, everything):
    run = start(running, hard)
    with running.database() as link:
        # Like one that waits for a lock of a killed sibling, it will never see that its server is gone.
        (stuck := psutil.Process(link.info.backend_pid)).suspend()
    kill(set(running.processes()) - {stuck} if everything else [running.postgres()])
    assert_ended_once(running.start() if everything else running, run)
    assert not alive([stuck])


def test_work_that_kills_its_worker_three_times_fails(running, hard):
    run = running.post("runs/", experiment=hard, size=40, time_limit=600)
    for attempt in (1, 2, 3):
        running.solving(run, attempt)
        kill(running.job_processes())
    ended = running.ended(run)
    assert ended["status"] == "failed"
    assert "died 3 times" in ended["error"]


def test_cancelling_frees_the_worker(running, hard):
    run, job = start(running, hard), running.job_processes()
    assert running.post(f"runs/{run['id']}/cancel/")["status"] == "cancelled"
    assert running.ended(running.post("runs/", experiment=hard, size=4, algorithm="rcm"))["status"] == "succeeded"
    assert not alive(job)


TASKS = {
    "repeated": "INSERT INTO django_q_ormq (key, payload, lock) "
    "SELECT key, payload, lock FROM django_q_ormq, generate_series(1, 3) RETURNING id",
    "lost": "DELETE FROM django_q_ormq RETURNING id",
}


@pytest.mark.parametrize("fate", TASKS)
def test_a_task_that_is_repeated_or_lost_gives_one_result(running, hard, fate):
    blocker = start(running, hard)
    run = running.post("runs/", experiment=hard, size=4, algorithm="rcm")
    assert running.sql(TASKS[fate])
    running.post(f"runs/{blocker['id']}/cancel/")
    ended = running.ended(run)
    assert (ended["status"], ended["attempts"]) == ("succeeded", 1)


@contextmanager
def held(service, event):
    """Whoever does this stops there, uncommitted, so that a kill need not race for the moment."""
    with service.database() as link:
        link.execute(
            "CREATE OR REPLACE FUNCTION hold() RETURNS trigger LANGUAGE plpgsql AS "
            "'BEGIN PERFORM pg_advisory_xact_lock(1); RETURN NULL; END';"
            f"CREATE TRIGGER hold AFTER {event} EXECUTE FUNCTION hold(); SELECT pg_advisory_lock(1)"
        )
        yield lambda: link.execute("SELECT FROM pg_stat_activity WHERE wait_event = 'advisory'").rowcount


def send(service, experiment, key):
    question = {"experiment": experiment, "size": 4, "algorithm": "rcm"}
    return service.request("POST", "runs/", json=question, headers={"Idempotency-Key": key})


def test_requests_that_come_at_once_with_one_key_make_one_run(running, hard):
    before = running.get("runs/")["count"]
    with ThreadPoolExecutor(6) as clients:
        (run,) = set(clients.map(lambda _: send(running, hard, "at once").json()["id"], range(6)))
    assert (running.ended({"id": run})["status"], running.get("runs/")["count"]) == ("succeeded", before + 1)


def test_the_web_server_is_killed_between_a_run_and_its_key_and_stores_neither(running, hard):
    before = running.get("runs/")["count"]
    with held(running, "UPDATE ON clonetools_answer") as is_held, ThreadPoolExecutor(1) as client:
        first = client.submit(send, running, hard, "cut off")
        wait_for(is_held)
        kill(dead := running.children("web"))
        assert isinstance(first.exception(), requests.ConnectionError)
    answers = [send(running, hard, "cut off") for _ in range(2)]
    assert [answer.headers.get("Idempotent-Replayed") for answer in answers] == [None, "true"]
    assert (running.ended(answers[1].json())["status"], running.get("runs/")["count"]) == ("succeeded", before + 1)
    assert running.children("web") not in ([], dead)


def test_children_end_with_a_killed_serve_and_the_run_starts_again(running, hard):
    run, children = start(running, hard), running.children("worker") + running.children("web") + running.job_processes()
    running.processes()
    running.process.kill()
    wait_for(lambda: not alive(children))
    # Nobody was left to hand it back, so only its silence tells. This saves waiting for that.
    with running.database() as link:
        long_ago = f"greatest(heartbeat_at - '{SILENCE}'::interval, pg_postmaster_start_time())"
        link.execute(f"UPDATE selection_run SET heartbeat_at = {long_ago} WHERE id = {run['id']}")
        assert_ended_once(running.start(), run)
    assert "it stopped answering" in running.output()


def test_stopping_in_mid_run_loses_nothing(running, hard):
    run = start(running, hard)
    assert running.stop() == 0
    wait_for(lambda: not running.processes())
    assert_ended_once(running.start(), run)


def test_a_plain_restart_after_everything_is_killed_in_mid_import(running):
    with held(running, "INSERT ON sequences_clone") as is_held:
        library = running.upload("libraries/", large_fasta(1000))
        wait_for(is_held)
        kill(running.processes())
    running.start()
    ended = running.ended({"id": library["last_import"]}, "imports")
    assert (ended["status"], ended["attempts"]) == ("succeeded", 2)
    assert running.get(f"clones/?library={library['id']}&page_size=1")["count"] == 1000
