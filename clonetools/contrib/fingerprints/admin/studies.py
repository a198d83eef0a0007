"""Studies: the form that asks for one, and its page."""

from typing import Any

from django import forms
from django.core.exceptions import PermissionDenied
from django.core.files.base import ContentFile
from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern

from clonetools.contrib.fingerprints import actions
from clonetools.contrib.fingerprints.admin.study_results import result_context, used_analyses
from clonetools.contrib.fingerprints.exports import studies as exports
from clonetools.contrib.fingerprints.models import Analysis, Study
from labkit.admin.base import page_url, user_of
from labkit.admin.forms import LineField
from labkit.admin.jobs import JobAdmin
from labkit.exceptions import BadQueryError, RefusedError, RequestError
from labkit.text import LONGEST_NAME
from labkit.wording import count, shortened
from selection.admin.forms import ActionForm
from selection.models import Experiment
from sequences.admin.choices import ChoicesForm
from sequences.models import Library

_WORK = ["fingerprints.add_study"]
_MOST_ON_A_PANEL = 5


class StudyForm(ActionForm):
    name = LineField(max_length=LONGEST_NAME, required=False, help_text="Optional, such as “Limed and unlimed plots”.")
    experiments = forms.ModelMultipleChoiceField(
        Experiment.objects.all(),
        label="Arrays",
        widget=forms.CheckboxSelectMultiple,
        error_messages={"required": "Tick at least one array."},
        help_text="Their current analyses are used. They need the same probes, and different names for their clones.",
    )
    file = forms.FileField(label="Sample sheet", required=False, allow_empty_file=True)
    text = forms.CharField(
        label="Or paste it here",
        required=False,
        strip=False,
        widget=forms.Textarea(
            {"rows": 5, "class": "sequence", "placeholder": "plate,sample,group\nP1,plot 1,limed\nP2,plot 2,unlimed"}
        ),
    )
    library = forms.ModelChoiceField(
        Library.objects.none(),
        required=False,
        empty_label="That of the first array",
        help_text="Each cluster is named after the most similar clone in this library.",
    )

    def __init__(self, request: HttpRequest, earlier: Study | None = None) -> None:
        initial: dict[str, Any] = {"experiments": request.GET.getlist("experiment")}
        if earlier:
            experiments = list(earlier.analyses.values_list("experiment", flat=True))
            initial = {"name": earlier.name, "experiments": experiments, "library": earlier.library_id}
        posted = request.method == "POST"
        super().__init__(request.POST if posted else None, request.FILES if posted else None, initial=initial)
        self.earlier = earlier
        fields: dict[str, Any] = self.fields
        current = Analysis.objects.with_current().filter(Q(current=True)).order_by("-experiment_id")
        rows = current.values_list("experiment", "experiment__name", "summary__samples", "simulated")
        self.arrays = fields["experiments"].choices = [
            (pk, f"{shortened(name)}: {count(clones, 'unknown clone')}{', simulated' * simulated}")
            for pk, name, clones, simulated in rows
        ]
        usable = Q(archived=False, status=Library.Status.READY) | Q(pk=initial.get("library"))
        fields["library"].queryset = Library.objects.filter(usable)
        if earlier:
            fields["file"].help_text = f"Leave both empty to use {shortened(earlier.file_name)} again."
            fields["library"].empty_label = None

    def clean(self) -> dict[str, Any]:
        values = self.cleaned_data
        text = values.pop("text", "")
        if text.strip() and values.get("file"):
            raise forms.ValidationError("Choose a sample sheet or paste one, but not both.")
        if text.strip():
            values["file"] = ContentFile(text.encode(), "pasted text")
        if not (values.get("file") or self.earlier or self.errors):
            raise forms.ValidationError("Choose a sample sheet, or paste one.")
        return values


