"""The home page: what to do next, the jobs in progress, and the recent experiments and studies."""

from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.template.response import TemplateResponse

from clonetools.admin import next_steps
from clonetools.contrib.fingerprints.models import Study
from clonetools.contrib.probe_design.models import Design, Score
from labkit.admin.base import user_of
from labkit.models import Job
from selection.models import Experiment, Run, SizePlan
from sequences.models import Import

_MOST_LISTED, _MOST_STUDIES = 10, 3


def dashboard(request: HttpRequest) -> HttpResponse:
    """Render the home page."""
    user, context = user_of(request), admin.site.each_context(request)
    if user.has_perms(
        ["selection.view_experiment", "selection.view_run", "selection.view_sizeplan", "sequences.view_import"]
    ):
        recent = next_steps.with_progress(Experiment.objects.filter(archived=False).select_related("owner"))
        steps = [(experiment, next_steps.experiment_step(experiment)) for experiment in recent[:_MOST_LISTED]]
        visible = [model for model in (Design, Score) if user.has_perm(f"design.view_{model._meta.model_name}")]
        context |= {
            "may_read": True,
            "experiments": [
                (experiment, next_steps.STAGES[step.stage], step if user.has_perm(step.permission) else None)
                for experiment, step in steps
            ],
            "steps": next_steps.STEPS,
            "step": next_steps.user_step(user) if user.has_perm("selection.add_run") else None,
            "example": next_steps.example_experiment().filter(archived=False).first(),
            "imports": _in_progress(Import, "created_by"),
            "solver_jobs": [job for model in (Run, SizePlan) for job in _in_progress(model, "experiment")],
            "probe_jobs": [job for model in visible for job in _in_progress(model, "library")],
        }
    if user.has_perm("fingerprints.view_study"):
        context["studies"] = Study.objects.with_superseded().only("name", "simulated", "status", "created_at")[
            :_MOST_STUDIES
        ]
    return TemplateResponse(request, "clonetools/dashboard.html", context | {"title": "Home"})


def _in_progress(model: type[Job], related: str) -> list[Job]:
    """Return the oldest jobs of this kind that are queued or running, with one related record loaded."""
    jobs = model._default_manager.filter(status__in=Job.ACTIVE).select_related(related)
    return list(jobs.order_by("id")[:_MOST_LISTED])
