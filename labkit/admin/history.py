"""The admin pages of the history."""

from collections.abc import Iterator
from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.utils.text import capfirst

from labkit.admin.base import ReadOnlyAdmin, user_of
from labkit.models import Change
from labkit.models.changes import kind_in_words
from labkit.wording import shortened


class KindFilter(admin.AllValuesFieldListFilter):
    """Filters the history by kind of record, with each kind named as on its own pages."""

    def choices(self, changelist: Any) -> Iterator[Any]:
        for choice in super().choices(changelist):
            yield {**choice, "display": capfirst(kind_in_words(str(choice["display"])))}


class ChangeAdmin(ReadOnlyAdmin):
    list_title = "History"
    list_display = ["at", "user", "kind_of_record", "name", "summary", "reason"]
    list_select_related = ["user"]
    list_filter = [("kind", KindFilter), "user"]
    search_fields = ["record_name", "summary", "reason"]
    show_full_result_count = False

    @admin.display(description="kind", ordering="kind")
    def kind_of_record(self, change: Change) -> str:
        return capfirst(kind_in_words(change.kind))

    @admin.display(description="record", ordering="record_name")
    def name(self, change: Change) -> str:
        return shortened(change.record_name)

    def get_queryset(self, request: HttpRequest) -> QuerySet[Change]:
        return Change.objects.visible_to(user_of(request)).defer("values").with_parts()

    def get_search_results(self, request: HttpRequest, queryset: Any, search_term: str) -> tuple[Any, bool]:
        """Hide the parts of a large event, such as an import, unless they are searched for."""
        asked = search_term or any(name.startswith(("part_of", "kind")) for name in request.GET)
        return super().get_search_results(request, queryset if asked else queryset.filter(part_of=None), search_term)

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def change_view(
        self, request: HttpRequest, object_id: str, form_url: str = "", extra_context: dict[str, Any] | None = None
    ) -> HttpResponse:
        change: Change = self.find(request, object_id)
        return self.page(
            request, "labkit/history.html", f"A change to {shortened(change.record_name)}", changes=[change], whole=True
        )
