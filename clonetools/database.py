"""Gets Django and its database ready for a command."""

import os
import signal
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext

import django
from django import db
from django.core.management import call_command
from django.db.migrations.executor import MigrationExecutor

from clonetools import __version__, configuration
from clonetools.errors import ServiceError
from clonetools.postgres import Cluster
from labkit.connections import DATABASE_LOST
from labkit.wording import first_line, listing

_MIGRATION_LOCK = 0xC10E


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
        except DATABASE_LOST as error:
            raise ServiceError(f"The database cannot be used: {first_line(error)}") from error
        finally:
            db.connections.close_all()


@contextmanager
def migration_lock() -> Iterator[None]:
    """Commands on several machines may start at once."""
    db.connection.cursor().execute("SELECT pg_advisory_lock(%s)", [_MIGRATION_LOCK])
    yield
    # An error ends the command, and its connection's locks with it.
    db.connection.cursor().execute("SELECT pg_advisory_unlock(%s)", [_MIGRATION_LOCK])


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


def require_current() -> None:
    with migration_lock():
        if needs_upgrade():
            raise ServiceError("The database is from an older release. Run `clonetools serve` once, to upgrade it.")
