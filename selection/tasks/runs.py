"""What a worker does for a run or a size plan."""

import time
from collections.abc import Collection
from dataclasses import asdict, replace
from importlib.metadata import version
from itertools import islice
from typing import Any

import numpy as np
from django.conf import settings
from django.db import transaction

from labkit.progress import Progress
from labkit.wording import listing
from selection import solver
from selection.arrays import RunLineage, named_failures
from selection.models import Control, Run, SizePlan, Snapshot
from selection.plates import freezer_order
from selection.results import FreeChoice
from selection.solver.request import DEFAULT_ALGORITHM
from selection.tasks.snapshots import stored_snapshot
from sequences.models import Clone, CloneAssembly, FormerSequence

_DEPENDENCIES = {name: version(name) for name in ("numpy", "scipy", "highspy")}


def perform_run(run: Run, progress: Progress) -> None:
    start = time.monotonic()
    snapshot = run.snapshot or stored_snapshot(run, progress)
    instance = snapshot.instance()
    matched = time.monotonic()
    if run.recorded:
        result, free_choice = solver.score(instance, run.include, run.near), _free_choice(run, instance, progress)
    else:
        result, free_choice = solver.select(instance, run.options, progress), None
    timings = {"matching": round(matched - start, 3), "solving": round(time.monotonic() - matched, 3)}
    with transaction.atomic():
        controls = _controls(run, snapshot, instance, result)
        notes = [*run.notices, *_without_position(run, instance, controls), *_failed_before(run, controls)]
        notes += _with_mixed_traces(controls)
        result = replace(result, warnings=[*result.warnings, *notes])
        Control.objects.bulk_create(controls, batch_size=500)
        run.finish(
            result=asdict(result),
            free_choice=free_choice,
            probes=[
                {"name": name, "sequence": bases}
                for name, bases in zip(snapshot.probes, snapshot.probe_sequences, strict=True)
                if name != snapshot.reference
            ],
            library_revision=snapshot.library_revision,
            probe_set_revision=snapshot.probe_set_revision,
            dependencies=_DEPENDENCIES,
            timings=timings,
            **_inputs(snapshot),
        )


def perform_size_plan(plan: SizePlan, progress: Progress) -> None:
    snapshot = stored_snapshot(plan, progress)
    result = solver.plan_sizes(snapshot.instance(), plan.question, progress)
    with transaction.atomic():
        plan.finish(result=asdict(result), **_inputs(snapshot))


def _without_position(run: Run, instance: solver.Instance, controls: list[Control]) -> list[str]:
    """Return a warning if the run chose clones that have no freezer position, from a library that records them."""
    names = [control.name for control in controls if not (control.plate and control.well)]
    if run.recorded or not (names and instance.placed):
        return []
    return [
        f"When this run was made, {listing(names)} had no freezer position, although other clones of the library did. "
        "Before you adopt it, add the positions, or choose again from only the clones that have one."
    ]


def _failed_before(run: Run, controls: list[Control]) -> list[str]:
    """Ask before the controls are stored: from then on, a replacement that keeps one has taken its failure back."""
    failed = named_failures({control.clone_id: control.name for control in controls}, RunLineage(run).failures())
    return [f"Reported as failed on this array, and replaced before: {failed}."] if failed else []


def _with_mixed_traces(controls: list[Control]) -> list[str]:
    """Return a warning if a control rests on its good reads alone, while another read of it showed two templates."""
    names = {control.clone_id: control.name for control in controls}
    assemblies = CloneAssembly.objects.filter(clone__in=names).current().only("clone", "reads")
    mixed = {each.clone_id for each in assemblies if each.had_mixed_trace}
    if not mixed:
        return []
    return [
        f"One of the reads was a mixed trace for {listing((names[pk] for pk in names if pk in mixed), 20)}. Such a "
        "well may hold two clones. Streak it out before you spot it, or choose again and leave it out."
    ]


def _inputs(snapshot: Snapshot) -> dict[str, Any]:
    return {"snapshot": snapshot, "inserts": snapshot.inserts, "software_version": settings.SOFTWARE_VERSION}


def _free_choice(run: Run, instance: solver.Instance, progress: Progress) -> dict[str, Any] | None:
    """Return what the solver would choose in place of a recorded array, or None if too few clones are available."""
    if run.size > np.count_nonzero(~instance.mask(instance.unavailable) & ~instance.missing_the_reference()):
        return None
    options = replace(run.options, algorithm=DEFAULT_ALGORITHM, restrictions=solver.Restrictions())
    return asdict(FreeChoice.of(solver.select(instance, options, progress)))


def _controls(run: Run, snapshot: Snapshot, instance: solver.Instance, result: solver.Result) -> list[Control]:
    """Return the chosen clones as `Control` rows, with their sequences as they were in the snapshot."""
    chosen = set(result.selected)
    rows = {snapshot.clone_ids[row]: row for row, name in enumerate(snapshot.clones) if name in chosen}
    # In this order: an edit between the two queries then leaves its former sequence for the second.
    clones = list(Clone.everything.filter(pk__in=rows))
    former = FormerSequence.objects.filter(clone__in=rows, last_revision__gte=snapshot.library_revision)
    sequences = dict(former.order_by("-id").values_list("clone", "sequence"))
    controls = [
        Control(
            run=run,
            clone=clone,
            name=snapshot.clones[rows[clone.pk]],
            description=clone.description,
            sequence=sequences.get(clone.pk, clone.sequence),
            plate=clone.plate,
            well=clone.well,
            fingerprint="".join("01"[bit] for bit in instance.matrix.binds[rows[clone.pk]].tolist()),
        )
        for clone in clones
    ]
    if run.recorded:
        given = {name: slot for slot, name in enumerate(run.include)}
        slots = {control.clone_id: given[control.name] for control in controls}
    else:
        slots = _earlier_slots(run, rows)
    free = iter(sorted(set(range(run.size)) - set(slots.values())))
    for control in sorted(controls, key=lambda control: freezer_order(control.plate, control.well, control.name)):
        control.slot = slots[control.clone_id] if control.clone_id in slots else next(free)
    return controls


def _earlier_slots(run: Run, clones: Collection[int]) -> dict[int, int]:
    """Controls that the run before had stay in their wells. A run that has failed has none, and is passed over."""
    for pk in islice(RunLineage(run).ancestry(), 1, None):
        if slots := dict(Control.objects.filter(run=pk).values_list("clone", "slot")):
            return {clone: slot for clone, slot in slots.items() if clone in clones}
    return {}
