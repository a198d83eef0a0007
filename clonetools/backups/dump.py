"""Writes a backup from one consistent snapshot of the database, while the service keeps running."""

import zipfile
from contextlib import suppress
from pathlib import Path

from django.apps import apps
from django.db import connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.utils import timezone
from psycopg import sql

from clonetools import __version__, database, home
from clonetools.backups import manifest
from clonetools.exceptions import ServiceError
from labkit.progress import Progress, silent

# Release 1.0 had the second name.
WORKER_TABLES = ("labkit_worker", "sequences_worker")
# Of use only to the running service. Queued jobs are rows of their own, and get new tasks.
_TRANSIENT_TABLES = ("django_q_", "axes_", "django_session", *WORKER_TABLES)


def own_tables() -> list[str]:
    """Return the existing tables of this release, and of the one that last migrated. Others may share the database."""
    loader = MigrationExecutor(connection).loader
    migrated = loader.project_state([key for key in loader.applied_migrations if key in loader.graph.nodes]).apps
    known = {model._meta.db_table for each in (apps, migrated) for model in each.get_models(include_auto_created=True)}
    return sorted(known & set(connection.introspection.table_names()))


def tables_to_back_up() -> list[str]:
    """Return the tables to back up. New models are included automatically."""
    return [name for name in own_tables() if not name.startswith(_TRANSIENT_TABLES)]


def copy_statement(table: str, columns: list[str], direction: str) -> sql.Composed:
    names = sql.SQL(", ").join(map(sql.Identifier, columns))
    return sql.SQL("COPY {} ({}) {}").format(sql.Identifier(table), names, sql.SQL(direction))


def write(path: Path, progress: Progress = silent) -> str:
    """Write a backup to `path`, and return a summary of what it holds. Only another backup is overwritten."""
    if path.exists() and not _is_backup(path):
        raise ServiceError(f"{path} exists, and is not a backup, or is a damaged one. Choose another name.")
    with transaction.atomic(), home.atomic_write(path) as stream:
        connection.cursor().execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
        # Otherwise a mistyped CLONETOOLS_HOME would replace a good backup with an empty one.
        if not (applied := database.applied_migrations()):
            raise ServiceError("This database holds nothing to back up. Check CLONETOOLS_HOME and DATABASE_URL.")
        database.refuse_newer(applied, "The database")
        names, tables = tables_to_back_up(), []
        with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            for done, name in enumerate(names):
                progress("Backing up", done / len(names))
                tables.append(_write_table(archive, name))
            written = manifest.Manifest(__version__, timezone.now().isoformat(), sorted(applied), tables)
            written.write(archive)
    return written.summary()


def write_safety_copy(before: str) -> Path:
    """Back up into the home before a risky step, such as "upgrade", and return the file."""
    path = home.folder("backups") / f"before-{before}-{timezone.now():%Y%m%d-%H%M%S-%f}.zip"
    write(path)
    return path


def _is_backup(path: Path) -> bool:
    """Return whether the file is a backup or is empty, and so may be overwritten."""
    if not path.is_file() or not zipfile.is_zipfile(path):
        return path.is_file() and not path.stat().st_size
    with suppress(zipfile.BadZipFile, NotImplementedError, ValueError), zipfile.ZipFile(path) as archive:
        return manifest.NAME in archive.namelist()
    return False


def _write_table(archive: zipfile.ZipFile, name: str) -> manifest.TableEntry:
    """Copy one table into the archive, and return its entry for the manifest."""
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT attname, pg_sequence_last_value(pg_get_serial_sequence(%(table)s, attname)) FROM pg_attribute "
            "WHERE attrelid = %(table)s::regclass AND attnum > 0 AND NOT attisdropped AND attgenerated = '' "
            "ORDER BY attnum",
            {"table": name},
        )
        columns = dict(cursor.fetchall())
        with (
            archive.open(manifest.entry_name(name), "w", force_zip64=True) as entry,
            cursor.copy(copy_statement(name, list(columns), "TO STDOUT")) as copy,
        ):
            for data in copy:
                entry.write(data)
        return manifest.TableEntry(name, list(columns), cursor.rowcount, columns.get("id"))
