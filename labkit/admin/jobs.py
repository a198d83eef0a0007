"""The page of a job."""

from typing import Any

from django.contrib import admin
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern

from labkit.admin.base import ReadOnlyAdmin, page_url, user_of
from labkit.models import Job


class JobAdmin(ReadOnlyAdmin):
    """The base admin for jobs. In place of a form, a job has a page with its progress or its result."""

    @admin.display(description="status", ordering="status")
    def state(self, job: Any) -> str:
        """Return the job's status for a list, or nothing if it is simply done."""
        return "" if job.succeeded else str(job.get_status_display())

    def show(self, request: HttpRequest, job: Any) -> HttpResponse:
        """Render the job's page."""
        raise NotImplementedError

    def change_view(
        self, request: HttpRequest, object_id: str, form_url: str = "", extra_context: dict[str, Any] | None = None
    ) -> HttpResponse:
        if request.method == "POST":
            raise PermissionDenied("This is a permanent record, and cannot be edited.")
        return self.show(request, self.find(request, object_id))

    def page(self, request: HttpRequest, template: str, title: str, **context: Any) -> HttpResponse:
        return super().page(
            request, template, title, may_cancel=user_of(request).has_perm(self._cancel_permission), **context
        )

    @property
    def _cancel_permission(self) -> str:
        return f"{self.opts.app_label}.add_{self.opts.model_name}"

    def get_urls(self) -> list[URLPattern]:
        return [self.route("cancel", self._cancel, [self._cancel_permission], ["POST"]), *super().get_urls()]

    def _cancel(self, request: HttpRequest, job: Job) -> HttpResponse:
        job.cancel(user_of(request))
        return redirect(page_url(job))
