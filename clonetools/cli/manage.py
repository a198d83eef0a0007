"""Runs Django's management commands, for `manage.py` and `clonetools manage`."""

import os
import sys
import tempfile
from argparse import ArgumentParser, Namespace
from collections.abc import Sequence

from django.core.management import CommandError, execute_from_command_line, get_commands, load_command_class
from django.core.management.base import handle_default_options

from clonetools import database
from clonetools.exceptions import ServiceError

_WITHOUT_DATABASE = {"check", "diffsettings", "findstatic", "spectacular", "startapp"}


def manage(arguments: Namespace) -> None:
    """Run one management command. The home and the database are made only for a command that needs them."""
    words = arguments.words
    name, argv = words[0] if words else "help", ["manage.py", *words]
    _apply_settings_options(words[1:])
    if name in ("help", "version") or {"--help", "-h", "--version"} & set(words):
        # Django loads the settings even for these, and the settings write their secrets into a home.
        with tempfile.TemporaryDirectory() as scratch:
            os.environ["CLONETOOLS_HOME"] = scratch
            database.set_up_django()
            execute_from_command_line(argv)
        return
    if name == "test":
        raise ServiceError(
            "CloneTools' tests are written for pytest. Run `scripts/test` in a checkout; it takes pytest's arguments."
        )
    database.set_up_django()
    names_a_database = any(word.startswith("--database") for word in words)
    if name not in get_commands() or (name in _WITHOUT_DATABASE and not names_a_database):
        execute_from_command_line(argv)
        return
    with database.opened() as embedded:
        if name == "migrate":
            _migrate(words[1:], back_up=bool(embedded))
        else:
            execute_from_command_line(argv)


def _apply_settings_options(words: Sequence[str]) -> None:
    """Act on --settings and --pythonpath, which Django would read only after the settings were loaded here."""
    parser = ArgumentParser(prog="manage.py", add_help=False, allow_abbrev=False)
    parser.add_argument("--settings")
    parser.add_argument("--pythonpath")
    handle_default_options(parser.parse_known_args(words)[0])


def _migrate(words: Sequence[str], back_up: bool) -> None:
    """Migrate as `serve` does: under the migration lock, after a backup, and in one transaction."""
    from clonetools import backups  # It needs the models.

    try:
        options = load_command_class("django.core", "migrate").create_parser("manage.py", "migrate").parse_args(words)
        if options.plan or options.check_unapplied:
            execute_from_command_line(["manage.py", "migrate", *words])
            return
        with database.migration_lock():
            applied = database.applied_migrations()
            database.refuse_newer(applied, "The database")
            # A named migration may lie backwards, which changes the tables although nothing is pending.
            if back_up and applied and (options.migration_name or database.has_pending_migrations()):
                print(f"Backed up to {backups.write_safety_copy('migrate')}.", file=sys.stderr)
            database.migrate(*words, verbosity=options.verbosity)
    except CommandError as error:
        raise ServiceError(str(error).removeprefix("Error: ")) from error
