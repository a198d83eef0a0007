"""Starts the service's processes, starts them again when they die, and stops them."""

import logging
import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field

from django import db

from clonetools.exceptions import ServiceError
from clonetools.postgres import EmbeddedPostgres
from clonetools.serving.address import ListenAddress
from labkit.connections import DATABASE_LOST
from labkit.jobs import queue
from labkit.models import Worker

_POLL_SECONDS = 0.1
# The least time between starts, so that a child that cannot start does not take a whole core.
_RESTART_SECONDS = 2.0

logger = logging.getLogger(__name__)


@dataclass
class _ChildProcess:
    """The web server or a worker: a module of this package, run in a process group of its own."""

    module: str
    descriptors: Sequence[int] = ()
    environment: Mapping[str, str] = field(default_factory=dict)
    process: subprocess.Popen[bytes] | None = None
    started: float = -_RESTART_SECONDS

    def start(self) -> None:
        self.started = time.monotonic()
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", f"clonetools.serving.{self.module}", *map(str, self.descriptors)],
            stdin=subprocess.PIPE,  # See `lifeline`.
            pass_fds=self.descriptors,
            env={**os.environ, **self.environment},
            start_new_session=True,
        )

    def end(self, crash: str = "") -> None:
        """Kill the process group, and requeue a worker's job. `crash` is the cause, if it counts against that job.

        All work is in transactions, so a gentler stop would save nothing.
        """
        if not (process := self.process):
            return
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(process.pid, signal.SIGKILL)
        process.communicate()
        self.process = None
        if self.module == "worker":
            with _ignore_lost_database():
                queue.retire(Worker.name_of(process.pid), crash)


@contextmanager
def _ignore_lost_database() -> Iterator[None]:
    try:
        db.close_old_connections()
        yield
    except DATABASE_LOST:
        db.connections.close_all()


class Supervisor:
    """Keeps the web server, the workers and the embedded database alive. Leaving its block stops the first two."""

    def __init__(self, postgres: EmbeddedPostgres | None) -> None:
        self._postgres = postgres
        self._children: list[_ChildProcess] = []

    def __enter__(self) -> "Supervisor":
        return self

    def __exit__(self, *_: object) -> None:
        for child in reversed(self._children):
            child.end()

    def start_workers(self, number: int) -> None:
        """Start this many workers, and wait until one of them is ready."""
        workers = [_ChildProcess("worker") for _ in range(number)]
        self._children += workers
        if workers:
            self.wait_until(
                lambda: (
                    Worker.live()
                    .filter(name__in=[Worker.name_of(each.process.pid) for each in workers if each.process])
                    .exists()
                )
            )

    def start_web(self, address: ListenAddress) -> None:
        hosts = " ".join([os.environ.get("CLONETOOLS_ALLOWED_HOSTS", ""), *address.allowed_hosts()])
        address.listen()
        self._children.append(_ChildProcess("web", [address.socket.fileno()], {"CLONETOOLS_ALLOWED_HOSTS": hosts}))
        self._restart_dead_processes()

    def wait_until(self, done: Callable[[], bool]) -> None:
        """Keep the processes alive until `done` returns true."""
        while True:
            self._restart_dead_processes()
            with _ignore_lost_database():
                if done():
                    return
            time.sleep(_POLL_SECONDS)

    def run(self) -> None:
        """Keep the processes alive until a signal interrupts this."""
        while True:
            self._restart_dead_processes()
            time.sleep(2 * _POLL_SECONDS)

    def _restart_dead_processes(self) -> None:
        restarted = self._restart_dead_database()
        for child in self._children:
            if child.process and child.process.poll() is not None:
                logger.warning("A %s process died, and will be started again.", child.module)
                child.end("" if restarted else "it was killed")
            if not child.process and time.monotonic() > child.started + _RESTART_SECONDS:
                child.start()

    def _restart_dead_database(self) -> bool:
        """Restart the embedded database if it has died, and return whether it had."""
        try:
            if restarted := bool(self._postgres and self._postgres.restart_if_dead()):
                logger.warning("PostgreSQL died, and was started again.")
        except (ServiceError, OSError) as error:
            logger.error("%s", error)
            time.sleep(_RESTART_SECONDS)
            return True
        return restarted
