"""Queues analyses and their previews.

`settings` are any of `choices`, `channel`, `reference`, `confidence` and `library`.
"""

from collections.abc import Sequence
from typing import Any

from django.contrib.auth.models import User
from django.core.files import File
from django.db import transaction

from clonetools.contrib.fingerprints.calling import check_confidence
from clonetools.contrib.fingerprints.models import Analysis, SignalFile
from clonetools.contrib.fingerprints.tables import places
from labkit.disk import require_room
from labkit.exceptions import RefusedError, RequestError
from labkit.jobs import queue
from labkit.models import Upload
from labkit.wording import listing
from selection.models import Experiment, Run
from sequences.readers.report import printable


@transaction.atomic
def start_analysis(
    user: User | None,
    experiment: Experiment,
    files: Sequence[File],
    *,
    run: Run | None = None,
    dry_run: bool = False,
    simulated: bool = False,
    **settings: Any,
) -> Analysis:
    """For the controls that are on the array now, or those of a `run` that was adopted earlier."""
    job = Analysis(
        created_by=user,
        experiment=experiment,
        run=_run_of(experiment, run, simulated),
        dry_run=dry_run,
        simulated=simulated,
    )
    # The table and the write-ahead log.
    require_room(2 * sum(file.size for file in files))
    stored = [_stored(file) for file in files]
    # The example's file is the one that people try an upload with.
    job.simulated |= SignalFile.objects.filter(analysis__simulated=True, sha256__in=[f.sha256 for f in stored]).exists()
    return _submit(job, stored, settings)


def _run_of(experiment: Experiment, run: Run | None, simulated: bool) -> Run:
    if not run:
        if adoption := experiment.adoptions.filter(is_current=True).first():
            return adoption.run
        raise RefusedError(f"“{experiment}” has no adopted run. Adopt the one whose controls are on the array first.")
    if run.experiment_id != experiment.pk:
        raise RequestError("run", f"{run} belongs to another experiment.")
    run.require_result()
    # Simulated signals need no array.
    if not (simulated or run.adoptions.filter(withdrawal=None).exists()):
        raise RequestError("run", f"{run} is not adopted. Adopt it first, if its controls are on the array.")
    return run


def _stored(file: File) -> SignalFile:
    upload = Upload.objects.create()
    return SignalFile(upload=upload, name=printable(file.name or "upload"), sha256=upload.store(file), size=file.size)


@transaction.atomic
def confirm(user: User, preview: Analysis, **settings: Any) -> Analysis:
    """Analyse the files that a preview has read."""
    return _follow(preview, preview.new_confirmation(user), settings)


@transaction.atomic
def look_again(user: User, earlier: Analysis, **settings: Any) -> Analysis:
    """A new preview of the same files."""
    return _follow(earlier, earlier.new_preview(user), settings)


@transaction.atomic
def repeat(user: User, earlier: Analysis, **settings: Any) -> Analysis:
    """A new analysis of the same files. What is not given stays as it was."""
    if earlier.dry_run:
        raise RefusedError(f"{earlier} is no analysis yet. Confirm it.")
    return _follow(earlier, earlier.new_job_on_same_files(user, repeat_of=earlier), settings)


def _follow(earlier: Analysis, job: Analysis, settings: dict[str, Any]) -> Analysis:
    _run_of(job.experiment, job.run, job.simulated)
    probes, reference = (earlier.report or {}).get("probes"), settings.get("reference")
    if reference and probes and "choices" not in settings and places([reference], probes) == [-1]:
        raise RequestError("reference", f"The signals have no probe {reference}. They have {listing(probes)}.")
    files = [SignalFile(**row) for row in earlier.files.values("upload_id", "name", "sha256", "size")]
    return _submit(job, files, settings)


def _submit(job: Analysis, files: list[SignalFile], settings: dict[str, Any]) -> Analysis:
    for field, value in settings.items():
        setattr(job, field, value.as_json() if field == "choices" else value)
    job.experiment.require_open()
    check_confidence(job.confidence)
    if job.library and not job.dry_run and (why := job.library.why_unusable()):
        raise RequestError("library", why)
    queue.submit(job)
    for file in files:
        file.analysis = job
        file.save()
    return job
