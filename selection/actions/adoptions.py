"""Recording what is on an array, and correcting that record."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict
from typing import Any

from django.contrib.auth.models import User
from django.db import transaction

from labkit import editing
from labkit.exceptions import RefusedError, RequestError
from labkit.models import Change
from labkit.wording import listing
from selection.arrays import FailedClone, RunLineage, failed_clones, layout_of, on_the_same_plate
from selection.models import Adoption, ClearedFailure, Experiment, Run, Withdrawal
from selection.plates import Layout


def _lock_experiment(experiment_id: int) -> Experiment:
    """Lock an experiment, so that its adoptions and corrections happen one at a time. Refuse an archived one."""
    experiment = Experiment.objects.select_for_update(no_key=True).get(pk=experiment_id)
    experiment.require_open()
    return experiment


@transaction.atomic
def adopt(user: User, run: Run, reason: str = "", seen: int | None = None, **given: Any) -> Adoption:
    """Record that a run's controls are on its experiment's array now.

    `given` are a `Layout`'s choices. With none, and none known for the run, no layout is recorded.
    `seen` is the id of the adoption that the user took to be current, or 0 for none.
    """
    run.require_result()
    experiment = _lock_experiment(run.experiment_id)
    current = experiment.adoptions.filter(is_current=True)
    if (held := current.first()) and seen not in (None, held.pk):
        raise RefusedError(
            f"Meanwhile run {held.run_id}, adopted by {held.adopted_by}, has gone on the array. Nothing was saved."
        )
    layout = layout_of(run)
    if given:
        layout = (layout or Layout()).with_choices(**given)
    if run.date and not experiment.date:
        experiment.date = run.date
        editing.save(user, experiment, ["date"], f"As recorded with run {run.pk}.")
    before = held and held.run_id
    current.update(is_current=False)
    Change.of(experiment, user, f"Adopted run {run.pk}. {reason}".strip(), {"adopted_run": [before, run.pk]}).save()
    adoption = experiment.adoptions.create(
        run=run, adopted_by=user, reason=reason, array_id=experiment.array_id, date=experiment.date
    )
    if layout:
        adoption.layouts.create(run=run, given_by=user, given_at=adoption.adopted_at, **asdict(layout))
    return adoption


@transaction.atomic
def lay_out(
    user: User, adoption: Adoption, reason: str = "", alone: bool = False, seen: int | None = None, **given: Any
) -> Adoption:
    """Give an adoption the layout that it lacks, or correct the one that it has.

    `given` are a `Layout`'s choices. Unless `alone`, the other adoptions of the same plate get the layout too, or all
    their wells would count as changed. `seen` is how many layouts the adoption had when the user's page was shown.
    """
    experiment = _lock_experiment(adoption.experiment_id)
    adoption = Adoption.objects.get(pk=adoption.pk)
    _require_standing(adoption)
    if not given:
        raise RequestError("destination", "Give the plate's name, its wells, the first well or the fill order.")
    former = adoption.layout
    layout = (former or layout_of(adoption.run) or Layout()).with_choices(**given)
    if layout == former:
        return adoption
    if (records := adoption.layouts.all()) and seen not in (None, len(records)):
        raise RefusedError(
            f"{records[0].given_by} has meanwhile changed the layout to “{former}”. "
            "Nothing was saved. To replace that with yours, save again."
        )
    if former and not reason:
        raise RequestError("reason", "Say why the recorded layout is being corrected.")
    for each in [*([] if alone else on_the_same_plate(adoption)), adoption]:
        each.layouts.create(run_id=each.run_id, given_by=user, reason=reason, **asdict(layout))
        summary = f"{'Corrected' if former else 'Recorded'} the layout of run {each.run_id}."
        Change.of(experiment, user, summary, {"layout": [former and str(former), str(layout)]}, reason).save()
    return adoption


@transaction.atomic
def withdraw(user: User, adoption: Adoption, reason: str, keep_failures: bool = False) -> Adoption:
    """Record that an adoption was a mistake. If it was the current one, the adoption before it holds again.

    The controls that its run replaced no longer count as failed, unless `keep_failures` is set.
    """
    experiment = _lock_experiment(adoption.experiment_id)
    adoption = Adoption.objects.get(pk=adoption.pk)
    _require_standing(adoption)
    if not reason.strip():
        raise RequestError("reason", "Say why the adoption is being withdrawn.")
    cleared = [] if keep_failures else cleared_by_withdrawing(adoption)
    Withdrawal.objects.create(adoption=adoption, withdrawn_by=user, reason=reason, keep_failures=keep_failures)
    summary, values = f"Withdrew the adoption of run {adoption.run_id}.", {}
    if experiment.adoptions.filter(pk=adoption.pk, is_current=True).update(is_current=False):
        if earlier := experiment.adoptions.filter(withdrawal=None).first():
            experiment.adoptions.filter(pk=earlier.pk).update(is_current=True)
        summary += f" Run {earlier.run_id} is on the array again." if earlier else " No run is adopted now."
        values = {"adopted_run": [adoption.run_id, earlier and earlier.run_id]}
    if cleared:
        summary += f" {_cleared_summary(each.name for each in cleared)}"
    Change.of(experiment, user, summary, values, reason).save()
    return Adoption.objects.get(pk=adoption.pk)


def cleared_by_withdrawing(adoption: Adoption) -> list[FailedClone]:
    """Return the clones that would no longer count as failed if this adoption were withdrawn."""
    remaining = RunLineage(adoption.run, as_if_withdrawn=adoption).failures()
    return [each for each in failed_clones(adoption.experiment) if each.clone not in remaining]


@transaction.atomic
def clear_failures(user: User, experiment: Experiment, clones: Sequence[str], reason: str) -> list[FailedClone]:
    """Record that these clones were reported as failed on this array by mistake. `clones` are today's names."""
    experiment = _lock_experiment(experiment.pk)
    failed = {each.name: each for each in failed_clones(experiment)}
    if not clones:
        raise RequestError("clones", "Name the clones that were reported as failed by mistake.")
    if unknown := [name for name in clones if name not in failed]:
        raise RequestError("clones", f"These clones do not count as failed on this array: {listing(unknown, 100)}.")
    if not reason.strip():
        raise RequestError("reason", "Say why the report was wrong.")
    chosen = [failed[name] for name in dict.fromkeys(clones)]
    lineage = RunLineage(experiment.runs.get(pk=chosen[0].run))
    ClearedFailure.objects.bulk_create(
        ClearedFailure(run_id=run, clone_id=each.clone, cleared_by=user, reason=reason)
        for each in chosen
        for run in lineage.runs_reporting(each.clone)
    )
    Change.of(experiment, user, _cleared_summary(each.name for each in chosen), reason=reason).save()
    return chosen


def _cleared_summary(names: Iterable[str]) -> str:
    return f"Cleared the report of failure for {listing(names, 100)}."


def set_archived(user: User, experiment: Experiment, archived: bool, reason: str) -> None:
    experiment.archived = archived
    editing.save(user, experiment, ["archived"], reason)


def _require_standing(adoption: Adoption) -> None:
    if adoption.withdrawn:
        raise RefusedError(f"The adoption of run {adoption.run_id} has been withdrawn.")
