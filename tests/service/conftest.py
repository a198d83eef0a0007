import os
import shutil
import subprocess
import tempfile
from pathlib import Path

import pytest

from tests.harness import free_port


@pytest.fixture(scope="session")
def external_url():
    """Debian's PostgreSQL, on loopback, used by an account that is no superuser."""
    programs = min(Path("/usr/lib/postgresql").glob("*/bin"), default=None)
    if not programs:
        pytest.skip("The tests of an external database need Debian's postgresql package.")
    folder, port, account = Path(tempfile.mkdtemp()), free_port(), {"user": "postgres"} if os.geteuid() == 0 else {}

    def run(program, *arguments):
        subprocess.run([programs / program, *arguments], cwd=folder, check=True, stdout=subprocess.DEVNULL, **account)

    if account:
        shutil.chown(folder, "postgres")
    run(
        "initdb",
        "-D",
        "data",
        "-U",
        "postgres",
        "-E",
        "UTF8",
        "--locale=C",
        "--auth-local=trust",
        "--auth-host=scram-sha-256",
    )
    run("pg_ctl", "-D", "data", "-l", "log", "-o", f"-p {port} -k {folder} -h 127.0.0.1", "start")
    try:
        statements = ["-c", "CREATE ROLE lab LOGIN PASSWORD 'very/secret'", "-c", "CREATE DATABASE lab OWNER lab"]
        run("psql", "-h", folder, "-p", str(port), "-U", "postgres", *statements)
        yield f"postgresql://lab:very%2Fsecret@127.0.0.1:{port}/lab"
    finally:
        run("pg_ctl", "-D", "data", "-m", "immediate", "stop")
        shutil.rmtree(folder)
