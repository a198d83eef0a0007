"""Designs and scores: the form that starts one, and the page that follows it."""

from collections.abc import Callable
from typing import Any

from django.contrib import admin
from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern
from django.utils.http import urlencode

from clonetools.contrib.probe_design import actions
from clonetools.contrib.probe_design.admin.forms import DesignForm, ProbeForm, ScoreForm, SuggestionForm
from clonetools.contrib.probe_design.designer import TM_METHOD
from clonetools.contrib.probe_design.models import Design, ProbeJob, Score
from labkit.admin.base import page_url, user_of
from labkit.admin.jobs import JobAdmin
from selection.models import Run
from selection.results import result_of, results_of
from sequences.models import Collection, Library


class ProbeJobAdmin(JobAdmin):
    list_filter = ["status", "library"]
    list_select_related = ["library", "probe_set", "created_by"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Any]:
        return super().get_queryset(request).defer("result")

    def ask(
        self,
        request: HttpRequest,
        form: ProbeForm,
        start: Callable[..., ProbeJob],
        template: str,
        title: str,
        **context: Any,
    ) -> HttpResponse:
        """Show a form, or start its job and go to that job's page."""
        if job := form.attempt(start, user_of(request)):
            return redirect(page_url(job))
        return self.page(request, template, title, form=form, **context)

    def result_page(
        self, request: HttpRequest, job: ProbeJob, template: str, title: str, **context: Any
    ) -> HttpResponse:
        context |= {"job": job, "result": job.result, "tm_method": TM_METHOD}
        return self.page(request, template, title, **context)

    def add_view(
        self, request: HttpRequest, form_url: str = "", extra_context: dict[str, Any] | None = None
    ) -> HttpResponse:
        if not self.has_add_permission(request):
            raise PermissionDenied
        newest = Library.objects.filter(Collection.IN_USE).first()
        return self.start(request, {"library": newest, **request.GET.dict()})

    def start(self, request: HttpRequest, initial: dict[str, Any]) -> HttpResponse:
        raise NotImplementedError


class DesignAdmin(ProbeJobAdmin):
    add_label = "Design probes"
    list_display = ["__str__", "library", "count", "length", "state", "probe_set", "created_by", "created_at"]

    def get_urls(self) -> list[URLPattern]:
        return [self.route("stop", self._stop, ["design.add_design"], ["POST"]), *super().get_urls()]

    def start(self, request: HttpRequest, initial: dict[str, Any]) -> HttpResponse:
        """Show the form for a new design, or for better probes if `initial` names a run."""
        if "run" not in initial:
            form = DesignForm(request.POST or None, initial=initial)
            return self.ask(request, form, actions.start_design, "design/ask_design.html", self.add_label)
        run = admin.site.get_model_admin(Run).find(request, initial["run"])  # type: ignore[attr-defined]
        options, supply = actions.like(run.probe_set) | actions.suggestion(run), actions.supply(run)
        return self.ask(
            request,
            SuggestionForm(request.POST or None, initial=options | initial),
            actions.start_design,
            "design/ask_suggestion.html",
            "Suggest better probes",
            run=run,
            at_least=options["at_least"],
            thin=[f"{probe} ({n:,})" for probe, n in supply.items() if n < options["at_least"]],
            half=run.size // 2,
            limited=sum(n < run.size // 2 for n in supply.values()),
        )

    def _stop(self, request: HttpRequest, design: Design) -> HttpResponse:
        actions.stop(design)
        return redirect(page_url(design))

    def show(self, request: HttpRequest, job: Design) -> HttpResponse:
        runs = list(Run.objects.filter(library=job.library, probe_set=job.probe_set, status=Run.Status.SUCCEEDED)[:5])
        results = results_of(runs)
        return self.result_page(
            request,
            job,
            "design/design.html",
            f"{job}: {job.probe_set or job.name}",
            again=_same_choices(job),
            new=[p["name"] for p in job.result["probes"] if p["name"] not in job.result["kept"]] if job.result else [],
            earlier_verdict=result_of(job.run)["verdict"] if job.run else "",
            runs=[(run, results[run.pk]["verdict"]) for run in runs],
        )


def _same_choices(design: Design) -> str:
    """As the form's address. Any value there would tick a box."""
    fields = (SuggestionForm if design.run_id else DesignForm).base_fields.keys() - {"name", "seed"}
    values = {field: design.serializable_value(field) for field in sorted(fields)}
    return urlencode({field: value for field, value in values.items() if value is not None and value is not False})


class ScoreAdmin(ProbeJobAdmin):
    add_label = "Score a probe set"
    list_display = ["__str__", "probe_set", "library", "state", "created_by", "created_at"]

    def start(self, request: HttpRequest, initial: dict[str, Any]) -> HttpResponse:
        form = ScoreForm(request.POST or None, initial=initial)
        return self.ask(request, form, actions.start_score, "design/ask_score.html", self.add_label)

    def show(self, request: HttpRequest, job: Score) -> HttpResponse:
        own = Design.objects.filter(probe_set=job.probe_set, library=job.library).first()
        context: dict[str, Any] = {"own_design": own}
        if job.result and not all(probe["calibratable"] for probe in job.result["probes"]):
            same: dict[str, Any] = {"library": job.library_id, "at_least": job.at_least, "near": job.near}
            context["improvable"] = urlencode(
                same | {"keep": job.probe_set_id, "improve": True} | actions.like(job.probe_set)
            )
        return self.result_page(request, job, "design/score.html", f"{job}: {job.probe_set}", **context)
