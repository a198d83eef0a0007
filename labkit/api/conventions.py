"""What every route of the API does alike: rights, paging and ordering."""

from collections.abc import Iterable
from typing import Any

from django.db.models import QuerySet
from rest_framework import exceptions, filters, negotiation, pagination, permissions, serializers
from rest_framework.renderers import BaseRenderer
from rest_framework.request import Request

_VERBS = {"create": "add", "update": "change", "partial_update": "change", "destroy": "delete"}


class RolePermission(permissions.IsAuthenticated):
    """The admin's model permissions. An action that writes names its own in the view's `action_permissions`."""

    def has_permission(self, request: Request, view: Any) -> bool:
        if not super().has_permission(request, view):
            return False
        if getattr(view, "action", None) in (None, "metadata"):
            return True  # The index, or a method that will be refused.
        verb = "view" if request.method in permissions.SAFE_METHODS else _VERBS.get(view.action)
        meta = view.queryset.model._meta
        return request.user.has_perms(
            [f"{meta.app_label}.{verb}_{meta.model_name}"] if verb else view.action_permissions[view.action]
        )


class AnyAccept(negotiation.DefaultContentNegotiation):
    """A download's type is chosen by `as`, so `Accept: text/csv` must not be refused."""

    def select_renderer(
        self, request: Request, renderers: Iterable[BaseRenderer], format_suffix: str | None = None
    ) -> tuple[BaseRenderer, str]:
        try:
            return super().select_renderer(request, renderers, format_suffix)
        except exceptions.NotAcceptable:
            first = next(iter(renderers))
            return first, first.media_type


class Pagination(pagination.PageNumberPagination):
    page_size = 100
    page_size_query_param = "page_size"
    max_page_size = 1000

    def get_page_size(self, request: Request) -> int:
        field = serializers.IntegerField(min_value=1, max_value=self.max_page_size)
        try:
            return int(field.run_validation(request.query_params.get("page_size") or self.page_size))
        except exceptions.ValidationError as error:
            raise exceptions.ValidationError({"page_size": error.detail}) from error

    def get_schema_operation_parameters(self, view: Any) -> list[dict[str, Any]]:
        page, size = super().get_schema_operation_parameters(view)
        size["schema"] |= {"minimum": 1, "maximum": self.max_page_size, "default": self.page_size}
        return [page, size]


class Ordering(filters.OrderingFilter):
    """Ties go by id, so that no record is on two pages."""

    def get_ordering(self, request: Request, queryset: QuerySet[Any], view: Any) -> list[str] | None:
        ordering = super().get_ordering(request, queryset, view)
        return [*ordering, "id"] if ordering else None
