"""An external database, as an administrator may have set it up."""

import pytest

from tests.harness import Service
from tests.samples import hard_files, large_fasta
from tests.service.servers import pgbouncer


@pytest.fixture(scope="module")
def strict(postgres, tmp_path_factory):
    url = postgres.new_database(default_transaction_isolation="serializable")
    with Service(tmp_path_factory.mktemp("strict") / "home", DATABASE_URL=url) as service:
        yield service.start()


def test_another_default_isolation_interrupts_nothing(strict):
    # Long enough for a heartbeat to change its row while it stores.
    library = strict.upload("libraries/", large_fasta(10_000))
    ended = strict.ended({"id": library["last_import"]}, "imports")
    assert (ended["status"], ended["attempts"]) == ("succeeded", 1)


def test_restarting_the_database_is_no_crash_of_the_job(strict, postgres):
    run = strict.post("runs/", experiment=strict.experiment(*hard_files()), size=40, time_limit=600)
    worker = strict.children("worker")
    for attempt in range(1, 5):
        strict.solving(run, attempt)
        if attempt % 2:
            postgres.control("restart")
        else:  # As when a pooler is restarted: the server itself stays up.
            postgres.sql("SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE usename = 'lab'")
    strict.solving(run, 5)
    assert strict.sql("SELECT status, crashes FROM selection_run") == [("running", 0)]
    assert (strict.children("worker"), "Traceback" in strict.output()) == (worker, False)
    strict.post(f"runs/{run['id']}/cancel/")


def test_it_works_through_pgbouncer(postgres, tmp_path):
    url = postgres.new_database()
    with pgbouncer(postgres) as port:
        pooled = url.replace(f":{postgres.port}/", f":{port}/")
        with Service(tmp_path / "home", DATABASE_URL=pooled).start() as service:
            run = service.ended(service.post("runs/", experiment=service.experiment(), size=4))
            assert (run["status"], run["attempts"]) == ("succeeded", 1), service.output()
            assert service.request("GET", "libraries/1/export/?as=fasta").text.count(">") == 8
            assert "1 run" in service.command("backup", tmp_path / "lab.zip").stderr
            service.stop()
            assert "1 run" in service.command("restore", tmp_path / "lab.zip", "--force").stderr
            assert "Traceback" not in service.output()


@pytest.mark.parametrize(
    ("made", "command", "words"),
    [
        ({"encoding": "LATIN1"}, ["serve", "--port", "0"], "encoding is LATIN1"),
        ({"encoding": "SQL_ASCII"}, ["token", "admin"], "needs UTF-8"),
        ({"default_transaction_read_only": "on"}, ["serve", "--port", "0"], "read-only"),
        ({}, ["worker"], "database is empty"),
        ({}, ["backup", "{}/lab.zip"], "nothing to back up"),
    ],
)
def test_an_unfit_database_is_refused_and_left_empty(postgres, tmp_path, made, command, words):
    service = Service(tmp_path / "home", DATABASE_URL=postgres.new_database(**made))
    assert words in service.command(*(word.format(tmp_path) for word in command), status=2).stderr
    assert service.sql("SELECT count(*) FROM pg_tables WHERE schemaname = 'public'") == [(0,)]
