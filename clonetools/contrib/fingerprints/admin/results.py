"""What the page of a finished analysis shows."""

from dataclasses import dataclass
from typing import Any

from clonetools.contrib.fingerprints.actions import replacements
from clonetools.contrib.fingerprints.calling import ControlResult
from clonetools.contrib.fingerprints.calling.report import MISSING
from clonetools.contrib.fingerprints.models import Analysis
from selection.arrays import layout_of, spots

_MOST_CLUSTERS = 12


@dataclass(frozen=True)
class ControlRow:
    result: ControlResult
    clone_id: int
    # Empty if the array's layout was not recorded.
    well: str
    replaced_by: int | None

    @property
    def suspect(self) -> bool:
        return self.result.fault not in ("", MISSING)


def result_context(job: Analysis) -> dict[str, Any]:
    calls, replaced = job.stored_calls(), replacements(job)
    clones, layout = dict(job.run.controls.values_list("name", "clone")), layout_of(job.run)
    placed = spots(job.run, layout) if layout else []
    several = len({spot.plate for spot in placed}) > 1
    wells = {spot.name: f"{spot.plate} {spot.well}" if several else spot.well for spot in placed}
    controls = [
        ControlRow(row, clones[row.name], wells.get(row.name, ""), replaced.get(row.name))
        for row in calls.control_results
    ]
    suspects = [row for row in controls if row.suspect]
    return {
        "calls": calls,
        "controls": controls,
        "has_wells": bool(wells),
        "suspects": suspects,
        "to_replace": sum(not row.replaced_by for row in suspects),
        # Those that need a look come first.
        "probes": sorted(calls.probe_results, key=lambda row: not row.flag),
        "clusters": job.largest_clusters(_MOST_CLUSTERS),
    }
