"""Who changed what, and when."""

from typing import Any

from django.http import HttpRequest, HttpResponse

from labkit.admin.base import ReadOnlyAdmin
from labkit.models import Change


class ChangeAdmin(ReadOnlyAdmin):
    list_title = "History"
    list_display = ["at", "user", "kind", "record_name", "summary"]
    list_select_related = ["user"]
    list_filter = ["kind", "user"]
    search_fields = ["record_name", "summary"]

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def change_view(
        self, request: HttpRequest, object_id: str, form_url: str = "", extra_context: dict[str, Any] | None = None
    ) -> HttpResponse:
        change: Change = self.find(request, object_id)
        return self.page(
            request, "labkit/history.html", f"A change to {change.record_name}", changes=[change], whole=True
        )
