import json
import zipfile

import pytest

from tests.harness import Service
from tests.samples import ROOT, ROUTES


def everything(service):
    return {route: service.get(f"{route}/") for route in ROUTES}


def rewritten(backup, target, change):
    with zipfile.ZipFile(backup) as old, zipfile.ZipFile(target, "w") as new:
        for name in old.namelist():
            new.writestr(name, change(name, old.read(name)))
    return target


def sql(service, statement):
    code = (
        f"from django.db import connection; cursor = connection.cursor().execute({statement!r}); "
        "print(cursor.description and cursor.fetchall())"
    )
    return service.command("manage", "shell", "-v0", "-c", code).stdout.strip()


@pytest.fixture(scope="module")
def backup(running):
    """Taken while the service runs."""
    experiment = running.experiment()
    run = running.ended(running.post("runs/", experiment=experiment, size=4))
    running.post(f"runs/{run['id']}/adopt/", reason="tab\tnew line\n\\N é")
    running.request("PATCH", "clones/1/", json={"sequence": "ACGT"})
    path = running.home.parent / "lab.zip"
    assert "8 clones, 1 experiment, 1 run" in running.command("backup", path).stderr
    return path


def test_everything_comes_back_on_a_new_machine(running, backup, service):
    service.command("restore", backup)
    service.token = running.token
    assert everything(service.start()) == everything(running)
    assert "Password:" not in service.output()
    again = service.ended(service.post("runs/1/repeat/"))
    assert (again["id"], again["result"]) == (2, running.get("runs/1/")["result"])
    service.request("PATCH", "clones/2/", json={"sequence": "ACGT"})
    assert service.get("libraries/1/")["revision"] == running.get("libraries/1/")["revision"] + 1


def test_it_overwrites_only_when_told_to_and_only_with_a_whole_backup(backup, service, tmp_path):
    service.command("restore", backup)
    sql(service, "UPDATE sequences_library SET name = 'newer'")
    assert "--force" in service.command("restore", backup, status=2).stderr
    (cut := tmp_path / "cut.zip").write_bytes(backup.read_bytes()[:-100])
    short = rewritten(backup, tmp_path / "short.zip", lambda name, data: b"" if "selection_control" in name else data)
    for damaged in (cut, short):
        assert "not a whole CloneTools backup" in service.command("restore", damaged, "--force", status=2).stderr
    assert sql(service, "SELECT name FROM sequences_library") == "[('newer',)]"
    assert "before-restore" in service.command("restore", backup, "--force").stderr
    assert sql(service, "SELECT name FROM sequences_library") == "[('sample',)]"


def test_a_backup_replaces_no_other_file_and_is_never_of_nothing(running, backup, service):
    assert "is not a backup" in running.command("backup", running.log, status=2).stderr
    assert "nothing to back up" in service.command("backup", backup, status=2).stderr


def test_an_upgrade_is_backed_up_first_and_an_older_backup_is_upgraded(backup, service, tmp_path):
    service.command("restore", backup)
    service.command("manage", "migrate", "selection", "0001")
    assert "older release" in service.command("worker", status=2).stderr
    assert service.start().get("runs/")["count"] == 1
    (older,) = (service.home / "backups").iterdir()
    assert ["selection", "0002_triggers"] not in json.loads(zipfile.ZipFile(older).read("manifest.json"))["migrations"]
    with Service(tmp_path / "another") as another:
        assert "1 run" in another.command("restore", older).stderr
        another.command("manage", "migrate", "--check")


def test_what_is_newer_or_of_another_postgresql_is_refused(backup, service, tmp_path):
    newer = rewritten(backup, tmp_path / "newer.zip", lambda name, data: data.replace(b"0002_triggers", b"9999_future"))
    assert "newer release" in service.command("restore", newer, status=2).stderr
    service.command("restore", backup)
    sql(service, "INSERT INTO django_migrations (app, name, applied) VALUES ('selection', '9999_future', now())")
    assert "newer release" in service.command("serve", "--port", "0", status=2).stderr
    (service.home / "database/data/PG_VERSION").write_text("16\n")
    assert "from PostgreSQL 16" in service.command("serve", "--port", "0", status=2).stderr


def test_several_machines_share_an_external_database(running, backup, external_url, tmp_path):
    shared = {"DATABASE_URL": external_url, "CLONETOOLS_SECRET_KEY": "k" * 50}
    web, first, second = (Service(tmp_path / name, **shared) for name in ("web", "first", "second"))
    with web, first, second:
        web.command("restore", backup)
        web.token = running.token
        assert everything(web.start("--workers", "0")) == everything(running)
        assert web.health() == 503
        runs = [web.post("runs/", experiment=1, size=size) for size in range(2, 9)]
        assert "secret key" in first.command("worker", status=2, CLONETOOLS_SECRET_KEY="").stderr
        assert sql(web, "SELECT count(*) FROM django_q_ormq") == "[(7,)]"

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


@pytest.mark.parametrize("stored", sorted((ROOT / "tests/data/releases").glob("*.zip")), ids=lambda path: path.stem)
def test_what_a_release_stored_opens_whole(stored, service):
    service.command("restore", stored)
    before = service.start().get("runs/1/")
    assert (before["result"]["c_min"], before["library_changed"], service.get("experiments/1/")["adopted_run"]) == (
        2,
        True,
        1,
    )
    assert service.get("size-plans/1/")["result"]["impossible_probes"] == {"p1": 2}
    assert service.ended(service.post("runs/1/repeat/"))["result"]["c_min"] == 2
    for route in (
        "runs/1/export/?as=report",
        "runs/1/plot/?kind=heatmap",
        "size-plans/1/plot/",
        "changes/",
        "imports/",
    ):
        assert service.request("GET", route).ok
    rights = "SELECT DISTINCT app_label FROM auth_permission p JOIN django_content_type t ON t.id = content_type_id "
    assert sql(service, f"{rights} WHERE codename = 'view_change'") == "[('labkit',)]"
