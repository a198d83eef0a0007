import json
import re
import shlex
import shutil
import subprocess
import zipfile

import pytest
from django.apps import apps
from django.conf import settings

from clonetools import backups, database
from clonetools.exceptions import ServiceError
from labkit.progress import silent
from tests.harness import Service
from tests.samples import ROOT, ROUTES, code_blocks


def everything(service):
    return {route: service.get(f"{route}/") for route in ROUTES}


def rewritten(backup, target, change):
    with zipfile.ZipFile(backup) as old, zipfile.ZipFile(target, "w") as new:
        for name in old.namelist():
            new.writestr(name, change(name, old.read(name)))
    return target


def back_up_as_cron_would(service, folder):
    """By the manual's crontab. Cron ends a command at the first % that has no backslash."""
    setting, line = code_blocks("docs/operations.md", "crontab")[0].splitlines()
    command = re.split(r"(?<!\\)%", line.split(maxsplit=5)[5])[0].replace("\\%", "%").replace("/mnt/backups", ".")
    command = command.replace("/opt/clonetools/bin/clonetools", shlex.join(service.program))
    variables = {"PATH": "/usr/bin:/bin", "PYTHONPATH": str(ROOT), setting.partition("=")[0]: str(service.home)}
    return subprocess.run(command, shell=True, cwd=folder, env=variables, capture_output=True, text=True).stderr


@pytest.fixture(scope="module")
def backup(running):
    """Taken while the service runs."""
    experiment = running.experiment()
    run = running.ended(running.post("runs/", experiment=experiment, size=4))
    running.post(f"runs/{run['id']}/adopt/", reason="tab\tnew line\n\\N é")
    running.request("PATCH", "clones/1/", json={"sequence": "ACGT"})
    assert "8 clones, 1 experiment, 1 run" in back_up_as_cron_would(running, running.home.parent)
    (path,) = running.home.parent.glob("clonetools-20??-??-??.zip")
    return path


def test_everything_comes_back_on_a_new_machine(running, restored):
    assert everything(restored.start()) == everything(running)
    assert "Password:" not in restored.output()
    again = restored.ended(restored.post("runs/1/repeat/"))
    assert (again["id"], again["result"]) == (2, running.get("runs/1/")["result"])
    restored.request("PATCH", "clones/2/", json={"sequence": "ACGT"})
    assert restored.get("libraries/1/")["revision"] == running.get("libraries/1/")["revision"] + 1


@pytest.fixture(scope="module")
def restored_home(backup, tmp_path_factory):
    """On a new machine. The tests change copies of it."""
    service = Service(tmp_path_factory.mktemp("restored") / "home")
    service.command("restore", backup)
    return service.home


@pytest.fixture
def restored(restored_home, running, service):
    shutil.copytree(restored_home, service.home)
    service.token = running.token
    return service


def test_it_overwrites_only_when_told_to_and_only_with_a_whole_backup(backup, restored, tmp_path):
    def without_rows(name, data):
        return b"" if "selection_control" in name else data

    def with_rows_twice(name, data):
        return data * 2 if name == "tables/sequences_clone.tsv" else data

    def without_a_table(name, data):
        if name != "manifest.json":
            return data
        found = json.loads(data)
        return json.dumps(found | {"tables": [each for each in found["tables"] if each["name"] != "labkit_change"]})

    with restored.database() as link:
        link.execute("UPDATE sequences_library SET name = 'newer'")
        assert "--force" in restored.command("restore", backup, status=2).stderr
        for change in (without_rows, with_rows_twice, without_a_table):
            damaged = rewritten(backup, tmp_path / "damaged.zip", change)
            assert "not a whole CloneTools backup" in restored.command("restore", damaged, "--force", status=2).stderr
        assert restored.sql("SELECT name FROM sequences_library") == [("newer",)]
        assert "before-restore" in restored.command("restore", backup, "--force").stderr
        assert restored.sql("SELECT name FROM sequences_library") == [("sample",)]


def test_a_damaged_file_gets_a_message_before_the_database_is_touched(backup, tmp_path, monkeypatch):
    def harmless():
        raise ServiceError("That byte did not matter.")

    monkeypatch.setattr(database, "migration_lock", harmless)
    whole, path, refused = backup.read_bytes(), tmp_path / "damaged.zip", 0
    directory = whole.index(b"PK\1\2")
    places = [*range(0, directory, 97), *range(directory, directory + 80), *range(len(whole) - 90, len(whole))]
    for content in [whole[:-100], b"", *(whole[:at] + bytes([whole[at] ^ 0x89]) + whole[at + 1 :] for at in places)]:
        path.write_bytes(content)
        with pytest.raises(ServiceError, match=r"not a whole CloneTools backup|did not matter") as error:
            backups.restore(path, False, silent)
        refused += "not a whole" in str(error.value)
    assert refused > len(places) / 2
    path.write_bytes(whole[:directory] + b"XX" + whole[directory + 2 :])
    with pytest.raises(ServiceError, match="a damaged one"):
        backups.write(path)


