"""Imports: the jobs that read a file into a library or a probe set."""

from django.contrib.auth.models import User
from django.contrib.postgres.fields import ArrayField
from django.db import models, transaction
from django.db.models.functions import Now

from labkit.exceptions import RefusedError
from labkit.models import Change, PreviewableJob, Upload
from labkit.models.previews import PREVIEW_LIFETIME
from labkit.text import LONGEST_NAME
from sequences.models.collections import Collection, Library, ProbeSet


class Import(PreviewableJob):
    """Reads one file into a library or a probe set, or only says what that would do."""

    INHERITED_FIELDS = (
        "kind",
        "name",
        "description",
        "upload_id",
        "file_name",
        "file_sha256",
        "choices",
        "assembly_options",
        "insert_length",
        "complete",
    )

    class Kind(models.TextChoices):
        CLONES = "clones"
        PROBES = "probes"
        POSITIONS = "positions"

    class OnConflict(models.TextChoices):
        REFUSE = "refuse", "Import nothing"
        KEEP = "keep", "Keep the stored sequences"
        REPLACE = "replace", "Replace them with the file's"

    kind = models.CharField(max_length=10, choices=Kind)
    # Both are empty for the preview of a new one, which has only a name and a description so far.
    library = models.ForeignKey(Library, models.PROTECT, null=True, related_name="imports")
    probe_set = models.ForeignKey(ProbeSet, models.PROTECT, null=True, related_name="imports")
    name = models.CharField(max_length=LONGEST_NAME)
    description = models.TextField(blank=True)
    on_conflict = models.CharField(max_length=10, choices=OnConflict, default=OnConflict.REFUSE)
    upload = models.ForeignKey(Upload, models.SET_NULL, null=True, related_name="imports")
    file_name = models.TextField("file")
    file_sha256 = models.CharField(max_length=64)
    # What the user settled about the file: see `readers.Choices`.
    choices = models.JSONField(default=dict, db_default={})
    # What the user said about its Sanger reads: see `assembly.reads.AssemblyOptions`.
    assembly_options = models.JSONField(default=dict, db_default={})
    # For a new library.
    insert_length = models.PositiveIntegerField(null=True)
    complete = models.BooleanField(default=False, db_default=False)
    # Who undid it, when and why; and what that did.
    undone = models.OneToOneField(Change, models.PROTECT, null=True, related_name="+")
    undo_report = models.JSONField(null=True)

    @property
    def target(self) -> Collection | None:
        return self.library or self.probe_set

    @property
    def target_model(self) -> type[Library | ProbeSet]:
        """Known even while there is no target."""
        return ProbeSet if self.kind == self.Kind.PROBES else Library

    @property
    def makes_a_library(self) -> bool:
        return self.kind == self.Kind.CLONES and not self.library_id

    def lock_files(self) -> None:
        """Lock the upload. It is imported only once, so nothing can follow a confirmation of any of its previews."""
        upload = Upload.objects.select_for_update().filter(pk=self.upload_id or 0).first()
        self.require_unconfirmed()
        if not upload:
            raise RefusedError(
                "The file is no longer kept: it was imported, or is more than a day old. Upload it again."
            )
        if done := upload.imports.filter(dry_run=False, status__in=[*self.ACTIVE, self.Status.SUCCEEDED]).first():
            raise RefusedError(f"Another preview of this file is already confirmed, as import {done.pk}.")

    @classmethod
    def clean_up(cls) -> None:
        """Drop the files that nobody went on with."""
        old = Upload.objects.filter(imports__isnull=False, created_at__lt=Now() - PREVIEW_LIFETIME)
        old.exclude(imports__status__in=cls.ACTIVE).delete()

    @transaction.atomic
    def cancel(self, user: User) -> None:
        # In the worker's order: the collection, then the job.
        if self.target and self.target.status == Collection.Status.IMPORTING:
            self.target.lock()
        super().cancel(user)

    def after_end(self) -> None:
        if target := self.target:
            rows = type(target)._default_manager.filter(pk=target.pk, archived=False)
            if self.succeeded and not self.dry_run:
                rows.update(status=Collection.Status.READY, error="")
            elif not self.dry_run:
                rows.filter(status=Collection.Status.IMPORTING).update(
                    status=Collection.Status.FAILED, error=self.error
                )
        self._drop_file()

    def _drop_file(self) -> None:
        """Delete the upload, unless it may still be confirmed or read again. `clean_up` deletes any that are left."""
        answerable = self.report and any(self.report.get(key) for key in ("asks", "tables", "assembly"))
        if self.dry_run if self.succeeded else answerable:
            return
        if upload := Upload.objects.select_for_update(skip_locked=True).filter(pk=self.upload_id or 0).first():
            others = upload.imports.exclude(pk=self.pk)
            if not (others.filter(status__in=self.ACTIVE) if self.succeeded else others).exists():
                upload.delete()


class Claim(models.Model):
    """The clones or probes that an import's file named, for undoing it or an earlier one."""

    job = models.OneToOneField(Import, models.CASCADE, primary_key=True, related_name="+")
    # None if it changed nothing.
    event = models.ForeignKey(Change, models.PROTECT, null=True, related_name="+")
    # Once it is undone, only those that a later import still holds.
    members = ArrayField(models.BigIntegerField())

    class Meta:
        default_permissions = []

    def __str__(self) -> str:
        return f"Claim of import {self.job_id}"
