"""Imports, with their previews."""

from django.contrib import admin
from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.forms import BaseForm
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern, reverse

from labkit.admin.base import page_url, paged, user_of
from labkit.admin.forms import ReasonForm
from labkit.admin.jobs import JobAdmin
from labkit.exceptions import RefusedError
from labkit.wording import count
from sequences.actions import undoing
from sequences.actions.imports import confirm, look_again
from sequences.admin.choices import ChoicesForm
from sequences.admin.forms import ConfirmForm, InsertsForm
from sequences.admin.plots import histogram
from sequences.admin.reads import AssemblyOptionsForm, PairingForm, clone_rows
from sequences.models import Import

_CLONES_IN_A_PREVIEW, _CLONES_IN_A_PAIRING = 24, 400
# A library of nothing longer was probably meant for a probe set.
_LONGEST_USUAL_PROBE = 30


class ImportAdmin(JobAdmin):
    list_display = ["file_name", "kind", "name", "is_preview", "outcome", "created_by", "created_at"]
    list_filter = ["status", "kind", "created_by"]
    search_fields = ["file_name", "name"]

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False  # They start from a library or a probe set.

    def get_queryset(self, request: HttpRequest) -> QuerySet[Import]:
        return Import.objects.select_related("created_by").defer("report")

    def get_urls(self) -> list[URLPattern]:
        return [
            self.route("confirm", self._confirm, ["sequences.add_import"], ["POST"]),
            self.route("again", self._look_again, ["sequences.add_import"], ["POST"]),
            self.route("pairing", self._correct_pairing, ["sequences.add_import"]),
            self.route("undo", self._undo, ["sequences.add_import"]),
            *super().get_urls(),
        ]

    @admin.display(description="preview only")
    def is_preview(self, job: Import) -> str:
        return "Yes" if job.dry_run else ""

    @admin.display(description="status", ordering="status")
    def outcome(self, job: Import) -> str:
        return "Undone" if job.undone_id else self.state(job)

    def show(self, request: HttpRequest, job: Import, **refused: BaseForm) -> HttpResponse:
        title = f"{'Preview' if job.dry_run else 'Import'} of {job.file_name}"
        if job.target:
            again = page_url(job.target, "positions" if job.kind == Import.Kind.POSITIONS else "import")
        else:
            again = reverse(f"admin:sequences_{job.target_model._meta.model_name}_add")
        confirmation = Import.objects.filter(preview=job).first()
        may_import = user_of(request).has_perm("sequences.add_import")
        forms = {
            "choices": ChoicesForm(job.report, job.choices),
            "inserts": InsertsForm(initial={"insert_length": job.insert_length, "complete": job.complete}),
            "assembly_options": AssemblyOptionsForm(job.assembly_options),
        }
        assemblies = paged(request, job.assemblies.defer("raw_reads").problems_first(), _CLONES_IN_A_PREVIEW)
        return self.page(
            request,
            "sequences/import.html",
            title,
            job=job,
            again=again,
            report=job.report,
            confirmation=confirmation,
            assemblies=assemblies,
            clone_rows=clone_rows(assemblies),
            look_like_probes=job.kind == "clones" and 0 < (job.report or {}).get("longest", 0) <= _LONGEST_USUAL_PROBE,
            may_undo=undoing.may_undo(user_of(request), job) and not (job.target and job.target.archived),
            lengths=histogram((job.report or {}).get("lengths")),
            fixed=not (may_import and job.upload_id and not confirmation and (job.dry_run or not job.succeeded)),
            **forms | refused,
        )

    def _look_again(self, request: HttpRequest, job: Import) -> HttpResponse:
        """Preview the same file again, with the corrections of whichever form was submitted."""
        form: BaseForm
        if (name := "inserts") in request.POST:
            form = InsertsForm(request.POST)
        elif (name := "assembly_options") in request.POST:
            form = AssemblyOptionsForm(job.assembly_options, request.POST)
        else:
            name, form = "choices", ChoicesForm(job.report, job.choices, request.POST)
        if not form.is_valid():
            return self.show(request, job, **{name: form})
        return redirect(page_url(look_again(user_of(request), job, **form.cleaned_data)))

    def _correct_pairing(self, request: HttpRequest, job: Import) -> HttpResponse:
        if not (summary := (job.report or {}).get("assembly")):
            raise RefusedError(f"{job} has no Sanger reads to pair.")
        assemblies = paged(request, job.assemblies.defer("raw_reads").problems_first(), _CLONES_IN_A_PAIRING)
        clones = dict.fromkeys(summary["left_out"][:_CLONES_IN_A_PAIRING], "")
        clones |= {read["name"]: each.name for each in assemblies for read in each.reads if not read["stored"]}
        form = PairingForm(clones, job.assembly_options, request.POST if request.method == "POST" else None)
        if form.is_valid():
            return redirect(page_url(look_again(user_of(request), job, **form.cleaned_data)))
        title = f"Correct the pairing of {job.file_name}"
        return self.page(request, "sequences/pairing.html", title, job=job, form=form, assemblies=assemblies)

    def _undo(self, request: HttpRequest, job: Import) -> HttpResponse:
        if not undoing.may_undo(user_of(request), job):
            raise PermissionDenied(undoing.NOT_YOURS)
        if (form := ReasonForm(request.POST or None)).is_valid():
            undoing.undo(user_of(request), job, form.cleaned_data["reason"])
            return redirect(page_url(job))
        outcome, noun = undoing.foresee(job), job.target_model.NOUN
        effects = [f"This undoes the import of {job.file_name} into “{job.target}”."]
        if outcome.withdrawn:
            added = count(outcome.withdrawn, noun)
            effects.append(f"The {added} that it added will be withdrawn. Earlier runs and the history stay whole.")
        if outcome.restored:
            effects.append(f"What it changed in {count(outcome.restored, noun)} will be changed back.")
        if not (outcome.withdrawn or outcome.restored):
            effects.append(f"No {noun} will change.")
        return self.ask_for_reason(request, job, form, "Undo this import", effects + outcome.notes)

    def _confirm(self, request: HttpRequest, preview: Import) -> HttpResponse:
        if not (form := ConfirmForm(request.POST)).is_valid():
            raise RefusedError("Choose whether to keep or to replace the stored sequences.")
        return redirect(
            page_url(confirm(user_of(request), preview, form.cleaned_data["on_conflict"] or Import.OnConflict.REFUSE))
        )
