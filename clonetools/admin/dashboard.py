"""The home page: what is going on, and what to do next."""

from dataclasses import dataclass
from typing import Any

from django.contrib import admin
from django.db.models import Exists, F, OuterRef, Subquery
from django.http import HttpRequest, HttpResponse
from django.template.response import TemplateResponse
from django.urls import reverse

from clonetools.contrib.probe_design.models import Design, Score
from labkit.admin.base import page_url, user_of
from labkit.models import Job
from selection.models import Experiment, Run, SizePlan
from sequences.models import Collection, Import, Library, ProbeSet


@dataclass(frozen=True)
class Step:
    number: int
    label: str
    why: str
    url: str


STEPS = ["Upload a library", "Upload a probe set", "Make an experiment", "Choose controls", "Adopt them"]
_NEEDED: dict[type[Collection], str] = {
    Library: "Start with the clones of known sequence that could be controls.",
    ProbeSet: "Add the probes that the array will meet.",
}


def next_step(experiment: Any) -> Step:
    """For the lab as a whole, then for the given experiment."""
    for number, (model, why) in enumerate(_NEEDED.items(), 1):
        if not model._default_manager.filter(Collection.IN_USE).exists():
            return Step(number, STEPS[number - 1], why, reverse(f"admin:sequences_{model._meta.model_name}_add"))
    if not experiment or (experiment.adopted_run and not experiment.adoption_outdated):
        why = "An experiment is one array: a library, a probe set, and the runs that choose its controls."
        return Step(3, STEPS[2], why, reverse("admin:selection_experiment_add"))
    if not experiment.last_result:
        return Step(4, STEPS[3], f"“{experiment}” has no controls yet.", page_url(experiment))
    why = f"“{experiment}” has a result. Read it, and adopt it if it will go on the array."
    return Step(5, f"Read run {experiment.last_result}", why, page_url(Run(pk=experiment.last_result)))


def dashboard(request: HttpRequest) -> HttpResponse:
    user, context = user_of(request), admin.site.each_context(request)
    if user.has_perms(
        ["selection.view_experiment", "selection.view_run", "selection.view_sizeplan", "sequences.view_import"]
    ):
        results = Run.objects.filter(experiment=OuterRef("pk"), status=Job.Status.SUCCEEDED)
        experiments = Experiment.objects.with_adopted_run().select_related("library", "probe_set", "owner")
        newer = results.filter(
            experiment__adoptions__is_current=True, experiment__adoptions__adopted_at__lt=F("created_at")
        )
        experiments = experiments.filter(archived=False).annotate(
            last_result=Subquery(results.values("id")[:1]), adoption_outdated=Exists(newer)
        )
        mine = experiments.filter(owner=user, library__archived=False, probe_set__archived=False).first()
        context |= {
            "may_read": True,
            "experiments": experiments[:10],
            "steps": STEPS,
            "step": next_step(mine) if user.has_perm("selection.add_run") else None,
            "imports": Import.objects.filter(status__in=Job.ACTIVE).order_by("id")[:10],
            "questions": [
                job
                for model in (Run, SizePlan)
                for job in model._default_manager.filter(status__in=Job.ACTIVE)
                .select_related("experiment")
                .order_by("id")[:10]
            ],
            "probe_jobs": [
                job
                for model in (Design, Score)
                if user.has_perm(f"design.view_{model._meta.model_name}")
                for job in model._default_manager.filter(status__in=Job.ACTIVE)
                .select_related("library")
                .order_by("id")[:10]
            ],
        }
    return TemplateResponse(request, "clonetools/dashboard.html", context | {"title": "Home"})
