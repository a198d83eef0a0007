"""What a worker does for an analysis. A preview stops once the files are read."""

from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from dataclasses import asdict, replace
from typing import Any

from django.conf import settings
from django.db import transaction

from clonetools.contrib.fingerprints.calling import Calls, call
from clonetools.contrib.fingerprints.calling.inputs import CallingInput, prepare_input
from clonetools.contrib.fingerprints.clustering import cluster
from clonetools.contrib.fingerprints.models import Analysis, Behaviour
from clonetools.contrib.fingerprints.readers import SignalsError, read_signals
from clonetools.contrib.fingerprints.reports import AnalysisSummary, SignalsReport
from clonetools.contrib.fingerprints.tables import Fingerprints, Signals, places
from clonetools.contrib.fingerprints.tasks.known import controls_of, fingerprints_of
from labkit.exceptions import RequestError
from labkit.models import Change
from labkit.progress import Progress
from labkit.wording import listing
from selection.models import Adoption, Control, Run
from sequences.readers import Choices, Report


def perform_analysis(job: Analysis, progress: Progress) -> None:
    controls = controls_of(job.run)
    signals, reading, refusal = _read(job, controls, progress)
    done: dict[str, Any] = {"report": asdict(reading), "software_version": settings.SOFTWARE_VERSION}
    if refusal or job.dry_run or not signals:
        with transaction.atomic():
            job.finish(job.Status.FAILED if refusal else job.Status.SUCCEEDED, error=refusal, **done)
        return
    calls = call(signals, controls, job.reference, job.confidence, progress)
    known, revision = fingerprints_of(job.library, job.run, progress) if job.library else (None, None)
    clusters = cluster(Fingerprints(calls.probes, calls.fingerprints), known, progress)
    progress("Storing the result", 0)
    with transaction.atomic():
        Behaviour.objects.bulk_create(_behaviours(job, calls))
        job.finish(
            summary=asdict(AnalysisSummary.of(calls, clusters)),
            calls=asdict(replace(calls, fingerprints={})),
            fingerprints=list(calls.fingerprints.items()),
            clusters=asdict(clusters),
            library_revision=revision,
            **done,
        )
        files = listing(job.files.values_list("name", flat=True), 3)
        Change.of(
            job.experiment, job.created_by, f"{job} called {files}, with the controls of run {job.run_id}."
        ).save()


def _read(job: Analysis, controls: Fingerprints, progress: Progress) -> tuple[Signals | None, SignalsReport, str]:
    """The last is why the files are refused, if they are."""
    files = list(job.files.select_related("upload"))
    try:
        with ExitStack() as stack:
            opened = [(stack.enter_context(file.upload.open()), file.name) for file in files]
            choices = Choices.from_json(job.choices)
            read = read_signals(opened, progress, choices=choices, channel=job.channel, controls=controls)
    except SignalsError as error:
        return None, SignalsReport.of(error.report, error.channels, None, controls), str(error)
    report = read.report
    signals = _as_the_run_names_them(read.signals, job.run, report)
    try:
        _warn_of_other_controls(prepare_input(signals, controls, job.reference), job.run, report)
    except RequestError as error:
        report.problem(listing((file.name for file in files), 3), str(error))
    return signals, SignalsReport.of(report, read.channels, signals, controls), report.refusal()


def _warn_of_other_controls(array: CallingInput, run: Run, report: Report) -> None:
    """After a replacement it is easy to upload the old array's signals for the new one."""
    samples = set(array.unknowns)
    adopted = Adoption.objects.filter(experiment=run.experiment_id, withdrawal=None).exclude(run=run)
    for other in dict.fromkeys(adopted.values_list("run", flat=True) if array.missing_controls else []):
        if found := [
            name for name in Control.objects.filter(run=other).values_list("name", flat=True) if name in samples
        ]:
            report.warn(
                f"Controls of run {other} count as samples here: {listing(found)}. "
                f"If that run was on the array when it was scanned, upload the signals again and choose run {other}."
            )
            return


def _as_the_run_names_them(signals: Signals, run: Run, report: Report) -> Signals:
    """A clone or a probe may have been renamed since, and the files may have either name."""
    today = dict(run.probe_set.probes.values_list("sequence", "name"))
    probes = [(probe["name"], today.get(probe["sequence"], probe["name"])) for probe in run.probes]
    return replace(
        signals,
        clones=_renamed(signals.clones, list(run.controls.values_list("name", "clone__name")), report),
        probes=_renamed(signals.probes, probes, report),
    )


def _renamed(present: Sequence[str], then_and_now: Sequence[tuple[str, str]], report: Report) -> list[str]:
    names = list(present)
    former, current = (places(wanted, present) for wanted in zip(*then_and_now, strict=True))
    for (then, now), old, new in zip(then_and_now, former, current, strict=True):
        if old < 0 <= new and new not in former:
            names[new] = then
            report.notice(f"{now} was named {then} at the time of the run, and has that name here.")
    return names


def _behaviours(job: Analysis, calls: Calls) -> Iterable[Behaviour]:
    ids = dict(job.run.controls.values_list("name", "pk"))
    for row in calls.control_results:
        told = {field: getattr(row, field) for field in ("fault", "reason", "compared", "differing")}
        yield Behaviour(analysis=job, control_id=ids[row.name], **told)
