"""The django-q2 task. It performs a job in a child process, and watches over it.

A child can be killed in the middle of a solve, gives its memory back, and cannot take the worker
down with it. And since the worker itself never solves, HiGHS cannot hang after the fork.
"""

import logging
import multiprocessing
import os
import signal
import sys
import time
from contextlib import suppress
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess

from django import db
from django.db import transaction
from django.db.models.functions import Now

from labkit.connections import DATABASE_LOST, is_transient
from labkit.disk import DISK_FULL, is_disk_full
from labkit.exceptions import RefusedError, RequestError
from labkit.jobs import broker, queue
from labkit.models import Job, LostClaimError, Worker
from labkit.progress import Progress
from labkit.wording import first_line

_TICK = 0.25
_NO_DATABASE = os.EX_TEMPFAIL

logger = logging.getLogger(__name__)


def run_next_job() -> None:
    """Claim one queued job, if there is any, and see it to its end."""
    worker = Worker.name_of(os.getppid())
    try:
        if job := queue.claim_next(worker):
            _supervise(job)
    except DATABASE_LOST as error:
        logger.warning("A worker lost the database: %s", first_line(error))
        _hand_back(worker)
    finally:
        broker.busy_for(0)


def _hand_back(worker: str) -> None:
    """Queue this worker's job again as soon as the database is back. The sweep might count it as a crash."""
    while True:
        broker.busy_for(15)
        db.connections.close_all()
        with suppress(*DATABASE_LOST):
            queue.hand_back(worker)
            return
        time.sleep(_TICK)


def _supervise(job: Job) -> None:
    """Run a job in a child process. Fail it if it hangs, and queue it again if the child dies."""
    context = multiprocessing.get_context("fork")
    reports, sender = context.Pipe(duplex=False)
    db.connections.close_all()
    child = context.Process(target=_run_in_child, args=(job, sender))
    child.start()
    sender.close()
    try:
        in_time = _watch(job, child, reports)
    finally:
        child.kill()
        child.join()
        reports.close()
    if not in_time:
        _fail(job, f"It was stopped after {job.max_seconds:,.0f} seconds.")
    else:
        # This does nothing to a job that has ended.
        queue.release(job, _describe_crash(child.exitcode or 0))


def _watch(job: Job, child: BaseProcess, reports: Connection) -> bool:
    """Store progress and heartbeats until the child ends or the claim is lost. False if it hangs."""
    deadline, stage, fraction = time.monotonic() + job.max_seconds, job.stage, 0.0
    while time.monotonic() < deadline:
        broker.busy_for(5)
        if wait([child.sentinel], _TICK):
            child.join()
            return True
        with suppress(EOFError):
            while reports.poll():
                stage, fraction = reports.recv()
        if not job.claim().update(heartbeat_at=Now(), stage=stage, progress=fraction):
            return True
    return False


def _describe_crash(exit_code: int) -> str:
    """Say how a child process died. Empty if it only lost the database, which is no fault of the job."""
    if exit_code == _NO_DATABASE:
        return ""
    return (
        f"it was killed by {signal.Signals(-exit_code).name}" if exit_code < 0 else f"it exited with status {exit_code}"
    )


def _run_in_child(job: Job, reports: Connection) -> None:
    """Perform a job in the forked child, and send its progress to the worker."""
    last = 0.0

    def progress(stage: str, fraction: float) -> None:
        nonlocal last
        if time.monotonic() - last > _TICK / 10 or not fraction:
            last = time.monotonic()
            reports.send((stage, min(1.0, float(fraction))))

    try:
        perform(job, progress)
    except DATABASE_LOST:
        sys.exit(_NO_DATABASE)
    db.connections.close_all()


def perform(job: Job, progress: Progress) -> None:
    """Do a claimed job, and record any error as its failure. Only the loss of the database is raised."""
    try:
        queue.performer(type(job))(job, progress)
    except LostClaimError:
        return
    except (RefusedError, RequestError) as error:
        _fail(job, str(error))
    except MemoryError:
        _fail(job, "The worker ran out of memory.")
    except Exception as error:
        if is_disk_full(error):
            _fail(job, DISK_FULL)
        elif isinstance(error, DATABASE_LOST):
            if is_transient(error):
                raise
            _fail(job, f"The database refused the work: {first_line(error)}.")
        else:
            logger.exception("%s met an error in CloneTools.", job)
            _fail(job, f"CloneTools has a fault ({type(error).__name__}). The worker's log has the details.")
    logger.info("%s %s.", job, job.status)


def _fail(job: Job, error: str) -> None:
    with suppress(LostClaimError), transaction.atomic():
        job.finish(Job.Status.FAILED, error=error)
