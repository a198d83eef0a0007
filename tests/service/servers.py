"""Debian's PostgreSQL, PgBouncer and nginx, each on loopback and in a folder of its own."""

import os
import shutil
import socket
import subprocess
import tempfile
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

import pytest

from tests.harness import free_port, wait_for
from tests.samples import ROOT

# Neither PostgreSQL nor PgBouncer runs as root.
_ACCOUNT = {"user": "postgres"} if os.geteuid() == 0 else {}


@contextmanager
def _folder():
    with tempfile.TemporaryDirectory() as folder:
        if _ACCOUNT:
            shutil.chown(folder, "postgres")
        yield Path(folder)


def debian_program(name, package):
    places = ":".join([*map(str, sorted(Path("/usr/lib/postgresql").glob("*/bin"))), "/usr/sbin", os.defpath])
    return shutil.which(name, path=places) or pytest.skip(f"This test needs Debian's {package} package.")


@contextmanager
def _listening(command, port, folder):
    def answers():
        assert process.poll() is None, (folder / "log").read_text()
        with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
            return True

    with (folder / "log").open("w") as log, subprocess.Popen(command, cwd=folder, stderr=log, **_ACCOUNT) as process:
        try:
            wait_for(answers)
            yield
        finally:
            process.terminate()


class Postgres:
    """Used by an account that is no superuser."""

    def __init__(self, folder):
        self._folder, self.port, self._names = folder, free_port(), (f"lab{number}" for number in count())

    def _run(self, program, *arguments):
        command = [debian_program(program, "postgresql"), *arguments]
        subprocess.run(command, cwd=self._folder, check=True, stdout=subprocess.DEVNULL, **_ACCOUNT)

    def control(self, action):
        options = f"-p {self.port} -k {self._folder} -h 127.0.0.1 -F"
        self._run("pg_ctl", "-D", "data", "-l", "log", "-m", "fast", "-o", options, action)

    def sql(self, statement):
        self._run("psql", "-h", self._folder, "-p", str(self.port), "-U", "postgres", "-c", statement)

    def new_database(self, encoding="UTF8", **defaults):
        """Returns its URL."""
        self.sql(f"CREATE DATABASE {(name := next(self._names))} OWNER lab ENCODING '{encoding}' TEMPLATE template0")
        for setting, value in defaults.items():
            self.sql(f"ALTER DATABASE {name} SET {setting} = '{value}'")
        return f"postgresql://lab:very%2Fsecret@127.0.0.1:{self.port}/{name}"

    @classmethod
    @contextmanager
    def started(cls):
        debian_program("initdb", "postgresql")
        with _folder() as folder:
            server = cls(folder)
            options = "-D data -U postgres -E UTF8 --no-sync --locale=C --auth-local=trust --auth-host=scram-sha-256"
            server._run("initdb", *options.split())
            server.control("start")
            try:
                server.sql("CREATE ROLE lab LOGIN PASSWORD 'very/secret'")
                yield server
            finally:
                server.control("stop")


@contextmanager
def pgbouncer(postgres):
    """Yields its port. It forgets the session after every transaction, so nothing can pass by luck."""
    program, port = debian_program("pgbouncer", "pgbouncer"), free_port()
    with _folder() as folder:
        (folder / "users").write_text('"lab" "very/secret"\n')
        (folder / "pool.ini").write_text(
            f"[databases]\n* = host=127.0.0.1 port={postgres.port}\n"
            f"[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {port}\nunix_socket_dir =\n"
            "auth_type = scram-sha-256\nauth_file = users\npool_mode = transaction\nserver_reset_query_always = 1\n"
        )
        with _listening([program, "pool.ini"], port, folder):
            yield port


def self_signed_certificate(folder):
    """Return the files of a certificate for 127.0.0.1, and of its key."""
    certificate, key = folder / "certificate.pem", folder / "key.pem"
    request = "openssl req -x509 -nodes -newkey rsa:2048 -subj /CN=test -addext subjectAltName=IP:127.0.0.1"
    request += " -addext basicConstraints=CA:FALSE"
    subprocess.run([*request.split(), "-out", certificate, "-keyout", key], check=True, capture_output=True)
    return certificate, key


@contextmanager
def nginx(service_port, port, more=""):
    """Runs deploy/nginx.conf with other ports and a certificate of its own, and yields that certificate's file."""
    program, server = debian_program("nginx", "nginx-light"), (ROOT / "deploy/nginx.conf").read_text()
    with _folder() as folder:
        certificate, key = self_signed_certificate(folder)
        key.chmod(0o644)
        for shipped, ours in {
            "listen 443": f"listen 127.0.0.1:{port}",
            ":8000": f":{service_port}",
            "/etc/ssl/clones.pem": str(certificate),
            "/etc/ssl/private/clones.key": str(key),
        }.items():
            assert shipped in server
            server = server.replace(shipped, ours)
        kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
        (folder / "nginx.conf").write_text(
            "daemon off; pid pid; error_log stderr; events {} http { access_log off; "
            + "".join(f"{kind}_temp_path {kind}; " for kind in kinds)
            + f"{more}\n{server}}}"
        )
        with _listening([program, "-e", "stderr", "-p", folder, "-c", "nginx.conf"], port, folder):
            yield certificate
