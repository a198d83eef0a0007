"""Queues imports, for the admin, the API and the example alike."""

from django.contrib.auth.models import User
from django.core.files import File
from django.db import transaction

from labkit.jobs import queue
from labkit.models import Upload
from labkit.refusals import RefusedError
from sequences.models import Collection, Import, Library, ProbeSet
from sequences.readers.report import printable


@transaction.atomic
def start_import(
    user: User | None,
    kind: str,
    file: File,
    into: Collection | None = None,
    *,
    name: str = "",
    description: str = "",
    dry_run: bool = False,
    on_conflict: str = Import.OnConflict.REFUSE,
) -> Import:
    """Without `into`, the file makes a new library or probe set of that name and description."""
    upload = Upload.objects.create()
    job = Import(
        created_by=user,
        kind=kind,
        name=into.name if into else name,
        description=description,
        dry_run=dry_run,
        on_conflict=on_conflict,
        upload=upload,
        file_name=printable(file.name or "upload"),
        file_sha256=upload.store(file),
    )
    return _submit(job, into)


@transaction.atomic
def confirm(user: User, preview: Import, on_conflict: str) -> Import:
    """Import the file that a dry run has read."""
    preview = Import.objects.select_for_update().get(pk=preview.pk)
    if not (preview.dry_run and preview.succeeded):
        raise RefusedError(f"{preview} is not a preview that has succeeded.")
    if done := Import.objects.filter(preview=preview).first():
        raise RefusedError(f"This preview is already confirmed, as import {done.pk}.")
    if not preview.upload_id:
        raise RefusedError("This preview is more than a day old. Upload the file again.")
    if preview.report and preview.report["conflict_count"] and on_conflict == Import.OnConflict.REFUSE:
        raise RefusedError("Say what to do about the conflicts: keep the stored sequences, or replace them.")
    same = {
        field: getattr(preview, field)
        for field in ("kind", "name", "description", "upload", "file_name", "file_sha256")
    }
    return _submit(Import(created_by=user, preview=preview, on_conflict=on_conflict, **same), preview.target)


def _submit(job: Import, into: Collection | None) -> Import:
    if into and not job.dry_run and into.status == Collection.Status.FAILED:
        into.lock()  # It may be given another file, but only one at a time.
    if into:
        into.refresh_from_db()
        if into.archived or into.status == Collection.Status.IMPORTING:
            raise RefusedError(into.why_unusable())
        if into.status == Collection.Status.FAILED and not job.dry_run:
            into.status, into.error = Collection.Status.IMPORTING, ""
            into.save(update_fields=["status", "error"])
    elif not job.dry_run:
        into = job.target_model(
            name=job.name, description=job.description, created_by=job.created_by, status=Collection.Status.IMPORTING
        )
        into.save()
    if isinstance(into, Library):
        job.library = into
    elif isinstance(into, ProbeSet):
        job.probe_set = into
    queue.submit(job)
    return job
