"""Gets Django and its database ready for a command."""

import os
import signal
from collections.abc import Iterator
from contextlib import closing, contextmanager, nullcontext

import django
from django import db
from django.core.management import call_command
from django.db.migrations.executor import MigrationExecutor

from clonetools import __version__, configuration, home
from clonetools.exceptions import ServiceError
from clonetools.postgres import Cluster
from labkit.connections import DATABASE_LOST
from labkit.wording import first_line, listing

_MIGRATION_LOCK = 0xC10E


def require_existing(lack: str) -> None:
    """For a command that must not make an empty database, nor a home for one. Call it before `opened`."""
    if configuration.embedded() and not Cluster.exists():
        raise ServiceError(
            f"There is no database in {home.location()}, and so {lack}. Check CLONETOOLS_HOME and DATABASE_URL."
        )


@contextmanager
def opened() -> Iterator[Cluster | None]:
    """Sets Django up, with the embedded database running if that is the one in use."""
    os.environ["DJANGO_SETTINGS_MODULE"] = "clonetools.settings"
    # Like Ctrl-C, so that drafts are removed and the database is stopped.
    if signal.getsignal(signal.SIGTERM) == signal.SIG_DFL:
        signal.signal(signal.SIGTERM, signal.default_int_handler)
    django.setup()
    cluster = Cluster() if configuration.embedded() else None
    with cluster.in_use() if cluster else nullcontext():
        try:
            yield cluster
        except (*DATABASE_LOST, db.NotSupportedError) as error:
            raise ServiceError(f"The database cannot be used: {first_line(error)}") from error
        finally:
            db.connections.close_all()


@contextmanager
def migration_lock() -> Iterator[None]:
    """Commands on several machines may start at once.

    It is a transaction's lock, on a connection of its own: behind a pooler a session is nobody's for long.
    """
    _refuse_unfit()
    with closing(db.connections.create_connection(db.DEFAULT_DB_ALIAS)) as holder:
        holder.set_autocommit(False)
        holder.cursor().execute("SET LOCAL idle_in_transaction_session_timeout = 0")
        holder.cursor().execute("SELECT pg_advisory_xact_lock(%s)", [_MIGRATION_LOCK])
        yield
        holder.rollback()


def _refuse_unfit() -> None:
    with db.connection.cursor() as cursor:
        cursor.execute("SELECT current_setting('server_encoding'), current_setting('transaction_read_only')")
        encoding, read_only = cursor.fetchone()
    if encoding != "UTF8":
        raise ServiceError(
            f"The database's encoding is {encoding}, and CloneTools needs UTF-8. Make one with `createdb --encoding "
            "UTF8 --locale C.UTF-8 --template template0 NAME`. Records move to it by `clonetools backup` and `restore`."
        )
    if read_only == "on":
        raise ServiceError("The database is read-only, as a standby is. Check DATABASE_URL.")


def applied_migrations() -> set[tuple[str, str]]:
    return set(MigrationExecutor(db.connection).loader.applied_migrations)


def refuse_newer(applied: set[tuple[str, str]], what: str) -> None:
    if unknown := applied - set(MigrationExecutor(db.connection).loader.disk_migrations):
        raise ServiceError(
            f"{what} is from a newer release than this one ({__version__}): it has the migrations "
            f"{listing(sorted('.'.join(key) for key in unknown), 3)}. Nothing was changed. Upgrade "
            "CloneTools, or restore an older backup into a new CLONETOOLS_HOME or an empty database."
        )


def needs_upgrade() -> bool:
    """Refuses a database of a newer release, and gives an empty one its tables. Hold the lock."""
    executor = MigrationExecutor(db.connection)
    applied = set(executor.loader.applied_migrations)
    refuse_newer(applied, "The database")
    if not applied:
        migrate()
        return False
    return bool(executor.migration_plan(executor.loader.graph.leaf_nodes()))


def migrate() -> None:
    """All or nothing, so that a kill leaves the database as it was."""
    try:
        with db.transaction.atomic():
            call_command("migrate", verbosity=0, interactive=False, skip_checks=True)
    except db.ProgrammingError as error:
        raise ServiceError(f"The database's tables could not be set up: {first_line(error)}") from error


def require_current(may_set_up: bool = True) -> None:
    with migration_lock():
        if not (may_set_up or applied_migrations()):
            raise ServiceError("The database is empty. Check DATABASE_URL, or start `clonetools serve` on it first.")
        if needs_upgrade():
            raise ServiceError("The database is from an older release. Run `clonetools serve` once, to upgrade it.")
