"""The commands that run and look after the service.

Modules that need Django's models are imported inside each command, after Django has been set up.
"""

import os
import signal
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from django.conf import settings

from clonetools import database, home
from clonetools.cli.terminal import progress_bar, say
from clonetools.exceptions import ServiceError
from clonetools.postgres import cache, programs
from clonetools.postgres.account import SystemAccount
from clonetools.serving.address import ListenAddress
from labkit.wording import count


@contextmanager
def _until_stopped() -> Iterator[None]:
    """Run the block until Ctrl-C, SIGTERM or SIGHUP, and then end it quietly."""
    signals = [signal.SIGINT, signal.SIGTERM]
    if signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # As it is under nohup.
        signals.append(signal.SIGHUP)

    def stop(*_: object) -> None:
        for number in signals:
            signal.signal(number, signal.SIG_IGN)  # A second one must not cut the shutdown short.
        raise KeyboardInterrupt

    for number in signals:
        signal.signal(number, stop)
    with suppress(KeyboardInterrupt):
        yield


def serve(arguments: Namespace) -> None:
    if arguments.example and not arguments.workers:
        raise ServiceError("The example needs a worker. Leave out --example or --workers 0.")
    with _until_stopped(), home.exclusive_use("Stop that one, or set CLONETOOLS_HOME to another folder."):
        address = ListenAddress(arguments.host, arguments.port)
        with database.opened() as postgres:
            from clonetools import backups, example, secret_key, users
            from clonetools.serving.supervisor import Supervisor
            from selection.results import result_of

            if settings.DEBUG:
                say("Debugging is on, so error pages show the code and the settings. Do not run a lab like this.")
            if postgres and (in_use := postgres.running_programs()):
                say(f"The database runs on {in_use}.")
            with database.migration_lock():
                if database.needs_upgrade():
                    if postgres:
                        say(f"Backed up to {backups.write_safety_copy('upgrade')}.")
                    say("Upgrading the database.")
                    database.migrate()
            secret_key.register()
            admin = users.ensure_first_user()
            with Supervisor(postgres) as supervisor:
                supervisor.start_workers(arguments.workers)
                run = example.load(admin, supervisor.wait_until) if arguments.example else None
                lines = [f"CloneTools is at {address.url()}/admin/"]
                if admin and not admin.has_usable_password():
                    lines += [f"  User:     {admin.username}", f"  Password: {users.new_password(admin)}"]
                    lines += ["This is shown once. `clonetools password admin` makes a new one."]
                if run and run.succeeded:
                    lines += [f"The example's {run.size} controls: {result_of(run)['verdict']}"]
                supervisor.start_web(address)
                print(*lines, "Ctrl-C stops it.", sep="\n", flush=True)
                supervisor.run()


def worker(arguments: Namespace) -> None:
    database.require_existing("no work")
    with _until_stopped(), database.opened() as postgres:
        from clonetools import secret_key
        from clonetools.serving.supervisor import Supervisor

        database.require_current(may_set_up=False)
        secret_key.require_registered()
        with Supervisor(postgres) as supervisor:
            supervisor.start_workers(arguments.workers)
            say("Waiting for work. Ctrl-C stops it.")
            supervisor.run()


def token(arguments: Namespace) -> None:
    with database.opened():
        from clonetools import users

        database.require_current()
        if not (user := users.find(arguments.user)).is_active:
            raise ServiceError(f"The user “{user}” is deactivated.")
        print(users.issue_token(None, user, "Made at the command line")[1])


def password(arguments: Namespace) -> None:
    with database.opened():
        from clonetools import users

        database.require_current()
        if not (user := users.find(arguments.user)).is_active:
            users.change(None, user, {"is_active": True})
            say(f"The user “{user}” was deactivated, and is active again.")
        print(users.new_password(user))
        if arguments.revoke_tokens:
            say(f"Revoked {count(users.revoke_tokens(None, user.api_tokens.all()), 'API token')}.")
        elif tokens := user.api_tokens.count():
            say(f"Their {count(tokens, 'API token')} will go on working, unless you add --revoke-tokens.")


def backup(arguments: Namespace) -> None:
    database.require_existing("nothing to back up")
    with database.opened(), progress_bar() as progress:
        from clonetools import backups

        contents = backups.write(arguments.file, progress)
    say(f"Backed up {contents} to {arguments.file}.")


def restore(arguments: Namespace) -> None:
    with home.exclusive_use("Stop it before you restore."), database.opened(), progress_bar() as progress:
        from clonetools import backups

        outcome = backups.restore(arguments.file, arguments.force, progress)
    say(outcome)


def update_postgres(arguments: Namespace) -> None:
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # Like Ctrl-C, it then stops the download.
    known = cache.program_folders()
    newest = programs.download(SystemAccount())
    if newest.folder in known:
        say(f"{newest} is the newest, and was already downloaded.")
    else:
        say(f"{newest} is ready. Homes on PostgreSQL {newest.major} use it from their next start.")
    if os.environ.get(programs.SETTING):
        say(f"It is not used while {programs.SETTING} is set.")