def test_every_row_of_every_model_comes_back(service, tmp_path):
    tables = {
        model._meta.db_table
        for app in apps.get_app_configs()
        if app.name in ("clonetools", "django.contrib.auth", *settings.LAB_APPS)
        for model in app.get_models(include_auto_created=True)
    } - {"labkit_worker"}

    def stored():
        rows = {name: sorted(link.execute(f"SELECT t::text FROM {name} t")) for name in tables}
        triggers = "SELECT pg_get_triggerdef(oid), tgenabled FROM pg_trigger WHERE NOT tgisinternal"
        next_ids = "SELECT sequencename, last_value FROM pg_sequences WHERE last_value > 1"
        return rows, sorted(link.execute(triggers)), dict(link.execute(next_ids).fetchall())

    with service.prepared().database() as link:
        code = "from tests.service import every_record; every_record.make()"
        service.command("manage", "shell", "-c", code, PYTHONPATH=str(ROOT))
        rows, triggers, next_ids = stored()
        assert [name for name in tables if not rows[name]] == []
        service.command("backup", tmp_path / "all.zip")
        service.command("restore", tmp_path / "all.zip", "--force")
        after = stored()
    assert after[:2] == (rows, triggers)
    # An id that is given out again would tie a deleted record's history to a new one.
    assert [name for name, last in next_ids.items() if after[2].get(name, 0) < last and "django_" not in name] == []


def test_a_backup_replaces_no_other_file_and_is_never_of_nothing(running, backup, service):
    assert "is not a backup" in running.command("backup", running.log, status=2).stderr
    assert "nothing to back up" in service.command("backup", backup, status=2).stderr
    assert "no database" in service.command("worker", status=2).stderr
    assert not service.home.exists()


def test_an_upgrade_is_backed_up_first_and_an_older_backup_is_upgraded(restored, tmp_path):
    restored.command("manage", "migrate", "selection", "0001")
    assert "older release" in restored.command("worker", status=2).stderr
    assert restored.start().get("runs/")["count"] == 1
    before_migrate, older = sorted((restored.home / "backups").iterdir())
    assert (before_migrate.name[:14], older.name[:14]) == ("before-migrate", "before-upgrade")
    assert ["selection", "0002_triggers"] not in json.loads(zipfile.ZipFile(older).read("manifest.json"))["migrations"]
    with Service(tmp_path / "another").prepared() as another:
        assert "1 run" in another.command("restore", older).stderr
        another.command("manage", "migrate", "--check")


def test_what_is_newer_or_of_another_postgresql_is_refused(backup, restored, tmp_path):
    newer = rewritten(backup, tmp_path / "newer.zip", lambda name, data: data.replace(b"0002_triggers", b"9999_future"))
    assert "newer release" in restored.command("restore", newer, status=2).stderr
    restored.sql("INSERT INTO django_migrations (app, name, applied) VALUES ('selection', '9999_future', now())")
    assert "newer release" in restored.command("serve", "--port", "0", status=2).stderr
    (restored.home / "database/data/PG_VERSION").write_text("16\n")
    assert "from PostgreSQL 16" in restored.command("serve", "--port", "0", status=2).stderr


def test_several_machines_share_an_external_database(running, backup, postgres, tmp_path):
    shared = {"DATABASE_URL": postgres.new_database(), "CLONETOOLS_SECRET_KEY": "k" * 50}
    web, first, second = (Service(tmp_path / name, **shared) for name in ("web", "first", "second"))
    with web, first, second:
        web.command("restore", backup)
        assert "serve` first" in first.command("worker", status=2, CLONETOOLS_SECRET_KEY="another").stderr
        web.token = running.token
        assert everything(web.start("--workers", "0")) == everything(running)
        assert web.health() == 503
        runs = [web.post("runs/", experiment=1, size=size) for size in range(2, 9)]
        assert "secret key" in first.command("worker", status=2, CLONETOOLS_SECRET_KEY="").stderr
        assert web.sql("SELECT count(*) FROM django_q_ormq") == [(7,)]

        first.launch("worker")
        second.launch("worker")
        assert {(ended["status"], ended["attempts"]) for ended in map(web.ended, runs)} == {("succeeded", 1)}
        first.stop()
        assert web.ended(web.post("runs/", experiment=web.experiment(), size=4))["status"] == "succeeded"
        assert "9 runs" in second.command("backup", tmp_path / "external.zip").stderr
        assert "Workers are running" in first.command("restore", backup, "--force", status=2).stderr
        assert not [
            each for each in (web, first, second) if (each.home / "database").exists() or "secret" in each.output()
        ]
