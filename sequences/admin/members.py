"""Clones and probes."""

from typing import Any

from django import forms
from django.contrib import admin, messages
from django.db.models import Count, Exists, OuterRef, Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.utils.text import Truncator

from labkit.admin.base import RecordAdmin, user_of
from labkit.admin.lists import ChoiceFilter
from labkit.wording import count
from sequences.actions.clones import set_availability, set_complete
from sequences.admin.forms import ReasonForm
from sequences.models import Clone, Member


class MemberForm(forms.ModelForm):
    class Meta:
        widgets = {
            "description": forms.Textarea({"rows": 2}),
            "unavailable_reason": forms.TextInput({"class": "vTextField"}),
            "sequence": forms.Textarea({"rows": 8, "class": "sequence", "spellcheck": "false"}),
        }

    def _get_validation_exclusions(self) -> set[str]:
        # `clean` has said it better than the constraints would.
        return {*super()._get_validation_exclusions(), "sequence", "well"}  # type: ignore[misc]


class MemberAdmin(RecordAdmin):
    form = MemberForm
    change_form_template = "sequences/member.html"
    ordering = ["id"]

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False  # They come from files, or pasted text.

    def has_delete_permission(self, request: HttpRequest, obj: Member | None = None) -> bool:
        return super().has_delete_permission(request, obj) and not (
            obj and (obj.collection.has_runs or obj.why_fixed())
        )

    def get_object(self, request: HttpRequest, object_id: str, from_field: str | None = None) -> Member | None:
        """Old runs and the history still lead to what was withdrawn."""
        model: Any = self.model
        found: Member | None = model.everything.filter(pk=object_id).first() if object_id.isdecimal() else None
        return found

    @admin.display(description="description", ordering="description")
    def summary(self, member: Member) -> str:
        return Truncator(member.description).chars(50)


class AvailabilityFilter(ChoiceFilter):
    title, parameter_name = "availability", "available"
    options = {
        None: ("All", Q()),
        "yes": ("Available", Q(unavailable_reason="")),
        "no": ("Unavailable", ~Q(unavailable_reason="")),
    }


class PartialFilter(ChoiceFilter):
    title, parameter_name = "length", "partial"
    options = {None: ("All", Q()), "no": ("Whole inserts", Q()), "yes": ("Partial reads", Q())}

    def queryset(self, request: HttpRequest, queryset: Any) -> QuerySet[Clone]:
        clones: Any = super().queryset(request, queryset)
        return clones.partial(self.value() == "yes") if self.value() else clones


class CloneAdmin(MemberAdmin):
    fields = ["name", "description", ("plate", "well"), "unavailable_reason", "sequence", "complete"]
    list_display = ["name", "summary", "length", "plate", "well", "unavailable_reason", "library"]
    list_select_related = ["library"]
    list_filter = ["library", AvailabilityFilter, PartialFilter]
    search_fields = ["name"]
    search_help_text = "Part of a name, description or plate, or a stretch of sequence from either strand."
    actions = ["mark_unavailable", "mark_available", "mark_complete", "unmark_complete"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Clone]:
        return Clone.objects.defer("sequence")

    def get_search_results(self, request: HttpRequest, queryset: Any, search_term: str) -> tuple[QuerySet[Clone], bool]:
        return queryset.search(search_term) if search_term.strip() else queryset, False

    def overview(self, request: HttpRequest, record: Any) -> dict[str, Any]:
        # Reached through the relations, since this app does not import `selection`.
        adoptions = record.controls.filter(run__adoptions__is_current=True, run__experiment=OuterRef("pk"))
        used = record.library.experiments.filter(runs__controls__clone=record)
        return {"experiments": used.annotate(times=Count("runs"), on_array=Exists(adoptions)).order_by("-id")}

    @admin.action(description="Mark as unavailable…", permissions=["change"])
    def mark_unavailable(self, request: HttpRequest, clones: QuerySet[Clone]) -> HttpResponse | None:
        form = ReasonForm(request.POST if "reason" in request.POST else None)
        if not form.is_valid():
            return self.page(
                request,
                "sequences/unavailable.html",
                f"Mark {count(clones.count(), 'clone')} as unavailable",
                form=form,
                names=clones.values_list("name", flat=True)[:31],
                selected=request.POST.getlist("_selected_action"),
            )
        changed = set_availability(user_of(request), clones, form.cleaned_data["reason"])
        messages.success(request, f"Marked {count(changed, 'clone')} as unavailable.")
        return None

    @admin.action(description="Mark as available", permissions=["change"])
    def mark_available(self, request: HttpRequest, clones: QuerySet[Clone]) -> None:
        messages.success(
            request, f"Marked {count(set_availability(user_of(request), clones, ''), 'clone')} as available."
        )

    @admin.action(description="Mark the sequences as complete", permissions=["change"])
    def mark_complete(self, request: HttpRequest, clones: QuerySet[Clone]) -> None:
        messages.success(request, f"Marked {count(set_complete(user_of(request), clones, True), 'clone')} as complete.")

    @admin.action(description="Judge the sequences by their lengths", permissions=["change"])
    def unmark_complete(self, request: HttpRequest, clones: QuerySet[Clone]) -> None:
        changed = set_complete(user_of(request), clones, False)
        messages.success(request, f"Took the mark “complete” from {count(changed, 'clone')}.")


class ProbeAdmin(MemberAdmin):
    fields = ["name", "description", "sequence"]
    list_display = ["name", "sequence", "summary", "probe_set"]
    list_select_related = ["probe_set"]
    list_filter = ["probe_set"]
    search_fields = ["name", "description", "sequence"]
