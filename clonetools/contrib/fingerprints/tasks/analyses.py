"""What a worker does for an analysis. A preview stops once the scans are read and checked against the controls."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict, replace
from typing import Any

import numpy as np
from django.conf import settings
from django.db import transaction

from clonetools.contrib.fingerprints.calling import Calls, call
from clonetools.contrib.fingerprints.calling.inputs import CallingInput, is_mostly_dark, prepare_input
from clonetools.contrib.fingerprints.clustering import cluster
from clonetools.contrib.fingerprints.models import Analysis, Behaviour, Scan
from clonetools.contrib.fingerprints.models.analyses import corrected_controls, default_reference
from clonetools.contrib.fingerprints.reports import AnalysisSummary, ScanCheck, SignalsReport, likely_reference
from clonetools.contrib.fingerprints.tables import Fingerprints, Signals, places
from clonetools.contrib.fingerprints.tasks.known import controls_of, fingerprints_of
from clonetools.contrib.fingerprints.tasks.scans import GatheredScans, ScanPlan, ScanReader, plan_scans
from labkit.exceptions import RequestError
from labkit.models import Change
from labkit.progress import Progress
from labkit.wording import count, listing
from selection.models import Adoption, Control, Experiment, Run
from sequences.readers import Report

# The flag of a reference probe's failed scan.
_DARK = "dark"


def perform_analysis(job: Analysis, progress: Progress) -> None:
    """Call and cluster the array's scans. If its scans change meanwhile, start again, so that none is lost."""
    while not _attempt(job, plan_scans(job), progress):
        progress("Starting again with the array's newest scans", 0)


def _attempt(job: Analysis, plan: ScanPlan, progress: Progress) -> bool:
    """End the job and return True, unless the plan is out of date by then."""
    corrected = corrected_controls(job.run)
    controls = _expected_fingerprints(job, list(corrected), progress)
    found = ScanReader(job, controls, progress).gather(plan)
    _report_corrections(job, list(corrected), found.report)
    calls = _call(job, found, controls, progress)
    if calls:
        _check_scans(found.new, calls)
    earlier = {scan.probe.casefold(): scan.pk for scan in plan.scans}
    checks = [ScanCheck(s.probe, s.source, s.state, s.reason, earlier.get(s.probe.casefold())) for s in found.new]
    signals = found.signals.signals if found.signals else None
    report = SignalsReport.of(found.report, found.channels, signals, controls, checks if calls else [], len(found.kept))
    done: dict[str, Any] = {"report": asdict(report), "software_version": settings.SOFTWARE_VERSION}
    done["spot_map"] = plan.spot_map
    if job.dry_run or not (calls and found.signals):
        with transaction.atomic():
            job.finish(job.Status.SUCCEEDED if calls else job.Status.FAILED, error=found.report.refusal(), **done)
        return True

    known, revision = fingerprints_of(job.library, job.run, progress) if job.library else (None, None)
    clusters = cluster(Fingerprints(calls.probes, calls.fingerprints), known, progress)
    progress("Storing the result", 0)
    with transaction.atomic():
        Experiment.objects.select_for_update(no_key=True).get(pk=job.experiment_id)
        if plan_scans(job) != plan:
            return False
        job.scans.add(*found.kept, *Scan.objects.bulk_create(found.new))
        Behaviour.objects.bulk_create(_behaviours(job, calls))
        job.finish(
            summary=asdict(AnalysisSummary.of(calls, clusters)),
            calls=asdict(replace(calls, fingerprints={})),
            fingerprints=list(calls.fingerprints.items()),
            wells=[(name, *found.signals.wells[name]) for name in calls.fingerprints if name in found.signals.wells],
            clusters=asdict(clusters),
            library_revision=revision,
            of_earlier_scans=plan.of_earlier_scans,
            corrected_controls=corrected if job.corrected_sequences else {},
            **done,
        )
        Change.of(job.experiment, job.created_by, _history_line(job, found)).save()
    return True


def _expected_fingerprints(job: Analysis, corrected: Sequence[str], progress: Progress) -> Fingerprints:
    """Return the controls' fingerprints as the run found them, or by today's sequences if the job asks for that."""
    controls = controls_of(job.run)
    if not (job.corrected_sequences and corrected):
        return controls
    today = fingerprints_of(job.run.library, job.run, progress)[0].clones
    names = job.run.controls.filter(name__in=corrected).values_list("name", "clone__name")
    # A clone that has left the library has no sequence to go by.
    fresh = {then: today.get(now, "?" * len(controls.probes)) for then, now in names}
    return Fingerprints(controls.probes, {**controls.clones, **fresh})


def _report_corrections(job: Analysis, corrected: Sequence[str], report: Report) -> None:
    if not corrected:
        return
    which = f"{count(len(corrected), 'control')} that had its sequence corrected after run {job.run_id}"
    which = which.replace("its sequence", "their sequences") if len(corrected) > 1 else which
    if job.corrected_sequences:
        report.notice(f"Used today's sequence for {which}: {listing(corrected)}.")
    else:
        report.warn(f"The old sequence was used for {which}: {listing(corrected)}. You can call with today's instead.")


