"""What a worker does for a run or a size plan."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from importlib.metadata import version
from itertools import islice

import numpy as np
from django.conf import settings
from django.db import connection, transaction

from labkit.progress import Progress
from labkit.refusals import RefusedError
from selection import solver
from selection.models import Control, Run, SizePlan, Snapshot, SolverJob
from selection.plates import freezer_order
from sequences.matching import Matrix, match
from sequences.models import Clone, FormerSequence, Library, ProbeSet

_BATCH = 2000
_DEPENDENCIES = {name: version(name) for name in ("numpy", "scipy", "highspy")}


@contextmanager
def _refusals() -> Iterator[None]:
    try:
        yield
    except solver.RequestError as error:
        raise RefusedError(str(error)) from error


def perform_run(run: Run, progress: Progress) -> None:
    start = time.monotonic()
    snapshot = run.snapshot or _take_snapshot(run, progress)
    instance = snapshot.instance()
    matched = time.monotonic()
    with _refusals():
        result = solver.select(instance, run.options, progress)
    timings = {"matching": round(matched - start, 3), "solving": round(time.monotonic() - matched, 3)}
    with transaction.atomic():
        Control.objects.bulk_create(_controls(run, snapshot, instance, result), batch_size=500)
        run.finish(
            result=asdict(result),
            snapshot=snapshot,
            probes=[
                {"name": name, "sequence": bases}
                for name, bases in zip(snapshot.probes, snapshot.probe_sequences, strict=True)
            ],
            library_revision=snapshot.library_revision,
            probe_set_revision=snapshot.probe_set_revision,
            software_version=settings.SOFTWARE_VERSION,
            dependencies=_DEPENDENCIES,
            timings=timings,
        )


def perform_size_plan(plan: SizePlan, progress: Progress) -> None:
    snapshot = _take_snapshot(plan, progress)
    with _refusals():
        result = solver.plan_sizes(snapshot.instance(), plan.question, progress)
    with transaction.atomic():
        plan.finish(result=asdict(result), snapshot=snapshot, software_version=settings.SOFTWARE_VERSION)


def _take_snapshot(job: SolverJob, progress: Progress) -> Snapshot:
    outermost = not connection.in_atomic_block
    with transaction.atomic():
        if outermost:
            # Every query below sees one state, whatever is edited meanwhile.
            connection.cursor().execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ")
        library, probe_set = Library.objects.get(pk=job.library_id), ProbeSet.objects.get(pk=job.probe_set_id)
        state = {
            "library": library,
            "probe_set": probe_set,
            "library_revision": library.revision,
            "probe_set_revision": probe_set.revision,
            "software_version": settings.SOFTWARE_VERSION,
        }
        if known := Snapshot.objects.filter(**state).first():
            return known
        snapshot = Snapshot(**state, clone_ids=[], clones=[], unavailable=[])
        _match(snapshot, progress)
    # Another worker may have matched the same state meanwhile.
    Snapshot.objects.bulk_create([snapshot], ignore_conflicts=True)
    snapshot.pk = Snapshot.objects.values_list("pk", flat=True).get(**state)
    return snapshot


def _match(snapshot: Snapshot, progress: Progress) -> None:
    probes = list(snapshot.probe_set.probes.all())
    snapshot.probes, snapshot.probe_sequences = [p.name for p in probes], [p.sequence for p in probes]
    rows = snapshot.library.clones.values_list("id", "name", "sequence", "unavailable_reason").iterator(_BATCH)
    parts = [match([], snapshot.probe_sequences)]
    while batch := list(islice(rows, _BATCH)):
        progress("Matching probes to clones", len(snapshot.clones) / snapshot.library.size)
        snapshot.clone_ids += [pk for pk, _, _, _ in batch]
        snapshot.clones += [name for _, name, _, _ in batch]
        snapshot.unavailable += [name for _, name, _, reason in batch if reason]
        parts.append(match([sequence for _, _, sequence, _ in batch], snapshot.probe_sequences))
    snapshot.set_matrix(
        Matrix(np.vstack([part.binds for part in parts]), np.vstack([part.uncertain for part in parts]))
    )


def _controls(run: Run, snapshot: Snapshot, instance: solver.Instance, result: solver.Result) -> list[Control]:
    chosen = set(result.selected)
    rows = {snapshot.clone_ids[row]: row for row, name in enumerate(snapshot.clones) if name in chosen}
    # In this order: an edit between the two queries then leaves its former sequence for the second.
    clones = list(Clone.objects.filter(pk__in=rows))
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
    # Controls that are already on the destination plate stay in their wells.
    earlier = run.replaces or run.repeat_of
    slots = dict(earlier.controls.filter(clone__in=rows).values_list("clone", "slot")) if earlier else {}
    free = iter(sorted(set(range(run.size)) - set(slots.values())))
    for control in sorted(controls, key=lambda control: freezer_order(control.plate, control.well, control.name)):
        control.slot = slots[control.clone_id] if control.clone_id in slots else next(free)
    return controls
