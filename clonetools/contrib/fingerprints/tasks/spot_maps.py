"""What a worker does for a spot map: it reads the file, and finds the run's controls in it."""

from dataclasses import asdict

from django.db import transaction

from clonetools.contrib.fingerprints.actions.spot_maps import use_spot_map
from clonetools.contrib.fingerprints.models import SpotMap
from clonetools.contrib.fingerprints.readers import read_spot_map
from clonetools.contrib.fingerprints.reports import SpotMapReport
from clonetools.contrib.fingerprints.spots import SpotLabel, name_map_spots
from clonetools.contrib.fingerprints.tables import places
from clonetools.contrib.fingerprints.tasks.names import RunNames
from labkit.progress import Progress
from labkit.wording import listing
from sequences.readers import Choices, ReadError, Report, UnreadableError


def perform_spot_map(job: SpotMap, progress: Progress) -> None:
    names, labels = RunNames(job.run), []
    try:
        with job.upload.open() as stream:
            reading = read_spot_map(stream, job.file_name, progress, choices=Choices.from_json(job.choices))
        labels, report = reading.spots, reading.report
    except ReadError as error:
        report = error.report
    named = _with_clones(labels, names, job.file_name, report) if labels else []
    done = asdict(SpotMapReport.of(report, named, names.controls))
    with transaction.atomic():
        if report.problem_count:
            job.finish(job.Status.FAILED, error=report.refusal(), report=done)
            return
        job.finish(report=done, spots=labels)
        if not job.dry_run:
            use_spot_map(job)


def named_spots(spot_map: SpotMap) -> tuple[list[SpotLabel], list[str]]:
    """Return a stored map's spots, each with its clone as `name`, and the names of its run's controls."""
    names = RunNames(spot_map.run)
    return _with_clones(spot_map.labels(), names, spot_map.file_name, Report()), names.controls


def _with_clones(labels: list[SpotLabel], names: RunNames, file_name: str, report: Report) -> list[SpotLabel]:
    try:
        named = name_map_spots(names.with_former_names(labels, report), names.layout, names.controls, report)
    except UnreadableError as error:
        report.problem(error.place, error.cause)
        return []
    clones = list(dict.fromkeys(label.name for label in named))
    in_run = {
        clones[at]: name for name, at in zip(names.controls, places(names.controls, clones), strict=True) if at >= 0
    }
    if not in_run:
        cause = f"it has none of the array's controls, such as {listing(names.controls, 3)}. Name them in the map"
        if names.layout:
            plates = listing(dict.fromkeys(plate for plate, _ in names.layout), 3)
            report.problem(file_name, f"{cause}, or give their wells on the plate {plates}, as the adoption has them.")
        else:
            report.problem(file_name, f"{cause}, or record their wells with the adoption, so that wells can name them.")
    return [label._replace(name=in_run.get(label.name, label.name)) for label in named]
