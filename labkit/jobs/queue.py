"""Submits and claims jobs, and queues them again when their worker is lost."""

import logging
from collections.abc import Callable
from typing import Any

from django.apps import apps
from django.conf import settings
from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import DateTimeField, F, Func
from django.db.models.functions import Now
from django.utils.module_loading import import_string
from django_q.tasks import async_task

from labkit.exceptions import TooManyJobsError
from labkit.models import Job, Worker
from labkit.models.jobs import SILENCE
from labkit.progress import Progress

MOST_CRASHES = 3
MOST_ATTEMPTS = 10

logger = logging.getLogger(__name__)


def job_models() -> list[type[Job]]:
    return [apps.get_model(label) for label in settings.JOBS]


def performer(model: type[Job]) -> Callable[[Any, Progress], None]:
    """Return the function that does this kind of job, as `settings.JOBS` names it."""
    function: Callable[[Any, Progress], None] = import_string(settings.JOBS[model._meta.label])
    return function


def wake_a_worker() -> None:
    """Queue a task that tells one worker to look for a job."""
    async_task("labkit.jobs.task.run_next_job")


@transaction.atomic
def submit(job: Job) -> None:
    """Save a job and wake a worker, in one transaction. Raise `TooManyJobsError` if its user has too many."""
    if job.created_by:
        User.objects.select_for_update(no_key=True).get(pk=job.created_by.pk)
        waiting = type(job)._default_manager.filter(created_by=job.created_by, status__in=Job.ACTIVE).count()
        if waiting >= settings.MAX_QUEUED:
            raise TooManyJobsError(
                f"You have {waiting:,} unfinished {job._meta.verbose_name_plural}, which is the limit "
                "(CLONETOOLS_MAX_QUEUED). Wait for some to end, or cancel some."
            )
    job.save()
    wake_a_worker()


def models_with_queued_jobs() -> list[type[Job]]:
    """Return the kinds of job that have some queued, the one that has waited longest first."""
    oldest = {
        model: model._default_manager.filter(status=Job.Status.QUEUED).order_by("id").values_list("created_at").first()
        for model in job_models()
    }
    return sorted((model for model in oldest if oldest[model]), key=lambda model: oldest[model] or ())


def claim_next(worker: str) -> Job | None:
    """Mark the job that has waited longest as running on this worker, and return it. None if there is none."""
    for model in models_with_queued_jobs():
        with transaction.atomic():
            queued = model._default_manager.filter(status=Job.Status.QUEUED).order_by("id")
            if job := queued.select_for_update(skip_locked=True, no_key=True).first():
                queued.filter(pk=job.pk).update(
                    status=Job.Status.RUNNING,
                    worker=worker,
                    attempts=F("attempts") + 1,
                    started_at=Now(),
                    heartbeat_at=Now(),
                    stage="Starting",
                )
                job.refresh_from_db()
                return job
    return None


@transaction.atomic
def release(job: Job, crash: str = "") -> None:
    """Queue an interrupted job again, unless that has happened too often.

    `crash` says what happened, if the job itself may be the cause.
    """
    if not job.claim().select_for_update(no_key=True).exists():
        return
    crashes = job.crashes + bool(crash)
    if crashes >= MOST_CRASHES:
        error = (
            f"Its worker died {crashes} times; the last time, {crash}. The machine may have too little memory for it."
        )
    elif job.attempts >= MOST_ATTEMPTS:
        error = f"It was interrupted {job.attempts} times, so it was not started again."
    else:
        logger.warning("%s was interrupted%s, and will start again.", job, f" ({crash})" if crash else "")
        job.claim().update(
            status=Job.Status.QUEUED, crashes=crashes, stage="Interrupted; waiting to start again", progress=0
        )
        wake_a_worker()
        return
    logger.error("%s failed. %s", job, error)
    job.finish(Job.Status.FAILED, error=error, crashes=crashes)


def retire(worker: str, crash: str = "") -> None:
    """Forget a worker that is known to be gone, and queue its job again without waiting for the sweep."""
    Worker.objects.filter(name=worker).delete()
    hand_back(worker, crash)


def hand_back(worker: str, crash: str = "") -> None:
    """Queue again whatever is running on this worker."""
    for model in job_models():
        for job in model._default_manager.filter(status=Job.Status.RUNNING, worker=worker):
            release(job, crash)


def sweep() -> None:
    """Recover the jobs of dead workers, and let each kind of job tidy up."""
    restart = Func(function="pg_postmaster_start_time", output_field=DateTimeField())
    for model in job_models():
        running = model._default_manager.filter(status=Job.Status.RUNNING)
        running = running.select_for_update(skip_locked=True, no_key=True)
        with transaction.atomic():
            # No attempt outlives its connection, and that is no fault of the job.
            for job in running.filter(heartbeat_at__lt=restart):
                release(job)
            for job in running.filter(heartbeat_at__lt=Now() - SILENCE):
                release(job, "it stopped answering")
        model.clean_up()
