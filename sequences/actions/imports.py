"""Queues imports, for the admin, the API and the example alike."""

from collections.abc import Mapping, Sequence
from typing import Any

from django.contrib.auth.models import User
from django.core.files import File
from django.db import transaction

from labkit.exceptions import RefusedError
from labkit.jobs import queue
from labkit.models import Upload
from sequences.assembly.reads import AssemblyOptions
from sequences.models import Collection, Import, Library, ProbeSet
from sequences.readers import Choices
from sequences.readers.containers.packing import pack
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
    choices: Choices | None = None,
    assembly_options: Mapping[str, Any] | None = None,
    insert_length: int | None = None,
    complete: bool = False,
) -> Import:
    """Keep a file and queue its import. Without `into`, it makes a new library or probe set with this `name`."""
    upload = Upload.objects.create()
    job = Import(
        created_by=user,
        kind=kind,
        name=into.name if into else name,
        description=description,
        dry_run=dry_run,
        on_conflict=on_conflict,
        choices=choices.as_json() if choices else {},
        insert_length=insert_length,
        complete=complete,
        upload=upload,
        file_name=printable(file.name or "upload"),
        file_sha256=upload.store(file),
    )
    _update_assembly_options(job, assembly_options)
    return _submit(job, into)


@transaction.atomic
def confirm(user: User, preview: Import, on_conflict: str) -> Import:
    """Import the file that a dry run has read."""
    job = preview.new_confirmation(user)
    if preview.report and preview.report["conflict_count"] and on_conflict == Import.OnConflict.REFUSE:
        raise RefusedError("Say what to do about the conflicts: keep the stored sequences, or replace them.")
    job.on_conflict = on_conflict
    return _submit(job, preview.target)


@transaction.atomic
def look_again(
    user: User,
    earlier: Import,
    choices: Choices | None = None,
    assembly_options: Mapping[str, Any] | None = None,
    **inserts: Any,
) -> Import:
    """Queue a new preview of a file that was previewed or refused. What is not given stays as it was.

    `inserts` are `insert_length` and `complete`.
    """
    job = earlier.new_preview(user)
    if inserts and not earlier.makes_a_library:
        raise RefusedError("The inserts are stated for a new library only. For a stored one, edit the library.")
    if choices is not None:
        job.choices = choices.as_json()
    for field, value in inserts.items():
        setattr(job, field, value)
    _update_assembly_options(job, assembly_options)
    return _submit(job, earlier.target)


def _update_assembly_options(job: Import, changes: Mapping[str, Any] | None) -> None:
    job.assembly_options = AssemblyOptions.from_json({**job.assembly_options, **(changes or {})}).as_json()
    if job.assembly_options and job.kind != Import.Kind.CLONES:
        raise RefusedError(f"Primers, pairing and separate reads are about the reads of clones, not about {job.kind}.")


def one_upload(files: Sequence[File]) -> File:
    """Return the only file, or else a ZIP of them all, named after their number."""
    if len(files) == 1:
        return files[0]
    return File(pack((file.name or "upload", file) for file in files), f"{len(files)} files.zip")


def _submit(job: Import, into: Collection | None) -> Import:
    """Queue an import. Unless it is a dry run, make its library or probe set if that is new."""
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
        inserts = {"insert_length": job.insert_length, "complete": job.complete} if job.makes_a_library else {}
        into = job.target_model(
            name=job.name,
            description=job.description,
            created_by=job.created_by,
            status=Collection.Status.IMPORTING,
            **inserts,
        )
        into.save()
    if isinstance(into, Library):
        job.library = into
    elif isinstance(into, ProbeSet):
        job.probe_set = into
    queue.submit(job)
    return job
