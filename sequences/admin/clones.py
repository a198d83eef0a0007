"""The admin pages of clones."""

from typing import Any

from django.contrib import admin, messages
from django.db.models import Count, Exists, OuterRef, Q, QuerySet
from django.http import HttpRequest, HttpResponse

from labkit.admin.base import user_of
from labkit.admin.lists import ChoiceFilter
from labkit.wording import count
from sequences import binding_stats
from sequences.actions.clones import set_availability, set_complete
from sequences.admin.forms import UnavailableForm
from sequences.admin.members import MemberAdmin, counterpart
from sequences.admin.plots import marks
from sequences.admin.reads import clone_rows
from sequences.models import Clone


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
    change_form_template = "sequences/clone.html"
    fields = ["name", "description", ("plate", "well"), "unavailable_reason", "sequence", "complete"]
    list_display = ["short_name", "short_description", "length", "plate", "well", "unavailable_reason", "library"]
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
        context = counterpart(request, record.library)
        probes = binding_stats.sites_in(record, context["against"]) if context["against"] else []
        tracks = [(probe, list(marks(probe.sites, record.length))) for probe in probes if probe.sites]
        return context | {
            "partial": binding_stats.is_partial(record),
            "probes": probes,
            "binding": sum(probe.verdict == "binds" for probe in probes),
            "tracks": sorted(tracks, key=lambda track: track[0].verdict != "binds"),
            "unread": [probe.name for probe in probes if probe.verdict == "doubtful" and not probe.sites],
            "absent": [probe.name for probe in probes if probe.verdict != "doubtful" and not probe.sites],
            "assembly_rows": clone_rows(record.assemblies.current()),
            "edited_since_assembly": record.assemblies.filter(job__undone=None).exists(),
            "experiments": used.annotate(times=Count("runs"), on_array=Exists(adoptions)).order_by("-id"),
        }

    @admin.action(description="Mark as unavailable…", permissions=["change"])
    def mark_unavailable(self, request: HttpRequest, clones: QuerySet[Clone]) -> HttpResponse | None:
        form = UnavailableForm(request.POST if "reason" in request.POST else None)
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
