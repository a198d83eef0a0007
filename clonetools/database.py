"""Gets Django and its database ready for a command."""

import os
import signal
from collections.abc import Iterator
from contextlib import closing, contextmanager, nullcontext

import django
from django import db
from django.apps import apps
from django.conf import settings
from django.core.management import call_command
from django.db.migrations.executor import MigrationExecutor

from clonetools import __version__, configuration, home
from clonetools.exceptions import ServiceError
from clonetools.postgres import EmbeddedPostgres
from clonetools.startup import long_lived_imports
from labkit.connections import DATABASE_LOST
from labkit.environment import SettingError
from labkit.wording import first_line, listing

_MIGRATION_LOCK = 0xC10E
_OWN_SETTINGS = "clonetools.settings"


def set_up_django() -> None:
    """Load the settings that DJANGO_SETTINGS_MODULE names, by default CloneTools' own, and then the apps."""
    module = os.environ["DJANGO_SETTINGS_MODULE"] = _settings_module()
    try:
        is_ours = hasattr(settings, "LAB_APPS")
    except ModuleNotFoundError as error:
        if not f"{module}.".startswith(f"{error.name}."):
            raise
        raise SettingError(
            f"DJANGO_SETTINGS_MODULE names “{module}”, which cannot be found. "
            "Unset it, or add its folder to PYTHONPATH."
        ) from error
    if not is_ours:
        raise SettingError(
            f"DJANGO_SETTINGS_MODULE names “{module}”, which holds another project's settings. "
            f"Unset it, or begin that module with `from {_OWN_SETTINGS} import *`."
        )
    if not apps.ready:
        with long_lived_imports():
            django.setup()


def _settings_module() -> str:
    return os.environ.get("DJANGO_SETTINGS_MODULE") or _OWN_SETTINGS


def _uses_embedded() -> bool:
    """Return whether the database is the embedded one. With CloneTools' own settings, this creates no home."""
    if _settings_module() == _OWN_SETTINGS:
        return configuration.uses_embedded_database()
    set_up_django()
    return (
        configuration.uses_embedded_database()
        and settings.DATABASES["default"].get("HOST") == EmbeddedPostgres().django_settings()["HOST"]
    )


def require_existing(lack: str) -> None:
    """Refuse to go on if the embedded database does not exist yet. Call it before `opened`, which would create it.

    `lack` is what the user therefore does not get, such as "nothing to back up".
    """
    if _uses_embedded() and not EmbeddedPostgres.exists():
        raise ServiceError(
            f"There is no database in {home.location()}, and so {lack}. Check CLONETOOLS_HOME and DATABASE_URL."
        )


@contextmanager
def opened() -> Iterator[EmbeddedPostgres | None]:
    """Set Django up. If the database is the embedded one, keep it running meanwhile, and yield it."""
    # SIGTERM then acts like Ctrl-C, so that drafts are removed and the database is stopped.
    if signal.getsignal(signal.SIGTERM) == signal.SIG_DFL:
        signal.signal(signal.SIGTERM, signal.default_int_handler)
    set_up_django()
    postgres = EmbeddedPostgres() if _uses_embedded() else None
    with postgres.in_use() if postgres else nullcontext():
        try:
            yield postgres
        except (*DATABASE_LOST, db.NotSupportedError) as error:
            raise ServiceError(f"The database cannot be used: {first_line(error)}") from error
        finally:
            db.connections.close_all()


@contextmanager
def migration_lock() -> Iterator[None]:
    """Hold the lock under which migrations run, since commands on several machines may start at once.

    The lock belongs to a transaction on a separate connection. A session's lock would be lost behind a pooler.
    """
    _require_writable_utf8()
    with closing(db.connections.create_connection(db.DEFAULT_DB_ALIAS)) as holder:
        holder.set_autocommit(False)
        holder.cursor().execute("SET LOCAL idle_in_transaction_session_timeout = 0")
        holder.cursor().execute("SELECT pg_advisory_xact_lock(%s)", [_MIGRATION_LOCK])
        yield
        holder.rollback()


def _require_writable_utf8() -> None:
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
    """Raise `ServiceError` if `applied` has migrations that this release lacks. `what` names their source."""
    if unknown := applied - set(MigrationExecutor(db.connection).loader.disk_migrations):
        raise ServiceError(
            f"{what} is from a newer release than this one ({__version__}): it has the migrations "
            f"{listing(sorted('.'.join(key) for key in unknown), 3)}. Nothing was changed. Upgrade "
            "CloneTools, or restore an older backup into a new CLONETOOLS_HOME or an empty database."
        )


def has_pending_migrations() -> bool:
    executor = MigrationExecutor(db.connection)
    return bool(executor.migration_plan(executor.loader.graph.leaf_nodes()))


def needs_upgrade() -> bool:
    """Return whether the database is from an older release. Call it under `migration_lock`.

    It also gives an empty database its tables, and refuses one from a newer release.
    """
    refuse_newer(applied := applied_migrations(), "The database")
    if not applied:
        migrate()
        return False
    return has_pending_migrations()


def migrate(*arguments: str, verbosity: int = 0) -> None:
    """Run Django's `migrate` in one transaction, so that a failure or a kill leaves the database as it was."""
    try:
        with db.transaction.atomic():
            call_command("migrate", *arguments, verbosity=verbosity, interactive=False, skip_checks=True)
    except db.ProgrammingError as error:
        raise ServiceError(f"The database's tables could not be set up: {first_line(error)}") from error


def require_current(may_set_up: bool = True) -> None:
    """Raise `ServiceError` unless the tables are this release's. With `may_set_up`, an empty database gets them."""
    with migration_lock():
        if not (may_set_up or applied_migrations()):
            raise ServiceError("The database is empty. Check DATABASE_URL, or start `clonetools serve` on it first.")
        if needs_upgrade():
            raise ServiceError("The database is from an older release. Run `clonetools serve` once, to upgrade it.")
