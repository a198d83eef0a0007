"""From the controls that misbehaved back to the run that chose them."""

from collections.abc import Sequence

from django.contrib.auth.models import User
from django.db import transaction

from clonetools.contrib.fingerprints.models import Analysis
from labkit.exceptions import RefusedError, RequestError
from labkit.wording import listing
from selection import actions
from selection.arrays import RunLineage
from selection.models import Experiment, Run


def replacements(analysis: Analysis) -> dict[str, int]:
    """Return the names of the analysis's controls that have been replaced since, each with the run that did it."""
    later = RunLineage(analysis.run).failures()
    controls = analysis.run.controls.filter(clone__in=later).values_list("name", "clone")
    return {name: later[clone] for name, clone in controls if later[clone] > analysis.run_id}


@transaction.atomic
def replace_suspects(user: User, analysis: Analysis, failed: Sequence[str] | None = None) -> Run:
    """Queue a run that replaces the `failed` controls, or else all that misbehaved. The others keep their wells."""
    analysis.require_result()
    if analysis.withdrawn:
        raise RefusedError(f"{analysis} has been withdrawn, so it is no reason to replace a control.")
    # A second click waits here, and then finds them replaced.
    experiment = Experiment.objects.select_for_update(no_key=True).get(pk=analysis.experiment_id)
    clones, replaced = dict(analysis.run.controls.values_list("name", "clone")), replacements(analysis)
    if failed is None and not (failed := list(analysis.stored_calls().suspect_controls)):
        raise RefusedError("No control misbehaved, so there is none to replace.")
    if not failed:
        raise RequestError("failed", "Name the controls to replace.")
    if unknown := [name for name in failed if name not in clones]:
        raise RequestError("failed", f"Not among this array's controls: {listing(unknown, 100)}.")
    if all(name in replaced for name in failed):
        raise RefusedError(f"Run {max(replaced[name] for name in failed)} has replaced these controls already.")
    run = _as_it_stands(experiment, analysis.run)
    wanted, later = {clones[name] for name in failed}, RunLineage(run).failures()
    names, also = [], []
    for control in run.controls.select_related("clone").defer("sequence", "clone__sequence"):
        clone = control.clone
        if clone.pk in wanted:
            names.append(control.name)
        # An array cannot keep these either.
        elif clone.unavailable_reason or clone.withdrawn or later.get(clone.pk, 0) > run.pk:
            also.append(control.name)
    reason = f"Misbehaved in {str(analysis).lower()}"
    if also:
        reason += f"; unavailable or replaced before: {listing(also, 30)}"
    return actions.replace(user, run, [*names, *also], reason=reason)


def _as_it_stands(experiment: Experiment, analysed: Run) -> Run:
    """Return the run to replace from: the adopted one if it descends from the analysed one, else the analysed."""
    current = experiment.adoptions.filter(is_current=True).first()
    return current.run if current and analysed.pk in RunLineage(current.run).ancestry() else analysed
