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
from clonetools.contrib.fingerprints.admin.forms import (
    CallingForm,
    LabelForm,
    ScanChoicesForm,
    UploadForm,
    WithdrawAnalysisForm,
)
from clonetools.contrib.fingerprints.admin.results import result_context
from clonetools.contrib.fingerprints.models import Analysis
from clonetools.contrib.fingerprints.models.analyses import default_reference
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
    options = {None: ("Recorded", Q(dry_run=False)), "previews": ("Previews", Q(dry_run=True))}


def open_arrays() -> QuerySet[Experiment]:
    """Return the experiments that can take signals."""
    return Experiment.objects.filter(archived=False, adoptions__is_current=True)


def requested_array(request: HttpRequest) -> Experiment | None:
    wanted = request.GET.get("experiment", "")
    return open_arrays().filter(pk=wanted).first() if wanted.isdecimal() and len(wanted) < 19 else None


class AnalysisAdmin(JobAdmin):
    list_display = ["__str__", "experiment", "state", "verdict", "created_by", "created_at"]
    list_filter = [PreviewFilter, "status", ("experiment", admin.RelatedOnlyFieldListFilter)]
    search_fields = ["experiment__name", "experiment__array_id", "files__name", "label"]
    add_label = "Upload signals"

    def get_queryset(self, request: HttpRequest) -> QuerySet[Analysis]:
        return Analysis.objects.light().with_current().select_related("withdrawal").defer("report")

    def get_urls(self) -> list[URLPattern]:
        return [
            self.route("call", self._call, _WORK, ["POST"]),
            self.route("again", self._look_again, _WORK, ["POST"]),
            self.route("corrected", self._call_with_corrections, _WORK, ["POST"]),
            self.route("label", self._label, _WORK, ["POST"]),
            self.route("withdraw", self._withdraw, _WORK),
            self.route("replace", self._replace, ["selection.add_run"], ["POST"]),
            *super().get_urls(),
        ]

    def state(self, job: Any) -> str:
        if not job.succeeded or job.dry_run:
            return super().state(job)
        return "Withdrawn" if job.withdrawn else "Current" if job.current else "Not current"

    def verdict(self, job: Analysis) -> str:
        return job.summary["verdict"] if job.summary else ""

    def add_view(self, request: HttpRequest, form_url: str = "", extra_context: Any = None) -> HttpResponse:
        if not self.has_add_permission(request):
            raise PermissionDenied
        template = "fingerprints/upload.html"
        if not (experiment := requested_array(request)):
            return self.page(request, template, self.add_label, arrays=open_arrays()[:50])
        form = UploadForm(experiment, *(request.POST, request.FILES) * (request.method == "POST"))
        if preview := form.attempt(actions.add_scans, user_of(request), experiment):
            return redirect(page_url(preview))
        spot_map = experiment.spot_maps.light().filter(in_use=True).first()
        return self.page(request, template, self.add_label, experiment=experiment, form=form, spot_map=spot_map)

    def show(self, request: HttpRequest, job: Analysis, **refused: Form) -> HttpResponse:
        confirmation = Analysis.objects.light().filter(preview=job).first()
        adoption_withdrawn = not (job.simulated or job.run.adoptions.filter(withdrawal=None).exists())
        may_work = user_of(request).has_perms(_WORK) and not (
            job.experiment.archived or job.active or adoption_withdrawn
        )
        forms = {
            "choices": ChoicesForm(job.report, job.choices),
            "channel": ScanChoicesForm(job),
            "calling": CallingForm(job),
            "labelling": LabelForm(initial={"label": job.label}),
        }
        new_scans = (job.report or {}).get("new_scans", [])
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
            adoption_withdrawn=adoption_withdrawn,
            failed_scans=[scan for scan in new_scans if scan["state"] == "failed"],
            superseding=[scan["probe"] for scan in new_scans if scan["supersedes"]],
            ignored_probes=[name for name in (job.report or {}).get("other_probes", []) if name != job.reference],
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
        """Preview the same files again, with the user's corrections to how they are read."""
        form, channel = ChoicesForm(job.report, job.choices, request.POST), ScanChoicesForm(job, request.POST)
        if not (form.is_valid() and channel.is_valid()):
            return self.show(request, job, choices=form, channel=channel)
        choices = form.cleaned_data["choices"]
        if "channel" in channel.changed_data:
            # These were columns of the other channel.
            kept = {role: at for role, at in choices.columns.items() if role not in ("signal", "background")}
            choices = replace(choices, columns=kept)
        # The files may now give other probes, so one that they must hold is chosen again on the preview.
        reference = job.reference if job.adds_to_scans else default_reference(job.run)
        return _go_on(actions.look_again, request, job, choices=choices, reference=reference, **channel.cleaned_data)

    def _call_with_corrections(self, request: HttpRequest, job: Analysis) -> HttpResponse:
        return _go_on(actions.repeat, request, job, corrected_sequences=True)

    def _label(self, request: HttpRequest, job: Analysis) -> HttpResponse:
        if not (form := LabelForm(request.POST)).is_valid():
            return self.show(request, job, labelling=form)
        actions.label_analysis(user_of(request), job, **form.cleaned_data)
        return redirect(page_url(job))

    def _withdraw(self, request: HttpRequest, job: Analysis) -> HttpResponse:
        job.require_result()
        earlier = job.earlier_of_array()
        form = WithdrawAnalysisForm(earlier.count(), request.POST if request.method == "POST" else None)
        if form.is_valid():
            actions.withdraw_analysis(user_of(request), job, **form.cleaned_data)
            return redirect(page_url(job))
        effects = [f"{job} stays on record, marked as withdrawn. It no longer says anything on its controls' pages."]
        if job == Analysis.objects.current_of(job.experiment) and (before := earlier.first()):
            effects.append(f"{before} takes its place, with the scans that it had. Any later scan can be brought back.")
        return self.ask_for_reason(request, job, form, "Withdraw this analysis", effects)

    def _replace(self, request: HttpRequest, job: Analysis) -> HttpResponse:
        if not (failed := request.POST.getlist("failed")):
            raise RefusedError("Tick the controls to replace.")
        return _go_on(actions.replace_suspects, request, job, failed=failed)


def _go_on(action: Callable[..., Job], request: HttpRequest, job: Analysis, **values: Any) -> HttpResponse:
    """Run the action, and go to the job that it starts. A refusal is shown on this job's page."""
    try:
        return redirect(page_url(action(user_of(request), job, **values)))
    except RequestError as error:
        raise RefusedError(str(error)) from error
