"""The page of a scan, which lists its probe's other scans too."""

from typing import Any

from django.contrib import admin
from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern

from clonetools.contrib.fingerprints import actions
from clonetools.contrib.fingerprints.models import Analysis, Scan
from labkit.admin.base import ReadOnlyAdmin, page_url, user_of

_WORK = ["fingerprints.add_scan"]


class ScanAdmin(ReadOnlyAdmin):
    list_display = ["__str__", "experiment", "on_arrival", "source"]
    list_filter = [("experiment", admin.RelatedOnlyFieldListFilter)]
    search_fields = ["probe", "source", "experiment__name"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Scan]:
        return Scan.objects.select_related("experiment")

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def get_urls(self) -> list[URLPattern]:
        return [
            self.route("restore", self._restore, _WORK, ["POST"]),
            self.route("remove", self._remove, _WORK, ["POST"]),
            *super().get_urls(),
        ]

    def on_arrival(self, scan: Scan) -> str:
        return scan.state.capitalize()

    def change_view(
        self, request: HttpRequest, object_id: str, form_url: str = "", extra_context: dict[str, Any] | None = None
    ) -> HttpResponse:
        if request.method == "POST":
            raise PermissionDenied("This is a permanent record, and cannot be edited.")
        scan = self.find(request, object_id)
        source = Analysis.objects.light().get(pk=scan.analysis_id)
        latest = Analysis.objects.latest_of_array(source.run, source.simulated)
        same_array = Scan.objects.filter(analysis__run=source.run_id, analysis__simulated=source.simulated)
        scans = same_array.filter(probe__iexact=scan.probe).select_related("analysis__created_by")
        large = ("report", "summary", "calls", "fingerprints", "clusters", "wells")
        return self.page(
            request,
            "fingerprints/scan.html",
            f"Scans of {scan.probe}: {scan.experiment}",
            scan=scan,
            source=source,
            scans=scans.defer(*(f"analysis__{field}" for field in large)),
            in_use=latest and latest.scans.filter(probe__iexact=scan.probe).first(),
            may_work=user_of(request).has_perms(_WORK) and not scan.experiment.archived,
        )

    def _restore(self, request: HttpRequest, scan: Scan) -> HttpResponse:
        return redirect(page_url(actions.restore_scan(user_of(request), scan)))

    def _remove(self, request: HttpRequest, scan: Scan) -> HttpResponse:
        return redirect(page_url(actions.remove_scan(user_of(request), scan)))
