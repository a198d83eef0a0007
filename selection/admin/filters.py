"""Filters for the admin's lists of runs and experiments. Their parameters are named as in the API."""

from collections.abc import Iterator
from typing import Any

from django import forms
from django.contrib import admin
from django.contrib.auth.models import User
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.http import HttpRequest

from labkit.admin.lists import ChoiceFilter
from labkit.exceptions import BadQueryError
from selection import queries
from selection.models import Adoption


class _TextFilter(admin.SimpleListFilter):
    """A list filter whose value is typed into a box."""

    template = "selection/typed_filter.html"
    input_type = "text"

    def condition(self, value: str) -> Q:
        raise NotImplementedError

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        return [("", "")]

    def choices(self, changelist: Any) -> Iterator[Any]:
        """Yield the list's other parameters, which this filter's form keeps in hidden inputs."""
        for name, values in changelist.filter_params.items():
            yield from ((name, value) for value in values if name != self.parameter_name)

    def queryset(self, request: HttpRequest, queryset: QuerySet[Any]) -> QuerySet[Any]:
        return queryset.filter(self.condition(value)) if (value := (self.value() or "").strip()) else queryset


def _date_filters(name: str, field: str, words: str) -> list[type[_TextFilter]]:
    """Return the two filters `<name>_after` and `<name>_before`, on a date `field`."""

    class FromDateFilter(_TextFilter):
        title, parameter_name, input_type, lookup = f"{words} on or after", f"{name}_after", "date", "gte"

        def condition(self, value: str) -> Q:
            try:
                return Q(**{f"{field}__{self.lookup}": forms.DateField(input_formats=["%Y-%m-%d"]).clean(value)})
            except forms.ValidationError as error:
                raise BadQueryError(f"{self.parameter_name} takes a date such as 2026-05-04, not “{value}”.") from error

    class BeforeDateFilter(FromDateFilter):
        title, parameter_name, lookup = f"{words} before", f"{name}_before", "lt"

    return [FromDateFilter, BeforeDateFilter]


class _RunsWithCloneFilter(_TextFilter):
    title, parameter_name = "has the clone", "clone"

    def condition(self, value: str) -> Q:
        return queries.runs_with(queries.controls_named(value))


class _ArraysWithCloneFilter(_TextFilter):
    title, parameter_name = "has on its array the clone", "clone"

    def condition(self, value: str) -> Q:
        return queries.arrays_with(queries.controls_named(value))


class _ArrayIdFilter(_TextFilter):
    title, parameter_name = "array identifier", "array_id"

    def condition(self, value: str) -> Q:
        return Q(array_id__iexact=value)


class _AdoptedFilter(ChoiceFilter):
    title, parameter_name = "adoption", "adopted"
    options = {
        None: ("All", Q()),
        "true": ("On its array now", Q(adopted=True)),
        "earlier": (
            "Superseded",
            Q(Exists(Adoption.objects.filter(run=OuterRef("pk"), withdrawal=None)), adopted=False),
        ),
        "false": ("Not on its array", Q(adopted=False)),
    }


class _CreatorFilter(admin.SimpleListFilter):
    title, parameter_name = "person", "created_by"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        people = User.objects.filter(pk__in=model_admin.model.objects.values(self.parameter_name))
        return list(people.order_by("username").values_list("username", "username"))

    def queryset(self, request: HttpRequest, queryset: QuerySet[Any]) -> QuerySet[Any]:
        return queryset.filter(queries.by_person(self.parameter_name, person)) if (person := self.value()) else queryset


class _OwnerFilter(_CreatorFilter):
    title = parameter_name = "owner"


RUNS: list[Any] = [
    _AdoptedFilter,
    _RunsWithCloneFilter,
    *_date_filters("created", "created_at__date", "started"),
    _CreatorFilter,
]
EXPERIMENTS: list[Any] = [
    _ArrayIdFilter,
    _ArraysWithCloneFilter,
    *_date_filters("date", "date", "dated"),
    _OwnerFilter,
]
