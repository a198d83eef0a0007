"""Restores a backup, in one transaction: a damaged file or a kill changes nothing."""

import zipfile
import zlib
from pathlib import Path

import psycopg
from django.db import IntegrityError, connection, transaction
from django.db.migrations.executor import MigrationExecutor
from psycopg import sql

from clonetools import database
from clonetools.backups.manifest import Manifest, Table, file_of
from clonetools.backups.writing import WORKER_TABLES, copy_statement, keep_safe, own_tables
from clonetools.errors import ServiceError
from clonetools.models import Installation
from labkit.models.jobs import SILENCE
from labkit.progress import Progress
from labkit.wording import first_line

_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, KeyError, TypeError, ValueError, psycopg.DataError, IntegrityError)


def restore(path: Path, force: bool, progress: Progress) -> str:
    """Returns what was done, in words."""
    try:
        with zipfile.ZipFile(path) as archive, database.migration_lock():
            manifest = Manifest.read(archive)
            database.refuse_newer(set(manifest.migrations), str(path))
            kept = _make_way(force)
            _replace(archive, manifest, progress)
    except _DAMAGE as error:
        cause = first_line(error)
        raise ServiceError(f"{path} is not a whole CloneTools backup ({cause}). Nothing was changed.") from error
    return f"Restored {manifest.contents()}." + (f" What was here before is in {kept}." if kept else "")


def _make_way(force: bool) -> Path | None:
    tables = own_tables()
    for name in set(WORKER_TABLES) & set(tables):
        if connection.cursor().execute(f"SELECT FROM {name} WHERE seen_at > now() - '{SILENCE}'::interval").rowcount:
            raise ServiceError("Workers are running on this database. Stop them before you restore.")
    # The first account alone is not worth a refusal: every start makes it.
    least = {"sequences_library": 1, "sequences_probeset": 1, "auth_user": 2}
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
    for name in [*own_tables(), "django_migrations"]:
        _execute("DROP TABLE IF EXISTS {} CASCADE", name)
    # The tables as the backup's release had them; the upgrade follows the rows.
    executor = MigrationExecutor(connection)
    whole = executor.migration_plan(executor.loader.graph.leaf_nodes())
    executor.migrate([], [step for step in whole if (step[0].app_label, step[0].name) in manifest.migrations])
    for table in manifest.tables:
        _execute("TRUNCATE {} CASCADE", table.name)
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


def _execute(statement: str, table: str) -> None:
    with connection.cursor() as cursor:
        cursor.execute(sql.SQL(statement).format(sql.Identifier(table)).as_string())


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
