"""Queues the reading of spot maps, and changes which one an experiment uses."""

from django.contrib.auth.models import User
from django.core.files import File
from django.db import transaction

from clonetools.contrib.fingerprints.actions.analyses import call_current_scans, run_on_array
from clonetools.contrib.fingerprints.models import Analysis, SpotMap
from labkit.disk import require_room
from labkit.exceptions import RefusedError
from labkit.jobs import queue
from labkit.models import Change, Upload
from selection.models import Experiment, Run
from sequences.readers import Choices
from sequences.readers.report import printable


@transaction.atomic
def start_spot_map(
    user: User | None,
    experiment: Experiment,
    file: File,
    *,
    run: Run | None = None,
    dry_run: bool = False,
    choices: Choices | None = None,
) -> SpotMap:
    """Queue the reading of a map, for the adopted run or another `run`. Unless it is a dry run, it is then used."""
    run = run_on_array(experiment, run, needs_adoption=False)
    # The table and the write-ahead log.
    require_room(2 * file.size)
    upload = Upload.objects.create()
    stored = {"file_name": printable(file.name or "upload"), "sha256": upload.store(file), "size": file.size}
    job = SpotMap(created_by=user, experiment=experiment, run=run, upload=upload, dry_run=dry_run, **stored)
    return _submit(job, choices)


@transaction.atomic
def confirm_spot_map(user: User, preview: SpotMap) -> SpotMap:
    """Use the map that a preview has read."""
    return _submit(preview.new_confirmation(user))


@transaction.atomic
def preview_spot_map_again(user: User, earlier: SpotMap, choices: Choices | None = None) -> SpotMap:
    """Queue a new preview of the same file, with other choices."""
    return _submit(earlier.new_preview(user), choices)


def _submit(job: SpotMap, choices: Choices | None = None) -> SpotMap:
    job.experiment.require_open()
    if choices is not None:
        job.choices = choices.as_json()
    queue.submit(job)
    return job


@transaction.atomic
def use_spot_map(spot_map: SpotMap) -> None:
    """Make a map that has been read the experiment's, and call the array's scans again with it."""
    experiment = Experiment.objects.select_for_update(no_key=True).get(pk=spot_map.experiment_id)
    experiment.spot_maps.filter(in_use=True).update(in_use=False)
    experiment.spot_maps.filter(pk=spot_map.pk).update(in_use=True)
    Change.of(experiment, spot_map.created_by, f"{spot_map} is in use: {spot_map.file_name}.").save()
    current = Analysis.objects.current_of(experiment)
    if current and current.run_id == spot_map.run_id:
        call_current_scans(spot_map.created_by, current.run, current.simulated)


@transaction.atomic
def remove_spot_map(user: User, spot_map: SpotMap) -> None:
    """Stop using the map. The analyses that were made with it stay as they are."""
    experiment = Experiment.objects.select_for_update(no_key=True).get(pk=spot_map.experiment_id)
    experiment.require_open()
    if not experiment.spot_maps.filter(pk=spot_map.pk, in_use=True).update(in_use=False):
        raise RefusedError(f"{spot_map} is not in use.")
    Change.of(experiment, user, f"{spot_map} is no longer in use.").save()
