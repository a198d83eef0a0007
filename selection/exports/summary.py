"""What a finished run's page and its report both say."""

from typing import Any

from selection import past
from selection.exports.maps import array_maps, source_maps
from selection.exports.picks import Bench, pick_list
from selection.figures import probe_rows
from selection.models import Run
from selection.results import result_of


def summary(run: Run, bench: Bench) -> dict[str, Any]:
    result, picks, experiment = result_of(run), pick_list(run, bench), run.experiment
    adoptions = past.adoptions_of(experiment)
    adoption = past.as_adopted(run, adoptions)
    reasons = tuple(result["limited_probes"].values())
    return {
        "run": run,
        "result": result,
        "probes": probe_rows(run, result),
        "limits": [text for text in result["warnings"] if text.startswith(reasons)],
        "cautions": [text for text in result["warnings"] if not text.startswith(reasons)],
        "picks": picks,
        "plates": array_maps(picks),
        "sources": source_maps(run, picks.listed),
        # This run's latest adoption, and the one that holds now.
        "adoption": adoption,
        "current": next((each for each in adoptions if each.is_current), None),
        "array": adoption or experiment,
        "origin": list(past.origin(run)),
        "past": list(past.on_the_array(run, adoptions)),
        "since": [*past.changes_since(run, adoption), *past.repeated_identifier(experiment)],
    }
