"""The real service, in real processes, for tests and benchmarks."""

import atexit
import os
import re
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from unittest import mock

import psutil
import psycopg
import requests

from clonetools.postgres import EmbeddedPostgres
from tests.samples import CLONES, PROBES

COMMAND = [sys.executable, "-P", "-m", "clonetools"]


def wait_for(condition, seconds=90, pause=0.05):
    """The limit only keeps a broken test from hanging."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"Still waiting after {seconds} s."
        time.sleep(pause)
    return value


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def alive(processes):
    found = []
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            if process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                found.append(process)
    return found


def kill(processes):
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            process.kill()
    wait_for(lambda: not alive(processes))


@cache
def _template():
    """A home with its tables and a token, since copying one is much quicker than making one."""
    folder = tempfile.mkdtemp(prefix="clonetools template ")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    made = Service(Path(folder) / "home")
    return made.home, made.command("token", "admin").stdout.strip()


class Service:
    def __init__(self, home, command=COMMAND, **variables):
        self.home, self.program, self.port = Path(home), command, free_port()
        self.url, self.log = f"http://127.0.0.1:{self.port}", self.home.with_name(f"{self.home.name}.log")
        # PostgreSQL's programs are shared, and so is matplotlib's list of fonts, which each home would build again.
        ours = "CLONETOOLS_(?!CACHE|POSTGRES_BIN)|DATABASE_URL|DJANGO_"
        inherited = {name: value for name, value in os.environ.items() if not re.match(ours, name)}
        self.environment = {**inherited, "CLONETOOLS_HOME": str(home), **variables}
        self.process, self.token, self._seen = None, None, set()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stop()
        kill(self._seen)

    def command(self, *arguments, status=0, **variables):
        done = subprocess.run(
            [*self.program, *map(str, arguments)],
            env=self.environment | variables,
            cwd="/",
            capture_output=True,
            text=True,
            timeout=300,
        )
        assert done.returncode == status, done.stderr
        assert "Traceback" not in done.stderr
        return done

    def launch(self, *arguments):
        self.log.touch()
        start = len(self.output())
        with self.log.open("a") as log:
            self.process = subprocess.Popen(
                [*self.program, *arguments],
                env=self.environment,
                cwd="/",
                stdout=log,
                stderr=log,
                start_new_session=True,
            )
        # A worker that cannot start is started again for ever, so its traceback must end the wait.
        ends = re.compile("Ctrl-C stops it|Traceback")
        wait_for(lambda: ends.search(self.output()[start:]) or self.process.poll() is not None, 300)
        self.processes()
        assert self.process.poll() is None and "Ctrl-C stops it" in self.output()[start:], self.output()
        return self

    def prepared(self):
        """Gives it an empty database, unless it has a home already or an external database."""
        if not self.home.exists() and "DATABASE_URL" not in self.environment:
            template, self.token = _template()
            self.home.mkdir(mode=0o700)
            shutil.copytree(template / "database", self.home / "database")
        return self

    @contextmanager
    def database(self):
        if url := self.environment.get("DATABASE_URL"):
            with psycopg.connect(url, autocommit=True) as link:
                yield link
            return
        with mock.patch.dict(os.environ, CLONETOOLS_HOME=str(self.home)):
            postgres = EmbeddedPostgres()
        host, port, name, user, password = postgres.django_settings().values()
        options = {"host": host, "port": port, "dbname": name, "user": user, "password": password}
        with postgres.in_use(), psycopg.connect(**options, autocommit=True) as link:
            yield link

    def sql(self, statement):
        with self.database() as link:
            cursor = link.execute(statement)
            return cursor.description and cursor.fetchall()

    def start(self, *arguments, from_nothing=False):
        if not from_nothing:
            self.prepared()
        self.launch("serve", "--port", str(self.port), "--workers", "1", *arguments)
        self.token = self.token or self.command("token", "admin").stdout.strip()
        return self

    def stop(self, how=signal.SIGTERM):
        if self.process and self.process.poll() is None:
            self.processes()
            self.process.send_signal(how)
            return self.process.wait(90)
        return None

    def output(self):
        return self.log.read_text()

    @property
    def password(self):
        return re.search(r"Password: (\S+)", self.output())[1]

    def processes(self):
        """All that this service has started, and that still live."""
        with suppress(psutil.NoSuchProcess):
            if self.process.poll() is None:
                self._seen |= {
                    psutil.Process(self.process.pid),
                    *psutil.Process(self.process.pid).children(recursive=True),
                }
        self._seen = set(alive(self._seen))
        return list(self._seen)

    def children(self, module):
        found = []
        for child in psutil.Process(self.process.pid).children():
            with suppress(psutil.Error):
                if f"clonetools.serving.{module}" in child.cmdline():
                    found.append(child)
        return found

    def job_processes(self):
        """A worker's sentinel forks django-q2's worker, and that forks one for each job."""
        with suppress(psutil.NoSuchProcess):
            return alive(
                job
                for sentinel in self.children("worker")
                for member in sentinel.children()
                for job in member.children()
            )
        return []

    def postgres(self):
        return psutil.Process(int((self.home / "database/data/postmaster.pid").read_text().split()[0]))

    def health(self):
        with suppress(requests.RequestException):
            return requests.get(f"{self.url}/healthz", timeout=30).status_code

    def request(self, method, path, **options):
        headers = {"Authorization": f"Token {self.token}", **options.pop("headers", {})}
        return requests.request(method, f"{self.url}/api/v1/{path}", headers=headers, timeout=120, **options)

    def get(self, path):
        answer = self.request("GET", path)
        assert answer.ok, answer.text
        return answer.json()

    def post(self, path, **values):
        answer = self.request("POST", path, json=values)
        assert answer.ok, answer.text
        return answer.json()

    def upload(self, path, content, name="sample"):
        content = content.read_bytes() if isinstance(content, Path) else content
        answer = self.request("POST", path, data={"name": name}, files={"file": (name, content)})
        assert answer.ok, answer.text
        return answer.json()

    def until(self, path, condition):
        """Through times when the service is down."""

        def look():
            with suppress(requests.RequestException):
                answer = self.request("GET", path)
                return answer.ok and condition(answer.json()) and answer.json()

        return wait_for(look, 180)

    def ended(self, job, kind="runs"):
        return self.until(f"{kind}/{job['id']}/", lambda job: job["finished_at"])

    def solving(self, run, attempt=1):
        def reached(run):
            assert not run["finished_at"], run
            return run["attempts"] == attempt and "so far" in run["stage"]

        return self.until(f"runs/{run['id']}/", reached)

    def experiment(self, clones=CLONES, probes=PROBES):
        library, probe_set = self.upload("libraries/", clones), self.upload("probe-sets/", probes)
        for each in (library, probe_set):
            assert self.ended({"id": each["last_import"]}, "imports")["status"] == "succeeded"
        return self.post("experiments/", name="An experiment", library=library["id"], probe_set=probe_set["id"])["id"]
