"""What other apps' pages show of signals. A lab that has no adopted array sees none of it."""

from typing import Any

from django.contrib.postgres.aggregates import ArrayAgg
from django.db.models import Exists, OuterRef
from django.http import HttpRequest

from clonetools.contrib.fingerprints.models import Analysis, Behaviour
from labkit.admin.base import user_of
from selection.models import Adoption, Experiment, Run
from sequences.models import Clone

Context = dict[str, Any] | None
_MOST_ANALYSES, _MOST_ARRAYS = 5, 25


def upload_for_experiment(request: HttpRequest, experiment: Experiment) -> Context:
    return _upload(request, experiment=experiment)


def upload_for_run(request: HttpRequest, run: Run) -> Context:
    return _upload(request, run=run)


def _upload(request: HttpRequest, **whose: Any) -> Context:
    if not user_of(request).has_perm("fingerprints.add_analysis"):
        return None
    adoption = Adoption.objects.filter(is_current=True, experiment__archived=False, **whose).first()
    return {"adoption": adoption} if adoption else None


def of_experiment(request: HttpRequest, experiment: Experiment) -> Context:
    return _analyses(request, _MOST_ANALYSES, experiment=experiment)


def of_run(request: HttpRequest, run: Run) -> Context:
    return _analyses(request, 1, run=run)


def _analyses(request: HttpRequest, most: int, **whose: Any) -> Context:
    if not user_of(request).has_perm("fingerprints.view_analysis"):
        return None
    found = list(Analysis.objects.light().defer("report").filter(dry_run=False, **whose)[: most + 1])
    return {"analyses": found[:most], "more": len(found) > most} if found else None


def of_clone(request: HttpRequest, clone: Clone) -> Context:
    """Signals that were analysed more than once count once, as last analysed."""
    if not user_of(request).has_perm("fingerprints.view_analysis"):
        return None
    own = Analysis.objects.filter(behaviours__control__clone=clone)
    contents = own.annotate(sums=ArrayAgg("files__sha256", order_by="files__sha256")).order_by("id")
    latest = {(run, *sums): pk for pk, run, sums in contents.values_list("pk", "run", "sums")}
    if not latest:
        return None
    standing = Adoption.objects.filter(run=OuterRef("analysis__run"), withdrawal=None)
    rows = (
        Behaviour.objects.filter(control__clone=clone, analysis__in=latest.values())
        .select_related("analysis__experiment")
        .defer(*(f"analysis__{field}" for field in ("report", "calls", "fingerprints", "clusters")))
        .annotate(adopted=Exists(standing))
    )
    return {"behaviours": rows[:_MOST_ARRAYS], "arrays": len(latest)}
