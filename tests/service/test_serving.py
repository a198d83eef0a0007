"""One service, with the example, as `scripts/run` starts it."""

import os
import signal
import stat
import subprocess
import sys

import psycopg
import pytest
import requests

from tests.harness import Service, alive, wait_for
from tests.samples import ROOT, code_blocks, data, sure_balances


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    private = tmp_path_factory.mktemp("private")
    private.chmod(0o700)
    with Service(private / f"a home with a space, and a long name{'-' * 60}") as service:
        yield service.start("--example", from_nothing=True)


def test_the_example_is_solved_and_the_address_printed(served):
    # As benchmarks/plain_leximin.py proves it.
    optimum = [14, *[15] * 8, 16, 16, 16, 17, 18, 18, 18, *[19] * 7, 20, 21, 22, 22, 23, 24, 24]
    assert sure_balances(served.get("runs/1/")["result"]) == optimum
    assert "never tried at a bench" in served.get("probe-sets/1/")["description"]
    assert f"{served.url}/admin/" in served.output()
    assert served.health() == requests.get(f"{served.url}/static/admin/css/base.css").status_code == 200


def test_the_database_is_private_and_durable(served):
    assert stat.S_IMODE(served.home.parent.stat().st_mode) == stat.S_IMODE(served.home.stat().st_mode) == 0o700
    assert stat.S_IMODE((served.home / "secret-key").stat().st_mode) == 0o600
    assert served.postgres().net_connections("inet") == []
    code = (
        "from django.db import connection as c; print(c.cursor().execute('SHOW "
        "fsync').fetchone()[0], c.settings_dict['HOST'])"
    )
    fsync, host = subprocess.check_output(
        [sys.executable, ROOT / "manage.py", "shell", "-v0", "-c", code], env=served.environment, text=True
    ).split()
    assert fsync == "on"
    with pytest.raises(psycopg.OperationalError, match="password"):
        psycopg.connect(host=host, user="clonetools", password="a guess")


def test_secrets_are_in_no_log_or_process_list(served):
    requests.get(f"{served.url}/api/v1/runs/", headers={"Authorization": f"Token {served.token}x"})
    seen = (
        served.output()
        + (served.home / "database/postgres.log").read_text()
        + str([p.cmdline() for p in served.processes()])
    )
    for secret in (
        served.token,
        (served.home / "secret-key").read_text(),
        (served.home / "database/password").read_text(),
    ):
        assert secret not in seen


def test_a_second_serve_and_a_busy_port_get_one_line(served, service):
    (line,) = served.command("serve", "--port", "0", status=2).stderr.splitlines()
    assert "already running" in line
    (line,) = service.command("serve", "--port", served.port, status=2).stderr.splitlines()
    assert f"Port {served.port} is already in use" in line
    assert "already running" in served.command("restore", "any.zip", status=2).stderr


def test_a_foreign_host_header_is_refused(served):
    answer = requests.get(f"{served.url}/admin/login/", headers={"Host": "rebound.example"})
    assert answer.status_code == 400
    assert "CLONETOOLS_ALLOWED_HOSTS" in answer.text


@pytest.mark.parametrize(("language", "program"), [("sh", ["sh", "-e", "-c"]), ("python", [sys.executable, "-c"])])
def test_the_recipes(served, tmp_path, language, program):
    for name, source in (("clones.fasta.gz", "fungi-500.fasta.gz"), ("probes.csv", "fungi-40.csv")):
        (tmp_path / name).write_bytes(data(source).read_bytes())
    (recipe,) = code_blocks("docs/recipes.md", language)
    variables = {
        "CLONETOOLS": served.url,
        "TOKEN": served.token,
        "PATH": f"{os.path.dirname(sys.executable)}:{os.environ['PATH']}",
    }
    printed = subprocess.check_output([*program, recipe], cwd=tmp_path, env=variables, text=True, timeout=200)
    assert "F035 (4 binding" in printed
    assert len((tmp_path / "pick-list.csv").read_text().splitlines()) == 49


def test_ctrl_c_stops_everything_and_a_restart_finds_it_all(served):
    runs, processes = served.get("runs/"), served.processes()
    assert served.stop(signal.SIGINT) == 0
    wait_for(lambda: not alive(processes), 10)
    assert "no user “nobody”" in served.command("token", "nobody", status=2).stderr
    (served.token,) = served.command("token", "admin").stdout.split()
    assert len(served.command("password", "admin").stdout.split()) == 1

    served.start("--example")
    assert served.get("runs/") == runs
    assert served.output().count("Password:") == 1
    assert "Traceback" not in served.output()
