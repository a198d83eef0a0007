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
from clonetools.postgres import Cluster
from clonetools.serving.address import Address
from labkit.connections import DATABASE_LOST
from labkit.jobs import queue
from labkit.models import Worker

_TICK = 0.1
# So that a child that cannot start does not take a whole core.
_PAUSE = 2.0

logger = logging.getLogger(__name__)


@dataclass
class _Child:
    module: str
    descriptors: Sequence[int] = ()
    environment: Mapping[str, str] = field(default_factory=dict)
    process: subprocess.Popen[bytes] | None = None
    started: float = -_PAUSE

    def start(self) -> None:
        self.started = time.monotonic()
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", f"clonetools.serving.{self.module}", *map(str, self.descriptors)],
            stdin=subprocess.PIPE,  # Its lifeline.
            pass_fds=self.descriptors,
            env={**os.environ, **self.environment},
            start_new_session=True,
        )

    def end(self, crash: str = "") -> None:
        """Everything is in transactions, so there is no gentler way that would save anything."""
        if not (process := self.process):
            return
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(process.pid, signal.SIGKILL)
        process.communicate()
        self.process = None
        if self.module == "worker":
            with _database_may_be_away():
                queue.retire(Worker.name_of(process.pid), crash)


@contextmanager
def _database_may_be_away() -> Iterator[None]:
    try:
        db.close_old_connections()
        yield
    except DATABASE_LOST:
        db.connections.close_all()


class Supervisor:
    def __init__(self, cluster: Cluster | None) -> None:
        self._cluster = cluster
        self._children: list[_Child] = []

    def __enter__(self) -> "Supervisor":
        return self

    def __exit__(self, *_: object) -> None:
        for child in reversed(self._children):
            child.end()

    def start_workers(self, number: int) -> None:
        """Returns when one of them has reported for work."""
        workers = [_Child("worker") for _ in range(number)]
        self._children += workers
        if workers:
            self.wait_until(
                lambda: (
                    Worker.live()
                    .filter(name__in=[Worker.name_of(each.process.pid) for each in workers if each.process])
                    .exists()
                )
            )

    def start_web(self, address: Address) -> None:
        hosts = " ".join([os.environ.get("CLONETOOLS_ALLOWED_HOSTS", ""), *address.names()])
        address.listen()
        self._children.append(_Child("web", [address.socket.fileno()], {"CLONETOOLS_ALLOWED_HOSTS": hosts}))
        self._tend()

    def wait_until(self, done: Callable[[], bool]) -> None:
        while True:
            self._tend()
            with _database_may_be_away():
                if done():
                    return
            time.sleep(_TICK)

    def run(self) -> None:
        while True:
            self._tend()
            time.sleep(2 * _TICK)

    def _tend(self) -> None:
        revived = self._revive_database()
        for child in self._children:
            if child.process and child.process.poll() is not None:
                logger.warning("A %s process died, and will be started again.", child.module)
                child.end("" if revived else "it was killed")
            if not child.process and time.monotonic() > child.started + _PAUSE:
                child.start()

    def _revive_database(self) -> bool:
        try:
            if revived := bool(self._cluster and self._cluster.revive()):
                logger.warning("PostgreSQL died, and was started again.")
        except (ServiceError, OSError) as error:
            logger.error("%s", error)
            time.sleep(_PAUSE)
            return True
        return revived
