"""The pages of a spot map: its upload, its preview, and the map in use."""

from typing import Any

from django.contrib import admin
from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.forms import Form
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern

from clonetools.contrib.fingerprints import actions
from clonetools.contrib.fingerprints.admin.analyses import PreviewFilter, open_arrays, requested_array
from clonetools.contrib.fingerprints.admin.forms import SpotMapForm
from clonetools.contrib.fingerprints.models import Analysis, SpotMap
from labkit.admin.base import page_url, user_of
from labkit.admin.jobs import JobAdmin
from sequences.admin.choices import ChoicesForm

_WORK = ["fingerprints.add_spotmap"]


class SpotMapAdmin(JobAdmin):
    list_display = ["__str__", "experiment", "file_name", "status", "in_use", "created_by", "created_at"]
    list_filter = [PreviewFilter, ("experiment", admin.RelatedOnlyFieldListFilter)]
    search_fields = ["experiment__name", "file_name"]
    add_label = "Upload a spot map"

    def get_queryset(self, request: HttpRequest) -> QuerySet[SpotMap]:
        return SpotMap.objects.light()

    def get_urls(self) -> list[URLPattern]:
        return [
            self.route("confirm", self._confirm, _WORK, ["POST"]),
            self.route("again", self._look_again, _WORK, ["POST"]),
            self.route("remove", self._remove, _WORK, ["POST"]),
            *super().get_urls(),
        ]

    def add_view(self, request: HttpRequest, form_url: str = "", extra_context: Any = None) -> HttpResponse:
        if not self.has_add_permission(request):
            raise PermissionDenied
        template = "fingerprints/upload_spot_map.html"
        if not (experiment := requested_array(request)):
            return self.page(request, template, self.add_label, arrays=open_arrays()[:50])
        form = SpotMapForm(request.POST, request.FILES) if request.method == "POST" else SpotMapForm()
        if preview := form.attempt(actions.start_spot_map, user_of(request), experiment):
            return redirect(page_url(preview))
        return self.page(request, template, self.add_label, experiment=experiment, form=form)

    def show(self, request: HttpRequest, job: SpotMap, choices: Form | None = None) -> HttpResponse:
        confirmation = SpotMap.objects.light().filter(preview=job).first()
        may_work = user_of(request).has_perms(_WORK) and not (job.experiment.archived or job.active)
        analyses = Analysis.objects.light().filter(experiment=job.experiment_id, dry_run=False)
        return self.page(
            request,
            "fingerprints/spot_map.html",
            f"{job}: {job.experiment}",
            job=job,
            report=job.report,
            confirmation=confirmation,
            may_work=may_work,
            fixed=not may_work or bool(confirmation),
            choices=choices or ChoicesForm(job.report, job.choices),
            replaces=job.experiment.spot_maps.light().filter(in_use=True).exclude(pk=job.pk).first(),
            has_scans=analyses.standing().filter(run=job.run_id).exists(),
            recalled=job.in_use and analyses.filter(created_at__gte=job.finished_at).first(),
        )

    def _confirm(self, request: HttpRequest, job: SpotMap) -> HttpResponse:
        return redirect(page_url(actions.confirm_spot_map(user_of(request), job)))

    def _look_again(self, request: HttpRequest, job: SpotMap) -> HttpResponse:
        if not (form := ChoicesForm(job.report, job.choices, request.POST)).is_valid():
            return self.show(request, job, form)
        return redirect(page_url(actions.preview_spot_map_again(user_of(request), job, form.cleaned_data["choices"])))

    def _remove(self, request: HttpRequest, job: SpotMap) -> HttpResponse:
        actions.remove_spot_map(user_of(request), job)
        return redirect(page_url(job))
