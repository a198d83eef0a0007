"""django-q2's ORM broker, taught to take a task only when its worker is free.

The stock one prefetches, so a task could wait behind a long run while another worker is idle. As
the one loop that a worker always runs, it also sends the sign of life and sweeps.
"""

import logging
import os
import time
from multiprocessing.sharedctypes import RawValue
from typing import Any

from django import db
from django.db.models.functions import Now
from django_q.brokers.orm import ORM
from django_q.conf import Conf
from django_q.models import OrmQ

from labkit.jobs import queue
from labkit.models import Worker
from labkit.wording import first_line

_CHORES_EVERY = 2.0
# After the database was away, the time that other workers get to hand their jobs back without blame.
_GRACE = 5.0

logger = logging.getLogger(__name__)

# Shared by the cluster's processes. A time, not a flag or a lock, so a death cannot leave it stuck.
_busy_until = RawValue("d", 0.0)


def busy_for(seconds: float) -> None:
    """Keep this worker from taking another task for so many seconds. 0 frees it."""
    _busy_until.value = time.monotonic() + seconds


class Broker(ORM):
    _next_chores = _next_sweep = 0.0

    @staticmethod
    def get_connection(list_key: str | None = None) -> Any:
        """Return the queue's rows without connecting, so that a worker can start while the database is away."""
        if not db.connection.in_atomic_block:
            db.close_old_connections()
        return OrmQ.objects.all()

    def dequeue(self) -> list[tuple[int, str]] | None:
        try:
            chores = time.monotonic() > self._next_chores
            if chores:
                self._next_chores = time.monotonic() + _CHORES_EVERY
                self._heartbeat_and_sweep()
            if time.monotonic() < _busy_until.value:
                time.sleep(Conf.POLL / 10)
                return None
            # A dead worker, or a change of the secret key, can lose a job's task.
            if chores and queue.models_with_queued_jobs() and not self.queue_size():
                queue.wake_a_worker()
            if tasks := super().dequeue():
                # The job's row is the truth, so its task can go at once.
                for task_id, _ in tasks:
                    self.delete(task_id)
                busy_for(5)
            return tasks
        except db.Error as error:
            logger.warning("A worker is waiting for the database: %s", first_line(error))
            db.connections.close_all()
            time.sleep(1)
            self._next_sweep = time.monotonic() + _GRACE
            return None

    def acknowledge(self, task_id: int) -> None:
        """Do nothing. If this used the database, a restart of it would kill django-q2's monitor."""

    def fail(self, task_id: int) -> None:
        busy_for(0)

    def _heartbeat_and_sweep(self) -> None:
        """Record that this worker is alive, forget those that are not, and recover their jobs."""
        sign = Worker(name=Worker.name_of(os.getppid()), seen_at=Now())
        Worker.objects.bulk_create([sign], update_conflicts=True, unique_fields=["name"], update_fields=["seen_at"])
        Worker.objects.exclude(pk__in=Worker.live()).delete()
        if time.monotonic() > self._next_sweep:
            queue.sweep()
