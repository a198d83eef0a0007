from typing import Any

from django.contrib import admin
from django.contrib.auth.models import User
from django.db.models import Count, OuterRef, Q, QuerySet, Subquery
from django.http import HttpRequest

from labkit.admin.base import RecordAdmin, paged, user_of
from selection.admin.forms import ExperimentForm, RunForm, SizePlanForm
from selection.models import Experiment, Run
from selection.results import show_results
from sequences.models import Collection, Library, ProbeSet

_COLLECTIONS: dict[str, type[Collection]] = {"library": Library, "probe_set": ProbeSet}


class ExperimentAdmin(RecordAdmin):
    add_label = "New experiment"
    form = ExperimentForm
    change_form_template = "selection/experiment.html"
    fields = ["name", "library", "probe_set", "array_id", "date", "owner", "notes"]
    list_display = ["name", "array_id", "date", "owner", "library", "probe_set", "run_count", "adopted"]
    list_select_related = ["owner", "library", "probe_set"]
    list_filter = ["library", "probe_set", ("owner", admin.RelatedOnlyFieldListFilter)]
    search_fields = ["name", "array_id", "notes"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Experiment]:
        runs = Run.objects.filter(experiment=OuterRef("pk")).values("experiment").annotate(runs=Count("id"))
        return Experiment.objects.with_adopted_run().annotate(run_count=Subquery(runs.values("runs")))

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

    def get_readonly_fields(self, request: HttpRequest, obj: Experiment | None = None) -> list[str]:
        return list(_COLLECTIONS) if obj and obj.runs.exists() else []

    def get_changeform_initial_data(self, request: HttpRequest) -> dict[str, Any]:
        newest = {
            field: model._default_manager.filter(Collection.IN_USE).first() for field, model in _COLLECTIONS.items()
        }
        return {"owner": user_of(request), **newest, **super().get_changeform_initial_data(request)}

    def formfield_for_dbfield(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        """Plain lists, without the pop-ups for editing what they name."""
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

    def overview(self, request: HttpRequest, record: Experiment) -> dict[str, Any]:
        last = record.runs.values_list("size", flat=True).first()
        show_results(runs := paged(request, Run.objects.filter(experiment=record).summaries()))
        return {
            "unusable": record.library.why_unusable() or record.probe_set.why_unusable(),
            "run_form": RunForm(initial={"size": last or min(48, record.library.size)}),
            "plan_form": SizePlanForm(auto_id="plan_%s"),
            "runs": runs,
            "finished": list(record.runs.filter(status=Run.Status.SUCCEEDED).values_list("id", "size", "algorithm")),
            "plans": record.sizeplans.all()[:5],
            "adoptions": record.adoptions.select_related("adopted_by"),
        }
