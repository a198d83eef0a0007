"""Creates, starts and stops the embedded database.

File locks take the place of process ids, which a restart of the machine hands out again:

- `running.lock` is inherited by PostgreSQL, so it is held for as long as the server lives.
- `users.lock` is shared by the commands that use the database. The last one to leave stops it.
- `control.lock` is held by the command that is starting or stopping it.
"""

import fcntl
import hashlib
import os
import shutil
import signal
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import psycopg

from clonetools import home
from clonetools.exceptions import ServiceError
from clonetools.postgres import programs
from clonetools.postgres.account import SystemAccount
from clonetools.postgres.orphans import cluster_name, orphans

_NAME = "clonetools"
_MAX_SOCKET_PATH_BYTES = 85
_MAX_LOG_BYTES = 2**23
_OPTIONS = {
    "listen_addresses": "",
    "unix_socket_permissions": "0700",
    "fsync": "on",
    "max_connections": "300",
    "max_wal_size": "256MB",
    # Statements hold users' data, and compiling them takes longer than running them.
    "log_min_error_statement": "panic",
    "log_checkpoints": "off",
    "jit": "off",
    # Shared memory that a kill leaves behind is then in the data folder, and is cleared at the start.
    "dynamic_shared_memory_type": "mmap",
}


def _locale_arguments(major: int) -> list[str]:
    """Return initdb's arguments for text that sorts by code point, and whose accented letters have cases.

    Then no update of the system's libraries can change the order that the indexes rely on.
    """
    if major >= 17:
        return ["--locale=C", "--locale-provider=builtin", "--builtin-locale=C.UTF-8"]
    return ["--locale=C", f"--lc-ctype={'en_US.UTF-8' if sys.platform == 'darwin' else 'C.UTF-8'}"]


