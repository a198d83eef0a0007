"""The admin pages of runs: starting one, its result, and adopting, repeating or replacing it."""

from collections.abc import Callable
from typing import Any

from django.contrib import admin, messages
from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.db.models.functions import Coalesce
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern, path, reverse
from django.utils.http import urlencode

from labkit.admin.base import page_url, user_of
from labkit.admin.jobs import JobAdmin
from labkit.exceptions import RefusedError
from labkit.templatetags.lab import badge
from selection import actions, history
from selection.admin import filters
from selection.admin.array_forms import AdoptForm, LayoutForm, ReplaceForm
from selection.admin.forms import RunForm, SolverJobForm
from selection.arrays import layout_of
from selection.comparison import OBJECTIVES, compare
from selection.exports.echo import formulas
from selection.exports.maps import array_maps
from selection.exports.picks import ExportOptions, pick_list
from selection.exports.summary import summary
from selection.models import Run, SolverJob
from selection.plates import Layout
from selection.results import show_results
from selection.solver import ALGORITHMS, RequestError

_MOST_SHOWN = 384


class SolverJobAdmin(JobAdmin):
    def ask(
        self, request: HttpRequest, question: type[SolverJobForm], start: Callable[..., SolverJob], button: str
    ) -> HttpResponse:
        if not self.has_add_permission(request):
            raise PermissionDenied
        form = question(request.POST or None, initial=request.GET.dict())
        if job := form.attempt(start, user_of(request)):
            return redirect(page_url(job))
        return self.page(request, "selection/ask.html", self.add_label, form=form, button=button)


class RunAdmin(SolverJobAdmin):
    add_label = "New run"
    list_display = ["number", "experiment", "size", "verdict", "worst", "on_array", "created_by", "created_at"]
    list_filter = [*filters.RUNS, "status", "algorithm", "library"]
    search_fields = ["experiment__name", "experiment__array_id", "created_by__username"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Run]:
        return Run.objects.summaries()

    def get_urls(self) -> list[URLPattern]:
        return [
            path("compare/", self.admin_site.admin_view(self._compare), name="selection_run_compare"),
            self.route("adopt", self._adopt, ["selection.add_adoption"], ["POST"]),
            self.route("export", self._export, [], ["GET"]),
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

    @admin.display(description="verdict")
    def verdict(self, run: Any) -> str:
        return badge(run.shown["grade"] if run.shown else run.status)

    @admin.display(description="fewest on a side", ordering=Coalesce("result__sure_c_min", "result__c_min"))
    def worst(self, run: Any) -> int | None:
        return run.shown and run.shown["sure_c_min"]

    @admin.display(description="on the array")
    def on_array(self, run: Any) -> str:
        return "Adopted" * run.adopted

    def add_view(
        self, request: HttpRequest, form_url: str = "", extra_context: dict[str, Any] | None = None
    ) -> HttpResponse:
        return self.ask(request, RunForm, actions.start_run, "Choose controls")

    def show(self, request: HttpRequest, job: Run) -> HttpResponse:
        job.refresh_from_db(fields=[*job.get_deferred_fields()])
        context: dict[str, Any] = {"job": job, "algorithm": ALGORITHMS.get(job.algorithm), "most": _MOST_SHOWN}
        if job.succeeded:
            try:
                context |= summary(job, ExportOptions(_tried_layout(request, job)))
            except RefusedError as error:
                messages.error(request, str(error))
                return redirect(page_url(job))
            picks = context["picks"]
            form = AdoptForm(layout=picks.layout, initial={"reason": request.GET.get("reason", job.reason)})
            context |= {"adopt_form": form, "export_defaults": ExportOptions(), "formulas": formulas(picks.picks)}
        else:
            context["origin"] = list(history.origin(job))
        return self.page(request, "selection/run.html", f"{job}: {job.size:,} controls", **context)

    def _adopt(self, request: HttpRequest, run: Run) -> HttpResponse:
        if not (form := AdoptForm(request.POST)).attempt(actions.adopt, user_of(request), run):
            raise form.refusal()
        messages.success(request, "Adopted. These are now the controls on this array.")
        return redirect(page_url(run))

    def _export(self, request: HttpRequest, run: Run) -> HttpResponse:
        """Redirect to the API's download. A layout that does not fit its plate is refused on the run's page."""
        asked = {key: value for key, value in request.GET.dict().items() if value and key not in ("reason", "seen")}
        return redirect(f"{reverse('run-export', args=[run.pk])}?{urlencode(asked | _tried_layout(request, run))}")

    def _repeat(self, request: HttpRequest, run: Run) -> HttpResponse:
        try:
            return redirect(page_url(actions.repeat(user_of(request), run, current="current" in request.POST)))
        except RequestError as error:
            raise RefusedError(str(error)) from error

    def _replace(self, request: HttpRequest, run: Run) -> HttpResponse:
        run.require_result()
        run.experiment.require_open()
        picks = pick_list(run, ExportOptions())
        asked = {"failed": request.GET.getlist("failed"), "reason": request.GET.get("reason")}
        form = ReplaceForm(request.POST or None, run, picks, asked)
        if new := form.attempt(actions.replace, user_of(request), run):
            return redirect(page_url(new))
        return self.page(
            request,
            "selection/replace.html",
            f"Replace controls of run {run.pk}",
            form=form,
            run=run,
            picks=picks,
            plates=array_maps(picks),
            current=run.experiment.adoptions.filter(is_current=True).first(),
        )

    def _compare(self, request: HttpRequest) -> HttpResponse:
        first, second = (self.find(request, request.GET.get(which, "")) for which in ("first", "second"))
        comparison = compare(first, second)
        objectives = [(OBJECTIVES[row.name], row) for row in comparison.objectives]
        show_results([first, second])
        return self.page(
            request,
            "selection/compare.html",
            f"{first} and run {second.pk}",
            first=first,
            second=second,
            comparison=comparison,
            objectives=objectives,
        )


def _tried_layout(request: HttpRequest, run: Run) -> dict[str, Any]:
    """Return the layout choices in the address. Raise `RefusedError` if they do not fit the plate."""

    def check(**chosen: Any) -> Layout:
        return (layout_of(run) or Layout()).with_choices(**chosen)

    if not (form := LayoutForm(request.GET)).attempt(check):
        raise form.refusal()
    return form.chosen