def _call(job: Analysis, found: GatheredScans, controls: Fingerprints, progress: Progress) -> Calls | None:
    """Return the calls, or None if the report has a problem. A preview calls the controls alone."""
    if not found.signals:
        return None
    signals, report = found.signals.signals, found.report
    reference = _usable_reference(job, found, signals, controls)
    try:
        array = prepare_input(signals, controls, reference)
    except RequestError as error:
        report.problem(listing(job.files.values_list("name", flat=True), 3) or "The scans", str(error))
        return None
    _warn_of_other_controls(array, job.run, report)
    _warn_of_other_clones(signals, array.unknowns, found)
    if job.dry_run:
        rows = [row for row in places(list(controls.clones), signals.clones) if row >= 0]
        signals = Signals([signals.clones[row] for row in rows], signals.probes, signals.values[rows])
    return call(signals, controls, reference, job.confidence, progress)


def _usable_reference(job: Analysis, found: GatheredScans, signals: Signals, controls: Fingerprints) -> str:
    """Return the reference probe to divide by. One that is expected, but has no good scan yet, is done without."""
    default, alone = default_reference(job.run), max(places(controls.probes, signals.probes)) < 0
    if not job.reference:
        # An array whose reference probe was scanned first has nothing else to check.
        return (default if default in signals.probes else likely_reference(signals.probes)) if alone else ""
    if not (job.adds_to_scans or job.reference in (default, *controls.probes)):
        return job.reference
    (column,) = places([job.reference], signals.probes)
    if column >= 0 and (alone or not is_mostly_dark(signals.values[:, column])):
        return job.reference
    for scan in found.new:
        if column >= 0 and scan.probe == signals.probes[column]:
            scan.flag, scan.reason = _DARK, "A reference should bind every clone, but most spots have no signal."
    lack = "has no scan yet" if column < 0 else "gave no signal at most spots"
    found.report.warn(f"The reference probe {job.reference} {lack}, so the signals are not divided by it.")
    return ""


def _check_scans(scans: Iterable[Scan], calls: Calls) -> None:
    results = {row.name: row for row in calls.probe_results}
    for scan in scans:
        if result := results.get(scan.probe):
            scan.checked, scan.flag, scan.reason = True, result.flag, result.reason


def _warn_of_other_controls(array: CallingInput, run: Run, report: Report) -> None:
    """After a replacement it is easy to upload the old array's signals for the new one."""
    unknowns = set(array.unknowns)
    adopted = Adoption.objects.filter(experiment=run.experiment_id, withdrawal=None).exclude(run=run)
    for other in dict.fromkeys(adopted.values_list("run", flat=True) if array.missing_controls else []):
        names = Control.objects.filter(run=other).values_list("name", flat=True)
        if found := [name for name in names if name in unknowns]:
            report.warn(
                f"Controls of run {other} count as unknown clones here: {listing(found)}. If that run was on the array "
                f"when it was scanned, upload the signals again and choose run {other}. Otherwise correct their names."
            )
            return


def _warn_of_other_clones(signals: Signals, unknowns: Sequence[str], found: GatheredScans) -> None:
    """Two arrays may share their controls, so only the unknown clones show that a scan is of the other one."""
    measured = np.isfinite(signals.values[places(unknowns, signals.clones)])
    new, kept = (
        measured[:, np.isin(signals.probes, [scan.probe for scan in scans])].any(axis=1)
        for scans in (found.new, found.kept)
    )
    if new.any() and kept.any() and 2 * (new & kept).sum() < max(new.sum(), kept.sum()):
        found.report.warn(
            f"These scans share only {(new & kept).sum():,} of their {count(int(new.sum()), 'unknown clone')} with the "
            f"array's earlier scans, which have {kept.sum():,}. Another array needs its own experiment."
        )


def _history_line(job: Analysis, found: GatheredScans) -> str:
    if found.new:
        what = listing(job.files.values_list("name", flat=True), 3)
        what += f" and {count(len(found.kept), 'earlier scan')}" * bool(found.kept)
    else:
        what = count(len(found.kept), "scan")
        what += f", having brought back scan {job.restored_scan_id}" * bool(job.restored_scan_id)
        what += f", leaving out scan {job.removed_scan_id}" * bool(job.removed_scan_id)
    return f"{job} called {what}, with the controls of run {job.run_id}."


def _behaviours(job: Analysis, calls: Calls) -> Iterable[Behaviour]:
    ids = dict(job.run.controls.values_list("name", "pk"))
    for row in calls.control_results:
        told = {field: getattr(row, field) for field in ("fault", "reason", "compared", "differing")}
        yield Behaviour(analysis=job, control_id=ids[row.name], **told)
