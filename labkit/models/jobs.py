"""Background jobs, and the workers that do them."""

import socket
from datetime import timedelta
from typing import Any, Self

from django.contrib.auth.models import User
from django.db import models, transaction
from django.db.models import Q
from django.db.models.functions import Now

from labkit.exceptions import RefusedError

# A worker that has said nothing for this long counts as dead. Only the database's clock is used.
SILENCE = timedelta(seconds=15)


class LostClaimError(Exception):
    """The job was cancelled, or given to another worker. Its transaction must not commit."""


class Job(models.Model):
    """Work for a worker. This row is the truth; a task on the queue only says "look for work".

    `settings.JOBS` names the function that performs each kind. It calls `finish` in the transaction
    that stores its work, and may raise `RefusedError` or `RequestError`.
    """

    class Status(models.TextChoices):
        QUEUED = "queued"
        RUNNING = "running"
        SUCCEEDED = "succeeded"
        FAILED = "failed"
        CANCELLED = "cancelled"

    ACTIVE = (Status.QUEUED, Status.RUNNING)

    status = models.CharField(max_length=10, choices=Status, default=Status.QUEUED, db_index=True)
    stage = models.TextField(blank=True)
    progress = models.FloatField(default=0)
    error = models.TextField(blank=True)
    created_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+", verbose_name="started by")
    created_at = models.DateTimeField("requested", db_default=Now())
    started_at = models.DateTimeField(null=True)
    finished_at = models.DateTimeField(null=True)
    worker = models.TextField(blank=True)
    heartbeat_at = models.DateTimeField(null=True)
    # Each claim raises `attempts`, so a worker that was given up on can no longer write.
    attempts = models.PositiveSmallIntegerField(default=0)
    crashes = models.PositiveSmallIntegerField(default=0)

    class Meta:
        abstract = True
        ordering = ["-id"]
        default_permissions = ["view", "add"]
        constraints = [
            models.CheckConstraint(
                name="%(class)s_ends_with_a_time",
                condition=Q(status__in=["queued", "running"], finished_at=None)
                | Q(status__in=["succeeded", "failed", "cancelled"], finished_at__isnull=False),
            )
        ]

    def __str__(self) -> str:
        return f"{str(self._meta.verbose_name).capitalize()} {self.pk}"

    @property
    def active(self) -> bool:
        return self.status in self.ACTIVE

    @property
    def succeeded(self) -> bool:
        return self.status == self.Status.SUCCEEDED

    @property
    def max_seconds(self) -> float:
        """Seconds after which an attempt has surely hung."""
        return 3600

    @classmethod
    def clean_up(cls) -> None:
        """Called every few seconds by each worker, to drop what ended jobs no longer need."""

    def after_end(self) -> None:
        """Called in the transaction that ends the job, whichever way it ends."""

    def claim(self) -> models.QuerySet[Self]:
        """Return a queryset of this job's row, which is empty once this attempt no longer holds the job."""
        return type(self)._default_manager.filter(pk=self.pk, status=self.Status.RUNNING, attempts=self.attempts)

    def finish(self, status: Status = Status.SUCCEEDED, **values: Any) -> None:
        """End the job with this status and these field values, in the caller's transaction.

        Raise `LostClaimError` if the job was cancelled or given to another worker meanwhile.
        """
        if not self._end(self.claim(), status, **values):
            raise LostClaimError

    @transaction.atomic
    def cancel(self, user: User) -> None:
        """End a queued or running job as cancelled. Its worker notices within a second."""
        rows = type(self)._default_manager.filter(pk=self.pk, status__in=self.ACTIVE)
        if not self._end(rows, self.Status.CANCELLED, error=f"Cancelled by {user}."):
            raise RefusedError(f"{self} has already ended.")

    def _end(self, rows: models.QuerySet[Self], status: Status, **values: Any) -> bool:
        if status == self.Status.SUCCEEDED:
            values["progress"] = 1
        if not rows.update(status=status, stage="", finished_at=Now(), **values):
            return False
        self.refresh_from_db()
        self.after_end()
        return True


class Worker(models.Model):
    """A worker process, with the time of its last heartbeat."""

    name = models.TextField(primary_key=True)
    seen_at = models.DateTimeField()

    class Meta:
        default_permissions = []

    def __str__(self) -> str:
        return self.name

    @staticmethod
    def name_of(sentinel: int) -> str:
        """Return the name of the worker whose django-q2 sentinel has this process id."""
        return f"{socket.gethostname()}:{sentinel}"

    @classmethod
    def live(cls) -> models.QuerySet["Worker"]:
        return cls.objects.filter(seen_at__gt=Now() - SILENCE)
