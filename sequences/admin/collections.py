"""Libraries and probe sets."""

from dataclasses import asdict
from typing import Any

from django.contrib import admin, messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern

from labkit import editing
from labkit.admin.base import page_url, user_of
from labkit.admin.forms import OptionalReasonForm
from labkit.admin.lists import ArchivedFilter
from labkit.admin.records import RecordAdmin
from labkit.exceptions import RefusedError
from sequences.actions.imports import start_import
from sequences.admin.forms import FileForm, NewCollectionForm
from sequences.admin.members import counterpart
from sequences.admin.plots import coverage_picture, histogram
from sequences.binding_stats import profile_of
from sequences.models import Collection, Import, Library, ProbeSet
from sequences.models.assemblies import unassembled_reads

_IMPORT = ["sequences.add_import"]
_ARCHIVING = {
    True: ("Archive", "will keep its runs and its history, but take no new experiments, runs, files or edits."),
    False: ("Take out of the archive", "will be in use again."),
}


class CollectionAdmin(RecordAdmin):
    kind: Import.Kind
    fields = ["name", "description"]
    list_display = ["name", "contents", "status", "created_by", "created_at"]
    list_select_related = ["created_by"]
    list_filter = [ArchivedFilter, "status"]
    search_fields = ["name", "description"]

    @admin.display(ordering="size")
    def contents(self, collection: Collection) -> str:
        return collection.contents

    def has_delete_permission(self, request: HttpRequest, obj: Collection | None = None) -> bool:
        return super().has_delete_permission(request, obj) and not (obj and obj.why_needed())

    def losses(self, record: Collection) -> list[str]:
        return [
            f"“{record}” will be deleted for good, with its {record.contents} and its imports. Its history is kept."
        ]

    def get_urls(self) -> list[URLPattern]:
        return [
            self.route("import", lambda request, into: self._upload(request, self.kind, into), _IMPORT),
            self.route("archive", self._archive, [f"sequences.archive_{self.opts.model_name}"]),
            *super().get_urls(),
        ]

    def overview(self, request: HttpRequest, record: Any) -> dict[str, Any]:
        return {
            "experiments": record.experiments.all()[:10],
            "imports": record.imports.filter(dry_run=False).defer("report").select_related("created_by")[:5],
            "parent": record.members.model.PARENT,
            "may_archive": user_of(request).has_perm(record.archive_permission),
        }

    def add_view(
        self, request: HttpRequest, form_url: str = "", extra_context: dict[str, Any] | None = None
    ) -> HttpResponse:
        if not self.has_add_permission(request):
            raise PermissionDenied
        return self._upload(request, self.kind, None)

    def _upload(self, request: HttpRequest, kind: Import.Kind, into: Collection | None) -> HttpResponse:
        """Show the upload form, or start the preview of its file."""
        given = (request.POST, request.FILES) if request.method == "POST" else ()
        form = (FileForm if into else NewCollectionForm)(*given)
        if form.is_valid():
            try:
                return redirect(
                    page_url(start_import(user_of(request), kind, into=into, dry_run=True, **form.cleaned_data))
                )
            except RefusedError as error:
                form.add_error(None, str(error))
        return self.page(
            request, "sequences/upload.html", f"Add {kind} to {into}" if into else self.add_label, form=form, kind=kind
        )

    def _archive(self, request: HttpRequest, collection: Collection) -> HttpResponse:
        archive = "restore" not in request.POST and "restore" not in request.GET
        if not (form := OptionalReasonForm(request.POST if request.method == "POST" else None)).is_valid():
            verb, effect = _ARCHIVING[archive]
            return self.ask_for_reason(request, collection, form, verb, [f"“{collection}” {effect}"])
        collection.archived = archive
        editing.save(user_of(request), collection, ["archived"], form.cleaned_data["reason"])
        messages.success(request, "Archived. Its history is kept." if collection.archived else "It is in use again.")
        return redirect(page_url(collection))


class LibraryAdmin(CollectionAdmin):
    kind = Import.Kind.CLONES
    fields = ["name", "description", "insert_length", "complete"]
    add_label = "Upload a library"
    change_form_template = "sequences/library.html"

    def get_urls(self) -> list[URLPattern]:
        positions = self.route(
            "positions", lambda request, into: self._upload(request, Import.Kind.POSITIONS, into), _IMPORT
        )
        return [positions, *super().get_urls()]

    def overview(self, request: HttpRequest, record: Library) -> dict[str, Any]:
        context = super().overview(request, record) | counterpart(request, record)
        return context | {
            "coverage": coverage_picture(profile_of(record, context["against"])),
            "why_unplaced": "" if record.complete else record.cached_coverage().why_unplaced,
            "clones": record.clones.defer("sequence")[:8],
            "lengths": histogram(asdict(record.lengths())),
            "unassembled": unassembled_reads(record),
            "placed": record.clones.exclude(well="").exclude(plate="").count(),
            "unavailable": record.clones.exclude(unavailable_reason="").count(),
        }


class ProbeSetAdmin(CollectionAdmin):
    kind = Import.Kind.PROBES
    add_label = "Upload a probe set"
    change_form_template = "sequences/probe_set.html"

    def overview(self, request: HttpRequest, record: ProbeSet) -> dict[str, Any]:
        return super().overview(request, record) | {
            "probes": record.probes.all()[:100],
            "has_reference": record.probes.filter(reference=True).exists(),
            "retired": record.probes.exclude(retired_reason="").count(),
        }
