"""Admin lists that either apply a filter or refuse it. Django's own would ignore some, and show too many rows."""

from collections.abc import Iterator
from typing import Any

from django.contrib import admin
from django.contrib.admin.exceptions import DisallowedModelAdminLookup
from django.contrib.admin.options import IncorrectLookupParameters
from django.contrib.admin.utils import prepare_lookup_value
from django.contrib.admin.views.main import ChangeList
from django.db.models import Q, QuerySet
from django.http import HttpRequest

from labkit.exceptions import BadQueryError


class ChoiceFilter(admin.SimpleListFilter):
    """A list filter with a fixed set of `options`, which refuses any other value."""

    # By the value in the address: a label, and the rows that it shows. None is for no value.
    options: dict[str | None, tuple[str, Q]]

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        return [(value, label) for value, (label, _) in self.options.items() if value]

    def choices(self, changelist: Any) -> Iterator[Any]:
        first, *others = super().choices(changelist)
        yield from [{**first, "display": self.options[None][0]}, *others]

    def queryset(self, request: HttpRequest, queryset: QuerySet[Any]) -> QuerySet[Any]:
        if not (chosen := self.options.get(self.value() or None)):
            known = " or ".join(filter(None, self.options))
            raise BadQueryError(f"The filter {self.parameter_name} takes {known}, and not “{self.value()}”.")
        return queryset.filter(chosen[1])


class ArchivedFilter(ChoiceFilter):
    title, parameter_name = "archive", "show"
    options = {None: ("In use", Q(archived=False)), "archived": ("Archived", Q(archived=True))}


class StrictChangeList(ChangeList):
    """A change list that refuses an unknown filter, and names those that it has."""

    def get_filters_params(self, params: Any = None) -> dict[str, Any]:
        given = super().get_filters_params(params)
        return {name: values for name, values in given.items() if name != "format" and not name.startswith("_")}

    def get_filters(self, request: HttpRequest) -> Any:
        """Also apply the filters that Django hides for having only one choice, and then ignores."""
        shown, any_shown, lookups, *rest = super().get_filters(request)
        applied = {*lookups, *(name for each in shown for name in each.expected_parameters())}
        for name, values in self.get_filters_params().items():
            if name not in applied and name.partition("__")[0] != self.date_hierarchy:
                lookups[name] = prepare_lookup_value(name, values)
        return shown, any_shown, lookups, *rest

    def get_queryset(self, request: HttpRequest, exclude_parameters: Any = None) -> QuerySet[Any]:
        if self.query.strip() and not self.search_fields:
            raise self._refusal(request, "This list cannot be searched.")
        try:
            return super().get_queryset(request, exclude_parameters)
        except (IncorrectLookupParameters, DisallowedModelAdminLookup) as error:
            asked = ", ".join(f"{name}={values[-1]}" for name, values in self.get_filters_params().items())
            raise self._refusal(request, f"This list cannot be filtered by {asked}.") from error

    def _refusal(self, request: HttpRequest, cause: str) -> BadQueryError:
        names = ["q"] * bool(self.search_fields)
        listed: Any = self.list_filter
        for each in listed:
            if isinstance(each, type):
                names += each(request, {}, self.model, self.model_admin).expected_parameters()
            else:
                names.append(each if isinstance(each, str) else each[0])
        return BadQueryError(f"{cause} Its filters are: {', '.join(names) or 'none'}.")
