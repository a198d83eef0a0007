"""`manage.py`, and `clonetools manage`, which is the same."""

import json
import subprocess
import sys
import zipfile

import django
import pytest

from tests.harness import Service, wait_for
from tests.samples import ROOT

MANAGE = [sys.executable, ROOT / "manage.py"]
# An app of the lab's own, whose second migration fails.
MIGRATION = """
from django.db import migrations
class Migration(migrations.Migration):
    dependencies = {}
    operations = [migrations.RunSQL("{}")]
"""


@pytest.fixture
def manage(tmp_path):
    return Service(tmp_path / "home", MANAGE, PYTHONPATH=str(tmp_path))


def own_settings(folder, text):
    (folder / "lab_settings.py").write_text(f"from clonetools.settings import *\n{text}\n")


@pytest.mark.parametrize(
    ("words", "printed"),
    [(["--version"], django.__version__), ([], "[drf_spectacular]"), (["migrate", "--help"], "--fake")],
)
def test_help_and_the_version_create_no_home(manage, words, printed):
    assert printed in manage.command(*words).stdout
    assert not manage.home.exists()


def test_test_says_how_to_run_the_tests(service):
    assert "scripts/test" in service.command("manage", "test", status=2).stderr
    assert not service.home.exists()


def test_the_deployment_checks_are_clean_without_a_database_unless_debugging_is_on(manage):
    check = "check", "--deploy", "--fail-level", "WARNING"
    manage.environment["CLONETOOLS_URL"] = "https://clones.example.org"
    assert "no issues" in manage.command(*check).stdout
    assert "DEBUG set to True" in manage.command(*check, status=1, CLONETOOLS_DEBUG="1").stderr
    assert "Unknown command" in manage.command("migrat", status=1).stderr
    assert not (manage.home / "database/data").exists()


def test_no_migration_is_missing_and_migrate_then_has_nothing_to_back_up(manage):
    assert "No changes" in manage.prepared().command("makemigrations", "--check", "--dry-run").stdout
    assert "No migrations to apply" in manage.command("migrate").stdout
    assert not (manage.home / "backups").exists()


def test_migrate_waits_for_the_lock_backs_up_and_is_all_or_nothing(manage, tmp_path):
    own_settings(tmp_path, "INSTALLED_APPS += ['extra']")
    (folder := tmp_path / "extra/migrations").mkdir(parents=True)
    for path in (folder.parent, folder):
        (path / "__init__.py").touch()
    (folder / "0001_good.py").write_text(MIGRATION.format([], "CREATE TABLE extra ()"))
    (folder / "0002_bad.py").write_text(MIGRATION.format([("extra", "0001_good")], "DROP TABLE absent"))
    with manage.prepared().database() as link:
        link.execute("SELECT pg_advisory_lock(x'C10E'::int)")
        command = [*MANAGE, "migrate", "--settings=lab_settings"]
        with subprocess.Popen(command, env=manage.environment, stderr=subprocess.PIPE, text=True) as migrating:
            wait_for(lambda: link.execute("SELECT FROM pg_stat_activity WHERE wait_event = 'advisory'").rowcount)
            assert not (manage.home / "backups").exists()
            link.execute("SELECT pg_advisory_unlock_all()")
            assert '"absent" does not exist' in migrating.communicate()[1]
        assert (migrating.returncode, link.execute("SELECT to_regclass('extra')").fetchone()) == (2, (None,))
    (backup,) = (manage.home / "backups").iterdir()
    assert json.loads(zipfile.ZipFile(backup).read("manifest.json"))["tables"]


def test_a_settings_module_may_name_another_database(service, postgres, tmp_path):
    url = postgres.new_database()
    own_settings(tmp_path, f"import dj_database_url\nDATABASES = {{'default': dj_database_url.parse({url!r})}}")
    variables = {"DJANGO_SETTINGS_MODULE": "lab_settings", "PYTHONPATH": str(tmp_path)}
    assert "The database is empty" in service.command("worker", status=2, **variables).stderr
    assert not (service.home / "database/data").exists()
