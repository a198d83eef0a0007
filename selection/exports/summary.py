"""What a finished run's page and its report both say."""

from typing import Any

from selection import history
from selection.comparison import probe_rows
from selection.exports.maps import array_maps, source_maps
from selection.exports.picks import ExportOptions, pick_list
from selection.models import Run
from selection.regrading import lower_grade_warning
from selection.results import result_of
from selection.solver import GRADES
from selection.solver.limits import SHARED_WARNINGS


def summary(run: Run, options: ExportOptions) -> dict[str, Any]:
    """Return the template context that a finished run's page and its report share."""
    result, picks, experiment = result_of(run), pick_list(run, options), run.experiment
    adoptions = history.adoptions_of(experiment)
    adoption = history.as_adopted(run, adoptions)
    probes = probe_rows(run, result)
    reasons = (*result["limited_probes"].values(), *SHARED_WARNINGS)
    return {
        "run": run,
        "result": result,
        "lower_grade": lower_grade_warning(run),
        "probes": probes,
        "good_side": GRADES["good"],
        "good_probes": sum(min(row.binding, row.non_binding) >= GRADES["good"] for row in probes),
        "limits": [text for text in result["warnings"] if text.startswith(reasons)],
        "cautions": [text for text in result["warnings"] if not text.startswith(reasons)],
        "picks": picks,
        "plates": array_maps(picks),
        "sources": source_maps(run, picks.listed),
        # This run's latest adoption, and the one that holds now.
        "adoption": adoption,
        "current": next((each for each in adoptions if each.is_current), None),
        "array": adoption or experiment,
        "origin": list(history.origin(run)),
        "past": list(history.on_the_array(run, adoptions)),
        "since": [*history.changes_since(run, adoption), *history.repeated_identifier(experiment)],
    }
