"""Queues analyses and their previews.

`settings` are any of `choices`, `channel`, `probe`, `reference`, `confidence`, `library` and `corrected_sequences`.
"""

from collections.abc import Sequence
from typing import Any

from django.contrib.auth.models import User
from django.core.files import File
from django.db import transaction

from clonetools.contrib.fingerprints.calling import check_confidence
from clonetools.contrib.fingerprints.models import Analysis, SignalFile
from clonetools.contrib.fingerprints.models.analyses import default_reference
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
    adds_to_scans: bool = False,
    **settings: Any,
) -> Analysis:
    """Queue an analysis of these files alone, with the adopted controls or those of a `run` adopted earlier."""
    job = Analysis(
        created_by=user,
        experiment=experiment,
        run=run_on_array(experiment, run, needs_adoption=not simulated),
        dry_run=dry_run,
        simulated=simulated,
        adds_to_scans=adds_to_scans,
    )
    # The table and the write-ahead log.
    require_room(2 * sum(file.size for file in files))
    stored = [_stored(file) for file in files]
    # The example's file is the one that people try an upload with.
    job.simulated |= SignalFile.objects.filter(analysis__simulated=True, sha256__in=[f.sha256 for f in stored]).exists()
    return _submit(job, stored, _default_settings(job) | settings)


def add_scans(user: User | None, experiment: Experiment, files: Sequence[File], **options: Any) -> Analysis:
    """Queue an analysis of these files together with the array's current scans of the other probes.

    It takes the options of `start_analysis`. The settings that are left out stay as in the array's latest analysis.
    """
    return start_analysis(user, experiment, files, adds_to_scans=True, **options)


@transaction.atomic
def call_current_scans(user: User | None, run: Run, simulated: bool, **changes: Any) -> Analysis:
    """Queue an analysis of an array's current scans, with any `restored_scan` or `removed_scan`."""
    run_on_array(run.experiment, run, needs_adoption=not simulated)
    job = Analysis(created_by=user, experiment=run.experiment, run=run, simulated=simulated, adds_to_scans=True)
    return _submit(job, [], _default_settings(job) | changes)


def _default_settings(job: Analysis) -> dict[str, Any]:
    """Return the settings of the analysis that this one adds to, or else only the probe set's reference probe."""
    reference = default_reference(job.run)
    if not (job.adds_to_scans and (latest := Analysis.objects.latest_of_array(job.run, job.simulated))):
        return {"reference": reference}
    kept = {field: getattr(latest, field) for field in ("confidence", "corrected_sequences")}
    declined = latest.scans.filter(probe__iexact=reference).exists()
    kept["reference"] = latest.reference or ("" if declined else reference)
    return kept | {"library": latest.library if latest.library and not latest.library.why_unusable() else None}


def run_on_array(experiment: Experiment, run: Run | None, needs_adoption: bool) -> Run:
    """Return the given run, if it can be on the experiment's array, or else the adopted one."""
    if not run:
        if adoption := experiment.adoptions.filter(is_current=True).first():
            return adoption.run
        raise RefusedError(f"“{experiment}” has no adopted run. Adopt the one whose controls are on the array first.")
    if run.experiment_id != experiment.pk:
        raise RequestError("run", f"{run} belongs to another experiment.")
    run.require_result()
    if needs_adoption and not run.adoptions.filter(withdrawal=None).exists():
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
    """Queue a new preview of the same files."""
    if not earlier.files.exists():
        raise RefusedError(f"{earlier} has no files of its own: it called scans that were uploaded earlier.")
    return _follow(earlier, earlier.new_preview(user), settings)


@transaction.atomic
def repeat(user: User, earlier: Analysis, **settings: Any) -> Analysis:
    """Queue a new analysis of the same scans. The settings that are left out stay as they were."""
    if earlier.dry_run:
        raise RefusedError(f"{earlier} is no analysis yet. Confirm it.")
    done = {"restored_scan": None, "removed_scan": None} if earlier.succeeded else {}
    return _follow(earlier, earlier.new_job_on_same_files(user, repeat_of=earlier, **done), settings)


def _follow(earlier: Analysis, job: Analysis, settings: dict[str, Any]) -> Analysis:
    run_on_array(job.experiment, job.run, needs_adoption=not job.simulated)
    probes, reference = (earlier.report or {}).get("probes"), settings.get("reference")
    # The reference may be one of the run's probes that is still to be scanned.
    to_come = [earlier.reference, *(earlier.report or {}).get("missing_probes", [])] if earlier.succeeded else []
    if reference and probes and "choices" not in settings and places([reference], [*probes, *to_come]) == [-1]:
        raise RequestError("reference", f"The signals have no probe {reference}. They have {listing(probes)}.")
    files = [SignalFile(**row) for row in earlier.files.values("upload_id", "name", "sha256", "size")]
    return _submit(job, files, settings)


def _submit(job: Analysis, files: list[SignalFile], settings: dict[str, Any]) -> Analysis:
    """Apply the settings to a new analysis, check them, and queue it with its files."""
    for field, value in settings.items():
        setattr(job, field, value.as_json() if field == "choices" else value)
    job.experiment.require_open()
    check_confidence(job.confidence)
    if job.library and not job.dry_run and (why := job.library.why_unusable()):
        raise RequestError("library", why)
    queue.submit(job)
    for file in files:
        file.analysis = job
    SignalFile.objects.bulk_create(files)
    return job
