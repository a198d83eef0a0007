"""What a worker does for a design or a score."""

import time
from dataclasses import asdict
from itertools import count as numbers
from typing import Any

from django.conf import settings
from django.db import transaction

from clonetools.contrib.probe_design import designer
from clonetools.contrib.probe_design.models import Design, Score
from labkit import editing
from labkit.clock import Stop
from labkit.models import Change
from labkit.progress import Progress
from labkit.text import LONGEST_NAME
from labkit.transactions import consistent_read
from labkit.wording import count
from sequences.models import Library, Probe, ProbeSet

_BATCH = 2000
# Seconds between two looks at whether the user has asked for a stop.
_LOOK = 0.25


def perform_design(design: Design, progress: Progress) -> None:
    with consistent_read():
        library = Library.objects.get(pk=design.library_id)
        clones = _clones(library, progress)
    result = designer.design(clones, design.options, progress, _stop_of(design))
    with transaction.atomic():
        probe_set = _store(design, result)
        design.finish(probe_set=probe_set, **_outcome(result, library, probe_set))


def perform_score(score: Score, progress: Progress) -> None:
    with consistent_read():
        # If either has been deleted, so has the score.
        if not (stored := score.claim().select_related("library", "probe_set").first()):
            return
        probes = [designer.Oligo(probe.name, probe.sequence) for probe in stored.probe_set.fingerprinting()]
        clones = _clones(stored.library, progress)
    result = designer.score(clones, probes, score.at_least, progress, score.near)
    with transaction.atomic():
        score.finish(**_outcome(result, stored.library, stored.probe_set))


def _clones(library: Library, progress: Progress) -> designer.Clones:
    """Load the library's clones for the designer."""
    rows = []
    fields = ("name", "sequence", "complete", "unavailable_reason")
    for done, clone in enumerate(library.clones.values_list(*fields, named=True).iterator(_BATCH)):
        if done % _BATCH == 0:
            progress("Reading the library", done / library.size)
        rows.append(clone)
    return designer.Clones.of(
        [clone.sequence for clone in rows],
        library.insert_length,
        library.complete,
        whole=[clone.complete for clone in rows],
        available=[not clone.unavailable_reason for clone in rows],
        names=[clone.name for clone in rows],
    )


def _stop_of(design: Design) -> Stop:
    """Return a function that says whether the user has asked to stop this design."""
    looked, asked = time.monotonic(), design.stop_requested

    def stop() -> bool:
        nonlocal looked, asked
        if not asked and time.monotonic() - looked >= _LOOK:
            looked, asked = time.monotonic(), not design.claim().filter(stop_requested=False).exists()
        return asked

    return stop


def _store(design: Design, result: designer.DesignResult) -> ProbeSet:
    """Store the designed probes as a new probe set, with the reference probe of the set that was kept."""
    kept, new = design.descriptions(result.kept), count(len(result.probes) - len(result.kept), "probe")
    what = f"{new} designed for “{design.library}”"
    description = f"{what}. {result.label}"
    if kept:
        description += f" The other {count(len(kept), 'probe')} came from “{design.keep}”."
    probe_set = ProbeSet(name=_free_name(design.name), description=description, created_by=design.created_by)
    editing.create(design.created_by, probe_set)
    change = Change.of(probe_set, design.created_by, f"{design}: {what}{f', and {len(kept):,} kept' * bool(kept)}.")
    change.save()
    Probe.objects.bulk_create(
        Probe(
            probe_set=probe_set,
            name=probe.name,
            sequence=probe.sequence,
            description=kept.get(probe.name, result.label),
            source=change,
        )
        for probe in result.probes
    )
    if reference := design.old_reference:
        fields = {field: reference[field] for field in ("name", "sequence", "description")}
        Probe.objects.create(probe_set=probe_set, source=change, reference=True, **fields)
    probe_set.refresh_from_db()
    return probe_set


def _free_name(wanted: str) -> str:
    """Return this name, numbered if another probe set has it. People try several designs."""
    stem = wanted[: LONGEST_NAME - 10]
    taken = set(ProbeSet.objects.filter(name__startswith=stem).values_list("name", flat=True))
    return next(name for n in numbers(1) if (name := f"{stem} ({n})" if n > 1 else wanted) not in taken)


def _outcome(result: designer.ScoreResult, library: Library, probe_set: ProbeSet) -> dict[str, Any]:
    return {
        "result": asdict(result),
        "library_revision": library.revision,
        "probe_set_revision": probe_set.revision,
        "software_version": settings.SOFTWARE_VERSION,
    }