class StudyAdmin(JobAdmin):
    list_display = ["__str__", "state", "verdict", "created_by", "created_at"]
    list_filter = ["status"]
    search_fields = ["name", "file_name", "analyses__experiment__name"]
    add_label = "Compare samples"

    def get_queryset(self, request: HttpRequest) -> QuerySet[Study]:
        return Study.objects.light().with_superseded()

    def get_object(self, request: HttpRequest, object_id: str, from_field: str | None = None) -> Study | None:
        """Leave out `superseded`, since the page looks at each analysis itself."""
        wanted = object_id.isdecimal() and len(object_id) < 19
        return Study.objects.light().filter(pk=object_id).first() if wanted else None

    def get_urls(self) -> list[URLPattern]:
        return [
            self.route("repeat", self._repeat, _WORK),
            self.route("again", self._look_again, _WORK, ["POST"]),
            self.route("picks", self._picks, ["fingerprints.view_study"], ["GET"]),
            *super().get_urls(),
        ]

    def state(self, job: Any) -> str:
        return "Superseded" if job.succeeded and job.superseded else super().state(job)

    def verdict(self, job: Study) -> str:
        return job.summary["verdict"] if job.summary else ""

    def add_view(self, request: HttpRequest, form_url: str = "", extra_context: Any = None) -> HttpResponse:
        if not self.has_add_permission(request):
            raise PermissionDenied
        form = StudyForm(request)
        if study := form.attempt(actions.start_study, user_of(request)):
            return redirect(page_url(study))
        return self.page(request, "fingerprints/new_study.html", self.add_label, form=form)

    def _repeat(self, request: HttpRequest, job: Study) -> HttpResponse:
        form = StudyForm(request, job)
        if study := form.attempt(actions.repeat_study, user_of(request), job):
            return redirect(page_url(study))
        return self.page(request, "fingerprints/new_study.html", f"Repeat study {job.pk}", form=form)

    def show(self, request: HttpRequest, job: Study, choices: ChoicesForm | None = None) -> HttpResponse:
        may_work = user_of(request).has_perms(_WORK) and not job.active
        try:
            result = result_context(request, job) if job.succeeded else {}
        except RequestError as error:
            raise BadQueryError(str(error)) from error
        return self.page(
            request,
            "fingerprints/study.html",
            str(job),
            job=job,
            choices=choices or ChoicesForm(job.report, job.choices),
            may_work=may_work,
            fixed=not may_work,
            **used_analyses(job),
            **result,
        )

    def _look_again(self, request: HttpRequest, job: Study) -> HttpResponse:
        if not (form := ChoicesForm(job.report, job.choices, request.POST)).is_valid():
            return self.show(request, job, form)
        try:
            return redirect(page_url(actions.repeat_study(user_of(request), job, **form.cleaned_data)))
        except RequestError as error:
            raise RefusedError(str(error)) from error

    def _picks(self, request: HttpRequest, job: Study) -> Any:
        """Send the pick list of the ticked clusters, or else of the first that the page lists."""
        ticked, limit = request.GET.getlist("cluster"), request.GET.get("limit", "")
        if not all(number.isdecimal() and len(number) < 10 and int(number) for number in ticked or [limit]):
            raise RefusedError("Tick some clusters, or say how many to pick.")
        # A ticked cluster is wanted even if the page has since been searched for another.
        search, sort = "" if ticked else request.GET.get("q", ""), request.GET.get("sort", "")
        try:
            picks = exports.pick_list(job, set(map(int, ticked)), search, sort, None if ticked else int(limit))
        except RequestError as error:
            raise RefusedError(str(error)) from error
        return picks.response(exports.file_name(job, "picks"))


def compare_button(request: HttpRequest, experiment: Experiment) -> dict[str, Any] | None:
    """Offer a study once the experiment has an analysis with a result."""
    analysed = Analysis.objects.filter(experiment=experiment, summary__isnull=False)
    return {"experiment_id": experiment.pk} if user_of(request).has_perms(_WORK) and analysed.exists() else None


def experiment_panel(request: HttpRequest, experiment: Experiment) -> dict[str, Any] | None:
    """Return the experiment's studies, if it has any."""
    if not user_of(request).has_perm("fingerprints.view_study"):
        return None
    own = Study.objects.with_superseded().filter(analyses__experiment=experiment, status=Study.Status.SUCCEEDED)
    studies = list(own.only("name", "simulated", "created_at")[:_MOST_ON_A_PANEL])
    return {"studies": studies} if studies else None
