"""Splits the API's lists into pages, in a stable order."""

from typing import Any

from django.db.models import QuerySet
from rest_framework import exceptions, filters, pagination, serializers
from rest_framework.request import Request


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


class StableOrderingFilter(filters.OrderingFilter):
    """Orders a list and breaks ties by id, so that no record is on two pages."""

    def get_ordering(self, request: Request, queryset: QuerySet[Any], view: Any) -> list[str] | None:
        ordering = super().get_ordering(request, queryset, view)
        return [*ordering, "id"] if ordering else None
