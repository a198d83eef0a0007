"""What has happened to a run and its array, in sentences, for its page and its report."""

import datetime
from collections.abc import Iterator
from itertools import groupby, takewhile

from django.utils import formats, timezone

from labkit.wording import count, listing
from selection.models import Adoption, Experiment, Run


def _when(moment: datetime.datetime) -> str:
    return formats.date_format(timezone.localtime(moment), "DATETIME_FORMAT")


def _why(reason: str) -> str:
    return f" (“{reason}”)" if reason else ""


def origin(run: Run) -> Iterator[str]:
    """Yield sentences that say where a run's controls come from."""
    if run.recorded:
        source = (
            f"taken from run {run.reuses_id}, of “{run.reuses.experiment}”,"
            if run.reuses
            else f"recorded from “{run.file_name}”"
        )
        built = f" The array was built on {formats.date_format(run.date)}." if run.date else ""
        yield f"These controls were {source} by {run.created_by}, {_when(run.created_at)}{_why(run.reason)}.{built}"
    if run.replaces_id:
        yield f"It replaces {_replaced(run)} of run {run.replaces_id}{_why(run.reason)}."
    for (user, moment, reason), cleared in groupby(
        run.cleared_failures.select_related("clone", "cleared_by"), lambda c: (c.cleared_by, c.cleared_at, c.reason)
    ):
        names = listing([each.clone.name for each in cleared], 30)
        yield f"The report that {names} had failed was cleared by {user}, {_when(moment)}{_why(reason)}."
    # One that was adopted has a report of its own, and the others reach the array only through this run.
    for step in takewhile(lambda step: not step.adoptions.filter(withdrawal=None).exists(), replaced_runs(run)):
        if step.replaces_id:
            yield f"Run {step.pk} had replaced {_replaced(step)} of run {step.replaces_id}{_why(step.reason)}."
    if run.repeat_of_id:
        yield f"It repeats run {run.repeat_of_id}."


def replaced_runs(run: Run) -> Iterator[Run]:
    """Yield the run that this one replaces, then the run that that one replaces, and so on."""
    while run.replaces:
        yield (run := run.replaces)


def _replaced(run: Run) -> str:
    failed = run.failed
    if not failed and run.succeeded and run.replaces:
        gone = run.replaces.controls.exclude(clone__in=run.controls.values("clone"))
        failed = list(gone.values_list("name", flat=True))
    return f"{count(len(failed), 'failed control')}, {listing(failed, 30)}," if failed else "failed controls"


def adoptions_of(experiment: Experiment) -> list[Adoption]:
    """Return all of an experiment's adoptions, oldest first, with their layouts and withdrawals."""
    related = experiment.adoptions.select_related("adopted_by", "withdrawal__withdrawn_by")
    return list(related.prefetch_related("layouts__given_by").order_by("id"))


def on_the_array(run: Run, adoptions: list[Adoption]) -> Iterator[str]:
    """Yield sentences about each adoption of a run, and how it was corrected, withdrawn or superseded."""
    for at, adoption in enumerate(adoptions):
        if adoption.run_id != run.pk:
            continue
        held = [a for a in adoptions[:at] if not a.withdrawn or a.withdrawal.withdrawn_at > adoption.adopted_at]
        instead = f", in place of run {held[-1].run_id}" if held and held[-1].run_id != run.pk else ""
        yield f"Adopted by {adoption.adopted_by}, {_when(adoption.adopted_at)}{instead}{_why(adoption.reason)}."
        yield from _corrections(adoption)
        later = next((a for a in adoptions[at + 1 :] if not a.withdrawn), None)
        if adoption.withdrawn:
            taken = adoption.withdrawal
            yield f"That was withdrawn by {taken.withdrawn_by}, {_when(taken.withdrawn_at)}{_why(taken.reason)}."
        elif later and later.run_id != run.pk:
            yield (
                f"Superseded by run {later.run_id}, which {later.adopted_by} adopted, "
                f"{_when(later.adopted_at)}{_why(later.reason or later.run.reason)}."
            )


def _corrections(adoption: Adoption) -> Iterator[str]:
    records = list(adoption.layouts.all())[::-1]
    for former, record in zip([None, *records], records, strict=False):
        by = f"by {record.given_by}, {_when(record.given_at)}{_why(record.reason)}"
        if former:
            yield f"Its layout was corrected {by}. It had been: {former}."
        elif record.given_at > adoption.adopted_at:
            yield f"Its layout was not recorded then, and was given {by}."


def as_adopted(run: Run, adoptions: list[Adoption]) -> Adoption | None:
    """Return the run's latest adoption that was not withdrawn, if it has one."""
    return next((a for a in reversed(adoptions) if a.run_id == run.pk and not a.withdrawn), None)


def changes_since(run: Run, adoption: Adoption | None) -> Iterator[str]:
    """Yield a sentence for each of the run's inputs that has been edited since it ran or was adopted."""

    def shown(value: str | datetime.date | None) -> str:
        return formats.date_format(value) if isinstance(value, datetime.date) else f"“{value}”" if value else "none"

    if run.library_changed:
        yield "The library has changed since this run. The result is for the library as it was."
    if run.probe_set_changed:
        yield "The probe set has changed since this run. The result is for the probes as they were."
    for field, label in (("array_id", "array identifier"), ("date", "array's date")):
        if adoption and (then := getattr(adoption, field)) != (now := getattr(run.experiment, field)):
            yield f"The {label} has been edited since the adoption: it was {shown(then)}, and is now {shown(now)}."


def repeated_identifier(experiment: Experiment) -> list[str]:
    """Return a warning if other experiments have this one's array identifier."""
    if not (others := [f"“{other}” (experiment {other.pk})" for other in experiment.namesakes().only("name")]):
        return []
    return [f"The array identifier “{experiment.array_id}” is also that of {listing(others, 5)}."]
