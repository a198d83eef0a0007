"""What people do with runs. The admin and the API both call these.

A bad parameter raises the solver's `RequestError`, and a bad moment `RefusedError`.
"""

from collections.abc import Sequence
from typing import Any

from django.contrib.auth.models import User
from django.db import transaction

from labkit.jobs import queue
from labkit.models import Change
from labkit.refusals import RefusedError
from labkit.wording import listing
from selection import solver
from selection.models import Adoption, Experiment, Run, SizePlan, SolverJob
from selection.solver.request import check_inputs, check_size
from sequences.actions.clones import set_availability
from sequences.matching import match
from sequences.models import Clone


def start_run(user: User | None, experiment: Experiment, **parameters: Any) -> Run:
    run = Run(
        created_by=user, experiment=experiment, library=experiment.library, probe_set=experiment.probe_set, **parameters
    )
    solver.check_options(run.options)
    check_size(run.size, len(set(run.include)), _candidates(run, run.size))
    queue.submit(run)
    return run


def start_size_plan(user: User, experiment: Experiment, **parameters: Any) -> SizePlan:
    plan = SizePlan(
        created_by=user, experiment=experiment, library=experiment.library, probe_set=experiment.probe_set, **parameters
    )
    plan.question.check(_candidates(plan, max(plan.sizes, default=2)))
    queue.submit(plan)
    return plan


def _candidates(job: SolverJob, size: int) -> int:
    """Refuse what the solver would, and count the clones to choose from, well enough to judge `size`."""
    for collection in (job.library, job.probe_set):
        if reason := collection.why_unusable():
            raise solver.RequestError("experiment", reason)
    check_inputs(job.library.size, job.probe_set.size)
    clones = job.library.clones.all()
    named = dict(clones.filter(name__in=[*job.include, *job.exclude]).values_list("name", "unavailable_reason"))
    unavailable = {name for name, reason in named.items() if reason}
    candidates = (
        job.library.size
        - clones.exclude(unavailable_reason="").count()
        - len(named.keys() & set(job.exclude) - unavailable)
    )
    uncertain: set[str] = set()
    if job.exclude_uncertain:
        doubtful = clones.filter(ambiguous=True, unavailable_reason="").exclude(name__in=job.exclude)
        # Matching is a worker's job, so do only as much as could change the answer.
        if size <= candidates - doubtful.count():
            doubtful = doubtful.filter(name__in=job.include)
        sequences = dict(doubtful.values_list("name", "sequence"))
        matrix = match(list(sequences.values()), list(job.probe_set.probes.values_list("sequence", flat=True)))
        uncertain = {name for name, row in zip(sequences, matrix.uncertain, strict=True) if row.any()}
    job.restrictions.check(named, unavailable, uncertain)
    return candidates - len(uncertain)


def _parameters(run: Run) -> dict[str, Any]:
    fields = ("size", "algorithm", "repeats", "seed", "time_limit", "include", "exclude", "exclude_uncertain")
    return {field: getattr(run, field) for field in fields}


def _names_today(run: Run, names: Sequence[str]) -> list[str]:
    if not (names and run.snapshot):
        return list(names)
    ids = dict(zip(run.snapshot.clones, run.snapshot.clone_ids, strict=True))
    return list(Clone.objects.filter(pk__in=[ids[name] for name in names]).values_list("name", flat=True))


def repeat(user: User, run: Run, current: bool = False) -> Run:
    """The same question with the same seed: on the run's own inputs, or on the `current` ones."""
    if current or not run.snapshot_id:
        names = {"include": _names_today(run, run.include), "exclude": _names_today(run, run.exclude)}
        return start_run(user, run.experiment, repeat_of=run, replaces=run.replaces, **_parameters(run) | names)
    if archived := [each.why_unusable() for each in (run.library, run.probe_set) if each.archived]:
        raise RefusedError(" ".join(archived))
    inputs = {
        "experiment": run.experiment,
        "library": run.library,
        "probe_set": run.probe_set,
        "snapshot_id": run.snapshot_id,
    }
    again = Run(created_by=user, repeat_of=run, replaces=run.replaces, **inputs, **_parameters(run))
    queue.submit(again)
    return again


@transaction.atomic
def replace(user: User, run: Run, failed: Sequence[str], unavailable_reason: str = "") -> Run:
    """A run that keeps all controls but the failed. With a reason, those become unavailable too."""
    require_result(run)
    today = dict(run.controls.values_list("name", "clone__name"))
    if unknown := [name for name in failed if name not in today]:
        raise solver.RequestError("failed", f"Not among this run's controls: {listing(unknown, 100)}.")
    if not failed:
        raise solver.RequestError("failed", "Name the controls that failed.")
    gone = [today.pop(name) for name in dict.fromkeys(failed)]
    if lost := run.library.clones.filter(name__in=today.values()).exclude(unavailable_reason=""):
        raise solver.RequestError(
            "failed", f"Marked unavailable since, so replace them too: {listing(map(str, lost), 100)}."
        )
    if unavailable_reason:
        set_availability(user, run.library.clones.filter(name__in=gone), unavailable_reason)
    names = {"include": list(today.values()), "exclude": [*_names_today(run, run.exclude), *gone]}
    return start_run(user, run.experiment, replaces=run, **_parameters(run) | names)


@transaction.atomic
def adopt(user: User, run: Run, reason: str = "") -> Adoption:
    require_result(run)
    # Adoptions take turns, so the later one is current.
    experiment = Experiment.objects.select_for_update(no_key=True).get(pk=run.experiment_id)
    current = experiment.adoptions.filter(is_current=True)
    before = current.values_list("run", flat=True).first()
    current.update(is_current=False)
    Change.of(experiment, user, f"Adopted run {run.pk}. {reason}".strip(), {"adopted_run": [before, run.pk]}).save()
    return experiment.adoptions.create(run=run, adopted_by=user, reason=reason)


def require_result(job: SolverJob) -> None:
    if not job.succeeded:
        raise RefusedError(f"{job} has no result: its status is {job.status}.")
