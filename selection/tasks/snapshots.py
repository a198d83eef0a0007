"""Matches one state of a library against one state of a probe set."""

from dataclasses import asdict
from itertools import islice
from typing import Any

from django.conf import settings

from labkit.progress import Progress, silent
from labkit.transactions import consistent_read
from selection.models import Experiment, Snapshot, SolverJob
from selection.models.snapshots import pack
from selection.results import InsertRule
from sequences.matching import match
from sequences.models import Library, ProbeSet

_BATCH = 2000


def stored_snapshot(job: SolverJob, progress: Progress) -> Snapshot:
    snapshot = snapshot_of(job, job.near, progress)
    if not snapshot.pk:
        # Another worker may have matched the same state meanwhile.
        Snapshot.objects.bulk_create([snapshot], ignore_conflicts=True)
        state = _state(snapshot.library, snapshot.probe_set, snapshot.near)
        snapshot.pk = Snapshot.objects.values_list("pk", flat=True).get(**state)
    return snapshot


def snapshot_of(inputs: SolverJob | Experiment, near: str, progress: Progress = silent) -> Snapshot:
    """Of its library and probe set as they are now: a stored one, or else a new one that is not saved."""
    with consistent_read():
        library, probe_set = Library.objects.get(pk=inputs.library_id), ProbeSet.objects.get(pk=inputs.probe_set_id)
        # Every result counts its near misses at the ends.
        state = _state(library, probe_set, near or "end")
        if known := Snapshot.objects.filter(**state).first():
            return known
        snapshot = Snapshot(**state, clone_ids=[], clones=[], unavailable=[])
        _match(snapshot, progress)
        return snapshot


def _state(library: Library, probe_set: ProbeSet, near: str) -> dict[str, Any]:
    return {
        "library": library,
        "probe_set": probe_set,
        "library_revision": library.revision,
        "probe_set_revision": probe_set.revision,
        "software_version": settings.SOFTWARE_VERSION,
        "near": near,
    }


def _match(snapshot: Snapshot, progress: Progress) -> None:
    library, probes = snapshot.library, list(snapshot.probe_set.in_use())
    snapshot.probes, snapshot.probe_sequences = [p.name for p in probes], [p.sequence for p in probes]
    fields = ("id", "name", "sequence", "unavailable_reason", "plate", "well")
    rows = library.clones.values_list(*fields, named=True).iterator(_BATCH)
    parts, placed = [match([], snapshot.probe_sequences, near=snapshot.near)], []
    while batch := list(islice(rows, _BATCH)):
        progress("Matching probes to clones", len(snapshot.clones) / library.size)
        snapshot.clone_ids += [clone.id for clone in batch]
        snapshot.clones += [clone.name for clone in batch]
        snapshot.unavailable += [clone.name for clone in batch if clone.unavailable_reason]
        placed += [bool(clone.plate and clone.well) for clone in batch]
        parts.append(match([clone.sequence for clone in batch], snapshot.probe_sequences, near=snapshot.near))
    snapshot.set_matrix(parts)
    inserts = library.inserts()
    snapshot.partial, snapshot.placed = pack(inserts.partial), pack(placed)
    snapshot.inserts = asdict(
        InsertRule(
            inserts.length,
            inserts.stated,
            library.complete,
            inserts.threshold,
            int(inserts.partial.sum()),
            inserts.summary,
        )
    )
