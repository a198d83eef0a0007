"""Starts runs and size plans: new ones, repeats and replacements."""

from collections.abc import Sequence
from typing import Any

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import Q

from labkit.exceptions import RefusedError, RequestError
from labkit.jobs import queue
from labkit.wording import count, listing
from selection import solver
from selection.arrays import RunLineage, named_failures
from selection.models import Experiment, Run, SizePlan, SolverJob
from selection.solver.request import DEFAULT_ALGORITHM, check_inputs, check_size
from sequences.actions.clones import set_availability
from sequences.matching import match
from sequences.models import Clone
from sequences.placement.gene_map import blank_unread

HAS_POSITION = ~Q(plate="") & ~Q(well="")

# What a run was asked. Its repeats and replacements start from the same.
_PARAMETERS = (
    *("size", "algorithm", "repeats", "seed", "time_limit", "near"),
    *("include", "exclude", "exclude_uncertain", "require_position"),
)
# Where a run's controls come from, which is also true of its repeat.
_ORIGIN = ("replaces_id", "failed", "reason", "reuses_id", "file_name", "date", "notices")


def start_run(user: User | None, experiment: Experiment, **parameters: Any) -> Run:
    """Check and queue a run that chooses controls. `parameters` are fields of `Run`."""
    run = Run(
        created_by=user, experiment=experiment, library=experiment.library, probe_set=experiment.probe_set, **parameters
    )
    _check_question(run)
    queue.submit(run)
    return run


def _check_question(run: Run) -> None:
    solver.check_options(run.options)
    check_size(run.size, len(set(run.include)), _count_candidates(run, run.size))


def start_size_plan(user: User, experiment: Experiment, **parameters: Any) -> SizePlan:
    """Check and queue a size plan. `parameters` are fields of `SizePlan`."""
    plan = SizePlan(
        created_by=user, experiment=experiment, library=experiment.library, probe_set=experiment.probe_set, **parameters
    )
    plan.question.check(_count_candidates(plan, max(plan.sizes, default=2)))
    queue.submit(plan)
    return plan


def require_inputs(job: SolverJob) -> None:
    """Refuse a job whose experiment is archived, or whose library or probe set is not ready or is empty."""
    job.experiment.require_open()
    for collection in (job.library, job.probe_set):
        if reason := collection.why_unusable():
            raise RequestError("experiment", reason)
    check_inputs(job.library.size, job.probe_set.size)


def _count_candidates(job: SolverJob, size: int) -> int:
    """Count the clones that the job may choose from, and refuse the restrictions that the solver would refuse.

    The count may be too high, but only where the true count is also at least `size`.
    """
    require_inputs(job)
    clones = job.library.clones.all()
    named = dict(clones.filter(name__in=[*job.include, *job.exclude]).values_list("name", "unavailable_reason"))
    allowed = clones.filter(unavailable_reason="").exclude(name__in=job.exclude)
    if job.require_position:
        allowed = allowed.filter(HAS_POSITION | Q(name__in=job.include))
    candidates = allowed.count()
    uncertain: set[str] = set()
    if job.exclude_uncertain:
        ambiguous = allowed.filter(ambiguous=True)
        # Matching is a worker's job, so do only as much as could change the answer.
        if size <= candidates - ambiguous.count():
            ambiguous = ambiguous.filter(name__in=job.include)
        sequences = dict(ambiguous.values_list("name", "sequence"))
        probes = list(job.probe_set.fingerprinting().values_list("sequence", flat=True))
        matrix = match([blank_unread(sequence) for sequence in sequences.values()], probes)
        uncertain = {name for name, row in zip(sequences, matrix.uncertain, strict=True) if row.any()}
    job.restrictions.check(named, {name for name, reason in named.items() if reason}, uncertain)
    candidates -= len(uncertain)
    if job.require_position and candidates < size:
        raise RequestError(
            "require_position",
            f"Only {count(candidates, 'clone')} with a freezer position can be chosen, and {size:,} are needed. "
            "Add more positions to the library, or allow clones without one.",
        )
    return candidates


def _parameters(run: Run) -> dict[str, Any]:
    return {field: getattr(run, field) for field in _PARAMETERS}


