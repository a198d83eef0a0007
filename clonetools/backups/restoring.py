"""Restores a backup, in one transaction: a damaged file or a kill changes nothing."""

import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import psycopg
from django import db
from django.apps import apps
from django.conf import settings
from django.db import connection, transaction
from django.db.migrations.executor import MigrationExecutor
from psycopg import sql

from clonetools import database
from clonetools.backups.manifest import Manifest, Table, file_of
from clonetools.backups.writing import WORKER_TABLES, copy_statement, keep_safe, kept_tables, own_tables
from clonetools.exceptions import ServiceError
from clonetools.models import Installation
from labkit.models.jobs import SILENCE
from labkit.progress import Progress
from labkit.wording import first_line, listing

# Django does not wrap what psycopg raises during a COPY.
_BAD_ROWS = (ValueError, db.IntegrityError, psycopg.DataError, psycopg.IntegrityError, psycopg.errors.UndefinedColumn)


def restore(path: Path, force: bool, progress: Progress) -> str:
    """Returns what was done, in words."""
    with path.open("rb") as stream:
        # What zipfile raises for a damaged file is not documented, and is of many kinds.
        with _as_damage(path, Exception):
            manifest = Manifest.read(archive := zipfile.ZipFile(stream))
            _read_through(archive, manifest, progress)
        with database.migration_lock():
            database.refuse_newer(set(manifest.migrations), str(path))
            kept = _make_way(force)
            with _as_damage(path, *_BAD_ROWS):
                _replace(archive, manifest, progress)
    return f"Restored {manifest.contents()}." + (f" What was here before is in {kept}." if kept else "")


@contextmanager
def _as_damage(path: Path, *kinds: type[Exception]) -> Iterator[None]:
    try:
        yield
    except ServiceError:
        raise
    except kinds as error:
        cause = first_line(error) or type(error).__name__
        raise ServiceError(f"{path} is not a whole CloneTools backup ({cause}). Nothing was changed.") from error


def _read_through(archive: zipfile.ZipFile, manifest: Manifest, progress: Progress) -> None:
    for done, table in enumerate(manifest.tables):
        progress("Checking the file", done / len(manifest.tables))
        with archive.open(file_of(table.name)) as entry:
            while entry.read(2**20):
                pass


def _make_way(force: bool) -> Path | None:
    tables = own_tables()
    for name in set(WORKER_TABLES) & set(tables):
        if connection.cursor().execute(f"SELECT FROM {name} WHERE seen_at > now() - '{SILENCE}'::interval").rowcount:
            raise ServiceError("Workers are running on this database. Stop them before you restore.")
    # The first account alone is not worth a refusal: every start makes it.
    records = tuple(
        f"{app.label}_" for app in apps.get_app_configs() if app.name in settings.LAB_APPS and app.label != "labkit"
    )
    least = {name: 1 for name in tables if name.startswith(records)} | {"auth_user": 2}
    with connection.cursor() as cursor:
        if not any(
            cursor.execute(f"SELECT count(*) FROM {name}").fetchone()[0] >= rows
            for name, rows in least.items()
            if name in tables
        ):
            return None
    if not force:
        raise ServiceError("This database already holds records. To overwrite them, add --force.")
    return keep_safe("restore")


@transaction.atomic
def _replace(archive: zipfile.ZipFile, manifest: Manifest, progress: Progress) -> None:
    progress("Making the tables", 0)
    _execute("DROP TABLE IF EXISTS {} CASCADE", *own_tables(), "django_migrations")
    # The tables as the backup's release had them; the upgrade follows the rows.
    executor = MigrationExecutor(connection)
    whole = executor.migration_plan(executor.loader.graph.leaf_nodes())
    executor.migrate([], [step for step in whole if (step[0].app_label, step[0].name) in manifest.migrations])
    listed = {table.name for table in manifest.tables}
    if not listed or (odd := listed ^ set(kept_tables())):
        raise ValueError(f"its list of tables is wrong about {listing(sorted(odd), 3)}" if listed else "it is empty")
    _execute("TRUNCATE {} CASCADE", *listed)
    for table in manifest.tables:
        _execute("ALTER TABLE {} DISABLE TRIGGER USER", table.name)
    connection.cursor().execute("SET CONSTRAINTS ALL DEFERRED")
    for done, table in enumerate(manifest.tables):
        progress("Restoring", done / len(manifest.tables))
        _load(archive, table)
    connection.check_constraints()
    for table in manifest.tables:
        _execute("ALTER TABLE {} ENABLE TRIGGER USER", table.name)
        _execute("ANALYZE {}", table.name)
    database.migrate()
    # The secret key is not in a backup, and nothing stored depends on it.
    Installation.objects.update(key_fingerprint="")


def _execute(statement: str, *tables: str) -> None:
    with connection.cursor() as cursor:
        cursor.execute(sql.SQL(statement).format(sql.SQL(", ").join(map(sql.Identifier, tables))).as_string())


def _load(archive: zipfile.ZipFile, table: Table) -> None:
    with connection.cursor() as cursor:
        with (
            archive.open(file_of(table.name)) as entry,
            cursor.copy(copy_statement(table.name, table.columns, "FROM STDIN")) as copy,
        ):
            while data := entry.read(2**20):
                copy.write(data)
        if cursor.rowcount != table.rows:
            raise ValueError(f"{table.name} has {cursor.rowcount:,} of its {table.rows:,} rows")
        if table.last_id:
            cursor.execute("SELECT setval(pg_get_serial_sequence(%s, 'id'), %s)", [table.name, table.last_id])
