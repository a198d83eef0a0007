"""The page that answers "how many controls do I need?"."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.utils.http import urlencode

from selection import actions
from selection.admin.forms import SizePlanForm
from selection.admin.runs import SolverJobAdmin
from selection.models import SizePlan
from selection.results import result_of


class SizePlanAdmin(SolverJobAdmin):
    add_label = "How many controls do I need?"
    list_display = ["__str__", "experiment", "at_least", "state", "created_by", "created_at"]
    list_select_related = ["experiment", "created_by"]

    def add_view(
        self, request: HttpRequest, form_url: str = "", extra_context: dict[str, Any] | None = None
    ) -> HttpResponse:
        return self.ask(request, SizePlanForm, actions.start_size_plan, "Find out")

    def show(self, request: HttpRequest, job: SizePlan) -> HttpResponse:
        same_choices = {
            "experiment": job.experiment_id,
            "size": (job.succeeded and result_of(job)["smallest_size"]) or "",
            "include": "\n".join(job.include),
            "exclude": "\n".join(job.exclude),
            "exclude_uncertain": "on" * job.exclude_uncertain,
            "require_position": "on" * job.require_position,
            "near": job.near,
        }
        return self.page(
            request,
            "selection/size_plan.html",
            self.add_label,
            job=job,
            result=result_of(job) if job.succeeded else None,
            same_choices=urlencode(same_choices),
        )
