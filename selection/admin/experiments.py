"""The admin pages of experiments."""

from typing import Any

from django.contrib import admin, messages
from django.contrib.auth.models import User
from django.db.models import Count, OuterRef, Q, QuerySet, Subquery
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern
from django.utils.http import urlencode

from labkit.admin.base import page_url, paged, user_of
from labkit.admin.forms import ReasonForm
from labkit.admin.lists import ArchivedFilter
from labkit.admin.records import RecordAdmin
from labkit.exceptions import RefusedError
from selection import actions, history
from selection.admin import filters
from selection.admin.array_forms import ClearFailuresForm, RecordFromListForm, RecordFromRunForm
from selection.admin.forms import ExperimentForm, RunForm, SizePlanForm
from selection.arrays import failed_clones
from selection.exports.maps import array_maps
from selection.exports.picks import ExportOptions, pick_list
from selection.models import Experiment, Run
from selection.results import result_of, show_results
from sequences.models import Collection, Library, ProbeSet

_COLLECTIONS: dict[str, type[Collection]] = {"library": Library, "probe_set": ProbeSet}


class ExperimentAdmin(RecordAdmin):
    add_label = "New experiment"
    form = ExperimentForm
    change_form_template = "selection/experiment.html"
    fields = ["name", "library", "probe_set", "array_id", "date", "owner", "notes"]
    list_display = ["name", "array_id", "date", "owner", "library", "probe_set", "run_count", "adopted"]
    list_select_related = ["owner", "library", "probe_set"]
    list_filter = [*filters.EXPERIMENTS, "library", "probe_set", ArchivedFilter]
    search_fields = ["name", "array_id", "notes", "owner__username"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Experiment]:
        runs = Run.objects.filter(experiment=OuterRef("pk")).values("experiment").annotate(runs=Count("id"))
        return Experiment.objects.with_adopted_run().annotate(run_count=Subquery(runs.values("runs")))

    def get_urls(self) -> list[URLPattern]:
        return [
            self.route("controls", self._record, ["selection.add_run"]),
            self.route("clear-failures", self._clear_failures, ["selection.add_adoption"]),
            self.route("archive", self._archive, ["selection.archive_experiment"]),
            *super().get_urls(),
        ]

    @admin.display(description="runs")
    def run_count(self, experiment: Any) -> int:
        return experiment.run_count or 0

    @admin.display(description="on the array")
    def adopted(self, experiment: Any) -> str:
        return f"Run {experiment.adopted_run}" if experiment.adopted_run else ""

    def has_delete_permission(self, request: HttpRequest, obj: Experiment | None = None) -> bool:
        return super().has_delete_permission(request, obj) and not (
            obj and (obj.runs.exists() or obj.sizeplans.exists())
        )

    def get_fields(self, request: HttpRequest, obj: Experiment | None = None) -> list[Any]:
        """Hide the owner on a read-only form, where it would link to a page that only managers may open."""
        editable = not obj or self.has_change_permission(request, obj)
        return [field for field in self.fields if editable or field != "owner"]

    def get_readonly_fields(self, request: HttpRequest, obj: Experiment | None = None) -> list[str]:
        return list(_COLLECTIONS) if obj and obj.runs.exists() else []

    def get_changeform_initial_data(self, request: HttpRequest) -> dict[str, Any]:
        newest = {
            field: model._default_manager.filter(Collection.IN_USE).first() for field, model in _COLLECTIONS.items()
        }
        return {"owner": user_of(request), **newest, **super().get_changeform_initial_data(request)}

    def formfield_for_dbfield(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        """Offer related records as plain lists, without Django's pop-ups for editing them."""
        if db_field.name == "owner":
            return db_field.formfield(queryset=User.objects.order_by("-is_active", "username"))
        if model := _COLLECTIONS.get(db_field.name):
            own = request.resolver_match.kwargs.get("object_id", 0) if request.resolver_match else 0
            field = db_field.formfield(
                queryset=model._default_manager.filter(Collection.IN_USE | Q(experiments=own)).distinct()
            )
            field.label_from_instance = lambda collection: f"{collection} ({collection.contents})"
            return field
        return super().formfield_for_dbfield(db_field, request, **kwargs)

    def response_add(self, request: HttpRequest, obj: Any, post_url_continue: str | None = None) -> HttpResponse:
        if source := request.GET.get("from_run"):
            return redirect(f"{page_url(obj, 'controls')}?{urlencode({'from_run': source})}")
        return super().response_add(request, obj, post_url_continue)

    def overview(self, request: HttpRequest, record: Any) -> dict[str, Any]:
        last = record.runs.values_list("size", flat=True).first()
        show_results(runs := paged(request, Run.objects.filter(experiment=record).summaries()))
        picks = record.adopted_run and pick_list(Run.objects.summaries().get(pk=record.adopted_run), ExportOptions())
        plans = record.sizeplans.select_related("library")[:5]
        return {
            "unusable": record.why_read_only() or record.library.why_unusable() or record.probe_set.why_unusable(),
            "warnings": history.repeated_identifier(record),
            "retired": record.probe_set.size - record.probe_set.in_use().count(),
            "run_form": RunForm(initial={"size": last or min(48, record.library.size)}),
            "plan_form": SizePlanForm(auto_id="plan_%s"),
            "runs": runs,
            "finished": list(record.runs.filter(status=Run.Status.SUCCEEDED).values_list("id", "size", "algorithm")),
            "plans": [(plan, plan.succeeded and result_of(plan)) for plan in plans],
            "adoptions": history.adoptions_of(record)[::-1],
            "picks": picks,
            "failed": [each.name for each in failed_clones(record)],
            "plates": picks and array_maps(picks),
        }

    def _record(self, request: HttpRequest, experiment: Experiment) -> HttpResponse:
        experiment.require_open()
        sent, reusing = (request.POST, request.FILES) if request.method == "POST" else (), "from_run" in request.POST
        reuse = RecordFromRunForm(*sent * reusing, experiment=experiment, asked=request.GET.get("from_run", ""))
        listed = RecordFromListForm(*sent * (not reusing), experiment=experiment)
        if run := (reuse if reusing else listed).attempt(actions.record, user_of(request), experiment):
            return redirect(page_url(run))
        title = "Record controls that you have already"
        return self.page(request, "selection/record.html", title, record=experiment, listed=listed, reuse=reuse)

    def _clear_failures(self, request: HttpRequest, experiment: Experiment) -> HttpResponse:
        experiment.require_open()
        if not (failed := failed_clones(experiment)):
            raise RefusedError("No clone counts as failed on this array.")
        form = ClearFailuresForm(request.POST or None, failed)
        if form.attempt(actions.clear_failures, user_of(request), experiment):
            messages.success(request, "The reports are cleared. The correction is in the history.")
            return redirect(page_url(experiment))
        title = "Correct a report of failure"
        return self.page(request, "selection/clear_failures.html", title, record=experiment, form=form)

    def _archive(self, request: HttpRequest, experiment: Experiment) -> HttpResponse:
        restoring = "restore" in request.GET
        if (form := ReasonForm(request.POST or None)).is_valid():
            actions.set_archived(user_of(request), experiment, not restoring, form.cleaned_data["reason"])
            messages.success(
                request, f"“{experiment}” is {'in use again' if restoring else 'archived. Its history is kept'}."
            )
            return redirect(page_url(experiment))
        if restoring:
            verb, effect = "Take out of the archive", "will be in use again"
        else:
            verb, effect = "Archive this experiment", "keeps its history, but takes no new runs, adoptions or edits"
        return self.ask_for_reason(request, experiment, form, verb, [f"“{experiment}” {effect}."])
