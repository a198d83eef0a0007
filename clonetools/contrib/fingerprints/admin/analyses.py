"""Analyses: the upload, its preview, and the result."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from django.contrib import admin
from django.core.exceptions import PermissionDenied
from django.db.models import Q, QuerySet
from django.forms import Form
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern

from clonetools.contrib.fingerprints import actions
from clonetools.contrib.fingerprints.admin.forms import CallingForm, ChannelForm, UploadForm
from clonetools.contrib.fingerprints.admin.results import result_context
from clonetools.contrib.fingerprints.models import Analysis
from labkit.admin.base import page_url, user_of
from labkit.admin.jobs import JobAdmin
from labkit.admin.lists import ChoiceFilter
from labkit.exceptions import RefusedError, RequestError
from labkit.models import Job
from selection.models import Experiment
from sequences.admin.choices import ChoicesForm

_WORK = ["fingerprints.add_analysis"]


class PreviewFilter(ChoiceFilter):
    title, parameter_name = "kind", "show"
    options = {None: ("Analyses", Q(dry_run=False)), "previews": ("Previews", Q(dry_run=True))}


class AnalysisAdmin(JobAdmin):
    list_display = ["__str__", "experiment", "status", "verdict", "created_by", "created_at"]
    list_filter = [PreviewFilter, "status", ("experiment", admin.RelatedOnlyFieldListFilter)]
    search_fields = ["experiment__name", "experiment__array_id", "files__name"]
    add_label = "Upload signals"

    def get_queryset(self, request: HttpRequest) -> QuerySet[Analysis]:
        return Analysis.objects.light().defer("report")

    def get_urls(self) -> list[URLPattern]:
        return [
            self.route("call", self._call, _WORK, ["POST"]),
            self.route("again", self._look_again, _WORK, ["POST"]),
            self.route("replace", self._replace, ["selection.add_run"], ["POST"]),
            *super().get_urls(),
        ]

    def verdict(self, job: Analysis) -> str:
        return job.summary["verdict"] if job.summary else ""

    def add_view(self, request: HttpRequest, form_url: str = "", extra_context: Any = None) -> HttpResponse:
        if not self.has_add_permission(request):
            raise PermissionDenied
        arrays = Experiment.objects.filter(archived=False, adoptions__is_current=True)
        wanted = request.GET.get("experiment", "")
        if not (experiment := wanted.isdecimal() and len(wanted) < 19 and arrays.filter(pk=wanted).first()):
            return self.page(request, "fingerprints/upload.html", "Upload signals", arrays=arrays[:50])
        form = UploadForm(experiment, *(request.POST, request.FILES) * (request.method == "POST"))
        if preview := form.attempt(actions.start_analysis, user_of(request), experiment):
            return redirect(page_url(preview))
        return self.page(request, "fingerprints/upload.html", "Upload signals", experiment=experiment, form=form)

    def show(self, request: HttpRequest, job: Analysis, **refused: Form) -> HttpResponse:
        confirmation = Analysis.objects.light().filter(preview=job).first()
        withdrawn = not (job.simulated or job.run.adoptions.filter(withdrawal=None).exists())
        may_work = user_of(request).has_perms(_WORK) and not (job.experiment.archived or job.active or withdrawn)
        forms = {
            "choices": ChoicesForm(job.report, job.choices),
            "channel": ChannelForm(job),
            "calling": CallingForm(job),
        }
        has_result = job.succeeded and not job.dry_run
        return self.page(
            request,
            "fingerprints/analysis.html" if has_result else "fingerprints/preview.html",
            f"{job}: {job.experiment}",
            job=job,
            report=job.report,
            files=list(job.files.all()),
            confirmation=confirmation,
            asks_channel=may_work and not job.channel and (job.report or {}).get("asks") == "channel",
            may_work=may_work,
            withdrawn=withdrawn,
            fixed=not may_work or bool(confirmation),
            **(result_context(job) if has_result else {}),
            **forms | refused,
        )

    def _call(self, request: HttpRequest, job: Analysis) -> HttpResponse:
        form, start = CallingForm(job, request.POST), actions.confirm if job.dry_run else actions.repeat
        if new := form.attempt(lambda settings: start(user_of(request), job, **settings)):
            return redirect(page_url(new))
        return self.show(request, job, calling=form)

    def _look_again(self, request: HttpRequest, job: Analysis) -> HttpResponse:
        form, channel = ChoicesForm(job.report, job.choices, request.POST), ChannelForm(job, request.POST)
        if not (form.is_valid() and channel.is_valid()):
            return self.show(request, job, choices=form, channel=channel)
        choices = form.cleaned_data["choices"]
        if channel.has_changed():
            # These were columns of the other channel.
            kept = {role: at for role, at in choices.columns.items() if role not in ("signal", "background")}
            choices = replace(choices, columns=kept)
        # The reference is chosen on the preview, among the probes that it finds.
        return _go_on(actions.look_again, request, job, choices=choices, reference="", **channel.cleaned_data)

    def _replace(self, request: HttpRequest, job: Analysis) -> HttpResponse:
        if not (failed := request.POST.getlist("failed")):
            raise RefusedError("Tick the controls to replace.")
        return _go_on(actions.replace_suspects, request, job, failed=failed)


def _go_on(action: Callable[..., Job], request: HttpRequest, job: Analysis, **values: Any) -> HttpResponse:
    """To the job that it starts. There is no field to blame for a refusal, so the page shows it."""
    try:
        return redirect(page_url(action(user_of(request), job, **values)))
    except RequestError as error:
        raise RefusedError(str(error)) from error
