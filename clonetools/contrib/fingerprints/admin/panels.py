"""What other apps' pages show of signals. A lab that has no adopted array sees none of it."""

from dataclasses import dataclass
from itertools import takewhile
from typing import Any

from django.db.models import Exists, OuterRef
from django.http import HttpRequest

from clonetools.contrib.fingerprints.models import Analysis, Behaviour, Scan, SpotMap
from clonetools.contrib.fingerprints.models.analyses import default_reference
from labkit.admin.base import user_of
from selection.models import Adoption, Experiment, Run
from sequences.models import Clone

Context = dict[str, Any] | None
_MOST_PENDING, _MOST_ARRAYS = 3, 25


def upload_for_experiment(request: HttpRequest, experiment: Experiment) -> Context:
    return _upload(request, experiment=experiment)


def upload_for_run(request: HttpRequest, run: Run) -> Context:
    return _upload(request, run=run)


def _upload(request: HttpRequest, **whose: Any) -> Context:
    if not user_of(request).has_perm("fingerprints.add_analysis"):
        return None
    adoption = Adoption.objects.filter(is_current=True, experiment__archived=False, **whose).first()
    return {"adoption": adoption} if adoption else None


@dataclass(frozen=True)
class ProbeState:
    name: str
    # “missing”, “good” or “failed”; or “unchecked” for a probe that is not in the fingerprint, such as a reference.
    state: str
    # The one in use, or else the newest.
    scan: Scan | None


def of_experiment(request: HttpRequest, experiment: Experiment) -> Context:
    """Return the current analysis, each probe's state and the spot map, once the experiment has any of them."""
    if not user_of(request).has_perm("fingerprints.view_analysis"):
        return None
    analyses = list(
        Analysis.objects.light().defer("report").filter(experiment=experiment, dry_run=False)[:_MOST_PENDING]
    )
    spot_map = SpotMap.objects.light().filter(experiment=experiment, in_use=True).first()
    if not (analyses or spot_map):
        return None
    current = Analysis.objects.current_of(experiment)
    latest = current or next(iter(analyses), None)
    return {
        "analyses": analyses,
        "pending": list(takewhile(lambda job: not job.succeeded, analyses)),
        "current": current,
        "outdated": current and current.outdated_controls(),
        "probes": _probe_states(latest.run, latest.simulated, current)
        if latest
        else spot_map and _probe_states(spot_map.run),
        "spot_map": spot_map,
        "may_map": bool(_upload(request, experiment=experiment)),
    }


def _probe_states(run: Run, simulated: bool = False, current: Analysis | None = None) -> list[ProbeState]:
    """Return the state of each of the run's probes: missing, failed or good."""
    scans = Scan.objects.filter(analysis__run=run, analysis__simulated=simulated).order_by("id")
    newest = {scan.probe: scan for scan in scans}
    in_use = {scan.probe: scan for scan in current.scans.all()} if current else {}
    failed = current.summary["flagged_probes"] if current and current.summary else {}

    def state(probe: str) -> str:
        if probe not in in_use:
            return "missing"
        return "failed" if probe in failed else "good" if in_use[probe].checked else in_use[probe].state

    names = dict.fromkeys([*(probe["name"] for probe in run.probes), *filter(None, [default_reference(run)]), *in_use])
    return [ProbeState(name, state(name), in_use.get(name) or newest.get(name)) for name in names]


def of_run(request: HttpRequest, run: Run) -> Context:
    if not user_of(request).has_perm("fingerprints.view_analysis"):
        return None
    own = Analysis.objects.light().defer("report").filter(run=run, dry_run=False, withdrawal=None)
    job = own.standing().first() or own.first()
    return {"job": job} if job else None


def of_clone(request: HttpRequest, clone: Clone) -> Context:
    """Return how the clone behaved on each array, by that array's latest analysis that was not withdrawn."""
    if not user_of(request).has_perm("fingerprints.view_analysis"):
        return None
    own = Analysis.objects.standing().filter(behaviours__control__clone=clone)
    by_array = own.order_by("run_id", "simulated", "-finished_at", "-id").distinct("run_id", "simulated")
    if not (latest := list(by_array.values_list("pk", flat=True))):
        return None
    standing = Adoption.objects.filter(run=OuterRef("analysis__run"), withdrawal=None)
    rows = (
        Behaviour.objects.filter(control__clone=clone, analysis__in=latest)
        .select_related("analysis__experiment")
        .defer(*(f"analysis__{field}" for field in ("report", "calls", "fingerprints", "clusters", "wells")))
        .annotate(adopted=Exists(standing))
    )
    return {"behaviours": rows[:_MOST_ARRAYS], "arrays": len(latest)}