def _names_today(run: Run, names: Sequence[str]) -> list[str]:
    """Translate clones' names at the time of a run into today's. Clones whose import was undone are dropped."""
    if not (names and run.snapshot):
        return list(names)
    ids = dict(zip(run.snapshot.clones, run.snapshot.clone_ids, strict=True))
    today = dict(Clone.objects.filter(pk__in=[ids[name] for name in names]).values_list("pk", "name"))
    return [today[ids[name]] for name in names if ids[name] in today]


def repeat(user: User, run: Run, current: bool = False) -> Run:
    """Queue a run again with the same seed: on its own snapshot, or with `current` on today's library and probes."""
    experiment = run.experiment
    origin = {field: getattr(run, field) for field in _ORIGIN}
    again = Run(created_by=user, experiment=experiment, repeat_of=run, **origin, **_parameters(run))
    if current or not run.snapshot_id:
        again.library, again.probe_set = experiment.library, experiment.probe_set
        again.include, again.exclude = _names_today(run, run.include), _names_today(run, run.exclude)
        if len(again.include) < len(run.include):
            raise RefusedError(f"{run} had to have clones whose import has been undone. Replace those controls.")
        (require_inputs if run.recorded else _check_question)(again)
    else:
        experiment.require_open()
        if archived := [each.why_unusable() for each in (run.library, run.probe_set) if each.archived]:
            raise RefusedError(" ".join(archived))
        again.library, again.probe_set, again.snapshot_id = run.library, run.probe_set, run.snapshot_id
    queue.submit(again)
    return again


@transaction.atomic
def replace(
    user: User,
    run: Run,
    failed: Sequence[str],
    unavailable_reason: str = "",
    reason: str = "",
    keep_failed: bool = False,
    algorithm: str = "",
    require_position: bool | None = None,
) -> Run:
    """Queue a run that keeps the other controls in their wells, and chooses new ones for those named in `failed`.

    No clone that has failed on this array is chosen. With `unavailable_reason`, the failed clones are also marked
    unavailable in the library. If `run` still has a control that the adopted array has lost, keeping it needs
    `keep_failed`. Unless `require_position` is given, the new controls must have a freezer position if all the kept
    ones do, provided that the library has enough such clones.
    """
    run.require_result()
    kept = {control.name: control.clone for control in run.controls.select_related("clone")}
    if unknown := [name for name in failed if name not in kept]:
        raise RequestError("failed", f"Not among this run's controls: {listing(unknown, 100)}.")
    if not failed:
        raise RequestError("failed", "Name the controls that failed.")
    failed = list(dict.fromkeys(failed))
    gone = {kept.pop(name).pk for name in failed}
    if lost := [name for name, clone in kept.items() if clone.unavailable_reason or clone.withdrawn]:
        raise RequestError("failed", f"Marked unavailable since, so replace them too: {listing(lost, 100)}.")
    lineage = RunLineage(run)
    back = named_failures({clone.pk: name for name, clone in kept.items()}, lineage.lost_from_array())
    if back and not keep_failed:
        raise RequestError(
            "failed",
            f"These failed too, and have been replaced on the array: {back}. "
            "Replace them here as well, start from the adopted run, or ask to keep them (keep_failed).",
        )
    if unavailable_reason:
        set_availability(user, run.library.clones.filter(pk__in=gone), unavailable_reason)
    barred = run.library.clones.filter(pk__in={*gone, *lineage.failures()} - {clone.pk for clone in kept.values()})
    # The run's own exclusions include the clones that had failed before it.
    cleared = set(run.library.clones.filter(pk__in=lineage.no_longer_failed()).values_list("name", flat=True))
    excluded = [name for name in _names_today(run, run.exclude) if not (run.replaces_id and name in cleared)]
    choices = {
        "include": [clone.name for clone in kept.values()],
        "exclude": list(dict.fromkeys([*excluded, *barred.values_list("name", flat=True)])),
        "algorithm": algorithm or (DEFAULT_ALGORITHM if run.recorded else run.algorithm),
    }
    origin = {"replaces": run, "failed": failed, "reason": reason or unavailable_reason}
    parameters = origin | _parameters(run) | choices | {"require_position": bool(require_position)}
    if require_position is None and (run.require_position or all(c.plate and c.well for c in kept.values())):
        try:
            return start_run(user, run.experiment, **parameters | {"require_position": True})
        except RequestError as error:
            if error.field != "require_position":
                raise
    return start_run(user, run.experiment, **parameters)
