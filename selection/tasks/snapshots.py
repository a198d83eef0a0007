"""Matches one state of a library against one state of a probe set."""

from dataclasses import asdict
from typing import Any

from django.conf import settings

from labkit.progress import Progress, silent
from labkit.transactions import consistent_read
from selection.models import Experiment, Snapshot, SolverJob
from selection.models.snapshots import pack
from selection.results import InsertRule
from sequences.doubt import match_library
from sequences.models import Library, ProbeSet


def stored_snapshot(job: SolverJob, progress: Progress) -> Snapshot:
    """Return the snapshot of the job's library and probe set as they are now, and store it if it is new."""
    snapshot = snapshot_of(job, job.near, progress)
    if not snapshot.pk:
        # Another worker may have matched the same state meanwhile.
        Snapshot.objects.bulk_create([snapshot], ignore_conflicts=True)
        state = _state(snapshot.library, snapshot.probe_set, snapshot.near)
        snapshot.pk = Snapshot.objects.values_list("pk", flat=True).get(**state)
    return snapshot


def snapshot_of(inputs: SolverJob | Experiment, near: str, progress: Progress = silent) -> Snapshot:
    """Return the snapshot of a library and a probe set as they are now: a stored one, or else one that is not saved."""
    with consistent_read():
        library, probe_set = Library.objects.get(pk=inputs.library_id), ProbeSet.objects.get(pk=inputs.probe_set_id)
        # Every result counts its near misses at the ends.
        state = _state(library, probe_set, near or "end")
        if known := Snapshot.objects.filter(**state).first():
            return known
        snapshot = Snapshot(**state)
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
    """Fill a new snapshot with the library's clones, the probes in use, and their matrix."""
    library, probes = snapshot.library, list(snapshot.probe_set.in_use())
    snapshot.probes, snapshot.probe_sequences = [p.name for p in probes], [p.sequence for p in probes]
    snapshot.reference = next((probe.name for probe in probes if probe.reference), "")
    clones = library.clones.values_list("id", "name", "unavailable_reason", "plate", "well", named=True)
    snapshot.clone_ids, snapshot.clones = [clone.id for clone in clones], [clone.name for clone in clones]
    snapshot.unavailable = [clone.name for clone in clones if clone.unavailable_reason]
    snapshot.placed = pack([bool(clone.plate and clone.well) for clone in clones])

    coverage = library.coverage()
    found = match_library(coverage, library.sequences(), snapshot.probe_sequences, snapshot.near, progress)
    snapshot.set_matrix(found.matrix)
    snapshot.regions, snapshot.partial = found.regions, pack(coverage.inserts.partial)
    snapshot.inserts = asdict(
        InsertRule(
            length=coverage.inserts.length,
            stated=coverage.inserts.stated,
            complete=library.complete,
            threshold=coverage.inserts.threshold,
            partial_clones=int(coverage.inserts.partial.sum()),
            summary=found.summary,
            placed_clones=int(found.on_gene.sum()),
        )
    )
