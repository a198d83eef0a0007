"""Runs and size plans: the form that starts one, and the page that follows it."""

from collections.abc import Callable
from typing import Any

from django import forms
from django.contrib import admin, messages
from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.db.models.functions import Coalesce
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern, path
from django.utils.http import urlencode

from labkit.admin.base import JobAdmin, page_url, user_of
from labkit.refusals import RefusedError
from selection import actions, figures
from selection.admin.forms import AdoptForm, QuestionForm, ReplaceForm, RunForm, SizePlanForm
from selection.exports.picks import Bench, pick_list
from selection.models import Run, SizePlan, SolverJob
from selection.results import result_of, show_results
from selection.solver import ALGORITHMS, RequestError

_MOST_SHOWN = 384


class QuestionAdmin(JobAdmin):
    def ask(
        self, request: HttpRequest, question: type[QuestionForm], start: Callable[..., SolverJob], button: str
    ) -> HttpResponse:
        if not self.has_add_permission(request):
            raise PermissionDenied
        form = question(request.POST or None, initial=request.GET.dict())
        if job := form.attempt(start, user_of(request)):
            return redirect(page_url(job))
        return self.page(request, "selection/ask.html", self.add_label, form=form, button=button)


class RunAdmin(QuestionAdmin):
    add_label = "New run"
    list_display = ["number", "experiment", "size", "algorithm", "status", "worst", "created_by", "created_at"]
    list_filter = ["status", "algorithm", "library"]
    search_fields = ["experiment__name", "experiment__array_id", "created_by__username"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Run]:
        return Run.objects.summaries()

    def get_urls(self) -> list[URLPattern]:
        return [
            path("compare/", self.admin_site.admin_view(self._compare), name="selection_run_compare"),
            self.route("adopt", self._adopt, ["selection.add_adoption"], ["POST"]),
            self.route("repeat", self._repeat, ["selection.add_run"], ["POST"]),
            self.route("replace", self._replace, ["selection.add_run", "sequences.change_clone"]),
            *super().get_urls(),
        ]

    @admin.display(description="run", ordering="id")
    def number(self, run: Run) -> str:
        return str(run)

    def get_changelist_instance(self, request: HttpRequest) -> Any:
        listed = super().get_changelist_instance(request)
        show_results(listed.result_list)
        return listed

    @admin.display(description="worst probe's thin side", ordering=Coalesce("result__sure_c_min", "result__c_min"))
    def worst(self, run: Any) -> int | None:
        return run.shown and run.shown["sure_c_min"]

    def add_view(
        self, request: HttpRequest, form_url: str = "", extra_context: dict[str, Any] | None = None
    ) -> HttpResponse:
        return self.ask(request, RunForm, actions.start_run, "Choose controls")

    def show(self, request: HttpRequest, job: Run) -> HttpResponse:
        job.refresh_from_db(fields=[*job.get_deferred_fields()])
        context: dict[str, Any] = {
            "job": job,
            "result": result_of(job) if job.succeeded else None,
            "algorithm": ALGORITHMS.get(job.algorithm),
        }
        if job.succeeded:
            controls, rows = pick_list(job, Bench()).picks, figures.probe_rows(job)
            context |= {
                "probes": rows,
                "limits": figures.limits(rows),
                "picks": controls[:_MOST_SHOWN],
                "unplaced": [pick.name for pick in controls if not pick.placed],
                "unavailable": [pick.name for pick in controls if pick.unavailable],
                "adoption": job.experiment.adoptions.filter(is_current=True).select_related("adopted_by").first(),
                "adopt_form": AdoptForm(),
                "bench": Bench(),
                "layout": pick_list(job, Bench()).layout,
            }
        return self.page(request, "selection/run.html", f"{job}: {job.size:,} controls", **context)

    def _adopt(self, request: HttpRequest, run: Run) -> HttpResponse:
        if not (form := AdoptForm(request.POST)).attempt(actions.adopt, user_of(request), run):
            raise RefusedError(" ".join(str(text) for texts in form.errors.values() for text in texts))
        messages.success(request, "Adopted. These are now the controls on this array.")
        return redirect(page_url(run))

    def _repeat(self, request: HttpRequest, run: Run) -> HttpResponse:
        try:
            return redirect(page_url(actions.repeat(user_of(request), run, current="current" in request.POST)))
        except RequestError as error:
            raise RefusedError(str(error)) from error

    def _replace(self, request: HttpRequest, run: Run) -> HttpResponse:
        run.require_result()
        controls = sorted(
            pick_list(run, Bench()).picks,
            key=lambda pick: (len(pick.destination_plate), pick.destination_plate, pick.destination_well),
        )
        form = ReplaceForm(
            request.POST or None, initial={"failed": [pick.name for pick in controls if pick.unavailable]}
        )
        failed = form.fields["failed"]
        assert isinstance(failed, forms.MultipleChoiceField)
        failed.choices = [(pick.name, f"{pick.destination_well} · {pick.name}") for pick in controls]
        if new := form.attempt(actions.replace, user_of(request), run):
            return redirect(page_url(new))
        return self.page(request, "selection/replace.html", f"Replace controls of run {run.pk}", form=form, run=run)

    def _compare(self, request: HttpRequest) -> HttpResponse:
        first, second = (self.find(request, request.GET.get(which, "")) for which in ("first", "second"))
        comparison = figures.compare(first, second)
        objectives = [(figures.OBJECTIVES[row.name], row) for row in comparison.objectives]
        return self.page(
            request,
            "selection/compare.html",
            f"{first} and run {second.pk}",
            first=first,
            second=second,
            comparison=comparison,
            objectives=objectives,
        )


class SizePlanAdmin(QuestionAdmin):
    add_label = "How many controls do I need?"
    list_display = ["__str__", "experiment", "at_least", "status", "created_by", "created_at"]
    list_select_related = ["experiment", "created_by"]

    def add_view(
        self, request: HttpRequest, form_url: str = "", extra_context: dict[str, Any] | None = None
    ) -> HttpResponse:
        return self.ask(request, SizePlanForm, actions.start_size_plan, "Find out")

    def show(self, request: HttpRequest, job: SizePlan) -> HttpResponse:
        same_choices = {
            "experiment": job.experiment_id,
            "size": (job.result or {}).get("smallest_size") or "",
            "include": "\n".join(job.include),
            "exclude": "\n".join(job.exclude),
            "exclude_uncertain": "on" * job.exclude_uncertain,
        }
        return self.page(
            request,
            "selection/size_plan.html",
            self.add_label,
            job=job,
            result=job.result,
            same_choices=urlencode(same_choices),
        )