class EmbeddedPostgres:
    """The PostgreSQL server of the current home. It listens only on a private socket."""

    def __init__(self) -> None:
        self.folder = home.folder("database")
        # Root could use it, but would leave files that its owner cannot.
        if self.folder.stat().st_uid != os.geteuid():
            raise ServiceError(f"{self.folder} belongs to another user. Run the command as its owner, or chown it.")
        self._data, self._log = self.folder / "data", self.folder / "postgres.log"
        self._sockets = self.folder / "socket"
        # A socket's path is limited, and libpq reads a comma as a list of hosts.
        if len(bytes(self._sockets)) > _MAX_SOCKET_PATH_BYTES or "," in str(self._sockets):
            digest = hashlib.sha256(bytes(self.folder.resolve())).hexdigest()[:16]
            self._sockets = Path(f"/tmp/clonetools-{os.geteuid()}-{digest}/socket")
        self._account = SystemAccount()
        self._programs: programs.Programs | None = None
        self._process: subprocess.Popen[bytes] | None = None

    @staticmethod
    def exists() -> bool:
        return (home.location() / "database/data").exists()

    def django_settings(self) -> dict[str, str]:
        """Return the keys of Django's `DATABASES` entry that lead to this server."""
        password = home.secret(self.folder / "password")
        return {"HOST": str(self._sockets), "PORT": "5432", "NAME": _NAME, "USER": _NAME, "PASSWORD": password}

    @contextmanager
    def in_use(self) -> Iterator[None]:
        """Keep the server running within the block. The first command starts it, and the last one stops it."""
        with home.lock_file(self.folder / "users.lock") as users:
            try:
                with self._control_lock():
                    fcntl.flock(users, fcntl.LOCK_SH)
                    self._start()
                yield
            finally:
                with self._control_lock():
                    if home.try_lock(users):
                        self._stop()
                    fcntl.flock(users, fcntl.LOCK_UN)

    def restart_if_dead(self) -> bool:
        """Start the server again if it has died, and return whether it had."""
        if self._is_running() and not orphans(self._data):
            return False
        with self._control_lock():
            self._start()
        return True

    def running_programs(self) -> programs.Programs | None:
        """Return the programs of the running server, which another command may have started."""
        # The server records its command line there, as: /folder/postgres "-D" "..."
        command = os.fsdecode((self._data / "postmaster.opts").read_bytes())
        return programs.inspect(Path(command.partition(' "')[0]).parent, self._account)

    @contextmanager
    def _control_lock(self) -> Iterator[None]:
        with home.lock_file(self.folder / "control.lock") as control:
            fcntl.flock(control, fcntl.LOCK_EX)
            yield

    def _is_running(self) -> bool:
        if self._process:
            self._process.poll()  # Reaps the process, if it has ended.
        with home.lock_file(self.folder / "running.lock") as running:
            try:
                fcntl.flock(running, fcntl.LOCK_SH | fcntl.LOCK_NB)
            except BlockingIOError:
                return True
        return False

    def _start(self) -> None:
        """Launch the server unless it is running, and wait until it answers and has CloneTools' database."""
        self._check_socket_folder()
        launched, deadline = False, time.monotonic() + 600
        while True:
            for orphan in orphans(self._data):
                with suppress(ProcessLookupError):
                    os.kill(orphan, signal.SIGKILL)
            if not self._is_running():
                if launched:
                    raise ServiceError(f"PostgreSQL did not start. The end of {self._log}:\n{self._log_tail()}")
                self._launch()
                launched = True
            try:
                self._create_database()
                return
            except psycopg.OperationalError as error:
                if "password authentication failed" in str(error):
                    raise ServiceError(f"{self.folder / 'password'} does not hold this database's password.") from error
                # It may be replaying its log after a crash.
                if time.monotonic() > deadline:
                    raise ServiceError(f"PostgreSQL does not answer: {error}") from error
                time.sleep(0.03)

    def _create_database(self) -> None:
        password = self.django_settings()["PASSWORD"]
        with psycopg.connect(
            host=str(self._sockets), port=5432, user=_NAME, password=password, dbname="postgres", autocommit=True
        ) as connection:
            if not connection.execute("SELECT FROM pg_database WHERE datname = %s", [_NAME]).rowcount:
                connection.execute(f"CREATE DATABASE {_NAME}")

    def _check_socket_folder(self) -> None:
        """Create the socket's folder if it lies outside the home, and refuse one that is not private."""
        outer = self._sockets.parent
        if outer != self.folder:
            outer.mkdir(mode=0o700, exist_ok=True)
            if (found := outer.lstat()).st_uid != os.geteuid() or found.st_mode & 0o077:
                raise ServiceError(f"{outer} is not private, so the database's socket cannot go there. Remove it.")

    def _choose_programs(self) -> programs.Programs:
        """Return the programs for this data folder. A restart keeps the same ones, and so waits for no download."""
        if not (self._programs and self._programs.folder.exists()):
            self._programs = programs.choose(self._major_version(), self._account)
        return self._programs

    def _major_version(self) -> int | None:
        """Return the data folder's major version of PostgreSQL, or None if there is no data folder yet."""
        if not self._data.exists():
            return None
        file = self._data / "PG_VERSION"
        if not (version := file.read_text(errors="replace").strip()).isdecimal():
            raise ServiceError(f"{file} is damaged. Restore a backup into a new CLONETOOLS_HOME.")
        return int(version)

    def _launch(self) -> None:
        """Start the server's process, and first create the data folder if there is none."""
        chosen = self._choose_programs()
        if not self._data.exists():
            self._initialize(chosen)
        self._sockets.mkdir(exist_ok=True)
        self._account.take_ownership(self._sockets)
        self._account.take_ownership(self._data)
        if self._log.exists() and self._log.stat().st_size > _MAX_LOG_BYTES:
            self._log.replace(self._log.with_suffix(".old.log"))
        with (
            home.lock_file(self.folder / "running.lock") as running,
            self._account.reachable_path(self._data) as (data, data_descriptor),
            self._account.reachable_path(self._sockets) as (sockets, sockets_descriptor),
            self._log.open("ab") as log,
        ):
            fcntl.flock(running, fcntl.LOCK_EX)
            for stale in [self._data / "postmaster.pid", *self._sockets.iterdir()]:
                stale.unlink(missing_ok=True)
            options = _OPTIONS | {
                "cluster_name": cluster_name(self._data),
                "unix_socket_directories": '"{}"'.format(sockets.replace('"', '""')),
            }
            self._process = self._account.start(
                [chosen.folder / "postgres", "-D", data, *(f"--{name}={value}" for name, value in options.items())],
                pass_fds=[running, data_descriptor, sockets_descriptor],
                stdout=log,
                stderr=log,
            )

    def _initialize(self, chosen: programs.Programs) -> None:
        """Create the data folder. It is made under another name, so that an interruption leaves no half of one."""
        for old in self.folder.glob("draft-*"):
            shutil.rmtree(old, ignore_errors=True)
        draft = self.folder / f"draft-{os.getpid()}"
        draft.mkdir()
        (draft / "password").write_text(self.django_settings()["PASSWORD"])
        self._account.take_ownership(draft)
        with self._account.reachable_path(draft) as (path, descriptor):
            arguments = [
                f"--pgdata={path}/data",
                f"--pwfile={path}/password",
                f"--username={_NAME}",
                "--auth=scram-sha-256",
                "--encoding=UTF8",
                *_locale_arguments(chosen.major),
            ]
            process = self._account.start(
                [chosen.folder / "initdb", *arguments],
                pass_fds=[descriptor],
                stdout=subprocess.DEVNULL,
                stderr=subprocess.PIPE,
            )
            complaint = process.communicate()[1].decode(errors="replace")
        if process.returncode:
            raise ServiceError(f"The database could not be created in {self.folder}:\n{complaint}")
        (draft / "data").rename(self._data)
        shutil.rmtree(draft)
        home.fsync(self.folder)

    def _stop(self) -> None:
        """Ask the server for a fast shutdown, and wait up to a minute for it."""
        deadline, asked = time.monotonic() + 60, False
        while self._is_running() and time.monotonic() < deadline:
            # The file is missing while it starts, and its process is gone if that was killed.
            with suppress(FileNotFoundError, ValueError, ProcessLookupError):
                if not asked:
                    os.kill(int((self._data / "postmaster.pid").read_text().partition("\n")[0]), signal.SIGINT)
                    asked = True
            time.sleep(0.02)
        if self._process:
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(1)
        if self._sockets.parent != self.folder and not self._is_running():
            with suppress(OSError):
                self._sockets.rmdir()
                self._sockets.parent.rmdir()

    def _log_tail(self) -> str:
        return "\n".join(self._log.read_text(errors="replace").splitlines()[-5:])
