"""What a worker does for a study."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import asdict, replace
from typing import Any

from django.conf import settings
from django.db import connection, transaction

from clonetools.contrib.fingerprints.models import Analysis, Study, StudyCluster
from clonetools.contrib.fingerprints.readers import read_sample_sheet
from clonetools.contrib.fingerprints.reports import SampleSheetReport
from clonetools.contrib.fingerprints.studies import StudyResult, compare_samples
from clonetools.contrib.fingerprints.studies.result import StudySummary
from clonetools.contrib.fingerprints.tasks.known import fingerprints_of
from labkit.exceptions import RequestError
from labkit.models import Change
from labkit.progress import Progress
from sequences.readers import Choices, ReadError, Report

_COLUMNS = (
    "study_id, number, size, fingerprint, to_sequence, ties, distance, description, label, difference, "
    "clones, ambiguous, sequenced, nearest, counts, shares"
)


def perform_study(job: Study, progress: Progress) -> None:
    try:
        with job.upload.open() as stream:
            reading = read_sample_sheet(stream, job.file_name, progress, choices=Choices.from_json(job.choices))
    except ReadError as error:
        _fail(job, error.report, str(error))
        return
    analyses = list(job.used_analyses().only("experiment", "run", "summary"))
    known, revision = fingerprints_of(job.library, analyses[0].run, progress)
    descriptions = dict(job.library.clones.exclude(description="").values_list("name", "description"))
    try:
        result = compare_samples(job.arrays(), reading.sheet, known if known.clones else None, descriptions, progress)
    except RequestError as error:
        _fail(job, reading.report, str(error))
        return
    result = replace(result, warnings=[*_unreliable(analyses), *result.warnings])
    progress("Storing the result", 0)
    with transaction.atomic():
        _store_clusters(job, result)
        job.finish(
            report=asdict(SampleSheetReport.of(reading.report)),
            summary=asdict(StudySummary.of(result)),
            clones={field: getattr(result, field) for field in ("members", "unassigned", "blank", "wells")},
            sequences=asdict(result.sequences),
            library_revision=revision,
            software_version=settings.SOFTWARE_VERSION,
        )
        lines = (Change.of(one.experiment, job.created_by, f"{job} used analysis {one.pk}.") for one in analyses)
        Change.objects.bulk_create(lines)


@transaction.atomic
def _fail(job: Study, report: Report, error: str) -> None:
    job.finish(job.Status.FAILED, error=error, report=asdict(SampleSheetReport.of(report)))


def _unreliable(analyses: Sequence[Analysis]) -> Iterator[str]:
    for analysis in analyses:
        summary: dict[str, Any] = analysis.summary or {}
        if not summary.get("reliable", True) or summary.get("unfinished"):
            yield f"“{analysis.experiment}”, analysis {analysis.pk}: {summary['verdict']}"


def _store_clusters(job: Study, result: StudyResult) -> None:
    """Store them by COPY, since there may be a hundred thousand."""
    table = StudyCluster._meta.db_table
    with connection.cursor() as cursor, cursor.copy(f"COPY {table} ({_COLUMNS}) FROM STDIN") as copy:
        for number, (one, own) in enumerate(zip(result.clusters, result.abundances, strict=True), 1):
            label = own.description or next(iter(one.nearest), None)
            plain = len(one.clones), one.fingerprint, one.to_sequence, one.ties, one.distance, own.description, label
            lists = one.clones, one.ambiguous, one.sequenced, one.nearest, own.counts, own.shares
            copy.write_row((job.pk, number, *plain, own.difference, *map(json.dumps, lists)))
