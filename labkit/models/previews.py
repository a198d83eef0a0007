"""Jobs that read uploaded files in three steps: preview, correct, confirm."""

from datetime import timedelta
from typing import Any, ClassVar, Self

from django.contrib.auth.models import User
from django.db import models

from labkit.exceptions import RefusedError
from labkit.models.jobs import Job

# How long the files of a preview are kept if nobody confirms it.
PREVIEW_LIFETIME = timedelta(days=1)


class PreviewableJob(Job):
    """A job that can first run as a preview, which reports how its files would be read and stores nothing else.

    An ended job cannot be edited, so each step is a new job that reads the same files. The `new_…` methods return
    that job unsaved. Call them in a transaction, apply the user's corrections, and submit the job to the queue.
    """

    # The fields that a later job on the same files copies from this one.
    INHERITED_FIELDS: ClassVar[tuple[str, ...]]

    dry_run = models.BooleanField(default=False)
    # The preview that this job confirms.
    preview = models.OneToOneField("self", models.PROTECT, null=True, related_name="confirmation")
    # How the files were read.
    report = models.JSONField(null=True)

    class Meta(Job.Meta):
        abstract = True

    def lock_files(self) -> None:
        """Take a lock that keeps the files until the transaction ends. Raise `RefusedError` if they cannot be used."""
        raise NotImplementedError

    def new_job_on_same_files(self, user: User, **fields: Any) -> Self:
        """Return an unsaved job that has this one's `INHERITED_FIELDS`, and the given `fields`."""
        if self.active:
            raise RefusedError(f"{self} has not ended yet.")
        self.lock_files()
        inherited = {field: getattr(self, field) for field in self.INHERITED_FIELDS}
        return type(self)(created_by=user, **inherited | fields)

    def new_preview(self, user: User) -> Self:
        """Return an unsaved preview of the same files, to be read with other choices."""
        return self.new_job_on_same_files(user, dry_run=True)

    def new_confirmation(self, user: User) -> Self:
        """Return the unsaved job that carries out this preview. A preview can be confirmed only once."""
        if not (self.dry_run and self.succeeded):
            raise RefusedError(f"{self} is not a preview that has succeeded.")
        job = self.new_job_on_same_files(user, preview=self)
        # Checked under the files' lock, so that the second of two clicks sees the first.
        self.require_unconfirmed()
        return job

    def confirmation_id(self) -> int | None:
        """Return the id of the job that confirmed this preview, as the database has it now."""
        jobs: Any = type(self)._default_manager
        return jobs.filter(preview=self).values_list("pk", flat=True).first()

    def require_unconfirmed(self) -> None:
        if confirmation := self.confirmation_id():
            raise RefusedError(f"This preview is already confirmed, as {self._meta.verbose_name} {confirmation}.")
