"""Refuses the query parameters and body fields that a route does not have.

An ignored slip gives a wrong answer that looks right: `changed-only` for `changed_only` would list every well.
"""

from collections.abc import Collection, Iterable, Iterator, Mapping
from difflib import get_close_matches
from itertools import islice
from typing import Any

from django_filters import rest_framework as filters
from drf_spectacular.utils import OpenApiParameter
from rest_framework import serializers
from rest_framework.exceptions import ValidationError

_BOOLEANS = ("true", "false", "1", "0", "")
_PAGING = ("page", "page_size")
_MOST_REPORTED = 20
_GIVEN_TWICE = "This takes one value, and was given several."

# What is wrong with a request, by parameter or field. It is the body of the 400 response.
Errors = dict[str, list[str]]


def check_query(view: Any) -> None:
    """Raise `ValidationError` unless the view's action has every parameter in the request's address.

    A list has its filters. Any other action has the parameters that its `extend_schema` declares, so that the
    API's reference and its behaviour cannot differ.
    """
    query = view.request.query_params
    known = _declared_parameters(view)
    errors: Errors = {}
    if view.action == "list":
        list_filters = dict(_list_filters(view))
        known += [*list_filters, "ordering", *["search"] * bool(getattr(view, "search_fields", None))]
        errors = _filter_errors(view, list_filters)
    errors |= {name: [_GIVEN_TWICE] for name in known if len(set(query.getlist(name))) > 1}
    unknown = (name for name in query if name not in known and not _asks_for_nothing(name, query[name]))
    subject = "list" if "page" in known else "route"
    errors |= _unknown_name_errors(unknown, sorted(known), f"This {subject} has no such parameter.")
    if errors:
        raise ValidationError(errors)


def check_body(data: Any, fields: Mapping[str, Any]) -> None:
    """Raise `ValidationError` unless each key of a request's body is one of a serializer's `fields`.

    Read-only fields pass, so that a client can send back the whole record that it fetched.
    """
    if not isinstance(data, Mapping):
        return  # The serializer says what is wrong with it.
    # Programs send every upload through one helper, which also gives the `name` that a new library would need.
    harmless = {"csrfmiddlewaretoken", "name"} if "file" in fields else {"csrfmiddlewaretoken"}
    unknown = (name for name in data if name not in fields and name not in harmless)
    writable = [name for name, field in fields.items() if not field.read_only]
    if errors := _unknown_name_errors(unknown, writable, "No such field."):
        raise ValidationError(errors)


def check_no_body(view: Any) -> None:
    """Raise `ValidationError` if an action that is declared with `request=None` is sent any field."""
    if view.request.method == "POST" and (schema := _schema_of(view)) and schema.get_request_serializer() is None:
        check_body(view.request.data, {})


def _schema_of(view: Any) -> Any:
    """Return what the action's `extend_schema` declares, or None if it has none."""
    if not (schema_class := getattr(getattr(view, view.action), "kwargs", {}).get("schema")):
        return None
    schema = schema_class()
    schema.view, schema.method = view, view.request.method
    return schema


def _declared_parameters(view: Any) -> list[str]:
    """Return the query parameters that the action's `extend_schema` declares, and those for paging if it is a list."""
    names = list(_PAGING) if view.action == "list" else []
    if not (schema := _schema_of(view)):
        return names
    for declared in schema.get_override_parameters():
        if isinstance(declared, OpenApiParameter):
            names += [declared.name] * (declared.location == OpenApiParameter.QUERY)
        else:
            names += _field_names(declared)
    # An upload reads `dry_run` from the address as well as from the body.
    if view.request.method == "POST" and "dry_run" in _field_names(schema.get_request_serializer()):
        names.append("dry_run")
    if view.action != "list" and isinstance(schema.get_response_serializers(), serializers.ListSerializer):
        names += _PAGING
    return names


def _field_names(declared: Any) -> list[str]:
    """Return the fields of a serializer, given as a class, as an instance, or for each media type."""
    if isinstance(declared, Mapping):
        return [name for each in declared.values() for name in _field_names(each)]
    return list(getattr(declared() if isinstance(declared, type) else declared, "fields", ()))


def _list_filters(view: Any) -> Iterator[tuple[str, filters.Filter]]:
    """Yield each of a list's filters under its name in the address. A range has two names."""
    if filterset := filters.DjangoFilterBackend().get_filterset_class(view, view.get_queryset()):
        for name, each in filterset.base_filters.items():
            for suffix in getattr(each.field_class.widget, "suffixes", None) or [""]:
                yield f"{name}_{suffix}".removesuffix("_"), each


def _filter_errors(view: Any, list_filters: Mapping[str, filters.Filter]) -> Errors:
    """Find the bad values that django-filter and Django REST framework would ignore."""
    query = view.request.query_params
    errors = {
        name: ["This is either true or false."]
        for name, each in list_filters.items()
        if isinstance(each, filters.BooleanFilter) and query.get(name, "").lower() not in _BOOLEANS
    }
    orders = {order.strip().removeprefix("-") for order in query.get("ordering", "").split(",")}
    if orders - {"", *view.ordering_fields}:
        errors["ordering"] = [f"This list can be ordered by: {', '.join(view.ordering_fields)}."]
    return errors


def _asks_for_nothing(name: str, value: str) -> bool:
    """Clients add these by themselves: JSON as the format, a value that defeats caches, or an empty search."""
    return name.startswith("_") or (name, value) in (("format", "json"), ("format", ""), ("search", ""))


def _unknown_name_errors(unknown: Iterable[str], known: Collection[str], cause: str) -> Errors:
    choices = f"It has: {', '.join(known)}." if known else "It takes none."
    return {name: [f"{cause}{_suggestion(name, known)} {choices}"] for name in islice(unknown, _MOST_REPORTED)}


def _suggestion(name: str, known: Collection[str]) -> str:
    typed = name[:100].lower().replace("-", "_")
    near = get_close_matches(typed, known, n=1) or [each for each in known if typed and each.startswith(typed)]
    return f" Did you mean {near[0]}?" if near else ""
