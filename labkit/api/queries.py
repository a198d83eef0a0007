"""A list never passes over a parameter: it applies it, or refuses it with the names that exist."""

from collections.abc import Iterable, Iterator
from typing import Any

from django.db.models import QuerySet
from django_filters import rest_framework as filters
from rest_framework.exceptions import ValidationError

_BOOLEANS = ("true", "false", "1", "0", "")


def _filters(view: Any, rows: QuerySet[Any]) -> Iterator[tuple[str, filters.Filter]]:
    if filterset := filters.DjangoFilterBackend().get_filterset_class(view, rows):
        for name, each in filterset.base_filters.items():
            widget = each.field_class.widget
            for suffix in getattr(widget, "suffixes", None) or [""]:
                yield f"{name}_{suffix}".removesuffix("_"), each


def check_query(view: Any, also: Iterable[str]) -> None:
    """A list within a record, such as a run's controls, has none of the view's own filters."""
    given, known, faults = view.request.query_params, {"page", "page_size", *also}, {}
    if not view.detail:
        own = dict(_filters(view, view.get_queryset()))
        known |= {*own, "ordering", *["search"] * bool(getattr(view, "search_fields", None))}
        for name, each in own.items():
            if isinstance(each, filters.BooleanFilter) and given.get(name, "").lower() not in _BOOLEANS:
                faults[name] = ["This is either true or false."]
            if len(set(given.getlist(name))) > 1:
                faults[name] = ["This takes one value, and was given several."]
        orders = {order.strip().removeprefix("-") for order in given.get("ordering", "").split(",")}
        if orders - {"", *view.ordering_fields}:
            faults["ordering"] = [f"This list can be ordered by: {', '.join(view.ordering_fields)}."]
    for name in given:
        # An empty search asks for nothing, and clients' forms send one.
        harmless = name == "format" or name.startswith("_") or (name == "search" and not given[name])
        if name not in known and not harmless:
            faults[name] = [f"This list has no such parameter. It has: {', '.join(sorted(known))}."]
    if faults:
        raise ValidationError(faults)
