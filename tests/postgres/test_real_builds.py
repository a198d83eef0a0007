"""Real servers: conda-forge's, downloaded afresh, and Debian's."""

import subprocess
import tarfile

import pytest

from clonetools.postgres import cache
from tests.harness import Service
from tests.samples import ROOT
from tests.service.servers import debian_program

pytestmark = pytest.mark.slow
SAME_TEXT_RULES = "SELECT upper('é') = 'É', 'Z' < 'a', now() AT TIME ZONE 'Europe/Paris' > now() AT TIME ZONE 'UTC'"


def test_a_data_folder_of_release_1_1_is_sound_under_a_fresh_download(empty_cache, tmp_path):
    service = Service(tmp_path / "home")
    with tarfile.open(ROOT / "tests/data/releases/1.1.0-folder.tar.xz") as archive:
        archive.extractall(service.home, filter="data")
    with service.database() as link:
        (programs,) = cache.program_folders()
        assert service.postgres().cmdline()[0] == str(programs / "postgres")
        assert link.execute(SAME_TEXT_RULES).fetchone() == (True, True, True)
        assert link.execute("SELECT count(*) FROM sequences_clone").fetchone() == (70,)
        login = {"PGHOST": link.info.host, "PGUSER": link.info.user, "PGPASSWORD": link.info.password}
        check = [programs / "pg_amcheck", "--install-missing", "--heapallindexed", "clonetools"]
        done = subprocess.run(check, env=login, capture_output=True, text=True)
        assert (done.returncode, done.stdout) == (0, ""), done.stderr


def test_without_conda_forge_a_new_home_runs_on_debians_server_and_stays_there(mirror, monkeypatch, tmp_path):
    debian_program("initdb", "postgresql")
    mirror.go_offline()
    with Service(tmp_path / "home") as service:
        said = service.command("restore", ROOT / "tests/data/releases/1.1.0.zip").stderr
        assert "could not be downloaded" in said
        assert "which is installed on this machine" in said
        major = (service.home / "database/data/PG_VERSION").read_text().strip()

        # Now with the cache that the other tests use.
        monkeypatch.undo()
        service.environment = Service(service.home).environment
        service.start()
        assert f"The database runs on PostgreSQL {major}." in service.output()
        assert service.sql(SAME_TEXT_RULES) == [(True, True, True)]
        assert service.ended(service.post("runs/1/repeat/"))["result"]["c_min"] == 2
