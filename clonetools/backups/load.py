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
from clonetools.backups.dump import WORKER_TABLES, copy_statement, own_tables, tables_to_back_up, write_safety_copy
from clonetools.backups.manifest import Manifest, TableEntry, entry_name
from clonetools.exceptions import ServiceError
from clonetools.models import Installation
from labkit.models.jobs import SILENCE
from labkit.progress import Progress
from labkit.wording import first_line, listing

# Django does not wrap what psycopg raises during a COPY.
_BAD_ROWS = (ValueError, db.IntegrityError, psycopg.DataError, psycopg.IntegrityError, psycopg.errors.UndefinedColumn)


def restore(path: Path, force: bool, progress: Progress) -> str:
    """Replace all records with those of a backup, and return a message for the user.

    A database that holds records is refused, unless `force` is set. It is then backed up first.
    """
    with path.open("rb") as stream:
        # What zipfile raises for a damaged file is not documented, and is of many kinds.
        with _report_as_damaged(path, Exception):
            manifest = Manifest.read(archive := zipfile.ZipFile(stream))
            _verify_checksums(archive, manifest, progress)
        with database.migration_lock():
            database.refuse_newer(set(manifest.migrations), str(path))
            kept = _check_and_back_up_existing(force)
            with _report_as_damaged(path, *_BAD_ROWS):
                _replace(archive, manifest, progress)
    return f"Restored {manifest.summary()}." + (f" What was here before is in {kept}." if kept else "")


@contextmanager
def _report_as_damaged(path: Path, *kinds: type[Exception]) -> Iterator[None]:
    """Turn these kinds of exception into a message that the backup is damaged."""
    try:
        yield
    except ServiceError:
        raise
    except kinds as error:
        cause = first_line(error) or type(error).__name__
        raise ServiceError(f"{path} is not a whole CloneTools backup ({cause}). Nothing was changed.") from error


def _verify_checksums(archive: zipfile.ZipFile, manifest: Manifest, progress: Progress) -> None:
    """Read each table's file to its end, where zipfile checks its checksum."""
    for done, table in enumerate(manifest.tables):
        progress("Checking the file", done / len(manifest.tables))
        with archive.open(entry_name(table.name)) as entry:
            while entry.read(2**20):
                pass


def _check_and_back_up_existing(force: bool) -> Path | None:
    """Refuse a database that is in use or holds records. With `force`, back the records up and return that file."""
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
    return write_safety_copy("restore")


@transaction.atomic
def _replace(archive: zipfile.ZipFile, manifest: Manifest, progress: Progress) -> None:
    """Drop the tables, create them as the backup's release had them, load the rows, and migrate."""
    progress("Making the tables", 0)
    _execute("DROP TABLE IF EXISTS {} CASCADE", *own_tables(), "django_migrations")
    executor = MigrationExecutor(connection)
    whole = executor.migration_plan(executor.loader.graph.leaf_nodes())
    executor.migrate([], [step for step in whole if (step[0].app_label, step[0].name) in manifest.migrations])
    listed = {table.name for table in manifest.tables}
    if not listed or (odd := listed ^ set(tables_to_back_up())):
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
    """Run a statement whose `{}` stands for the quoted names of these tables."""
    with connection.cursor() as cursor:
        cursor.execute(sql.SQL(statement).format(sql.SQL(", ").join(map(sql.Identifier, tables))).as_string())


def _load(archive: zipfile.ZipFile, table: TableEntry) -> None:
    """Copy one table out of the archive, check its row count, and restore its id sequence."""
    with connection.cursor() as cursor:
        with (
            archive.open(entry_name(table.name)) as entry,
            cursor.copy(copy_statement(table.name, table.columns, "FROM STDIN")) as copy,
        ):
            while data := entry.read(2**20):
                copy.write(data)
        if cursor.rowcount != table.rows:
            raise ValueError(f"{table.name} has {cursor.rowcount:,} of its {table.rows:,} rows")
        if table.last_id:
            cursor.execute("SELECT setval(pg_get_serial_sequence(%s, 'id'), %s)", [table.name, table.last_id])
