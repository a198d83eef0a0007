"""What the page of a finished analysis shows."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

from clonetools.contrib.fingerprints.actions import replacements
from clonetools.contrib.fingerprints.admin.verdicts import verdict_of
from clonetools.contrib.fingerprints.calling import ControlResult
from clonetools.contrib.fingerprints.calling.report import MISSING
from clonetools.contrib.fingerprints.models import Analysis
from clonetools.contrib.fingerprints.tasks.returned_sequences import next_to_sequence
from selection.arrays import layout_of, spots

_MOST_CLUSTERS = 12


@dataclass(frozen=True)
class ControlRow:
    result: ControlResult
    clone_id: int
    # Its wells, or empty if the array's layout was not recorded.
    well: str
    replaced_by: int | None

    @property
    def suspect(self) -> bool:
        return self.result.fault not in ("", MISSING)


def result_context(job: Analysis) -> dict[str, Any]:
    """Return the template context for a finished analysis."""
    calls, replaced = job.stored_calls(), replacements(job)
    clones, layout = dict(job.run.controls.values_list("name", "clone")), layout_of(job.run)
    placed = spots(job.run, layout) if layout else []
    several = len({spot.plate for spot in placed}) > 1
    wells: dict[str, list[str]] = defaultdict(list)
    for spot in placed:
        wells[spot.name].append(f"{spot.plate} {spot.well}" if several else spot.well)
    controls = [
        ControlRow(row, clones[row.name], ", ".join(wells.get(row.name, [])), replaced.get(row.name))
        for row in calls.control_results
    ]
    suspects = [row for row in controls if row.suspect]
    verdict = verdict_of(calls)
    clusters = job.largest_clusters(_MOST_CLUSTERS)
    return {
        "calls": calls,
        "controls": controls,
        "has_wells": bool(wells),
        "suspects": suspects,
        "to_replace": sum(not row.replaced_by for row in suspects),
        # Those that need a look come first.
        "probes": sorted((row for row in calls.probe_results if row.flag != MISSING), key=lambda row: not row.flag),
        "verdict": verdict,
        "unreliable": verdict.grade == "poor",
        "current": Analysis.objects.current_of(job.experiment_id),
        "outdated": job.outdated_controls(),
        "scans": list(job.scans.order_by("probe")),
        "clusters": [(one, *state) for one, state in zip(clusters, next_to_sequence(job, clusters), strict=True)],
    }
